#include <superldg/base/interruption.h>
#include <superldg/solvers/resolvents.h>

#include <Eigen/Core>

#include <deque>

#include "elimination.h"
#include "smoother.h"

namespace SuperLDG::internal
{
  namespace
  {
    using ComplexColumn = Eigen::VectorXcd;

    /**
     * A preconditioner, and the factor by which an iteration must lower the residual to keep it.
     */
    struct Strategy
    {
      bool is_separable;
      double slowest_rate;
    };

    /** The Kronecker sum suits diffusion on any mesh, and block ILU a flow that turns. */
    constexpr std::array<Strategy, 4> strategies = {
      {{true, 0.5}, {false, 0.7}, {true, 0.85}, {false, 0.9}}};

    class SparseResolvent : public Resolvent<double>
    {
    public:
      template <typename Number>
      SparseResolvent(const LDGOperator<Number> &ldg, const SystemMatrix<Number> &system,
                      const SolverSettings &settings)
        : matrix(system)
        , settings(settings)
        , n_failed(ldg.space.fills_box() ? 0 : strategies.size())
      {
        for (unsigned int c = 0; c < ldg.n_unknowns && n_failed == 0; ++c)
          separable_parts.push_back(make_kronecker_preconditioner(ldg, system, c));
      }

      std::unique_ptr<ShiftedSolver<double>> at(const Complex<double> &shift) const override;

      BlockMatrix matrix;
      std::vector<std::unique_ptr<Resolvent<double>>> separable_parts;
      SolverSettings settings;
      mutable std::size_t n_failed; ///< Of the strategies. After the last comes sparse LU.
    };

    class SparseSolver : public IterativeSolver<double>
    {
    public:
      SparseSolver(const SparseResolvent &resolvent, const Complex<double> &shift)
        : resolvent(resolvent)
        , shift(shift.re, shift.im)
      {}

      void solve_within(const double enough, const ComplexVector<double> &b,
                        ComplexVector<double> &x) const override
      {
        const auto n = static_cast<Eigen::Index>(b.re.size());
        const double scale = std::max({max_norm(b.re), max_norm(b.im), almost_zero});
        ComplexColumn rhs(n), solution = ComplexColumn::Zero(n);
        for (Eigen::Index i = 0; i < n; ++i)
          rhs[i] = {b.re[i] / scale, b.im.empty() ? 0 : b.im[i] / scale};
        if (std::isfinite(scale))
          solution = solve_scaled(enough / scale, rhs);
        x.re.resize(n);
        x.im.resize(n);
        for (Eigen::Index i = 0; i < n; ++i)
        {
          x.re[i] = solution[i].real() * scale;
          x.im[i] = solution[i].imag() * scale;
        }
      }

    private:
      ComplexColumn solve_scaled(const double enough, const ComplexColumn &rhs) const
      {
        for (; resolvent.n_failed < strategies.size(); ++resolvent.n_failed)
          if (ComplexColumn solution = ComplexColumn::Zero(rhs.size());
              iterate(enough, rhs, solution))
            return solution;
        return solve_directly(rhs);
      }

      ComplexColumn precondition(const ComplexColumn &v) const
      {
        return strategies[resolvent.n_failed].is_separable ? solve_separable(v)
                                                           : solve_incompletely(v);
      }

      ComplexColumn solve_incompletely(ComplexColumn v) const
      {
        if (!incomplete)
          incomplete.emplace(resolvent.matrix, shift);
        const auto n = static_cast<Eigen::Index>(resolvent.matrix.block_size);
        auto cells = v.reshaped(n, v.size() / n);
        Eigen::MatrixXd parts(2 * n, cells.cols());
        parts << cells.real(), cells.imag();
        incomplete->apply(parts.data());
        cells.real() = parts.topRows(n);
        cells.imag() = parts.bottomRows(n);
        return v;
      }

