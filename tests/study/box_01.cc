// Orders in 2D and 3D, for solutions that are not products.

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

  const std::string general =
    "Discretization/Degrees = 2; Time/Tolerance = 0; Mesh/Cells = 8, 16; Time/Solver = ";
  const Rows direct = compute(general + "direct", "box-2d-parallel");
  check_order("convection, reaction and a source", direct.back(), "u_node_max", 5);
  check_below("multigrid gives the errors of the direct solver",
              largest_difference(compute(general + "amg", "box-2d-parallel"), direct), 1e-4);

  const std::string multigrid = "Digits = 15; Time/Solver = amg; Time/Tolerance = 1e-8; "
                                "Problem/Final time = 0.05; Mesh/Cells = 8; Output/Measures = l2;";
  for (const Row &row : compute(multigrid + "Discretization/Degrees = 2, 4, 6", "box-2d"))
    check_below("GMRES takes few iterations for k = " + std::to_string(row.degree),
                row.krylov_iterations, 20);

  const std::string graded = "Mesh/Mapping = x^4; Mesh/Cells = 32; Discretization/Degrees = 2; "
                             "Output/Measures = l2; Time/Solver = ";
  check_below("it copes with cells of aspect ratio 3e4",
              largest_difference(compute(graded + "amg; Time/Tolerance = 1e-11", "box-2d-parallel"),
                                 compute(graded + "direct; Digits = 30", "box-2d-parallel")),
              1e-3);

  check_order(
    "varying coefficients",
    compute("Problem/Diffusion = 1 + x*y; Problem/Convection = y, -x", "box-2d-parallel").back(),
    "u_l2", 2);
  check_order(
    "Dirichlet on all sides",
    compute("Boundary/Right = dirichlet; Boundary/Bottom = dirichlet", "box-2d-parallel").back(),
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
