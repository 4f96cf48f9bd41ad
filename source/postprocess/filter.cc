#include <superldg/base/memo.h>
#include <superldg/postprocess/filter.h>
#include <superldg/space/quadrature.h>

namespace SuperLDG::internal
{
  namespace
  {
    using Polynomial = std::vector<Float100>;

    /**
     * Convolution with the spline multiplies by (sinh(D/2) / (D/2))^(k+1). This is the series of
     * the inverse.
     */
    Polynomial deconvolution_series(const unsigned int degree, const unsigned int n_terms)
    {
      Polynomial series(n_terms), one_factor(series.size());
      series[0] = one_factor[0] = 1;
      for (unsigned int j = 2; j < series.size(); j += 2)
        one_factor[j] = one_factor[j - 2] / (4 * j * (j + 1));
      for (unsigned int power = 0; power <= degree; ++power)
        for (unsigned int j = 2; j < series.size(); j += 2)
          for (unsigned int i = 2; i <= j; i += 2)
            series[j] -= one_factor[i] * series[j - i];
      return series;
    }

    /**
     * The weight of each spline, as a polynomial in the point: its Lagrange polynomial,
     * deconvolved.
     */
    std::vector<Polynomial> weight_polynomials(const unsigned int degree, const int n_splines)
    {
      const Polynomial series = deconvolution_series(degree, n_splines);
      std::vector<Polynomial> weights;
      const double middle = (n_splines - 1) / 2.;
      for (int own = 0; own < n_splines; ++own)
      {
        Polynomial lagrange(series.size()), &weight = weights.emplace_back(series.size());
        lagrange[0] = 1;
        for (int other = 0; other < n_splines; ++other)
          for (std::size_t p = series.size(); other != own && p-- > 0;)
            lagrange[p] =
              ((p > 0 ? lagrange[p - 1] : Float100(0)) - lagrange[p] * (other - middle)) /
              (own - other);
        for (const Float100 &factor : series)
          for (std::size_t p = 0; p < weight.size(); ++p)
          {
            weight[p] += factor * lagrange[p];
            lagrange[p] = p + 1 < weight.size() ? Float100(lagrange[p + 1] * (p + 1)) : Float100(0);
          }
      }
      return weights;
    }

    /** The B-spline of this degree on whole knots from 0, at fraction + i for each i. */
    template <typename Number>
    void spline_values(const unsigned int degree, const Number &fraction,
                       std::vector<Number> &values)
    {
      values.assign(degree + 1, Number(0));
      values[0] = 1;
      for (unsigned int p = 1; p <= degree; ++p)
        for (unsigned int i = p + 1; i-- > 0;)
          values[i] =
            ((fraction + i) * values[i] +
             (i > 0 ? Number((Number(p + 1 - i) - fraction) * values[i - 1]) : Number(0))) /
            p;
    }

    /** The filter along one axis. Positions count from the lower end of the cell. */
    template <typename Number>
    class AxisFilter
    {
    public:
      AxisFilter(const Space<Number> &space, const unsigned int d, const FilterShape &shape,
                 const bool differentiates)
        : axis(&space.axes[d])
        , is_periodic(space.periodic[d])
        , degree(space.grid->degree)
        , differentiates(differentiates)
        , n_splines(shape.n_splines == 0 ? 2 * degree + 1 : shape.n_splines)
        , n_pieces(n_splines + degree + (differentiates ? 1 : 0))
        , length(space.length(d))
      {
        for (const Interval<Number> &interval : *axis)
          scale = std::max(scale, interval.width);
        scale *= shape.scale;
        if (!is_periodic)
          scale = std::min<Number>(scale, length / n_pieces);
        reach = scale * n_pieces / 2;
      }

      /** From the coefficients of `intervals`, which it sets, to the values at the points. */
      const Matrix<Number> &matrix(const std::size_t interval,
                                   const std::vector<Number> &unit_points)
      {
        const auto &[lower, width] = (*axis)[interval];
        room_below = is_periodic ? reach : std::min<Number>(reach, lower - axis->front().lower);
        room_above = is_periodic
                       ? reach
                       : std::min<Number>(reach, axis->front().lower + length - lower - width);
        find_intervals(interval);
        std::vector<Number> key = unit_points;
        key.insert(key.end(), {room_below, room_above, width});
        append_range(key, nodes);
        if (known.size() > 32)
          known.clear();
        const auto [entry, is_new] =
          known.try_emplace(key, unit_points.size(), intervals.size() * (degree + 1));
        for (std::size_t i = 0; i < unit_points.size() && is_new; ++i)
          fill_row(entry->second, i, width * unit_points[i], width);
        return entry->second;
      }

