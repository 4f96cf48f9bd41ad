#include <superldg/expression/evaluator.h>
#include <superldg/space/space.h>

#include <algorithm>

namespace SuperLDG::internal
{
  template <typename Number>
  bool Space<Number>::has_mode(std::size_t mode) const
  {
    SUPERLDG_ASSERT(mode < grid->dofs_per_cell, "no such mode");
    std::size_t total = 0;
    for (; mode > 0 && has_total_degree; mode /= grid->degree + 1)
      total += mode % (grid->degree + 1);
    return total <= grid->degree;
  }

  template <typename Number>
  void Space<Number>::move_to(const Number &time)
  {
    if (!motion)
      return;
    const auto &[start, cells, velocities] = *motion;
    SUPERLDG_ASSERT(cells.size() == axes[0].size() && velocities.size() == cells.size() + 1,
                    "the motion is that of other nodes");
    for (std::size_t i = 0; i < cells.size(); ++i)
      axes[0][i] = {cells[i].lower + (time - start) * velocities[i],
                    cells[i].width + (time - start) * (velocities[i + 1] - velocities[i])};
  }

  template <typename Number>
  void Space<Number>::restrict_to_modes(Number *coefficients, const std::size_t size) const
  {
    SUPERLDG_ASSERT(size % grid->dofs_per_cell == 0, "a partial cell");
    for (std::size_t mode = 0; mode < grid->dofs_per_cell && has_total_degree; ++mode)
      for (std::size_t i = mode; i < size && !has_mode(mode); i += grid->dofs_per_cell)
        coefficients[i] = 0;
  }

  template <typename Number>
  Number Space<Number>::volume(const std::size_t cell) const
  {
    Number product = interval(cell, 0).width;
    for (unsigned int d = 1; d < grid->dim; ++d)
      product *= interval(cell, d).width;
    return product;
  }

  template <typename Number>
  auto Space<Number>::locate(const std::array<Number, 3> &point, const bool finds_faces) const
    -> std::optional<Location>
  {
    Location found{0};
    for (std::size_t d = 0, stride = 1; d < grid->dim; stride *= axes[d++].size())
    {
      const std::vector<Interval<Number>> &axis = axes[d];
      const Number &first = axis[0].lower, whole = length(d);
      const double rounding =
        8 * Precision<Number>::epsilon * (magnitude(first) + magnitude(first + whole));
      Number x = point[d];
      if (periodic[d] && (x < first || x > first + whole))
        x -= whole * std::floor(to_double((x - first) / whole));
      if (!(x >= first - rounding && x <= first + whole + rounding))
        return std::nullopt;
      const auto begins_below = [&x](const Interval<Number> &other) { return other.lower < x; };
      const std::size_t i =
        std::partition_point(axis.begin() + 1, axis.end(), begins_below) - axis.begin() - 1;
      found.cell += i * stride;
      found.unit_point[d] = std::clamp<Number>((x - axis[i].lower) / axis[i].width, 0, 1);
      for (int end = 0; end < 2 && finds_faces && found.face < 0; ++end)
        if (magnitude(x - axis[i].lower - axis[i].width * end) <= rounding)
        {
          found.face = static_cast<int>(2 * d) + end;
          found.unit_point[d] = end;
        }
    }
    return found;
  }

  template <typename Number>
  std::vector<Number> Space<Number>::ghost_values(const Number *owned) const
  {
    if (grid->communicator->size() == 1)
      return {};
    if constexpr (std::is_same_v<Number, double>)
      return grid->ghost_values(owned);
    // deal.II sends doubles, so a wider number travels as a sum of them.
    std::vector<Number> remainder(owned, owned + grid->n_owned_dofs()),
      ghosts((grid->cells.size() - grid->n_owned_cells) * grid->dofs_per_cell, Number(0));
    std::vector<double> part(remainder.size());
    for (unsigned int digits = 0; digits < Precision<Number>::digits; digits += 15)
    {
      for (std::size_t i = 0; i < remainder.size(); ++i)
      {
        part[i] = to_double(remainder[i]);
        remainder[i] -= part[i];
      }
      const std::vector<double> received = grid->ghost_values(part.data());
      for (std::size_t i = 0; i < ghosts.size(); ++i)
        ghosts[i] += received[i];
    }
    return ghosts;
  }

  template <typename Number>
  Box Space<Number>::box(const long cell, const double from, const double to) const
  {
    Box result{};
    result[time_variable] = {from, to};
    for (unsigned int d = 0; d < grid->dim && !axes[d].empty(); ++d)
    {
      const Interval<Number> part =
        cell < 0 ? Interval<Number>{axes[d].front().lower, length(d)} : interval(cell, d);
      result[d] = {to_double(part.lower), to_double(part.lower + part.width)};
    }
    return result;
  }

  template <typename Number>
  std::string Space<Number>::describe(const std::size_t cell, const double time) const
  {
    std::array<double, 4> center = {{0, 0, 0, time}};
    for (unsigned int d = 0; d < grid->dim; ++d)
      center[d] = to_double(interval(cell, d).lower + interval(cell, d).width / 2);
    return describe_point(center, grid->dim);
  }

  template <typename Number>
  bool Space<Number>::fills_box() const
  {
    std::size_t count = 1;
    for (unsigned int d = 0; d < grid->dim; ++d)
      count *= axes[d].size();
    const auto is_outer = [this](const BoundaryFace &boundary) {
      const unsigned int d = direction_of(boundary.face);
      return grid->cells[boundary.cell].interval[d] ==
             (side_of(boundary.face) == Side::left ? 0 : axes[d].size() - 1);
    };
    return count == grid->n_owned_cells && grid->communicator->size() == 1 &&
           all_of(grid->boundary_faces, is_outer);
  }

  template <typename Number>
  std::vector<std::size_t> Space<Number>::cells_in_order() const
  {
    SUPERLDG_ASSERT(fills_box(), "no whole box");
    std::vector<std::size_t> cells(grid->n_owned_cells);
    for (std::size_t cell = 0; cell < cells.size(); ++cell)
    {
      const auto [i, j, l] = grid->cells[cell].interval;
      cells[i + axes[0].size() * (j + axes[1].size() * l)] = cell;
    }
    return cells;
  }

  template <typename Number>
  Space<Number> Space<Number>::on_box(const std::array<bool, 3> &periodic, const Axes<Number> &axes,
                                      const unsigned int degree, const Communicator &communicator)
  {
    std::vector<std::vector<double>> nodes;
    for (unsigned int d = 0; d < 3 && !axes[d].empty(); ++d)
    {
      nodes.emplace_back();
      for (const Interval<Number> &part : axes[d])
        nodes[d].push_back(to_double(part.lower));
      nodes[d].push_back(to_double(axes[d].back().lower + axes[d].back().width));
    }
    return {make_box_grid(nodes, periodic, degree, communicator), axes, periodic};
  }

#define INSTANTIATE(Number) template struct Space<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
