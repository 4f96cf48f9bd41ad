#include <superldg/assembly/tensor/local_forms.h>
#include <superldg/postprocess/symbol_orders.h>

#include "fourier_mode.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** Linearizes about a point of the solution, in a unit of length that makes the domain 2 pi. */
    class Freezer
    {
    public:
      explicit Freezer(const Problem &problem)
        : wave_number(exact_number(2 * M_PI / problem.survey.scales.lengths[0]))
      {
        constexpr double off_middle = 0.43; // where symmetry makes nothing vanish
        const Box box = problem.domain.box();
        const auto inside = [&box](const unsigned int v) {
          return exact_number(box[v].first + off_middle * (box[v].second - box[v].first));
        };
        point = {{0, inside(0)}, {time_variable, inside(time_variable)}};
        for (const Geometry position : {left_position, right_position})
          point[number_of(variable_for(position))] = inside(0);
        for (const Geometry width : {left_width, right_width})
          point[number_of(variable_for(width))] = variable_for(width) / wave_number;
        for (const Expression &u : problem.known_solution())
          state.push_back(u.substitute(point));
      }

      Expression operator()(const Expression &expression) const
      {
        std::map<unsigned int, Expression> frozen = point;
        for (const Variable &field : fields_in(expression))
          frozen[field.number()] =
            field.index < state.size() && field.kind != Variable::slope ? state[field.index] : 0;

        Expression sum;
        for (const Variable &field : fields_in(expression))
          sum = sum + expression.derivative(field.number()).substitute(frozen) *
                        field.expression() * (field.kind == Variable::slope ? wave_number : 1);
        return sum;
      }

      Equation operator()(const Equation &equation) const
      {
        Equation result(1, equation.unknowns().size(), traces_without_sides());
        result.is_algebraic = equation.is_algebraic;
        while (result.n_fields() < equation.n_fields())
          result.new_field();
        for (const WeakTerm &term : equation.terms())
          result.add(
            {term.target,
             0,
             wave_number * (*this)(term.flux),
             (*this)(term.source),
             {{wave_number * (*this)(term.trace[0]), wave_number * (*this)(term.trace[1])}}});
        return result;
      }

    private:
      Expression wave_number;
      std::map<unsigned int, Expression> point;
      std::vector<Expression> state;
    };

    /** All fields of a linear equation in one of its modes, and in the wave that it stands for. */
    class ModeFields
    {
    public:
      ModeFields(const Equation &equation, const unsigned int degree, const ExactWave &wave,
                 const int halvings)
        : mode(equation, degree, wave, halvings)
        , phase{cos(mode.h), sin(mode.h)}
        , amplitudes(equation.n_fields())
        , fields(equation.n_fields(), WideEntries(degree + 1))
      {
        const std::size_t m = wave.shares.size();
        for (std::size_t c = 0; c < m + equation.is_algebraic.size(); ++c)
        {
          amplitudes[c] = wave.shares[c % m] * (c < m ? Wide{1, 0} : wave.rate);
          for (unsigned int i = 0; i <= degree; ++i)
            fields[c][i] =
              mode.coefficients[c % m * (degree + 1) + i] * (c < m ? Wide{1, 0} : mode.rate);
        }
        for (const WeakTerm &term : equation.terms())
          for (const LocalForm &form :
               term.target < m ? std::vector<LocalForm>() : LocalForm::of(term))
            add(term.target, form);
      }

      /** The errors by their measures, of a field with this linear value and trace. */
      std::map<std::string, double> errors_of(const Expression &value,
                                              const std::optional<Expression> &trace,
                                              const std::optional<Side> trace_end) const
      {
        Wide amplitude;
        for (const Variable &field : fields_in(value))
          amplitude =
            amplitude + amplitudes[field.index] * factor(value.derivative(field.number()));
        const auto error_at = [&](const Expression &of, const Float100 &unit_point) {
          return amplitude * mode.exact_at(unit_point) - sample(of, unit_point);
        };
        const auto largest_at = [&](const std::vector<Float100> &points) {
          return max_norm(
            mapped<double>(points, [&](const Float100 &x) { return modulus(error_at(value, x)); }));
        };

        constexpr unsigned int more_points = 12; // the cell is narrow
        const QuadratureRule<Float100> &rule = gauss_rule<Float100>(mode.degree + more_points);
        Wide mean;
        for (std::size_t q = 0; q < rule.points.size(); ++q)
          mean = mean + error_at(value, rule.points[q]) * rule.weights[q];

        std::map<std::string, double> errors = {{"cell_average", modulus(mean)}};
        errors["l1"] = errors["l2"] = errors["max"] = largest_at(rule.points);
        if (trace)
          errors["node_max"] = errors["node_rms"] = modulus(error_at(*trace, 1));
        // The distance to the projection is the whole error at the k + 1 Radau points.
        if (trace_end && mode.degree > 0)
          errors["radau"] = errors["projection"] =
            largest_at(interior_radau_points<Float100>(mode.degree, *trace_end));
        for (auto &entry : errors)
          entry.second = std::max(entry.second, modulus(amplitude * mode.drift));
        return errors;
      }

    private:
      Float100 factor(const Expression &coefficient) const
      {
        return frozen_value(coefficient, 0, mode.degree, mode.h);
      }

      void add(const unsigned int target, const LocalForm &form)
      {
        const Float100 value = factor(form.coefficient);
        const unsigned int source = form.trial.index;
        if (!form.is_on_face())
        {
          Wide term = amplitudes[source] * value;
          for (const bool is_derivative :
               {form.part == flux_part, form.trial.kind == Variable::slope})
            term = is_derivative ? term * Wide{0, 1} : term;
          amplitudes[target] = amplitudes[target] + term;
        }

        const Matrix<Float100> block = form.constant_block(mode.degree, mode.h, value);
        const std::array<Wide, n_slots> phases = {{conjugate(phase), phase, {1, 0}}};
        for (std::size_t i = 0; i < block.rows(); ++i)
          for (std::size_t j = 0; j < block.columns(); ++j)
            fields[target][i] =
              fields[target][i] + fields[source][j] * phases[form.slot()] * block(i, j);
      }

      /** A trace is taken at the upper end. */
      Wide sample(const Expression &linear, const Float100 &unit_point) const
      {
        Wide sum;
        for (const Variable &field : fields_in(linear))
        {
          const bool is_across = field.kind == Variable::right;
          const Matrix<Float100> basis =
            legendre_values<Float100>(mode.degree, {is_across ? Float100(0) : unit_point});
          const Wide multiple =
            (is_across ? phase : Wide{1, 0}) * factor(linear.derivative(field.number()));
          for (unsigned int i = 0; i <= mode.degree; ++i)
            sum = sum + fields[field.index][i] * multiple * basis(0, i);
        }
        return sum;
      }

      const FourierMode mode;
      const Wide phase; ///< From one cell to the next.
      WideEntries amplitudes;
      std::vector<WideEntries> fields;
    };

    /** The end that gives a frozen trace, if that is the field's own value there. */
    std::optional<Side> end_of_trace(const Expression &value, const Expression &trace)
    {
      for (const Variable::Kind side : {Variable::left, Variable::right})
        if (Notation().vanishes(trace - on_side(value, side, 0)))
          return side == Variable::left ? Side::right : Side::left;
      return std::nullopt;
    }
  } // namespace

  std::vector<FieldOrders> orders_of_symbol(const Problem &problem, const unsigned int degree)
  {
    SUPERLDG_ASSERT(problem.dim == 1 && !problem.is_steady, "there is no such symbol");
    constexpr unsigned int bits = 120;        // the errors stay above 2^-bits
    constexpr double largest_remainder = 0.2; // of an order that counts as a whole number
    const int halvings = static_cast<int>(std::clamp(bits / (2 * degree + 4), 4U, 12U));

    const Freezer frozen(problem);
    const Equation equation = frozen(problem.equation);
    const std::vector<MeasuredField> &fields = problem.measured_fields;
    ExactSymbol exact(equation);
    // With a trace of a derivative, the projection is not Gauss-Radau.
    bool is_primal = false;
    for (unsigned int field = 0; field < equation.n_fields(); ++field)
      is_primal = is_primal || broken_derivative_of(problem.equation, field).has_value();

    // By the mesh and the field, the largest in any wave
    std::array<std::vector<std::map<std::string, double>>, 2> errors;
    errors.fill(std::vector<std::map<std::string, double>>(fields.size()));
    for (const std::complex<double> &rate : exact.eigenvalues(1))
    {
      ExactWave wave(exact, rate);
      const std::vector<double> sizes =
        mapped<double>(wave.shares, [](const Wide &share) { return modulus(share); });
      wave.normalize(std::max_element(sizes.begin(), sizes.end()) - sizes.begin());
      for (int mesh = 0; mesh < 2; ++mesh)
      {
        const ModeFields mode(equation, degree, wave, halvings - 1 + mesh);
        for (std::size_t f = 0; f < fields.size(); ++f)
        {
          const Expression value = frozen(fields[f].value);
          const auto &given = fields[f].traces[0];
          const auto trace = given ? std::optional(frozen(given->trace[1])) : std::nullopt;
          const bool has_radau_points = trace && !is_primal;
          for (const auto &[measure, error] : mode.errors_of(
                 value, trace, has_radau_points ? end_of_trace(value, *trace) : std::nullopt))
            errors[mesh][f][measure] = std::max(errors[mesh][f][measure], error);
        }
      }
    }

    std::vector<FieldOrders> orders(fields.size());
    for (std::size_t f = 0; f < fields.size(); ++f)
      for (const auto &[measure, coarse] : errors[0][f])
        if (const double order = std::log2(coarse / errors[1][f].at(measure));
            std::round(order) > 0 && std::abs(order - std::round(order)) < largest_remainder)
          orders[f][measure] = std::round(order);
    return orders;
  }
} // namespace SuperLDG::internal
