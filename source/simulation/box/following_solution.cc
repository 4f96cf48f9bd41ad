#include <superldg/base/text.h>
#include <superldg/simulation/box/following_solution.h>
#include <superldg/space/line_transfer.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** As multiples of the tolerance: the errors that new cells aim at, that end a leg, and that
     * undo a step. */
    constexpr double aimed_multiple = 3, allowed_multiple = 30, rejected_multiple = 300;

    template <typename Number>
    Space<Number> resting_space(const Problem &problem, const unsigned int degree,
                                const std::vector<Number> &nodes)
    {
      Axes<Number> axes;
      for (std::size_t i = 0; i + 1 < nodes.size(); ++i)
        axes[0].push_back({nodes[i], nodes[i + 1] - nodes[i]});
      Space<Number> space = Space<Number>::on_box(problem.periodic(), axes, degree);
      space.motion = std::make_shared<const NodeMotion<Number>>(
        NodeMotion<Number>{constant_value<Number>(problem.domain.initial_time), axes[0],
                           std::vector<Number>(nodes.size(), Number(0))});
      return space;
    }

    template <typename Number>
    IntegratorSettings<Number> for_legs(const Problem &problem, IntegratorSettings<Number> settings)
    {

      constexpr double share_of_run = 3e-3;
      settings.start = constant_value<Number>(problem.domain.initial_time);
      settings.transient_time = share_of_run * problem.survey.scales.duration;
      settings.extra_stages = 1; // each step has its own factors, so fewer and longer ones pay
      return settings;
    }
  } // namespace

  template <typename Number>
  FollowingSolution<Number>::FollowingSolution(const Problem &problem, const unsigned int degree,
                                               const std::vector<Number> &nodes,
                                               const std::vector<Number> &pins,
                                               const IntegratorSettings<Number> &settings)
    : BoxSolution<Number>(resting_space(problem, degree, nodes), problem,
                          {"l2", {}, for_legs(problem, settings)})
    , settings(for_legs(problem, settings))
    , leg{time}
  {
    SUPERLDG_ASSERT(problem.dim == 1 && !problem.is_steady && degree > 1,
                    "no line, no time, or no coefficients to tell the error by");
    // A width keeps seven digits beside its place, and a cell that is far narrower than the
    // tolerance holds nothing that counts.
    constexpr double margin_of_width = 1e7, share_of_tolerance = 1e-3, least_cells = 4;
    const double length = to_double(space.length(0));
    limits = {pins,
              std::max(margin_of_width * Precision<Number>::epsilon *
                         (magnitude(pins.front()) + magnitude(pins.back())),
                       share_of_tolerance * tolerance * length),
              length / least_cells};
    grids[space.grid->n_owned_cells] = space.grid; // the integrator refers to its communicator
    limits_at_start = limits;
    // The estimate is that of a method with four orders less than the kept one. Each trial has
    // other steps and other transfers, so the changes between the trials count the rest.
    constexpr double counted_share = 0.02;
    this->share_of_error = counted_share;
    limits_at_start.pins = nodes;
    fit_start();
  }

  template <typename Number>
  std::vector<double> FollowingSolution<Number>::tails_of(const std::vector<Number> &u) const
  {
    const std::size_t n_modes = space.grid->dofs_per_cell,
                      n_cells = u.size() / n_modes / problem.n_unknowns();
    const double size = size_of_u();
    std::vector<double> tails(n_cells);
    for (std::size_t i = 0; i < problem.n_stated_unknowns * n_cells; ++i)
    {
      const Number *const end = u.data() + (i + 1) * n_modes;
      tails[i % n_cells] =
        std::max(tails[i % n_cells], std::max(magnitude(end[-1]), magnitude(end[-2])) / size);
    }
    return tails;
  }

  template <typename Number>
  double FollowingSolution<Number>::weight_of(const std::size_t cell) const
  {
    return problem.survey.has_fronts
             ? std::sqrt(to_double(space.axes[0][cell].width / space.length(0)))
             : 1;
  }

  template <typename Number>
  std::vector<double> FollowingSolution<Number>::errors() const
  {
    std::vector<double> list = tails_of(system.from_user_units(this->u));
    const double size = size_of_u();
    // A start need not meet the sides, but a ripple in it shows in no coefficient.
    const std::vector<double> others =
      this->n_steps() > 0 ? this->defects_by_area()[0] : effects_of_unseen_data(system, time);
    for (std::size_t cell = 0; cell < list.size(); ++cell)
      list[cell] = weight_of(cell) * std::max(list[cell], others[cell] / size);
    return list;
  }

  template <typename Number>
  double FollowingSolution<Number>::allowed_error(const Number &moment) const
  {
    const double usual = allowed_multiple * tolerance;
    return usual * leeway_after_jump(system, settings, moment, usual);
  }

  template <typename Number>
  double FollowingSolution<Number>::largest_reducible(const std::vector<double> &of_cells) const
  {
    double largest = 0;
    for (std::size_t cell = 0; cell < of_cells.size(); ++cell)
      if (space.axes[0][cell].width > 2 * limits.least_width)
        largest = std::max(largest, of_cells[cell]);
    return largest;
  }

  template <typename Number>
  void FollowingSolution<Number>::fit_start()
  {
    constexpr unsigned int least_rounds = 2, most_rounds = 30;
    for (unsigned int round = 0; round < most_rounds; ++round)
    {
      const std::vector<double> of_cells = errors();
      if (round >= least_rounds && largest_reducible(of_cells) < allowed_multiple * tolerance / 2)
        break;
      std::vector<Interval<Number>> cells =
        equidistributed(space, of_cells, aimed_multiple * tolerance, limits_at_start);
      std::vector<Number> at_rest(cells.size() + 1, Number(0));
      move_along({time, std::move(cells), std::move(at_rest)}, HUGE_VAL);
    }
    // At a jump or a kink the rate is that of the cells, and not that of the solution.
    if (all_of(problem.initial_value, std::mem_fn(&Expression::is_smooth)))
      move_along(motion_of(space.axes[0], time, space, velocities(0), limits.pins), HUGE_VAL);
  }

  template <typename Number>
  std::vector<double> FollowingSolution<Number>::velocities(const double least_time) const
  {
    // At a kink the rate is noisy, until the nodes move with it.
    constexpr double least_gain = 1.5, least_gain_at_front = 0.3;
    std::vector<Number> moving = this->state, rates;
    system.rate(time, moving, system.data(time).values, rates, false);
    const std::vector<bool> &is_algebraic = problem.equation.is_algebraic;
    for (std::size_t i = 0; i < moving.size(); ++i)
      if (const std::size_t c = i / space.grid->n_owned_dofs();
          !is_algebraic.empty() && is_algebraic[c])
        moving[i] = 0;
    return fitted_velocities(space, moving, rates, limits.pins, least_time,
                             problem.survey.has_fronts ? least_gain_at_front : least_gain);
  }

  template <typename Number>
  void FollowingSolution<Number>::split_worst(std::vector<Interval<Number>> &cells,
                                              const double target) const
  {
    constexpr unsigned int most_rounds = 4;
    constexpr double tolerated_multiple = 3;
    const std::vector<Number> u = system.from_user_units(this->u);
    const double tolerated = std::max(tolerated_multiple * target, max_norm(tails_of(u)));
    for (unsigned int round = 0; round < most_rounds; ++round)
    {
      const std::vector<double> tails =
        tails_of(LineTransfer<Number>(space.axes[0], cells, space.grid->degree)(u));
      if (!(max_norm(tails) > tolerated))
        return;
      for (std::size_t i = tails.size(); i-- > 0;)
        if (const auto [lower, width] = cells[i];
            tails[i] > tolerated && width > 2 * limits.least_width)
        {
          const Number middle = lower + width / 2;
          cells[i].width = middle - lower;
          cells.insert(cells.begin() + i + 1, {middle, width - cells[i].width});
        }
    }
  }

  template <typename Number>
  void FollowingSolution<Number>::begin_leg(const std::vector<double> &of_cells,
                                            const double longest_step)
  {
    constexpr double steps_in_lifetime = 2;
    const double step = std::min(leg.last_step > 0 ? leg.last_step : HUGE_VAL, longest_step);
    const double target = aimed_multiple / allowed_multiple * allowed_error(time + step);
    if (this->n_steps() == 0)
    { // the start has its own errors, and its own velocities
      std::vector<double> both = errors();
      for (std::size_t cell = 0; cell < both.size(); ++cell)
        both[cell] = std::max(both[cell], of_cells[cell] * (aimed_multiple * tolerance / target));
      const std::vector<Number> &present = space.motion->velocities;
      return move_along(
        motion_of(equidistributed(space, both, aimed_multiple * tolerance, limits_at_start), time,
                  space, {present.begin(), present.end()}, limits.pins),
        longest_step);
    }
    std::vector<Interval<Number>> cells = equidistributed(space, of_cells, target, limits);
    split_worst(cells, target);
    move_along(
      motion_of(std::move(cells), time, space, velocities(steps_in_lifetime * step), limits.pins),
      longest_step);
  }

  template <typename Number>
  void FollowingSolution<Number>::move_along(NodeMotion<Number> motion, const double longest_step)
  {
    constexpr double share_of_lifetime = 0.6;
    constexpr std::size_t most_coefficients = 100'000;
    if (motion.cells.size() * space.grid->dofs_per_cell > most_coefficients)
      throw Breakdown("The mesh cannot follow the solution beyond t = " + general(to_double(time)) +
                      ".");
    leg = {time + std::min(share_of_lifetime * lifetime_of(motion.cells, motion.velocities),
                           2 * system.duration()),
           0, false, leg.last_step};
    Space<Number> next = space;
    next.axes[0] = motion.cells;
    std::shared_ptr<const Grid> &grid = grids[motion.cells.size()];
    if (!grid)
      grid = Space<Number>::on_box(space.periodic, next.axes, space.grid->degree).grid;
    next.grid = grid;
    next.motion = std::make_shared<const NodeMotion<Number>>(std::move(motion));

    this->change_space(next, longest_step);
  }

  template <typename Number>
  void FollowingSolution<Number>::advance_to(const Number &new_time)
  {
    follow_to(new_time,
              {[] { return HUGE_VAL; }, [](const Step<Number> & /*step*/) { return true; }});
  }

  template <typename Number>
  void FollowingSolution<Number>::follow_to(const Number &new_time,
                                            const StepWatcher<Number> &watcher)
  {
    constexpr unsigned int most_steps_in_leg = 10, most_rejections = 20;
    unsigned int n_rejections = 0;
    for (bool goes_on = true; goes_on && time < new_time;)
    {
      if (leg.is_over || !(time < leg.end))
        begin_leg(errors(), HUGE_VAL);
      std::function<void()> go_back = checkpoint();
      std::vector<double> rejected_errors;
      double length = 0;
      const auto visit = [&](const Step<Number> &step) {
        length = to_double(step.end - step.begin);
        const std::vector<double> of_cells = errors();
        const double excess = largest_reducible(of_cells) / allowed_error(step.end);
        if (excess > rejected_multiple / allowed_multiple && ++n_rejections <= most_rejections)
        {
          rejected_errors = of_cells;
          return false;
        }
        n_rejections = 0;
        leg.last_step = length;
        leg.is_over = excess > 1 || ++leg.n_steps == most_steps_in_leg;
        go_back = checkpoint();
        goes_on = watcher.visit(step);
        return goes_on && !leg.is_over;
      };
      BoxSolution<Number>::follow_to(std::min(new_time, leg.end), {watcher.negligible, visit});
      if (rejected_errors.empty())
        continue;
      go_back();
      const std::vector<double> present = errors();
      for (std::size_t cell = 0; cell < present.size(); ++cell)
        rejected_errors[cell] = std::max(rejected_errors[cell], present[cell]);
      begin_leg(rejected_errors, length / 2);
    }
  }

  template <typename Number>
  std::function<void()> FollowingSolution<Number>::checkpoint()
  {
    return [this, of_state = BoxSolution<Number>::checkpoint(), saved = leg] {
      of_state();
      leg = saved;
    };
  }

#define INSTANTIATE(Number) template class FollowingSolution<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
