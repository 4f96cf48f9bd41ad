// The default integrator of a system that is nonlinear or varies in time. Each step is taken by two
// Radau IIA methods. The better one is kept. Their difference controls the step, and is carried
// along by the linearized system as the estimate of the error.

#include <superldg/base/text.h>
#include <superldg/time/collocation.h>
#include <superldg/time/integrator.h>
#include <superldg/time/stability.h>

namespace SuperLDG::internal
{
  namespace
  {
    constexpr std::size_t max_attempts = 200'000;

    /** While Newton's method contracts like this, new factors would not pay. */
    constexpr double fast_contraction = 0.05;

    /** So many that steps stay long, whatever the digits. */
    unsigned int stages_for(const double tolerance)
    {
      constexpr double stages_per_digit = 0.42, spare_stages = 1.5;
      constexpr unsigned int fewest = 3, most = 36;
      const double wanted = spare_stages - stages_per_digit * std::log10(tolerance);
      return std::clamp(static_cast<unsigned int>(wanted), fewest, most);
    }

    /**
     * The factor for the length of the next step, after one whose error was @p excess times the
     * allowed one, and whose Newton iteration had this @p contraction.
     */
    double change_of_step(const double excess, const double contraction, const std::size_t n_stages,
                          const unsigned int rejections)
    {
      // Stiff parts keep the order below 2s. At a kink the error falls with the square only.
      constexpr double order_per_stage = 1.3, order_at_kink = 2;
      constexpr double safety = 0.9, wanted_contraction = 0.25;
      constexpr double least_if_rejected = 0.15, least_if_accepted = 0.5, greatest = 4;
      const double order =
        rejections > 1 ? order_at_kink : order_per_stage * static_cast<double>(n_stages);
      const double wanted =
        std::min(safety * std::pow(excess, -1 / order), wanted_contraction / contraction);
      return std::clamp(wanted, excess > 1 ? least_if_rejected : least_if_accepted,
                        rejections > 0 ? 1 : greatest);
    }

    /** Such a change would gain less than new factors cost. */
    bool is_slight(const double change)
    {
      constexpr double least = 0.9, greatest = 1.3;
      return change > least && change < greatest;
    }

    template <typename Number>
    class Radau : public Integrator<Number>
    {
    public:
      Radau(const Evolution<Number> &system, const IntegratorSettings<Number> &settings)
        : system(system)
        , settings(settings)
        , tolerance(std::max(settings.tolerance, noise_of_step))
        , tables{{&CollocationTable<Number>::get(stages_for(tolerance)),
                  &CollocationTable<Number>::get(stages_for(tolerance) + 2)}}
        , to_better(tables[0]->interpolation(tables[1]->nodes))
      {}

      void advance(std::vector<Number> &u, const Number &from, const Number &to) override
      {
        SUPERLDG_ASSERT(u.size() == system.size() && from < to, "wrong size or times");
        this->error.resize(u.size(), Number(0));
        if (first_scale == 0)
          first_scale = norm(u);
        scale = std::max({scale, settings.least_scale, norm(u)});
        span = to_double(to - from);
        longest_to_damp = HUGE_VAL;
        constexpr double least_share_of_span = 1e-6; // the span before may have been tiny
        // A nonsmooth start sends a part of its transient into the slow modes, so the first steps
        // are short.
        wanted_step = this->n_steps == 0
                        ? span / 64
                        : std::clamp(wanted_step, least_share_of_span * span, span / 4);
        for_each_data_piece<Number>(system, from, to, [&](const DataPiece<Number> &piece) {
          this->account_for(piece);
          cross(piece, to, u);
        });
        this->n_roundings = 4 * std::sqrt(this->n_steps);
      }

    private:
      static constexpr double noise_of_step = 256 * Precision<Number>::epsilon;

      /** What Newton's method made of one method's stages. */
      struct Outcome
      {
        bool converged = false;
        double contraction = 0;
        double noise = 0;    ///< Where round-off ended it.
        double leftover = 0; ///< Else, the share of its last update that further ones would add.
      };

      template <typename Entry>
      double norm(const std::vector<Entry> &v) const
      {
        return system.communicator().max(max_norm(v));
      }

      static std::vector<Number> data_at(const DataPiece<Number> &piece, const Number &time)
      {
        return piece.at({time})[0];
      }

