#include <superldg/base/ranges.h>
#include <superldg/space/mesh_design.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The slope of the wanted width along the line. Neighbors differ by its exponential. */
    constexpr double grading = 1;

    /** For each cell, the width that it should have, and then the same for each node. */
    template <typename Number>
    std::array<std::vector<double>, 2>
    wanted_widths(const Space<Number> &space, const std::vector<double> &errors,
                  const double target, const MeshLimits<Number> &limits)
    {
      constexpr double greatest_change = 4;
      const std::vector<Interval<Number>> &cells = space.axes[0];
      const std::size_t n = cells.size();
      std::vector<double> in_cells, at_nodes(n + 1, HUGE_VAL);
      for (std::size_t i = 0; i < n; ++i)
      {
        const double change = std::pow(target / (errors[i] + almost_zero), 1. / space.grid->degree);
        in_cells.push_back(std::clamp(to_double(cells[i].width) *
                                        std::clamp(change, 1 / greatest_change, greatest_change),
                                      limits.least_width, limits.greatest_width));
        for (const std::size_t node : {i, i + 1})
          at_nodes[node] = std::min(at_nodes[node], in_cells[i]);
      }
      for (unsigned int pass = 0; pass < (space.periodic[0] ? 2U : 1U); ++pass)
      {
        if (pass > 0)
          at_nodes[0] = at_nodes[n] = std::min(at_nodes[0], at_nodes[n]);
        for (std::size_t i = 0; i < n; ++i)
          at_nodes[i + 1] =
            std::min(at_nodes[i + 1], at_nodes[i] + grading * to_double(cells[i].width));
        for (std::size_t i = n; i-- > 0;)
          at_nodes[i] =
            std::min(at_nodes[i], at_nodes[i + 1] + grading * to_double(cells[i].width));
      }
      return {{in_cells, at_nodes}};
    }

    /** Ascending places, each with the number of wanted cells that lie before it. */
    template <typename Number>
    using CellCounts = std::vector<std::pair<Number, double>>;

    /** Equally many wanted cells lie between any two of the new ones, which reach from the first
     * place to the last. */
    template <typename Number>
    void add_even_cells(const CellCounts<Number> &counts, std::vector<Interval<Number>> &cells)
    {
      constexpr double slack = 0.05; // of a cell
      const double total = counts.back().second;
      const auto n = static_cast<std::size_t>(std::max(1., std::ceil(total - slack)));
      Number lower = counts.front().first;
      for (std::size_t i = 1, j = 1; i < n; ++i)
      {
        const double wanted = total * static_cast<double>(i) / static_cast<double>(n);
        while (counts[j].second < wanted)
          ++j;
        const double share =
          (wanted - counts[j - 1].second) / (counts[j].second - counts[j - 1].second);
        const Number upper = counts[j - 1].first + (counts[j].first - counts[j - 1].first) * share;
        cells.push_back({lower, upper - lower});
        lower = upper;
      }
      cells.push_back({lower, counts.back().first - lower});
    }
  } // namespace

  template <typename Number>
  std::vector<Interval<Number>>
  equidistributed(const Space<Number> &space, const std::vector<double> &errors,
                  const double target, const MeshLimits<Number> &limits)
  {
    constexpr double stride = 0.125; // of the wanted width, in the integral of its reciprocal
    const std::vector<Interval<Number>> &old = space.axes[0];
    SUPERLDG_ASSERT(errors.size() == old.size() && limits.pins.size() > 1,
                    "not an error for each cell, or no ends");
    const auto [in_cells, at_nodes] = wanted_widths(space, errors, target, limits);
    std::vector<Interval<Number>> cells;
    CellCounts<Number> counts = {{limits.pins[0], 0}};
    for (std::size_t i = 0; i < old.size(); ++i)
    {
      const double width = to_double(old[i].width);
      for (double done = 0; done < width;)
      {
        const double wanted = std::min(
          {in_cells[i], at_nodes[i] + grading * done, at_nodes[i + 1] + grading * (width - done)});
        const double before = std::exchange(done, std::min(width, done + stride * wanted));
        counts.emplace_back(old[i].lower + done, counts.back().second + (done - before) / wanted);
      }
      const Number upper = i + 1 < old.size() ? old[i + 1].lower : limits.pins.back();
      if (!std::binary_search(limits.pins.begin(), limits.pins.end(), upper))
        continue;
      counts.back().first = upper;
      add_even_cells(counts, cells);
      counts = {{upper, 0}};
    }
    return cells;
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(equidistributed<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
