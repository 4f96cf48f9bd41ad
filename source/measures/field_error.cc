#include <superldg/discretization/traces.h>
#include <superldg/measures/field_error.h>

#include <numeric>

namespace SuperLDG::internal
{
  template <typename Number>
  FieldError<Number>::FieldError(const Comparison<Number> &comparison,
                                 const AdaptedQuadrature<Number> *quadrature, const int component)
    : comparison(comparison)
    , grid(*comparison.space.grid)
    , quadrature(quadrature)
    , component(component)
  {}

  template <typename Number>
  void FieldError<Number>::reinit(const std::size_t new_cell)
  {
    cell = new_cell;
    known_moments.reset();
  }

  template <typename Number>
  std::vector<Number> FieldError<Number>::sample(const TensorPoints<Number> &points,
                                                 const int direction)
  {
    if (points[0].empty())
      return {};
    const unsigned int slot = direction + 1;
    if (!exact[slot])
    {
      exact[slot] = comparison.exact({derivative_along(component) + derivative_along(direction)});
      computed[slot] =
        polynomial_field(comparison.space, grid.degree,
                         comparison.coefficients(component))({derivative_along(direction)});
    }
    exact[slot](cell, points, comparison.time, exact_samples);
    computed[slot](cell, points, comparison.time, computed_samples);
    std::vector<Number> errors(exact_samples[0].size());
    std::transform(exact_samples[0].begin(), exact_samples[0].end(), computed_samples[0].begin(),
                   errors.begin(), std::minus<>());
    return errors;
  }

  template <typename Number>
  std::vector<Number> FieldError<Number>::values(const std::vector<Number> &unit_points)
  {
    return sample(tensor_points(grid.dim, unit_points));
  }

  template <typename Number>
  TensorPoints<Number> FieldError<Number>::radau_points(const int opposite_direction) const
  {
    TensorPoints<Number> points = tensor_points<Number>(grid.dim, {});
    for (unsigned int d = 0; d < grid.dim; ++d)
      points[d] = interior_radau_points<Number>(
        grid.degree,
        static_cast<int>(d) == opposite_direction ? opposite(trace_end(d)) : trace_end(d));
    return points;
  }

  template <typename Number>
  std::vector<Number> FieldError<Number>::at_radau_points()
  {
    return sample(radau_points(-1));
  }

  template <typename Number>
  std::vector<Number> FieldError<Number>::slopes_at_radau_points()
  {
    std::vector<Number> slopes;
    for (int d = 0; d < static_cast<int>(grid.dim); ++d)
      for (const Number &slope : sample(radau_points(d), d))
        slopes.push_back(slope);
    return slopes;
  }

  template <typename Number>
  TensorPoints<Number> FieldError<Number>::trace_corner() const
  {
    TensorPoints<Number> corner = tensor_points<Number>(grid.dim, {Number(0)});
    for (unsigned int d = 0; d < grid.dim; ++d)
      corner[d][0] = trace_end(d) == Side::left ? 0 : 1;
    return corner;
  }

  template <typename Number>
  std::vector<Number> FieldError<Number>::at_nodes()
  {
    if (grid.dim > 1)
      return sample(trace_corner());
    std::vector<Number> errors;
    for (unsigned int face = 0; face < 2; ++face)
      if (grid.cells[cell].at_boundary[face])
        errors.push_back(boundary_trace_error(face));
      else if (side_of(face) == trace_end(0))
      {
        const bool is_periodic_seam =
          grid.cells[cell].interval[0] == (face == 0 ? 0 : comparison.space.axes[0].size() - 1);
        errors.insert(errors.end(), is_periodic_seam ? 2 : 1, sample(trace_corner())[0]);
      }
    return errors;
  }

  template <typename Number>
  Number FieldError<Number>::boundary_trace_error(const unsigned int face)
  {
    const Traces traces = alternating_traces(comparison.problem, face, true);
    Number inner_error = values({Number(face)})[0];
    const Number &datum =
      comparison.boundary_data[grid.cells[cell].across[face] * grid.dofs_per_cell];
    if (component == solution_component ? traces.u_from_outside : traces.q_from_outside)
      return exact_samples[0][0] - datum;
    if (component == solution_component || !traces.penalized)
      return inner_error;
    const std::vector<Number> &at_end = LegendreBasis<Number>::get(grid.degree).at(side_of(face));
    const Number inner_u = std::inner_product(at_end.begin(), at_end.end(),
                                              &comparison.u[cell * grid.dofs_per_cell], Number(0));
    return inner_error + (inner_u - datum) * normal_of(face) / width(0);
  }

  template <typename Number>
  const std::array<Number, 2> &FieldError<Number>::moments()
  {
    if (known_moments)
      return *known_moments;
    std::array<Matrix<Number>, 3> weights;
    std::array<const Matrix<Number> *, 3> integrals{};
    for (unsigned int d = 0; d < grid.dim; ++d)
    {
      const std::vector<Number> &rule = quadrature->rule(cell, d)->weights;
      weights[d] = Matrix<Number>(1, rule.size());
      for (std::size_t q = 0; q < rule.size(); ++q)
        weights[d](0, q) = rule[q];
      integrals[d] = &weights[d];
    }
    std::vector<Number> errors = sample(quadrature->points(cell));
    std::array<Number, 2> sums = {{0, 0}};
    tensor_multiply_add(integrals, errors.data(), &sums[0]);
    for (Number &error : errors)
      error *= error;
    tensor_multiply_add(integrals, errors.data(), &sums[1]);
    return known_moments.emplace(sums);
  }

  template <typename Number>
  Number FieldError<Number>::mean()
  {
    return moments()[0];
  }

  template <typename Number>
  Number FieldError<Number>::root_mean_square()
  {
    return sqrt(moments()[1]);
  }

  template <typename Number>
  Number FieldError<Number>::distance_to(Projector<Number> &projector)
  {
    std::vector<Number> projected(grid.dofs_per_cell);
    projector.project(cell, *quadrature, comparison.time, projected.data());
    projection_round_off = std::max(projection_round_off, projector.round_off);
    Number sum = 0;
    for (std::size_t i = 0; i < projected.size(); ++i)
    {
      const Number difference =
        projected[i] - comparison.coefficients(component)[cell * grid.dofs_per_cell + i];
      sum += difference * difference;
    }
    return sqrt(sum);
  }

  template <typename Number>
  Number FieldError<Number>::distance_to_projection()
  {
    if (!projection)
      projection.emplace(comparison.space, comparison.problem, comparison.exact,
                         ProjectionChoice<Number>::corrected(0, component));
    return distance_to(*projection);
  }

  template <typename Number>
  std::optional<Number> FieldError<Number>::distance_to_interpolant()
  {
    if (!comparison.level)
      return std::nullopt;
    if (!interpolant)
      interpolant.emplace(comparison.space, comparison.problem, comparison.exact,
                          ProjectionChoice<Number>::corrected(*comparison.level, component));
    return distance_to(*interpolant);
  }

#define INSTANTIATE(Number) template class FieldError<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
