#include <superldg/measures/results.h>
#include <superldg/report/fields.h>

namespace SuperLDG::internal
{
  template <typename Number>
  OutputFields output_fields(const Comparison<Number> &comparison)
  {
    const Grid &grid = *comparison.space.grid;
    OutputFields fields{&grid, to_double(comparison.time), {}, grid.degree + 3, {}};
    for (int component = solution_component;
         component < static_cast<int>(comparison.problem.has_diffusion() ? grid.dim : 0);
         ++component)
    {
      const std::vector<Number> &coefficients = comparison.coefficients(component);
      fields.solution.emplace_back(field_name(component, grid.dim),
                                   std::vector<double>(coefficients.begin(), coefficients.end()));
    }

    const IntervalRule<Number> rule(gauss_rule<Number>(fields.error_degree + 2),
                                    fields.error_degree);
    std::array<const Matrix<Number> *, 3> moments{};
    std::fill_n(moments.begin(), grid.dim, &rule.moments);
    FieldError<Number> error(comparison, nullptr, solution_component);
    for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
    {
      error.reinit(cell);
      std::vector<Number> coefficients(integer_power(fields.error_degree + 1, grid.dim), Number(0));
      tensor_multiply_add(moments, error.values(rule.points).data(), coefficients.data());
      std::transform(coefficients.begin(), coefficients.end(), std::back_inserter(fields.error),
                     to_double<Number>);
    }
    return fields;
  }

  template <typename Number>
  std::string coefficients_text(const Comparison<Number> &comparison)
  {
    const Grid &grid = *comparison.space.grid;
    const int n_gradients = comparison.problem.has_diffusion() ? static_cast<int>(grid.dim) : 0;
    std::string text = "time";
    for (unsigned int d = 0; d < grid.dim; ++d)
      text += std::string(",") + "xyz"[d] + ",h" + "xyz"[d];
    for (int component = solution_component; component < n_gradients; ++component)
      for (std::size_t i = 0; i < grid.dofs_per_cell; ++i)
        text += "," + field_name(component, grid.dim) + "_" + std::to_string(i);
    for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
    {
      text += "\n" + full_text(comparison.time);
      for (unsigned int d = 0; d < grid.dim; ++d)
        text += "," + full_text(comparison.space.interval(cell, d).lower) + "," +
                full_text(comparison.space.interval(cell, d).width);
      for (int component = solution_component; component < n_gradients; ++component)
        for (std::size_t i = 0; i < grid.dofs_per_cell; ++i)
          text +=
            "," + full_text(comparison.coefficients(component)[cell * grid.dofs_per_cell + i]);
    }
    return text + "\n";
  }

#define INSTANTIATE(Number)                                                                        \
  template OutputFields output_fields(const Comparison<Number> &);                                 \
  template std::string coefficients_text(const Comparison<Number> &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
