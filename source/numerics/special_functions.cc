#include <superldg/base/memo.h>
#include <superldg/numerics/special_functions.h>
#include <superldg/numerics/wide_series.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The Taylor coefficients of y = exp(x^2) erfc(x) at x, from y' = 2 x y - 2 / sqrt(pi). */
    std::vector<DoubleDouble> scaled_erfc_series(const Float100 &x)
    {
      std::vector<Float100> y = {exp(x * x) * erfc(x)};
      y.push_back(2 * x * y[0] - 2 / sqrt(acos(Float100(-1))));
      for (unsigned int n = 1; n < 26; ++n)
        y.push_back(2 * (x * y[n] + y[n - 1]) / (n + 1));
      return mapped<DoubleDouble>(y, narrow<DoubleDouble, Float100>);
    }

    /** Arguments are reduced by multiples of a period over 2^16, in two levels of 2^8. */
    constexpr long level_size = 256, n_steps = level_size * level_size;
    /** Beyond, the reduction would use up the guard digits. */
    constexpr double largest_reduced_argument = 1e3;

    /** The sum of x^j / (first + j stride)! up to the factorial of @p last. */
    WideSeries factorial_series(const int first, const int stride, const int last)
    {
      std::vector<Float100> coefficients;
      Float100 factorial = 1;
      for (int n = 0; n <= last; factorial *= ++n)
        if (n % stride == first)
          coefficients.push_back(1 / factorial);
      return WideSeries(coefficients);
    }

    struct WideTables
    {
      Float100 log_step = log(Float100(2)) / n_steps, angle_step = 2 * acos(Float100(-1)) / n_steps;
      std::array<std::array<Float100, level_size>, 2> powers;
      std::array<std::array<Complex<Float100>, level_size>, 2> turns;
      WideSeries exponential = factorial_series(0, 1, 17), cosine = factorial_series(0, 2, 20),
                 sine_by_angle = factorial_series(1, 2, 19);

      WideTables()
      {
        for (long level = 0, stride = 1; level < 2; ++level, stride *= level_size)
        {
          const Float100 power = exp(log_step * stride);
          const Complex<Float100> turn{cos(angle_step * stride), sin(angle_step * stride)};
          powers[level][0] = turns[level][0].re = 1;
          for (long j = 1; j < level_size; ++j)
          {
            powers[level][j] = powers[level][j - 1] * power;
            turns[level][j] = turns[level][j - 1] * turn;
          }
        }
        for (long quarter = 1; quarter < 4; ++quarter)
          turns[1][quarter * level_size / 4] =
            turns[1][(quarter - 1) * level_size / 4] * Complex<Float100>{0, 1};
      }
    };

    const WideTables &wide_tables()
    {
      static const WideTables tables;
      return tables;
    }
  } // namespace

  DoubleDouble log_far_from_one(const DoubleDouble &x)
  {
    const double guess = std::log(x.hi);
    const DoubleDouble step = x * exp(DoubleDouble(-guess)) - 1;
    return guess + (step - step.hi * step.hi / 2);
  }

  DoubleDouble half_integer_power(const DoubleDouble &x, const int halves)
  {
    DoubleDouble power = halves % 2 == 0 ? 1 : sqrt(x);
    for (int i = 0; i < std::abs(halves) / 2; ++i)
      power *= x;
    return halves < 0 ? 1 / power : power;
  }

  DoubleDouble erfc_of_positive(const DoubleDouble &x)
  {
    if (!(x.hi < 27))
      return std::erfc(x.hi);
    static Memo<long, std::vector<DoubleDouble>> tables;
    const long node = std::lround(4 * x.hi);
    const std::vector<DoubleDouble> &series =
      tables.get(node, [node] { return scaled_erfc_series(Float100(node) / 4); });
    const DoubleDouble distance = x - static_cast<double>(node) / 4;
    DoubleDouble sum = 0;
    for (std::size_t n = series.size(); n-- > 0;)
      sum = sum * distance + series[n];
    return sum * exp(-(x * x));
  }

  Float100 tabulated_exp(const Float100 &x)
  {
    const double rounded = to_double(x);
    if (!(std::abs(rounded) < largest_reduced_argument))
      return exp(x);
    const WideTables &tables = wide_tables();
    const long multiple = std::lrint(rounded * n_steps / M_LN2), index = multiple & (n_steps - 1);
    return ldexp(tables.powers[0][index % level_size] * tables.powers[1][index / level_size] *
                   tables.exponential(x - tables.log_step * multiple),
                 static_cast<int>((multiple - index) / n_steps));
  }

  Float100 tabulated_sine(const Float100 &x, const bool cosine)
  {
    const double rounded = to_double(x);
    if (!(std::abs(rounded) < largest_reduced_argument))
      return cosine ? cos(x) : sin(x);

    // A derivative asks for the sine at the points of a cell, and then for the cosine.
    struct Turn
    {
      Float100 angle = 0;
      Complex<Float100> value = {1, 0};
    };
    thread_local std::vector<Turn> recent(1021);
    Turn &turn = recent[std::hash<double>()(rounded) % recent.size()];
    if (turn.angle != x)
    {
      const WideTables &tables = wide_tables();
      const long multiple = std::lrint(rounded * n_steps / (2 * M_PI));
      const long index = multiple & (n_steps - 1);
      const Float100 r = x - tables.angle_step * multiple, square = -(r * r);
      turn = {x, tables.turns[0][index % level_size] * tables.turns[1][index / level_size] *
                   Complex<Float100>{tables.cosine(square), r * tables.sine_by_angle(square)}};
    }
    return cosine ? turn.value.re : turn.value.im;
  }
} // namespace SuperLDG::internal
