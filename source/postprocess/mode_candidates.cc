// Arnoldi's method on (shift E - J)^-1 E, whose largest eigenvalues belong to those of J near the
// shift.

#include "mode_candidates.h"

#include <superldg/base/interruption.h>
#include <superldg/base/ranges.h>
#include <superldg/numerics/matrix.h>
#include <superldg/time/arnoldi.h>
#include <superldg/time/disturbance.h>

namespace SuperLDG::internal
{
  namespace
  {
    using Rate = std::complex<double>;

    /** Residuals of Ritz values, relative to them: of one that counts, and of one that is worth a
     * look. */
    constexpr double converged_residual = 1e-7, tentative_residual = 0.05;

    template <typename Number>
    class ShiftedArnoldi
    {
    public:
      explicit ShiftedArnoldi(const Eigenproblem<Number> &problem)
        : problem(problem)
        , resolvent(problem.jacobian.approximate_resolvent())
        , processes(problem.system.communicator())
        , size(problem.system.size())
      {}

      std::pair<std::vector<ModeCandidate>, double> ritz_values_near(const Rate &shift,
                                                                     const std::size_t n_vectors,
                                                                     const std::size_t block,
                                                                     const bool is_exact) const
      {
        const bool is_real = shift.imag() == 0;
        const std::size_t length = is_real ? size : 2 * size;
        const std::unique_ptr<ShiftedSolver<double>> solver =
          resolvent.at({shift.real(), shift.imag()});
        const Arnoldi::Operator inverse = inverse_at(shift, solver.get(), is_exact);
        std::mt19937_64 random(1 + processes.rank());
        std::vector<Vector> start(block, Vector(length));
        for (Vector &v : start)
        {
          std::generate(v.begin(), v.end(), [&random] { return centered_uniform(random); });
          v = inverse(v);
        }
        const Arnoldi arnoldi(inverse, length, is_real ? n_vectors : 2 * n_vectors, processes,
                              start);
        if (!arnoldi.is_finite())
          return {{}, 0};

        constexpr double negligible_share = 1e-9; // such a value belongs to no finite eigenvalue
        const std::vector<RitzValue> values = arnoldi.ritz_values();
        const double largest = max_norm(
          mapped<double>(values, [](const RitzValue &ritz) { return std::abs(ritz.value); }));
        std::vector<ModeCandidate> found;
        double radius = HUGE_VAL;
        for (const RitzValue &ritz : values)
        {
          const double distance = 1 / std::abs(ritz.value), residual = ritz.residual * distance;
          if (!(std::abs(ritz.value) > negligible_share * largest))
            continue;
          radius = residual < converged_residual ? radius : std::min(radius, distance);
          const double relative_error =
            std::min(tentative_residual,
                     ritz.condition * (residual + few_roundings<double> * largest * distance));
          if (residual < converged_residual || relative_error < tentative_residual)
            if (std::optional<ModeCandidate> candidate =
                  candidate_from(arnoldi.vector_of(ritz), !is_real, shift - 1. / ritz.value,
                                 relative_error * distance))
              found.emplace_back(std::move(*candidate)).is_converged =
                residual < converged_residual;
        }
        // Ties between waves are decided by small real parts, which the round-off of J may move.
        constexpr double multiple_of_misfit = 30;
        for (ModeCandidate &own : found)
          if (own.is_converged && is_exact && problem.may_oscillate)
            own.blur += multiple_of_misfit * misfit_of(own, shift, *solver);
        return {found, radius};
      }

    private:
      using Vector = std::vector<double>;

      /** (shift E - J)^-1 E. With a complex shift, a vector holds its real and then its imaginary
       * part. */
      Arnoldi::Operator inverse_at(const Rate &shift, const ShiftedSolver<double> *solver,
                                   const bool is_exact) const
      {
        // Iterative solvers stop early, and so are refined until a correction is small.
        return [this, shift, solver, needs_correction = is_exact](const Vector &v) mutable {
          constexpr double small_share = 1e-9;
          constexpr unsigned int max_corrections = 3;
          allow_interruption();
          ComplexVector<double> b{{v.begin(), v.begin() + size}, {v.begin() + size, v.end()}}, x,
            correction;
          for (Vector *const part : {&b.re, &b.im})
            if (!part->empty())
            {
              problem.restrict(*part);
              resolvent.apply_mass(part->data());
            }
          solver->solve(b, x);
          x.im.resize(size);
          for (unsigned int i = 0; i < max_corrections && needs_correction; ++i)
          {
            solver->solve(residual_of(shift, b, x), correction);
            correction.im.resize(size);
            add_scaled(1., correction.re, x.re);
            add_scaled(1., correction.im, x.im);
            if (euclidean_length(correction, processes) >
                small_share * euclidean_length(x, processes))
              continue;
            needs_correction = i > 0;
            break;
          }
          problem.restrict(x.re);
          problem.restrict(x.im);
          if (v.size() > size)
            append_range(x.re, x.im);
          return x.re;
        };
      }

