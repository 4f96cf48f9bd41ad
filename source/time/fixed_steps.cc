// The methods with equal steps that published tables were computed with.

#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/numerics/matrix.h>
#include <superldg/time/data_pieces.h>
#include <superldg/time/integrator.h>
#include <superldg/time/newton.h>
#include <superldg/time/stability.h>

#include <algorithm>

namespace SuperLDG::internal
{
  namespace
  {
    std::string rounded_down(const double value)
    {
      const double unit = std::pow(10., std::floor(std::log10(value)) - 3);
      return scientific(std::floor(value / unit) * unit, 3);
    }

    /** Takes equal steps. All are shortened to end on each output time, or else the last is cut. */
    template <typename Number>
    class FixedSteps : public Integrator<Number>
    {
    public:
      /** An implicit method has no stability polynomial. */
      FixedSteps(const Evolution<Number> &system, const IntegratorSettings<Number> &settings,
                 std::vector<double> stability_polynomial)
        : system(system)
        , progress(settings.progress)
        , start(settings.start)
        , method(settings.method)
        , polynomial(std::move(stability_polynomial))
        , cut_length(settings.cuts_last_step ? settings.step : std::nullopt)
        , is_step_given(settings.step.has_value())
      {
        if (system.communicator().size() > 1)
          throw InputError("Time/Method = " + settings.method +
                           " does not run on a distributed mesh. Use auto.");
        if (polynomial.empty() && !settings.step)
          throw InputError("Time/Method = " + settings.method + " needs Time/Step.");
        const std::vector<Number> data = system.has_constant_jacobian()
                                           ? std::vector<Number>()
                                           : system.data(settings.start).values;
        const std::size_t n_vectors = system.size() < 100'000 ? 160 : 40; // for the memory
        const double limit =
          polynomial.empty()
            ? HUGE_VAL
            : largest_stable_step(*system.linearize(settings.start, *settings.initial_state, data),
                                  system.size(), polynomial, n_vectors);
        longest_step = settings.step ? to_double(*settings.step) : limit / 2;
        if (longest_step > limit)
          throw InputError("Time/Step = " + scientific(longest_step, 3) + " is unstable for " +
                           settings.method + ". The largest stable step is " + rounded_down(limit) +
                           ".");
      }

      void check_span(const double duration) const override
      {
        if (duration / longest_step > max_fixed_steps)
          throw InputError("Time/Step asks for " + scientific(duration / longest_step, 1) +
                           " explicit steps; the limit is " + scientific(max_fixed_steps, 0) +
                           ". Use Time/Method = auto.");
      }

      void advance(std::vector<Number> &u, const Number &from, const Number &to) override
      {
        SUPERLDG_ASSERT(u.size() == system.size() && from < to, "wrong size or times");
        for_each_data_piece<Number>(system, from, to, [this](const DataPiece<Number> &piece) {
          this->account_for(piece);
          pieces.push_back(piece);
          return true;
        });
        const std::vector<Number> first_state = u;
        const std::optional<Disturbance> first_disturbance = this->disturbance;
        while (!take_steps(u, from, to))
        {
          u = first_state;
          this->disturbance = first_disturbance;
        }
        pieces.clear();
      }

      /** The steps have no dense output, and may be too many to look at each. */
      void follow(std::vector<Number> &u, const Number &from, const Number &to,
                  const StepWatcher<Number> &watcher) override
      {
        constexpr double share_of_run = 1. / 256, share_of_elapsed = 1. / 8;
        for_each_data_piece<Number>(system, from, to, [&](const DataPiece<Number> &piece) {
          const double for_data =
            to_double(piece.length) / static_cast<double>(piece.coefficients.size());
          const Number end = piece.begin + piece.length;
          for (Number time = piece.begin; time < end;)
          {
            const double wanted = std::min({for_data, share_of_run * system.duration(),
                                            share_of_elapsed * to_double(time - start)});
            const double stride = longest_step * std::max(1., std::floor(wanted / longest_step));
            const Step<Number> step{time, std::min<Number>(time + stride, end)};
            advance(u, step.begin, step.end);
            if (!watcher.visit(step))
              return false;
            time = step.end;
          }
          return true;
        });
      }

    protected:
      virtual void step(std::vector<Number> &u, const Number &time, const Number &length) = 0;

