#include <superldg/assembly/tensor/local_forms.h>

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

    /** LocalForm::sampled_block() in the volume of a line. */
    template <typename Number>
    Matrix<Number> block_on_line(const LocalForm &form, const Number &width,
                                 const IntervalRule<Number> &rule,
                                 const std::vector<Number> &samples)
    {
      const bool has_trial_slope = form.trial.kind == Variable::slope;
      Number factor = form.part == flux_part ? Number(-1 / width) : Number(1);
      if (has_trial_slope)
        factor /= width;
      Matrix<Number> weighted = has_trial_slope ? rule.slopes : rule.values;
      for (std::size_t q = 0; q < weighted.rows(); ++q)
      {
        const Number sample = factor * samples[q];
        for (std::size_t j = 0; j < weighted.columns(); ++j)
          weighted(q, j) *= sample;
      }
      return (form.part == flux_part ? rule.slope_moments : rule.moments) * weighted;
    }
  } // namespace

  template <typename Number>
  Matrix<Number> full_block(const Matrix<Number> &block, const unsigned int d, const Grid &grid)
  {
    SUPERLDG_ASSERT(block.empty() || block.rows() == grid.dofs_per_cell ||
                      block.rows() == grid.degree + 1,
                    "a block of neither a cell nor an axis");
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
  void add_block(Matrix<Number> &sum, Matrix<Number> block, const unsigned int d, const Grid &grid)
  {
    if (sum.empty())
      sum = std::move(block);
    else if (block.empty() || sum.rows() == block.rows())
      sum.add(1, block);
    else
    {
      sum = full_block(sum, d, grid);
      sum.add(1, full_block(block, d, grid));
    }
  }

  template <typename Number>
  Matrix<Number> multiply_blocks(const Matrix<Number> &a, const unsigned int d_a,
                                 const Matrix<Number> &b, const unsigned int d_b, const Grid &grid)
  {
    const bool act_alike = a.rows() == b.rows() && d_a == d_b;
    if (a.empty() || b.empty() || act_alike)
      return a * b;
    return full_block(a, d_a, grid) * full_block(b, d_b, grid);
  }

  std::vector<LocalForm> LocalForm::of(const WeakTerm &term)
  {
    std::vector<LocalForm> forms;
    const std::vector<Expression> parts = term.parts();
    for (unsigned int part = 0; part < n_parts; ++part)
      for (const Variable &field : fields_in(parts[part]))
        if (const Expression coefficient = parts[part].derivative(field.number());
            !coefficient.is_zero())
          forms.push_back({static_cast<Part>(part), field, coefficient.named("a coefficient")});
    return forms;
  }

  Slot LocalForm::slot() const
  {
    if (!is_on_face())
      return own_slot;
    const Variable::Kind inner = end() == Side::left ? Variable::right : Variable::left;
    return trial.kind == inner ? own_slot : slot_of(part);
  }

  template <typename Number>
  Matrix<Number> LocalForm::constant_block(const unsigned int degree, const Number &width,
                                           const Number &value) const
  {
    SUPERLDG_ASSERT(width > 0, "a cell without width");
    if (value == 0)
      return {};
    const LegendreBasis<Number> &basis = LegendreBasis<Number>::get(degree);
    const unsigned int n = degree + 1;
    Matrix<Number> block(n, n);
    if (is_on_face())
    {
      const Number scale = value * normal_of(part) / width;
      const std::vector<Number> &test = basis.at(end());
      const std::vector<Number> &trace = basis.at(slot() == own_slot ? end() : opposite(end()));
      for (unsigned int i = 0; i < n; ++i)
        for (unsigned int j = 0; j < n; ++j)
          block(i, j) = scale * (test[i] * trace[j]);
      return block;
    }
    Number scale = part == flux_part ? Number(-value / width) : value;
    if (trial.kind == Variable::slope)
      scale /= width;
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int j = 0; j < n; ++j)
        if (part == flux_part)
          block(i, j) = scale * basis.derivative(j, i);
        else if (trial.kind == Variable::slope)
          block(i, j) = scale * basis.derivative(i, j);
        else
          block(i, j) = i == j ? scale : Number(0);
    return block;
  }

  template <typename Number>
  Matrix<Number> LocalForm::sampled_block(const Grid &grid, const unsigned int d,
                                          const Number &width,
                                          const std::array<const IntervalRule<Number> *, 3> &rules,
                                          const std::vector<Number> &samples) const
  {
    if (max_norm(samples) == 0)
      return {};
    if (grid.dim == 1)
      return is_on_face() ? constant_block(grid.degree, width, samples[0])
                          : block_on_line(*this, width, *rules[0], samples);
    const std::size_t n = grid.degree + 1;
    std::array<Matrix<Number>, 3> tables;
    std::array<const Matrix<Number> *, 3> matrices{};
    unsigned int n_directions = 0;
    for (unsigned int e = 0; e < grid.dim; ++e)
    {
      if (e == d && is_on_face())
      {
        const Matrix<Number> traces = constant_block<Number>(grid.degree, width, 1);
        tables[e] = Matrix<Number>(n * n, 1);
        for (std::size_t ij = 0; ij < n * n; ++ij)
          tables[e](ij, 0) = traces(ij % n, ij / n);
      }
      else if (e == d)
      {
        const IntervalRule<Number> &rule = *rules[e];
        const bool has_test_slope = part == flux_part;
        const bool has_trial_slope = trial.kind == Variable::slope;
        Number factor = has_test_slope ? Number(-1 / width) : Number(1);
        if (has_trial_slope)
          factor /= width;
        tables[e] = products<Number>(rule.weights, has_test_slope ? rule.slopes : rule.values,
                                     has_trial_slope ? rule.slopes : rule.values, factor);
      }
      else if (rules[e] != nullptr)
        tables[e] = products<Number>(rules[e]->weights, rules[e]->values, rules[e]->values, 1);
      if (!tables[e].empty())
        matrices[n_directions++] = &tables[e];
    }

    const std::size_t size = integer_power(n, n_directions);
    std::vector<Number> pairs(size * size, Number(0));
    tensor_multiply_add(matrices, samples.data(), pairs.data());
    Matrix<Number> block(size, size);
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
  template Matrix<Number> LocalForm::constant_block(unsigned int, const Number &, const Number &)  \
    const;                                                                                         \
  template Matrix<Number> LocalForm::sampled_block(                                                \
    const Grid &, unsigned int, const Number &,                                                    \
    const std::array<const IntervalRule<Number> *, 3> &, const std::vector<Number> &) const;       \
  SUPERLDG_INSTANTIATE(full_block<Number>);                                                        \
  SUPERLDG_INSTANTIATE(add_block<Number>);                                                         \
  SUPERLDG_INSTANTIATE(multiply_blocks<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