      ComplexColumn solve_separable(ComplexColumn v) const
      {
        incomplete.reset();
        for (std::size_t c = preconditioners.size(); c < resolvent.separable_parts.size(); ++c)
          preconditioners.push_back(resolvent.separable_parts[c]->at({shift.real(), shift.imag()}));
        const std::size_t n = v.size() / preconditioners.size();
        ComplexVector<double> part{std::vector<double>(n), std::vector<double>(n)}, image;
        for (std::size_t c = 0; c < preconditioners.size(); ++c)
        {
          std::complex<double> *const entries = v.data() + c * n;
          for (std::size_t i = 0; i < n; ++i)
          {
            part.re[i] = entries[i].real();
            part.im[i] = entries[i].imag();
          }
          preconditioners[c]->solve(part, image);
          for (std::size_t i = 0; i < n; ++i)
            entries[i] = {image.re[i], image.im[i]};
        }
        return v;
      }

      ComplexColumn shifted_product(const ComplexColumn &v) const
      {
        Eigen::MatrixX2d parts(v.size(), 2), images = Eigen::MatrixX2d::Zero(v.size(), 2);
        parts << v.real(), v.imag();
        const bool is_real = (parts.col(1).array() == 0).all();
        resolvent.matrix.add_product(parts.data(), images.data(), is_real ? 1 : 2);
        ComplexColumn product = shift * v;
        product.real() -= images.col(0);
        product.imag() -= images.col(1);
        return product;
      }

      /**
       * Generalized conjugate residuals. With the preconditioner on the left, the residual measures
       * the error.
       */
      bool iterate(const double enough, const ComplexColumn &rhs, ComplexColumn &solution) const
      {
        constexpr std::size_t n_kept = 6;
        const double rate = strategies[resolvent.n_failed].slowest_rate;
        ComplexColumn residual = precondition(rhs);
        const double first = residual.norm();
        const double target =
          std::max(std::max(resolvent.settings.tolerance, least_krylov_tolerance) * first, enough);
        std::deque<std::pair<ComplexColumn, ComplexColumn>> directions;
        std::size_t count = 0;
        for (; !(residual.norm() <= target); ++count)
        {
          allow_interruption();
          if (count > 5 / (1 - rate) && !(residual.norm() < first * std::pow(rate, count)))
            return false;
          ComplexColumn step = residual;
          ComplexColumn image = precondition(shifted_product(step));
          for (const auto &[old_step, old_image] : directions)
          {
            const std::complex<double> part = old_image.dot(image);
            image -= part * old_image;
            step -= part * old_step;
          }
          const double norm = image.norm();
          image *= 1 / norm;
          step *= 1 / norm;
          const std::complex<double> length = image.dot(residual);
          solution += length * step;
          residual -= length * image;
          directions.emplace_back(std::move(step), std::move(image));
          if (directions.size() > n_kept)
            directions.pop_front();
        }
        if (KrylovStatistics *const statistics = resolvent.settings.statistics)
        {
          ++statistics->solves;
          statistics->iterations += count;
        }
        return true;
      }

      ComplexColumn solve_directly(const ComplexColumn &rhs) const
      {
        incomplete.reset();
        if (!factors)
          factors.emplace(resolvent.matrix, nullptr, Complex<double>{shift.real(), shift.imag()});
        ComplexVector<double> b, x;
        for (const std::complex<double> &entry : rhs)
        {
          b.re.push_back(entry.real());
          b.im.push_back(entry.imag());
        }
        factors->solve(b, x);
        ComplexColumn solution(rhs.size());
        solution.real() = Eigen::VectorXd::Map(x.re.data(), rhs.size());
        solution.imag() = Eigen::VectorXd::Map(x.im.data(), rhs.size());
        return solution;
      }

      const SparseResolvent &resolvent;
      std::complex<double> shift;
      mutable std::vector<std::unique_ptr<ShiftedSolver<double>>> preconditioners;
      mutable std::optional<Smoother> incomplete;
      mutable std::optional<CellElimination> factors;
    };

    std::unique_ptr<ShiftedSolver<double>> SparseResolvent::at(const Complex<double> &shift) const
    {
      return std::make_unique<SparseSolver>(*this, shift);
    }
  } // namespace

  template <typename Number>
  std::unique_ptr<Resolvent<double>> make_sparse_resolvent(const LDGOperator<Number> &ldg,
                                                           const SystemMatrix<Number> &system,
                                                           const SolverSettings &settings)
  {
    return std::make_unique<SparseResolvent>(ldg, system, settings);
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(make_sparse_resolvent<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