      void find_data(const Number &time, std::vector<Number> &data) const
      {
        const auto begins_before = [&](const DataPiece<Number> &piece) {
          return piece.begin < time;
        };
        const DataPiece<Number> &piece =
          *(std::partition_point(pieces.begin() + 1, pieces.end(), begins_before) - 1);
        const double overhang = to_double(
          std::max<Number>(piece.begin - time, time - piece.begin - piece.length) / piece.length);
        constexpr double round_off_of_time = 1e3 * Precision<Number>::epsilon;
        if (overhang > round_off_of_time &&
            system.data_depend_on_time()) // a stage outside its step
          data = system.data(time).values;
        else if (piece.coefficients.size() == 1)
          data = piece.coefficients[0];
        else
          data = std::move(piece.at({time})[0]);
      }

      const Evolution<Number> &system;

    private:
      /** False if the step has proved unstable on the way, and was shortened. */
      bool take_steps(std::vector<Number> &u, const Number &from, const Number &to)
      {
        constexpr std::size_t steps_between_checks = 16, searches_per_run = 16;
        constexpr double suspicious_gain = 4;
        const double span = to_double(to - from);
        check_span(span);
        constexpr double round_off = 1e-13; // must not add a step
        const double count = std::max(1., std::ceil(span / longest_step * (1 - round_off)));
        const Number length = cut_length.value_or((to - from) / count);
        const auto n = static_cast<std::size_t>(count);
        const auto steps_between_searches = static_cast<std::size_t>(std::max<double>(
          steps_between_checks, count * system.duration() / span / searches_per_run));

        double gain_at_search = this->gain();
        for (std::size_t i = 0; i < n; ++i)
        {
          const Number time = from + length * static_cast<double>(i);
          if (i % steps_between_checks == 0)
            admit(u, time, steps_between_checks * to_double(length), span);
          const Number own_length = cut_length && i + 1 == n ? Number(to - time) : length;
          step_with_disturbance(u, time, own_length);
          if ((i + 1) % steps_between_searches == 0 || i + 1 == n ||
              this->gain() > suspicious_gain * gain_at_search)
          {
            if (!suits_step(u, time + own_length, to_double(length)))
              return false;
            gain_at_search = this->gain();
          }
        }
        admit(u, to, 0, span);
        this->n_steps += n;
        this->n_roundings += 4 * std::sqrt(count);
        return true;
      }

      /** A twin of the solution takes the same step, so the gain is that of this very method. */
      void step_with_disturbance(std::vector<Number> &u, const Number &time, const Number &length)
      {
        if (!this->disturbance)
          return step(u, time, length);
        std::vector<double> &values = this->disturbance->values;
        const double distance =
          std::sqrt(Precision<Number>::epsilon) * max_norm(u) / max_norm(values);
        std::vector<Number> twin = u;
        step(u, time, length);
        if (distance > least_accurate_size && std::isfinite(distance))
        {
          add_scaled<Number>(distance, {values.begin(), values.end()}, twin);
          const double noise_of_solution = this->integrated_noise;
          step(twin, time, length);
          this->integrated_noise = noise_of_solution;
          for (std::size_t i = 0; i < u.size(); ++i)
            values[i] = to_double(twin[i] - u[i]) / distance;
        }
        this->disturbance->record(to_double(length) / system.duration(), max_norm(u));
      }

      /** Whether the step still suits the Jacobian at a later state. */
      bool suits_step(const std::vector<Number> &u, const Number &time, const double length)
      {
        const bool is_as_at_start =
          system.has_constant_jacobian() && (!polynomial.empty() || n_searches > 0);
        if (!this->disturbance || is_as_at_start)
          return true;
        ++n_searches;
        std::vector<Number> data;
        find_data(time, data);
        if (!polynomial.empty())
        {
          constexpr std::size_t n_vectors = 30; // enough for two digits of the limit
          const double limit = std::isfinite(max_norm(u))
                                 ? largest_stable_step(*system.linearize(time, u, data), u.size(),
                                                       polynomial, n_vectors)
                                 : 0;
          return length <= limit || !shorten_step(length, limit, to_double(time));
        }
        if (std::isfinite(max_norm(u)) && this->remarks.empty() &&
            fastest_growth(system, *system.linearize(time, u, data), 1 / length) * length > 2)
          this->remarks.insert(
            "Time/Step is too long for a mode that grows. The errors are those of " + method +
            " with this step, and shorter steps may give quite different ones");
        return true;
      }

