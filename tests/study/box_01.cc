// Orders in 2D and 3D, for solutions that are not products.

#include <superldg/base/features.h>

#include "studies.h"

int main()
{
  const Row heat =
    compute("Mesh/Cells = 16, 32; Problem/Exact solution = exp(-5*t)*cos(x + 2*y + 1); "
            "Boundary/Bottom = dirichlet; Boundary/Top = neumann; Mesh/Break points y = 0, 1/3, 1",
            "box-2d")
      .back();
  check_order("heat, with data on all sides", heat, "u_l2", 3);
  check_order("heat, with data on all sides", heat, "u_projection", 4);
  for (const char *column : {"u_node_max", "u_cell_average", "qx_node_max", "qy_node_max"})
    check("heat, with data on all sides: " + std::string(column) + " has order 5 at least",
          order(heat, column) > 4.7, std::to_string(order(heat, column)));

  check_order(
    "convection, reaction and a source",
    compute(
      "Discretization/Degrees = 2; Time/Tolerance = 0; Mesh/Cells = 8, 16; Time/Solver = direct",
      "box-2d-parallel")
      .back(),
    "u_node_max", 5);

  const std::string solver =
    SuperLDG::internal::has_trilinos() ? "Time/Solver = amg; " : "Time/Solver = auto; ";
  check_order(
    "varying coefficients",
    compute(solver + "Problem/Diffusion = 1 + x*y; Problem/Convection = y, -x", "box-2d-parallel")
      .back(),
    "u_l2", 2);
  check_order(
    "Dirichlet on all sides",
    compute(solver + "Boundary/Right = dirichlet; Boundary/Bottom = dirichlet", "box-2d-parallel")
      .back(),
    "u_l2", 2);
  check_order("advection",
              compute("Problem/Diffusion = 0; Boundary/Right = outflow; Boundary/Bottom = outflow; "
                      "Time/Tolerance = 0; Time/Solver = auto; Mesh/Cells = 16, 32",
                      "box-2d-parallel")
                .back(),
              "u_cell_average", 3);
  check_order("3D", compute("Discretization/Degrees = 1; Mesh/Cells = 8, 16", "box-3d").back(),
              "qx_node_max", 3);
  check_refused("GB of memory", [] { compute("Mesh/Cells = 100000", "box-3d"); });
}
