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
        const Communicator &communicator = *ldg.space.grid->communicator;
        const std::size_t n = b.re.size();
        x.re.assign(n, Number(0));
        x.im.assign(n, Number(0));
        ComplexVector<Number> residual = b;
        ComplexVector<Rough> rounded, correction;
        for (double first = 0, previous = 0;;)
        {
          rounded.re = std::vector<Rough>(residual.re.begin(), residual.re.end());
          rounded.im = std::vector<Rough>(residual.im.begin(), residual.im.end());
          approximate->solve(rounded, correction);
          for (std::size_t i = 0; i < n; ++i)
          {
            x.re[i] += correction.re[i];
            x.im[i] += correction.im[i];
          }

          // The corrections shrink geometrically. Stop if the next is negligible, or if they stall.
          const double size =
            communicator.max(std::max(max_norm(correction.re), max_norm(correction.im)));
          if (first == 0)
            first = size;
          else if (size * (size / previous) <= tolerance * first || !(size < previous / 2))
            return;
          if (size == 0)
            return;
          previous = size;

          ldg.apply(x.re, {}, residual.re);
          ldg.apply(x.im, {}, residual.im);
          add_scaled<Number>(1, b.re, residual.re);
          add_scaled<Number>(1, b.im, residual.im);
          add_scaled<Number>(-shift.re, x.re, residual.re);
          add_scaled<Number>(shift.im, x.im, residual.re);
          add_scaled<Number>(-shift.re, x.im, residual.im);
          add_scaled<Number>(-shift.im, x.re, residual.im);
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
  template std::unique_ptr<ShiftedSolver<Number>> make_refined_solver(                             \
    const LDGOperator<Number> &, const Complex<Number> &, std::unique_ptr<ShiftedSolver<Number>>); \
  template std::unique_ptr<Resolvent<Number>> make_refined_resolvent(                              \
    const LDGOperator<Number> &, std::unique_ptr<Resolvent<double>>, double);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
