#pragma once

#include <superldg/accuracy/results.h>
#include <superldg/expression/enclosure.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/problem.h>
#include <superldg/numerics/evolution.h>
#include <superldg/numerics/matrix.h>

namespace SuperLDG::internal
{
  /** The system of the fields, as its border sees it. */
  template <typename Number>
  struct BorderedFields
  {
    using Vector = std::vector<Number>;

    const Evolution<Number> &system;

    /** Tells that system the values of the scalars and the functionals, by slot. */
    std::function<void(const Vector &)> set_scalars;

    /** With those values. Collective. */
    std::function<Vector(const Number &time, const Vector &u, const Vector &data)> functionals;

    /** Whatever the functionals are computed from, for the marks in it. */
    std::vector<Expression> inputs_of_functionals;

    /** At which the terms act across the whole domain. Collective. */
    std::function<double()> natural_rate;
  };

  /** Expressions of t and the marks. */
  template <typename Number>
  class ScalarFunctions
  {
  public:
    explicit ScalarFunctions(const std::vector<Expression> &functions)
      : evaluator(mapped<Expression>(functions, with_scalar_variables))
    {}

    /** The @p slots hold the present values. */
    std::vector<Number> operator()(const Number &time, const std::vector<Number> &slots) const
    {
      for (std::size_t v = 0; v < evaluator.state.size(); ++v)
        evaluator.state[v].assign(
          1, slots.at(Variable::with_number(evaluator.state_variables()[v]).index));
      evaluator.evaluate(origin, time, samples);
      return mapped<Number>(samples, [](const std::vector<Number> &values) { return values[0]; });
    }

  private:
    const TensorPoints<Number> origin = {{{Number(0)}, {Number(0)}, {Number(0)}}};
    mutable Evaluator<Number> evaluator;
    mutable Samples<Number> samples;
  };

  /**
   * The fields together with the Border of their problem, on either back end. A state has the
   * coefficients of the fields and then, on the first process, the entries of the border. The
   * functionals and the highest rates are found anew for each state, so that a sum of rates that
   * vanishes on paper does so in each of them. All members are collective.
   *
   * Between calls, the system of the fields has the values of the state that was last taken.
   */
  template <typename Number>
  class BorderedEvolution : public Evolution<Number>
  {
  public:
    using Vector = std::vector<Number>;

    /** At the fields @p u of the start. The entries come from @p given, by slot, or else from the
     * problem, which must outlive it. */
    BorderedEvolution(BorderedFields<Number> fields, const Problem &problem, const Number &time,
                      const Vector &u, const std::vector<Estimate> &given = {});

    /** What the integrators are to see. Without a border, that is the system of the fields itself.
     */
    const Evolution<Number> &whole() const { return border.is_empty() ? fields.system : *this; }

    /** The fields with the present entries. */
    Vector joined(Vector u) const;

    /** Makes a whole state the present one, and returns its fields. */
    Vector take(const Number &time, const Vector &state);

    /** Moves the present state the least that lets it meet the equations without a rate. Throws a
     * Breakdown if it cannot. */
    Vector meet_conditions(const Number &time, const Vector &u);

    /** By slot, if each coefficient of the state is uncertain by this @p bound, beside its @p
     * error. */
    std::vector<Estimate> estimates(const Number &time, const Vector &u, const Vector &error,
                                    double bound) const;

    /** IntegratorSettings::frequency, with the oscillations that the scalars have of their own. */
    std::function<double(double)>
    with_own_frequencies(std::function<double(double)> of_fields) const;

    void rate(const Number &time, const Vector &state, const Vector &data, Vector &result,
              bool reduced_rule) const override;

    std::unique_ptr<Linearization<Number>> linearize(const Number &time, const Vector &state,
                                                     const Vector &data) const override;

    void apply_mass(Number *v) const override;

    bool has_constant_jacobian() const override { return false; }

    const Resolvent<Number> &resolvent() const override;

    DataSample<Number> data(const Number &time) const override { return fields.system.data(time); }

    bool data_depend_on_time() const override { return fields.system.data_depend_on_time(); }

    std::size_t n_boundary_data() const override { return fields.system.n_boundary_data(); }

    const std::vector<double> &data_effects() const override
    {
      return fields.system.data_effects();
    }

    double duration() const override { return fields.system.duration(); }

    double hidden_in_time(double from, double to) const override;

    const Knots<Number> &knots() const override { return fields.system.knots(); }

    bool has_features_in_state() const override { return fields.system.has_features_in_state(); }

    Passage passage(const std::vector<Moment<Number>> &path) const override;

    std::string latest_switch() const override { return fields.system.latest_switch(); }

    double admit(const Number &time, const Vector &state, const Vector &data,
                 double accuracy) const override;

    std::string place_of_largest(const Vector &values, double time) const override;

    const Communicator &communicator() const override { return fields.system.communicator(); }

    std::size_t size() const override
    {
      return fields.system.size() + (is_first_process() ? border.entries.size() : 0);
    }

  private:
    class Jacobian;
    class Solver;

    /** Gives the fields the present values again when it ends. */
    struct Excursion
    {
      ~Excursion() { system.fields.set_scalars(system.present); }

      const BorderedEvolution &system;
    };

    bool is_first_process() const { return communicator().rank() == 0; }

    template <typename Entry>
    std::vector<Entry> fields_of(const std::vector<Entry> &state) const
    {
      return {state.begin(), state.begin() + fields.system.size()};
    }

    /** On all processes. */
    template <typename Entry>
    std::vector<Entry> entries_of(const std::vector<Entry> &state) const
    {
      std::vector<Entry> own(state.begin() + fields.system.size(), state.end());
      own.resize(border.entries.size(), Entry(0));
      if constexpr (std::is_same_v<Entry, double>)
        communicator().sum(own);
      return own;
    }

    /** The values of all slots, which the fields then have. They are not finite if none are found.
     */
    Vector slots_for(const Number &time, const Vector &state, const Vector &data) const;

    /** Sets the functionals, and the highest rates, which may depend on each other. */
    void settle(const Number &time, const Vector &u, const Vector &data, Vector &slots) const;

    /** By Newton's method, with the functionals as they are. */
    void solve_rates(const Number &time, Vector &slots) const;

    /** Of the entries, in their units. */
    Vector rates_of_entries(const Number &time, const Vector &slots) const;

    /** Throws a Breakdown if two break points have met. */
    void require_separate_points(const Number &time, const Vector &slots) const;

    const BorderedFields<Number> fields;
    const Problem &problem;
    const Border &border;
    const ScalarFunctions<Number> entry_rates, rate_equations, rate_jacobian, widths;
    bool has_linear_rates = true;
    bool is_cyclic = false; ///< Whether a functional depends on a functional or on a highest rate.
                            /** Of the equations, each with its size over the run. */
    std::vector<std::pair<FeatureFinder, double>> pulses;

    double size_of_fields;     ///< At the start, or as the data let expect.
    std::vector<double> units; ///< Of the entries: powers of two that make them about as large.
    Vector present;
    std::vector<bool> is_guess; ///< For each entry: whether the start leaves it open.
    Number initial_time;

    /** What earlier calls have found, as guesses: the slots, their largest moduli, the inverse for
     * settle(), and the powers by which the steps of the differences differ from the natural ones.
     */
    mutable Vector latest;
    mutable std::vector<double> sizes, steps;
    mutable Matrix<Number> inverse;
  };
} // namespace SuperLDG::internal
