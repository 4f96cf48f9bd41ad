// Inverse iteration on a subspace V, with residuals in working precision and solves in double, as
// in Neumaier, Residual inverse iteration for the nonlinear eigenvalue problem (1985). With a shift
// s,
//
//     D = (s E - J)^-1 (J V - c E V),    B = V^* D.
//
// Each eigenvalue b of B gives c + (s - c) b / (1 + b), and D - V B corrects V.

#include <superldg/base/interruption.h>
#include <superldg/base/ranges.h>
#include <superldg/numerics/dense.h>
#include <superldg/numerics/matrix.h>

#include <numeric>

#include "mode_candidates.h"

namespace SuperLDG::internal
{
  namespace
  {
    using Rate = std::complex<double>;

    /** The sum of conj(a) b. */
    Rate inner_product(const ComplexVector<double> &a, const ComplexVector<double> &b,
                       const Communicator &processes)
    {
      const auto dot = [](const std::vector<double> &x, const std::vector<double> &y) {
        return std::inner_product(x.begin(), x.end(), y.begin(), 0.);
      };
      std::vector<double> sums = {dot(a.re, b.re) + dot(a.im, b.im),
                                  dot(a.re, b.im) - dot(a.im, b.re)};
      processes.sum(sums);
      return {sums[0], sums[1]};
    }

    template <typename Number>
    void add_complex_multiple(const Complex<Number> &factor, const ComplexVector<Number> &x,
                              ComplexVector<Number> &y)
    {
      add_scaled(factor.re, x.re, y.re);
      add_scaled<Number>(-factor.im, x.im, y.re);
      add_scaled(factor.re, x.im, y.im);
      add_scaled(factor.im, x.re, y.im);
    }

    template <typename To, typename From>
    ComplexVector<To> converted(const ComplexVector<From> &v)
    {
      return {{v.re.begin(), v.re.end()}, {v.im.begin(), v.im.end()}};
    }

    template <typename Number>
    class InverseIteration
    {
    public:
      InverseIteration(const Eigenproblem<Number> &problem,
                       const std::vector<ModeCandidate> &cluster, const double gap)
        : problem(problem)
        , processes(problem.system.communicator())
        , n(cluster.size())
        , gap(gap)
      {
        constexpr double share_of_gap = 1e-3, margin = 30;
        Rate mean = 0;
        for (const ModeCandidate &own : cluster)
          mean += own.value / static_cast<double>(n);
        double width = 0;
        for (const ModeCandidate &own : cluster)
        {
          width = std::max(width, std::abs(own.value - mean) + own.error);
          ComplexVector<double> v = own.shape;
          for (const ComplexVector<Number> &earlier : basis)
          {
            const ComplexVector<double> rounded = converted<double>(earlier);
            const Rate part = inner_product(rounded, v, processes);
            add_complex_multiple<double>({-part.real(), -part.imag()}, rounded, v);
          }
          const double length = std::sqrt(inner_product(v, v, processes).real());
          ComplexVector<Number> &added = basis.emplace_back(converted<Number>(v));
          for (std::vector<Number> *const part : {&added.re, &added.im})
            for (Number &entry : *part)
              entry /= length;
        }
        const double offset = std::max(share_of_gap * gap, std::min(margin * width, gap / margin));
        center = {mean.real(), mean.imag()};
        shift = {mean.real() + offset, std::abs(mean.imag()) < offset / margin ? 0 : mean.imag()};
        solver = problem.jacobian.approximate_resolvent().at({shift.real(), shift.imag()});
      }

      std::vector<Mode> modes()
      {
        constexpr unsigned int max_iterations = 20 + Precision<Number>::digits;
        constexpr double roundings = 100, safety = 4;
        const double size = modulus(center) + gap;
        Step step{}, before{{}, {}, 0, HUGE_VAL};
        for (unsigned int iteration = 0;; ++iteration, before = step)
        {
          allow_interruption();
          step = next_step(problem.jacobian);
          if (iteration == max_iterations || step.size <= Precision<Number>::epsilon * size ||
              !(step.size < before.size / 2))
            break;
          center = center + Complex<Number>{step.mean_change.real(), step.mean_change.imag()};
          for (std::size_t j = 0; j < n; ++j)
            add_complex_multiple<Number>({1, 0}, converted<Number>(step.corrections[j]), basis[j]);
        }

        double uncertainty =
          safety * step.size +
          (roundings * Precision<Number>::epsilon + problem.relative_error) * size;
        if (problem.perturbed != nullptr)
          uncertainty +=
            safety * std::abs(next_step(*problem.perturbed).mean_change - step.mean_change);
        std::vector<Mode> list;
        for (const Rate &change : step.changes)
        {
          const double own = uncertainty + magnified_round_off<double> * std::abs(change);
          const double bound = std::isfinite(own) ? own : unbounded;
          list.push_back({{widen(center.re) + change.real(), bound},
                          {abs(widen(center.im) + change.imag()), bound},
                          {},
                          gap});
        }
        return list;
      }

    private:
      struct Step
      {
        std::vector<ComplexVector<double>> corrections; ///< Of the basis, across itself.
        std::vector<Rate> changes;                      ///< From the center to each eigenvalue.
        Rate mean_change;
        double size; ///< Of all but the spread of those.
      };

      Step next_step(const Linearization<Number> &jacobian) const
      {
        Step step{std::vector<ComplexVector<double>>(n), {}, 0, 0};
        const auto rounded = mapped<ComplexVector<double>>(basis, converted<double, Number>);
        std::vector<Rate> projection(n * n); // B
        for (std::size_t j = 0; j < n; ++j)
        {
          ComplexVector<Number> residual, weighted = basis[j];
          jacobian.apply(basis[j].re, residual.re);
          jacobian.apply(basis[j].im, residual.im);
          problem.system.apply_mass(weighted.re.data());
          problem.system.apply_mass(weighted.im.data());
          add_complex_multiple(-center, weighted, residual);
          ComplexVector<double> &correction = step.corrections[j];
          solver->solve(converted<double>(residual), correction);
          correction.im.resize(correction.re.size());
          problem.restrict(correction.re);
          problem.restrict(correction.im);
          for (std::size_t i = 0; i < n; ++i)
          {
            const Rate part = projection[i + n * j] =
              inner_product(rounded[i], correction, processes) /
              inner_product(rounded[i], rounded[i], processes);
            add_complex_multiple<double>({-part.real(), -part.imag()}, rounded[i], correction);
          }
          step.size = std::max(step.size, euclidean_length(correction, processes));
        }
        const Rate distance = shift - Rate(to_double(center.re), to_double(center.im));
        for (const Rate &beta : n == 1 ? projection : eigenvalues_of(projection, n))
          step.mean_change +=
            step.changes.emplace_back(distance * beta / (1. + beta)) / static_cast<double>(n);
        step.size = step.size * std::abs(distance) + std::abs(step.mean_change);
        return step;
      }

      const Eigenproblem<Number> &problem;
      const Communicator &processes;
      const std::size_t n;
      const double gap;
      std::vector<ComplexVector<Number>> basis; ///< V.
      Complex<Number> center;                   ///< c.
      Rate shift;                               ///< s.
      std::unique_ptr<ShiftedSolver<double>> solver;
    };
  } // namespace

  template <typename Number>
  std::vector<Mode> refined_modes(const Eigenproblem<Number> &problem,
                                  const std::vector<ModeCandidate> &cluster, const double gap)
  {
    return InverseIteration<Number>(problem, cluster, gap).modes();
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(refined_modes<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
