// Multigrid against the direct solver.

#include "../study/studies.h"

int main()
{
  const std::string general =
    "Discretization/Degrees = 2; Time/Tolerance = 0; Mesh/Cells = 8, 16; Time/Solver = ";
  check_below("multigrid gives the errors of the direct solver",
              largest_difference(compute(general + "amg", "box-2d-parallel"),
                                 compute(general + "direct", "box-2d-parallel")),
              1e-4);

  const std::string multigrid = "Digits = 15; Time/Solver = amg; Time/Tolerance = 1e-8; "
                                "Problem/Final time = 0.05; Mesh/Cells = 8; Output/Measures = l2;";
  for (const Row &row : compute(multigrid + "Discretization/Degrees = 2, 4, 6", "box-2d"))
    check_below("GMRES takes few iterations for k = " + std::to_string(row.degree),
                row.krylov_iterations, 3.5);

  const std::string graded = "Mesh/Mapping = x^4; Mesh/Cells = 32; Discretization/Degrees = 2; "
                             "Output/Measures = l2; Time/Solver = ";
  check_below("it copes with cells of aspect ratio 3e4",
              largest_difference(compute(graded + "amg; Time/Tolerance = 1e-11", "box-2d-parallel"),
                                 compute(graded + "direct; Digits = 30", "box-2d-parallel")),
              1e-3);
}
