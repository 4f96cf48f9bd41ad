// Iterative refinement reaches its digits, or says that it cannot.

#include <superldg/solvers/resolvents.h>

#include "../tests.h"

using namespace SuperLDG;
using namespace SuperLDG::internal;

/** Gives a multiple of the solution of (shift + 1) x = b, for a real shift. */
class ScaledSolver : public ShiftedSolver<double>
{
public:
  explicit ScaledSolver(const double factor)
    : factor(factor)
  {}

  void solve(const ComplexVector<double> &b, ComplexVector<double> &x) const override
  {
    x = {{factor * b.re[0]}, {0}};
  }

private:
  double factor;
};

/** A = -1. Each pass of the refinement leaves the share `miss` of the error. */
class Decay : public Linearization<DoubleDouble>, public Resolvent<double>
{
public:
  explicit Decay(const double miss)
    : miss(miss)
  {}

  void apply(const std::vector<DoubleDouble> &v, std::vector<DoubleDouble> &image) const override
  {
    image = {-v[0]};
  }
  const Resolvent<double> &approximate_resolvent() const override { return *this; }
  std::unique_ptr<ShiftedSolver<double>> at(const Complex<double> &shift) const override
  {
    return std::make_unique<ScaledSolver>((1 - miss) / (shift.re + 1));
  }

private:
  double miss;
};

/** Of the solution 1/3 of (2 + 1) x = 1. */
double error_with(const double miss)
{
  const Decay system(miss);
  const auto resolvent = make_refined_resolvent<DoubleDouble>(system, 0);
  ComplexVector<DoubleDouble> x;
  resolvent->at({2, 0})->solve({{1}, {}}, x);
  return magnitude(3 * x.re[0] - 1);
}

int main()
{
  check_below("a solver with three digits gives thirty", error_with(1e-3), 1e-30);
  check_below("so does one that gains a digit in two passes", error_with(0.3), 1e-30);
  for (const double miss : {0.9, -1.5})
    check_refused("too ill-conditioned", [miss] { error_with(miss); });
}
