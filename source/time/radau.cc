// The default integrator of a system that is nonlinear or varies in time. Each step is taken by two
// Radau IIA methods. The better one is kept. Their difference controls the step, and is carried
// along by the linearized system as the estimate of the error.

#include <superldg/base/text.h>
#include <superldg/time/integrator.h>

#include "error_damping.h"
#include "feature_watch.h"
#include "growth_limit.h"
#include "stage_iteration.h"

namespace SuperLDG::internal
{
  namespace
  {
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
        , headway(to_double(settings.start))
        , features(system, headway, settings.tolerance, noise_of_step)
        , tables{{&CollocationTable<Number>::get(stages_for(tolerance) + settings.extra_stages),
                  &CollocationTable<Number>::get(stages_for(tolerance) + settings.extra_stages +
                                                 2)}}
        , to_better(tables[0]->interpolation(tables[1]->nodes))
        , damping(system.communicator(), *tables[0])
        , growth(tables[0]->nodes.size())
      {}

      void advance(std::vector<Number> &u, const Number &from, const Number &to) override
      {
        run(u, from, to, nullptr);
      }

      void follow(std::vector<Number> &u, const Number &from, const Number &to,
                  const StepWatcher<Number> &new_watcher) override
      {
        run(u, from, to, &new_watcher);
      }

      void resume(const double longest) override
      {
        for (auto &solver : solvers)
          solver.reset();
        euler_solver.reset();
        slope.clear();
        trouble.clear();
        wanted_step = std::min(wanted_step, longest);
        resumes = wanted_step > 0;
      }

    private:
      static constexpr double noise_of_step = 256 * Precision<Number>::epsilon;

      using Attempt = CollocationStep<Number>; ///< By the better method.

      void run(std::vector<Number> &u, const Number &from, const Number &to,
               const StepWatcher<Number> *new_watcher)
      {
        watcher = new_watcher;
        SUPERLDG_ASSERT(u.size() == system.size() && from < to, "wrong size or times");
        this->error.resize(u.size(), Number(0));
        if (first_scale == 0)
          first_scale = norm(u);
        scale = std::max({scale, settings.least_scale, norm(u)});
        span = to_double(to - from);
        damping.longest_step = HUGE_VAL;
        headway.restart(to_double(from));
        constexpr double least_share_of_span = 1e-6; // the span before may have been tiny
        // A nonsmooth start sends a part of its transient into the slow modes, so the first steps
        // are short. Unless all times are resolved, some steps must follow that damp the errors.
        if (!std::exchange(resumes, false))
          wanted_step = this->n_steps == 0 ? span / 64
                                           : std::clamp(wanted_step, least_share_of_span * span,
                                                        watcher ? HUGE_VAL : span / 4);
        for_each_data_piece<Number>(system, from, to, [&](const DataPiece<Number> &piece) {
          this->account_for(piece);
          return cross(piece, to, u);
        });
      }

      template <typename Entry>
      double norm(const std::vector<Entry> &v) const
      {
        return system.communicator().max(max_norm(v));
      }

      static std::vector<Number> data_at(const DataPiece<Number> &piece, const Number &time)
      {
        return piece.at({time})[0];
      }

