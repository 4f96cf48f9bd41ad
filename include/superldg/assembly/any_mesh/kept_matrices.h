#pragma once

// The linear parts of a form, kept as sparse matrices for many products. Each refers to its
// operator. No member is collective, so results have rows of ghosts where a cell reaches them.

#include <superldg/assembly/any_mesh/form_operator.h>
#include <superldg/assembly/any_mesh/sparse_rows.h>

namespace SuperLDG::internal
{
  /** This process's share of K, the negative Jacobian of a fixed form. */
  SparseRows stiffness_of(const FormOperator &form);

  /**
   * The residual at u = 0, of a fixed form whose data are all on the sides. It is linear in the
   * values that u^ and the side term have there, so only those are evaluated.
   */
  class BoundaryLoad
  {
  public:
    static bool suits(const MeshForm &form);

    explicit BoundaryLoad(const FormOperator &form);
    ~BoundaryLoad();

    void add_to(double time, std::vector<double> &result);

    /** The owned cells to which this process or another may add something. */
    static std::vector<unsigned int> cells_in_reach(const FormOperator &form);

  private:
    struct Side;

    std::unique_ptr<CellBatch> batch;
    std::vector<Side> sides;
  };

  /**
   * q_d = G u + the lift of u^ - u on the boundary, where G depends on the mesh alone. It is kept
   * for the cells on which it is sparse; on the others, evaluating the form is faster.
   */
  class KeptGradient
  {
  public:
    KeptGradient(const FormOperator &form, unsigned int direction);

    /** On the owned cells. */
    std::vector<double> of(const MeshState &state) const;

  private:
    /** @p moments holds M G for one cell, by the cells of its @p patch. */
    void keep_if_sparse(const std::vector<unsigned int> &patch, const Block &moments);

    const FormOperator &form;
    const unsigned int direction;
    SparseRows matrix; ///< For the first unknown; the others are shifted.
    std::vector<unsigned int> evaluated_cells, kept_boundary_cells;
  };
} // namespace SuperLDG::internal
