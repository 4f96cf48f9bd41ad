#include <superldg/base/interruption.h>
#include <superldg/solvers/block_lu.h>

#include <Eigen/OrderingMethods>
#include <Eigen/Sparse>

#include <cstring>

namespace SuperLDG::internal
{
  namespace
  {
    /** The lists of all processes, one after the other. */
    template <typename Entry>
    void gather_all(std::vector<Entry> &list, const Communicator &communicator)
    {
      if (communicator.size() == 1)
        return;
      const std::vector<std::string> messages = communicator.all_gather(
        {reinterpret_cast<const char *>(list.data()), list.size() * sizeof(Entry)});
      list.clear();
      for (const std::string &message : messages)
      {
        const std::size_t first = list.size();
        list.resize(first + message.size() / sizeof(Entry));
        std::memcpy(list.data() + first, message.data(), message.size());
      }
    }

    /**
     * Part a of one factor times part b of the other adds to part a + b, modulo 2, with this sign.
     */
    double sign_of_parts(const unsigned int a, const unsigned int b)
    {
      return a == 1 && b == 1 ? -1 : 1;
    }
  } // namespace

  void BlockEntries::add(const std::uint64_t row, const std::uint64_t column,
                         const BlockView &block, const Complex<double> &factor)
  {
    places.push_back({{row, column}});
    for (unsigned int part = 0; part < (is_complex ? 2 : 1); ++part)
      for (std::size_t j = 0; j < block_size; ++j)
        for (std::size_t i = 0; i < block_size; ++i)
          values.push_back((part == 0 ? factor.re : factor.im) * block(i, j));
  }

  EliminationPlan::EliminationPlan(const std::vector<std::array<std::uint64_t, 2>> &places,
                                   const std::size_t n_rows)
    : position(n_rows)
    , later(n_rows)
  {
    std::vector<Eigen::Triplet<double>> pattern;
    pattern.reserve(places.size() + n_rows);
    for (const auto &[row, column] : places)
      pattern.emplace_back(row, column, 1);
    for (std::size_t row = 0; row < n_rows; ++row)
      pattern.emplace_back(row, row, 1);
    const auto size = static_cast<Eigen::Index>(n_rows);
    Eigen::SparseMatrix<double> graph(size, size);
    graph.setFromTriplets(pattern.begin(), pattern.end());
    Eigen::PermutationMatrix<Eigen::Dynamic> order;
    Eigen::AMDOrdering<int>()(graph, order);
    for (Eigen::Index k = 0; k < size; ++k)
      position[order.indices()[k]] = k;

    for (const auto &[row, column] : places)
      if (row != column)
        later[std::min(position[row], position[column])].push_back(
          std::max(position[row], position[column]));
    // What a pivot couples, the first of those inherits.
    for (std::vector<unsigned int> &list : later)
    {
      std::sort(list.begin(), list.end());
      list = std::vector<unsigned int>(list.begin(), std::unique(list.begin(), list.end()));
      if (!list.empty())
        later[list[0]].insert(later[list[0]].end(), list.begin() + 1, list.end());
      n_blocks += 1 + 2 * static_cast<double>(list.size());
      n_products += std::pow(1 + static_cast<double>(list.size()), 2);
    }
  }

  BlockLU::BlockLU(BlockEntries entries, const std::size_t n_rows, const std::size_t first_owned,
                   const Communicator &communicator)
    : communicator(communicator)
    , n(entries.block_size)
    , first_owned(first_owned)
    , n_parts(entries.is_complex ? 2 : 1)
    , crosses(n_rows)
  {
    gather_all(entries.places, communicator);
    gather_all(entries.values, communicator);
    plan = std::make_unique<const EliminationPlan>(entries.places, n_rows);
    place(entries);
    entries = {};
    for (unsigned int k = 0; k < n_rows; ++k)
      eliminate(k);
  }

  void BlockLU::place(const BlockEntries &entries)
  {
    for (std::size_t k = 0; k < crosses.size(); ++k)
      for (unsigned int part = 0; part < n_parts; ++part)
      {
        crosses[k].pivot[part].set_to_zero(n, n);
        crosses[k].below[part].set_to_zero(plan->later[k].size() * n, n);
        crosses[k].beside[part].set_to_zero(n, plan->later[k].size() * n);
      }
    const double *next = entries.values.data();
    for (const auto &[row, column] : entries.places)
      for (unsigned int part = 0; part < n_parts; ++part, next += n * n)
        add_at(plan->position[row], plan->position[column], part, 1, by_columns(next, n, n));
  }

