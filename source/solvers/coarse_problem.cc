#include <superldg/base/compatibility.h>
#include <superldg/base/features.h>
#include <superldg/solvers/block_lu.h>
#include <superldg/solvers/coarse_problem.h>

#include <deal.II/lac/la_parallel_vector.h>
#ifdef SUPERLDG_HAS_TRILINOS
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/lac/trilinos_vector.h>
#endif

#include <boost/serialization/vector.hpp>

#include <numeric>

namespace SuperLDG::internal
{
  struct CoarseSpace::Layout
  {
    std::uint64_t global_of(const unsigned int local) const
    {
      return partitioner->local_to_global(local);
    }

    /** Sums the shares, lets @p solve work on the owned entries, and hands those out again. */
    void with_owned_entries(std::vector<double> &local,
                            const std::function<void(double *)> &solve) const
    {
      if (!is_shared)
        return solve(local.data());
      dealii::LinearAlgebra::distributed::Vector<double> vector(partitioner);
      std::copy(local.begin(), local.end(), vector.begin());
      vector.compress(dealii::VectorOperation::add);
      solve(vector.begin());
      vector.update_ghost_values();
      std::copy_n(vector.begin(), local.size(), local.begin());
    }

    bool is_shared;
    std::vector<double> first_rows; ///< Of each process.
    std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
  };

  CoarseSpace::CoarseSpace(const std::uint64_t first_owned, const std::uint64_t n_owned,
                           const std::vector<std::uint64_t> &of_cells,
                           const unsigned int n_unknowns, const Communicator &communicator)
    : n_unknowns(n_unknowns)
    , communicator(communicator)
  {
    Layout own{communicator.size() > 1, std::vector<double>(communicator.size() + 1), nullptr};
    own.first_rows[communicator.rank() + 1] = static_cast<double>(n_owned * n_unknowns);
    communicator.sum(own.first_rows);
    std::partial_sum(own.first_rows.begin(), own.first_rows.end(), own.first_rows.begin());
    const auto n_global = static_cast<std::uint64_t>(own.first_rows.back());

    dealii::IndexSet owned(n_global), ghosts(n_global);
    owned.add_range(first_owned * n_unknowns, (first_owned + n_owned) * n_unknowns);
    std::set<std::uint64_t> foreign;
    for (const std::uint64_t vertex : of_cells)
      if (vertex - first_owned >= n_owned)
        foreign.insert(vertex);
    for (const std::uint64_t vertex : foreign)
      ghosts.add_range(vertex * n_unknowns, (vertex + 1) * n_unknowns);
    using dealii::Utilities::MPI::Partitioner;
    own.partitioner =
      own.is_shared ? std::make_shared<Partitioner>(owned, ghosts,
                                                    std::any_cast<MPI_Comm>(communicator.handle()))
                    : std::make_shared<Partitioner>(n_global);
    for (const std::uint64_t vertex : of_cells)
      vertices.push_back(own.partitioner->global_to_local(vertex * n_unknowns) / n_unknowns);
    layout = std::make_shared<const Layout>(std::move(own));
  }

  std::size_t CoarseSpace::size() const
  {
    return layout->partitioner->locally_owned_size() + layout->partitioner->n_ghost_indices();
  }

  void CoarseSpace::add(Rows &rows, const unsigned int row, const unsigned int column,
                        const double value)
  {
    constexpr std::size_t usual_length = 24;
    auto &entries = rows[row];
    entries.reserve(usual_length);
    const auto entry = std::find_if(entries.begin(), entries.end(),
                                    [=](const auto &old) { return old.first == column; });
    (entry == entries.end() ? entries.emplace_back(column, 0) : *entry).second += value;
  }

  auto CoarseSpace::solver_for(Rows rows, const bool may_be_direct) const -> Solver
  {
    constexpr double round_off = 1e-13, largest_direct_size = 1500;
    // Continuous functions have no jumps, so most terms across faces cancel.
    for (auto &row : rows)
    {
      double largest = 0;
      for (const auto &[column, value] : row)
        largest = std::max(largest, std::abs(value));
      row.erase(std::remove_if(
                  row.begin(), row.end(),
                  [=](const auto &entry) { return std::abs(entry.second) < round_off * largest; }),
                row.end());
    }
    const bool is_direct =
      !has_trilinos() || (may_be_direct && layout->first_rows.back() <= largest_direct_size);
    return is_direct ? direct_solver_for(rows) : multigrid_for(rows);
  }

