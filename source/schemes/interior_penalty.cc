// hat(u) = mean(u) and hat(nu u_x) = mean(nu u_x) + penalty mean(nu) jump(u). The default penalty,
// (k + 1)^2 / h, exceeds the k^2 / h that coercivity needs. The start builds on the L2 projection.
// See Arnold, SIAM J. Numer. Anal. 19 (1982).

#include <superldg/schemes/dg_scheme.h>

namespace SuperLDG::internal
{
  DGScheme interior_penalty_scheme()
  {
    DGScheme scheme;
    scheme.name = "interior-penalty";
    scheme.source = "Arnold's symmetric interior penalty method";
    scheme.highest_order = 2;
    scheme.takes_penalty = true;
    scheme.trace = [](const TraceRequest &request) {
      const Expression penalty =
        request.penalty.is_zero() ? request.inverse_length() : request.penalty;
      return request.notation.on_face("mean", request.quantity) + penalty * request.partner_jump;
    };
    scheme.least_degree = [](unsigned int /*order*/) { return 1; };
    return scheme;
  }
} // namespace SuperLDG::internal
