#pragma once

#include <superldg/expression/expression_matrix.h>
#include <superldg/space/quadrature.h>

namespace SuperLDG::internal
{
  /** For each unknown, its values at the points of a rule, or its Legendre coefficients. */
  template <typename Number>
  using Column = Samples<Number>;

  template <typename Number>
  Column<Number> zero_column(const std::size_t n_unknowns, const std::size_t length)
  {
    return Column<Number>(n_unknowns, std::vector<Number>(length, Number(0)));
  }

  /** y += factor M x, for each unknown. */
  template <typename Number>
  void add_transformed(const Number &factor, const Matrix<Number> &matrix, const Column<Number> &x,
                       Column<Number> &y)
  {
    SUPERLDG_ASSERT(x.size() == y.size(), "the columns differ in length");
    for (std::size_t c = 0; c < x.size(); ++c)
    {
      SUPERLDG_ASSERT(x[c].size() == matrix.columns() && y[c].size() == matrix.rows(),
                      "the shapes differ");
      std::vector<Number> image(matrix.rows(), Number(0));
      matrix.multiply_add(x[c].data(), image.data());
      add_scaled(factor, image, y[c]);
    }
  }

  /** A square matrix of coefficients with its derivatives in x, at the points of one cell. */
  template <typename Number>
  struct MatrixJet
  {
    /** y += factor W^(order) x. */
    void add_product(const Number &factor, const unsigned int order, const Column<Number> &x,
                     Column<Number> &y) const
    {
      const std::size_t m = x.size();
      SUPERLDG_ASSERT(entries.size() == m * m && y.size() == m, "wrong size");
      for (std::size_t ij = 0; ij < entries.size(); ++ij)
        for (std::size_t p = 0; order < entries[ij].size() && p < x[0].size(); ++p)
          y[ij / m][p] += factor * entries[ij][order][p] * x[ij % m][p];
    }

    /** The matrix at one of the points. */
    Matrix<Number> at(const std::size_t point, const std::size_t m) const
    {
      Matrix<Number> matrix(m, m);
      for (std::size_t ij = 0; ij < entries.size(); ++ij)
        matrix(ij / m, ij % m) = entries[ij].empty() ? Number(0) : entries[ij][0][point];
      return matrix;
    }

    /** entries[i m + j][order][point]. The derivatives that are left out vanish. */
    std::vector<Samples<Number>> entries;
  };

  /** Gives a matrix of expressions as a MatrixJet, cell by cell. */
  template <typename Number>
  class MatrixSampler
  {
  public:
    MatrixSampler(const Space<Number> &space, const ExpressionMatrix &matrix,
                  const std::vector<MultiIndex> &derivatives)
    {
      for (const Expression &entry : matrix.entries)
        samplers.push_back(entry.is_zero()
                             ? Sampler<Number>()
                             : expression_field(space, entry)(
                                 entry.is_constant() ? std::vector<MultiIndex>(1) : derivatives));
    }

    MatrixJet<Number> operator()(const std::size_t cell, const TensorPoints<Number> &points,
                                 const Number &time) const
    {
      MatrixJet<Number> jet{std::vector<Samples<Number>>(samplers.size())};
      for (std::size_t ij = 0; ij < samplers.size(); ++ij)
        if (samplers[ij])
          samplers[ij](cell, points, time, jet.entries[ij]);
      return jet;
    }

  private:
    std::vector<Sampler<Number>> samplers;
  };

  /**
   * On the unit cell: find the polynomials w that vanish at one end, and have given moments
   * (W w, phi_i') for i = 1, ..., k.
   */
  template <typename Number>
  class LocalProblem
  {
  public:
    LocalProblem(const IntervalRule<Number> &rule, const MatrixJet<Number> &weight,
                 const Problem &problem, const Side end)
    {
      const std::size_t m = problem.n_unknowns();
      // Row and column c n + i belong to phi_i of unknown c. The row of phi_0 holds the trace.
      const std::size_t n = rule.moments.rows(), n_points = rule.points.size();
      const std::vector<Number> &end_values = LegendreBasis<Number>::get(n - 1).at(end);
      Matrix<Number> system(m * n, m * n);
      for (std::size_t column = 0; column < m * n; ++column)
      {
        const std::size_t unknown = column / n, mode = column % n;
        Column<Number> trial = zero_column<Number>(m, n_points), weighted = trial;
        std::copy_n(&rule.values(0, mode), n_points, trial[unknown].begin());
        weight.add_product(1, 0, trial, weighted);
        Column<Number> moments = zero_column<Number>(m, n);
        add_transformed<Number>(1, rule.slope_moments, weighted, moments);
        for (std::size_t row = 0; row < m * n; ++row)
          system(row, column) = row % n == 0 ? Number(0) : moments[row / n][row % n];
        system(unknown * n, column) = end_values[mode];
      }
      // The pivots must not depend on the units.
      Matrix<Number> row_scales(m * n, m * n);
      for (std::size_t row = 0; row < m * n; ++row)
      {
        double size = 0;
        for (std::size_t column = 0; column < m * n; ++column)
          size =
            std::max(size, magnitude(system(row, column)) * problem.survey.scales.unit(column / n));
        row_scales(row, row) = normalizing_factor(size);
      }
      inverse = inverse_of(row_scales * system) * row_scales;
    }

    /** Entry 0 of the moments of each unknown is not read. */
    Column<Number> solve(const Column<Number> &moments) const
    {
      const std::size_t m = moments.size(), n = moments[0].size();
      SUPERLDG_ASSERT(m * n == inverse.rows(), "wrong size");
      std::vector<Number> target(m * n), solution(m * n, Number(0));
      for (std::size_t i = 0; i < m * n; ++i)
        target[i] = i % n == 0 ? Number(0) : moments[i / n][i % n];
      inverse.multiply_add(target.data(), solution.data());
      Column<Number> polynomials;
      for (std::size_t c = 0; c < m; ++c)
        polynomials.emplace_back(solution.data() + c * n, solution.data() + (c + 1) * n);
      return polynomials;
    }

  private:
    Matrix<Number> inverse;
  };
} // namespace SuperLDG::internal