      /** The user's own step is kept while its instability is harmless. */
      bool shorten_step(const double length, const double limit, const double time)
      {
        constexpr double harmless_gain = 1e3, most_at_once = 8, most_in_all = 1e4;
        if (is_step_given && this->gain() < harmless_gain)
          return false;
        if (is_step_given)
          throw Breakdown(
            "Time/Step = " + scientific(length, 3) + " has become unstable for " + method +
            " before t = " + general(time) + ", or the solution blows up." +
            (limit > 0 ? " The largest stable step is there " + rounded_down(limit) + "." : ""));
        // A state that the instability has spoilt gives too low a limit.
        longest_step = std::max(limit / 2, length / most_at_once);
        // Steps that were never limited say nothing of a blow-up.
        if (length * most_at_once < system.duration())
          shortening *= length / longest_step;
        if (shortening > most_in_all)
          throw Breakdown("No step of " + method + " is stable up to t = " + general(time) +
                          ". The solution may blow up there; if not, use Time/Method = auto.");
        return true;
      }

      void admit(const std::vector<Number> &u, const Number &time, const double until_next,
                 const double span)
      {
        progress(to_double(time));
        if (!std::isfinite(max_norm(u)))
          throw Breakdown(
            "The solution leaves the range of a double before t = " + general(to_double(time)) +
            "." +
            (system.has_constant_jacobian() ? ""
                                            : " It blows up, or Time/Step has become unstable."));
        if (system.has_constant_jacobian())
          return;
        std::vector<Number> data;
        find_data(time, data);
        const double accuracy = 256 * Precision<Number>::epsilon * max_norm(u) / span;
        this->integrated_noise += accuracy * until_next;
        this->integrated_unresolved += system.admit(time, u, data, accuracy) * until_next;
      }

      std::function<void(double)> progress;
      const Number start;
      const std::string method;
      const std::vector<double> polynomial;
      const std::optional<Number> cut_length; ///< Of all steps but the last, if that is cut.
      const bool is_step_given;
      double longest_step;
      double shortening = 1; ///< Of the default step, since the start.
      std::size_t n_searches = 0;
      std::vector<DataPiece<Number>> pieces;
    };

    /**
     * The linear SSP method of nine stages and order nine. On a linear
     * system with constant data it is the Taylor polynomial of the exponential, evaluated here by
     * Horner's rule.
     */
    template <typename Number>
    class SSP9 : public FixedSteps<Number>
    {
    public:
      SSP9(const Evolution<Number> &system, const IntegratorSettings<Number> &settings)
        : FixedSteps<Number>(system, settings, taylor_polynomial(9))
        , data(system.data(settings.start).values)
      {}

    private:
      void step(std::vector<Number> &u, const Number & /*time*/, const Number &length) override
      {
        stage = u;
        for (unsigned int j = 9; j > 0; --j)
        {
          this->system.apply(stage, data, rate);
          stage = u;
          add_scaled<Number>(length / j, rate, stage);
        }
        u.swap(stage);
      }

      std::vector<Number> data, stage, rate;
    };

    /**
     * Any explicit or diagonally implicit method, or an IMEX pair. The data are taken at the times
     * of the stages.
     */
    template <typename Number>
    class RungeKuttaSteps : public FixedSteps<Number>
    {
    public:
      RungeKuttaSteps(const Evolution<Number> &system, const IntegratorSettings<Number> &settings,
                      const RungeKutta &method)
        : FixedSteps<Number>(system, settings,
                             method.is_explicit() ? method.tableau.stability_polynomial()
                                                  : std::vector<double>())
        , stiff(method.explicit_half ? *settings.implicit_part : system)
        , newton(stiff)
      {
        halves.emplace_back(method.tableau);
        if (method.explicit_half)
          halves.emplace_back(*method.explicit_half);
      }

