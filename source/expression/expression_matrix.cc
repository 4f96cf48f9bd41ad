#include <superldg/expression/evaluator.h>
#include <superldg/expression/expression_matrix.h>
#include <superldg/expression/graph.h>
#include <superldg/numerics/dense.h>

namespace SuperLDG
{
  using namespace internal;

  namespace
  {
    /** Of eigenvalues that meet, relative to the largest: the root of round-off. */
    constexpr double cluster_width = 1e-7;

    using Indices = std::vector<unsigned int>;

    /**
     * The groups of indices that reach each other, or with @p either_way that are coupled at all.
     */
    std::vector<Indices> coupled_groups(const ExpressionMatrix &matrix, const bool either_way)
    {
      const unsigned int n = matrix.rows();
      std::vector<bool> reaches(matrix.entries.size()), placed(n);
      for (unsigned int i = 0; i < n; ++i)
        for (unsigned int j = 0; j < n; ++j)
          reaches[i * n + j] =
            i == j || !matrix(i, j).is_zero() || (either_way && !matrix(j, i).is_zero());
      for (unsigned int via = 0; via < n; ++via)
        for (unsigned int ij = 0; ij < n * n; ++ij)
          reaches[ij] = reaches[ij] || (reaches[ij / n * n + via] && reaches[via * n + ij % n]);
      std::vector<Indices> groups;
      for (unsigned int i = 0; i < n; ++i)
        if (!placed[i])
        {
          groups.emplace_back();
          for (unsigned int j = i; j < n; ++j)
            if (reaches[i * n + j] && reaches[j * n + i])
            {
              groups.back().push_back(j);
              placed[j] = true;
            }
        }
      return groups;
    }

    ExpressionMatrix part_of(const ExpressionMatrix &matrix, const Indices &group)
    {
      ExpressionMatrix part(group.size(), group.size());
      for (unsigned int i = 0; i < group.size(); ++i)
        for (unsigned int j = 0; j < group.size(); ++j)
          part(i, j) = matrix(group[i], group[j]);
      return part;
    }

    Expression trace_of(const ExpressionMatrix &matrix)
    {
      Expression sum;
      for (unsigned int i = 0; i < matrix.rows(); ++i)
        sum = sum + matrix(i, i);
      return sum;
    }

    /** The coefficients of det(w - A) from the highest, by Faddeev and LeVerrier's recursion. */
    std::vector<Expression> characteristic_polynomial(const ExpressionMatrix &matrix)
    {
      SUPERLDG_ASSERT(matrix.rows() == matrix.columns(), "no square matrix");
      std::vector<Expression> coefficients = {1};
      ExpressionMatrix power(matrix.rows(), matrix.rows());
      for (unsigned int j = 1; j <= matrix.rows(); ++j)
      {
        for (unsigned int i = 0; i < matrix.rows(); ++i)
          power(i, i) = power(i, i) + coefficients.back();
        power = matrix * power;
        coefficients.push_back(-trace_of(power) / j);
      }
      return coefficients;
    }

    using WideComplex = Complex<Float100>;

    /** Each once. One of multiplicity m is a simple zero of derivative m - 1 of the polynomial. */
    std::vector<WideComplex> distinct_eigenvalues(const ExpressionMatrix &matrix)
    {
      std::vector<std::complex<double>> entries;
      for (const Expression &entry : matrix.entries)
        entries.emplace_back(constant_value<double>(entry));
      std::vector<std::complex<double>> approximate = eigenvalues_of(entries, matrix.rows());
      double radius = 0;
      for (const std::complex<double> &value : approximate)
        radius = std::max(radius, std::abs(value));
      std::vector<Float100> polynomial;
      for (const Expression &coefficient : characteristic_polynomial(matrix))
        polynomial.push_back(constant_value<Float100>(coefficient));

      std::vector<WideComplex> values;
      while (!approximate.empty())
      {
        const std::complex<double> first = approximate[0];
        const auto cluster = std::partition(
          approximate.begin(), approximate.end(), [&](const std::complex<double> &other) {
            return std::abs(other - first) > cluster_width * radius;
          });
        std::vector<Float100> p = polynomial;
        for (long m = 1; m < approximate.end() - cluster; ++m)
        {
          p.pop_back();
          for (std::size_t j = 0; j < p.size(); ++j)
            p[j] *= p.size() - j;
        }
        approximate.erase(cluster, approximate.end());
        WideComplex &w = values.emplace_back(WideComplex{first.real(), first.imag()});
        for (int iteration = 0; iteration < 8; ++iteration)
        {
          WideComplex value, slope;
          for (const Float100 &coefficient : p)
          {
            slope = slope * w + value;
            value = value * w + WideComplex{coefficient, 0};
          }
          w = w - value / slope;
        }
      }
      return values;
    }