      void cross(const DataPiece<Number> &piece, const Number &end, std::vector<Number> &u)
      {
        unsigned int rejections = 0;
        for (Number done = 0;;)
        {
          const Number time = piece.begin + done, left = piece.length - done;
          if (rejections == 0)
          {
            aliasing = system.admit(time, u, data_at(piece, time), tolerance * scale / span);
            this->error_has_aliasing = this->error_has_aliasing || aliasing > 0;
            settings.progress(to_double(time));
          }
          if (left == 0)
            return;
          const unsigned int s = tables[0]->nodes.size();
          const double remaining = to_double(end - time), frequency = settings.frequency(remaining);
          longest_undamped = undamped_radians(frequency * remaining, s - 1, s) / frequency;
          const double longest =
            std::min({wanted_step, longest_undamped, longest_to_damp, growth.longest_step});
          constexpr double slack = 0.95; // a step may be that much too long, to save one
          constexpr double hopeless_count = 1e11;
          const double count = std::ceil(slack * to_double(left) / longest);
          const Number step = left / count;
          if (++n_attempts > max_attempts || count > hopeless_count)
            give_up(u, to_double(time));

          const bool accepted = attempt(piece, time, step, remaining, rejections, u);
          rejections = accepted ? 0 : rejections + 1;
          if (accepted)
            done = count == 1 ? piece.length : Number(done + step);
        }
      }

      /** Also sets the length of the next one. */
      bool attempt(const DataPiece<Number> &piece, const Number &time, const Number &step,
                   const double remaining, const unsigned int rejections, std::vector<Number> &u)
      {
        const double length = to_double(step);
        constexpr double same_step = 1e-6; // a relative change that the iteration absorbs
        const bool reuses_factors =
          solvers[0] && factors_serve && std::abs(length / factored_step - 1) < same_step;
        if (!reuses_factors)
          factor(piece, time, step, u);
        if (!resolves_growth(to_double(time), length))
          return false;

        const std::size_t n = u.size();
        std::vector<Number> coarse(n * tables[0]->nodes.size(), Number(0)),
          better(n * tables[1]->nodes.size(), Number(0));
        Outcome outcome = iterate(0, piece, time, step, u, coarse);
        const double contraction = outcome.contraction, coarse_noise = outcome.noise;
        if (outcome.converged)
        {
          to_better.multiply_add(coarse.data(), better.data(), n);
          outcome = iterate(1, piece, time, step, u, better);
        }
        if (!reuses_factors && outcome.converged)
          fresh_contraction = contraction;
        constexpr double tolerated_aging = 1.5; // of the contraction, since the factors were new
        factors_serve =
          outcome.converged &&
          contraction < std::max(fast_contraction, tolerated_aging * fresh_contraction);
        if (!outcome.converged)
        {
          wanted_step = reuses_factors ? length : length / 3;
          return false;
        }

        const std::vector<Number> increment(better.end() - n, better.end());
        std::vector<double> difference(n);
        for (std::size_t i = 0; i < n; ++i)
          difference[i] = to_double(increment[i] - coarse[coarse.size() - n + i]);
        const double allowed = tolerance * std::max(scale, norm(increment)) + length * aliasing +
                               4 * (outcome.noise + coarse_noise) + least_accurate_size;
        const double excess =
          lasting_size(difference, length, remaining - length, allowed) / allowed;

        const double change =
          change_of_step(excess, contraction, tables[0]->nodes.size(), rejections);
        if (length > wanted_step / 4 || change < 1) // else the end of the piece has cut it short
          wanted_step = excess <= 1 && is_slight(change) ? length : length * change;
        if (!(excess <= 1))
        {
          trouble.assign(difference.begin(), difference.end());
          constexpr double may_be_noise = 1e-8; // relative to the solution
          if (norm(difference) < may_be_noise * scale)
            prepare_for(piece, time + step, u, increment);
          return false;
        }

        std::vector<double> error(this->error.begin(), this->error.end());
        solvers[0]->propagate(error);
        for (std::size_t i = 0; i < n; ++i)
          this->error[i] = error[i] + difference[i] +
                           std::copysign(outcome.leftover * last_update[i], difference[i]);
        this->integrated_noise += outcome.noise;
        add_scaled<Number>(1, increment, u);
        scale = std::max(scale, norm(u));
        if (this->disturbance)
        {
          solvers[0]->propagate(this->disturbance->values);
          jacobian->approximate_resolvent().apply_mass(this->disturbance->values.data());
          this->disturbance->record(length / system.duration(), scale);
        }
        slope.assign(n, Number(0));
        add_scaled<Number>(1 / step, increment, slope);
        ++this->n_steps;
        return true;
      }

