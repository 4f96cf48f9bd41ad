#pragma once

#include <superldg/postprocess/modes.h>

#include <complex>

namespace SuperLDG::internal
{
  /** An eigenvalue as Arnoldi's method gives it, in double. */
  struct ModeCandidate
  {
    std::complex<double> value;
    double error; ///< What its residual leaves.
    double blur;  ///< Growth rates that differ by no more are equal, as far as the mesh tells.
    bool is_converged;
    ComplexVector<double> shape;
  };

  /** Eigenvalues nearer than this share of their size are refined together. */
  constexpr double cluster_share = 1e-6;

  /** Those nearest to the @p shift, from so many vectors in blocks; and the distance within which
   * all have converged. Unless it @p is_exact, the solves are not corrected. Collective. */
  template <typename Number>
  std::pair<std::vector<ModeCandidate>, double>
  candidates_near(const Eigenproblem<Number> &problem, const std::complex<double> &shift,
                  std::size_t n_vectors, std::size_t block, bool is_exact);

  /** To the working precision: the eigenvalues of a @p cluster, which lies a @p gap from all
   * others. They come in no order. Collective. */
  template <typename Number>
  std::vector<Mode> refined_modes(const Eigenproblem<Number> &problem,
                                  const std::vector<ModeCandidate> &cluster, double gap);
} // namespace SuperLDG::internal
