#include <superldg/accuracy/results.h>
#include <superldg/postprocess/filter.h>
#include <superldg/program/report/fields.h>

namespace SuperLDG::internal
{
  template <typename Number>
  BoxFields<Number>::BoxFields(const Space<Number> &space, const std::string &format,
                               const Number &time)
    : OutputFields(space.grid->dim, false, space.grid->degree, format, to_double(time),
                   *space.grid->communicator)
    , space(space)
  {
    has_boxes = true;
    for (std::size_t cell = 0; cell < space.grid->n_owned_cells; ++cell)
      for (std::array<double, 3> point : reference_points)
      {
        for (unsigned int d = 0; d < dim; ++d)
          point[d] =
            to_double(space.interval(cell, d).lower + space.interval(cell, d).width * point[d]);
        positions.push_back(point);
      }
  }

  template <typename Number>
  void BoxFields<Number>::add_polynomials(const std::string &name, const unsigned int degree,
                                          const Number *const coefficients)
  {
    std::vector<Number> along_axis;
    for (unsigned int i = 0; i <= n_subdivisions; ++i)
      along_axis.push_back(Number(i) / n_subdivisions);
    const Sampler<Number> sampler = polynomial_field(space, degree, coefficients)({MultiIndex{}});
    Samples<Number> samples;
    std::vector<double> values;
    for (std::size_t cell = 0; cell < space.grid->n_owned_cells; ++cell)
    {
      sampler(cell, tensor_points(dim, along_axis), Number(time), samples);
      for (const Number &value : samples[0])
        values.push_back(to_double(value));
    }
    add(name, values);
  }

  template <typename Number>
  OutputFields output_fields(const Comparison<Number> &comparison, const std::string &format,
                             const bool with_filter)
  {
    const Grid &grid = *comparison.space.grid;
    const Problem &problem = comparison.problem;
    BoxFields<Number> fields(comparison.space, format, comparison.time);
    for (std::size_t i = 0; i < comparison.fields.size(); ++i)
      if (const std::vector<Number> &coefficients = comparison.fields[i].coefficients;
          !problem.measured_fields[i].is_auxiliary || std::isfinite(max_norm(coefficients)))
        fields.add_polynomials(problem.measured_fields[i].name, grid.degree, coefficients.data());
    // Errors are formed in working precision, and an exact solution need not be finite on a face.
    const auto add_projected = [&](const std::string &name, const unsigned int degree,
                                   const Field<Number> &field) {
      std::vector<Number> coefficients;
      grid.communicator->collectively(
        [&] { coefficients = project_on_halves(comparison.space, field, degree); });
      fields.add_polynomials(name, degree, coefficients.data());
    };

    for (unsigned int c = 0; c < problem.n_stated_unknowns; ++c)
    {
      const std::string suffix = problem.n_stated_unknowns == 1 ? "" : "_" + problem.unknowns[c];
      FieldError<Number> error(comparison, nullptr, c);
      const auto error_field = [&error](const int what) {
        return Field<Number>{[&error, what](const std::vector<MultiIndex> & /*derivatives*/) {
          return [&error, what](const std::size_t cell, const TensorPoints<Number> &points,
                                const Number & /*time*/, Samples<Number> &values) {
            error.reinit(cell);
            values = {error.sample(points, what)};
          };
        }};
      };
      add_projected("error" + suffix, grid.degree + 3,
                    error_field(FieldError<Number>::unfiltered_values));
      if (!with_filter)
        continue;
      const unsigned int degree = 2 * grid.degree + 3;
      add_projected("filtered" + suffix, degree,
                    filtered_field(comparison.space, comparison.fields[c].coefficients.data(),
                                   nullptr, comparison.conventions.filter));
      add_projected("filtered_error" + suffix, degree,
                    error_field(FieldError<Number>::filtered_values));
    }
    return fields;
  }

  template <typename Number>
  std::string coefficients_text(const Comparison<Number> &comparison)
  {
    const Grid &grid = *comparison.space.grid;
    std::string text = "time";
    for (unsigned int d = 0; d < grid.dim; ++d)
      text += std::string(",") + "xyz"[d] + ",h" + "xyz"[d];
    for (const MeasuredField &field : comparison.problem.measured_fields)
      for (std::size_t i = 0; i < grid.dofs_per_cell; ++i)
        text += "," + field.name + "_" + std::to_string(i);
    for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
    {
      text += "\n" + full_text(comparison.time);
      for (unsigned int d = 0; d < grid.dim; ++d)
        text += "," + full_text(comparison.space.interval(cell, d).lower) + "," +
                full_text(comparison.space.interval(cell, d).width);
      for (const ComputedField<Number> &field : comparison.fields)
        for (std::size_t i = 0; i < grid.dofs_per_cell; ++i)
          text += "," + full_text(field.coefficients[cell * grid.dofs_per_cell + i]);
    }
    return text + "\n";
  }

#define INSTANTIATE(Number)                                                                        \
  template class BoxFields<Number>;                                                                \
  SUPERLDG_INSTANTIATE(output_fields<Number>);                                                     \
  SUPERLDG_INSTANTIATE(coefficients_text<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
