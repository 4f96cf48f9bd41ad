#pragma once

#include "cell_batch.h"

namespace SuperLDG::internal
{
  /**
   * The derivative of what one cell adds to the residual. Its patch is the cell itself, and then
   * the neighbors that feed its gradient; those get rows too, from -(s, G v).
   */
  class PatchJacobian
  {
  public:
    explicit PatchJacobian(CellBatch &batch);

    /** The derivatives of the form's expressions, at the points of the whole batch. */
    void evaluate_slopes();
    void visit(unsigned int place, FormOperator::Part part, unsigned int direction,
               const FormOperator::BlockSink &sink);

  private:
    /**
     * The derivative of a cell's n coefficients or moments, by unknown. Its columns are `columns`.
     * An empty block is zero.
     */
    using Derivative = std::vector<Block>;

    /** A half face of the cell, with its first point in the batch's list of such faces. */
    struct OwnFace
    {
      const HalfFace *face;
      std::size_t first_point;
      int place_in_patch; ///< Of the neighbor; -1 if it is not in it.
    };

    /** The cells of the patch with their shape functions, or a boundary face with its points. */
    struct Columns
    {
      std::size_t size() const { return owners.size() * width; }

      std::vector<unsigned int> owners;
      std::size_t width = 0;
      bool are_coefficients = true;
    };

    struct Slopes
    {
      const std::vector<PointFunction::Partial> *partials = nullptr;
      const Samples<double> *values = nullptr;
    };

    Slopes slopes_of(PointFunction &function, const PointFunction::Loader &load) const;
    void find_patch(unsigned int place);
    void find_physical_slopes(unsigned int place);
    /** The integrals over a face of weights[q] times the product of two shape functions. */
    const Block &face_block(const HalfFace &face, const double *factors, int normal,
                            bool of_neighbor, bool tests_neighbor = false);
    const Block &cell_block(unsigned int place, const PointFunction::Partial &partial);
    void find_gradient(unsigned int place);
    void add_lifts_of_sides();
    /** target += block times the derivative of the input. */
    void add_chain(const Block &block, const Variable &by, Derivative &target) const;
    void add_cell_terms(unsigned int place);
    /** Those that an interface gives to the rows of the neighbor. */
    void visit_outer_terms(const FormOperator::BlockSink &sink);

    void add_face_terms(const FormOperator::BlockSink &sink);
    void apply_inverse_mass(Block &moments);
    void clear_derivatives();
    /** From those of the gradient. */
    void visit_rows(unsigned int place, const FormOperator::BlockSink &sink);
    void visit_traces(unsigned int place, const FormOperator::BlockSink &sink);
    void visit_single_form(unsigned int place, FormOperator::Part part, unsigned int direction,
                           const FormOperator::BlockSink &sink);
    void make_room(Block &block) const;

    CellBatch &batch;
    const MeshSpace &space;
    const std::size_t dim, m, n;
    Slopes of_cell, of_faces;
    std::map<unsigned int, Slopes> of_lifts, of_sides, of_neighbors;
    /** How many faces of each kind the cells before have had. */
    std::map<unsigned int, std::size_t> faces_passed;

    std::vector<unsigned int> patch;
    std::vector<OwnFace> own_faces;
    Columns columns;
    std::array<Block, 3> physical_slopes;
    std::array<Block, 3> lifted; ///< M G_d, with the trace u on the boundary.
    std::vector<Derivative> gradient, flux, rows;
    std::vector<std::pair<std::array<unsigned int, 3>, Block>> known_cell_blocks;
    std::size_t n_known_cell_blocks = 0;
    PackedBlock packed;
    Block block, product;
    std::vector<double> point_weights;
  };
} // namespace SuperLDG::internal