      /** Returns whether the run is to go on. */
      bool cross(const DataPiece<Number> &piece, const Number &end, std::vector<Number> &u)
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
            return true;
          const double remaining = to_double(end - time);
          const double count = steps_across(to_double(left), remaining);
          Attempt next{*tables[1], piece, time, left / count, u};
          if (!makes_headway(next, to_double(done), remaining, rejections))
          {
            rejections = 0;
            continue;
          }
          if (!attempt(next, remaining, rejections, u))
          {
            ++rejections;
            continue;
          }
          rejections = 0;
          done = count == 1 ? piece.length : Number(done + next.length);
          const auto state_at = [&](const Number &moment) { return next.state_at(moment); };
          const auto degree = static_cast<unsigned int>(tables[1]->nodes.size());
          if (watcher && !watcher->visit({time, piece.begin + done, degree, state_at}))
            return false;
        }
      }

      double steps_across(const double length, const double remaining)
      {
        constexpr double slack = 0.05; // the steps may be that much too long, to save one
        const unsigned int s = tables[0]->nodes.size();
        const double frequency = settings.frequency(remaining);
        longest_undamped = undamped_radians(frequency * remaining, s - 1, s) / frequency;
        const double count = length / std::min({wanted_step, longest_undamped, damping.longest_step,
                                                growth.longest_step});
        return std::ceil(count - std::min(slack * count, 0.5));
      }

      /** Also sets the length of the next one. */
      bool attempt(Attempt &next, const double remaining, const unsigned int rejections,
                   std::vector<Number> &u)
      {
        const DataPiece<Number> &piece = next.piece;
        const Number &time = next.time, &step = next.length;
        const double length = to_double(step);
        constexpr double same_step = 1e-6; // a relative change that the iteration absorbs
        const bool reuses_factors =
          solvers[0] && factors_serve && std::abs(length / factored_step - 1) < same_step;
        if (!reuses_factors)
          factor(piece, time, step, u);
        if (!resolves_growth(to_double(time), length))
          return false;

        const double own_tolerance =
          tolerance * leeway_after_jump<Number>(system, settings, time + step, tolerance);
        const std::size_t n = u.size();
        std::vector<Number> coarse(n * tables[0]->nodes.size(), Number(0)), &better = next.stages;
        better.assign(n * tables[1]->nodes.size(), Number(0));
        StageOutcome outcome = iteration(0, own_tolerance)(piece, time, step, u, coarse);
        const double contraction = outcome.contraction, coarse_noise = outcome.noise;
        if (outcome.converged)
        {
          to_better.multiply_add(coarse.data(), better.data(), n);
          StageIteration<Number> second = iteration(1, own_tolerance);
          constexpr double margin_of_contraction = 100;
          if (system.has_constant_jacobian() && contraction > 0)
            second.known_contraction = margin_of_contraction * contraction;
          outcome = second(piece, time, step, u, better);
        }
        if (outcome.converged)
          fresh_contraction =
            reuses_factors ? std::min(fresh_contraction, contraction) : contraction;
        constexpr double tolerated_aging = 1.5; // of the contraction, since the factors were new
        factors_serve =
          outcome.converged && !system.has_moving_nodes() &&
          contraction < std::max(fast_contraction, tolerated_aging * fresh_contraction);
        if (!outcome.converged)
        {
          trouble = outcome.last_update;
          if (rejections > 0)
            features.look_for_switch(next, coarse, outcome.last_update);
          wanted_step = reuses_factors ? length : length / 3;
          return false;
        }

        const std::vector<Number> increment(better.end() - n, better.end());
        std::vector<double> difference(n);
        for (std::size_t i = 0; i < n; ++i)
          difference[i] = to_double(increment[i] - coarse[coarse.size() - n + i]);
        // The data are known no better than the time, which matters as a pulse starts from rest.
        const double blur_of_time =
          system.data_depend_on_time() ? few_roundings<Number> * magnitude(time) : 0;
        const double of_tolerance = own_tolerance * std::max(scale, norm(increment));
        const double of_aliasing = effect_of_aliasing(next);
        // The coarse method has the reduced rule, so the difference holds all of the aliasing.
        constexpr double room_for_aliasing = 2;
        const double allowed = of_tolerance + room_for_aliasing * of_aliasing +
                               blur_of_time / length * norm(increment) +
                               4 * (outcome.noise + coarse_noise) + least_accurate_size;
        const double time_to_damp = watcher ? 0 : remaining - length;
        double excess =
          damping.lasting_size(difference,
                               {*solvers[0], jacobian, length, time_to_damp, longest_undamped},
                               allowed, scale) /
          allowed;
        const Passage passage = features.passage_of(next);
        if (features.sharpens_for(passage.width_of_pulse * norm(increment) / scale))
          return false;
        if (excess <= 1 && passage.share_before_pulse < 1)
        {
          constexpr double short_of_pulse = 0.9; // the steps close in, until a stage meets it
          wanted_step = short_of_pulse * passage.share_before_pulse * length;
          return false;
        }
        const double at_start = excess <= 1 && (passage.is_rough || watcher)
                                  ? next.error_at_start(system, *solvers[1])
                                  : 0;
        excess =
          std::max(excess, at_start / (passage.is_rough ? allowed : allowed_in_output(allowed)));

        const double change =
          change_of_step(excess, fresh_contraction, tables[0]->nodes.size(), rejections);
        if (length > wanted_step / 4 || change < 1) // else the end of the piece has cut it short
          wanted_step = excess <= 1 && is_slight(change) ? length : length * change;
        probe_after_equal_steps(wanted_step == length);
        if (!(excess <= 1))
        {
          trouble = difference;
          constexpr double may_be_noise = 1e-8; // relative to the solution
          if (norm(difference) < may_be_noise * scale)
            prepare_for(piece, time + step, u, increment);
          return false;
        }

        take(next, difference, outcome, u);

        this->n_aliased_steps += of_aliasing > of_tolerance ? 1 : 0;
        if (headway.is_near_feature())
          features.add_lag(next.with_data(time + step, u), to_double(time + step - settings.start),
                           at_start + norm(difference) +
                             outcome.leftover * norm(outcome.last_update),
                           slope, *this);
        slope.assign(n, Number(0));
        add_scaled<Number>(1 / step, increment, slope);
        this->n_roundings = 4 * std::sqrt(++this->n_steps);
        return true;
      }

      /** At a front the excess may not grow with the step, and only a longer step shows that. */
      void probe_after_equal_steps(const bool is_equal)
      {
        constexpr unsigned int patience = 20;
        n_equal_steps = is_equal ? n_equal_steps + 1 : 0;
        if (n_equal_steps > patience)
          wanted_step *= 2;
      }

      /** No step need be better than its quadrature. Stiff terms damp most of what that leaves in
       * the rate. */
      double effect_of_aliasing(const Attempt &step)
      {
        const double undamped = to_double(step.length) * aliasing;
        if (undamped <= tolerance * scale)
          return undamped;
        if (!euler_solver)
          euler_solver = jacobian->approximate_resolvent().at({1 / factored_step, 0});
        const Number end = step.time + step.length;
        double largest = 0;
        for (const auto &[time, u] :
             {std::pair(step.time, step.start), std::pair(end, step.state_at(end))})
        {
          const std::vector<Number> rate = system.aliasing_of(time, u, data_at(step.piece, time));
          ComplexVector<double> change;
          euler_solver->solve({{rate.begin(), rate.end()}, {}}, change);
          largest = std::max(largest, norm(change.re));
        }
        return std::fmin(undamped, safety_of_aliasing * largest);
      }

      /** Moves u, its error and the disturbance to the end of the step. */
      void take(const Attempt &step, const std::vector<double> &difference,
                const StageOutcome &outcome, std::vector<Number> &u)
      {
        const std::size_t n = u.size();
        std::vector<double> error(this->error.begin(), this->error.end());
        solvers[0]->propagate(error);
        for (std::size_t i = 0; i < n; ++i)
          this->error[i] = error[i] + difference[i] +
                           std::copysign(outcome.leftover * outcome.last_update[i], difference[i]);
        this->integrated_noise += outcome.noise;
        add_scaled<Number>(1, {step.stages.end() - n, step.stages.end()}, u);
        scale = std::max(scale, norm(u));
        if (this->disturbance)
        {
          solvers[0]->propagate(this->disturbance->values);
          jacobian->approximate_resolvent().apply_mass(this->disturbance->values.data());
          this->disturbance->record(to_double(step.length) / system.duration(), scale);
        }
      }

      double allowed_in_output(const double allowed) const
      {
        constexpr double finest = 1e-10; // relative to u
        return watcher ? std::max({leeway_of_dense_output * allowed, finest * scale,
                                   watcher->negligible()})
                       : HUGE_VAL;
      }

      bool resolves_growth(const double time, const double length)
      {
        constexpr double hopeless_round_off = 1e3; // relative to u: all values are marked then
        if (this->disturbance && this->gain() * Precision<Number>::epsilon <= hopeless_round_off)
          return growth.admits(system, *jacobian, time, length);
        growth.longest_step = HUGE_VAL;
        return true;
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
        euler_solver.reset();
        if (norm(slope) * to_double(step) < scale / 2)
          add_scaled<Number>(step / 2, slope, u);
        jacobian = system.linearize(time + step / 2, u, data_at(piece, time + step / 2));
        factored_step = to_double(step);
        growth.note_new_jacobian();
        for (unsigned int i = 0; i < 2; ++i)
          solvers[i].emplace(*tables[i], jacobian->approximate_resolvent(), factored_step);
      }

      StageIteration<Number> iteration(const unsigned int method, const double of_step) const
      {
        const bool is_coarse = method == 0;
        const double margin = is_coarse ? 10 : 100; // the better method is the one that is kept
        return {system, *tables[method], *solvers[method], is_coarse, of_step / margin, scale};
      }

      /** Throws a Breakdown, unless a looser tolerance may help. */
      bool makes_headway(const Attempt &next, const double since_kink, const double remaining,
                         const unsigned int rejections)
      {
        const double time = to_double(next.time);
        const auto verdict = headway.judge(
          {time, to_double(next.length), since_kink, remaining, longest_undamped, rejections});
        if (verdict == Headway::Verdict::too_many_steps)
          throw Breakdown("The time error is not under control within " +
                          std::to_string(Headway::max_attempts) + " steps, at t = " +
                          general(time) + ". Shorten Problem/Final time, or set Time/Tolerance.");
        if (features.loosens_if(verdict != Headway::Verdict::goes_on))
        {
          constexpr double fresh_start = 1e4; // above the step that was stuck
          wanted_step = fresh_start * std::max(to_double(next.length), noise_of_step * since_kink);
          return false;
        }
        if (verdict == Headway::Verdict::stays_at_switch)
          features.refuse_switch(place_of_trouble(next.start, time));
        if (verdict == Headway::Verdict::too_short_step)
          give_up(next.start, time);
        return true;
      }

      std::string place_of_trouble(const std::vector<Number> &u, const double time) const
      {
        return system.place_of_largest(
          trouble.empty() ? u : std::vector<Number>(trouble.begin(), trouble.end()), time);
      }

      [[noreturn]] void give_up(const std::vector<Number> &u, const double time) const
      {
        constexpr double great_gain = 1e3, great_rate = 1e6; // since the start, and per span
        if (norm(u) > great_gain * first_scale && norm(slope) * span > great_rate * norm(u))
          throw Breakdown("The solution blows up near " + system.place_of_largest(u, time) +
                          ", where it has reached " + scientific(norm(u), 1) + ".");
        if (headway.is_near_feature())
          throw BreakdownAtFeature("No step is short enough near " + place_of_trouble(u, time) +
                                   ", where a term changes sharply with the solution. Write it as "
                                   "a wider, smooth function.");
        throw Breakdown(
          "Newton's method fails however short the step, near " + place_of_trouble(u, time) +
          ". The solution may blow up there, or leave the range in which the terms are defined.");
      }

      const Evolution<Number> &system;
      const IntegratorSettings<Number> settings;
      Headway headway;
      FeatureWatch<Number> features;
      const double &tolerance = features.tolerance;
      const std::array<const CollocationTable<Number> *, 2> tables;
      const Matrix<Number> to_better;

      std::shared_ptr<const Linearization<Number>> jacobian;
      std::array<std::optional<StageSolver>, 2> solvers;

      /** For the same step; made at its first use. */
      std::unique_ptr<ShiftedSolver<double>> euler_solver;
      double factored_step = 0, fresh_contraction = 0;
      bool factors_serve = false, resumes = false;
      unsigned int n_equal_steps = 0;

      ErrorDamping<Number> damping;
      GrowthLimit growth;
      const StepWatcher<Number> *watcher = nullptr;
      double longest_undamped = 0; ///< The step at which waves still survive.

      double wanted_step = 0, span = 0, aliasing = 0;
      using Integrator<Number>::scale;
      double first_scale = 0;
      std::vector<Number> slope;   ///< Over the last step.
      std::vector<double> trouble; ///< Largest where the last attempt failed.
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
