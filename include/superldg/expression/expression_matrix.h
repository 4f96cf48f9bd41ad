#pragma once

#include <superldg/expression/expression.h>

namespace SuperLDG
{
  /** A small matrix of expressions, such as a coefficient of a system. */
  class ExpressionMatrix
  {
  public:
    /** A matrix of zeros. */
    explicit ExpressionMatrix(const unsigned int rows = 0, const unsigned int columns = 1)
      : entries(std::size_t(rows) * columns)
      , n_columns(columns)
    {}
    /** That multiple of the identity. */
    static ExpressionMatrix diagonal(unsigned int n, const Expression &value);
    /** Entry (i, j) is the derivative of function i by variable j. */
    static ExpressionMatrix jacobian(const std::vector<Expression> &functions,
                                     const std::vector<Expression> &variables);

    /** The number of rows. */
    unsigned int rows() const { return entries.size() / n_columns; }
    /** The number of columns. */
    unsigned int columns() const { return n_columns; }
    /** An entry. */
    Expression &operator()(const unsigned int i, const unsigned int j = 0)
    {
      SUPERLDG_ASSERT(i < rows() && j < n_columns, "no such entry");
      return entries[i * n_columns + j];
    }
    /** An entry. */
    const Expression &operator()(const unsigned int i, const unsigned int j = 0) const
    {
      SUPERLDG_ASSERT(i < rows() && j < n_columns, "no such entry");
      return entries[i * n_columns + j];
    }

    /** Whether all entries are a plain 0. */
    bool is_zero() const;
    /** Whether no entry depends on a variable. */
    bool is_constant() const;

    /** The product with a vector. */
    std::vector<Expression> operator*(const std::vector<Expression> &vector) const;
    /** The product with a matrix. */
    ExpressionMatrix operator*(const ExpressionMatrix &other) const;

    /**
     * The matrix with the same eigenvectors, and the moduli of the eigenvalues. If the entries
     * vary and more than two are coupled, the eigenvalues must be real.
     */
    ExpressionMatrix modulus() const;
    /** The same with their signs. A pair that is not real has the sign 0. */
    ExpressionMatrix sign() const;

    /** The largest modulus of an eigenvalue. If more than two are coupled, they must be real. */
    Expression spectral_radius() const;

    std::vector<Expression> entries; ///< Row by row.

  private:
    unsigned int n_columns;
  };
} // namespace SuperLDG