      std::vector<std::size_t> intervals;

    private:
      Number shift_at(const Number &x, const Number &width) const
      {
        return std::max<Number>(0, reach - x - room_below) -
               std::max<Number>(0, reach - (width - x) - room_above);
      }

      void find_intervals(const std::size_t own)
      {
        const std::size_t n = axis->size();
        const Number &width = (*axis)[own].width;
        const Number first = shift_at(0, width) - reach;
        const Number last = width + shift_at(width, width) + reach;
        intervals = {own};
        nodes = {Number(0), width};
        while (nodes.front() > first && (is_periodic || intervals.front() > 0))
        {
          intervals.insert(intervals.begin(), (intervals.front() + n - 1) % n);
          nodes.insert(nodes.begin(), nodes.front() - (*axis)[intervals.front()].width);
        }
        while (nodes.back() < last && (is_periodic || intervals.back() + 1 < n))
        {
          intervals.push_back((intervals.back() + 1) % n);
          nodes.push_back(nodes.back() + (*axis)[intervals.back()].width);
        }
      }

      /** Between the knots and the nodes, the integrand is a polynomial of degree 2k. */
      void fill_row(Matrix<Number> &matrix, const std::size_t row, const Number &x,
                    const Number &width)
      {
        const Number shift = shift_at(x, width), start = x + shift - reach;
        if (weights.empty() || shift != weights_shift)
        {
          std::vector<Float100> wide = kernel_coefficients(degree + (differentiates ? 1 : 0),
                                                           widen(shift) / widen(scale), n_splines);
          if (differentiates)
          { // By parts. The slope of a spline is the difference of two of the order below.
            wide.emplace_back(0);
            for (std::size_t j = wide.size(); j-- > 0;)
              wide[j] = ((j > 0 ? wide[j - 1] : Float100(0)) - wide[j]) / widen(scale);
          }
          weights.resize(wide.size());
          std::transform(wide.begin(), wide.end(), weights.begin(), narrow<Number, Float100>);
          weights_shift = shift;
        }
        const QuadratureRule<Number> &rule = gauss_rule<Number>(degree + 1);
        std::vector<Number> splines, in_cell(degree + 1);
        for (unsigned int knot = 0; knot < n_pieces; ++knot)
          for (std::size_t j = 0; j < intervals.size(); ++j)
          {
            const Number at_knot = start + scale * knot;
            const Number from = std::max(at_knot, nodes[j]);
            const Number to = std::min<Number>(at_knot + scale, nodes[j + 1]);
            if (!(from < to))
              continue;
            for (unsigned int q = 0; q <= degree; ++q)
              in_cell[q] =
                (from + (to - from) * rule.points[q] - nodes[j]) / (*axis)[intervals[j]].width;
            const Matrix<Number> basis = legendre_values(degree, in_cell);
            for (unsigned int q = 0; q <= degree; ++q)
            {
              spline_values<Number>(degree, (from + (to - from) * rule.points[q] - at_knot) / scale,
                                    splines);
              Number kernel = 0;
              for (unsigned int i = 0; i <= std::min(degree, knot); ++i)
                if (knot - i < weights.size())
                  kernel += weights[knot - i] * splines[i];
              kernel *= rule.weights[q] * (to - from) / scale;
              for (unsigned int i = 0; i <= degree; ++i)
                matrix(row, j * (degree + 1) + i) += kernel * basis(q, i);
            }
          }
      }

      const std::vector<Interval<Number>> *axis;
      bool is_periodic;
      unsigned int degree;
      bool differentiates;
      unsigned int n_splines, n_pieces;
      Number length, scale = 0, reach = 0, room_below = 0, room_above = 0, weights_shift = 0;
      std::vector<Number> nodes, weights;
      std::map<std::vector<Number>, Matrix<Number>> known;
    };

    template <typename Number>
    class FilterSampler
    {
    public:
      FilterSampler(const Space<Number> &space, const Number *coefficients, double *gain,
                    const FilterShape &shape, const MultiIndex &derivative)
        : space(&space)
        , coefficients(coefficients)
        , gain(gain)
        , cells(space.cells_in_order())
      {
        for (unsigned int d = 0; d < space.grid->dim; ++d)
          axes.emplace_back(space, d, shape, derivative[d] > 0);
      }