  auto CoarseSpace::direct_solver_for(const Rows &rows) const -> Solver
  {
    // The problem may be singular where the fine one is not, or only through a constant.
    constexpr double regularization = 1e-10;
    BlockEntries entries;
    for (unsigned int row = 0; row < rows.size(); ++row)
      for (const auto &[column, value] : rows[row])
        entries.add(layout->global_of(row), layout->global_of(column), by_columns(&value, 1, 1),
                    {row == column ? 1 + regularization : 1, 0});
    const auto factors =
      std::make_shared<const BlockLU>(std::move(entries), layout->first_rows.back(),
                                      layout->first_rows[communicator.rank()], communicator);
    return [this, factors](std::vector<double> &local) {
      layout->with_owned_entries(local, [&](double *owned) {
        factors->solve(owned, nullptr, layout->partitioner->locally_owned_size());
      });
    };
  }

#ifdef SUPERLDG_HAS_TRILINOS
  // Only calls that the wrappers of Epetra and of Tpetra both have.
  auto CoarseSpace::multigrid_for(const Rows &rows) const -> Solver
  {
    using Index = dealii::types::global_dof_index;
    require_mpi(); // Trilinos needs it on one process too
    const MPI_Comm processes =
      layout->is_shared ? std::any_cast<MPI_Comm>(communicator.handle()) : MPI_COMM_SELF;
    const dealii::IndexSet &owned = layout->partitioner->locally_owned_range();
    const auto first = static_cast<Index>(layout->first_rows[communicator.rank()]);

    // Aggregation would mix the unknowns, so each has a multigrid of its own.
    std::vector<std::vector<std::pair<Index, double>>> own_rows(owned.n_elements());
    std::map<unsigned int, std::vector<double>> of_others; // the row, the column and the value
    for (unsigned int row = 0; row < rows.size(); ++row)
      for (const auto &[column, value] : rows[row])
      {
        if (row % n_unknowns != column % n_unknowns)
          continue;
        if (row < own_rows.size())
        {
          own_rows[row].emplace_back(layout->global_of(column), value);
          continue;
        }
        const auto global = static_cast<double>(layout->global_of(row));
        const auto after =
          std::upper_bound(layout->first_rows.begin(), layout->first_rows.end(), global);
        std::vector<double> &message = of_others[after - layout->first_rows.begin() - 1];
        message.insert(message.end(),
                       {global, static_cast<double>(layout->global_of(column)), value});
      }
    if (layout->is_shared)
      for (const auto &[rank, message] : dealii::Utilities::MPI::some_to_some(processes, of_others))
        for (std::size_t i = 0; i < message.size(); i += 3)
          own_rows[static_cast<Index>(message[i]) - first].emplace_back(
            static_cast<Index>(message[i + 1]), message[i + 2]);

    struct Hierarchy
    {
      dealii::TrilinosWrappers::SparseMatrix matrix;
      dealii::TrilinosWrappers::PreconditionAMG multigrid;
      dealii::TrilinosWrappers::MPI::Vector right_side, solution;
      std::vector<Index> owned_rows;
    };
    const auto levels = std::make_shared<Hierarchy>();
    std::vector<Index> columns, lengths;
    std::vector<double> values;
    const auto for_each_row = [&](const auto &visit) {
      for (Index row = 0; row < own_rows.size(); ++row)
      {
        std::sort(own_rows[row].begin(), own_rows[row].end());
        columns.clear();
        values.clear();
        for (const auto &[column, value] : own_rows[row])
        {
          if (columns.empty() || columns.back() != column)
          {
            columns.push_back(column);
            values.push_back(0);
          }
          values.back() += value;
        }
        visit(first + row);
      }
    };
    for_each_row([&](Index /*row*/) { lengths.push_back(columns.size()); });
    // Without rows the length must be zero, or deal.II finds the pattern too large.
    const Index longest = lengths.empty() ? 0 : *std::max_element(lengths.begin(), lengths.end());
    dealii::TrilinosWrappers::SparsityPattern pattern(owned, processes, longest);
    for_each_row([&](const Index row) {
      pattern.add_entries(row, columns.data(), columns.data() + columns.size());
    });
    pattern.compress();
    levels->matrix.reinit(pattern);
    for_each_row([&](const Index row) { levels->matrix.add(row, columns, values); });
    levels->matrix.compress(dealii::VectorOperation::add);

    dealii::TrilinosWrappers::PreconditionAMG::AdditionalData settings;
    settings.aggregation_threshold = 0.02; // as deal.II's tutorials take for the Laplacian
    settings.smoother_type = symmetric_gauss_seidel;
    settings.smoother_sweeps = 1;
    levels->multigrid.initialize(levels->matrix, settings);
    levels->right_side.reinit(owned, processes);
    levels->solution.reinit(owned, processes);
    for (const Index row : owned)
      levels->owned_rows.push_back(row);
    return [this, levels](std::vector<double> &local) {
      layout->with_owned_entries(local, [&](double *entries) {
        const std::vector<Index> &numbers = levels->owned_rows;
        levels->right_side.set(numbers.size(), numbers.data(), entries);
        levels->right_side.compress(dealii::VectorOperation::insert);
        levels->multigrid.vmult(levels->solution, levels->right_side);
        for (std::size_t i = 0; i < numbers.size(); ++i)
          entries[i] = std::as_const(levels->solution)(numbers[i]);
      });
    };
  }
#else
  auto CoarseSpace::multigrid_for(const Rows &rows) const -> Solver
  {
    return direct_solver_for(rows);
  }
#endif
} // namespace SuperLDG::internal
