// The matrix kernel against MPFR, and its vector form against the portable one.

#include <superldg/numerics/kernel.h>
#include <superldg/numerics/matrix.h>

#include "../tests.h"

using namespace SuperLDG;
using namespace internal;

int main()
{
  Random random;
  const auto number = [&] { return DoubleDouble(random.between(-1, 1)) / 3; };
  Worst error;
  bool identical = true;
  for (int trial = 0; trial < 300; ++trial)
  {
    const std::size_t rows = 1 + random.below(37), columns = 1 + random.below(11),
                      inner = trial % 3 == 0 ? 1 : 1 + random.below(9), outer = 1 + random.below(9);
    Matrix<DoubleDouble> matrix(rows, columns);
    for (std::size_t ij = 0; ij < rows * columns; ++ij)
      matrix(ij % rows, ij / rows) = number();
    std::vector<DoubleDouble> x(outer * columns * inner), before(outer * rows * inner);
    std::generate(x.begin(), x.end(), number);
    std::generate(before.begin(), before.end(), number);

    std::vector<DoubleDouble> y = before, portable = before;
    matrix.multiply_add(x.data(), y.data(), inner, outer);
    portable_kernels.in_double_double(
      {&matrix.storage()[0].hi, rows, columns, &x[0].hi, &portable[0].hi, inner, outer});
    identical = identical && y == portable;

    for (std::size_t entry = 0; entry < y.size(); ++entry)
    {
      Float100 sum = widen(before[entry]);
      for (std::size_t j = 0; j < columns; ++j)
        sum += widen(matrix(entry / inner % rows, j)) *
               widen(x[(entry / inner / rows * columns + j) * inner + entry % inner]);
      error(to_double(sum - widen(y[entry])));
    }
  }
  check_below("products have 31 digits", error.value, 1e-31);
  check("the portable kernel gives the same bits", identical);

  for (std::size_t trial = 0; trial < 60; ++trial)
  {
    const std::size_t size = 4 + trial / 4, a_step = trial % 2, b_step = trial / 2 % 2;
    std::vector<DoubleDouble> a(size), b(size), sums(size), products(size);
    std::generate(a.begin(), a.end(), number);
    std::generate(b.begin(), b.end(), number);
    for (const Kernels *kernels : {&portable_kernels, &fastest_kernels()})
    {
      kernels->entry_sums({&a[0].hi, &b[0].hi, &sums[0].hi, a_step, b_step, size});
      kernels->entry_products({&a[0].hi, &b[0].hi, &products[0].hi, a_step, b_step, size});
      for (std::size_t i = 0; i < size; ++i)
        identical = identical && sums[i] == a[i * a_step] + b[i * b_step] &&
                    products[i] == a[i * a_step] * b[i * b_step];
    }
  }
  check("entry by entry, the kernels give the bits of the operators", identical);
}
