#include <superldg/base/memo.h>
#include <superldg/time/data_pieces.h>
#include <superldg/time/pade_table.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The roots are ill-conditioned, by 17 digits at degree 32. */
    using Wide = boost::multiprecision::number<
      boost::multiprecision::mpfr_float_backend<150, boost::multiprecision::allocate_stack>,
      boost::multiprecision::et_off>;
    using WideComplex = Complex<Wide>;

    /** The numerator of the (m, n) approximant; with -z and m and n swapped, its denominator. */
    std::vector<Wide> pade_polynomial(const unsigned int m, const unsigned int n, const int sign)
    {
      std::vector<Wide> coefficients = {1};
      for (unsigned int j = 0; j < m; ++j)
        coefficients.push_back(coefficients.back() * sign * (m - j) / ((m + n - j) * (j + 1)));
      return coefficients;
    }

    template <typename Real>
    Complex<Real> newton_step(const std::vector<Real> &polynomial, const Complex<Real> &z)
    {
      Complex<Real> value, slope;
      for (std::size_t j = polynomial.size(); j-- > 0;)
      {
        slope = slope * z + value;
        value = value * z + Complex<Real>{polynomial[j], 0};
      }
      return value / slope;
    }

    /** The roots above the real axis, by imaginary part: Aberth's iteration, then Newton's. */
    std::vector<WideComplex> upper_roots(const std::vector<Wide> &polynomial, const double accuracy)
    {
      using Root = Complex<DoubleDouble>;
      const std::size_t degree = polynomial.size() - 1;
      const auto rounded = mapped<DoubleDouble>(polynomial, narrow<DoubleDouble, Wide>);
      const double radius = std::pow(magnitude(polynomial.back()), -1. / degree);
      constexpr double off_axis = 0.3; // conjugate guesses would never part
      std::vector<Root> z(degree);
      for (std::size_t i = 0; i < degree; ++i)
        z[i] = {radius * std::cos(2 * M_PI * (i + off_axis) / degree),
                radius * std::sin(2 * M_PI * (i + off_axis) / degree)};
      constexpr double close_enough = 1e-9; // for Newton's method to take over
      for (double largest_step = 1; largest_step > close_enough;)
      {
        largest_step = 0;
        for (Root &root : z)
        {
          Root repulsion;
          for (const Root &other : z)
            if (&other != &root)
              repulsion = repulsion + Root{1, 0} / (root - other);
          const Root newton = newton_step(rounded, root);
          const Root step = newton / (Root{1, 0} - newton * repulsion);
          root = root - step;
          largest_step = std::max(largest_step, modulus(step));
        }
      }

      std::sort(z.begin(), z.end(), [](const Root &a, const Root &b) { return a.im < b.im; });
      std::vector<WideComplex> roots;
      for (std::size_t i = degree / 2; i < degree; ++i)
      {
        WideComplex root{Wide(z[i].re.hi), Wide(z[i].im.hi)};
        constexpr double margin = 1e-6; // a step of Newton squares the error
        for (WideComplex step{1, 0}; modulus(step) > margin * std::sqrt(accuracy);
             root = root - step)
          step = newton_step(polynomial, root);
        roots.push_back(root);
      }
      return roots;
    }

    template <typename Number>
    PadeTable<Number> compute_table(const unsigned int s)
    {
      const std::vector<WideComplex> poles =
        upper_roots(pade_polynomial(s, s - 2, -1), Precision<Number>::epsilon);
      const std::vector<WideComplex> zeros =
        upper_roots(pade_polynomial(s - 2, s, 1), Precision<Number>::epsilon);
      const WideComplex one{1, 0};
      PadeTable<Number> table{{}, {}, Matrix<Number>(s, max_data_degree<Number> + 1)};
      std::vector<Wide> product(table.data_series.columns(), 0); // of the factors so far
      product[0] = 1;
      for (std::size_t i = 0; i < poles.size(); ++i)
      {
        // The pole nearest the real axis comes first and has no zeros: it damps for all the rest.
        const WideComplex &pole = poles[i], inverse = one / pole;
        const WideComplex numerator =
          i == 0 ? one : (one - pole / zeros[i - 1]) * (one - pole / conjugate(zeros[i - 1]));
        const WideComplex weight = numerator * Wide(2) / (one - pole / conjugate(pole));
        table.poles.push_back({narrow<Number>(pole.re), narrow<Number>(pole.im)});
        table.weights.push_back({narrow<Number>(weight.re), narrow<Number>(weight.im)});

        WideComplex term;
        for (std::size_t j = 0; j < product.size(); ++j)
        {
          const WideComplex carried = term * inverse;
          term = carried + WideComplex{product[j], 0};
          table.data_series(2 * i, j) = narrow<Number>(term.re);
          table.data_series(2 * i + 1, j) = narrow<Number>(term.im);
          product[j] += (weight * carried).re;
        }
      }
      return table;
    }
  } // namespace

  template <typename Number>
  const PadeTable<Number> &PadeTable<Number>::get(const unsigned int s)
  {
    static Memo<unsigned int, PadeTable> tables;
    return tables.get(s, [s] { return compute_table<Number>(s); });
  }

#define INSTANTIATE(Number) template struct PadeTable<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
