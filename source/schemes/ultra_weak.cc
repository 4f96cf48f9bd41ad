// All derivatives go to the test function, with alternating traces. An even order also needs a
// penalty: for u_xx, hat(u) = left(u) and hat(u_x) = right(u_x) + (k + 1)^2 jump(u) / h. The start
// builds on the Gauss-Radau projection. See Cheng and Shu, Math. Comp. 77 (2008).

#include <superldg/schemes/dg_scheme.h>

namespace SuperLDG::internal
{
  DGScheme ultra_weak_scheme()
  {
    DGScheme scheme;
    scheme.name = "ultra-weak";
    scheme.source = "Cheng and Shu's ultra-weak DG method";
    scheme.trace = [](const TraceRequest &request) {
      Expression alternating = request.weighted(request.alternating_share());
      if (!request.is_upper() || request.order % 2 == 1)
        return alternating;
      const int power = static_cast<int>(2 * request.level + 1 - request.order);
      return alternating + call("pow", {request.inverse_length(), power}) * request.partner_jump;
    };
    scheme.least_degree = [](const unsigned int order) {
      if (order < 2)
        return 0U;
      return order == 2 ? 1U : order;
    };
    return scheme;
  }
} // namespace SuperLDG::internal
