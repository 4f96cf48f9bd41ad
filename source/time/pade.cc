// The default integrator of a fixed system. It applies a Pade approximant of the exponential to the
// system together with its polynomial data, so time-dependent boundary values cost no order.

#include <superldg/base/text.h>
#include <superldg/time/data_pieces.h>
#include <superldg/time/integrator.h>
#include <superldg/time/leap.h>
#include <superldg/time/pade_table.h>
#include <superldg/time/stability.h>

#include <deque>

namespace SuperLDG::internal
{
  namespace
  {
    constexpr std::size_t max_steps_per_piece = std::size_t(1) << 18;

    /** A difference that more steps do not lower is round-off, up to this multiple of the bound. */
    constexpr double max_stalled_excess = 1e3;
    constexpr std::size_t steps_that_show_noise = 128;

    /** Entry (j, m) is step^j times the j-th derivative of the Chebyshev polynomial T_m at s. */
    template <typename Number>
    Matrix<Number> chebyshev_derivatives(const std::size_t n_polynomials, const Number &s,
                                         const Number &step)
    {
      Matrix<Number> table(n_polynomials, n_polynomials);
      table(0, 0) = 1;
      for (std::size_t m = 1; m < n_polynomials; ++m)
        for (unsigned int j = 0; j <= m; ++j)
        {
          const Number times_s =
            s * table(j, m - 1) + (j == 0 ? Number(0) : step * j * table(j - 1, m - 1));
          table(j, m) = m == 1 ? times_s : times_s * 2 - table(j, m - 2);
        }
      return table;
    }

    /** Each degree serves down to the tolerance at which the next one is cheaper. */
    unsigned int degree_for(const double tolerance)
    {
      for (const auto &[least, degree] :
           {std::pair(1e-6, 4U), {2e-14, 8U}, {5e-18, 12U}, {1e-36, 16U}})
        if (tolerance > least)
          return degree;
      return 24;
    }

    /** A number of steps, and the error that the next number has shown it to have. */
    struct Trial
    {
      double steps = 0, error = HUGE_VAL;
    };

    /** Twice @p n, unless the error falls so fast that fewer steps will do. */
    std::size_t next_count(const Trial &before, const Trial &last, const std::size_t n,
                           const double bound)
    {
      constexpr double safety = 30, least_trusted_order = 10;
      const double order =
        std::log(before.error / last.error) / std::log(last.steps / before.steps);
      const double enough = last.steps * std::pow(safety * last.error / bound, 1 / order);
      if (!(order > least_trusted_order && std::isfinite(order) && enough < 2. * n))
        return 2 * n;
      const std::size_t a_quarter_more = n + (n + 3) / 4;
      return std::max(static_cast<std::size_t>(std::ceil(enough)), a_quarter_more);
    }

    template <typename Number>
    class Pade : public Integrator<Number>
    {
    public:
      Pade(const Evolution<Number> &system, const IntegratorSettings<Number> &settings)
        : system(system)
        , settings(settings)
        , tolerance(std::max(settings.tolerance, 256 * Precision<Number>::epsilon))
        , table(PadeTable<Number>::get(degree_for(tolerance)))
      {
        if (settings.disturbance)
          growth = fastest_growth(system, *system.linearize(settings.start, {}, {}),
                                  1 / system.duration());
      }

      void advance(std::vector<Number> &u, const Number &from, const Number &to) override
      {
        SUPERLDG_ASSERT(u.size() == system.size() && from < to, "wrong size or times");
        for_each_data_piece<Number>(system, from, to, [&](const DataPiece<Number> &piece) {
          this->account_for(piece);
          cross(piece, u);
          last_length = piece.length;
          settings.progress(to_double(piece.begin + piece.length));
          return true;
        });
      }

