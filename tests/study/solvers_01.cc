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

  // The preconditioner leaves out weak convection, and keeps strong convection.
  for (const std::string speed : {"1/2", "40"})
  {
    const std::string flow = "; Problem/Convection = " + speed + " | 1";
    const Rows iterated = compute(box + "*(sin(y)^2 + cos(y)^2)" + flow);
    check_below("also with the speed " + speed, largest_difference(iterated, compute(box + flow)),
                1e-12);
    check_below("in few iterations", iterated[0].krylov_iterations, speed == "40" ? 2 : 12);
  }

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