      void operator()(const std::size_t cell, const TensorPoints<Number> &points,
                      const Number & /*time*/, Samples<Number> &values)
      {
        const Grid &grid = *space->grid;
        const std::size_t n = grid.degree + 1;
        std::array<const Matrix<Number> *, 3> matrices{};
        std::size_t size = 1;
        double norm = 1;
        for (unsigned int d = 0; d < grid.dim; ++d)
        {
          matrices[d] = &axes[d].matrix(grid.cells[cell].interval[d], points[d]);
          size *= matrices[d]->columns();
          norm *= matrices[d]->row_norm();
        }
        if (gain != nullptr)
          *gain = std::max(*gain, norm);

        std::vector<Number> patch(size);
        for (std::size_t index = 0; index < size; ++index)
        {
          std::size_t place = 0, mode = 0;
          for (std::size_t d = 0, rest = index, cell_stride = 1, mode_stride = 1; d < grid.dim;
               rest /= matrices[d]->columns(), cell_stride *= space->axes[d++].size(),
                           mode_stride *= n)
          {
            place += axes[d].intervals[rest % matrices[d]->columns() / n] * cell_stride;
            mode += rest % n * mode_stride;
          }
          patch[index] = coefficients[cells[place] * grid.dofs_per_cell + mode];
        }
        values.assign(1, std::vector<Number>(points[0].size() * points[1].size() * points[2].size(),
                                             Number(0)));
        tensor_multiply_add(matrices, patch.data(), values[0].data());
      }

    private:
      const Space<Number> *space;
      const Number *coefficients;
      double *gain;
      std::vector<std::size_t> cells;
      std::vector<AxisFilter<Number>> axes;
    };
  } // namespace

  std::vector<Float100> kernel_coefficients(const unsigned int degree, const Float100 &shift,
                                            const unsigned int n_splines)
  {
    static Memo<std::pair<unsigned int, unsigned int>, std::vector<Polynomial>> tables;
    const unsigned int count = n_splines == 0 ? 2 * degree + 1 : n_splines;
    std::vector<Float100> weights;
    for (const Polynomial &polynomial : tables.get(
           {degree, count}, [=] { return weight_polynomials(degree, static_cast<int>(count)); }))
    {
      Float100 &value = weights.emplace_back(0);
      for (std::size_t p = polynomial.size(); p-- > 0;)
        value = polynomial[p] - value * shift;
    }
    return weights;
  }

  template <typename Number>
  Field<Number> filtered_field(const Space<Number> &space, const Number *coefficients, double *gain,
                               const FilterShape &shape)
  {
    if (!space.fills_box())
      throw InputError("The filter needs a tensor-product mesh on one process. On other meshes, "
                       "Semidiscretization::estimate_error() still works.");
    return {[&space, coefficients, gain, shape](const std::vector<MultiIndex> &derivatives) {
      return FilterSampler<Number>(space, coefficients, gain, shape, derivatives.at(0));
    }};
  }

  template <typename Number>
  std::vector<Number> project_on_halves(const Space<Number> &space, const Field<Number> &field,
                                        const unsigned int degree)
  {
    const Grid &grid = *space.grid;
    const QuadratureRule<Number> &gauss =
      gauss_rule<Number>(std::max(degree, 2 * grid.degree + 1) + 1);
    QuadratureRule<Number> halves;
    for (const double start : {0., 1.})
      for (std::size_t q = 0; q < gauss.points.size(); ++q)
      {
        halves.points.push_back((gauss.points[q] + start) / 2);
        halves.weights.push_back(gauss.weights[q] / 2);
      }
    const IntervalRule<Number> rule(halves, degree);
    std::array<const Matrix<Number> *, 3> moments{};
    std::fill_n(moments.begin(), grid.dim, &rule.moments);

    const Sampler<Number> sampler = field({MultiIndex{}});
    const std::size_t dofs = integer_power(degree + 1, grid.dim);
    std::vector<Number> coefficients(grid.n_owned_cells * dofs, Number(0));
    Samples<Number> samples;
    for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
    {
      sampler(cell, tensor_points(grid.dim, rule.points), 0, samples);
      tensor_multiply_add(moments, samples[0].data(), &coefficients[cell * dofs]);
    }
    return coefficients;
  }

#define INSTANTIATE(Number)                                                                        \
  SUPERLDG_INSTANTIATE(project_on_halves<Number>);                                                 \
  SUPERLDG_INSTANTIATE(filtered_field<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