      /** Its own steps are equal, and pass over all that is damped in the end. */
      void follow(std::vector<Number> &u, const Number &from, const Number &to,
                  const StepWatcher<Number> &watcher) override
      {
        if (!collocation)
          collocation = make_radau(system, settings);
        collocation->return_to(*this);
        const auto visit = [&](const Step<Number> &step) {
          this->return_to(*collocation);
          return watcher.visit(step);
        };
        collocation->follow(u, from, to, {watcher.negligible, visit});
      }

    private:
      /** Equal steps across a piece. */
      struct Steps
      {
        std::vector<std::shared_ptr<const ShiftedSolver<Number>>> solvers; ///< For each factor.
        std::optional<Leap<Number>> leap; ///< If set, it stands in for several steps.
        std::vector<double> sizes; ///< Of u after each step or leap, if a disturbance is carried.
      };

      double norm(const std::vector<Number> &v) const
      {
        return system.communicator().max(max_norm(v));
      }

      /**
       * Raise the number of equal steps until two results agree at the end of the piece. What
       * diffusion has damped by then is never resolved, so a finer mesh needs no more steps.
       */
      void cross(const DataPiece<Number> &piece, std::vector<Number> &u)
      {
        const double duration = to_double(piece.length);
        const double phase = (settings.frequency(duration) + 2 * growth) * duration;
        const auto order = static_cast<unsigned int>(2 * table.poles.size());
        constexpr double beyond_any_run = 1e9; // keeps the count an integer
        const double undamped = 1 + phase / undamped_radians(phase, order - 2, order);
        const std::size_t least =
          in_whole_leaps(piece, static_cast<std::size_t>(std::min(undamped, beyond_any_run)));
        Steps steps;
        std::vector<Number> coarse =
          2 * least <= max_steps_per_piece ? take_steps(piece, u, least, steps) : u;
        Trial before;
        bool had_stalled = false;
        const double data_error =
          system.communicator().max(piece.noise) * duration + least_accurate_size;
        for (std::size_t n_coarse = least, n = in_whole_leaps(piece, 2 * least);
             n <= max_steps_per_piece;)
        {
          std::vector<Number> fine = take_steps(piece, u, n, steps);
          add_scaled<Number>(-1, fine, coarse);
          const double size = norm(fine), difference = norm(coarse);
          if (!std::isfinite(size))
            throw Breakdown("The solution leaves the range of a double before t = " +
                            general(to_double(piece.begin + piece.length)) + ".");
          const double bound = tolerance * std::max({scale, norm(u), size}) + data_error;
          const bool has_stalled = difference > before.error / 4;
          if (difference <= bound || has_stalled)
          {
            const std::optional<Disturbance> carried = carry(steps, duration);
            // The operator of a high order, or with a large penalty, magnifies round-off further.
            const bool is_noise =
              n >= steps_that_show_noise && had_stalled &&
              difference < std::max(std::sqrt(Precision<Number>::epsilon) * std::max(scale, size),
                                    noise_of_rate(fine) * duration);
            if (is_noise ||
                difference < max_stalled_excess * bound * (carried ? carried->gain() : 1))
            {
              scale = std::max({scale, norm(u), size});
              if (has_knots)
                propagate_error(piece, least);
              add_error(coarse, carried);
              this->n_steps += n;
              u = std::move(fine);
              return;
            }
          }
          const Trial last{static_cast<double>(n_coarse), difference};
          n_coarse = std::exchange(n, in_whole_leaps(piece, next_count(before, last, n, bound)));
          before = last;
          had_stalled = has_stalled;
          coarse = std::move(fine);
        }
        throw Breakdown("The time error is not under control after " +
                        std::to_string(max_steps_per_piece) +
                        " steps. Shorten Problem/Final time, or set Time/Tolerance.");
      }

      /** By how much round-off makes A u differ from A (3 u) / 3. */
      double noise_of_rate(std::vector<Number> u) const
      {
        std::vector<Number> rate, tripled;
        system.apply(u, {}, rate);
        for (Number &entry : u)
          entry *= 3;
        system.apply(u, {}, tripled);
        add_scaled<Number>(-3, rate, tripled);
        return norm(tripled) / 3;
      }

