#include <superldg/solvers/resolvents.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The product with A. */
    template <typename Number>
    struct Product
    {
      std::function<void(const std::vector<Number> &, std::vector<Number> &)> apply;
      const Communicator *communicator;

      static Product of(const LDGOperator<Number> &ldg)
      {
        return {[&ldg](const std::vector<Number> &v, std::vector<Number> &image) {
                  ldg.apply(v, {}, image);
                },
                ldg.space.grid->communicator};
      }

      void find_residual(const Complex<Number> &shift, const ComplexVector<Number> &b,
                         const ComplexVector<Number> &x, ComplexVector<Number> &residual) const
      {
        apply(x.re, residual.re);
        apply(x.im, residual.im);
        add_scaled<Number>(1, b.re, residual.re);
        add_scaled<Number>(1, b.im, residual.im);
        add_scaled<Number>(-shift.re, x.re, residual.re);
        add_scaled<Number>(shift.im, x.im, residual.re);
        add_scaled<Number>(-shift.re, x.im, residual.im);
        add_scaled<Number>(-shift.im, x.re, residual.im);
      }
    };

    template <typename Number, typename Low>
    class RefinedSolver : public ShiftedSolver<Number>
    {
    public:
      RefinedSolver(Product<Number> product, const Complex<Number> &shift,
                    std::unique_ptr<ShiftedSolver<Low>> approximate, const double tolerance)
        : product(std::move(product))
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
        const Communicator &communicator = *product.communicator;
        const std::size_t n = b.re.size();
        x.re.assign(n, Number(0));
        x.im.assign(n, Number(0));
        ComplexVector<Number> residual = b;
        ComplexVector<Low> rounded, correction;
        for (double previous = 0, first = 0;;)
        {
          rounded.re = std::vector<Low>(residual.re.begin(), residual.re.end());
          rounded.im = std::vector<Low>(residual.im.begin(), residual.im.end());
          approximate->solve_within(enough, rounded, correction);
          for (std::size_t i = 0; i < n; ++i)
          {
            x.re[i] += correction.re[i];
            x.im[i] += correction.im[i];
          }

          // The corrections shrink geometrically. Stop if the next is negligible, or if they stall.
          constexpr double least_gain_of_pass = 1e-9, useless_share = 1e-2;
          const double size = euclidean_length(correction, communicator);
          first = previous == 0 ? size : first;
          const bool has_stalled = previous != 0 && !(size < previous / 2);

          if (has_stalled && size > std::max(enough, useless_share * first) && std::isfinite(size))
            throw Breakdown("The linear equations of a step are too ill-conditioned for their "
                            "solver. Use fewer or more even cells, or a lower degree.");
          if (has_stalled ||
              size * (previous == 0 ? least_gain_of_pass : size / previous) <= enough)
            return;
          enough = std::max(enough, tolerance * size);
          previous = size;
          product.find_residual(shift, b, x, residual);
        }
      }

    private:
      Product<Number> product;
      Complex<Number> shift;
      std::unique_ptr<ShiftedSolver<Low>> approximate;
      double tolerance;
    };

    template <typename Number>
    class RefinedResolvent : public Resolvent<Number>
    {
    public:
      RefinedResolvent(Product<Number> product,
                       std::shared_ptr<const Resolvent<double>> approximate, const double tolerance)
        : product(std::move(product))
        , approximate(std::move(approximate))
        , tolerance(tolerance)
      {}

      std::unique_ptr<ShiftedSolver<Number>> at(const Complex<Number> &shift) const override
      {
        return std::make_unique<RefinedSolver<Number, double>>(
          product, shift, approximate->at({to_double(shift.re), to_double(shift.im)}), tolerance);
      }

    private:
      Product<Number> product;
      std::shared_ptr<const Resolvent<double>> approximate;
      double tolerance;
    };
  } // namespace

  template <typename Number>
  void find_residual(const LDGOperator<Number> &ldg, const Complex<Number> &shift,
                     const ComplexVector<Number> &b, const ComplexVector<Number> &x,
                     ComplexVector<Number> &residual)
  {
    Product<Number>::of(ldg).find_residual(shift, b, x, residual);
  }

  template <typename Number>
  std::unique_ptr<Resolvent<Number>>
  make_refined_resolvent(const LDGOperator<Number> &ldg,
                         std::unique_ptr<Resolvent<double>> approximate, const double tolerance)
  {
    return std::make_unique<RefinedResolvent<Number>>(Product<Number>::of(ldg),
                                                      std::move(approximate), tolerance);
  }

  template <typename Number>
  std::unique_ptr<Resolvent<Number>> make_refined_resolvent(const Linearization<Number> &jacobian,
                                                            const double tolerance)
  {
    const auto apply = [&jacobian](const std::vector<Number> &v, std::vector<Number> &image) {
      jacobian.apply(v, image);
    };
    const std::shared_ptr<const Resolvent<double>> borrowed(std::shared_ptr<void>(),
                                                            &jacobian.approximate_resolvent());
    return std::make_unique<RefinedResolvent<Number>>(Product<Number>{apply, &single_process()},
                                                      borrowed, tolerance);
  }

  template <typename Number>
  std::unique_ptr<ShiftedSolver<Number>>
  make_refined_solver(const LDGOperator<Number> &ldg, const Complex<Number> &shift,
                      std::unique_ptr<ShiftedSolver<Number>> solver)
  {
    return std::make_unique<RefinedSolver<Number, Number>>(Product<Number>::of(ldg), shift,
                                                           std::move(solver), 0);
  }

#define INSTANTIATE(Number)                                                                        \
  template std::unique_ptr<Resolvent<Number>> make_refined_resolvent(                              \
    const Linearization<Number> &, double);                                                        \
  SUPERLDG_INSTANTIATE(find_residual<Number>);                                                     \
  SUPERLDG_INSTANTIATE(make_refined_solver<Number>);                                               \
  template std::unique_ptr<Resolvent<Number>> make_refined_resolvent(                              \
    const LDGOperator<Number> &, std::unique_ptr<Resolvent<double>>, double);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
