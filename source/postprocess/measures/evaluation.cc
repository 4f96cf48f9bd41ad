#include <superldg/base/text.h>
#include <superldg/postprocess/measures/evaluation.h>
#include <superldg/postprocess/measures/whole_columns.h>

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
          reduction != Reduction::maximum && reduction != Reduction::root_mean_square;
        const Number weight = by_volume ? volume : Number(1);
        total_weight += to_double(weight);
        if (reduction == Reduction::maximum)
          sum = is_finite(value) ? std::max<Number>(sum, abs(value)) : Number(HUGE_VAL);
        else if (!has_squares())
          sum += weight * (reduction == Reduction::l1_norm ? Number(abs(value)) : value);
        else
        {
          // The squares of tiny errors would underflow.
          constexpr double largest_scaled = 1e30;
          if (magnitude(value) * factor > largest_scaled || sum == 0)
          {
            const double next = normalizing_factor(magnitude(value));
            sum = sum == 0 ? sum : Number(sum * (next / factor) * (next / factor));
            factor = next;
          }
          sum += weight * (value * factor) * (value * factor);
        }
      }

      /** Nothing if no process had a value. Collective. */
      std::optional<double> result(const Communicator &communicator, const bool normalize) const
      {
        Float100 all = widen(sum) / factor / factor, weight = total_weight;
        if (!std::isfinite(communicator.max(is_finite(sum) ? 0 : HUGE_VAL)))
          return HUGE_VAL;
        if (communicator.size() > 1)
          for (const std::string &part : communicator.all_gather(
                 full_text(std::exchange(all, 0)) + "," + full_text(std::exchange(weight, 0))))
          {
            const std::vector<std::string> numbers = split_list(part);
            all = reduction == Reduction::maximum ? std::max(all, Float100(numbers[0]))
                                                  : all + Float100(numbers[0]);
            weight += Float100(numbers[1]);
          }
        if (weight == 0)
          return std::nullopt;
        if (reduction == Reduction::root_mean_square || reduction == Reduction::domain_average ||
            (normalize && reduction != Reduction::maximum))
          all /= weight;
        return to_double(has_squares() ? sqrt(all) : abs(all));
      }

    private:
      bool has_squares() const
      {
        return reduction == Reduction::root_mean_square || reduction == Reduction::l2_norm;
      }

      Reduction reduction;
      Number sum = 0;
      double factor = 1; ///< Of each value, before it is squared.
      double total_weight = 0;
    };

    template <typename Number>
    struct Column
    {
      explicit Column(const Measure &measure)
        : measure(&measure)
        , value(measure.reduction)
        , round_off(measure.reduction)
        , unresolved(measure.reduction)
      {}

      const Measure *measure;
      Tally<Number> value;
      Tally<double> round_off, unresolved;
      bool is_defined = true;
      std::vector<double> samples; ///< Of a maximum, if the field is part of a complex one.
    };

    /** Of the values of a field on a cell: the round-off, and what is unresolved. */
    template <typename Number>
    std::pair<double, double> uncertainties_of(const Comparison<Number> &comparison,
                                               const Uncertainty &uncertainty,
                                               const AdaptedQuadrature<Number> &quadrature,
                                               const std::size_t number, const std::size_t cell)
    {
      const MeasuredField &field = comparison.problem.measured_fields[number];
      const unsigned int degree = comparison.space.grid->degree;
      double unit = uncertainty.units.empty() ? 1 : uncertainty.units[field.id.unknown];
      double drift = unit * uncertainty.drift;
      if (field.is_auxiliary)
      {
        unit = comparison.fields[number].gains[cell];
        drift = comparison.fields[number].drifts[cell];
      }
      double round_off = unit * uncertainty.round_off + projection_gain(degree) * quadrature.noise;
      double unresolved = unit * uncertainty.unresolved + quadrature.unresolved;

      if (const int d = field.id.component; d != solution_component)
      {
        const double magnification =
          magnification_by_derivative(degree, to_double(comparison.space.interval(cell, d).width));
        round_off *= magnification;
        unresolved *= magnification;
        drift =
          uncertainty.gradient_drift[d].empty() ? 0 : unit * uncertainty.gradient_drift[d][cell];
      }
      (uncertainty.drift_is_aliasing ? unresolved : round_off) += drift;
      return {round_off, unresolved};
    }

    template <typename Number>
    void tally_field(const Comparison<Number> &comparison, SchemeProjections<Number> &projections,
                     const Uncertainty &uncertainty, const std::size_t number,
                     std::vector<Column<Number>> &columns)
    {
      const Grid &grid = *comparison.space.grid;
      const bool is_unknown = number < comparison.problem.n_stated_unknowns;
      const AdaptedQuadrature<Number> &quadrature =
        projections.functions.quadrature(field_of_rules(comparison.problem, number));
      FieldError<Number> error(comparison, &projections, number);
      for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
      {
        error.reinit(cell);
        const Number volume = comparison.space.volume(cell);
        double steepest = 0;
        for (unsigned int d = 0; d < grid.dim; ++d)
          steepest =
            std::max(steepest, magnification_by_derivative(grid.degree, to_double(error.width(d))));
        const auto [round_off, unresolved] =
          uncertainties_of(comparison, uncertainty, quadrature, number, cell);

        for (Column<Number> &column : columns)
        {
          error.additions = {};
          std::vector<Number> values;
          try
          {
            if (column.is_defined)
              values = std::get<MeasureRule<Number>>(column.measure->rules)(error);
          }
          catch (const Undefined &)
          {
            column.is_defined = false;
          }
          catch (const NotFinite &)
          { // a derivative may be infinite at a singularity
            if (is_unknown && !column.measure->is_derivative)
              throw;
            column.is_defined = false;
          }
          const double factor =
            (column.measure->is_derivative ? steepest : 1) * error.additions.gain;
          for (const Number &value : values)
          {
            column.value.add(value, volume);
            if (column.measure->reduction == Reduction::maximum &&
                !comparison.problem.complex_names.empty())
              column.samples.push_back(to_double(value));
            column.round_off.add(factor * round_off + error.additions.round_off, to_double(volume));
            column.unresolved.add(factor * unresolved + error.additions.unresolved,
                                  to_double(volume));
          }
        }
      }
    }

    Error quotient_of(const Error &a, const Error &b)
    {
      const double divisor = std::max(b.value, least_accurate_size), value = a.value / divisor;
      return {value, (a.round_off + value * b.round_off) / divisor,
              (a.unresolved + value * b.unresolved) / divisor, std::nullopt};
    }
  } // namespace

  template <typename Number>
  std::map<std::string, Error>
  evaluate_measures(const Comparison<Number> &comparison, const std::vector<std::string> &measures,
                    const Uncertainty &uncertainty, const unsigned int min_points)
  {
    const Communicator &communicator = *comparison.space.grid->communicator;
    Interpolants<Number> functions(
      comparison.space, comparison.problem, comparison.exact, comparison.time,
      std::vector<Number>(comparison.level.value_or(0), Number(1)), min_points);
    SchemeProjections<Number> projections(comparison, functions);

    std::map<std::string, Error> errors;
    std::map<std::string, std::vector<double>> samples;
    for (std::size_t number = 0; number < comparison.fields.size(); ++number)
    {
      const MeasuredField &field = comparison.problem.measured_fields[number];
      std::vector<Column<Number>> columns; // a divisor comes just before its measure
      for (const std::string &name : measures)
      {
        const Measure &measure = *measure_registry().find(name);
        if (const Measure *const divisor = measure_registry().find(measure.relative_to))
          columns.emplace_back(*divisor);
        columns.emplace_back(measure);
      }
      try
      {
        communicator.collectively(
          [&] { tally_field(comparison, projections, uncertainty, number, columns); });
      }
      catch (const NotFinite &) // a higher derivative may be infinite at a singularity
      {
        if (!field.is_auxiliary)
          throw;
        continue;
      }

      Error previous;
      for (const Column<Number> &column : columns)
      {
        const auto result = [&](const auto &tally) {
          return tally.result(communicator, comparison.conventions.normalize);
        };
        const std::optional<double> value = result(column.value);
        if (communicator.max(column.is_defined ? 0 : 1) > 0 || !value)
          continue;
        Error error{*value, *result(column.round_off), *result(column.unresolved), std::nullopt};
        const std::string name = field.name + "_" + column.measure->name;
        const bool is_finite = std::isfinite(error.value + error.round_off + error.unresolved);
        if (!is_finite && field.is_auxiliary)
          continue;
        if (!is_finite)
          throw InputError("The measure " + name +
                           " is not finite at t = " + general(to_double(comparison.time)) +
                           ". Scale the problem so that u stays below 1e150.");
        previous = column.measure->relative_to.empty() ? error : quotient_of(error, previous);
        if (contains(measures, column.measure->name))
          errors[name] = previous;
        if (!column.samples.empty())
          samples[name] = column.samples;
      }
    }
    merge_complex_columns(comparison.problem, measures, errors, samples);
    return errors;
  }

  template <typename Number>
  ErrorProfile error_profile(const Comparison<Number> &comparison, const bool with_filter)
  {
    constexpr unsigned int n_cells = 4, n_intervals = 48;
    const Grid &grid = *comparison.space.grid;
    FieldError<Number> error(comparison, nullptr, 0);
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
                              std::vector<ErrorProfile::Point> &list,
                              const int what = FieldError<Number>::unfiltered_values) {
        TensorPoints<Number> points = error.trace_corner();
        points[0] = along_x;
        const std::vector<Number> values = error.sample(points, what);
        for (std::size_t i = 0; i < values.size(); ++i)
          list.push_back(
            {to_double(interval.lower + interval.width * along_x[i]), to_double(values[i])});
      };
      append(even, profile.cells.emplace_back());
      if (with_filter)
        append(even, profile.filtered_cells.emplace_back(), FieldError<Number>::filtered_values);
      append(error.radau_points(0, false), profile.radau_points);
      append(error.trace_corner()[0], profile.nodes);
      if (grid.cells[cell].interval[0] + 1 == comparison.space.axes[0].size())
        break;
      cell = grid.cells[cell].across[1];
    }
    return profile;
  }

#define INSTANTIATE(Number)                                                                        \
  SUPERLDG_INSTANTIATE(evaluate_measures<Number>);                                                 \
  SUPERLDG_INSTANTIATE(error_profile<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
