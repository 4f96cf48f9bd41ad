#include <superldg/schemes/ldg/corrections.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Choose the last coefficient of each column so that it vanishes at the end. */
    template <typename Number>
    void clear_trace(Matrix<Number> &w, const std::vector<Number> &end_values)
    {
      SUPERLDG_ASSERT(end_values.size() == w.rows(), "wrong number of end values");
      const std::size_t k = w.rows() - 1;
      for (std::size_t column = 0; column < w.columns(); ++column)
      {
        Number trace = 0;
        for (std::size_t i = 0; i < k; ++i)
          trace += w(i, column) * end_values[i];
        w(k, column) = -trace / end_values[k];
      }
    }

    template <typename Number>
    Matrix<Number> time_derivative(const Matrix<Number> &w)
    {
      Matrix<Number> shifted(w.rows(), w.columns());
      for (std::size_t column = 2; column < w.columns(); ++column)
        for (std::size_t i = 0; i < w.rows(); ++i)
          shifted(i, column) = w(i, column - 2);
      return shifted;
    }
  } // namespace

  template <typename Number>
  std::vector<CorrectionTerm<Number>>
  correction_terms(const AxisEquation<Number> &equation, const unsigned int degree,
                   const unsigned int level, const Number &width)
  {
    SUPERLDG_ASSERT(width > 0, "a cell without width");
    const LegendreBasis<Number> &basis = LegendreBasis<Number>::get(degree);
    const Matrix<Number> zero(degree + 1, 2 * level + 2);
    std::vector<CorrectionTerm<Number>> terms(level + 1, {zero, zero});
    terms[0].u(degree, 0) = terms[0].q(degree, 1) = 1;

    const auto &[nu, a, flux] = equation;
    for (unsigned int i = 1; i <= level; ++i)
    {
      const Matrix<Number> accumulated_rate = basis.integral * time_derivative(terms[i - 1].u);
      if (nu == 0)
        terms[i].u.add(-width / a, accumulated_rate);
      else
        terms[i].u.add(width, basis.integral * terms[i - 1].q);
      clear_trace(terms[i].u, basis.at(opposite(flux)));
      if (nu == 0)
        continue;
      terms[i].q.add(width / nu, accumulated_rate);
      terms[i].q.add(a / nu, terms[i].u);
      clear_trace(terms[i].q, basis.at(flux));
    }
    return terms;
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(correction_terms<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
