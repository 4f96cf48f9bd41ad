#pragma once

#include <superldg/accuracy/admissible_states.h>
#include <superldg/accuracy/state_features.h>
#include <superldg/accuracy/table_watch.h>
#include <superldg/assembly/any_mesh/point_function.h>
#include <superldg/simulation/any_mesh/data_features.h>
#include <superldg/solvers/mesh_resolvent.h>
#include <superldg/time/data_pieces.h>

namespace SuperLDG::internal
{
  /**
   * C u' = r(t, u) for the residual r of a study's form, as an Evolution. Its rate is W^-1 r, where
   * W is the capacity C, with the mass in the rows of constraints. A steady problem has C = M.
   */
  class MeshEvolution : public Evolution<double>
  {
  public:
    using Vector = std::vector<double>;

    /** The study must outlive it. The @p tolerance is that of the steps. */
    MeshEvolution(const MeshStudy &study, const std::shared_ptr<const MeshSpace> &space,
                  const std::string &solver, double tolerance);
    ~MeshEvolution() override;

    void rate(const double &time, const Vector &u, const Vector &data, Vector &result,
              bool reduced_rule) const override;
    /** W^-1 times a residual. */
    Vector weighed(const MeshState &state, const Vector &residual) const;
    std::unique_ptr<Linearization<double>> linearize(const double &time, const Vector &u,
                                                     const Vector &data) const override;
    double admit(const double &time, const Vector &u, const Vector &data,
                 double accuracy) const override;
    void apply_mass(double *v) const override;
    bool has_constraints() const;
    /** The least rate at which a cell's mean would settle by itself. */
    double slowest_cell_rate(double time, const Vector &u) const;

    bool has_constant_jacobian() const override { return constant_matrices != nullptr; }
    const Resolvent<double> &resolvent() const override;
    DataSample<double> data(const double &time) const override;
    bool data_depend_on_time() const override { return !features.parts_in_time().empty(); }
    std::size_t n_boundary_data() const override { return 0; }
    const Vector &data_effects() const override { return effects; }
    double duration() const override;
    double hidden_in_time(double from, double to) const override;
    const Knots<double> &knots() const override { return knots_in_time; }

    bool has_features_in_state() const override { return !state_features.is_empty(); }
    Passage passage(const std::vector<Moment<double>> &path) const override;
    std::string latest_switch() const override { return state_features.latest_switch(); }
    /** For each owned cell, or empty; see StateFeatures. */
    std::vector<double> shares_of_blind_time(double time, const Vector &u) const;
    std::string place_of_largest(const Vector &values, double time) const override;
    const Communicator &communicator() const override { return *form.space->communicator; }
    std::size_t size() const override { return form.space->n_owned * form.width(); }

    /** The form of a study, or one like it, with what it needs for its data to be integrated. */
    MeshForm with_integrated_data(MeshForm given) const;

    const MeshStudy &study;
    const double tolerance_of_data;
    const FormOperator form;
    const DataFeatures features;
    mutable MeshSolverChoice solver_choice;
    mutable TableWatch tables = TableWatch(study.problem);
    double scale = 0; ///< The largest size of u so far.

  private:
    struct Masses;
    struct Matrices;
    class Jacobian;

    std::shared_ptr<const Masses> masses_at(const MeshState &state) const;
    std::shared_ptr<const Matrices> matrices_at(MeshState state, double tolerance) const;
    void set_up_probes();

    mutable AdmissibleStates admissible = AdmissibleStates(study.problem);
    const Knots<double> knots_in_time = knots_of<double>(
      study.problem.table_calls, features.parts_in_time(), study.box()[time_variable]);
    mutable StateFeatures state_features;
    std::vector<bool> is_constraint;
    std::shared_ptr<const Masses> constant_masses;
    std::shared_ptr<const Matrices> constant_matrices;
    /** Whether a rate is the matrix times u, plus the data. */
    bool rates_by_matrix() const
    {
      return has_constant_jacobian() && !study.problem.is_steady && study.problem.border.is_empty();
    }

    /**
     * Unless the system is fixed, its data only show where they have kinks: they are these parts at
     * a few points.
     */
    mutable PointFunction probes;
    std::array<Vector, 3> probe_points;
    Vector effects;
  };
} // namespace SuperLDG::internal