    /** Lagrange's polynomial through the values of a function at the eigenvalues, at the matrix. */
    ExpressionMatrix constant_function(const ExpressionMatrix &matrix,
                                       const std::function<Float100(const WideComplex &)> &function)
    {
      const unsigned int n = matrix.rows();
      const std::vector<WideComplex> values = distinct_eigenvalues(matrix);
      std::vector<Float100> given, sum(matrix.entries.size());
      for (const Expression &entry : matrix.entries)
        given.push_back(constant_value<Float100>(entry));
      for (const WideComplex &own : values)
      {
        std::vector<WideComplex> term(sum.size());
        for (unsigned int i = 0; i < n; ++i)
          term[i * n + i].re = function(own);
        for (const WideComplex &other : values)
          if (&other != &own)
          {
            const std::vector<WideComplex> before = term;
            for (unsigned int ij = 0; ij < n * n; ++ij)
            {
              term[ij] = -before[ij] * other;
              for (unsigned int l = 0; l < n; ++l)
                term[ij] = term[ij] + before[ij / n * n + l] * given[l * n + ij % n];
              term[ij] = term[ij] / (own - other);
            }
          }
        for (unsigned int ij = 0; ij < n * n; ++ij)
          sum[ij] += term[ij].re;
      }
      ExpressionMatrix result(n, n);
      constexpr double round_off = 1e-106; // of 100-digit sums that should vanish
      for (unsigned int ij = 0; ij < n * n; ++ij)
        if (magnitude(sum[ij]) > round_off * max_norm(sum))
          result.entries[ij] = Expression::decimal(sum[ij].str(0, std::ios::scientific));
      return result;
    }

    ExpressionMatrix constant_modulus(const ExpressionMatrix &matrix)
    {
      return constant_function(
        matrix, [](const WideComplex &w) -> Float100 { return sqrt(w.re * w.re + w.im * w.im); });
    }

    ExpressionMatrix constant_sign(const ExpressionMatrix &matrix)
    {
      const double radius = max_norm(mapped<double>(
        distinct_eigenvalues(matrix), [](const WideComplex &w) { return modulus(w); }));
      return constant_function(matrix, [zero = cluster_width * radius](const WideComplex &w) {
        return Float100(magnitude(w.re) > zero && magnitude(w.im) <= zero ? w.re.sign() : 0);
      });
    }

    Expression discriminant_of(const std::vector<Expression> &quadratic)
    {
      return quadratic[1] * quadratic[1] - 4 * quadratic[2];
    }

    /**
     * With real eigenvalues it is (A^2 + |det A|) / (|w_1| + |w_2|), and else the root of det A.
     */
    ExpressionMatrix modulus_of_pair(const ExpressionMatrix &matrix)
    {
      const std::vector<Expression> p = characteristic_polynomial(matrix);
      const Expression product = call("abs", {p[2]});
      ExpressionMatrix result = matrix * matrix;
      const Expression sum = call("sqrt", {call("abs", {trace_of(result) + 2 * product})});
      for (unsigned int ij = 0; ij < 4; ++ij)
      {
        const int on_diagonal = ij % 3 == 0 ? 1 : 0;
        result.entries[ij] =
          call("if", {less(discriminant_of(p), 0), on_diagonal * call("sqrt", {product}),
                      (result.entries[ij] + on_diagonal * product) / call("if", {sum, sum, 1})});
      }
      return result;
    }

