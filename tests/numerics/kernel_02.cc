// The products in double and in 100 digits, and the wide series, against 200 digits.

#include <superldg/numerics/matrix.h>
#include <superldg/numerics/special_functions.h>

#include "../tests.h"

using namespace SuperLDG;
using namespace internal;
using Exact = boost::multiprecision::number<boost::multiprecision::mpfr_float_backend<200>,
                                            boost::multiprecision::et_off>;

/** Relative to the largest term. The terms spread over 2^spread, and some vanish. */
template <typename Number>
double worst_error(const int spread)
{
  Random random;
  const auto number = [&]() -> Number {
    return random.below(8) == 0
             ? 0
             : Number(std::ldexp(random.between(-1, 1), -static_cast<int>(random.below(spread)))) /
                 7;
  };
  Worst error;
  for (int trial = 0; trial < 400; ++trial)
  {
    const std::size_t rows = 1 + random.below(21),
                      columns = trial % 2 == 0 ? rows : 1 + random.below(11),
                      inner = trial % 3 == 0 ? 1 : 1 + random.below(9), outer = 1 + random.below(3);
    Matrix<Number> matrix(rows, columns);
    for (std::size_t ij = 0; ij < rows * columns; ++ij)
      matrix(ij % rows, ij / rows) = number();
    std::vector<Number> x(outer * columns * inner), before(outer * rows * inner);
    std::generate(x.begin(), x.end(), number);
    std::generate(before.begin(), before.end(), number);
    std::vector<Number> y = before;
    matrix.multiply_add(x.data(), y.data(), inner, outer);
    for (std::size_t entry = 0; entry < y.size(); ++entry)
    {
      Exact sum(before[entry]), largest = abs(sum) + 1e-300;
      for (std::size_t j = 0; j < columns; ++j)
      {
        const Exact term = Exact(matrix(entry / inner % rows, j)) *
                           Exact(x[(entry / inner / rows * columns + j) * inner + entry % inner]);
        sum += term;
        largest = std::max<Exact>(largest, abs(term));
      }
      error(to_double((sum - Exact(y[entry])) / largest));
    }
  }
  return error.value;
}

/** Relative to the largest term of an entry. The vectors spread over 2^spread. */
double worst_combination(const int spread)
{
  Random random;
  const auto number = [&](const int exponent) {
    return random.below(8) == 0 ? 0 : ldexp(Float100(random.between(-1, 1)) / 7, exponent);
  };
  Worst error;
  for (const std::size_t count : {1, 2, 9, 145, 256, 257})
  {
    Matrix<Float100> weights(3, count);
    std::vector<std::vector<Float100>> vectors(count, std::vector<Float100>(20)), results;
    for (std::size_t j = 0; j < count; ++j)
    {
      const auto exponent = static_cast<int>(random.below(spread)),
                 of_weights = static_cast<int>(random.below(spread));
      for (std::size_t i = 0; i < weights.rows(); ++i)
        weights(i, j) = number(of_weights);
      for (int s = 1; s < 20; ++s)
        vectors[j][s] = number(-exponent - 100 * s);
    }
    combine_vectors(weights, vectors, results);
    for (std::size_t s = 0; s < 20; ++s)
    {
      std::array<Exact, 3> sums;
      Exact largest("1e-3000");
      for (std::size_t ij = 0; ij < 3 * count; ++ij)
      {
        const Exact term = Exact(weights(ij % 3, ij / 3)) * Exact(vectors[ij / 3][s]);
        sums[ij % 3] += term;
        largest = std::max<Exact>(largest, abs(term));
      }
      for (std::size_t i = 0; i < 3; ++i)
        error(to_double((sums[i] - Exact(results[i][s])) / largest));
    }
  }
  return error.value;
}

/** There are more arguments than the sine keeps, and each has a twin with the same double. */
double worst_function()
{
  Random random;
  Worst error;
  for (int trial = 0; trial < 3000; ++trial)
  {
    Float100 x = ldexp(Float100(random.between(-50, 50)) / 7, trial % 2 == 0 ? 0 : -trial / 6);
    for (int twin = 0; twin < 2; ++twin, x += x * 1e-30)
    {
      error(to_double(Exact(tabulated_exp(x)) / exp(Exact(x)) - 1));
      error(to_double(Exact(tabulated_sine(x, true)) - cos(Exact(x))));
      error(to_double(Exact(tabulated_sine(x, false)) - sin(Exact(x))) /
            std::min(1., magnitude(x)));
    }
  }
  return error.value;
}

int main()
{
  check_below("products in double have 15 digits", worst_error<double>(10), 3e-15);
  check_below("wide products of like terms have 113 digits", worst_error<Float100>(3), 1e-113);
  check_below("so have those of unlike terms", worst_error<Float100>(300), 1e-113);
  check_below("and combinations of like vectors", worst_combination(3), 1e-113);
  check_below("and of unlike ones", worst_combination(600), 1e-113);
  check_below("exp, sin and cos have 105 digits", worst_function(), 1e-105);

  const Float100 third = Float100(1) / 3;
  std::vector<Float100> y = {third, 0, 1};
  add_scaled<Float100>(-1, {third, third, HUGE_VAL}, y);
  check("cancellation, a copy and an infinity are exact",
        y == std::vector<Float100>{0, -third, -HUGE_VAL});
  std::vector<std::vector<Float100>> results;
  combine_vectors(Matrix<Float100>::identity(1), {y}, results);
  check("also in a combination", results[0] == y);
}
