#include <superldg/numerics/dense.h>
#include <superldg/numerics/double_double.h>
#include <superldg/numerics/kernel.h>

#include <Eigen/Eigenvalues>

#include <stdexcept>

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

    /** Eigen's product would use only the instructions that every processor has. */
    void transform_real(const std::vector<double> &unitary, const std::size_t n, const bool forward,
                        std::vector<double> &tensor)
    {
      std::vector<double> panels((n + 7) / 8 * 8 * n), result(tensor.size());
      for (std::size_t p = 0; p < n; ++p)
        for (std::size_t i = 0; i < n; ++i)
          panels[i / 8 * 8 * n + 8 * p + i % 8] = forward ? unitary[p + n * i] : unitary[i + n * p];
      const std::size_t m = tensor.size() / n;
      (use_avx2 ? avx2_kernels : portable_kernels)
        .product({panels.data(), tensor.data(), result.data(), n, n, m, forward ? 1 : m,
                  forward ? n : 1, forward ? m : 1, forward ? 1 : n});
      tensor.swap(result);
    }

    void require_success(const Eigen::ComputationInfo info)
    {
      if (info != Eigen::Success)
        throw std::runtime_error(
          "The QR iteration for the eigenvalues of the operator did not converge.");
    }
  } // namespace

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
    const Eigen::ComplexSchur<Dense<std::complex<double>>> solver(view(matrix, n), false);
    require_success(solver.info());
    for (std::size_t i = 0; i < n; ++i)
      values[i] = solver.matrixT().data()[i * (n + 1)];
    return values;
  }

  template <typename Scalar>
  void transform_forward(const std::vector<Scalar> &unitary, const std::size_t n,
                         std::vector<Scalar> &tensor)
  {
    if constexpr (std::is_same_v<Scalar, double>)
      transform_real(unitary, n, true, tensor);
    else
      tensor =
        entries_of(Dense<Scalar>(view(tensor, n).transpose() * view(unitary, n).conjugate()));
  }

  template <typename Scalar>
  void transform_back(const std::vector<Scalar> &unitary, const std::size_t n,
                      std::vector<Scalar> &tensor)
  {
    if constexpr (std::is_same_v<Scalar, double>)
      transform_real(unitary, n, false, tensor);
    else
      tensor =
        entries_of(Dense<Scalar>(view(unitary, n) * view(tensor, tensor.size() / n).transpose()));
  }

#define INSTANTIATE(Scalar)                                                                        \
  template void transform_forward(const std::vector<Scalar> &, std::size_t,                        \
                                  std::vector<Scalar> &);                                          \
  template void transform_back(const std::vector<Scalar> &, std::size_t, std::vector<Scalar> &);
  INSTANTIATE(double) INSTANTIATE(std::complex<double>)
} // namespace SuperLDG::internal
