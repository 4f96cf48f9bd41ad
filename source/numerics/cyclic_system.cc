#include <superldg/numerics/cyclic_system.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Makes the first @p n columns upper triangular. */
    template <typename Number>
    void triangularize(Matrix<Number> &matrix, const std::size_t n)
    {
      for (std::size_t pivot = 0; pivot < n; ++pivot)
        for (std::size_t row = pivot + 1; row < matrix.rows(); ++row)
        {
          const Number a = matrix(pivot, pivot), b = matrix(row, pivot);
          const Number length = sqrt(a * a + b * b);
          if (b == 0 || length == 0)
            continue;
          const Number cosine = a / length, sine = b / length;
          for (std::size_t j = pivot; j < matrix.columns(); ++j)
          {
            const Number upper = matrix(pivot, j);
            matrix(pivot, j) = cosine * upper + sine * matrix(row, j);
            matrix(row, j) = cosine * matrix(row, j) - sine * upper;
          }
        }
    }

    /** From the upper rows [R B F C] of R x + B next + F first = C. */
    template <typename Number>
    Matrix<Number> substituted_back(const Matrix<Number> &rows, const Matrix<Number> &next,
                                    const Matrix<Number> &first)
    {
      const std::size_t n = next.rows();
      Matrix<Number> x(n, next.columns());
      for (std::size_t column = 0; column < x.columns(); ++column)
        for (std::size_t i = n; i-- > 0;)
        {
          Number sum = rows(i, 3 * n + column);
          for (std::size_t j = 0; j < n; ++j)
            sum -= rows(i, j) * x(j, column) + rows(i, n + j) * next(j, column) +
                   rows(i, 2 * n + j) * first(j, column);
          x(i, column) = sum / rows(i, i);
        }
      return x;
    }
  } // namespace

  template <typename Number>
  std::vector<Matrix<Number>> solve_cyclic_system(const std::vector<Matrix<Number>> &rows)
  {
    SUPERLDG_ASSERT(!rows.empty() && rows[0].columns() >= 2 * rows[0].rows(), "no such system");
    const std::size_t n = rows[0].rows(), n_sides = rows[0].columns() - 2 * n;

    // Step j has the columns of x_j, x_{j+1} and x_0, and of C. Its upper rows tie x_j to x_0.
    std::vector<Matrix<Number>> steps(rows.size() + 1, Matrix<Number>(2 * n, 3 * n + n_sides));
    for (std::size_t i = 0; i < n; ++i)
    {
      steps[0](i, i) = 1;
      steps[0](i, 2 * n + i) = -1;
    }
    for (std::size_t j = 0; j < rows.size(); ++j)
    {
      Matrix<Number> &step = steps[j];
      for (std::size_t i = 0; i < n; ++i)
        for (std::size_t column = 0; column < rows[j].columns(); ++column)
          step(n + i, column < 2 * n ? column : column + n) = rows[j](i, column);
      triangularize(step, n);

      const std::size_t first_kept = (j + 1 == rows.size() ? 3 : 2) * n; // x_N is x_0
      for (std::size_t i = 0; i < n; ++i)
        for (std::size_t column = n; column < step.columns(); ++column)
          steps[j + 1](i, column < first_kept ? column % n : column) += step(n + i, column);
    }

    triangularize(steps.back(), n);
    const Matrix<Number> zero(n, n_sides), first = substituted_back(steps.back(), zero, zero);
    std::vector<Matrix<Number>> x(rows.size(), first);
    for (std::size_t j = rows.size(); j-- > 1;)
      x[j] = substituted_back(steps[j], x[(j + 1) % x.size()], first);
    return x;
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(solve_cyclic_system<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