      ComplexVector<double> residual_of(const Rate &shift, ComplexVector<double> b,
                                        ComplexVector<double> x) const
      {
        b.im.resize(size);
        std::vector<Number> image;
        for (const auto &[part, sum] : {std::pair(&x.re, &b.re), std::pair(&x.im, &b.im)})
        {
          if (part == &x.im && processes.max(max_norm(x.im)) == 0)
            break;
          problem.jacobian.apply({part->begin(), part->end()}, image);
          add_scaled(1., Vector(image.begin(), image.end()), *sum);
          resolvent.apply_mass(part->data());
        }
        add_scaled(-shift.real(), x.re, b.re);
        add_scaled(shift.imag(), x.im, b.re);
        add_scaled(-shift.real(), x.im, b.im);
        add_scaled(-shift.imag(), x.re, b.im);
        return b;
      }

      /** The size of the next step of inverse iteration, as a change of the eigenvalue. */
      double misfit_of(const ModeCandidate &own, const Rate &shift,
                       const ShiftedSolver<double> &solver) const
      {
        ComplexVector<double> step;
        solver.solve(residual_of(own.value, {Vector(size), {}}, own.shape), step);
        step.im.resize(size);
        problem.restrict(step.re);
        problem.restrict(step.im);
        return std::abs(shift - own.value) * euclidean_length(step, processes) /
               euclidean_length(own.shape, processes);
      }

      /** Nothing for the lower one of a conjugate pair. */
      std::optional<ModeCandidate> candidate_from(const std::array<Vector, 2> &parts,
                                                  const bool is_paired, const Rate &value,
                                                  const double error) const
      {
        constexpr double least_blur = 1e-10;
        if (value.imag() < -error - cluster_share * problem.scale_at(value) / 2)
          return std::nullopt;
        ComplexVector<double> shape{{parts[0].begin(), parts[0].begin() + size},
                                    {parts[1].begin(), parts[1].begin() + size}};
        for (std::size_t i = size; i < parts[0].size(); ++i)
        {
          shape.re[i - size] -= parts[1][i];
          shape.im[i - size] += parts[0][i];
        }
        // In pairs of real vectors each eigenvalue has a mirror image, whose two halves cancel.
        if (is_paired && euclidean_length(shape, processes) < 1)
          return std::nullopt;

        normalize_shape(shape, processes);
        const double roughness =
          problem.may_oscillate ? std::max(problem.roughness(shape.re), problem.roughness(shape.im))
                                : 0;
        return ModeCandidate{value, error,
                             (roughness * roughness + least_blur) * problem.scale_at(value), false,
                             shape};
      }

      const Eigenproblem<Number> &problem;
      const Resolvent<double> &resolvent;
      const Communicator &processes;
      const std::size_t size;
    };
  } // namespace

  void normalize_shape(ComplexVector<double> &shape, const Communicator &processes)
  {
    const std::size_t size = shape.re.size();
    std::pair<double, Rate> peak(0, 0);
    for (std::size_t i = 0; i < size; ++i)
      if (const Rate entry(shape.re[i], shape.im[i]); std::abs(entry) > peak.first)
        peak = {std::abs(entry), entry};
    std::vector<double> sum = processes.max(peak.first) == peak.first
                                ? std::vector{peak.second.real(), peak.second.imag()}
                                : std::vector<double>(2);
    processes.sum(sum);
    for (std::size_t i = 0; i < size && max_norm(sum) > 0; ++i)
    {
      const Rate entry = Rate(shape.re[i], shape.im[i]) / Rate(sum[0], sum[1]);
      std::tie(shape.re[i], shape.im[i]) = std::pair(entry.real(), entry.imag());
    }
  }

  template <typename Number>
  std::pair<std::vector<ModeCandidate>, double>
  candidates_near(const Eigenproblem<Number> &problem, const Rate &shift,
                  const std::size_t n_vectors, const std::size_t block, const bool is_exact)
  {
    return ShiftedArnoldi<Number>(problem).ritz_values_near(shift, n_vectors, block, is_exact);
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(candidates_near<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
