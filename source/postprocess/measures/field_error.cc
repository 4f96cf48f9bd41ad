#include <superldg/postprocess/filter.h>
#include <superldg/postprocess/measures/field_error.h>
#include <superldg/schemes/ldg/hypotheses.h>

#include <numeric>

namespace SuperLDG::internal
{
  template <typename Number>
  FieldError<Number>::FieldError(const Comparison<Number> &comparison,
                                 SchemeProjections<Number> *projections,
                                 const std::size_t measured_field)
    : comparison(comparison)
    , grid(*comparison.space.grid)
    , projections(projections)
    , number(measured_field)
    , field(comparison.problem.measured_fields[number])
    , coefficients(comparison.fields[number].coefficients.data())
    , sides(comparison, field)
  {
    const Problem &problem = comparison.problem;
    for (unsigned int d = 0; d < grid.dim; ++d)
      if (!sides.traces[d].is_one_sided() && sides.has_gauss_radau)
        radau_shapes[d] = sides.traces[d].radau_polynomials();

    if (projections != nullptr && problem.survey.has_singular_data &&
        field.id.component != solution_component && !problem.exact_solution.empty())
    {
      const Expression q = problem.exact_solution[field.id.unknown].derivative(field.id.component);
      own_quadrature.emplace(
        comparison.space,
        expression_field(comparison.space, (q * (q + 1)).named(q.name()), Sampling::integrand),
        comparison.time);
      integrand = expression_field(comparison.space, q, Sampling::integrand)({MultiIndex{}});
    }
  }

  template <typename Number>
  void FieldError<Number>::reinit(const std::size_t new_cell)
  {
    cell = new_cell;
    known_moments.reset();
    known_norms = {};
  }

