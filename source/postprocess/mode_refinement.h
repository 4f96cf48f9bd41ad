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

  /** To the working precision: the eigenvalues of a @p cluster, which lies a @p gap from all
   * others. They come in no order. Collective. */
  template <typename Number>
  std::vector<Mode> refined_modes(const Eigenproblem<Number> &problem,
                                  const std::vector<ModeCandidate> &cluster, double gap);
} // namespace SuperLDG::internal
