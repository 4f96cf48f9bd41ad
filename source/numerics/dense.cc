#include <superldg/numerics/dense.h>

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
      SUPERLDG_ASSERT(rows > 0 && entries.size() % rows == 0, "a partial row");
      return {entries.data(), static_cast<Eigen::Index>(rows),
              static_cast<Eigen::Index>(entries.size() / rows)};
    }

    template <typename Result>
    std::vector<typename Result::Scalar> entries_of(const Result &matrix)
    {
      return {matrix.data(), matrix.data() + matrix.size()};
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
} // namespace SuperLDG::internal
