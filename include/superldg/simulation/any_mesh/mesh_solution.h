#pragma once

#include <superldg/postprocess/modes.h>
#include <superldg/simulation/any_mesh/mesh_evolution.h>
#include <superldg/simulation/bordered_evolution.h>
#include <superldg/time/integrator.h>

namespace SuperLDG::internal
{
  /** One unknown without convection has only real modes. */
  bool may_oscillate(const MeshForm &form);

  /** A study on one general mesh, from its start on. All members are collective. */
  class MeshSolution
  {
  public:
    using Vector = std::vector<double>;

    /** The values of an unknown at the cell_points of a space. */
    using Guess = std::function<std::vector<double>(const MeshSpace &, unsigned int unknown)>;

    /**
     * A steady problem is solved at once, from the @p guess if there is one. The study must outlive
     * it.
     */
    MeshSolution(const MeshStudy &study, const std::shared_ptr<const MeshSpace> &space,
                 IntegratorSettings<double> settings, const std::string &solver,
                 const Guess &guess = nullptr, const std::vector<Estimate> &guess_of_scalars = {});

    /** As a guess on the same cells. It refers to this object. */
    Guess as_guess() const;

    void advance_to(double new_time);
    /** The same with Integrator::follow(). The watcher finds it at the end of each step. */
    void follow_to(double new_time, const StepWatcher<double> &watcher);
    std::size_t n_steps() const { return integrator ? integrator->n_steps : 0; }
    std::set<std::string> remarks() const
    {
      std::set<std::string> all = system.tables.remarks;
      if (integrator)
        all.insert(integrator->remarks.begin(), integrator->remarks.end());
      return all;
    }

    /** With a state as the integrator has it. */
    void set_state(double new_time, const Vector &whole_state);

    /** The scalars and the functionals by slot, if u has this @p error. */
    std::vector<Estimate> scalars(const Vector &error) const;

    /** As leading_modes() gives them. Their shapes are laid out as u is. */
    std::vector<Mode> modes(const std::set<unsigned int> &wanted) const;

    /** For each owned cell, as jumps() is for u: those of a mode between cells. */
    Vector jumps_of_mode(const Vector &shape) const;

    /** What brings back the present state, of a problem that is not steady. */
    std::function<void()> checkpoint();

    /** With the rate, if a quantity needs it. */
    MeshState state_of(const Vector &values) const;
    /** An estimate of what steps, solvers and round-off have left in u, and in the entries of the
     * border after it. */
    Vector error() const;
    /** For each unknown, a bound on that in any coefficient. */
    Vector uncertainties(const Vector &error) const;
    /**
     * What the same state would change by if @p finer gave the integrals, also those of the start.
     */
    Vector error_of_quadrature(const std::shared_ptr<const MeshSpace> &finer) const;
    /**
     * For each owned cell, the L2 norm of its jumps, relative to the sizes of u and of the domain.
     */
    Vector jumps() const;
    /** For each unknown, the largest coefficient so far. */
    const Vector &sizes_so_far() const { return largest_sizes; }
    /** For each unknown, the largest coefficient now. */
    Vector sizes_of(const Vector &values) const;

    MeshEvolution system;
    const MeshSpace &space;
    double time;
    Vector u;

  private:
    Vector projection(const std::vector<Expression> &functions,
                      const std::shared_ptr<const MeshSpace> &on) const;
    Vector projection(const Guess &guess) const;
    void solve_steady();
    void meet_constraints();
    void check() const;
    void arrive_at(double new_time, const Vector &whole_state);
    /** What a lasting error of the rate does to u, and to the entries of the border after it. */
    Vector effect_of_rate(const Vector &rate) const;

    /** Always set, once the fields have their start. */
    std::optional<BorderedEvolution<double>> border;
    std::unique_ptr<Integrator<double>> integrator;
    Vector steady_error, largest_sizes;
    mutable std::unique_ptr<Linearization<double>> jacobian;
    mutable std::unique_ptr<ShiftedSolver<double>> slow_solver;
  };
} // namespace SuperLDG::internal