      /**
       * A long step damps a mode that grows, and both methods would agree on that. So the Jacobian
       * is searched for such modes: at intervals, when the steps have lengthened, and often while
       * one limits them.
       */
      bool resolves_growth(const double time, const double length)
      {
        constexpr double searches_per_run = 16, lengthening = 4, steps_between_searches = 8;
        constexpr double hopeless_round_off = 1e3; // relative to u: all values are marked then
        if (!this->disturbance || this->gain() * Precision<Number>::epsilon > hopeless_round_off)
        {
          growth.longest_step = HUGE_VAL;
          return true;
        }
        // The stability function of s stages follows exp(z) to a percent up to here.
        constexpr double exponent_per_stage = 0.6;
        const double resolved_exponent =
          exponent_per_stage * static_cast<double>(tables[0]->nodes.size());
        growth.shortest_step = std::min(growth.shortest_step, length);
        const bool is_due = time >= growth.next_search && !growth.has_seen_jacobian;
        if (is_due || length > lengthening * growth.shortest_step)
        {
          growth.has_seen_jacobian = true;
          const double rate =
            fastest_growth(system, *jacobian, resolved_exponent / (lengthening * length));
          growth.longest_step = resolved_exponent / rate;
          growth.shortest_step = length;
          growth.next_search = time + std::min(system.duration() / searches_per_run,
                                               steps_between_searches * growth.longest_step);
        }
        constexpr double slack = 1.1; // above that of the count of steps
        return length < slack * growth.longest_step;
      }

      /**
       * A state that is constant in space shows no aliasing yet, whereas the end of its step does.
       */
      void prepare_for(const DataPiece<Number> &piece, const Number &time, std::vector<Number> u,
                       const std::vector<Number> &increment)
      {
        add_scaled<Number>(1, increment, u);
        try
        {
          aliasing = std::max(
            aliasing, system.admit(time, u, data_at(piece, time), tolerance * scale / span));
          this->error_has_aliasing = this->error_has_aliasing || aliasing > 0;
        }
        catch (const Breakdown &)
        {
          return; // shorter steps will find when it begins
        }
      }

      /** At the middle of the step, as far as the last step tells. */
      void factor(const DataPiece<Number> &piece, const Number &time, const Number &step,
                  std::vector<Number> u)
      {
        for (auto &solver : solvers)
          solver.reset();
        if (norm(slope) * to_double(step) < scale / 2)
          add_scaled<Number>(step / 2, slope, u);
        jacobian = system.linearize(time + step / 2, u, data_at(piece, time + step / 2));
        factored_step = to_double(step);
        growth.has_seen_jacobian = false;
        for (unsigned int i = 0; i < 2; ++i)
          solvers[i].emplace(*tables[i], jacobian->approximate_resolvent(), factored_step);
      }

      /**
       * Newton's method with one Jacobian. Its residuals are in working precision, and its solves
       * in double.
       */
      Outcome iterate(const unsigned int method, const DataPiece<Number> &piece, const Number &time,
                      const Number &step, const std::vector<Number> &u, std::vector<Number> &stages)
      {
        const CollocationTable<Number> &table = *tables[method];
        const std::size_t n = u.size(), s = table.nodes.size();
        std::vector<Number> times(s, time);
        add_scaled(step, table.nodes, times);
        const std::vector<std::vector<Number>> data = piece.at(times);
        Matrix<Number> negative_derivative;
        negative_derivative.add(-1 / step, table.derivative);

        Outcome outcome;
        std::vector<Number> residual(n * s), state(n), rate, evolving;
        double first = 0, previous = HUGE_VAL;
        for (unsigned int iteration = 0; iteration < 8 * s + 20; ++iteration)
        {
          for (std::size_t i = 0; i < s; ++i)
          {
            std::transform(u.begin(), u.end(), &stages[i * n], state.begin(), std::plus<>());
            system.rate(times[i], state, data[i], rate, method == 0);
            std::copy(rate.begin(), rate.end(), &residual[i * n]);
          }
          evolving = stages;
          for (std::size_t i = 0; i < s; ++i)
            system.apply_mass(evolving.data() + i * n);
          negative_derivative.multiply_add(evolving.data(), residual.data(), n);
          std::vector<double> update(residual.begin(), residual.end());
          if (!std::isfinite(norm(update)))
          {
            trouble.assign(residual.end() - n, residual.end());
            break;
          }
          solvers[method]->solve(update);
          for (std::size_t i = 0; i < update.size(); ++i)
            stages[i] += update[i];

          const double size = norm(update);
          const double size_of_u = std::max(scale, norm(stages));
          const double ratio = size / previous;
          first = iteration == 0 ? size : first;
          const bool has_stalled = ratio > 0.5 && size < magnified_round_off<Number> * size_of_u;
          if (iteration > 0 && !has_stalled)
            outcome.contraction = std::pow(size / first, 1. / iteration);
          const double left =
            iteration < 2 ? size : size * std::min(1., 3 * std::max(ratio, outcome.contraction));
          const double margin = method == 0 ? 10 : 100; // the better method is the one that is kept
          if (has_stalled || left <= tolerance * size_of_u / margin + least_accurate_size)
          {
            last_update.assign(update.end() - n, update.end());
            outcome.converged = true;
            if (has_stalled)
              outcome.noise = left;
            else if (size > 0)
              outcome.leftover = left / size;
            return outcome;
          }
          constexpr double worst_at_first = 1.5, worst_later = 0.7; // the first updates may grow
          if (!(outcome.contraction < (iteration < 3 ? worst_at_first : worst_later)))
          {
            trouble.assign(update.end() - n, update.end());
            break;
          }
          previous = size;
        }
        return outcome;
      }