      unsigned int squarings_for(const DataPiece<Number> &piece, const std::size_t n) const
      {
        return system.communicator().size() == 1 && piece.coefficients.size() == 1
                 ? Leap<Number>::squarings_for(n, system.size())
                 : 0;
      }

      std::size_t in_whole_leaps(const DataPiece<Number> &piece, const std::size_t n) const
      {
        const std::size_t leap = std::size_t(1) << squarings_for(piece, n);
        return (n + leap - 1) / leap * leap;
      }

      /** Of one step with constant data, which may be empty. */
      std::vector<Number> increment_of(const Steps &steps, const std::vector<Number> &u,
                                       const std::vector<Number> &data) const
      {
        std::vector<Number> sum(u.size(), Number(0));
        ComplexVector<Number> rate, increment;
        for (std::size_t i = 0; i < steps.solvers.size(); ++i)
        {
          std::vector<Number> state = u;
          add_scaled<Number>(1, sum, state);
          system.apply(state, data, rate.re);
          steps.solvers[i]->solve(rate, increment);
          add_increment(i, increment, sum);
        }
        return sum;
      }

      std::vector<Number> take_leaps(const DataPiece<Number> &piece, std::vector<Number> u,
                                     const std::size_t n, const unsigned int n_squarings,
                                     Steps &steps) const
      {
        steps.leap.emplace(
          [&](const std::vector<Number> &v, const bool with_data) {
            settings.progress(to_double(piece.begin));
            return increment_of(steps, v,
                                with_data ? piece.coefficients[0] : std::vector<Number>());
          },
          u.size(), n_squarings);
        for (std::size_t leap = 0; leap < n >> n_squarings; ++leap)
        {
          steps.leap->take(u, true);
          if (this->disturbance)
            steps.sizes.push_back(norm(u));
        }
        return u;
      }

      /** Over thousands of pieces, a plain sum of the errors would be far too large. */
      void propagate_error(const DataPiece<Number> &piece, const std::size_t n)
      {
        const Steps steps = steps_for(piece, n);
        for (std::size_t step = 0; step < n && !this->error.empty(); ++step)
          add_scaled<Number>(1, increment_of(steps, this->error, {}), this->error);
      }

      static bool has_length(const DataPiece<Number> &piece, const Number &length)
      {
        return magnitude(length - piece.length) <=
               4 * Precision<Number>::epsilon * (magnitude(piece.begin) + to_double(piece.length));
      }

      /** Output times and the rows of a record are mostly evenly spaced, up to the rounding of the
       * time. Then they share their solvers. */
      Steps steps_for(const DataPiece<Number> &piece, const std::size_t n)
      {
        constexpr std::size_t most_kept = 8;

        for (const auto &[length, count, steps] : kept)
          if (count == n && has_length(piece, length))
            return steps;
        Steps steps;
        for (const Complex<Number> &pole : table.poles)
          steps.solvers.push_back(
            system.resolvent().at(pole * (Number(static_cast<double>(n)) / piece.length)));
        if (kept.size() == most_kept)
          kept.pop_front();
        if (has_knots || has_length(piece, last_length))
          kept.emplace_back(piece.length, n, steps);
        return steps;
      }

      /** Without knots, the earlier error has grown as the disturbance has. */
      void add_error(const std::vector<Number> &difference,
                     const std::optional<Disturbance> &carried)
      {
        this->error.resize(difference.size(), Number(0));
        if (carried && !has_knots)
        {
          const double growth_of_error =
            carried->gain_of_start() / this->disturbance->gain_of_start();
          for (Number &entry : this->error)
            entry *= std::max(growth_of_error, 1.);
        }
        add_scaled<Number>(1, difference, this->error);
        this->disturbance = carried;
      }

