#pragma once

#include <superldg/simulation/box/box_solution.h>
#include <superldg/space/mesh_design.h>

namespace SuperLDG::internal
{
  /**
   * A solution on a line whose mesh follows it. The run falls into legs. In each the nodes move at
   * constant velocities, along which a travelling front is steady. Between two, the cells are
   * chosen anew from their errors, and the solution is projected on them. A step whose end the
   * cells do not resolve is taken again on others.
   */
  template <typename Number>
  class FollowingSolution : public BoxSolution<Number>
  {
  public:
    /** The first cells have the @p nodes, with the @p pins among them, which stay for all times.
     * The tolerance is that of the steps, and the one for the cells follows from it. */
    FollowingSolution(const Problem &problem, unsigned int degree, const std::vector<Number> &nodes,
                      const std::vector<Number> &pins, const IntegratorSettings<Number> &settings);

    void advance_to(const Number &new_time) override;
    void follow_to(const Number &new_time, const StepWatcher<Number> &watcher) override;
    std::function<void()> checkpoint() override;

    /** Of any mesh so far. */
    std::size_t most_cells() const { return grids.rbegin()->first; }

    using BoxSolution<Number>::system;
    using BoxSolution<Number>::space;
    using BoxSolution<Number>::problem;
    using BoxSolution<Number>::time;

  private:
    struct Leg
    {
      Number end; ///< At the latest.
      unsigned int n_steps = 0;
      bool is_over = false;
      double last_step = 0; ///< The length of the last one that was kept, in any leg.
    };

    /** For each cell: the last two Legendre coefficients of the unknowns @p u, relative to the
     * solution. */
    std::vector<double> tails_of(const std::vector<Number> &u) const;
    /** Where a diffusion vanishes u has a kink, and its error counts by the root mean square over
     * the line. Elsewhere this is 1. */
    double weight_of(std::size_t cell) const;
    /** The same for the present ones, or their Defects if those are greater. */
    std::vector<double> errors() const;
    double allowed_error(const Number &moment) const;
    /** Of the cells that could be narrower. */
    double largest_reducible(const std::vector<double> &of_cells) const;

    void fit_start();
    /** With cells for these errors. The next step is at most so long. */
    void begin_leg(const std::vector<double> &of_cells, double longest_step);
    /** Halves those that hold the solution much worse than the present ones do. */
    void split_worst(std::vector<Interval<Number>> &cells, double target) const;
    std::vector<double> velocities(double least_time) const;
    void move_along(NodeMotion<Number> motion, double longest_step);

    double size_of_u() const
    {
      return std::max(system.scale, settings.least_scale) + least_accurate_size;
    }

    const IntegratorSettings<Number> settings;
    const double &tolerance = settings.tolerance;
    MeshLimits<Number> limits, limits_at_start;
    Leg leg;
    /** By the number of their cells. A grid knows nothing of their places. */
    std::map<std::size_t, std::shared_ptr<const Grid>> grids;
  };
} // namespace SuperLDG::internal
