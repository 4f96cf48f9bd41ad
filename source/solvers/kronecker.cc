// A = A_x (+) A_y (+) A_z. Unitary transforms along the axes make it diagonal if the A_d are
// symmetric (fast diagonalization), and triangular otherwise (Bartels and Stewart).

#include <superldg/numerics/dense.h>
#include <superldg/solvers/resolvents.h>

#include "axis_transform.h"

namespace SuperLDG::internal
{
  namespace
  {
    using ComplexDouble = std::complex<double>;

    /** The A_d, in the basis that is orthonormal on each cell, where diffusion is symmetric. */
    struct KroneckerSum
    {
      std::vector<std::size_t> sizes;
      std::vector<std::vector<double>> matrices;
      std::vector<std::size_t> position; ///< Of each unknown in the tensor.
      std::vector<double> scale;         ///< The root of its cell's volume.

      bool is_symmetric() const
      {
        constexpr double round_off = 1e-14; // relative to the diagonal
        for (std::size_t d = 0; d < sizes.size(); ++d)
          for (std::size_t n = sizes[d], i = 0; i < n; ++i)
            for (std::size_t j = 0; j < i; ++j)
              if (std::abs(matrices[d][i + n * j] - matrices[d][j + n * i]) >
                  round_off * std::sqrt(std::abs(matrices[d][i + n * i] * matrices[d][j + n * j])))
                return false;
        return true;
      }
    };

    /** (A + sign A^T) / 2. */
    std::vector<double> part_of(const std::vector<double> &matrix, const std::size_t n,
                                const double sign)
    {
      std::vector<double> part(n * n);
      for (std::size_t ij = 0; ij < n * n; ++ij)
        part[ij] = (matrix[ij] + sign * matrix[ij / n + n * (ij % n)]) / 2;
      return part;
    }

    template <typename Number>
    double mean_along(const Matrix<Number> &block, const std::size_t n, const std::size_t d,
                      const std::size_t i, const std::size_t j)
    {
      if (block.rows() == n)
        return to_double(block(i, j));
      const std::size_t stride = integer_power(n, d);
      double sum = 0;
      for (std::size_t line = 0; line < block.rows(); ++line)
        if (line / stride % n == 0)
          sum += to_double(block(line + i * stride, line + j * stride));
      return sum * static_cast<double>(n) / static_cast<double>(block.rows());
    }

    /** Each A_d is the mean of the blocks along d, over the other directions. */
    template <typename Number>
    KroneckerSum split_by_axis(const LDGOperator<Number> &ldg, const SystemMatrix<Number> &system,
                               const unsigned int unknown)
    {
      const Space<Number> &space = ldg.space;
      const Grid &grid = *space.grid;
      const std::size_t n = grid.degree + 1;
      KroneckerSum sum{{}, {}, std::vector<std::size_t>(grid.n_owned_dofs()), {}};
      for (std::size_t d = 0, stride = 1; d < grid.dim; stride *= sum.sizes[d++])
      {
        const std::size_t size = sum.sizes.emplace_back(n * space.axes[d].size());
        std::vector<double> &matrix = sum.matrices.emplace_back(size * size);
        std::vector<bool> done(space.axes[d].size());
        for (std::size_t cell = 0; cell < grid.cells.size(); ++cell)
        {
          const std::size_t row = grid.cells[cell].interval[d];
          for (std::size_t i = 0; i < grid.dofs_per_cell; ++i)
            sum.position[cell * grid.dofs_per_cell + i] +=
              (row * n + index_along(i, n, d)) * stride;
          if (done[row])
            continue;
          for (const auto &entry : system.row(unknown, cell))
          {
            if (entry.direction != d || entry.unknown != unknown)
              continue;
            const std::size_t column = grid.cells[system.column_cell(cell, entry)].interval[d];
            const double weight =
              std::sqrt(to_double(space.axes[d][row].width / space.axes[d][column].width)) *
              (ldg.is_separable
                 ? 1
                 : static_cast<double>(done.size()) / static_cast<double>(grid.cells.size()));
            for (std::size_t ij = 0; ij < n * n; ++ij)
              matrix[row * n + ij % n + size * (column * n + ij / n)] +=
                weight * mean_along(system.pool[entry.block], n, d, ij % n, ij / n);
          }
          done[row] = ldg.is_separable;
        }
      }
      for (std::size_t cell = 0; cell < grid.cells.size(); ++cell)
        sum.scale.insert(sum.scale.end(), grid.dofs_per_cell,
                         std::sqrt(to_double(space.volume(cell))));
      return sum;
    }