      /** The disturbance after the same steps, without data. */
      std::optional<Disturbance> carry(const Steps &steps, const double duration) const
      {
        constexpr double accuracy = 1e-5; // of a solve; a gain needs one digit
        std::optional<Disturbance> carried = this->disturbance;
        ComplexVector<Number> rate, increment;
        for (const double size_of_u : steps.sizes)
        {
          std::vector<Number> v(carried->values.begin(), carried->values.end());
          if (steps.leap)
            steps.leap->take(v, false);
          for (std::size_t i = 0; i < steps.solvers.size() && !steps.leap; ++i)
          {
            system.apply(v, {}, rate.re);
            steps.solvers[i]->solve_within(accuracy * norm(v), rate, increment);
            add_increment(i, increment, v);
          }
          carried->values = std::vector<double>(v.begin(), v.end());
          carried->record(duration / system.duration() / steps.sizes.size(), size_of_u);
        }
        return carried;
      }

      void add_increment(const std::size_t factor, const ComplexVector<Number> &increment,
                         std::vector<Number> &u) const
      {
        add_scaled<Number>(table.weights[factor].re, increment.re, u);
        add_scaled<Number>(-table.weights[factor].im, increment.im, u);
      }

      std::vector<Number> take_steps(const DataPiece<Number> &piece, std::vector<Number> u,
                                     const std::size_t n, Steps &steps)
      {
        steps = {}; // frees the memory of the last solvers
        steps = steps_for(piece, n);
        const auto &solvers = steps.solvers;

        if (const unsigned int p = squarings_for(piece, n); p > 0 && n % (std::size_t(1) << p) == 0)
          return take_leaps(piece, std::move(u), n, p, steps);

        const bool data_vary =
          system.communicator().max(static_cast<double>(piece.coefficients.size())) > 1;
        const Number step_in_s = Number(2) / static_cast<double>(n);
        const std::vector<Number> zero(data_vary ? u.size() : 0, Number(0));
        std::vector<std::vector<Number>> data; // the real and the imaginary part for each factor
        ComplexVector<Number> rate, increment;
        Matrix<Number> data_series(table.data_series.rows(), piece.coefficients.size());
        for (std::size_t i = 0; i < data_series.rows(); ++i)
          for (std::size_t j = 0; j < data_series.columns(); ++j)
            data_series(i, j) = table.data_series(i, j);
        for (std::size_t step = 0; step < n; ++step)
        {
          if (data_vary)
            combine_vectors(data_series * chebyshev_derivatives<Number>(
                                            piece.coefficients.size(),
                                            step_in_s * static_cast<double>(step) - 1, step_in_s),
                            piece.coefficients, data);
          for (std::size_t i = 0; i < solvers.size(); ++i)
          {
            if (data_vary)
              system.apply(zero, data[2 * i + 1], rate.im);
            // Solving for the increment keeps the solver's round-off from acting on u itself.
            system.apply(u, data_vary ? data[2 * i] : piece.coefficients[0], rate.re);
            solvers[i]->solve(rate, increment);
            add_increment(i, increment, u);
          }
          if (this->disturbance)
            steps.sizes.push_back(norm(u));
          // The final number of steps is not known yet; it is mostly near eight.
          settings.progress(to_double(piece.begin) +
                            to_double(piece.length) *
                              (1 - 8. / (8 + static_cast<double>(n + step))));
        }
        return u;
      }

      const Evolution<Number> &system;
      const IntegratorSettings<Number> settings;
      std::unique_ptr<Integrator<Number>> collocation;
      double tolerance;
      const PadeTable<Number> &table;
      const bool has_knots = !system.knots().times.empty();

      /** With the length of their piece, and their number. */
      std::deque<std::tuple<Number, std::size_t, Steps>> kept;
      Number last_length = 0; ///< Of the piece before.
      using Integrator<Number>::scale;
      double growth = 0; ///< The rate of the fastest mode that grows, which the steps must resolve.
    };
  } // namespace

  template <typename Number>
  std::unique_ptr<Integrator<Number>> make_pade(const Evolution<Number> &system,
                                                const IntegratorSettings<Number> &settings)
  {
    return std::make_unique<Pade<Number>>(system, settings);
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(make_pade<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
