// What the faster ways must not change, and the work that they must save.

#include "studies.h"

int main()
{
  // The same coefficient, hidden so that the operator counts as no Kronecker sum
  const std::string box = "Dimension = 2; Problem/Exact solution = exp(-t)*sin(x + y - t); "
                          "Problem/Source = manufactured; "
                          "Mesh/Cells = 6; Discretization/Degrees = 2; Discretization/Initial data "
                          "= gauss-radau; Digits = 30; "
                          "Output/Coefficients = true; Problem/Diffusion = 2 + sin(x)";
  const Rows recycled = compute(box + "*(sin(y)^2 + cos(y)^2)");
  check_below("iterations agree with the direct solver", largest_difference(recycled, compute(box)),
              1e-14);

  const std::string flow = "; Problem/Convection = 1/2 | 1";
  const Rows weak = compute(box + "*(sin(y)^2 + cos(y)^2)" + flow);
  check_below("also with convection", largest_difference(weak, compute(box + flow)), 1e-12);
  check_below("the preconditioner can do without a weak one", weak[0].krylov_iterations, 12);
  const Rows strong = compute(box + "*0 + cos(x + y)^2 + sin(x + y)^2; Problem/Convection = 40 | "
                                    "1; Problem/Steady = true; Problem/Reaction = 1; Problem/Exact "
                                    "solution = sin(x + y); Discretization/Initial data = auto");
  check("with a strong one it is exact",
        strong[0].krylov_iterations > 0 && strong[0].krylov_iterations <= 2);

  // With the Kronecker sum, a solve takes about 70.
  const Rows turning =
    compute("Dimension = 2; Problem/Exact solution = exp(-t)*sin(x + y); Problem/Source = "
            "manufactured; Problem/Diffusion = 0; Problem/Convection = sin(y), cos(x); Mesh/Cells "
            "= 8, 16; Discretization/Degrees = 2; Output/Measures = l2");
  check_order("a flow that turns", turning[1], "u_l2", 3);
  check_below("it takes few iterations", turning[1].krylov_iterations, 15);

  // From zero, a solve takes over 15.
  const Rows varying = compute(box + "*cos(y); Mesh/Cells = 12");
  check_below("earlier solutions save most iterations", varying[0].krylov_iterations, 11);

  // A kink outside the domain keeps the source from being separated.
  const std::string line =
    "Problem/Initial value = sin(x); Mesh/Cells = 8; Discretization/Degrees = 3; "
    "Problem/Source = exp(-t)*cos(2*x - 3*t)";
  check_below(
    "a separated source gives the same errors",
    largest_difference(compute(line + "; Discretization/Initial data = l2"),
                       compute(line + "*abs(x + 9)/(x + 9); Discretization/Initial data = l2")),
    1e-3);

  const Rows sonic =
    compute("Problem/Convective flux = u^2/2; Problem/Exact solution = exp(-t)*sin(x - t); "
            "Problem/Source = manufactured; Mesh/Cells = 64, 128; Discretization/Degrees = 4");
  check_order("sonic points that cross the nodes", sonic[1], "u_node_max", 9);
  check_below("they take few steps", static_cast<double>(sonic[1].time_steps), 60);
}
