#include "box_samples.h"

#include <superldg/simulation/bordered_evolution.h>

namespace SuperLDG::internal
{
  namespace
  {
    template <typename Number>
    TensorPoints<Number> sample_points(const Space<Number> &space, const Domain &domain)
    {
      const unsigned int dim = space.grid->dim, n_intervals = dim == 1 ? 200 : 40;
      TensorPoints<Number> points = tensor_points<Number>(dim, {});
      for (unsigned int d = 0; d < dim; ++d)
        for (unsigned int i = 0; i <= n_intervals; ++i)
          if (domain.is_unbounded()) // the mesh reaches further in each trial
            points[d].push_back(constant_value<Number>(
              domain.break_points[d].front() +
              (domain.break_points[d].back() - domain.break_points[d].front()) * i / n_intervals));
          else if (d < 2 || 2 * i == n_intervals)
            points[d].push_back(space.axes[d][0].lower + space.length(d) * i / n_intervals);
      return points;
    }
    /** A field at ascending points of the domain, with x fastest. On one process. */
    template <typename Number>
    std::vector<Float100> values_at(const Space<Number> &space, const Field<Number> &field,
                                    const TensorPoints<Number> &points, const Number &time)
    {
      // For each axis and interval, its first point
      std::array<std::vector<std::size_t>, 3> first;
      for (unsigned int d = 0; d < space.grid->dim; ++d)
      {
        for (const Interval<Number> &interval : space.axes[d])
          first[d].push_back(first[d].empty() ? 0
                                              : std::upper_bound(points[d].begin(), points[d].end(),
                                                                 interval.lower) -
                                                  points[d].begin());
        first[d].push_back(points[d].size());
      }

      const Sampler<Number> sampler = field({MultiIndex{}});
      std::vector<Float100> values(points[0].size() * points[1].size() * points[2].size());
      Samples<Number> samples;
      for (std::size_t cell = 0; cell < space.grid->n_owned_cells; ++cell)
      {
        TensorPoints<Number> own = tensor_points<Number>(space.grid->dim, {});
        std::array<std::size_t, 3> start{};
        for (unsigned int d = 0; d < space.grid->dim; ++d)
        {
          const unsigned int j = space.grid->cells[cell].interval[d];
          start[d] = first[d][j];
          for (std::size_t i = start[d]; i < first[d][j + 1]; ++i)
            own[d].push_back(std::clamp<Number>(
              (points[d][i] - space.axes[d][j].lower) / space.axes[d][j].width, 0, 1));
        }
        if (own[0].empty() || own[1].empty() || own[2].empty())
          continue;
        sampler(cell, own, time, samples);
        for (std::size_t i = 0; i < samples[0].size(); ++i)
        {
          const std::size_t x = i % own[0].size();
          const std::size_t y = i / own[0].size() % own[1].size();
          const std::size_t z = i / own[0].size() / own[1].size();
          values[start[0] + x +
                 points[0].size() * (start[1] + y + points[1].size() * (start[2] + z))] =
            widen(samples[0][i]);
        }
      }
      return values;
    }

  } // namespace

  template <typename Number>
  std::vector<Float100> values_at_places(const Space<Number> &space, const Field<Number> &field,
                                         const std::vector<std::array<double, 3>> &places)
  {
    constexpr double round_off = 1e-14; // of a point that is given in double
    const std::vector<std::size_t> cells = space.cells_in_order();
    const Sampler<Number> sampler = field({MultiIndex{}});
    Samples<Number> samples;
    return mapped<Float100>(places, [&](const std::array<double, 3> &place) -> Float100 {
      TensorPoints<Number> point = tensor_points<Number>(0, {});
      std::size_t position = 0;
      for (std::size_t d = 0, stride = 1; d < space.grid->dim; stride *= space.axes[d++].size())
      {
        const std::vector<Interval<Number>> &axis = space.axes[d];
        const Number x = place[d];
        if (!(magnitude((x - axis[0].lower) / space.length(d) - 0.5) <= 0.5 + round_off))
          return std::nan("");
        const auto begins_below = [&x](const Interval<Number> &other) { return other.lower < x; };
        const auto own = std::partition_point(axis.begin() + 1, axis.end(), begins_below) - 1;
        position += stride * (own - axis.begin());
        point[d] = {std::clamp<Number>((x - own->lower) / own->width, 0, 1)};
      }
      sampler(cells[position], point, 0, samples);
      return widen(samples[0][0]);
    });
  }

