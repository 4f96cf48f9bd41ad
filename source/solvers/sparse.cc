#include <superldg/solvers/resolvents.h>

#include <Eigen/SparseLU>

namespace SuperLDG::internal
{
  namespace
  {
    using ComplexColumn = Eigen::VectorXcd;
    using ComplexSparse = Eigen::SparseMatrix<std::complex<double>>;

    class SparseResolvent : public Resolvent<double>
    {
    public:
      template <typename Number>
      SparseResolvent(const LDGOperator<Number> &ldg, const SystemMatrix<Number> &system,
                      const SolverSettings &settings)
        : matrix(ldg.size(), ldg.size())
        , settings(settings)
      {
        const Grid &grid = *ldg.space.grid;
        std::vector<Eigen::Triplet<double>> entries;
        for (unsigned int c = 0; c < ldg.n_unknowns; ++c)
        {
          for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
            system.for_each_entry(
              c, cell,
              [&](const std::size_t i, const unsigned int unknown, const std::size_t other,
                  const std::size_t j, const Number &value) {
                entries.emplace_back(c * grid.n_owned_dofs() + cell * grid.dofs_per_cell + i,
                                     unknown * grid.n_owned_dofs() + other * grid.dofs_per_cell + j,
                                     to_double(value));
              });
          if (ldg.space.fills_box())
            separable_parts.push_back(make_kronecker_resolvent(ldg, system, c));
        }
        matrix.setFromTriplets(entries.begin(), entries.end());
        needs_factors = separable_parts.empty();
      }

      std::unique_ptr<ShiftedSolver<double>> at(const Complex<double> &shift) const override;

      Eigen::SparseMatrix<double, Eigen::RowMajor> matrix;
      std::vector<std::unique_ptr<Resolvent<double>>> separable_parts;
      SolverSettings settings;
      mutable bool needs_factors; ///< Once the Krylov method has failed.
    };

    class SparseSolver : public ShiftedSolver<double>
    {
    public:
      SparseSolver(const SparseResolvent &resolvent, const Complex<double> &shift)
        : resolvent(resolvent)
        , shift(shift.re, shift.im)
      {
        for (const auto &part : resolvent.separable_parts)
          preconditioners.push_back(part->at(shift));
      }

      void solve(const ComplexVector<double> &b, ComplexVector<double> &x) const override
      {
        const auto n = static_cast<Eigen::Index>(b.re.size());
        const double scale = std::max({max_norm(b.re), max_norm(b.im), 1e-300});
        ComplexColumn rhs(n), solution = ComplexColumn::Zero(n);
        for (Eigen::Index i = 0; i < n; ++i)
          rhs[i] = {b.re[i] / scale, b.im.empty() ? 0 : b.im[i] / scale};
        if (std::isfinite(scale) && (resolvent.needs_factors || !iterate(rhs, solution)))
          solution = solve_directly(rhs);
        x.re.resize(n);
        x.im.resize(n);
        for (Eigen::Index i = 0; i < n; ++i)
        {
          x.re[i] = solution[i].real() * scale;
          x.im[i] = solution[i].imag() * scale;
        }
      }

    private:
      ComplexColumn precondition(ComplexColumn v) const
      {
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
        ComplexColumn product = shift * v;
        const auto &matrix = resolvent.matrix;
        const auto *const x = reinterpret_cast<const double *>(v.data());
        for (Eigen::Index i = 0; i < v.size(); ++i)
        {
          std::array<Eigen::Vector2d, 4> sums; // several, so that the additions overlap
          sums.fill(Eigen::Vector2d::Zero());
          const auto add = [&](const int entry, Eigen::Vector2d &sum) {
            sum += matrix.valuePtr()[entry] *
                   Eigen::Map<const Eigen::Vector2d>(x + 2 * matrix.innerIndexPtr()[entry]);
          };
          int entry = matrix.outerIndexPtr()[i];
          for (; entry + 4 <= matrix.outerIndexPtr()[i + 1]; entry += 4)
          {
            add(entry, sums[0]);
            add(entry + 1, sums[1]);
            add(entry + 2, sums[2]);
            add(entry + 3, sums[3]);
          }
          for (; entry < matrix.outerIndexPtr()[i + 1]; ++entry)
            add(entry, sums[0]);
          const Eigen::Vector2d sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
          product[i] -= std::complex<double>(sum[0], sum[1]);
        }
        return product;
      }

      /**
       * Generalized conjugate residuals. With the preconditioner on the left, the residual measures
       * the error.
       */
      bool iterate(const ComplexColumn &rhs, ComplexColumn &solution) const
      {
        constexpr std::size_t max_iterations = 200, n_kept = 6;
        ComplexColumn residual = precondition(rhs);
        const double first = residual.norm(),
                     target = std::max(resolvent.settings.tolerance, 1e-13) * first;
        std::deque<std::pair<ComplexColumn, ComplexColumn>> directions;
        std::size_t count = 0;
        for (; !(residual.norm() <= target); ++count)
        {
          if (count == max_iterations ||
              (count % 25 == 24 && !(residual.norm() < first * std::pow(0.85, count))))
            return false;
          ComplexColumn step = residual, image = precondition(shifted_product(step));
          for (const auto &[old_step, old_image] : directions)
          {
            const std::complex<double> part = old_image.dot(image);
            image -= part * old_image;
            step -= part * old_step;
          }
          const double norm = image.norm();
          image /= norm;
          step /= norm;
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
        resolvent.needs_factors = true;
        if (!factors)
        {
          ComplexSparse shifted(rhs.size(), rhs.size());
          shifted.setIdentity();
          factors.emplace(ComplexSparse(
            shift * shifted - ComplexSparse(resolvent.matrix.cast<std::complex<double>>())));
        }
        if (factors->info() != Eigen::Success)
          return ComplexColumn::Constant(rhs.size(), std::nan(""));
        return factors->solve(rhs);
      }

      const SparseResolvent &resolvent;
      std::complex<double> shift;
      std::vector<std::unique_ptr<ShiftedSolver<double>>> preconditioners;
      mutable std::optional<Eigen::SparseLU<ComplexSparse>> factors;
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

#define INSTANTIATE(Number)                                                                        \
  template std::unique_ptr<Resolvent<double>> make_sparse_resolvent(                               \
    const LDGOperator<Number> &, const SystemMatrix<Number> &, const SolverSettings &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