    /** The line through the signs at both eigenvalues, at the matrix. */
    ExpressionMatrix sign_of_pair(const ExpressionMatrix &matrix)
    {
      const std::vector<Expression> p = characteristic_polynomial(matrix);
      const Expression discriminant = discriminant_of(p);
      const Expression gap = call("sqrt", {call("abs", {discriminant})});
      const Expression lower = call("sign", {-p[1] - gap}), upper = call("sign", {gap - p[1]});
      const Expression slope = (upper - lower) / call("if", {gap, gap, 1});

      ExpressionMatrix result(2, 2);
      for (unsigned int ij = 0; ij < 4; ++ij)
      {
        const Expression offset = ij % 3 == 0 ? (lower + upper + slope * p[1]) / 2 : 0;
        result.entries[ij] =
          call("if", {less(discriminant, 0), 0, slope * matrix.entries[ij] + offset});
      }
      return result;
    }

    /**
     * For real eigenvalues. Newton and Schulz's iteration X <- X (3 - X^2) / 2 finds the sign of
     * all but those below 1e-9 of the largest, which come out too small.
     */
    ExpressionMatrix sign_by_iteration(const ExpressionMatrix &matrix)
    {
      constexpr int n_stretched_steps = 25, n_newton_steps = 7;
      const unsigned int n = matrix.rows();
      Graph graph;
      const auto product = [&](const std::vector<int> &a, const std::vector<int> &b) {
        std::vector<int> result(a.size(), graph.integer(0));
        for (unsigned int ij = 0; ij < a.size(); ++ij)
          for (unsigned int l = 0; l < n; ++l)
            result[ij] =
              graph.add(result[ij], graph.multiply(a[ij / n * n + l], b[l * n + ij % n]));
        return result;
      };
      const Expression size = call("sqrt", {call("abs", {trace_of(matrix * matrix)})});
      const int scale = graph.insert(1 / call("if", {size, size, 1}));
      std::vector<int> sign = graph.insert(matrix.entries);
      for (int &entry : sign)
        entry = graph.multiply(entry, scale);
      for (int step = 0; step < n_stretched_steps + n_newton_steps; ++step)
      {
        const Expression stretch = step < n_stretched_steps ? Expression(3) / 2 : 1;
        const int linear = graph.insert(stretch * 3 / 2);
        const int cubic = graph.insert(-stretch * stretch * stretch / 2);
        std::vector<int> factor = product(sign, sign);
        for (unsigned int ij = 0; ij < factor.size(); ++ij)
          factor[ij] = graph.add(graph.multiply(cubic, factor[ij]),
                                 ij % (n + 1) == 0 ? linear : graph.integer(0));
        sign = product(sign, factor);
      }
      ExpressionMatrix result(n, n);
      std::transform(sign.begin(), sign.end(), result.entries.begin(),
                     [&](const int entry) { return graph.extract(entry); });
      return result;
    }

    /** A function of a matrix, from that of each group of coupled indices. */
    ExpressionMatrix
    by_groups(const ExpressionMatrix &matrix,
              const std::function<ExpressionMatrix(const ExpressionMatrix &)> &function)
    {
      ExpressionMatrix result(matrix.rows(), matrix.rows());
      for (const Indices &group : coupled_groups(matrix, true))
      {
        const ExpressionMatrix given = part_of(matrix, group);
        const ExpressionMatrix part = given.is_zero() ? given : function(given);
        for (unsigned int i = 0; i < group.size(); ++i)
          for (unsigned int j = 0; j < group.size(); ++j)
            result(group[i], group[j]) = part(i, j);
      }
      return result;
    }

