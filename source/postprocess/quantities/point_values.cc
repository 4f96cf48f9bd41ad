#include "point_values.h"

#include <superldg/accuracy/domain_of_function.h>
#include <superldg/accuracy/uncertainty.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The round-off of evaluating one expression, in units of the rounding of its value. */
    constexpr double roundings_of_a_value = 4;

    template <typename Number>
    Sampled<Number> uniform(const Number &value, const double uncertainty,
                            const Place<Number> &place)
    {
      return {std::vector<Number>(place.size(), value),
              std::vector<double>(place.size(), uncertainty)};
    }

    /** a + factor b, over a divisor. */
    template <typename Number>
    Sampled<Number> combined(Sampled<Number> a, const double factor, const Sampled<Number> &b,
                             const double divisor)
    {
      for (std::size_t i = 0; i < a.values.size(); ++i)
      {
        a.values[i] = (a.values[i] + b.values[i] * factor) / divisor;
        a.uncertainties[i] = (a.uncertainties[i] + b.uncertainties[i]) / divisor;
      }
      return a;
    }
  } // namespace

  template <typename Number>
  PointValues<Number>::PointValues(Quantities quantities, const SolutionFields<Number> &solution,
                                   const QuantityContext<Number> &context, Reduction reduction)
    : quantities(std::move(quantities))
    , solution(solution)
    , space(solution.space)
    , context(context)
    , reduction(std::move(reduction))
    , cells_in_order(space.cells_in_order())
  {}

  template <typename Number>
  const Expression &PointValues<Number>::derived(const Expression &from, const int purpose,
                                                 const std::function<Expression()> &make)
  {
    const std::pair<const void *, int> key(&from.nodes(), purpose);
    if (derived_expressions.count(key) == 0)
      derived_expressions[key] = {{from, make()}};
    return derived_expressions.at(key)[1];
  }

  template <typename Number>
  Sampled<Number> PointValues<Number>::operator()(const Expression &expression,
                                                  const Place<Number> &place)
  {
    if (evaluators.count(&expression.nodes()) == 0)
      evaluators.emplace(
        &expression.nodes(),
        std::pair(expression, Evaluator<Number>(with_scalar_variables(expression))));
    Evaluator<Number> &evaluator = evaluators.at(&expression.nodes()).second;
    if (place.is_exact && context.exact_scalars.empty() && holds_scalars(expression))
      return (*this)(derived(expression, -2, [&] { return with_typical_scalars(expression); }),
                     place);
    std::vector<Sampled<Number>> leaves;
    for (const unsigned int number : evaluator.state_variables())
      leaves.push_back(of_variable(number, place));
    for (std::size_t v = 0; v < leaves.size(); ++v)
      evaluator.state[v] = leaves[v].values;

    TensorPoints<Number> points = place.points;
    for (unsigned int d = 0; d < space.grid->dim; ++d)
      for (Number &x : points[d])
        x = inner_position(space, place.cell, d, x);
    Samples<Number> samples, shifted;
    evaluator.evaluate(points, solution.time, samples);
    Sampled<Number> result{samples[0], std::vector<double>(place.size())};
    if (!place.is_exact && !std::isfinite(max_norm(result.values)))
    {
      const auto reaches =
        mapped<double>(evaluator.state_variables(),
                       [&](const unsigned int number) { return reach_of(number, place.cell); });
      result.uncertainties =
        move_into_domain(result.values, reaches, [&](const std::size_t v, const double distance) {
          for (Number &value : evaluator.state[v])
            value += distance;
          evaluator.evaluate(points, solution.time, shifted);
          evaluator.state[v] = leaves[v].values;
          return shifted[0];
        });
    }
    if (!place.has_uncertainties)
      return result;

    // What underflows is not zero, as a root of it would show. 100 digits have a wider range.
    const bool may_underflow = Precision<Number>::digits < 100 && expression.nodes().size() > 1;
    for (std::size_t i = 0; i < place.size(); ++i)
      result.uncertainties[i] +=
        roundings_of_a_value * Precision<Number>::epsilon * magnitude(result.values[i]) +
        (may_underflow ? almost_zero : 0);
    for (std::size_t v = 0; v < leaves.size(); ++v)
    {
      if (max_norm(leaves[v].uncertainties) == 0)
        continue;
      // Away from zero, where a root or a modulus might hide the change
      for (std::size_t i = 0; i < place.size(); ++i)
        evaluator.state[v][i] +=
          leaves[v].values[i] < 0 ? -leaves[v].uncertainties[i] : leaves[v].uncertainties[i];
      evaluator.evaluate(points, solution.time, shifted);
      evaluator.state[v] = leaves[v].values;
      for (std::size_t i = 0; i < place.size(); ++i)
        result.uncertainties[i] += is_finite(shifted[0][i])
                                     ? magnitude(shifted[0][i] - result.values[i])
                                     : magnitude(result.values[i]);
    }
    return result;
  }

  template <typename Number>
  double PointValues<Number>::reach_of(const unsigned int number, const std::size_t cell)
  {
    const WrittenVariable *const jet = quantities.notation.written_as(Expression::variable(number));
    if (jet == nullptr || jet->kind != Variable::value || jet->order != MultiIndex{})
      return 0;
    const Grid &grid = *space.grid;
    const typename SolutionFields<Number>::Function &field = solution.fields.at(jet->index);
    const auto [entry, is_new] = roughness.try_emplace(jet->index, 0);
    for (std::size_t i = 0; i < field.coefficients.size() && is_new && grid.degree > 0; ++i)
      if (largest_index(i % grid.dofs_per_cell, grid.degree + 1) == grid.degree)
        entry->second = std::max(entry->second, magnitude(field.coefficients[i]));
    return reach_in_roughness * (entry->second + field.uncertainties[cell]);
  }

  template <typename Number>
  Number PointValues<Number>::of_geometry(const unsigned int which,
                                          const Place<Number> &place) const
  {
    const unsigned int d = place.face < 0 ? 0 : direction_of(place.face);
    if (which == degree_of_space || which == number_of_cells)
      return static_cast<double>(which == degree_of_space ? space.grid->degree
                                                          : space.axes[d].size());
    const GridCell &own = space.grid->cells[place.cell];
    const bool is_across = place.face >= 0 && !own.at_boundary[place.face] &&
                           which % 2 == static_cast<unsigned int>(place.face % 2);
    const std::size_t cell = is_across ? own.across[place.face] : place.cell;
    if (which >= left_width)
      return space.interval(cell, d).width;
    return inner_position<Number>(space, cell, d, is_across ? 1 - place.face % 2 : place.face % 2);
  }

  template <typename Number>
  Sampled<Number> PointValues<Number>::of_variable(const unsigned int number,
                                                   const Place<Number> &place)
  {
    const auto [kind, index] = Variable::with_number(number);
    if (kind == Variable::geometry)
      return uniform(of_geometry(index, place), 0, place);
    if (kind == Variable::scalar)
    {
      const Estimate &scalar =
        (place.is_exact ? context.exact_scalars : solution.scalars).at(index);
      return uniform(narrow<Number>(scalar.value), scalar.uncertainty, place);
    }
    const Expression &itself =
      variables.try_emplace(number, Expression::variable(number)).first->second;
    const WrittenVariable &written = *quantities.notation.written_as(itself);
    if (written.kind == Variable::value)
      return of_jet(written, itself, place);
    if (written.is("h"))
      return uniform(std::min(of_geometry(left_width, place), of_geometry(right_width, place)), 0,
                     place);
    if (written.is("at"))
      return at_points(written, place);
    if (is_reduction(written))
    {
      const std::pair key(number, place.is_exact);
      if (reductions.count(key) == 0)
        reductions.emplace(key, reduction(itself, place.is_exact));
      return uniform(narrow<Number>(reductions.at(key).value), reductions.at(key).uncertainty,
                     place);
    }

    const Expression &argument = written.arguments.at(0);
    if (written.is("exact"))
    {
      Place<Number> of_exact = place;
      of_exact.is_exact = true;
      return (*this)(argument, of_exact);
    }
    if (written.is("hat") || written.is("own"))
      return written.is("hat") ? with_traces(argument, place) : (*this)(argument, place);
    if (written.is("left") || written.is("right"))
      return on_side(argument, written.is("left") ? Side::left : Side::right, place);
    const auto left = on_side(argument, Side::left, place);
    const auto right = on_side(argument, Side::right, place);
    return written.is("mean") ? combined(right, 1, left, 2) : combined(right, -1, left, 1);
  }

  template <typename Number>
  Sampled<Number> PointValues<Number>::of_jet(const WrittenVariable &jet, const Expression &itself,
                                              const Place<Number> &place)
  {
    if (place.is_exact && context.exact.empty())
      throw InputError("A quantity needs the exact solution outside a side, and there is none.");
    if (place.is_exact && jet.index >= context.exact.size())
      return (*this)(derived(itself, -1, [&] { return quantities.meaning_of(itself); }), place);

    const bool is_rate = jet.order[time_variable] > 0 && !place.is_exact;
    const typename SolutionFields<Number>::Function &function =
      (is_rate ? solution.rates : solution.fields).at(jet.index);
    Sampler<Number> &sampler = samplers[{number_of(itself), place.is_exact}];
    if (!sampler)
      sampler = (place.is_exact ? context.exact[jet.index]
                                : polynomial_field(space, space.grid->degree,
                                                   function.coefficients.data()))({jet.order});
    Samples<Number> samples;
    sampler(place.cell, place.points, solution.time, samples);

    double uncertainty =
      place.is_exact ? context.uncertainty_of_exact : function.uncertainties[place.cell];
    for (unsigned int d = 0; d < space.grid->dim; ++d)
      uncertainty *= std::pow(magnification_by_derivative(
                                space.grid->degree, to_double(space.interval(place.cell, d).width)),
                              jet.order[d]);
    uncertainty += roundings_of_a_value * Precision<Number>::epsilon * max_norm(samples[0]);
    return {samples[0], std::vector<double>(place.size(), uncertainty)};
  }

  /** Outside a side stands the exact solution. */
  template <typename Number>
  Sampled<Number> PointValues<Number>::on_side(const Expression &expression, const Side side,
                                               const Place<Number> &place)
  {
    if (place.face < 0)
      return (*this)(expression, place);
    Place<Number> there = place;
    const GridCell &own = space.grid->cells[place.cell];
    if (side == side_of(place.face) && own.at_boundary[place.face])
      there.is_exact = true;
    else if (side == side_of(place.face))
    {
      there.cell = own.across[place.face];
      there.face = place.face ^ 1;
      there.points[direction_of(place.face)] = {Number(there.face % 2)};
    }
    if (!place.is_at_interface || place.is_exact)
      return (*this)(expression, there);
    there.is_at_interface = false;
    return trace_at(expression,
                    side == Side::left ? Quantities::Place::left_of_interface
                                       : Quantities::Place::right_of_interface,
                    there);
  }

  template <typename Number>
  Sampled<Number> PointValues<Number>::with_traces(const Expression &expression,
                                                   const Place<Number> &place)
  {
    if (place.is_exact || place.face < 0)
      return (*this)(expression, place);
    if (!space.grid->cells[place.cell].at_boundary[place.face])
      return trace_at(expression, Quantities::Place::between_cells, place);
    return trace_at(
      expression, place.face % 2 == 0 ? Quantities::Place::lower_end : Quantities::Place::upper_end,
      place);
  }

  template <typename Number>
  Sampled<Number> PointValues<Number>::trace_at(const Expression &expression,
                                                const Quantities::Place which,
                                                const Place<Number> &place)
  {
    const unsigned int d = direction_of(place.face);
    const Expression &trace = derived(expression, 3 * static_cast<int>(which) + static_cast<int>(d),
                                      [&] { return quantities.trace_of(expression, d, which); });
    // The sides in a trace are the plain values, and those in the expression itself are not.
    Place<Number> plain = place;
    plain.is_at_interface =
      place.is_at_interface && quantities.notation.holds(expression, &WrittenVariable::is_of_sides);
    return (*this)(trace, plain);
  }

  template <typename Number>
  std::optional<Place<Number>> PointValues<Number>::locate(const std::array<Number, 3> &point,
                                                           const bool finds_faces) const
  {
    const auto found = space.locate(point, finds_faces);
    if (!found)
      return std::nullopt;
    Place<Number> place{cells_in_order[found->cell], tensor_points<Number>(0, {}), found->face};
    for (unsigned int d = 0; d < space.grid->dim; ++d)
      place.points[d] = {found->unit_point[d]};
    place.is_at_interface =
      found->face >= 0 && any_of(quantities.interfaces, [&](const Interface &interface) {
        std::array<Number, 3> there = point;
        there[interface.direction] = constant_value<Number>(interface.position);
        const auto other = space.locate(there, true);
        return interface.direction == direction_of(found->face) && other &&
               other->cell == found->cell && other->face == found->face;
      });
    return place;
  }

  template <typename Number>
  Sampled<Number> PointValues<Number>::at_points(const WrittenVariable &at,
                                                 const Place<Number> &place)
  {
    std::vector<Sampled<Number>> coordinates;
    bool is_one_point = true;
    for (std::size_t i = 1; i < at.arguments.size(); ++i)
    {
      coordinates.push_back((*this)(at.arguments[i], place));
      is_one_point =
        is_one_point && (at.arguments[i].nodes().back().variables & (space_bits | state_bit)) == 0;
    }

    Sampled<Number> result = uniform(Number(std::nan("")), 0, place);
    for (std::size_t i = 0; i < (is_one_point ? 1 : place.size()); ++i)
    {
      std::array<Number, 3> point{};
      for (std::size_t d = 0; d < coordinates.size(); ++d)
        point[d] = coordinates[d].values[i];
      std::optional<Place<Number>> there = locate(point, is_one_point);
      has_left_domain = has_left_domain || !there;
      if (!there)
        continue;
      there->is_exact = place.is_exact;
      there->has_uncertainties = place.has_uncertainties;
      const Sampled<Number> value = with_traces(at.arguments[0], *there);
      result.values[i] = value.values[0];
      result.uncertainties[i] = value.uncertainties[0];
    }
    return is_one_point ? uniform(result.values[0], result.uncertainties[0], place) : result;
  }

#define INSTANTIATE(Number) template class PointValues<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
