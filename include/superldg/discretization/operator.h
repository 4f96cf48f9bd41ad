#pragma once

#include <superldg/discretization/assembler.h>

#include <unordered_map>

namespace SuperLDG::internal
{
  /** Stores each distinct block once. Number 0 is the empty block. */
  template <typename Number>
  class BlockPool
  {
  public:
    unsigned int insert(const Matrix<Number> &block);
    const Matrix<Number> &operator[](const unsigned int number) const { return blocks[number]; }

  private:
    std::deque<Matrix<Number>> blocks = std::deque<Matrix<Number>>(1);
    std::unordered_multimap<std::size_t, unsigned int> by_hash;
  };

  /** The matrix A = sum over d of (D_d G_d + C_d), with q eliminated and no boundary values. */
  template <typename Number>
  struct SystemMatrix
  {
    BlockPool<Number> pool;

    /** The numbers of the blocks, for each direction and owned cell. */
    std::array<std::vector<std::array<unsigned int, n_slots>>, 3> rows;

    /** Call visit(column cell, i, j, value) for the nonzero entries in the rows of a cell. */
    void for_each_entry(
      const Grid &grid, std::size_t cell,
      const std::function<void(std::size_t, std::size_t, std::size_t, double)> &visit) const;
  };

  /**
   * The assembled LDG operator. Its data are one virtual cell for each boundary face, followed, if
   * there is a source, by the source's coefficients. Empty data are zero.
   */
  template <typename Number>
  class LDGOperator
  {
  public:
    /** The space must outlive the operator. */
    LDGOperator(const Space<Number> &space, const Problem &problem);

    /** q_d = G_d u. Collective. */
    std::vector<Number> gradient(unsigned int d, const std::vector<Number> &u,
                                 const std::vector<Number> &data) const;

    /**
     * The rate u', computed through q. The round-off of this flux form is that of u; the product
     * with the SystemMatrix would magnify it by 1/h^2. Collective.
     */
    void apply(const std::vector<Number> &u, const std::vector<Number> &data,
               std::vector<Number> &rate) const;

    /** Add what the data contribute to one term. */
    void add_data_term(const unsigned int d, const Term term, const std::vector<Number> &data,
                       std::vector<Number> &result) const
    {
      const std::vector<Number> none;
      add_term(d, term, {{&none, &none, &data}}, result);
    }

    SystemMatrix<Number> system_matrix() const;

    const Space<Number> &space;

  private:
    enum Origin : unsigned int
    {
      from_owned,
      from_ghost,
      from_data
    };

    /** One block that acts on a number of consecutive cells, in one call of the kernel. */
    struct Run
    {
      unsigned int block;
      Origin origin;
      std::size_t first_row;
      std::size_t first_column;
      std::size_t n_cells;
    };

    std::vector<Run> find_runs(unsigned int d, Term term) const;
    void add_term(unsigned int d, Term term,
                  const std::array<const std::vector<Number> *, 3> &origins,
                  std::vector<Number> &result) const;

    bool has_diffusion;
    BlockPool<Number> pool;
    std::array<std::vector<std::array<std::array<unsigned int, n_slots>, n_terms>>, 3> rows;
    std::array<std::array<std::vector<Run>, n_terms>, 3> runs;
  };
} // namespace SuperLDG::internal
