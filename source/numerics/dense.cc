#include <superldg/numerics/dense.h>
#include <superldg/numerics/kernel.h>

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace SuperLDG::internal
{
  namespace
  {
    template <typename Scalar>
    using Dense = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

    template <typename Scalar>
    Eigen::Map<const Dense<Scalar>> view(const std::vector<Scalar> &entries, const std::size_t rows)
    {
      return {entries.data(), static_cast<Eigen::Index>(rows),
              static_cast<Eigen::Index>(entries.size() / rows)};
    }

    template <typename Result>
    std::vector<typename Result::Scalar> entries_of(const Result &matrix)
    {
      return {matrix.data(), matrix.data() + matrix.size()};
    }

    /** The entries of a matrix in the layout of ProductOperands. */
    template <typename Entry>
    std::vector<double> panels_of(const std::size_t rows, const std::size_t columns,
                                  const Entry &entry)
    {
      std::vector<double> panels((rows + 7) / 8 * 8 * columns);
      for (std::size_t p = 0; p < columns; ++p)
        for (std::size_t i = 0; i < rows; ++i)
          panels[i / 8 * 8 * columns + 8 * p + i % 8] = entry(i, p);
      return panels;
    }

    /** Eigen's product would use only the instructions that every processor has. */
    void transform(const std::vector<double> &unitary, const std::size_t n, const bool forward,
                   std::vector<double> &tensor)
    {
      const std::vector<double> panels =
        panels_of(n, n, [&](const std::size_t i, const std::size_t p) {
          return forward ? unitary[p + n * i] : unitary[i + n * p];
        });
      std::vector<double> result(tensor.size());
      const std::size_t m = tensor.size() / n;
      fastest_kernels().product({panels.data(), tensor.data(), result.data(), n, n, m,
                                 forward ? 1 : m, forward ? n : 1, forward ? m : 1,
                                 forward ? 1 : n});
      tensor.swap(result);
    }

    /** The real part and the imaginary part are each a real product with 2n terms. */
    void transform(const std::vector<std::complex<double>> &unitary, const std::size_t n,
                   const bool forward, std::vector<std::complex<double>> &tensor)
    {
      const std::size_t m = tensor.size() / n;
      std::vector<std::complex<double>> lines = tensor;
      for (std::size_t j = 0; j < m && !forward; ++j)
        for (std::size_t p = 0; p < n; ++p)
          lines[p + n * j] = tensor[j + m * p];
      for (const std::size_t part : {0, 1})
      {
        const std::vector<double> panels =
          panels_of(n, 2 * n, [&](const std::size_t i, const std::size_t p) {
            const std::complex<double> entry =
              forward ? std::conj(unitary[p / 2 + n * i]) : unitary[i + n * (p / 2)];
            return p % 2 == part ? entry.real() : (part == 0 ? -entry.imag() : entry.imag());
          });
        fastest_kernels().product({panels.data(), reinterpret_cast<const double *>(lines.data()),
                                   reinterpret_cast<double *>(tensor.data()) + part, n, 2 * n, m, 1,
                                   2 * n, forward ? 2 * m : 2, forward ? 2 : 2 * n});
      }
    }

    void require_success(const Eigen::ComputationInfo info)
    {
      if (info != Eigen::Success)
        throw std::runtime_error(
          "The QR iteration for the eigenvalues of the operator did not converge.");
    }

    /** Entries that lie on no cycle change no eigenvalue, but would add their round-off. */
    void drop_one_way_couplings(Dense<std::complex<double>> &matrix)
    {
      const Eigen::Index n = matrix.rows();
      Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic> reaches = matrix.array().abs() > 0;
      for (Eigen::Index via = 0; via < n; ++via)
        for (Eigen::Index j = 0; j < n; ++j)
          if (reaches(via, j))
            reaches.col(j) = reaches.col(j) || reaches.col(via);
      matrix = reaches.transpose().select(matrix, 0);
    }

    /** Osborne's iteration: a diagonal similarity makes each row as large as its column. */
    void balance(Dense<std::complex<double>> &matrix)
    {
      constexpr int max_sweeps = 100;
      bool has_changed = true;
      for (int sweep = 0; sweep < max_sweeps && has_changed; ++sweep)
      {
        has_changed = false;
        for (Eigen::Index i = 0; i < matrix.rows(); ++i)
        {
          const std::complex<double> diagonal = std::exchange(matrix(i, i), 0);
          const double row = matrix.row(i).cwiseAbs().sum();
          const double column = matrix.col(i).cwiseAbs().sum();
          const int exponent =
            row > 0 && column > 0 ? (std::ilogb(row) - std::ilogb(column)) / 2 : 0;
          if (std::abs(exponent) > 1)
          {
            matrix.row(i) *= std::ldexp(1., -exponent);
            matrix.col(i) *= std::ldexp(1., exponent);
            has_changed = true;
          }
          matrix(i, i) = diagonal;
        }
      }
    }
  } // namespace

  std::vector<double> cycle_means(const std::vector<double> &matrix, const std::size_t n)
  {
    constexpr std::size_t longest_cycle = 6;
    const Eigen::ArrayXXd steps = view(matrix, n).array().abs().log();
    Eigen::ArrayXXd walks = steps; // the logarithm of the heaviest walk of each length
    std::vector<double> means(n);
    for (std::size_t length = 1; length <= std::min(n, longest_cycle); ++length)
    {
      const Eigen::ArrayXXd shorter = walks;
      for (Eigen::Index i = 0; i < steps.rows(); ++i)
      {
        for (Eigen::Index j = 0; j < steps.rows() && length > 1; ++j)
          walks(i, j) = (shorter.row(i).transpose() + steps.col(j)).maxCoeff();
        means[i] = std::max(means[i], std::exp(walks(i, i) / length));
      }
    }
    return means;
  }

  double invariant_size(const std::vector<double> &matrix, const std::size_t n)
  {
    if (n == 1)
      return std::abs(matrix[0]);
    const std::vector<double> means = cycle_means(matrix, n);
    return *std::max_element(means.begin(), means.end());
  }

  UnitaryDecomposition<double> decompose_symmetric(const std::vector<double> &matrix,
                                                   const std::size_t n)
  {
    const Eigen::SelfAdjointEigenSolver<Dense<double>> solver(view(matrix, n));
    require_success(solver.info());
    return {entries_of(solver.eigenvectors()), entries_of(solver.eigenvalues())};
  }

  UnitaryDecomposition<std::complex<double>> decompose_schur(const std::vector<double> &matrix,
                                                             const std::size_t n)
  {
    const Eigen::ComplexSchur<Dense<double>> solver(view(matrix, n));
    require_success(solver.info());
    return {entries_of(solver.matrixU()), entries_of(solver.matrixT())};
  }

  UnitaryDecomposition<double> decompose_real_schur(const std::vector<double> &matrix,
                                                    const std::size_t n)
  {
    const Eigen::RealSchur<Dense<double>> solver(view(matrix, n));
    require_success(solver.info());
    return {entries_of(solver.matrixU()), entries_of(solver.matrixT())};
  }

  std::vector<std::complex<double>> eigenvalues_of(const std::vector<std::complex<double>> &matrix,
                                                   const std::size_t n)
  {
    std::vector<std::complex<double>> values(n, std::nan(""));
    if (!view(matrix, n).allFinite())
      return values;
    Dense<std::complex<double>> balanced = view(matrix, n);
    drop_one_way_couplings(balanced);
    balance(balanced);
    const Eigen::ComplexSchur<Dense<std::complex<double>>> solver(balanced, false);
    require_success(solver.info());
    for (std::size_t i = 0; i < n; ++i)
      values[i] = solver.matrixT().data()[i * (n + 1)];
    return values;
  }

  template <typename Scalar>
  void transform_forward(const std::vector<Scalar> &unitary, const std::size_t n,
                         std::vector<Scalar> &tensor)
  {
    transform(unitary, n, true, tensor);
  }

  template <typename Scalar>
  void transform_back(const std::vector<Scalar> &unitary, const std::size_t n,
                      std::vector<Scalar> &tensor)
  {
    transform(unitary, n, false, tensor);
  }

#define INSTANTIATE(Scalar)                                                                        \
  template void transform_forward(const std::vector<Scalar> &, std::size_t,                        \
                                  std::vector<Scalar> &);                                          \
  template void transform_back(const std::vector<Scalar> &, std::size_t, std::vector<Scalar> &);
  INSTANTIATE(double) INSTANTIATE(std::complex<double>)
} // namespace SuperLDG::internal
