#include <superldg/accuracy/results.h>
#include <superldg/postprocess/filter.h>
#include <superldg/program/report/fields.h>

namespace SuperLDG::internal
{
  void OutputFields::add(std::string name, const unsigned int degree,
                         std::vector<double> coefficients)
  {
    Function &function =
      functions.emplace_back(Function{std::move(name), degree, std::move(coefficients)});
    const double size = grid->communicator->max(max_norm(function.coefficients));
    constexpr double least_single = 1e-30; // viewers read single precision
    if (size > least_accurate_size && (size < least_single || size > 1 / least_single))
    {
      const int exponent = -static_cast<int>(std::floor(std::log10(size)));
      function.name +=
        (exponent > 0 ? "_times_1e" : "_over_1e") + std::to_string(std::abs(exponent));
      for (double &value : function.coefficients)
        value *= std::pow(10., exponent);
    }
  }

  template <typename Number>
  OutputFields output_fields(const Comparison<Number> &comparison, const bool with_filter)
  {
    const Grid &grid = *comparison.space.grid;
    const Problem &problem = comparison.problem;
    OutputFields fields{&grid, to_double(comparison.time), {}};
    const auto add = [&](const std::string &name, const unsigned int degree,
                         const std::vector<Number> &coefficients) {
      fields.add(name, degree, {coefficients.begin(), coefficients.end()});
    };
    for (const FieldId &field : problem.fields())
      add(problem.name_of(field), grid.degree,
          {comparison.coefficients(field), comparison.coefficients(field) + grid.n_owned_dofs()});

    for (unsigned int c = 0; c < problem.n_stated_unknowns; ++c)
    {
      const std::string suffix = problem.n_stated_unknowns == 1 ? "" : "_" + problem.unknowns[c];
      FieldError<Number> error(comparison, nullptr, {c});
      const auto projected_error = [&](const unsigned int degree, const int what) {
        const Field<Number> field{[&, what](const std::vector<MultiIndex> & /*derivatives*/) {
          return [&, what](const std::size_t cell, const TensorPoints<Number> &points,
                           const Number & /*time*/, Samples<Number> &values) {
            error.reinit(cell);
            values = {error.sample(points, what)};
          };
        }};
        std::vector<Number> coefficients;
        grid.communicator->collectively(
          [&] { coefficients = project_on_halves(comparison.space, field, degree); });
        return coefficients;
      };
      add("error" + suffix, grid.degree + 3,
          projected_error(grid.degree + 3, FieldError<Number>::unfiltered_values));
      if (!with_filter)
        continue;
      const unsigned int degree = 2 * grid.degree + 3;
      add("filtered" + suffix, degree,
          project_on_halves(comparison.space,
                            filtered_field(comparison.space, comparison.coefficients({c}), nullptr,
                                           comparison.conventions.filter),
                            degree));
      add("filtered_error" + suffix, degree,
          projected_error(degree, FieldError<Number>::filtered_values));
    }
    return fields;
  }

  template <typename Number>
  std::string coefficients_text(const Comparison<Number> &comparison)
  {
    const Grid &grid = *comparison.space.grid;
    const std::vector<FieldId> fields = comparison.problem.fields();
    std::string text = "time";
    for (unsigned int d = 0; d < grid.dim; ++d)
      text += std::string(",") + "xyz"[d] + ",h" + "xyz"[d];
    for (const FieldId &field : fields)
      for (std::size_t i = 0; i < grid.dofs_per_cell; ++i)
        text += "," + comparison.problem.name_of(field) + "_" + std::to_string(i);
    for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
    {
      text += "\n" + full_text(comparison.time);
      for (unsigned int d = 0; d < grid.dim; ++d)
        text += "," + full_text(comparison.space.interval(cell, d).lower) + "," +
                full_text(comparison.space.interval(cell, d).width);
      for (const FieldId &field : fields)
        for (std::size_t i = 0; i < grid.dofs_per_cell; ++i)
          text += "," + full_text(comparison.coefficients(field)[cell * grid.dofs_per_cell + i]);
    }
    return text + "\n";
  }

#define INSTANTIATE(Number)                                                                        \
  template OutputFields output_fields(const Comparison<Number> &, bool);                           \
  template std::string coefficients_text(const Comparison<Number> &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