  template <typename Number>
  std::vector<Number> FieldError<Number>::sample(const TensorPoints<Number> &points, const int what)
  {
    if (points[0].empty() || points[1].empty() || points[2].empty())
      return {};
    const unsigned int slot = what - filtered_slopes;
    if (!exact[slot])
    {
      const MultiIndex slope =
        derivative_along(what == filtered_slopes ? 0 : std::max<int>(what, solution_component));
      exact[slot] = comparison.exact[number]({slope});
      double *const gain = what == filtered_values ? &filter_gain : nullptr;
      const Field<Number> function =
        what <= filtered_values
          ? filtered_field(comparison.space, coefficients, gain, comparison.conventions.filter)
          : polynomial_field(comparison.space, grid.degree, coefficients);
      computed[slot] = function({slope});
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
  std::vector<Number> FieldError<Number>::radau_points(const unsigned int d,
                                                       const bool of_slope) const
  {
    if (!sides.has_gauss_radau)
      return {};
    if (sides.traces[d].is_one_sided())
      return interior_radau_points<Number>(grid.degree,
                                           of_slope ? opposite(trace_end(d)) : trace_end(d));
    return generalized_radau_points(grid.degree, radau_shapes[d][grid.cells[cell].interval[d]],
                                    of_slope);
  }

  template <typename Number>
  std::vector<Number> FieldError<Number>::at_radau_points()
  {
    TensorPoints<Number> points = tensor_points<Number>(0, {});
    for (unsigned int d = 0; d < grid.dim; ++d)
      points[d] = radau_points(d, false);
    return sample(points);
  }

  template <typename Number>
  std::vector<Number> FieldError<Number>::slopes_at_radau_points()
  {
    std::vector<Number> slopes;
    for (unsigned int along = 0; along < grid.dim; ++along)
    {
      TensorPoints<Number> points = tensor_points<Number>(0, {});
      for (unsigned int d = 0; d < grid.dim; ++d)
        points[d] = radau_points(d, d == along);
      for (const Number &slope : sample(points, static_cast<int>(along)))
        slopes.push_back(slope);
    }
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
  Number FieldError<Number>::trace_error()
  {
    const std::size_t own = cell;
    Number sum = 0;
    for (unsigned int across = 0; across < 1U << grid.dim; ++across, cell = own)
    {
      TensorPoints<Number> corner = trace_corner();
      Number weight = 1;
      for (unsigned int d = 0; d < grid.dim && weight != 0; ++d)
      {
        const unsigned int face = face_at(d, trace_end(d));
        const Number share =
          grid.cells[own].at_boundary[face] ? Number(1) : sides.traces[d].own_share;
        const bool crosses = (across >> d & 1U) != 0;
        weight *= crosses ? Number(1 - share) : share;
        if (crosses && weight != 0)
        {
          cell = grid.cells[cell].across[face];
          corner[d][0] = 1 - corner[d][0];
        }
      }
      if (weight != 0)
        sum += weight * sample(corner)[0];
    }
    return sum;
  }

  template <typename Number>
  std::vector<Number> FieldError<Number>::at_nodes()
  {
    if (!field.has_nodal_values)
      throw Undefined();
    if (grid.dim > 1 || !field.traces[0])
      return {trace_error()};

    std::vector<Number> errors;
    for (unsigned int face = 0; face < 2; ++face)
      if (grid.cells[cell].at_boundary[face])
        errors.push_back(node_error(face));
      else if (side_of(face) == (field.has_plain_traces ? trace_end(0) : Side::right))
      {
        const bool is_periodic_seam =
          grid.cells[cell].interval[0] == (face == 0 ? 0 : comparison.space.axes[0].size() - 1);
        errors.insert(errors.end(), is_periodic_seam ? 2 : 1,
                      field.has_plain_traces ? trace_error() : node_error(face));
      }
    return errors;
  }

  template <typename Number>
  Number FieldError<Number>::node_error(const unsigned int end)
  {
    const Number &trace = comparison.fields[number].traces.at(2 * cell + end);
    if (!is_finite(trace) && number >= comparison.problem.n_stated_unknowns)
      throw Undefined(); // as for a given flux over nu = 0
    values({Number(end)});
    return exact_samples[0][0] - trace;
  }

  template <typename Number>
  std::array<Number, 3>
  FieldError<Number>::integrate(std::vector<Number> errors,
                                const std::array<const std::vector<Number> *, 3> &weights) const
  {
    std::array<Matrix<Number>, 3> rows;
    std::array<const Matrix<Number> *, 3> integrals{};
    for (unsigned int d = 0; d < grid.dim; ++d)
    {
      rows[d] = Matrix<Number>(1, weights[d]->size());
      for (std::size_t q = 0; q < weights[d]->size(); ++q)
        rows[d](0, q) = (*weights[d])[q];
      integrals[d] = &rows[d];
    }
    std::array<Number, 3> sums = {{0, 0, 0}};
    tensor_multiply_add(integrals, errors.data(), &sums[0]);
    for (Number &error : errors)
      error = abs(error);
    if (comparison.conventions.sample_points > 0)
      tensor_multiply_add(integrals, errors.data(), &sums[1]);
    const double factor = normalizing_factor(max_norm(errors));
    for (Number &error : errors)
      error = (error * factor) * (error * factor);
    tensor_multiply_add(integrals, errors.data(), &sums[2]);
    return {{sums[0], sums[1], sqrt(sums[2]) / factor}};
  }

  template <typename Number>
  const std::array<Number, 2> &FieldError<Number>::moments()
  {
    const AdaptedQuadrature<Number> &quadrature = own_quadrature ? *own_quadrature : rules();
    additions.unresolved += own_quadrature ? std::sqrt(own_quadrature->unresolved) : 0;
    if (known_moments)
      return *known_moments;
    std::array<const std::vector<Number> *, 3> weights{};
    for (unsigned int d = 0; d < grid.dim; ++d)
      weights[d] = &quadrature.rule(cell, d)->weights;
    std::vector<Number> errors;
    if (own_quadrature)
    {
      integrand(cell, quadrature.points(cell), comparison.time, exact_samples);
      polynomial_field(comparison.space, grid.degree, coefficients)({MultiIndex{}})(
        cell, quadrature.points(cell), comparison.time, computed_samples);
      add_scaled<Number>(-1, computed_samples[0], errors = exact_samples[0]);
    }
    else
      errors = sample(quadrature.points(cell));
    const std::array<Number, 3> sums = integrate(std::move(errors), weights);
    return known_moments.emplace(std::array<Number, 2>{{sums[0], sums[2]}});
  }

  template <typename Number>
  Number FieldError<Number>::norm(const unsigned int which, const Approximation what)
  {
    const bool filtered = what != unfiltered_values;
    Number result = 0;
    if (const unsigned int n = comparison.conventions.sample_points; n > 0)
    {
      const QuadratureRule<Number> &rule = gauss_rule<Number>(n);
      const std::vector<Number> errors = sample(tensor_points(grid.dim, rule.points), what);
      result = which == 2
                 ? Number(max_norm(errors))
                 : integrate(errors, {{&rule.weights, &rule.weights, &rule.weights}})[which + 1];
    }
    else
    {
      std::optional<CellNorms> &norms = known_norms[unfiltered_values - what];
      // Where the exact solution needs more points than a polynomial, the norms need them too.
      const std::vector<Number> &rule = rules().rule(cell, 0)->points;
      const bool is_underresolved = grid.dim == 1 && rule.size() > 2 * grid.degree + 14;
      if (!norms)
        norms.emplace(
          grid.dim, filtered ? 2 * grid.degree + 2 : grid.degree + 1,
          [this, what](const CellNorms::Points &points) {
            TensorPoints<Number> wide;
            for (unsigned int d = 0; d < 3; ++d)
              wide[d].assign(points[d].begin(), points[d].end());
            const std::vector<Number> errors = sample(wide, what);
            return std::vector<double>(errors.begin(), errors.end());
          },
          is_underresolved && (!filtered || rule.size() > Precision<Number>::digits + 20)
            ? std::vector<double>(rule.begin(), rule.end())
            : std::vector<double>());
      const CellNorms::Value found =
        which == 0 ? norms->l1() : (which == 1 ? norms->l2() : norms->maximum());
      additions.unresolved += found.error;
      result = found.value;
    }
    if (what == filtered_slopes) // the gain of the values stands for that of the slopes
      sample(tensor_points<Number>(grid.dim, {Number(0), Number(1)}), filtered_values);
    additions.gain = filtered ? filter_gain : 1;
    return result;
  }

  template <typename Number>
  Number FieldError<Number>::mean()
  {
    return moments()[0];
  }

  template <typename Number>
  Number FieldError<Number>::root_mean_square()
  {
    return comparison.conventions.sample_points > 0 ? norm(1, unfiltered_values) : moments()[1];
  }

  template <typename Number>
  std::optional<Number> FieldError<Number>::mean_modulus(const bool filtered)
  {
    return norm(0, filtered ? filtered_values : unfiltered_values);
  }

  template <typename Number>
  std::optional<Number> FieldError<Number>::maximum(const bool filtered)
  {
    return norm(2, filtered ? filtered_values : unfiltered_values);
  }

  template <typename Number>
  std::optional<Number> FieldError<Number>::filtered_root_mean_square()
  {
    return norm(1, filtered_values);
  }

  template <typename Number>
  std::optional<Number> FieldError<Number>::estimate()
  {
    const Space<Number> &space = comparison.space;
    if (!estimator && sides.has_gauss_radau && field.has_plain_traces)
      estimator.emplace(space, sides.traces, coefficients);
    // The jump of an upwinded wave is as large as its error, whichever way it runs.
    if (!estimator && !field.is_auxiliary &&
        why_no_projection(comparison.problem, grid.degree, space.axes[0].size()).empty())
      estimator.emplace(space, comparison.problem, field.id.component, coefficients);
    if (!estimator)
      throw Undefined();
    if (std::optional<Number> value = estimator->root_mean_square(cell))
      return value;
    throw Undefined();
  }

  template <typename Number>
  Number FieldError<Number>::distance_to(const Projected<Number> &projected)
  {
    additions.round_off = std::max(additions.round_off, projected.round_off[cell]);
    std::vector<Number> difference(grid.dofs_per_cell);
    const std::size_t first = cell * grid.dofs_per_cell;
    std::transform(&projected.coefficients[first],
                   &projected.coefficients[first] + difference.size(), coefficients + first,
                   difference.begin(), std::minus<>());
    return euclidean_norm(difference);
  }

  template <typename Number>
  Number FieldError<Number>::distance_to_projection()
  {
    const Projected<Number> *const projection = projections->of(number);
    if (projection == nullptr)
      throw Undefined();
    return distance_to(*projection);
  }

  template <typename Number>
  std::optional<Number> FieldError<Number>::distance_to_interpolant()
  {
    if (!comparison.level || field.is_auxiliary ||
        !why_no_projection(comparison.problem, grid.degree, comparison.space.axes[0].size())
           .empty())
      return std::nullopt;
    return distance_to(projections->functions.corrected(field.id));
  }

#define INSTANTIATE(Number) template class FieldError<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
