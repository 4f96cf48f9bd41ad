#include <superldg/numerics/precision.h>

#include <array>
#include <ostream>

namespace SuperLDG
{
  namespace
  {
    using internal::narrow;
    using internal::widen;

    /** Reduces an argument by whole multiples of a step that is held in three doubles. */
    class Reduction
    {
    public:
      explicit Reduction(Float100 step)
      {
        for (double &part : parts)
        {
          part = static_cast<double>(step);
          step -= part;
        }
      }

      /** (m, r) with x = m step + r and |r| <= step / 2. */
      std::pair<long, DoubleDouble> operator()(const DoubleDouble &x) const
      {
        const long multiple = std::lrint(x.hi / parts[0]);
        const auto m = static_cast<double>(multiple);
        const DoubleDouble leading = internal::exact_product(m, parts[0]);
        return {multiple, (internal::exact_sum(x.hi - leading.hi, -leading.lo) + x.lo) -
                            internal::exact_product(m, parts[1]) - m * parts[2]};
      }

    private:
      std::array<double, 3> parts{};
    };

    constexpr long table_size = 256;

    struct Tables
    {
      Reduction by_log_two{log(Float100(2)) / table_size};
      Reduction by_turn{2 * acos(Float100(-1)) / table_size};
      std::array<DoubleDouble, table_size> power_of_two, sine;
      std::array<DoubleDouble, 14> inverse_factorial;

      Tables()
      {
        const Float100 root = pow(Float100(2), Float100(1) / table_size);
        const Float100 angle = 2 * acos(Float100(-1)) / table_size;
        const internal::Complex<Float100> rotation{cos(angle), sin(angle)};
        internal::Complex<Float100> direction{1, 0};
        Float100 power = 1, term = 1;
        for (long j = 0; j < table_size; ++j, power *= root, direction = direction * rotation)
        {
          power_of_two[j] = narrow<DoubleDouble>(power);
          sine[j] = j == table_size / 2 ? 0 : narrow<DoubleDouble>(direction.im);
        }
        for (std::size_t n = 0; n < inverse_factorial.size(); term /= ++n)
          inverse_factorial[n] = narrow<DoubleDouble>(term);
      }

      /** The sum of x^j / (first + j stride)! over j < n_terms. Late terms need only a double. */
      DoubleDouble series(const DoubleDouble &x, const int first, const int stride,
                          const int n_terms, const int n_wide_terms) const
      {
        double tail = 0;
        for (int j = n_terms - 1; j >= n_wide_terms; --j)
          tail = tail * x.hi + inverse_factorial[first + j * stride].hi;
        DoubleDouble sum = tail;
        for (int j = n_wide_terms - 1; j >= 0; --j)
          sum = sum * x + inverse_factorial[first + j * stride];
        return sum;
      }
    };

    const Tables &tables()
    {
      static const Tables instance;
      return instance;
    }

    constexpr double largest_reduced_angle = 1e9;

    /** sin(x + quarter_turns pi / 2). */
    DoubleDouble shifted_sine(const DoubleDouble &x, const long quarter_turns)
    {
      const Tables &table = tables();
      const auto [multiple, r] = table.by_turn(x);
      const auto sine_at = [&, start = multiple](const long turns) {
        return table.sine[(start + turns * table_size / 4) & (table_size - 1)];
      };
      const DoubleDouble square = -(r * r);
      return sine_at(quarter_turns) * table.series(square, 0, 2, 7, 4) +
             sine_at(quarter_turns + 1) * (r * table.series(square, 1, 2, 7, 4));
    }
  } // namespace

  DoubleDouble internal::split_product(const double a, const double b)
  {
    constexpr double splitter = 134217729; // 2^27 + 1
    const double product = a * b, sa = splitter * a, sb = splitter * b;
    const double a1 = sa - (sa - a), a2 = a - a1, b1 = sb - (sb - b), b2 = b - b1;
    return {product, ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2};
  }

  DoubleDouble sqrt(const DoubleDouble &x)
  {
    const double root = std::sqrt(x.hi);
    if (root == 0 || !std::isfinite(root))
      return root;
    return internal::exact_ordered_sum(root,
                                       (x - internal::exact_product(root, root)).hi / (2 * root));
  }

  DoubleDouble exp(const DoubleDouble &x)
  {
    if (!(std::abs(x.hi) < 708))
      return std::exp(x.hi);
    const Tables &table = tables();
    const auto [multiple, r] = table.by_log_two(x);
    const long index = multiple & (table_size - 1);
    const DoubleDouble fraction = table.power_of_two[index] * table.series(r, 0, 1, 10, 6);
    const int exponent = static_cast<int>((multiple - index) / table_size);
    return {std::ldexp(fraction.hi, exponent), std::ldexp(fraction.lo, exponent)};
  }

  DoubleDouble sin(const DoubleDouble &x)
  {
    return std::abs(x.hi) < largest_reduced_angle ? shifted_sine(x, 0)
                                                  : narrow<DoubleDouble>(sin(widen(x)));
  }

  DoubleDouble cos(const DoubleDouble &x)
  {
    return std::abs(x.hi) < largest_reduced_angle ? shifted_sine(x, 1)
                                                  : narrow<DoubleDouble>(cos(widen(x)));
  }

  std::ostream &operator<<(std::ostream &out, const DoubleDouble &x)
  {
    return out << widen(x);
  }
} // namespace SuperLDG
