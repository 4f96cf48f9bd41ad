#include <superldg/postprocess/estimate.h>
#include <superldg/schemes/ldg/radau_polynomial.h>
#include <superldg/space/jumps.h>

namespace SuperLDG::internal
{
  namespace
  {
    template <typename Number>
    std::vector<WeightedTrace<Number>> traces_of_flux(const Space<Number> &space,
                                                      const Problem &problem, const int component)
    {
      std::vector<WeightedTrace<Number>> traces;
      for (unsigned int d = 0; d < problem.dim; ++d)
        traces.emplace_back(space, problem, component, d);
      return traces;
    }
  } // namespace

  template <typename Number>
  ErrorEstimator<Number>::ErrorEstimator(const Space<Number> &space, const Problem &problem,
                                         const int component, const Number *coefficients)
    : ErrorEstimator(space, traces_of_flux(space, problem, component), coefficients)
  {}

  template <typename Number>
  ErrorEstimator<Number>::ErrorEstimator(const Space<Number> &space,
                                         const std::vector<WeightedTrace<Number>> &traces,
                                         const Number *coefficients)
    : space(space)
    , coefficients(coefficients)
  {
    for (unsigned int d = 0; d < traces.size(); ++d)
    {
      trace_end[d] = traces[d].end;
      shapes[d] = traces[d].radau_polynomials();
    }
  }

  template <typename Number>
  std::optional<Number> ErrorEstimator<Number>::root_mean_square(const std::size_t cell) const
  {
    SUPERLDG_ASSERT(cell < space.grid->n_owned_cells, "no owned cell");
    const Grid &grid = *space.grid;
    const unsigned int k = grid.degree;
    std::vector<Number> parts;
    for (unsigned int d = 0; d < grid.dim; ++d)
    {
      Side end = opposite(trace_end[d]);
      if (grid.cells[cell].at_boundary[face_at(d, end)])
        end = trace_end[d];
      const unsigned int face = face_at(d, end);
      if (grid.cells[cell].at_boundary[face])
        return std::nullopt;

      // The neighbor's multiple differs by the ratio of the widths to the power k + 1.
      const std::size_t neighbor = grid.cells[cell].across[face];
      Number multiple = 1;
      for (unsigned int i = 0; i <= k; ++i)
        multiple *= space.interval(neighbor, d).width / space.interval(cell, d).width;
      const auto shape_on = [&](const std::size_t of, const Number &factor) {
        return RadauPolynomial<Number>{k, factor, factor * shapes[d][grid.cells[of].interval[d]]};
      };
      const std::optional<Number> size_per_jump =
        shape_on(cell, 1).size_per_jump(shape_on(neighbor, multiple), end);
      if (!size_per_jump)
        return std::nullopt;

      for (std::size_t mode = 0; mode < grid.dofs_per_cell; ++mode)
        if (index_along(mode, k + 1, d) == 0)
          parts.push_back(*size_per_jump * jump_across(grid, coefficients, cell, face, mode));
    }
    return euclidean_norm(parts);
  }

#define INSTANTIATE(Number) template class ErrorEstimator<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