  template <typename Number>
  std::vector<Field<Number>> guess_on(const Space<Number> &space, const Problem &problem,
                                      const Snapshot &solution)
  {
    const Grid &grid = *space.grid;
    const std::vector<Number> &gauss = gauss_rule<Number>(grid.degree + 1).points;
    std::vector<std::array<double, 3>> places(grid.n_owned_dofs());
    for (std::size_t i = 0; i < places.size(); ++i)
      for (unsigned int d = 0; d < grid.dim; ++d)
      {
        const auto &[lower, width] = space.interval(i / grid.dofs_per_cell, d);
        places[i][d] = to_double(lower + width * gauss[index_along(i, gauss.size(), d)]);
      }

    for (std::array<double, 3> &place : places)
      place = solution.place_of(place);
    const Matrix<Number> moments = inverse_of(legendre_values(grid.degree, gauss));
    std::array<const Matrix<Number> *, 3> matrices{};
    std::fill_n(matrices.begin(), grid.dim, &moments);
    std::vector<Field<Number>> fields;
    for (unsigned int c = 0; c < problem.n_unknowns(); ++c)
    {
      const auto values = mapped<Number>(solution.values_at(places, c), [](const Float100 &value) {
        return is_finite(value) ? narrow<Number>(value) : Number(0);
      });
      const auto coefficients = std::make_shared<std::vector<Number>>(values.size(), Number(0));
      for (std::size_t first = 0; first < values.size(); first += grid.dofs_per_cell)
        tensor_multiply_add(matrices, &values[first], &(*coefficients)[first]);
      fields.push_back(
        owning(polynomial_field(space, grid.degree, coefficients->data()), coefficients));
    }
    return fields;
  }

  template <typename Number>
  SolutionSample sample_of(const Space<Number> &space, const Domain &domain,
                           const std::vector<Field<Number>> &unknowns, const Number &time)
  {
    const TensorPoints<Number> points = sample_points(space, domain);
    SolutionSample sample{to_double(time), {}};
    for (unsigned int d = 0; d < 3; ++d)
      sample.points[d] = std::vector<double>(points[d].begin(), points[d].end());
    for (const Field<Number> &unknown : unknowns)
      sample.values.push_back(values_at(space, unknown, points, time));
    sample.uncertainties.resize(unknowns.size());
    return sample;
  }

  PresentFrame::PresentFrame(const Domain &domain, const Float100 &time,
                             const std::vector<Estimate> &scalars)
    : is_far{{domain.far_ends[0].has_value(), domain.far_ends[1].has_value()}}
  {
    if (!domain.frame)
      return;
    initial_points = mapped<double>(domain.frame->initial_points, constant_value<double>);
    const std::vector<Float100> points = ScalarFunctions<Float100>(domain.frame->present_points)(
      time, mapped<Float100>(scalars, &Estimate::value));
    present_points = std::vector<double>(points.begin(), points.end());
  }

  double PresentFrame::between(const std::vector<double> &from, const std::vector<double> &to,
                               const double x)
  {
    if (from.empty())
      return x;
    const std::size_t i = std::upper_bound(from.begin() + 1, from.end() - 1, x) - from.begin();
    const double share = (x - from[i - 1]) / (from[i] - from[i - 1]);
    return (1 - share) * to[i - 1] + share * to[i];
  }

  void PresentFrame::move(SolutionSample &sample) const
  {
    if (present_points.empty())
      return;
    for (double &x : sample.points[0])
      x = place_of(x);
    sample.moving_points.assign(present_points.begin() + (is_far[0] ? 1 : 0),
                                present_points.end() - (is_far[1] ? 1 : 0));
  }

  OutputFields PresentFrame::moved(OutputFields fields) const
  {
    for (std::array<double, 3> &position : fields.positions)
      position[0] = place_of(position[0]);
    return fields;
  }

#define INSTANTIATE(Number)                                                                        \
  SUPERLDG_INSTANTIATE(values_at_places<Number>);                                                  \
  SUPERLDG_INSTANTIATE(guess_on<Number>);                                                          \
  SUPERLDG_INSTANTIATE(sample_of<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
