#include <superldg/accuracy/domain_of_function.h>
#include <superldg/assembly/any_mesh/point_function.h>
#include <superldg/simulation/any_mesh/state_values.h>
#include <superldg/space/adapted_values.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    /** The face of the reference cell on which one coordinate has this value; for the slanted face
     * of a simplex, their sum. */
    struct ReferenceFace
    {
      static ReferenceFace nearest_to(const Coordinates &point, const MeshSpace &space)
      {
        std::multimap<double, ReferenceFace> by_distance;
        for (unsigned int d = 0; d < space.dim; ++d)
        {
          by_distance.emplace(std::abs(point[d]), ReferenceFace{d, 0});
          by_distance.emplace(
            std::abs(1 - (space.is_simplex ? point[0] + point[1] + point[2] : point[d])),
            ReferenceFace{space.is_simplex ? of_sum : d, 1});
        }
        return by_distance.begin()->second;
      }

      void move_onto(Coordinates &point) const
      {
        const double sum = point[0] + point[1] + point[2];
        if (coordinate != of_sum)
          point[coordinate] = value;
        else if (sum > 0)
          point = {{point[0] / sum, point[1] / sum, point[2] / sum}};
        else
          point[0] = 1;
      }

      static constexpr unsigned int of_sum = 3;
      unsigned int coordinate;
      double value;
    };
  } // namespace

  StateValues::StateValues(const FormOperator &form, const MeshState &state)
    : form(form)
    , space(*form.space)
    , state(state)
  {}

  const double *StateValues::coefficients(const Variable &field, const std::size_t cell) const
  {
    if (field.kind != Variable::gradient)
      return &(field.kind == Variable::rate
                 ? state.rate
                 : state.u)[cell * form.width() + field.index * space.basis.size];
    if (gradient[0].empty())
      gradient = form.gradient(state);
    return &gradient[field.index % space.dim]
                    [cell * form.width() + field.index / space.dim * space.basis.size];
  }

  std::vector<double> StateValues::at(const CellPoints &points, const Expression &expression) const
  {
    constexpr std::size_t points_in_batch = 2000;
    const std::size_t n = points.size(), batch = 1 + points_in_batch / n;
    const PackedBlock table(space.basis.table(points.reference).view());
    PointFunction function({expression});
    std::vector<double> result;
    for (std::size_t first = 0; first < space.n_owned; first += batch)
    {
      const std::size_t count = std::min(batch, space.n_owned - first);
      const auto load = [&](const Variable &variable, std::vector<double> &values) {
        values.resize(count * n);
        if (variable.is_field())
          table.multiply({coefficients(variable, first), space.basis.size, count, 1, form.width()},
                         values.data(), n);
        else if (variable.kind == Variable::scalar)
          std::fill(values.begin(), values.end(), state.scalars.at(variable.index));
        else if (variable.kind == Variable::position)
          std::copy_n(&points.positions[variable.index][first * n], values.size(), values.begin());
        else
          for (std::size_t i = 0; i < count; ++i)
            std::fill_n(&values[i * n], n, space.materials[first + i]);
      };
      const std::vector<double> &values = function.values(load, state.time)[0];
      append_range(result, values);
    }
    return result;
  }

  std::vector<double> StateValues::at(const std::vector<CellPoint> &points,
                                      const Expression &expression) const
  {
    if (points.empty())
      return {};
    const bool uses_place = (expression.nodes().back().variables & space_bits) != 0;
    std::vector<Coordinates> reference, places(points.size());
    for (std::size_t p = 0; p < points.size(); ++p)
    {
      reference.push_back(points[p].reference);
      places[p] = uses_place ? space.position_of(points[p]) : Coordinates{};
    }
    const Block table = space.basis.table(reference);
    const auto load = [&](const Variable &variable, std::vector<double> &values) {
      values.assign(points.size(),
                    variable.kind == Variable::scalar ? state.scalars.at(variable.index) : 0.);
      for (std::size_t p = 0; p < points.size() && variable.kind != Variable::scalar; ++p)
      {
        if (!variable.is_field())
        {
          values[p] = variable.kind == Variable::position ? places[p][variable.index]
                                                          : space.materials[points[p].cell];
          continue;
        }
        const double *const own = coefficients(variable, points[p].cell);
        for (std::size_t i = 0; i < table.columns; ++i)
          values[p] += table.column(i)[p] * own[i];
      }
    };
    return PointFunction({expression}).values(load, state.time)[0];
  }

  std::vector<double> StateValues::at_places(const Locations &found,
                                             const Expression &expression) const
  {
    // A cell that does not quite hold a place counts only if none does, as at a curved boundary.
    constexpr double on_face = 1e-9, near_boundary = 5e-3;
    std::vector<CellPoint> points;
    std::vector<std::size_t> slots;
    for (std::size_t i = 0; i < found.size(); ++i)
      for (const auto &[point, distance] : found[i])
        if (distance < near_boundary)
        {
          points.push_back(point);
          slots.push_back(4 * i + (distance < on_face ? 0 : 2));
        }
    std::vector<double> sums(4 * found.size()), result; // a sum and its count, of each kind
    const std::vector<double> values = at(points, expression);
    for (std::size_t p = 0; p < points.size(); ++p)
    {
      sums[slots[p]] += values[p];
      sums[slots[p] + 1] += 1;
    }
    space.communicator->sum(sums);
    for (std::size_t i = 0; i < sums.size(); i += 4)
      result.push_back(sums[i + 1] > 0 ? sums[i] / sums[i + 1] : sums[i + 2] / sums[i + 3]);
    return result;
  }

  std::vector<double> StateValues::within_domain(const CellPoints &points,
                                                 const Expression &expression) const
  {
    std::vector<double> values = at(points, expression);
    move_into_domain(values, reaches, [&](const std::size_t c, const double distance) {
      const Variable u{Variable::value, static_cast<unsigned int>(c)};
      return at(points, expression.substitute(u.number(), u.expression() + exact_number(distance)));
    });
    return values;
  }

  Estimate StateValues::integral(const CellPoints &points, const Expression &expression,
                                 const double tolerance) const
  {
    std::vector<double> values = within_domain(points, expression);
    double error = 0;
    if (may_have_features(expression))
    {
      AdaptedValues rule(expression, space.dim, points_along_axis(points.size(), space.dim),
                         tolerance);
      const auto inputs = mapped<std::vector<double>>(rule.variables(), [&](const Variable &input) {
        return input.kind == Variable::position ? points.positions[input.index]
                                                : at(points, input.expression());
      });
      error = rule.adapt_all(inputs, points.weights.data(), state.time,
                             space.communicator->max(max_norm(values)), values);
    }
    std::vector<double> sums = {static_cast<double>(std::inner_product(
                                  values.begin(), values.end(), points.weights.begin(), 0.L)),
                                error};
    space.communicator->sum(sums);
    return {sums[0], sums[1]};
  }

  /** On a pattern of 3^dim points, which shrinks when its middle is the best. */
  double StateValues::maximum_on_side(const unsigned int id, const Expression &expression) const
  {
    constexpr std::size_t faces_to_search = 8;
    std::vector<Coordinates> places;
    std::vector<unsigned int> cells;
    for (const HalfFace &face : space.faces)
      for (std::size_t q = 0; q < space.n_face_points && face.boundary_id == id; ++q)
      {
        cells.push_back(face.cell);
        Coordinates &place = places.emplace_back();
        for (unsigned int d = 0; d < space.dim; ++d)
          place[d] = space.face_positions[d][face.points + q];
      }
    const Locations found = space.locate(places);
    std::vector<CellPoint> points(places.size());
    for (std::size_t i = 0; i < found.size(); ++i)
    {
      const auto own = std::find_if(found[i].begin(), found[i].end(), [&](const auto &entry) {
        return entry.first.cell == cells[i];
      });
      SUPERLDG_ASSERT(own != found[i].end(), "a point of a face lies outside its cell");
      points[i] = own->first;
    }
    const std::vector<double> values = at(points, expression);
    if (!std::isfinite(space.communicator->max(max_norm(values))))
      return std::nan("");

    std::multimap<double, CellPoint, std::greater<>> by_value;
    for (std::size_t first = 0; first < values.size(); first += space.n_face_points)
    {
      const double *const best =
        std::max_element(&values[first], &values[first] + space.n_face_points);
      by_value.emplace(*best, points[best - values.data()]);
      if (by_value.size() > faces_to_search)
        by_value.erase(std::prev(by_value.end()));
    }
    double largest = -HUGE_VAL;
    for (const auto &[value, point] : by_value)
      largest = std::max(largest, search_cell(point, expression, true));
    return space.communicator->max(largest);
  }

  double StateValues::search_cell(CellPoint best, const Expression &expression,
                                  const bool stays_on_face) const
  {
    const ReferenceFace face = ReferenceFace::nearest_to(best.reference, space);
    constexpr double first_step = 0.25, least_step = 1e-7; // on the unit cell
    constexpr unsigned int most_moves = 80;
    double value = -HUGE_VAL, step = first_step;
    for (unsigned int move = 0; move < most_moves && step > least_step; ++move)
    {
      std::vector<CellPoint> pattern(space.dim == 2 ? 9 : 27, best);
      for (std::size_t i = 0; i < pattern.size(); ++i)
      {
        Coordinates &point = pattern[i].reference;
        for (std::size_t d = 0, rest = i; d < space.dim; ++d, rest /= 3)
          point[d] = std::clamp(point[d] + step * (static_cast<double>(rest % 3) - 1), 0., 1.);
        const double sum = space.is_simplex ? point[0] + point[1] + point[2] : 1;
        for (double &coordinate : point)
          coordinate /= std::max(sum, 1.);
        if (stays_on_face)
          face.move_onto(point);
      }
      const std::vector<double> values = at(pattern, expression);
      const auto highest = std::max_element(values.begin(), values.end());
      step /= *highest > value ? 1 : 4;
      best = *highest > value ? pattern[highest - values.begin()] : best;
      value = std::max(value, *highest);
    }
    return value;
  }

  double StateValues::maximum(const CellPoints &points, const Expression &expression) const
  {
    constexpr std::size_t cells_to_search = 8;
    const std::vector<double> values = within_domain(points, expression);
    if (!std::isfinite(space.communicator->max(max_norm(values))))
      return std::nan("");
    std::multimap<double, CellPoint, std::greater<>> by_value;
    for (unsigned int cell = 0; cell < space.n_owned; ++cell)
    {
      const double *const first = &values[cell * points.size()];
      const double *const best = std::max_element(first, first + points.size());
      by_value.emplace(*best, CellPoint{cell, points.reference[best - first]});
      if (by_value.size() > cells_to_search)
        by_value.erase(std::prev(by_value.end()));
    }
    double largest = -HUGE_VAL;
    for (const auto &[value, point] : by_value)
      largest = std::max(largest, search_cell(point, expression));
    return space.communicator->max(largest);
  }
} // namespace SuperLDG::internal