      /**
       * What the steps that follow will damp need not be resolved, so a finer mesh needs no more of
       * them. Returns the size that is left, and after how many steps.
       */
      std::pair<double, int> damp(const StageSolver &solver, std::vector<double> v,
                                  const double steps_left, const double enough) const
      {
        double size = norm(v);
        constexpr double round_off_of_count = 0.01;
        constexpr int most_steps = 40;
        int count = 0;
        while (count + 1 <= steps_left + round_off_of_count && count < most_steps && size > enough)
        {
          solver.propagate(v);
          ++count;
          const double before = std::exchange(size, std::min(size, norm(v)));
          if (size > before / 2)
            break;
        }
        return {size, count};
      }

      /**
       * Short steps damp slowly, and would stay short after a kink. So their error is also followed
       * through long ones, of which as many must then be taken.
       */
      double lasting_size(const std::vector<double> &v, const double length, const double time_left,
                          const double allowed)
      {
        constexpr double n_long_steps = 12;
        constexpr double negligible = 1e-4;   // of what is allowed
        constexpr double linear_range = 1e-6; // relative to the solution
        const double size = damp(*solvers[0], v, time_left / length, negligible * allowed).first;
        const double long_step = std::min(time_left / n_long_steps, longest_undamped);
        if (!(size > negligible * allowed && size < linear_range * scale) || long_step < length)
          return size;
        constexpr double longest_kept = 1.2, shortest_kept = 0.5; // the old step, over this one
        if (!(far.solver && far.step <= longest_kept * long_step &&
              far.step > shortest_kept * long_step))
        {
          far.solver.reset();
          far.jacobian = jacobian;
          far.step = long_step;
          far.solver.emplace(*tables[0], jacobian->approximate_resolvent(), long_step);
        }
        const auto [far_size, count] =
          damp(*far.solver, v, time_left / far.step, negligible * allowed);
        if (far_size < allowed && size > allowed)
          longest_to_damp = std::min(longest_to_damp, time_left / count);
        return std::min(size, far_size);
      }

      [[noreturn]] void give_up(const std::vector<Number> &u, const double time) const
      {
        if (n_attempts > max_attempts)
          throw Breakdown("The time error is not under control after " +
                          std::to_string(max_attempts) + " steps, at t = " + general(time) +
                          ". Shorten Problem/Final time, or set Time/Tolerance.");
        constexpr double great_gain = 1e3, great_rate = 1e6; // since the start, and per span
        if (norm(u) > great_gain * first_scale && norm(slope) * span > great_rate * norm(u))
          throw Breakdown("The solution blows up near " + system.place_of_largest(u, time) +
                          ", where it has reached " + scientific(norm(u), 1) + ".");
        throw Breakdown(
          "Newton's method fails however short the step, near " +
          system.place_of_largest(trouble.empty() ? u : trouble, time) +
          ". The solution may blow up there, or leave the range in which the terms are defined.");
      }

      const Evolution<Number> &system;
      const IntegratorSettings<Number> settings;
      const double tolerance;
      const std::array<const CollocationTable<Number> *, 2> tables;
      const Matrix<Number> to_better;

      std::shared_ptr<const Linearization<Number>> jacobian;
      std::array<std::optional<StageSolver>, 2> solvers;
      double factored_step = 0, fresh_contraction = 0;
      bool factors_serve = false;

      struct
      {
        std::shared_ptr<const Linearization<Number>> jacobian;
        std::optional<StageSolver> solver;
        double step = 0;
      } far;
      struct
      {
        double longest_step = HUGE_VAL;  ///< That resolves the modes that grow.
        double shortest_step = HUGE_VAL; ///< Since the last search for them.
        double next_search = -HUGE_VAL;
        bool has_seen_jacobian = false;
      } growth;
      /** The steps at which waves survive, and at which enough of them follow. */
      double longest_undamped = 0, longest_to_damp = 0;

      double wanted_step = 0, span = 0, aliasing = 0;
      using Integrator<Number>::scale;
      double first_scale = 0;
      std::size_t n_attempts = 0;
      std::vector<Number> slope;       ///< Over the last step.
      std::vector<double> last_update; ///< Of the last stage, in the last Newton iteration.
      std::vector<Number> trouble;     ///< Largest where the last attempt failed.
    };
  } // namespace

  template <typename Number>
  std::unique_ptr<Integrator<Number>> make_radau(const Evolution<Number> &system,
                                                 const IntegratorSettings<Number> &settings)
  {
    return std::make_unique<Radau<Number>>(system, settings);
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(make_radau<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