  void BlockLU::add_at(const unsigned int i, const unsigned int j, const unsigned int part,
                       const double factor, const BlockView &block)
  {
    const std::vector<unsigned int> &later = plan->later[std::min(i, j)];
    const std::size_t place =
      std::lower_bound(later.begin(), later.end(), std::max(i, j)) - later.begin();
    Cross &cross = crosses[std::min(i, j)];
    // The blocks below the pivot stand on top of each other, and those beside it in a row.
    auto &off_diagonal = i > j ? cross.below : cross.beside;
    Block &target = (i == j ? cross.pivot : off_diagonal)[part];
    const std::size_t first_row = i > j ? place * n : 0;
    const std::size_t first_column = i < j ? place * n : 0;
    double *entries = target.column(first_column) + first_row;
    for (std::size_t column = 0; column < n; ++column, entries += target.rows)
    {
      const double *const source = block.data + column * block.column_stride;
      for (std::size_t row = 0; row < n; ++row)
        entries[row] += factor * source[row];
    }
  }

  void BlockLU::eliminate(const unsigned int k)
  {
    allow_interruption();
    Cross &cross = crosses[k];
    if (n_parts == 1)
      invert(cross.pivot[0].column(0), n);
    else
      invert(cross.pivot[0].column(0), cross.pivot[1].column(0), n);
    const std::vector<unsigned int> &later = plan->later[k];
    const std::size_t size = later.size() * n;
    if (later.empty())
      return;

    // The row is divided by the pivot, and the column is kept.
    Parts scaled;
    std::array<PackedBlock, 2> below;
    for (unsigned int part = 0; part < n_parts; ++part)
    {
      scaled[part].set_to_zero(n, size);
      below[part].assign(cross.below[part].view());
    }
    for (unsigned int a = 0; a < n_parts; ++a)
      for (unsigned int b = 0; b < n_parts; ++b)
        add_product(sign_of_parts(a, b), cross.pivot[a].view(), cross.beside[b].view(),
                    scaled[(a + b) % 2].column(0), n);
    cross.beside = std::move(scaled);

    Parts update;
    for (std::size_t j = 0; j < later.size(); ++j)
    {
      for (unsigned int part = 0; part < n_parts; ++part)
        update[part].set_to_zero(size, n);
      for (unsigned int a = 0; a < n_parts; ++a)
        for (unsigned int b = 0; b < n_parts; ++b)
          below[a].multiply_add(sign_of_parts(a, b), cross.beside[b].view().columns_from(j * n, n),
                                update[(a + b) % 2].column(0), size);
      for (unsigned int part = 0; part < n_parts; ++part)
        for (std::size_t i = 0; i < later.size(); ++i)
          add_at(later[i], later[j], part, -1, update[part].view().rows_from(i * n, n));
    }
  }

  void BlockLU::solve(double *real_part, double *imaginary_part,
                      const std::size_t n_owned_rows) const
  {
    SUPERLDG_ASSERT(n_parts == 1 || n_owned_rows == 0 || imaginary_part != nullptr,
                    "a complex part is missing");
    const std::array<double *, 2> given = {{real_part, imaginary_part}};
    std::array<std::vector<double>, 2> x, own, others;
    for (unsigned int part = 0; part < n_parts; ++part)
    {
      x[part].resize(crosses.size() * n);
      for (std::size_t row = 0; row < n_owned_rows; ++row)
        std::copy_n(given[part] + row * n, n, &x[part][plan->position[first_owned + row] * n]);
      communicator.sum(x[part]);
    }
    const auto multiply = [&](const Parts &matrix, const std::array<const double *, 2> &v,
                              std::array<std::vector<double>, 2> &image) {
      for (unsigned int part = 0; part < n_parts; ++part)
        image[part].assign(matrix[0].rows, 0.);
      for (unsigned int a = 0; a < n_parts; ++a)
        for (unsigned int b = 0; b < n_parts; ++b)
          add_image(sign_of_parts(a, b), matrix[a].view(), v[b], image[(a + b) % 2].data());
    };

    for (std::size_t k = 0; k < crosses.size(); ++k)
    {
      multiply(crosses[k].pivot, {{&x[0][k * n], &x[n_parts - 1][k * n]}}, own);
      multiply(crosses[k].below, {{own[0].data(), own[1].data()}}, others);
      for (unsigned int part = 0; part < n_parts; ++part)
      {
        std::copy_n(own[part].data(), n, &x[part][k * n]);
        for (std::size_t place = 0; place < plan->later[k].size(); ++place)
          for (std::size_t i = 0; i < n; ++i)
            x[part][plan->later[k][place] * n + i] -= others[part][place * n + i];
      }
    }
    for (std::size_t k = crosses.size(); k-- > 0;)
    {
      for (unsigned int part = 0; part < n_parts; ++part)
      {
        others[part].clear();
        for (const unsigned int j : plan->later[k])
          others[part].insert(others[part].end(), &x[part][j * n], &x[part][j * n] + n);
      }
      multiply(crosses[k].beside, {{others[0].data(), others[1].data()}}, own);
      for (unsigned int part = 0; part < n_parts; ++part)
        for (std::size_t i = 0; i < n; ++i)
          x[part][k * n + i] -= own[part][i];
    }
    for (unsigned int part = 0; part < n_parts; ++part)
      for (std::size_t row = 0; row < n_owned_rows; ++row)
        std::copy_n(&x[part][plan->position[first_owned + row] * n], n, given[part] + row * n);
  }
} // namespace SuperLDG::internal