    private:
      struct Half
      {
        explicit Half(const Tableau &tableau)
          : rows(tableau.n_stages() + 1, tableau.n_stages())
          , nodes(tableau.n_stages() + 1, Number(0))
          , is_used(tableau.n_stages())
          , rates(tableau.n_stages())
        {
          for (std::size_t i = 0; i < rows.rows(); ++i)
            for (std::size_t j = 0; j < rows.columns(); ++j)
            {
              rows(i, j) = constant_value<Number>(tableau.rows[i][j]);
              nodes[i] += rows(i, j);
              is_used[j] = is_used[j] || rows(i, j) != 0;
            }
        }

        Matrix<Number> rows; ///< A, and then b.
        std::vector<Number> nodes;
        std::vector<bool> is_used;
        std::vector<std::vector<Number>> rates;
      };

      void step(std::vector<Number> &u, const Number &time, const Number &length) override
      {
        const std::size_t n_stages = halves[0].rates.size();
        for (std::size_t i = 0; i < n_stages; ++i)
        {
          stage = u;
          add_earlier_stages(i, length, stage);
          if (halves[0].is_used[i])
            take_stage(i, time + length * halves[0].nodes[i], length, u);
          if (halves.size() > 1 && halves[1].is_used[i])
            find_explicit_rate(time + length * halves[1].nodes[i], halves[1].rates[i]);
        }
        // One rounding of u for each step, however many stages it has
        stage.assign(u.size(), Number(0));
        add_earlier_stages(n_stages, length, stage);
        add_scaled<Number>(1, stage, u);
      }

      void add_earlier_stages(const std::size_t i, const Number &length,
                              std::vector<Number> &sum) const
      {
        for (const Half &half : halves)
          for (std::size_t j = 0; j < i; ++j)
            if (half.rows(i, j) != 0)
              add_scaled<Number>(length * half.rows(i, j), half.rates[j], sum);
      }

      /** In a pair, the source belongs to the explicit half. */
      void find_stiff_data(const Number &time)
      {
        this->find_data(time, data);
        if (halves.size() > 1)
          data.resize(stiff.n_boundary_data());
      }

      /** Completes the stage, and finds its rate. */
      void take_stage(const std::size_t i, const Number &time, const Number &length,
                      const std::vector<Number> &guess)
      {
        std::vector<Number> &rate = halves[0].rates[i];
        find_stiff_data(time);
        if (halves[0].rows(i, i) == 0)
          return stiff.rate(time, stage, data, rate, false);

        const Number shift = 1 / (length * halves[0].rows(i, i));
        std::vector<Number> known(stage.size(), Number(0)), solution = guess;
        add_scaled(shift, stage, known);
        if (!newton.solve(shift, time, data, known, solution))
          throw Breakdown("Newton's method does not converge near " +
                          stiff.place_of_largest(newton.last_step, to_double(time)) +
                          ". Shorten Time/Step.");
        this->integrated_noise += max_norm(newton.last_step);
        rate.resize(stage.size());
        for (std::size_t j = 0; j < stage.size(); ++j)
          rate[j] = (solution[j] - stage[j]) * shift;
        stage.swap(solution);
      }

      void find_explicit_rate(const Number &time, std::vector<Number> &rate)
      {
        std::vector<Number> stiff_rate;
        this->find_data(time, data);
        this->system.rate(time, stage, data, rate, false);
        find_stiff_data(time);
        stiff.admit(time, stage, data, Precision<Number>::epsilon * max_norm(rate));
        stiff.rate(time, stage, data, stiff_rate, false);
        add_scaled<Number>(-1, stiff_rate, rate);
      }

      const Evolution<Number> &stiff;
      Newton<Number> newton;
      std::vector<Half> halves;
      std::vector<Number> data, stage;
    };
  } // namespace

  template <typename Number>
  std::unique_ptr<Integrator<Number>> make_fixed_steps(const Evolution<Number> &system,
                                                       const IntegratorSettings<Number> &settings)
  {
    if (const std::optional<RungeKutta> method = settings.runge_kutta())
      return std::make_unique<RungeKuttaSteps<Number>>(system, settings, *method);
    if (system.data_depend_on_time() || !system.has_constant_jacobian())
      throw InputError("Time/Method = ssp9 loses its order when the equation is nonlinear, or its "
                       "coefficients, source or boundary values depend on time. Use auto or rk4.");
    return std::make_unique<SSP9<Number>>(system, settings);
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(make_fixed_steps<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
