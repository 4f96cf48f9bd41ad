#include <superldg/numerics/legendre.h>
#include <superldg/postprocess/estimate.h>

#include <cassert>

namespace SuperLDG::internal
{
  template <typename Number>
  ErrorEstimator<Number>::ErrorEstimator(const Space<Number> &space, const Problem &problem,
                                         const int component, const Number *coefficients)
    : space(space)
    , coefficients(coefficients)
  {
    for (unsigned int d = 0; d < problem.dim; ++d)
    {
      const WeightedTrace<Number> trace(space, problem, component, d);
      trace_end[d] = trace.end;
      shapes[d] = trace.radau_polynomials();
    }
  }

  template <typename Number>
  std::optional<Number> ErrorEstimator<Number>::root_mean_square(const std::size_t cell) const
  {
    assert(cell < space.grid->n_owned_cells);
    const Grid &grid = *space.grid;
    const std::size_t k = grid.degree;
    const LegendreBasis<Number> &basis = LegendreBasis<Number>::get(k + 1);
    std::vector<Number> parts;
    for (unsigned int d = 0; d < grid.dim; ++d)
    {
      const Side end = grid.cells[cell].at_boundary[face_at(d, opposite(trace_end[d]))]
                         ? trace_end[d]
                         : opposite(trace_end[d]);
      if (grid.cells[cell].at_boundary[face_at(d, end)])
        return std::nullopt;
      const std::size_t neighbor = grid.cells[cell].across[face_at(d, end)];
      const std::size_t stride = integer_power(k + 1, d);
      const std::vector<Number> &own = basis.at(end), &other = basis.at(opposite(end));

      // The neighbor's multiple differs by the ratio of the widths to the power k + 1.
      const Number &c = shapes[d][grid.cells[cell].interval[d]];
      Number beside = other[k + 1] + shapes[d][grid.cells[neighbor].interval[d]] * other[k];
      for (std::size_t i = 0; i <= k; ++i)
        beside *= space.interval(neighbor, d).width / space.interval(cell, d).width;
      const Number jump_of_shape = own[k + 1] + c * own[k] - beside;
      constexpr double least_jump = 1e-8; // below it, the jumps do not show the error
      if (magnitude(jump_of_shape) < least_jump)
        return std::nullopt;
      for (std::size_t line = 0; line < grid.dofs_per_cell; ++line)
        if (line / stride % (k + 1) == 0)
        {
          Number jump = 0;
          for (std::size_t i = 0; i <= k; ++i)
            jump += own[i] * coefficients[cell * grid.dofs_per_cell + line + i * stride] -
                    other[i] * coefficients[neighbor * grid.dofs_per_cell + line + i * stride];
          parts.push_back(jump / jump_of_shape * sqrt(1 + c * c));
        }
    }
    return euclidean_norm(parts);
  }

#define INSTANTIATE(Number) template class ErrorEstimator<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
