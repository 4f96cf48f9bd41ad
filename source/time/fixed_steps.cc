// The methods with equal steps that published tables were computed with.

#include <superldg/base/exceptions.h>
#include <superldg/base/text.h>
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

    /** Takes equal steps, shortened so that they end on each output time. */
    template <typename Number>
    class FixedSteps : public Integrator<Number>
    {
    public:
      /** @p order is that of an explicit method, or 0. */
      FixedSteps(const Evolution<Number> &system, const IntegratorSettings<Number> &settings,
                 const unsigned int order)
        : system(system)
        , progress(settings.progress)
        , method(settings.method)
        , order(order)
        , is_step_given(settings.step.has_value())
      {
        if (system.communicator().size() > 1)
          throw InputError("Time/Method = " + settings.method +
                           " does not run on a distributed mesh. Use auto.");
        if (order == 0 && !settings.step)
          throw InputError("Time/Method = " + settings.method + " needs Time/Step.");
        const std::vector<Number> data =
          system.is_fixed() ? std::vector<Number>() : system.data(settings.start).values;
        const std::size_t n_vectors = system.size() < 100'000 ? 160 : 40; // for the memory
        const double limit =
          order == 0
            ? HUGE_VAL
            : largest_stable_step(*system.linearize(settings.start, *settings.initial_state, data),
                                  system.size(), order, n_vectors);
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
        for_each_data_piece<Number>(system, from, to, [this](const DataPiece<Number> &piece) {
          this->account_for(piece);
          pieces.push_back(piece);
        });
        const std::vector<Number> start = u;
        const std::optional<Disturbance> first_disturbance = this->disturbance;
        while (!take_steps(u, from, to))
        {
          u = start;
          this->disturbance = first_disturbance;
        }
        pieces.clear();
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
        if (piece.coefficients.size() == 1)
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
        const double count = std::max(1., std::ceil(span / longest_step * (1 - 1e-13)));
        const Number length = (to - from) / count;
        const auto n = static_cast<std::size_t>(count);
        const auto steps_between_searches = static_cast<std::size_t>(std::max<double>(
          steps_between_checks, count * system.duration() / span / searches_per_run));

        double gain_at_search = this->gain();
        for (std::size_t i = 0; i < n; ++i)
        {
          const Number time = from + length * static_cast<double>(i);
          if (i % steps_between_checks == 0)
            admit(u, time, steps_between_checks * to_double(length), span);
          step_with_disturbance(u, time, length);
          if ((i + 1) % steps_between_searches == 0 || i + 1 == n ||
              this->gain() > suspicious_gain * gain_at_search)
          {
            if (!suits_step(u, time + length, to_double(length)))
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
        const bool is_as_at_start = system.is_fixed() && (order > 0 || n_searches > 0);
        if (!this->disturbance || is_as_at_start)
          return true;
        ++n_searches;
        std::vector<Number> data;
        find_data(time, data);
        if (order > 0)
        {
          constexpr std::size_t n_vectors = 30; // enough for two digits of the limit
          const double limit =
            std::isfinite(max_norm(u))
              ? largest_stable_step(*system.linearize(time, u, data), u.size(), order, n_vectors)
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
            "." + (system.is_fixed() ? "" : " It blows up, or Time/Step has become unstable."));
        if (system.is_fixed())
          return;
        std::vector<Number> data;
        find_data(time, data);
        const double accuracy = 256 * Precision<Number>::epsilon * max_norm(u) / span;
        this->integrated_noise += accuracy * until_next;
        this->integrated_unresolved += system.admit(time, u, data, accuracy) * until_next;
      }

      std::function<void(double)> progress;
      const std::string method;
      const unsigned int order;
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
        : FixedSteps<Number>(system, settings, 9)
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

    /** The classical Runge-Kutta method, with the data taken at the times of its stages. */
    template <typename Number>
    class RK4 : public FixedSteps<Number>
    {
    public:
      RK4(const Evolution<Number> &system, const IntegratorSettings<Number> &settings)
        : FixedSteps<Number>(system, settings, 4)
      {}

    private:
      void step(std::vector<Number> &u, const Number &time, const Number &length) override
      {
        constexpr std::array<double, 5> nodes = {{0, 0.5, 0.5, 1, 0}}, weights = {{1, 2, 2, 1}};
        stage = u;
        sum.assign(u.size(), Number(0));
        for (unsigned int i = 0; i < 4; ++i)
        {
          if (i != 2)
            this->find_data(time + length * nodes[i], data);
          this->system.rate(time + length * nodes[i], stage, data, rate, false);
          add_scaled<Number>(weights[i], rate, sum);
          stage = u;
          add_scaled<Number>(length * nodes[i + 1], rate, stage);
        }
        add_scaled<Number>(length / 6, sum, u);
      }

      std::vector<Number> data, stage, rate, sum;
    };

    /** Shu and Osher's method of three stages, with the data at t, t + dt and t + dt/2. */
    template <typename Number>
    class SSP3 : public FixedSteps<Number>
    {
    public:
      SSP3(const Evolution<Number> &system, const IntegratorSettings<Number> &settings)
        : FixedSteps<Number>(system, settings, 3)
      {}

    private:
      void step(std::vector<Number> &u, const Number &time, const Number &length) override
      {
        for (unsigned int i = 0; i < 3; ++i)
          this->find_data(time + length * (0.5 * i), data[i]);
        this->system.rate(time, u, data[0], sum, false);
        stage = u;
        add_scaled(length, sum, stage);
        this->system.rate(time + length, stage, data[2], rate, false);
        add_scaled<Number>(1, rate, sum);
        stage = u;
        add_scaled<Number>(length / 4, sum, stage);
        this->system.rate(time + length / 2, stage, data[1], rate, false);
        add_scaled<Number>(4, rate, sum);
        add_scaled<Number>(length / 6, sum, u);
      }

      std::array<std::vector<Number>, 3> data;
      std::vector<Number> stage, rate, sum;
    };

    /**
     * The rate at the new time has the weight 1 for backward Euler, and 1/2 for Crank and
     * Nicolson.
     */
    template <typename Number>
    class ThetaMethod : public FixedSteps<Number>
    {
    public:
      ThetaMethod(const Evolution<Number> &system, const IntegratorSettings<Number> &settings,
                  const double weight)
        : FixedSteps<Number>(system, settings, 0)
        , weight(weight)
        , newton(system)
      {}

    private:
      void step(std::vector<Number> &u, const Number &time, const Number &length) override
      {
        const Number shift = 1 / (length * weight);
        std::vector<Number> known(u.size(), Number(0)), data;
        if (weight < 1)
        {
          this->find_data(time, data);
          this->system.rate(time, u, data, known, false);
        }
        add_scaled(shift, u, known);
        this->find_data(time + length, data);
        if (!newton.solve(shift, time + length, data, known, u))
          throw Breakdown("Newton's method does not converge near " +
                          this->system.place_of_largest(newton.last_step, to_double(time)) +
                          ". Shorten Time/Step.");
        this->integrated_noise += max_norm(newton.last_step);
      }

      double weight;
      Newton<Number> newton;
    };
  } // namespace

  template <typename Number>
  std::unique_ptr<Integrator<Number>> make_fixed_steps(const Evolution<Number> &system,
                                                       const IntegratorSettings<Number> &settings)
  {
    if (settings.method == "rk4")
      return std::make_unique<RK4<Number>>(system, settings);
    if (settings.method == "ssp3")
      return std::make_unique<SSP3<Number>>(system, settings);
    if (settings.method != "ssp9")
      return std::make_unique<ThetaMethod<Number>>(system, settings,
                                                   settings.method == "backward-euler" ? 1 : 0.5);
    if (system.data_depend_on_time() || !system.is_fixed())
      throw InputError("Time/Method = ssp9 loses its order when the equation is nonlinear, or its "
                       "coefficients, source or boundary values depend on time. Use auto or rk4.");
    return std::make_unique<SSP9<Number>>(system, settings);
  }

#define INSTANTIATE(Number)                                                                        \
  template std::unique_ptr<Integrator<Number>> make_fixed_steps(                                   \
    const Evolution<Number> &, const IntegratorSettings<Number> &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