    Expression radius_of_group(const ExpressionMatrix &matrix)
    {
      if (matrix.rows() == 1)
        return call("abs", {matrix(0, 0)});
      const std::vector<Expression> p = characteristic_polynomial(matrix);
      if (matrix.rows() == 2)
      {
        const Expression discriminant = discriminant_of(p);
        return call("if", {less(0, discriminant),
                           (call("abs", {p[1]}) + call("sqrt", {call("abs", {discriminant})})) / 2,
                           call("sqrt", {call("abs", {p[2]})})});
      }

      // Real zeros lie within Laguerre's bounds, and Newton's method falls to the outer ones.
      const int n = static_cast<int>(matrix.rows());
      const Expression mean = -p[1] / n;
      const Expression spread =
        call("sqrt", {call("abs", {mean * mean * (n - 1) * (n - 1) - p[2] * 2 * (n - 1) / n})});
      Expression polynomial;
      for (const Expression &coefficient : p)
        polynomial = polynomial * Expression::variable(first_bound_variable) + coefficient;
      return call("max", {root_of(polynomial, mean + spread), -root_of(polynomial, mean - spread)});
    }
  } // namespace

  ExpressionMatrix ExpressionMatrix::diagonal(const unsigned int n, const Expression &value)
  {
    ExpressionMatrix matrix(n, n);
    for (unsigned int i = 0; i < n; ++i)
      matrix(i, i) = value;
    return matrix;
  }

  ExpressionMatrix ExpressionMatrix::jacobian(const std::vector<Expression> &functions,
                                              const std::vector<Expression> &variables)
  {
    ExpressionMatrix matrix(functions.size(), variables.size());
    for (unsigned int i = 0; i < functions.size(); ++i)
      for (unsigned int j = 0; j < variables.size(); ++j)
        matrix(i, j) = functions[i].derivative(variables[j].nodes().back().value);
    return matrix;
  }

  bool ExpressionMatrix::is_zero() const
  {
    return all_of(entries, [](const Expression &entry) { return entry.is_zero(); });
  }

  bool ExpressionMatrix::is_constant() const
  {
    return all_of(entries, [](const Expression &entry) { return entry.is_constant(); });
  }

  std::vector<Expression> ExpressionMatrix::operator*(const std::vector<Expression> &vector) const
  {
    SUPERLDG_ASSERT(entries.empty() || vector.size() >= columns(), "the vector is too short");
    ExpressionMatrix column(vector.size());
    column.entries = vector;
    return (*this * column).entries;
  }

  ExpressionMatrix ExpressionMatrix::operator*(const ExpressionMatrix &other) const
  {
    SUPERLDG_ASSERT(entries.empty() || other.rows() == columns(), "the shapes differ");
    ExpressionMatrix product(rows(), other.columns());
    for (unsigned int i = 0; i < rows(); ++i)
      for (unsigned int j = 0; j < other.columns(); ++j)
        for (unsigned int l = 0; l < columns(); ++l)
          product(i, j) = product(i, j) + (*this)(i, l) * other(l, j);
    return product;
  }

  ExpressionMatrix ExpressionMatrix::modulus() const
  {
    return by_groups(*this, [](const ExpressionMatrix &part) {
      if (part.rows() == 1)
        return diagonal(1, call("abs", {part(0, 0)}));
      if (part.rows() == 2)
        return modulus_of_pair(part);
      return part.is_constant() ? constant_modulus(part) : part * sign_by_iteration(part);
    });
  }

  ExpressionMatrix ExpressionMatrix::sign() const
  {
    return by_groups(*this, [](const ExpressionMatrix &part) {
      if (part.rows() == 1)
        return diagonal(1, with_whole_value(call("sign", {part(0, 0)})));
      if (part.is_constant())
        return constant_sign(part);
      return part.rows() == 2 ? sign_of_pair(part) : sign_by_iteration(part);
    });
  }

  Expression ExpressionMatrix::spectral_radius() const
  {
    std::vector<Expression> radii;
    for (const Indices &group : coupled_groups(*this, false))
      radii.push_back(radius_of_group(part_of(*this, group)));
    return call("max", radii);
  }
} // namespace SuperLDG
