// Integrals, maxima and sums over the nodes.

#include <superldg/base/interruption.h>
#include <superldg/base/text.h>
#include <superldg/space/quadrature.h>

#include "steep_integrals.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** The weights are those that integrate polynomials of the highest degree. */
    template <typename Number>
    QuadratureRule<Number> rule_on(const std::vector<Number> &points)
    {
      const Matrix<Number> moments = inverse_of(legendre_values(points.size() - 1, points));
      QuadratureRule<Number> rule{points, std::vector<Number>(points.size())};
      for (std::size_t q = 0; q < points.size(); ++q)
        rule.weights[q] = moments(0, q);
      return rule;
    }

    /** The integral of |f|, and its part in the panels that have closed in on a point. */
    struct Moduli
    {
      void add(const double share_of_cell, const double part)
      {
        constexpr double tiny_share = 1e-10;
        whole += part;
        at_points += share_of_cell < tiny_share ? part : 0;
      }

      /** That of 1/x has as much in each decade. */
      bool may_diverge() const
      {
        constexpr double largest_share = 0.02;
        return at_points > largest_share * whole;
      }

      double whole = 0, at_points = 0;
    };

    template <typename Number>
    class Reductions
    {
    public:
      Reductions(const Quantities &quantities, const SolutionFields<Number> &solution,
                 const QuantityContext<Number> &context)
        : solution(solution)
        , space(solution.space)
        , grid(*space.grid)
        , context(context)
        , values(quantities, solution, context,
                 [this](const Expression &written, const bool is_exact) {
                   return reduce(written, is_exact);
                 })
      {}

      Estimate value_of(const Expression &expression)
      {
        const Sampled<Number> sampled = at_top(expression);
        const bool waits_for_event =
          any_of(context.event_times,
                 [](const Estimate &time) { return !is_finite(time.value); }) &&
          values.quantities.notation.holds(
            expression, [](const WrittenVariable &written) { return written.is("when"); });
        if (!is_finite(sampled.values[0]) && !waits_for_event)
          refuse(expression);
        if (!is_finite(sampled.values[0]))
          return unknown_by_events(context.event_times);
        return {widen(sampled.values[0]), sampled.uncertainties[0],
                is_limited_by_quadrature || solution.unresolved_share > 0.5};
      }

    private:
      /** There h is the greatest width. */
      Sampled<Number> at_top(const Expression &expression)
      {
        std::size_t widest = 0;
        for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
          widest = space.interval(cell, 0).width > space.interval(widest, 0).width ? cell : widest;
        return values(expression, {widest, tensor_points<Number>(0, {})});
      }

      [[noreturn]] void refuse(const Expression &expression) const
      {
        throw NotFinite(
          "Output/Quantities: " + abbreviate(values.quantities.notation.text(expression)) +
          " is not finite at t = " + general(to_double(solution.time)) +
          (values.has_left_domain ? ". A point of at() lies outside the domain." : "."));
      }

      Sampled<Number> finite_values(const Expression &expression, const Place<Number> &place)
      {
        allow_interruption();
        Sampled<Number> sampled = values(expression, place);
        if (!std::isfinite(max_norm(sampled.values)))
          refuse(expression);
        return sampled;
      }

      Estimate reduce(const Expression &variable, const bool is_exact)
      {
        const WrittenVariable &written = *values.quantities.notation.written_as(variable);
        const Expression &argument = written.arguments[0];
        const auto place_in = [&variable](const std::vector<Expression> &list) {
          const auto is_same = [&](const Expression &other) {
            return are_identical(other, variable);
          };
          return std::find_if(list.begin(), list.end(), is_same) - list.begin();
        };
        if (written.is("when"))
        {
          if (is_exact)
            throw InputError("Output/Quantities: exact() and error() cannot stand around when().");
          return context.event_times.at(place_in(values.quantities.events));
        }
        if (QuantityHistory::kinds().count(written.name) != 0)
        {
          const Estimate &history =
            context.histories.at(place_in(values.quantities.history_variables));
          is_limited_by_quadrature = is_limited_by_quadrature || history.is_unresolved;
          return history;
        }
        if (written.is("growth_rate") || written.is("frequency"))
        {
          const Mode &mode =
            context.modes.at(static_cast<std::size_t>(constant_value<double>(argument)) - 1);
          return written.is("frequency") ? mode.frequency : mode.growth_rate;
        }
        if (written.is("boundary_integral"))
          return over_faces(
            values.quantities.notation.on_face("hat", argument), is_exact, false,
            static_cast<unsigned int>(constant_value<double>(written.arguments[1])));
        if (written.is("integral"))
          return written.arguments.size() > 1
                   ? sum_over_cells(argument, is_exact, rule_of(written.arguments[1]))
                   : integral(argument, is_exact);
        if (!written.is("maximum") && !written.is("minimum"))
          return over_faces(argument, is_exact, written.is("node_maximum"));

        const Expression upward = written.is("maximum") ? argument : -argument;
        Estimate largest =
          written.arguments.size() > 1
            ? largest_sample(upward, is_exact, rule_of(written.arguments[1]).points)
            : maximum(upward, is_exact);
        largest.value *= written.is("maximum") ? 1 : -1;
        return largest;
      }

      QuadratureRule<Number> rule_of(const Expression &variable)
      {
        const WrittenVariable &rule = *values.quantities.notation.written_as(variable);
        if (rule.is("superconvergent"))
        {
          const std::vector<double> &points =
            values.quantities.superconvergent_points.at(grid.degree);
          return rule_on(std::vector<Number>(points.begin(), points.end()));
        }
        const double count = to_double(at_top(rule.arguments[0]).values[0]);
        const double least = rule.is("lobatto") ? 2 : 1;
        if (!(count >= least && count <= 100 && count == std::round(count)))
          throw InputError("Output/Quantities: " + rule.name +
                           "() needs a whole number of points from " + general(least) +
                           " to 100, not " + general(count) + ".");
        const auto n = static_cast<unsigned int>(count);
        if (rule.is("gauss") || rule.is("lobatto"))
          return rule.is("gauss") ? gauss_rule<Number>(n) : rule_on(lobatto_points<Number>(n));
        std::vector<Number> points =
          interior_radau_points<Number>(n - 1, rule.is("radau_left") ? Side::left : Side::right);
        points.emplace_back(rule.is("radau_left") ? 0 : 1);
        return rule_on(points);
      }

      /** Adds the sum with the product of these weights. */
      void accumulate(const Expression &expression, const Place<Number> &place,
                      const std::array<std::vector<Number>, 3> &weights, const Number &measure,
                      Estimate &sum, Moduli *moduli = nullptr)
      {
        const Sampled<Number> sampled = finite_values(expression, place);
        Number own = 0;
        for (std::size_t i = 0; i < place.size(); ++i)
        {
          Number weight = measure;
          for (std::size_t d = 0, rest = i; d < grid.dim; rest /= weights[d++].size())
            weight *= weights[d][rest % weights[d].size()];
          own += weight * sampled.values[i];
          sum.uncertainty += magnitude(weight) * sampled.uncertainties[i];
          if (moduli != nullptr)
            moduli->add(magnitude(weight / measure), magnitude(weight * sampled.values[i]));
        }
        sum.value += widen(own);
      }

      Estimate sum_over_cells(const Expression &expression, const bool is_exact,
                              const QuadratureRule<Number> &rule)
      {
        Estimate sum{0};
        for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
          accumulate(expression, {cell, tensor_points(grid.dim, rule.points), -1, is_exact},
                     tensor_points(grid.dim, rule.weights), space.volume(cell), sum);
        return sum;
      }

      /** The rules must see the layers of its own coefficients, and those of the exact solution. */
      std::vector<std::shared_ptr<const FeatureFinder>> features_of(const Expression &expression,
                                                                    const bool is_exact) const
      {
        std::vector<std::shared_ptr<const FeatureFinder>> list = {
          std::make_shared<const FeatureFinder>(expression)};
        if (is_exact ||
            values.quantities.notation.holds(
              expression, [](const WrittenVariable &written) { return written.is("exact"); }))
          for (const Field<Number> &field : context.exact)
            if (field.features)
              list.push_back(field.features);
        return list;
      }

      /**
       * For each cell and axis, the finest of the rules that those features ask for. The tolerance
       * and the @p error are those of the expression times a @p weight of its cell.
       */
      std::function<const IntervalRule<Number> &(std::size_t, unsigned int)>
      adapted_rules(const Expression &expression, const bool is_exact, double &error,
                    const std::function<double(std::size_t cell)> &weight)
      {
        Field<Number> field{[&](const std::vector<MultiIndex> & /*derivatives*/) {
          return [&](const std::size_t cell, const TensorPoints<Number> &points,
                     const Number & /*time*/, Samples<Number> &samples) {
            const Place<Number> place{cell, points, -1, is_exact, false};
            samples = {std::vector<Number>(place.size(), Number(0))};
            if (weight(cell) > 0)
              add_scaled<Number>(weight(cell), finite_values(expression, place).values, samples[0]);
          };
        }};
        field.is_smooth = expression.is_smooth();
        field.sampling = Sampling::integrand;
        std::vector<AdaptedQuadrature<Number>> quadratures;
        for (const auto &features : features_of(expression, is_exact))
        {
          field.features = features;
          constexpr double share_of_accuracy = 1e-4; // the integral may be far below its integrand
          const AdaptedQuadrature<Number> &added =
            quadratures.emplace_back(space, field, solution.time, -1, 2 * grid.degree + 2,
                                     share_of_accuracy * context.accuracy);
          error = std::max(error, added.unresolved + added.noise);
        }
        return [quadratures](const std::size_t cell,
                             const unsigned int d) -> const IntervalRule<Number> & {
          const IntervalRule<Number> *finest = quadratures[0].rule(cell, d).get();
          for (const AdaptedQuadrature<Number> &other : quadratures)
            finest = other.rule(cell, d)->points.size() > finest->points.size()
                       ? other.rule(cell, d).get()
                       : finest;
          return *finest;
        };
      }

      Estimate integral(const Expression &expression, const bool is_exact)
      {
        constexpr double multiple_of_accuracy = 10; // which has a wide margin for quadrature
        std::vector<std::optional<Estimate>> steep(grid.n_owned_cells);
        if (!is_exact && SteepIntegral<Number>::applies(values.quantities.notation, expression))
        {
          SteepIntegral<Number> integrals(values, solution, expression,
                                          multiple_of_accuracy * context.accuracy);
          for (std::size_t cell = 0; cell < steep.size(); ++cell)
            steep[cell] = integrals.over(cell);
        }
        Estimate sum = integral_with(expression, is_exact, steep);
        if (grid.dim > 1 || std::is_same_v<Number, double> ||
            !any_of(steep, [](const std::optional<Estimate> &own) { return own.has_value(); }))
          return sum;
        // On a line the other rules have more digits, if they find the same.
        const Estimate finer = integral_with(expression, is_exact, decltype(steep)(steep.size()));
        return magnitude(finer.value - sum.value) <= sum.uncertainty ? finer : sum;
      }

      /** With the integrals that are @p known already, by cell. */
      Estimate integral_with(const Expression &expression, const bool is_exact,
                             const std::vector<std::optional<Estimate>> &known)
      {
        double error_of_mean = 0, error = 0;
        const auto is_known = [&](const std::size_t cell) { return known[cell].has_value(); };
        // What is large in the thin cells of a layer must not set the noise of the wide ones.
        double mean_volume = 0;
        for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
          mean_volume += to_double(space.volume(cell)) / static_cast<double>(grid.n_owned_cells);
        const auto rule =
          adapted_rules(expression, is_exact, error_of_mean, [&](const std::size_t cell) {
            return is_known(cell) ? 0 : to_double(space.volume(cell)) / mean_volume;
          });
        Estimate sum{0};
        Moduli moduli;
        for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
        {
          if (is_known(cell))
          {
            sum.value += known[cell]->value;
            sum.uncertainty += known[cell]->uncertainty;
            continue;
          }
          TensorPoints<Number> points = tensor_points<Number>(0, {}), weights;
          for (unsigned int d = 0; d < grid.dim; ++d)
          {
            points[d] = rule(cell, d).points;
            weights[d] = rule(cell, d).weights;
          }
          accumulate(expression, {cell, points, -1, is_exact}, weights, space.volume(cell), sum,
                     &moduli);
          error += error_of_mean * mean_volume;
        }
        is_limited_by_quadrature =
          is_limited_by_quadrature ||
          error > 100 * sum.uncertainty + context.accuracy * magnitude(sum.value);
        sum.uncertainty += error;
        if (moduli.may_diverge())
        {
          is_limited_by_quadrature = true;
          sum.uncertainty = unbounded;
        }
        return sum;
      }

      /** Each face once, or those of one @p side. A field that stands alone means its trace. */
      Estimate over_faces(const Expression &given, const bool is_exact, const bool takes_maximum,
                          const std::optional<unsigned int> side = std::nullopt)
      {
        Notation &notation = values.quantities.notation;
        const Expression expression =
          notation.rewritten(given, [&](const WrittenVariable &written, const Expression &itself) {
            return written.kind == Variable::value ? notation.on_face("hat", itself) : itself;
          });
        const auto with_points = [&](const unsigned int n_points) {
          const QuadratureRule<Number> &rule = gauss_rule<Number>(n_points);
          Estimate total{takes_maximum ? -HUGE_VAL : 0};
          for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
            for (unsigned int face = 0; face < 2 * grid.dim; ++face)
            {
              if (face != side.value_or(face) ||
                  ((face % 2 == 0 || side) && !grid.cells[cell].at_boundary[face]))
                continue;
              const unsigned int d = direction_of(face);
              TensorPoints<Number> points = tensor_points(grid.dim, rule.points),
                                   weights = tensor_points(grid.dim, rule.weights);
              points[d] = {Number(face % 2)};
              weights[d] = {Number(1)};
              Estimate own{0};
              accumulate(expression, {cell, points, static_cast<int>(face), is_exact}, weights,
                         space.volume(cell) / space.interval(cell, d).width,
                         takes_maximum ? own : total);
              if (takes_maximum)
                total = {std::max(total.value, own.value),
                         std::max(total.uncertainty, own.uncertainty)};
            }
          return total;
        };
        const unsigned int n_points = grid.degree + 2 + Precision<Number>::digits / 3;
        Estimate result = with_points(2 * n_points);
        if (grid.dim > 1)
          result.uncertainty += magnitude(result.value - with_points(n_points).value);
        return result;
      }

      Estimate largest_sample(const Expression &expression, const bool is_exact,
                              const std::vector<Number> &points)
      {
        Estimate largest{-HUGE_VAL};
        for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
        {
          const Sampled<Number> sampled =
            finite_values(expression, {cell, tensor_points(grid.dim, points), -1, is_exact});
          largest = {std::max(largest.value, widen(*std::max_element(sampled.values.begin(),
                                                                     sampled.values.end()))),
                     std::max(largest.uncertainty, max_norm(sampled.uncertainties))};
        }
        return largest;
      }

      /** A sample that its neighbors do not exceed, in a box that holds the maximum beside it. */
      struct Peak
      {
        std::size_t cell;
        std::array<std::array<Number, 2>, 3> box;
        Number value;
        double room; ///< By how much that maximum may exceed it.
      };

      void add_peaks(const Expression &expression, const Place<Number> &place,
                     std::vector<Peak> &peaks, const bool only_best)
      {
        const std::vector<Number> f = finite_values(expression, place).values;
        const std::size_t best = std::max_element(f.begin(), f.end()) - f.begin();
        for (std::size_t i = only_best ? best : 0; i < (only_best ? best + 1 : f.size()); ++i)
        {
          Peak peak{place.cell, {}, f[i], 0};
          bool is_peak = true;
          for (std::size_t d = 0, stride = 1; d < grid.dim; stride *= place.points[d++].size())
          {
            const std::size_t n = place.points[d].size(), j = i / stride % n;
            const std::size_t below = j > 0 ? 1 : 0;
            const std::size_t above = j + 1 < n ? 1 : 0;
            const Number &before = f[i - below * stride], &after = f[i + above * stride];
            is_peak = is_peak && (below == 0 || before < f[i]) && after <= f[i];
            peak.box[d] = {{place.points[d][j - below], place.points[d][j + above]}};
            peak.room += 2 * magnitude(f[i] - std::min(before, after));
          }
          if (is_peak || only_best)
            peaks.push_back(peak);
        }
      }

      /** Closes in on each peak, while it may still be the highest. */
      Estimate maximum(const Expression &expression, const bool is_exact)
      {
        constexpr unsigned int n_intervals = 8;
        double error_of_rules = 0, left = 0;
        const auto rule = adapted_rules(smooth_part(expression), is_exact, error_of_rules,
                                        [](std::size_t /*cell*/) { return 1.; });
        std::vector<Peak> peaks;
        for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
        {
          Place<Number> place{cell, tensor_points<Number>(0, {}), -1, is_exact, false};
          for (unsigned int d = 0; d < grid.dim; ++d)
          {
            place.points[d] = rule(cell, d).points;
            std::sort(place.points[d].begin(), place.points[d].end());
          }
          add_peaks(expression, place, peaks, false);
        }

        Estimate result =
          largest_sample(expression, is_exact, gauss_rule<Number>(grid.degree + 2).points);
        for (unsigned int round = 0; !peaks.empty(); ++round)
        {
          for (const Peak &peak : peaks)
            result.value = std::max(result.value, widen(peak.value));
          constexpr double share_of_accuracy = 1e-2;
          const double enough =
            share_of_accuracy * context.accuracy * magnitude(result.value) + result.uncertainty;
          for (const Peak &peak : std::exchange(peaks, {}))
          {
            const double excess = to_double(widen(peak.value) - result.value) + peak.room;
            if (excess <= enough || round == 2 * Precision<Number>::digits)
            {
              left = std::max(left, excess);
              continue;
            }
            Place<Number> place{
              peak.cell, tensor_points<Number>(grid.dim, std::vector<Number>(n_intervals + 1)), -1,
              is_exact, false};
            for (unsigned int d = 0; d < grid.dim; ++d)
              for (unsigned int i = 0; i <= n_intervals; ++i)
                place.points[d][i] =
                  peak.box[d][0] + (peak.box[d][1] - peak.box[d][0]) * i / n_intervals;
            add_peaks(expression, place, peaks, true);
          }
        }
        result.uncertainty += left;
        return result;
      }

      /** Without an outer sign or modulus, whose kinks need no points. */
      static Expression smooth_part(const Expression &expression)
      {
        std::vector<Node> nodes = expression.nodes();
        while ((nodes.back().operation == Operation::abs ||
                nodes.back().operation == Operation::negate) &&
               nodes.back().operands[0] + 2 == static_cast<int>(nodes.size()))
          nodes.pop_back();
        return Expression(nodes);
      }

      const SolutionFields<Number> &solution;
      const Space<Number> &space;
      const Grid &grid;
      const QuantityContext<Number> &context;
      PointValues<Number> values;
      bool is_limited_by_quadrature = false;
    };
  } // namespace

  template <typename Number>
  std::vector<Estimate> evaluate_quantities(const Quantities &quantities,
                                            const std::vector<Expression> &expressions,
                                            const SolutionFields<Number> &solution,
                                            const QuantityContext<Number> &context)
  {
    Reductions<Number> reductions(quantities, solution, context);
    return mapped<Estimate>(
      expressions, [&](const Expression &expression) { return reductions.value_of(expression); });
  }

#define INSTANTIATE(Number)                                                                        \
  template std::vector<Estimate> evaluate_quantities(                                              \
    const Quantities &, const std::vector<Expression> &, const SolutionFields<Number> &,           \
    const QuantityContext<Number> &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
