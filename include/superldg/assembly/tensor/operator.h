#pragma once

#include <superldg/assembly/tensor/assembler.h>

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

  /**
   * The assembled blocks of some terms. A vector holds the unknowns one after the other. The
   * data hold, for each unknown, one virtual cell for each boundary face, followed, if there is
   * a source, by the coefficients of its components. Empty data are zero.
   */
  template <typename Number>
  class LDGOperator
  {
  public:
    /** Adds further terms to the coefficients of one field, or of one unknown's rate. */
    using Addition =
      std::function<void(unsigned int target, const FieldValues<Number> &, Number *)>;

    /**
     * The space must outlive the operator. Without @p n_data, each unknown has one boundary value.
     * Collective.
     */
    LDGOperator(const Assembler<Number> &assembler, unsigned int n_fields, unsigned int n_data = 0);

    /**
     * The auxiliary fields, one after the other. The result refers to all arguments. What @p u
     * holds beyond the unknowns are the first of them. Collective.
     */
    FieldValues<Number> find_fields(const std::vector<Number> &u, const std::vector<Number> &data,
                                    std::vector<Number> &auxiliary,
                                    const Addition &addition = nullptr) const;

    /**
     * The rate u', computed field by field. The round-off of this flux form is that of u; the
     * product with the SystemMatrix would magnify it by 1/h^2. Collective.
     */
    void apply(const std::vector<Number> &u, const std::vector<Number> &data,
               std::vector<Number> &rate, const Addition &addition = nullptr) const;

    /** Add what one coupling gives for the coefficients of its source. Collective. */
    void add_coupling(std::size_t coupling, const Number *source, Number *result) const;

    std::size_t size() const { return n_unknowns * space.grid->n_owned_dofs(); }

    const Space<Number> &space;
    const unsigned int n_unknowns, n_fields, n_data;
    const std::vector<Coupling> couplings;
    const bool is_separable;
    BlockPool<Number> pool;
    /** The numbers of the blocks, for each coupling and cell. */
    std::vector<std::vector<std::array<unsigned int, n_slots>>> rows;

  private:
    /** One block that acts on a number of consecutive cells, in one call of the kernel. */
    struct Run
    {
      unsigned int block;
      bool from_ghost;
      std::size_t first_row;
      std::size_t first_column;
      std::size_t n_cells;
    };

    std::vector<Run> find_runs(std::size_t coupling) const;
    void add_terms(unsigned int target, const FieldValues<Number> &values, Number *result,
                   const Addition &addition) const;

    std::vector<std::vector<Run>> runs;
    std::vector<bool> needs_ghosts;
  };
} // namespace SuperLDG::internal
