#pragma once

#include <superldg/accuracy/results.h>
#include <superldg/base/communicator.h>
#include <superldg/general/mesh_problem.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/vector.h>

namespace SuperLDG::internal
{
  template <int dim>
  class MeshSpace;

  /** Receives the entries of one row of a matrix, in the user's numbering. */
  using RowSink = std::function<void(dealii::types::global_dof_index row,
                                     const std::vector<dealii::types::global_dof_index> &columns,
                                     const std::vector<double> &values)>;

  /**
   * The scheme of a MeshProblem as sparse matrices. Vectors are the local ones of a MeshSpace;
   * only their owned entries count. Without a time, functions keep theirs. All members are
   * collective.
   */
  template <int dim>
  class MeshOperator
  {
  public:
    using Local = std::vector<double>;
    using Time = std::optional<double>;
    enum Product
    {
      stiffness,
      transposed_stiffness,
      mass,
      inverse_mass
    };

    MeshOperator(const dealii::DoFHandler<dim> &dof_handler, const MeshProblem<dim> &problem);
    ~MeshOperator();

    /** Call visit(position in a local vector, the user's number) for the owned entries. */
    template <typename Visit>
    void for_each_owned(const Visit &visit) const
    {
      for (std::size_t first = 0; first < global_indices.size(); first += n_local)
        for (std::size_t i = first; i < first + n_owned; ++i)
          visit(i, global_indices[i]);
    }

    /**
     * Throws an InputError if the mesh or its numbering has changed. Assembles anew if the time of
     * a coefficient has.
     */
    void bring_up_to_date(const dealii::DoFHandler<dim> &dof_handler) const;

    const Communicator &communicator() const;

    Local multiply(Product which, Local u) const;
    Local boundary_vector(Time time) const;
    Local load_vector(const dealii::Function<dim> *function) const;
    Local residual(double time, Local u) const;
    Local gradient(Time time, Local u, unsigned int direction) const;

    void add_couplings(dealii::DynamicSparsityPattern &pattern) const;
    /**
     * The owned rows of a M + b K, in parts; with @p state, K includes the Jacobian of the
     * nonlinear terms there.
     */
    void visit_rows(double mass_factor, double stiffness_factor, const RowSink &sink,
                    double time = 0, Local state = {}) const;

    std::map<std::string, Error> errors(const Local &u, const dealii::Function<dim> &exact,
                                        const std::vector<std::string> &measures, Time time) const;
    void estimate_error(double time, Local u, dealii::Vector<float> &errors) const;

    const std::unique_ptr<const MeshSpace<dim>> space;
    const std::vector<dealii::types::global_dof_index> &global_indices;
    const std::size_t n_local, n_owned;

  private:
    void assemble() const;
    void follow_coefficients() const;
    void set_time(Time time) const;
    Local boundary_values(Time time) const;

    struct Matrices;
    std::unique_ptr<Matrices> matrices;
  };

  /** The measures that need no tensor-product mesh. */
  inline const std::vector<std::string> measures_of_any_mesh = {"l2", "cell_average",
                                                                "domain_average"};
} // namespace SuperLDG::internal