    template <typename Scalar>
    class KroneckerResolvent : public Resolvent<double>
    {
      static constexpr bool is_diagonal = std::is_same_v<Scalar, double>;

    public:
      explicit KroneckerResolvent(KroneckerSum operators)
        : sum(std::move(operators))
      {
        for (std::size_t d = 0; d < sum.sizes.size(); ++d)
          if (d > 0 && sum.matrices[d] == sum.matrices[0])
            axes.push_back(axes[0]);
          else if constexpr (is_diagonal)
            axes.push_back(decompose_symmetric(sum.matrices[d], sum.sizes[d]));
          else
            axes.push_back(decompose_schur(sum.matrices[d], sum.sizes[d]));
        sum.matrices.clear();
      }

      std::unique_ptr<ShiftedSolver<double>> at(const Complex<double> &shift) const override
      {
        return std::make_unique<Solver>(*this, ComplexDouble(shift.re, shift.im));
      }

      const UnitaryDecomposition<Scalar> &axis(const std::size_t d) const { return axes[d]; }

    private:
      struct Solver : ShiftedSolver<double>
      {
        Solver(const KroneckerResolvent &resolvent, const ComplexDouble shift)
          : resolvent(resolvent)
          , shift(shift)
        {}
        void solve(const ComplexVector<double> &b, ComplexVector<double> &x) const override
        {
          resolvent.solve(shift, b, x);
        }

        const KroneckerResolvent &resolvent;
        ComplexDouble shift;
      };

      /**
       * Real transforms treat the real and imaginary parts as one more index. It starts as the
       * slowest, so it ends as the fastest, which is the layout of complex numbers.
       */
      void solve(const ComplexDouble shift, const ComplexVector<double> &b,
                 ComplexVector<double> &x) const
      {
        if constexpr (is_diagonal)
          if (shift.imag() == 0 && max_norm(b.im) == 0)
            return solve_real(shift.real(), b.re, x);
        const std::size_t n = b.re.size();
        std::vector<Scalar> tensor(is_diagonal ? 2 * n : n);
        auto *parts = reinterpret_cast<double *>(tensor.data());
        const std::size_t step = is_diagonal ? 1 : 2, to_imaginary = is_diagonal ? n : 1;
        for (std::size_t i = 0; i < n; ++i)
        {
          parts[step * sum.position[i]] = b.re[i] * sum.scale[i];
          parts[step * sum.position[i] + to_imaginary] = b.im.empty() ? 0 : b.im[i] * sum.scale[i];
        }
        solve_tensor(shift, tensor);

        parts = reinterpret_cast<double *>(tensor.data());
        x.re.resize(n);
        x.im.resize(n);
        for (std::size_t i = 0; i < n; ++i)
        {
          x.re[i] = parts[step * sum.position[i]] / sum.scale[i];
          x.im[i] = parts[step * sum.position[i] + to_imaginary] / sum.scale[i];
        }
      }

      void solve_real(const double shift, const std::vector<double> &b,
                      ComplexVector<double> &x) const
      {
        std::vector<double> tensor(b.size());
        for (std::size_t i = 0; i < b.size(); ++i)
          tensor[sum.position[i]] = b[i] * sum.scale[i];
        solve_tensor(shift, tensor);
        x.re.resize(b.size());
        x.im.assign(b.size(), 0.);
        for (std::size_t i = 0; i < b.size(); ++i)
          x.re[i] = tensor[sum.position[i]] / sum.scale[i];
      }

      /** Once transformed, the entries have the type of the shift. */
      template <typename Value>
      void solve_tensor(const Value shift, std::vector<Scalar> &tensor) const
      {
        for (std::size_t d = 0; d < axes.size(); ++d)
          transform_forward(axes[d].unitary, sum.sizes[d], tensor);
        substitute(axes.size() - 1, shift, reinterpret_cast<Value *>(tensor.data()),
                   sum.position.size());
        for (std::size_t d = axes.size(); d-- > 0;)
          transform_back(axes[d].unitary, sum.sizes[d], tensor);
      }

      /** Back substitution in a tensor whose slowest index is d. */
      template <typename Value>
      void substitute(const std::size_t d, const Value shift, Value *x,
                      const std::size_t size) const
      {
        const std::size_t n = sum.sizes[d], slice = size / n;
        const std::vector<Scalar> &core = axes[d].core;
        for (std::size_t j = n; j-- > 0;)
        {
          const Value remaining = shift - core[is_diagonal ? j : j + n * j];
          if (d == 0)
            x[j] *= reciprocal(remaining);
          else
            substitute(d - 1, remaining, x + j * slice, slice);
          if constexpr (!is_diagonal)
          {
            if (d == 0)
              add_multiple(x[j], &core[n * j], j, x);
            else
              for (std::size_t i = 0; i < j; ++i)
                add_multiple(core[i + n * j], x + j * slice, slice, x + i * slice);
          }
        }
      }

