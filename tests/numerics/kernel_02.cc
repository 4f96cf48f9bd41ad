// The products in double and in 100 digits, against sums in 200 digits.

#include <superldg/numerics/matrix.h>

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

int main()
{
  check_below("products in double have 15 digits", worst_error<double>(10), 3e-15);
  check_below("wide products of like terms have 113 digits", worst_error<Float100>(3), 1e-113);
  check_below("so have those of unlike terms", worst_error<Float100>(300), 1e-113);

  const Float100 third = Float100(1) / 3;
  std::vector<Float100> y = {third, 0, 1};
  add_scaled<Float100>(-1, {third, third, HUGE_VAL}, y);
  check("cancellation, a copy and an infinity are exact",
        y == std::vector<Float100>{0, -third, -HUGE_VAL});
}
