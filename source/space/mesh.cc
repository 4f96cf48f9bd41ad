#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/space/mesh.h>

#include <random>

namespace SuperLDG::internal
{
  namespace
  {
    /** Mesh expressions put the four variables of an Expression to their own use. */
    enum MeshVariable : unsigned int
    {
      position_variable,
      cells_variable,
      degree_variable,
      fraction_variable
    };

    template <typename Number>
    std::vector<Interval<Number>> share_cells(const std::vector<Expression> &break_points,
                                              const unsigned int n_cells)
    {
      const auto n_segments = static_cast<unsigned int>(break_points.size() - 1);
      if (n_cells % n_segments != 0)
        throw InputError("Mesh/Cells: " + std::to_string(n_cells) +
                         " cells cannot be shared equally between the " +
                         std::to_string(n_segments) + " segments of " + break_points[0].name() +
                         ".");
      const unsigned int per_segment = n_cells / n_segments;
      std::vector<Interval<Number>> axis;
      for (unsigned int segment = 0; segment < n_segments; ++segment)
      {
        const auto lower = constant_value<Number>(break_points[segment]);
        const auto width =
          constant_value<Number>(break_points[segment + 1] - break_points[segment]) / per_segment;
        for (unsigned int j = 0; j < per_segment; ++j)
          axis.push_back({lower + width * j, width});
      }
      return axis;
    }

    template <typename Number>
    void move_inner_nodes(std::vector<Interval<Number>> &axis, const std::vector<Number> &nodes)
    {
      const Number end = axis.back().lower + axis.back().width;
      for (std::size_t j = 1; j < axis.size(); ++j)
        axis[j].lower = nodes[j];
      for (std::size_t j = 0; j < axis.size(); ++j)
        axis[j].width = (j + 1 < axis.size() ? axis[j + 1].lower : end) - axis[j].lower;
    }

    template <typename Number>
    void map_nodes(std::vector<Interval<Number>> &axis, const Expression &mapping,
                   const unsigned int degree)
    {
      const auto n_cells = static_cast<unsigned int>(axis.size());
      const Number start = axis.front().lower, end = axis.back().lower + axis.back().width;
      Evaluator<Number> evaluator(mapping);
      std::vector<Number> nodes;
      for (unsigned int j = 0; j <= n_cells; ++j)
      {
        if (!mapping.is_smooth()) // its switches are decided exactly, as at s = 1/3
          evaluator =
            Evaluator<Number>(mapping.substitute({{cells_variable, n_cells},
                                                  {degree_variable, degree},
                                                  {fraction_variable, Expression(j) / n_cells}}));
        nodes.push_back(evaluator({{j < n_cells ? axis[j].lower : end, Number(n_cells),
                                    Number(degree), Number(j) / n_cells}}));
        if (!is_finite(nodes.back()))
          throw InputError(mapping.name() + " is not finite at s = " + general(1. * j / n_cells) +
                           " for N = " + std::to_string(n_cells) + ".");
      }
      constexpr double tolerated_shift = 1e-8; // a mapping may hold typed constants of few digits
      if (abs(nodes.front() - start) + abs(nodes.back() - end) > (end - start) * tolerated_shift)
        throw InputError(mapping.name() + " must keep the ends of the domain, but for N = " +
                         std::to_string(n_cells) + " it moves them to " +
                         general(to_double(nodes.front()), 10) + " and " +
                         general(to_double(nodes.back()), 10) + ".");
      move_inner_nodes(axis, nodes);
    }

    /** The standard fixes the output of mt19937_64, unlike that of its distributions. */
    template <typename Number>
    void perturb_nodes(std::vector<Interval<Number>> &axis, const Number &fraction,
                       const std::size_t per_segment, const std::uint64_t seed)
    {
      std::mt19937_64 random(seed);
      std::vector<Number> nodes(axis.size());
      for (std::size_t j = 1; j < axis.size(); ++j)
      {
        const double shift = std::ldexp(static_cast<double>(random() >> 11), -52) - 1;
        nodes[j] = axis[j].lower;
        if (j % per_segment != 0)
          nodes[j] += fraction * shift * std::min(axis[j - 1].width, axis[j].width);
      }
      move_inner_nodes(axis, nodes);
    }

    template <typename Number>
    void require_increasing(const std::vector<Interval<Number>> &axis, const std::string &entry)
    {
      for (const Interval<Number> &interval : axis)
        if (!(interval.width > 0))
          throw InputError(entry + " must increase, but for N = " + std::to_string(axis.size()) +
                           " the cell at " + general(to_double(interval.lower)) +
                           " has the width " + general(to_double(interval.width)) + " in " +
                           std::to_string(Precision<Number>::digits) + " digits.");
    }
  } // namespace

  Symbols mesh_symbols(Symbols constants, const int mapped_direction)
  {
    constants.emplace("N", Expression::variable(cells_variable));
    constants.emplace("k", Expression::variable(degree_variable));
    if (mapped_direction >= 0)
    {
      constants.emplace(std::string(1, "xyz"[mapped_direction]),
                        Expression::variable(position_variable));
      constants.emplace("s", Expression::variable(fraction_variable));
    }
    return constants;
  }

  std::array<std::vector<Expression>, 3>
  MeshFamily::break_points_for(const unsigned int n_cells, const unsigned int degree) const
  {
    auto result = break_points;
    for (auto &points : result)
      for (Expression &point : points)
        point = point.substitute(cells_variable, n_cells).substitute(degree_variable, degree);
    return result;
  }

  template <typename Number>
  Axes<Number> MeshFamily::axes(const unsigned int n_cells, const unsigned int degree) const
  {
    SUPERLDG_ASSERT(n_cells > 0, "a mesh without cells");
    const auto points = break_points_for(n_cells, degree);
    const auto fraction = constant_value<Number>(
      perturbation.substitute(cells_variable, n_cells).substitute(degree_variable, degree));
    if (fraction < 0 || fraction >= 0.5)
      throw InputError(
        "Mesh/Perturbation must be at least 0 and below 0.5, or cells could vanish.");

    Axes<Number> result;
    for (unsigned int d = 0; d < dim; ++d)
    {
      result[d] = share_cells<Number>(points[d], n_cells);
      require_increasing(result[d], points[d][0].name());
      if (mapping[d])
      {
        map_nodes(result[d], *mapping[d], degree);
        require_increasing(result[d], mapping[d]->name());
      }
      if (fraction > 0)
        perturb_nodes(result[d], fraction, n_cells / (points[d].size() - 1), seed + d);
    }
    return result;
  }

#define INSTANTIATE(Number)                                                                        \
  template Axes<Number> MeshFamily::axes(unsigned int, unsigned int) const;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
