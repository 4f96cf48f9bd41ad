#include <superldg/discretization/symbol.h>
#include <superldg/numerics/dense.h>

namespace SuperLDG::internal
{
  template <typename Number>
  FourierSymbol<Number>::FourierSymbol(const Equation &equation, const unsigned int d,
                                       const unsigned int degree, const Number &width,
                                       const std::array<Number, 4> &point,
                                       const std::vector<Number> &state)
    : size(equation.unknowns().size() * (degree + 1))
  {
    const std::size_t m = equation.unknowns().size(), n = degree + 1;
    const auto frozen_value = [&](const Expression &coefficient) {
      Evaluator<Number> evaluator(coefficient);
      for (std::size_t v = 0; v < evaluator.state.size(); ++v)
      {
        const auto [role, index] = StateVariable::with_number(evaluator.state_variables()[v]);
        if (role == Role::geometry)
          evaluator.state[v] = {
            index < left_width ? point[d] : (index == degree_of_space ? Number(degree) : width)};
        else
          evaluator.state[v] = {index < state.size() && role != Role::slope ? state[index]
                                                                            : Number(0)};
      }
      const Number value = evaluator(point);
      return is_finite(value) ? value : Number(0);
    };

    // Each field, and each rate, in terms of the unknowns of the cells around
    std::vector<std::map<int, Matrix<Number>>> fields(equation.n_fields()), rates(m);
    for (std::size_t c = 0; c < m; ++c)
    {
      Matrix<Number> &selection = fields[c][0] = Matrix<Number>(n, size);
      for (std::size_t i = 0; i < n; ++i)
        selection(i, c * n + i) = 1;
    }
    for (const WeakTerm &term : equation.terms())
      for (const LocalForm &form :
           term.direction == d ? LocalForm::of(term) : std::vector<LocalForm>())
      {
        if (form.part >= lower_boundary_part)
          continue;
        const Matrix<Number> block =
          form.constant_block(degree, width, frozen_value(form.coefficient));
        for (const auto &[offset, source] : fields[form.trial.index])
          if (!block.empty() && !source.empty())
            (term.target < m
               ? rates
               : fields)[term.target]
                        [offset + (form.slot() == own_slot ? 0 : normal_of(form.slot()))]
                          .add(1, block * source);
      }

    for (std::size_t c = 0; c < m; ++c)
      for (const auto &[offset, part] : rates[c])
      {
        Matrix<Number> &block = blocks.try_emplace(offset, size, size).first->second;
        for (std::size_t i = 0; i < n; ++i)
          for (std::size_t j = 0; j < size; ++j)
            block(c * n + i, j) = part(i, j);
      }
  }

  template <typename Number>
  std::vector<Complex<Number>> FourierSymbol<Number>::at(const Complex<Number> &phase) const
  {
    std::vector<Complex<Number>> matrix(size * size);
    for (const auto &[offset, block] : blocks)
    {
      Complex<Number> factor{1, 0};
      for (int i = 0; i < std::abs(offset); ++i)
        factor = factor * (offset < 0 ? conjugate(phase) : phase);
      for (std::size_t ij = 0; ij < matrix.size(); ++ij)
        matrix[ij] = matrix[ij] + factor * block(ij / size, ij % size);
    }
    return matrix;
  }

  template <typename Number>
  std::vector<std::complex<double>> FourierSymbol<Number>::eigenvalues(const double angle) const
  {
    std::vector<std::complex<double>> matrix;
    for (const Complex<Number> &entry : at({std::cos(angle), std::sin(angle)}))
      matrix.emplace_back(to_double(entry.re), to_double(entry.im));
    return eigenvalues_of(matrix, size);
  }

#define INSTANTIATE(Number) template class FourierSymbol<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
