#include <superldg/base/text.h>
#include <superldg/measures/evaluation.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** A reduction in progress. The uncertainties of the values go through it as well. */
    template <typename Number>
    class Tally
    {
    public:
      explicit Tally(const Reduction reduction)
        : reduction(reduction)
      {}

      void add(const Number &value, const Number &volume)
      {
        const bool by_volume =
          reduction == Reduction::l2_norm || reduction == Reduction::domain_average;
        const Number weight = by_volume ? volume : Number(1);
        total_weight += to_double(weight);
        if (reduction == Reduction::maximum)
          sum = is_finite(value) ? std::max<Number>(sum, abs(value)) : Number(HUGE_VAL);
        else
          sum += weight * (reduction == Reduction::domain_average ? value : value * value);
      }

      /** Nothing if no process had a value. Collective. */
      std::optional<double> result(const Communicator &communicator) const
      {
        Float100 all = 0, weight = 0;
        const double local = to_double(sum);
        if (!std::isfinite(communicator.max(std::isfinite(local) ? 0 : HUGE_VAL)))
          return HUGE_VAL;
        for (const std::string &part :
             communicator.all_gather(full_text(sum) + "," + scientific(total_weight, 17)))
        {
          const std::vector<std::string> numbers = split_list(part);
          all = reduction == Reduction::maximum ? std::max(all, Float100(numbers[0]))
                                                : all + Float100(numbers[0]);
          weight += Float100(numbers[1]);
        }
        if (weight == 0)
          return std::nullopt;
        if (reduction == Reduction::root_mean_square || reduction == Reduction::domain_average)
          all /= weight;
        return to_double(reduction == Reduction::root_mean_square || reduction == Reduction::l2_norm
                           ? sqrt(all)
                           : abs(all));
      }

    private:
      Reduction reduction;
      Number sum = 0;
      double total_weight = 0;
    };

    template <typename Number>
    struct Column
    {
      std::string name;
      const Measure *measure;
      int component;
      Tally<Number> value;
      Tally<double> round_off, unresolved;
    };

    template <typename Number>
    void tally_field(const Comparison<Number> &comparison,
                     const AdaptedQuadrature<Number> &quadrature, const Uncertainty &uncertainty,
                     const int component, std::vector<Column<Number>> &columns)
    {
      const Grid &grid = *comparison.space.grid;
      FieldError<Number> error(comparison, &quadrature, component);
      for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
      {
        error.reinit(cell);
        const Number volume = comparison.space.volume(cell);
        // The inverse inequality: a derivative magnifies a polynomial by about (k+1)^2 / h.
        const auto magnification = [&](const unsigned int d) {
          return std::pow(grid.degree + 1, 2) / to_double(error.width(d));
        };
        double steepest = 0;
        for (unsigned int d = 0; d < grid.dim; ++d)
          steepest = std::max(steepest, magnification(d));
        double round_off = uncertainty.round_off + uncertainty.drift,
               unresolved = uncertainty.unresolved;
        if (component != solution_component)
        {
          const std::vector<double> &drift = uncertainty.gradient_drift[component];
          round_off =
            uncertainty.round_off * magnification(component) + (drift.empty() ? 0 : drift[cell]);
          unresolved *= magnification(component);
        }

        for (Column<Number> &column : columns)
          if (column.component == component)
          {
            error.projection_round_off = 0;
            for (const Number &value : std::get<MeasureRule<Number>>(column.measure->rules)(error))
            {
              const double factor = column.measure->is_derivative ? steepest : 1;
              column.value.add(value, volume);
              column.round_off.add(factor * round_off + error.projection_round_off,
                                   to_double(volume));
              column.unresolved.add(factor * unresolved, to_double(volume));
            }
          }
      }
    }
  } // namespace

  template <typename Number>
  std::map<std::string, Error>
  evaluate_measures(const Comparison<Number> &comparison, const std::vector<std::string> &measures,
                    Uncertainty uncertainty, const unsigned int min_points)
  {
    const Grid &grid = *comparison.space.grid;
    const int n_gradients = comparison.problem.has_diffusion() ? static_cast<int>(grid.dim) : 0;
    std::vector<Column<Number>> columns;
    for (int component = solution_component; component < n_gradients; ++component)
      for (const std::string &name : measures)
      {
        const Measure *const measure = measure_registry().find(name);
        columns.push_back({field_name(component, grid.dim) + "_" + name, measure, component,
                           Tally<Number>(measure->reduction), Tally<double>(measure->reduction),
                           Tally<double>(measure->reduction)});
      }

    grid.communicator->collectively([&] {
      const AdaptedQuadrature<Number> quadrature(comparison.space, comparison.exact,
                                                 comparison.time, -1, min_points);
      uncertainty.round_off += (2 + grid.degree) * quadrature.noise;
      uncertainty.unresolved += quadrature.unresolved;
      for (int component = solution_component; component < n_gradients; ++component)
        tally_field(comparison, quadrature, uncertainty, component, columns);
    });

    std::map<std::string, Error> errors;
    for (const Column<Number> &column : columns)
      if (const std::optional<double> value = column.value.result(*grid.communicator))
      {
        const Error error{*value, *column.round_off.result(*grid.communicator),
                          *column.unresolved.result(*grid.communicator), std::nullopt};
        if (!std::isfinite(error.value + error.round_off + error.unresolved))
          throw InputError("The measure " + column.name +
                           " is not finite at t = " + general(to_double(comparison.time)) +
                           ". Scale the problem so that u stays below 1e150.");
        errors[column.name] = error;
      }
    return errors;
  }

  template <typename Number>
  ErrorProfile error_profile(const Comparison<Number> &comparison)
  {
    constexpr unsigned int n_cells = 4, n_intervals = 48;
    const Grid &grid = *comparison.space.grid;
    FieldError<Number> error(comparison, nullptr, solution_component);
    std::vector<Number> even;
    for (unsigned int i = 0; i <= n_intervals; ++i)
      even.push_back(Number(i) / n_intervals);

    ErrorProfile profile;
    std::size_t cell = grid.n_owned_cells > 2 * n_cells ? grid.n_owned_cells * 3 / 10 : 0;
    while (cell < grid.n_owned_cells && profile.cells.size() < n_cells)
    {
      error.reinit(cell);
      const Interval<Number> &interval = comparison.space.interval(cell, 0);
      const auto append = [&](const std::vector<Number> &along_x,
                              std::vector<ErrorProfile::Point> &list) {
        TensorPoints<Number> points = error.trace_corner();
        points[0] = along_x;
        const std::vector<Number> values = error.sample(points);
        for (std::size_t i = 0; i < values.size(); ++i)
          list.push_back(
            {to_double(interval.lower + interval.width * along_x[i]), to_double(values[i])});
      };
      append(even, profile.cells.emplace_back());
      append(interior_radau_points<Number>(grid.degree, error.trace_end(0)), profile.radau_points);
      append(error.trace_corner()[0], profile.nodes);
      if (grid.cells[cell].interval[0] + 1 == comparison.space.axes[0].size())
        break;
      cell = grid.cells[cell].across[1];
    }
    return profile;
  }

#define INSTANTIATE(Number)                                                                        \
  template std::map<std::string, Error> evaluate_measures(                                         \
    const Comparison<Number> &, const std::vector<std::string> &, Uncertainty, unsigned int);      \
  template ErrorProfile error_profile(const Comparison<Number> &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
