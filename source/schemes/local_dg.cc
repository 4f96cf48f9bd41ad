// Each derivative is a field of its own, and the traces alternate: for u_t = q_x with q = u_x, they
// are hat(u) = left(u) and hat(q) = right(q). See Cao and Zhang, (2.3) and (2.4).

#include <superldg/schemes/dg_scheme.h>

namespace SuperLDG::internal
{
  DGScheme ldg_scheme()
  {
    DGScheme scheme;
    scheme.name = "ldg";
    scheme.source = "Cockburn and Shu's local DG method, and Yan and Shu's for higher orders";
    scheme.makes_fields = true;
    scheme.trace = [](const TraceRequest &request) {
      return request.weighted(request.alternating_share());
    };
    scheme.least_degree = [](unsigned int /*order*/) { return 0; };
    return scheme;
  }
} // namespace SuperLDG::internal
