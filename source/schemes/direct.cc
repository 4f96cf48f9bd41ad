// hat(u) = mean(u) and hat(u_x) = mean(u_x) + (k + 1)^2 jump(u) / h + h jump(u_xx) / (2k (k + 1)).
// Cao, Liu and Zhang (2017) prove order 2k at the nodes for this second factor. The start builds on
// the L2 projection. See Liu and Yan, Commun. Comput. Phys. 8 (2010).

#include <superldg/schemes/dg_scheme.h>

namespace SuperLDG::internal
{
  DGScheme direct_scheme()
  {
    DGScheme scheme;
    scheme.name = "direct";
    scheme.source = "Liu and Yan's direct DG method with the interface correction";
    scheme.highest_order = 2;
    scheme.trace = [](const TraceRequest &request) {
      const Expression k = variable_for(degree_of_space);
      const Expression h = request.notation.call("h");
      return request.notation.on_face("mean", request.quantity) +
             request.inverse_length() * request.partner_jump +
             h * request.higher_jump / (2 * k * (k + 1));
    };
    scheme.least_degree = [](unsigned int /*order*/) { return 1; };
    scheme.order_at_nodes = [](const unsigned int degree) { return 2. * degree; };
    return scheme;
  }
} // namespace SuperLDG::internal
