#pragma once

#include <superldg/base/communicator.h>

#include <cstdint>

namespace SuperLDG::internal
{
  /**
   * The coarse level of a two-level method, with unknowns at the vertices. Each process adds what
   * its cells give, also to vertices that others own. A local vector has the owned vertices and
   * then those others, each with all its unknowns. All members are collective.
   */
  class CoarseSpace
  {
  public:
    /** For each local row, the columns and values that are not zero. */
    using Rows = std::vector<std::vector<std::pair<unsigned int, double>>>;
    /** Replaces the local shares of a right side by an approximate solution. */
    using Solver = std::function<void(std::vector<double> &)>;

    /** @p of_cells has the global numbers of the vertices that the local cells use. */
    CoarseSpace(std::uint64_t first_owned, std::uint64_t n_owned,
                const std::vector<std::uint64_t> &of_cells, unsigned int n_unknowns,
                const Communicator &communicator);

    std::size_t size() const;
    /** Add to an entry of rows that have the size() of this space. */
    static void add(Rows &rows, unsigned int row, unsigned int column, double value);

    /**
     * One cycle of Trilinos's algebraic multigrid; or, if @p may_be_direct, elimination where the
     * problem is small or Trilinos is missing. It refers to this object.
     */
    Solver solver_for(Rows rows, bool may_be_direct) const;

    /** The local numbers of the vertices that were given. */
    std::vector<unsigned int> vertices;

  private:
    struct Layout;
    Solver direct_solver_for(const Rows &rows) const;
    Solver multigrid_for(const Rows &rows) const;

    const unsigned int n_unknowns;
    const Communicator &communicator;
    std::shared_ptr<const Layout> layout;
  };
} // namespace SuperLDG::internal
