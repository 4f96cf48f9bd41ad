#include <superldg/assembly/tensor/symbol.h>
#include <superldg/numerics/dense.h>

namespace SuperLDG::internal
{
  namespace
  {
    bool has_no_derivative(const WeakTerm &term)
    {
      const std::vector<Variable> fields = fields_in(term.source);
      return term.flux.is_zero() && term.trace[0].is_zero() &&
             all_of(fields, [](const Variable &field) { return field.kind == Variable::value; });
    }
  } // namespace

  template <typename Number>
  Number frozen_value(const Expression &coefficient, const unsigned int d,
                      const unsigned int degree, const Number &width,
                      const std::array<Number, 4> &point, const std::vector<Number> &state)
  {
    Evaluator<Number> evaluator(coefficient);
    const std::array<Number, 6> geometry = {
      {point[d], point[d], width, width, Number(degree), 1 / width}};
    for (std::size_t v = 0; v < evaluator.state.size(); ++v)
    {
      const auto [kind, index] = Variable::with_number(evaluator.state_variables()[v]);
      const bool is_known = index < state.size() && kind != Variable::slope;
      const Number of_field = is_known ? state[index] : Number(0);
      evaluator.state[v] = {kind == Variable::geometry ? geometry[index] : of_field};
    }
    const Number value = evaluator(point);
    return is_finite(value) ? value : Number(0);
  }

  template <typename Number>
  std::vector<Complex<Number>> solved_for_rates(const std::vector<Complex<Number>> &derivatives,
                                                const std::vector<bool> &is_algebraic,
                                                const std::size_t n)
  {
    if (is_algebraic.empty())
      return derivatives;
    const std::size_t size = n * is_algebraic.size();
    std::vector<Complex<Number>> of_solved(size * size), result(size * size);
    for (std::size_t i = 0; i < size; ++i)
      for (std::size_t j = 0; j < size; ++j)
        of_solved[i * size + j] = derivatives[2 * size * i + j + (is_algebraic[j / n] ? 0 : size)];
    const std::vector<Complex<Number>> inverse = complex_inverse(of_solved, size);
    for (std::size_t i = 0; i < size; ++i)
      for (std::size_t j = 0; j < size; ++j)
        for (std::size_t l = 0; l < size && !is_algebraic[i / n] && !is_algebraic[j / n]; ++l)
          result[i * size + j] =
            result[i * size + j] - inverse[i * size + l] * derivatives[2 * size * l + j];
    return result;
  }

  template <typename Number>
  FourierSymbol<Number>::FourierSymbol(const Equation &equation, const unsigned int d,
                                       const unsigned int degree, const Number &width,
                                       const std::array<Number, 4> &point,
                                       const std::vector<Number> &state)
    : size(equation.unknowns().size() * (degree + 1))
    , is_algebraic(equation.is_algebraic)
  {
    SUPERLDG_ASSERT(d < equation.dimension() && width > 0, "invalid axis or width");
    const std::size_t m = equation.unknowns().size();
    const std::size_t n = degree + 1;
    const std::size_t n_inputs = m + is_algebraic.size();
    const auto counts = [&](const WeakTerm &term) {
      return term.direction == d || ((term.target >= m || n_inputs > m) && has_no_derivative(term));
    };

    // Each field, and each rate, in terms of the unknowns of the cells around
    std::vector<std::map<int, Matrix<Number>>> fields(equation.n_fields()), rates(m);
    for (std::size_t c = 0; c < n_inputs; ++c)
    {
      Matrix<Number> &selection = fields[c][0] = Matrix<Number>(n, n * n_inputs);
      for (std::size_t i = 0; i < n; ++i)
        selection(i, c * n + i) = 1;
    }
    for (const WeakTerm &term : equation.terms())
      for (const LocalForm &form : counts(term) ? LocalForm::of(term) : std::vector<LocalForm>())
      {
        if (form.part >= lower_boundary_part)
          continue;
        const Matrix<Number> block = form.constant_block(
          degree, width, frozen_value(form.coefficient, d, degree, width, point, state));
        std::map<int, Matrix<Number>> &target = (term.target < m ? rates : fields)[term.target];
        const int to_neighbor = form.slot() == own_slot ? 0 : normal_of(form.slot());
        for (const auto &[offset, source] : fields[form.trial.index])
          if (!block.empty() && !source.empty())
            target[offset + to_neighbor].add(1, block * source);
      }

    for (std::size_t c = 0; c < m; ++c)
      for (const auto &[offset, part] : rates[c])
      {
        Matrix<Number> &block = blocks.try_emplace(offset, size, n * n_inputs).first->second;
        for (std::size_t i = 0; i < n; ++i)
          for (std::size_t j = 0; j < block.columns(); ++j)
            block(c * n + i, j) = part(i, j);
      }
  }

  template <typename Number>
  std::vector<Complex<Number>> FourierSymbol<Number>::at(const Complex<Number> &phase) const
  {
    const std::size_t n_columns = is_algebraic.empty() ? size : 2 * size;
    std::vector<Complex<Number>> matrix(size * n_columns);
    for (const auto &[offset, block] : blocks)
    {
      Complex<Number> factor{1, 0};
      for (int i = 0; i < std::abs(offset); ++i)
        factor = factor * (offset < 0 ? conjugate(phase) : phase);
      for (std::size_t ij = 0; ij < matrix.size(); ++ij)
        matrix[ij] = matrix[ij] + factor * block(ij / n_columns, ij % n_columns);
    }
    return solved_for_rates(matrix, is_algebraic,
                            size / std::max<std::size_t>(is_algebraic.size(), 1));
  }

  template <typename Number>
  std::vector<std::complex<double>> FourierSymbol<Number>::eigenvalues(const double angle) const
  {
    std::vector<std::complex<double>> matrix;
    for (const Complex<Number> &entry : at({std::cos(angle), std::sin(angle)}))
      matrix.emplace_back(to_double(entry.re), to_double(entry.im));
    return eigenvalues_of(matrix, size);
  }

#define INSTANTIATE(Number)                                                                        \
  template class FourierSymbol<Number>;                                                            \
  SUPERLDG_INSTANTIATE(frozen_value<Number>);                                                      \
  SUPERLDG_INSTANTIATE(solved_for_rates<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
