#include <superldg/discretization/local_forms.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Row i + n j holds weight(q) test(q, i) trial(q, j). */
    template <typename Number>
    Matrix<Number> products(const std::vector<Number> &weights, const Matrix<Number> &test,
                            const Matrix<Number> &trial, const Number &factor)
    {
      const std::size_t n = test.columns();
      Matrix<Number> result(n * n, weights.size());
      for (std::size_t q = 0; q < weights.size(); ++q)
        for (std::size_t i = 0; i < n; ++i)
        {
          const Number weighted = factor * weights[q] * test(q, i);
          for (std::size_t j = 0; j < n; ++j)
            result(i + n * j, q) = weighted * trial(q, j);
        }
      return result;
    }
  } // namespace

  template <typename Number>
  Matrix<Number> full_block(const Matrix<Number> &block, const unsigned int d, const Grid &grid)
  {
    if (block.empty() || block.rows() == grid.dofs_per_cell)
      return block;
    const std::size_t n = block.rows(), stride = integer_power(n, d);
    Matrix<Number> full(grid.dofs_per_cell, grid.dofs_per_cell);
    for (std::size_t row = 0; row < full.rows(); ++row)
      for (std::size_t i = row / stride % n, j = 0; j < n; ++j)
        full(row, row - i * stride + j * stride) = block(i, j);
    return full;
  }

  template <typename Number>
  void add_block(Matrix<Number> &sum, const Matrix<Number> &block, const unsigned int d,
                 const Grid &grid)
  {
    if (sum.empty())
      sum = block;
    else if (block.empty() || sum.rows() == block.rows())
      sum.add(1, block);
    else
    {
      sum = full_block(sum, d, grid);
      sum.add(1, full_block(block, d, grid));
    }
  }

  template <typename Number>
  Matrix<Number> multiply_blocks(const Matrix<Number> &a, const Matrix<Number> &b,
                                 const unsigned int d, const Grid &grid)
  {
    return a.empty() || b.empty() || a.rows() == b.rows()
             ? a * b
             : full_block(a, d, grid) * full_block(b, d, grid);
  }

  template <typename Number>
  WeightedForms<Number>::WeightedForms(const Space<Number> &space, const Expression &coefficient)
    : space(space)
    , basis(LegendreBasis<Number>::get(space.grid->degree))
  {
    if (coefficient.is_constant())
    {
      constant = constant_value<Number>(coefficient);
      return;
    }
    const Field<Number> field = expression_field(space, coefficient);
    quadrature.emplace(space, field, 0, -1, 2 * space.grid->degree + 1);
    sampler = field({MultiIndex{}});
  }

  template <typename Number>
  Matrix<Number> WeightedForms<Number>::volume(const std::size_t cell, const unsigned int d,
                                               const Differentiate which,
                                               const Number &factor) const
  {
    if (quadrature)
    {
      const IntervalRule<Number> &rule = *quadrature->rule(cell, d);
      const Matrix<Number> slopes = rule.values * basis.derivative;
      return integrate(cell, d,
                       products(rule.weights, which == Differentiate::test ? slopes : rule.values,
                                which == Differentiate::trial ? slopes : rule.values, factor),
                       sample(cell, quadrature->points(cell)));
    }
    if (constant == 0)
      return {};
    const Number scale = factor * constant;
    Matrix<Number> block(basis.derivative.rows(), basis.derivative.rows());
    for (std::size_t i = 0; i < block.rows(); ++i)
      if (which == Differentiate::none)
        block(i, i) = scale;
      else
        for (std::size_t j = 0; j < block.rows(); ++j)
          block(i, j) = scale * (which == Differentiate::trial ? basis.derivative(i, j)
                                                               : basis.derivative(j, i));
    return block;
  }

  template <typename Number>
  Matrix<Number> WeightedForms<Number>::face(const std::size_t cell, const unsigned int face,
                                             const Side trial_end, const FaceWeight weight,
                                             const Number &factor) const
  {
    const unsigned int d = direction_of(face);
    std::vector<Number> values = {constant};
    if (quadrature)
    {
      const bool outside = weight == FaceWeight::outside;
      TensorPoints<Number> points = quadrature->points(cell);
      points[d] = {Number(outside ? 1 - face % 2 : face % 2)};
      values = sample(outside ? space.grid->cells[cell].across[face] : cell, points);
    }
    if (weight == FaceWeight::inflow)
      for (Number &value : values)
        value = std::min<Number>(value * normal_of(face), 0);
    if (max_norm(values) == 0)
      return {};

    const std::vector<Number> &test = basis.at(side_of(face)), &trial = basis.at(trial_end);
    const std::size_t n = test.size();
    const Number scale = quadrature ? factor : factor * values[0];
    Matrix<Number> block = quadrature ? Matrix<Number>(n * n, 1) : Matrix<Number>(n, n);
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t j = 0; j < n; ++j)
        (quadrature ? block(i + n * j, 0) : block(i, j)) = scale * (test[i] * trial[j]);
    return quadrature ? integrate(cell, d, block, values) : block;
  }

  template <typename Number>
  std::vector<Number> WeightedForms<Number>::sample(const std::size_t cell,
                                                    const TensorPoints<Number> &points) const
  {
    const std::lock_guard<std::mutex> lock(sampler_mutex);
    Samples<Number> samples;
    sampler(cell, points, 0, samples);
    return samples[0];
  }

  template <typename Number>
  Matrix<Number> WeightedForms<Number>::integrate(const std::size_t cell, const unsigned int d,
                                                  const Matrix<Number> &along_d,
                                                  const std::vector<Number> &samples) const
  {
    const Grid &grid = *space.grid;
    std::array<Matrix<Number>, 3> tables;
    std::array<const Matrix<Number> *, 3> matrices{};
    for (unsigned int e = 0; e < grid.dim; ++e)
    {
      const IntervalRule<Number> &rule = *quadrature->rule(cell, e);
      if (e != d)
        tables[e] = products<Number>(rule.weights, rule.values, rule.values, 1);
      matrices[e] = e == d ? &along_d : &tables[e];
    }
    std::vector<Number> pairs(grid.dofs_per_cell * grid.dofs_per_cell, Number(0));
    tensor_multiply_add(matrices, samples.data(), pairs.data());

    const std::size_t n = grid.degree + 1;
    Matrix<Number> block(grid.dofs_per_cell, grid.dofs_per_cell);
    for (std::size_t index = 0; index < pairs.size(); ++index)
    {
      std::size_t row = 0, column = 0;
      for (std::size_t rest = index, stride = 1; rest > 0; rest /= n * n, stride *= n)
      {
        row += rest % n * stride;
        column += rest / n % n * stride;
      }
      block(row, column) = pairs[index];
    }
    return block;
  }

#define INSTANTIATE(Number)                                                                        \
  template class WeightedForms<Number>;                                                            \
  template Matrix<Number> full_block(const Matrix<Number> &, unsigned int, const Grid &);          \
  template void add_block(Matrix<Number> &, const Matrix<Number> &, unsigned int, const Grid &);   \
  template Matrix<Number> multiply_blocks(const Matrix<Number> &, const Matrix<Number> &,          \
                                          unsigned int, const Grid &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
