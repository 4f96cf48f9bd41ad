#pragma once

#include <superldg/accuracy/results.h>
#include <superldg/base/communicator.h>
#include <superldg/library/mesh_problem.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/vector.h>

namespace SuperLDG::internal
{
  template <int dim>
  class UserNumbering;
  class FormOperator;
  struct MeshState;

  /** Receives the entries of one row of a matrix, in the user's numbering. */
  using RowSink = std::function<void(dealii::types::global_dof_index row,
                                     const std::vector<dealii::types::global_dof_index> &columns,
                                     const std::vector<double> &values)>;

  /**
   * The scheme of a MeshProblem. Vectors hold the owned cells of a MeshSpace. Without a time,
   * functions keep theirs. All members are collective.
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
      inverse_mass,
      inverse_gram ///< Of the element's own mass matrix, whatever the capacity.
    };

    MeshOperator(const dealii::DoFHandler<dim> &dof_handler, const MeshProblem<dim> &problem);
    ~MeshOperator();

    /** Call visit(position in a local vector, the user's number) for the owned entries. */
    template <typename Visit>
    void for_each_owned(const Visit &visit) const
    {
      for (std::size_t i = 0; i < size; ++i)
        visit(i, global_indices[i]);
    }
    /** The same for the entries of some owned cells. */
    template <typename Visit>
    void for_each_on(const std::vector<unsigned int> &cells, const Visit &visit) const
    {
      for (const std::size_t cell : cells)
        for (std::size_t i = cell * width; i < (cell + 1) * width; ++i)
          visit(i, global_indices[i]);
    }

    /**
     * Throws an InputError if the mesh or its numbering has changed. Assembles anew if the time of
     * a coefficient has.
     */
    void bring_up_to_date(const dealii::DoFHandler<dim> &dof_handler) const;
    /** The same for a call that needs the numbers of these @p cells only. */
    void bring_up_to_date(const dealii::DoFHandler<dim> &dof_handler,
                          const std::vector<unsigned int> &cells) const;

    /** The kept matrices are then made anew at their next use. */
    void forget_matrices() const;

    const Communicator &communicator() const;

    Local multiply(Product which, Local u) const;
    Local boundary_vector(Time time) const;
    Local load_vector(const dealii::Function<dim> *function) const;
    Local residual(double time, Local u) const;
    Local rate(double time, const Local &u) const;
    /** For each unknown, what the faces with this id add to the integral of its equation. */
    std::vector<double> inflow(double time, Local u, unsigned int id) const;
    Local gradient(Time time, Local u, unsigned int direction) const;
    /** The same by evaluating the form, since a matrix would not pay for one product. */
    Local single_gradient(Time time, Local u, unsigned int direction) const;

    void add_couplings(dealii::DynamicSparsityPattern &pattern) const;
    /**
     * The owned rows of a M + b K, in parts; with @p state, K includes the Jacobian of the
     * nonlinear terms there.
     */
    void visit_rows(double mass_factor, double stiffness_factor, const RowSink &sink,
                    double time = 0, Local state = {}) const;

    /** Applies an approximate inverse of the matrix that visit_rows() gives. */
    std::function<Local(const Local &)> preconditioner(double mass_factor, double stiffness_factor,
                                                       double time = 0, Local state = {}) const;

    std::map<std::string, Error> errors(const Local &u, const dealii::Function<dim> &exact,
                                        const std::vector<std::string> &measures, Time time) const;
    void estimate_error(double time, Local u, dealii::Vector<float> &errors) const;

    const std::unique_ptr<const UserNumbering<dim>> numbering;
    const std::vector<dealii::types::global_dof_index> &global_indices;
    const std::size_t width, size; ///< Of a cell's part of a vector, and of the whole.
    /** The owned cells outside which boundary_vector() is zero. */
    std::vector<unsigned int> loaded_cells;

  private:
    void follow_coefficients() const;
    void set_time(Time time) const;
    void require_linear() const;
    /** The form whose residual is -M u. Null if M is the element's own. */
    const FormOperator *capacity_form() const;
    Local divided_by_capacity(const MeshState &state, const Local &load) const;
    /** Calls @p use with the terms of a M + b K, or of its like with the Jacobian, and with the
     * factor of the element's own mass matrix. */
    template <typename Use>
    void with_terms(double mass_factor, double factor, double time, Local state,
                    const Use &use) const;

    const MeshProblem<dim> problem;
    std::vector<std::string> unknowns;
    std::unique_ptr<const FormOperator> main, rest; ///< See ProblemForms.
    bool is_linear = false;         ///< Whether the main form has a constant matrix.
    bool has_boundary_load = false; ///< Whether it is b - K u, with a b from the sides alone.
    bool has_identity_mass = false;
    struct KeptMatrices;
    const std::unique_ptr<KeptMatrices> kept;
    mutable std::vector<double> times_of_coefficients; ///< At which those hold.
  };

  /** The measures that need no tensor-product mesh. */
  inline const std::vector<std::string> measures_of_any_mesh = {"l2", "cell_average",
                                                                "domain_average"};
} // namespace SuperLDG::internal