      static double reciprocal(const double x) { return 1 / x; }
      static ComplexDouble reciprocal(const ComplexDouble z) { return std::conj(z) / std::norm(z); }

      /** y += factor x, without the tests for infinity of std::complex. */
      static void add_multiple(const ComplexDouble factor, const ComplexDouble *x,
                               const std::size_t n, ComplexDouble *y)
      {
        const ComplexDouble turned(-factor.imag(), factor.real());
        for (std::size_t i = 0; i < n; ++i)
          y[i] += factor * x[i].real() + turned * x[i].imag();
      }

      KroneckerSum sum;
      std::vector<UnitaryDecomposition<Scalar>> axes;
    };

    /** A triangular solve costs several diagonal ones, so a weak skew part is left out. */
    class KroneckerPreconditioner : public Resolvent<double>
    {
    public:
      explicit KroneckerPreconditioner(KroneckerSum operators)
        : sum(std::move(operators))
        , diagonal(symmetric_part(sum))
      {
        for (std::size_t d = 0; d < sum.sizes.size(); ++d)
        {
          const std::size_t n = sum.sizes[d];
          std::vector<double> images = diagonal.axis(d).unitary;
          transform_forward(part_of(sum.matrices[d], n, -1), n, images);
          std::vector<double> &squares = skew_squares.emplace_back(n);
          for (std::size_t ij = 0; ij < n * n; ++ij)
            squares[ij % n] += images[ij] * images[ij];
        }
      }

      std::unique_ptr<ShiftedSolver<double>> at(const Complex<double> &shift) const override
      {
        constexpr double slight_skew = 0.3; // below it, iterations cost less than triangular solves
        if (skew_share({shift.re, shift.im}) < slight_skew)
          return diagonal.at(shift);
        if (!triangular)
          triangular.emplace(sum);
        return triangular->at(shift);
      }

    private:
      static KroneckerSum symmetric_part(KroneckerSum whole)
      {
        for (std::size_t d = 0; d < whole.sizes.size(); ++d)
          whole.matrices[d] = part_of(whole.matrices[d], whole.sizes[d], 1);
        return whole;
      }

      /** About the norm of K (shift - S)^-1, for the symmetric part S and the skew part K. */
      double skew_share(const ComplexDouble shift) const
      {
        double share = 0;
        for (std::size_t d = 0; d < skew_squares.size(); ++d)
        {
          double square = 0;
          for (std::size_t i = 0; i < skew_squares[d].size(); ++i)
            square =
              std::max(square, skew_squares[d][i] / std::norm(shift - diagonal.axis(d).core[i]));
          share += std::sqrt(square);
        }
        return share;
      }

      KroneckerSum sum;
      KroneckerResolvent<double> diagonal;
      std::vector<std::vector<double>> skew_squares; ///< |K v|^2 for each eigenvector v of S.
      mutable std::optional<KroneckerResolvent<ComplexDouble>> triangular;
    };
  } // namespace

  template <typename Number>
  std::unique_ptr<Resolvent<double>> make_kronecker_resolvent(const LDGOperator<Number> &ldg,
                                                              const SystemMatrix<Number> &system)
  {
    SUPERLDG_ASSERT(ldg.is_separable && ldg.n_unknowns == 1, "no Kronecker sum");
    KroneckerSum sum = split_by_axis(ldg, system, 0);
    if (sum.is_symmetric())
      return std::make_unique<KroneckerResolvent<double>>(std::move(sum));
    return std::make_unique<KroneckerResolvent<ComplexDouble>>(std::move(sum));
  }

  template <typename Number>
  std::unique_ptr<Resolvent<double>>
  make_kronecker_preconditioner(const LDGOperator<Number> &ldg, const SystemMatrix<Number> &system,
                                const unsigned int unknown)
  {
    SUPERLDG_ASSERT(unknown < ldg.n_unknowns, "no such unknown");
    return std::make_unique<KroneckerPreconditioner>(split_by_axis(ldg, system, unknown));
  }

#define INSTANTIATE(Number)                                                                        \
  SUPERLDG_INSTANTIATE(make_kronecker_resolvent<Number>);                                          \
  SUPERLDG_INSTANTIATE(make_kronecker_preconditioner<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
