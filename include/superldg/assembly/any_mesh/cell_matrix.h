#pragma once

#include <superldg/assembly/any_mesh/form_operator.h>

namespace SuperLDG::internal
{
  /** For each local cell, ascending, the local cells that this process's patches couple it to. */
  std::vector<std::vector<unsigned int>> couplings_of(const MeshSpace &space, double flux_weight);

  /**
   * A matrix of dense blocks between the local cells. It holds what the owned cells add, so the
   * whole matrix is the sum over the processes.
   */
  class CellMatrix
  {
  public:
    /** An operator's Jacobian at a state, with its factor. */
    struct Term
    {
      const FormOperator &form;
      const MeshState &state;
      double factor;
    };
    /** Receives a row of cells as soon as it is complete. */
    using RowSink = std::function<void(const CellMatrix &, unsigned int cell)>;

    /**
     * The sum of the terms and of @p mass_factor M. With a @p sink, no row is kept once that has
     * seen it, so little memory is needed.
     */
    CellMatrix(const std::vector<Term> &terms, double mass_factor, const RowSink &sink = nullptr);

    /** Its blocks stand side by side, in the order of the columns. */
    BlockView row(const std::size_t cell) const
    {
      return by_columns(blocks[cell].data(), width, columns[cell].size() * width);
    }
    BlockView block(const std::size_t cell, const std::size_t place) const
    {
      return row(cell).columns_from(place * width, width);
    }
    std::size_t place_of(std::size_t cell, unsigned int column) const;

    /** Receives row i of a cell, with the places of its entries in row(). */
    using EntrySink = std::function<void(std::size_t i, const std::vector<unsigned int> &places,
                                         const std::vector<double> &values)>;
    /** The entries of a cell that are more than round-off, in the given @p order of places. */
    void visit_entries(unsigned int cell, const std::vector<unsigned int> &order,
                       const EntrySink &sink) const;

    /**
     * Rows lie apart in memory, so a sweep asks for the one that is `lookahead` cells on. A cell
     * beyond the last is ignored.
     */
    void prefetch(std::size_t cell) const;
    static constexpr std::size_t lookahead = 4;

    /** y += factor A x for the places [first, end) of one row, where @p y is that cell's part. */
    void add_row_image(double factor, std::size_t cell, std::size_t first, std::size_t end,
                       const double *x, double *y) const;
    /** y += factor A x, for vectors of the owned cells. Collective. */
    void add_image(double factor, const double *x, double *y) const;

    const std::shared_ptr<const MeshSpace> space;
    const std::size_t width; ///< Of a block.
    const std::vector<std::vector<unsigned int>> columns;

  private:
    void add(double factor, const JacobianBlock &block);
    void add_mass(double factor, unsigned int cell);

    std::vector<std::vector<double>> blocks;
    mutable std::vector<double> local_x, local_y, gathered;
  };
} // namespace SuperLDG::internal
