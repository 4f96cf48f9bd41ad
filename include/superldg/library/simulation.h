#pragma once

#include <superldg/library/errors.h>
#include <superldg/numerics/precision.h>

#include <memory>

namespace SuperLDG
{
  namespace internal
  {
    template <typename Number>
    class BoxSolution;
  }

  /** What a Simulation solves, besides its Scheme. */
  struct SimulationData
  {
    /** In x, y, z and t. It gives the initial and the boundary values. */
    Formula exact_solution;

    /** "corrected", "gauss-radau", "l2", or a name given to register_initial_data(). */
    std::string initial_data = "corrected";

    /**
     * The two ends of the domain in each direction, such as "0" and "2*pi". Vertices are doubles,
     * and a period that is off by 1e-16 would cap every error there, so the mesh is stretched to
     * these ends in working precision. If the list is empty, the vertices count as exact.
     */
    std::vector<std::pair<Formula, Formula>> ends = {};
  };

  /**
   * The LDG method on your DoFHandler, in a working precision: double, DoubleDouble or Float100.
   * A `std::vector<Number>` holds the locally owned degrees of freedom in ascending order, so on
   * one process it is indexed as a dealii::Vector is. On a distributed mesh all calls are
   * collective.
   */
  template <typename Number>
  class Simulation
  {
  public:
    /**
     * Assemble, and discretize the initial value. Scheme::source may be "manufactured". The
     * handler must outlive this object, unchanged.
     */
    template <int dim>
    Simulation(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
               const SimulationData &data);
    ~Simulation();

    /** Integrate to a later time, with a time error at the level of round-off. */
    void advance_to(const Formula &time);

    /** The coefficients of u_h. */
    std::vector<Number> solution() const;
    /** The coefficients of q_h along one axis. */
    std::vector<Number> gradient(unsigned int direction = 0) const;
    /** The time derivative M^-1 (b + F - K u) of any @p u, with the data of the current time. */
    std::vector<Number> rate(const std::vector<Number> &u) const;

    /** All registered measures at the current time. */
    Errors errors() const;

  private:
    std::vector<Number> in_dof_order(const std::vector<Number> &by_cell) const;

    std::unique_ptr<internal::BoxSolution<Number>> discrete;
    std::vector<std::size_t> dof_position;
  };
} // namespace SuperLDG
