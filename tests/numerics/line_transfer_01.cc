// The projection between two meshes of a line.

#include <superldg/numerics/legendre.h>
#include <superldg/space/line_transfer.h>

#include "../tests.h"

using namespace SuperLDG;
using namespace internal;

template <typename Number>
std::vector<Interval<Number>> drawn_cells(Random &random, const unsigned int n)
{
  std::vector<double> nodes = {2, 3};
  for (unsigned int i = 1; i < n; ++i)
    nodes.push_back(random.between(2, 3));
  std::sort(nodes.begin(), nodes.end());
  std::vector<Interval<Number>> cells;
  for (unsigned int i = 0; i < n; ++i)
    cells.push_back({nodes[i], Number(nodes[i + 1]) - nodes[i]});
  return cells;
}

/** The integral of x^power times the field. */
template <typename Number>
Number moment_of(const std::vector<Interval<Number>> &cells, const std::vector<Number> &u,
                 const unsigned int power)
{
  const auto n_modes = static_cast<unsigned int>(u.size() / cells.size());
  const QuadratureRule<Number> &gauss = gauss_rule<Number>(n_modes);
  const Matrix<Number> values = legendre_values(n_modes - 1, gauss.points);
  Number sum = 0;
  for (std::size_t i = 0; i < u.size(); ++i)
    for (std::size_t q = 0; q < n_modes; ++q)
    {
      const auto &[lower, width] = cells[i / n_modes];
      Number term = width * gauss.weights[q] * values(q, i % n_modes) * u[i];
      for (unsigned int p = 0; p < power; ++p)
        term *= lower + width * gauss.points[q] - 2;
      sum += term;
    }
  return sum;
}

template <typename Number>
void test()
{
  constexpr unsigned int degree = 5;
  Random random;
  const std::vector<Interval<Number>> from = drawn_cells<Number>(random, 7),
                                      to = drawn_cells<Number>(random, 4);
  std::vector<Number> u(from.size() * (degree + 1));
  for (Number &coefficient : u)
    coefficient = random.between(-1, 1);
  const LineTransfer<Number> transfer(from, to, degree);
  const std::vector<Number> v = transfer(u);

  Worst moments;
  for (unsigned int power = 0; power <= degree; ++power)
    moments(to_double(moment_of(from, u, power) - moment_of(to, v, power)));

  // By Pythagoras, the square of the loss is what the square of the norm loses.
  double gap = 0;
  for (std::size_t i = 0; i < u.size(); ++i)
    gap += to_double(from[i / (degree + 1)].width * u[i] * u[i]);
  for (std::size_t i = 0; i < v.size(); ++i)
    gap -= to_double(to[i / (degree + 1)].width * v[i] * v[i]);
  const std::vector<double> losses = transfer.losses(u, v);
  for (std::size_t cell = 0; cell < to.size(); ++cell)
    gap -= to_double(to[cell].width) * losses[cell] * losses[cell];

  const std::string digits = std::to_string(Precision<Number>::digits) + " digits: ";
  check_below(digits + "the moments up to the degree are kept", moments.value,
              100 * Precision<Number>::epsilon);
  check_below(digits + "the losses are those of the norm", std::abs(gap), 1e-13);
}

int main()
{
  test<double>();
  test<DoubleDouble>();
  test<Float100>();
}
