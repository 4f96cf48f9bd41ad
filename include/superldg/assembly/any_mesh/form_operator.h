#pragma once

#include <superldg/assembly/any_mesh/mesh_space.h>

namespace SuperLDG::internal
{
  class CellBatch;

  /** Where a form is evaluated. */
  struct MeshState
  {
    double time = 0;
    std::vector<double> u;            ///< On the local cells, with the ghosts up to date.
    std::vector<double> rate = {};    ///< On the owned cells. Empty for zero.
    std::vector<double> scalars = {}; ///< By slot.
  };

  /** The block of equation `row` on one local cell, and of unknown `column` on another. */
  struct JacobianBlock
  {
    unsigned int row_cell, row, column_cell, column;
    BlockView values;
  };

  /**
   * The back end for any mesh: the residual of a MeshForm, and its derivatives. It knows no
   * physics. No member is collective, and none is for several threads at once.
   */
  class FormOperator
  {
  public:
    using BlockSink = std::function<void(const JacobianBlock &)>;
    /** Which matrix of the scheme is wanted. */
    enum class Part
    {
      whole,
      by_rates, ///< The derivative by u_t.
      /**
       * The derivative through q by u^ on the boundary. `column_cell` is then the number of a half
       * face, and the columns are its points.
       */
      by_traces,
      gradient,  ///< M G_d, for the first unknown and one direction.
      divergence ///< The derivative by q_d, likewise.
    };

    FormOperator(std::shared_ptr<const MeshSpace> space, MeshForm form);
    ~FormOperator();

    /** The entries of a vector for each cell. */
    std::size_t width() const { return form.n_unknowns() * space->basis.size; }
    /** With the ghosts of the owned entries @p u, which are zero if it is empty. Collective. */
    MeshState state_of(double time, std::vector<double> u) const;
    MeshState zero_state(double time) const;
    /** The owned entries of a local vector, with those of their ghosts added. Collective. */
    std::vector<double> sum_on_owners(std::vector<double> local) const;

    /** On the owned cells. Collective. */
    std::vector<double> residual(const MeshState &state) const;

    /** Each q_d on the owned cells, laid out like u. */
    std::array<std::vector<double>, 3> gradient(const MeshState &state) const;
    /** Overwrite @p q on these cells with q_d. */
    void set_gradient(const MeshState &state, const std::vector<unsigned int> &cells,
                      unsigned int direction, std::vector<double> &q) const;
    /** The same with the part of q_d that u^ - u on the boundary gives. */
    void set_lift_of_sides(const MeshState &state, const std::vector<unsigned int> &cells,
                           unsigned int direction, std::vector<double> &q) const;

    /** What these cells add to a matrix. */
    void visit_blocks(const MeshState &state, const std::vector<unsigned int> &cells,
                      const BlockSink &sink, Part part = Part::whole,
                      unsigned int direction = 0) const;

    /** Throws an InputError if a requirement of the form is violated, or a term is not finite. */
    void check(const MeshState &state) const;

    /**
     * Over this process's faces with that id, or with any. The integrand sees u^ and q^. With a @p
     * tolerance, it takes AdaptedValues. Returns the integral, and the error that those leave.
     */
    std::pair<double, double>
    integrate_over_side(const MeshState &state, const Expression &integrand,
                        std::optional<unsigned int> id,
                        std::optional<double> tolerance = std::nullopt) const;

    /** The integral over each half face of the square of the jump; on the boundary, of u^ - u. */
    void visit_jumps(const MeshState &state,
                     const std::function<void(const HalfFace &, unsigned int unknown,
                                              double square)> &visit) const;

    const std::shared_ptr<const MeshSpace> space;
    const MeshForm form;
    std::vector<unsigned int> owned_cells, boundary_cells;
    mutable std::vector<double> scalars; ///< Those that its states get.

  private:
    std::unique_ptr<CellBatch> batch;
  };
} // namespace SuperLDG::internal
