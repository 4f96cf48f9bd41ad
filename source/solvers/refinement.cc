#include <superldg/solvers/resolvents.h>

namespace SuperLDG::internal
{
  namespace
  {
    template <typename Number, typename Rough>
    class RefinedSolver : public ShiftedSolver<Number>
    {
    public:
      RefinedSolver(const LDGOperator<Number> &ldg, const Complex<Number> &shift,
                    std::unique_ptr<ShiftedSolver<Rough>> approximate, const double tolerance)
        : ldg(ldg)
        , shift(shift)
        , approximate(std::move(approximate))
        , tolerance(std::max(tolerance, Precision<Number>::epsilon))
      {}

      void solve(const ComplexVector<Number> &b, ComplexVector<Number> &x) const override
      {
        solve_within(0, b, x);
      }

      void solve_within(double enough, const ComplexVector<Number> &b,
                        ComplexVector<Number> &x) const override
      {
        const Communicator &communicator = *ldg.space.grid->communicator;
        const std::size_t n = b.re.size();
        x.re.assign(n, Number(0));
        x.im.assign(n, Number(0));
        ComplexVector<Number> residual = b;
        ComplexVector<Rough> rounded, correction;
        for (double previous = 0;;)
        {
          rounded.re = std::vector<Rough>(residual.re.begin(), residual.re.end());
          rounded.im = std::vector<Rough>(residual.im.begin(), residual.im.end());
          approximate->solve_within(enough, rounded, correction);
          for (std::size_t i = 0; i < n; ++i)
          {
            x.re[i] += correction.re[i];
            x.im[i] += correction.im[i];
          }

          // The corrections shrink geometrically. Stop if the next is negligible, or if they stall.
          constexpr double least_gain_of_pass = 1e-9;
          const double size = euclidean_length(correction, communicator);
          if (size * (previous == 0 ? least_gain_of_pass : size / previous) <= enough ||
              (previous != 0 && !(size < previous / 2)))
            return;
          enough = std::max(enough, tolerance * size);
          previous = size;
          find_residual(ldg, shift, b, x, residual);
        }
      }

    private:
      const LDGOperator<Number> &ldg;
      Complex<Number> shift;
      std::unique_ptr<ShiftedSolver<Rough>> approximate;
      double tolerance;
    };

    template <typename Number>
    class RefinedResolvent : public Resolvent<Number>
    {
    public:
      RefinedResolvent(const LDGOperator<Number> &ldg,
                       std::unique_ptr<Resolvent<double>> approximate, const double tolerance)
        : ldg(ldg)
        , approximate(std::move(approximate))
        , tolerance(tolerance)
      {}

      std::unique_ptr<ShiftedSolver<Number>> at(const Complex<Number> &shift) const override
      {
        return std::make_unique<RefinedSolver<Number, double>>(
          ldg, shift, approximate->at({to_double(shift.re), to_double(shift.im)}), tolerance);
      }

    private:
      const LDGOperator<Number> &ldg;
      std::unique_ptr<Resolvent<double>> approximate;
      double tolerance;
    };
  } // namespace

  template <typename Number>
  void find_residual(const LDGOperator<Number> &ldg, const Complex<Number> &shift,
                     const ComplexVector<Number> &b, const ComplexVector<Number> &x,
                     ComplexVector<Number> &residual)
  {
    ldg.apply(x.re, {}, residual.re);
    ldg.apply(x.im, {}, residual.im);
    add_scaled<Number>(1, b.re, residual.re);
    add_scaled<Number>(1, b.im, residual.im);
    add_scaled<Number>(-shift.re, x.re, residual.re);
    add_scaled<Number>(shift.im, x.im, residual.re);
    add_scaled<Number>(-shift.re, x.im, residual.im);
    add_scaled<Number>(-shift.im, x.re, residual.im);
  }

  template <typename Number>
  std::unique_ptr<Resolvent<Number>>
  make_refined_resolvent(const LDGOperator<Number> &ldg,
                         std::unique_ptr<Resolvent<double>> approximate, const double tolerance)
  {
    return std::make_unique<RefinedResolvent<Number>>(ldg, std::move(approximate), tolerance);
  }

  template <typename Number>
  std::unique_ptr<ShiftedSolver<Number>>
  make_refined_solver(const LDGOperator<Number> &ldg, const Complex<Number> &shift,
                      std::unique_ptr<ShiftedSolver<Number>> solver)
  {
    return std::make_unique<RefinedSolver<Number, Number>>(ldg, shift, std::move(solver), 0);
  }

#define INSTANTIATE(Number)                                                                        \
  template void find_residual(const LDGOperator<Number> &, const Complex<Number> &,                \
                              const ComplexVector<Number> &, const ComplexVector<Number> &,        \
                              ComplexVector<Number> &);                                            \
  template std::unique_ptr<ShiftedSolver<Number>> make_refined_solver(                             \
    const LDGOperator<Number> &, const Complex<Number> &, std::unique_ptr<ShiftedSolver<Number>>); \
  template std::unique_ptr<Resolvent<Number>> make_refined_resolvent(                              \
    const LDGOperator<Number> &, std::unique_ptr<Resolvent<double>>, double);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
