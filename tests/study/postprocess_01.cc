// The other norms, the filter and the estimate, against closed forms and their orders.

#include "studies.h"

int main()
{
  // The L2 projection of x^2 to degree 1 on the unit cell leaves x^2 - x + 1/6.
  const std::string parabola =
    "Problem/Exact solution = x^2; Problem/Source = manufactured; Problem/Final time = 0; "
    "Boundary/Left = dirichlet; Boundary/Right = neumann; Mesh/Break points = 0, 1; Mesh/Cells = "
    "1; Discretization/Degrees = 1; Discretization/Initial data = l2; Output/Measures = l1, l2, "
    "max;";
  for (const std::string dim : {"1", "2", "3"})
  {
    const Row row = compute(parabola + "Dimension = " + dim)[0];
    check_below("the true norms in " + dim + "D",
                std::abs(value(row, "u_l1") * 9 * std::sqrt(3.) - 1) +
                  std::abs(value(row, "u_max") * 6 - 1),
                1e-6);
  }
  const Row product =
    compute(parabola + "Dimension = 2; Problem/Exact solution = (x^2 - x + 1/6)*(y^2 - y + 1/6); "
                       "Boundary/Bottom = dirichlet; Boundary/Top = neumann")[0];
  const SuperLDG::Error &l1 = product.errors.at("u_l1");
  check_below("kinks across the lines are within the uncertainty", std::abs(l1.value - 1. / 243),
              std::max(l1.unresolved, 1e-3 / 243));
  check_below("one sample point is the center",
              std::abs(value(compute(parabola + "Output/Sample points = 1")[0], "u_max") * 12 - 1),
              1e-12);
  check_below(
    "normalized norms are means",
    std::abs(value(compute(parabola +
                           "Mesh/Break points = 0, 5; Mesh/Cells = 5; Output/Normalize = true")[0],
                   "u_l2") *
               std::sqrt(180.) -
             1),
    1e-12);
  check_below(
    "the Taylor start leaves (x - 1/2)^2",
    std::abs(value(compute(parabola + "Discretization/Initial data = taylor")[0], "u_l1") * 12 - 1),
    1e-9);

  const Row ends = compute("Mesh/Cells = 64, 128", "filter")[1];
  check_order("the filter, up to the ends", ends, "u_filtered_max", 5);
  const std::string heat = "Discretization/Degrees = 2; Problem/Final time = 0.1; Output/Measures "
                           "= l2, filtered_l2, effectivity;";
  const Row box = compute(
    heat + "Dimension = 2; Mesh/Cells = 12, 24; Problem/Exact solution = exp(-2*t)*sin(x + y)")[1];
  check("on a box it has order 2k+1", order(box, "u_filtered_l2") > 4.7);
  check_below("and the effectivity is near 1", std::abs(value(box, "u_effectivity") - 1), 1e-2);
  const std::string line = heat + "Mesh/Cells = 64, 128; Problem/Exact solution = exp(-t)*sin(x);";
  check("on a smoothly graded mesh it gains too",
        order(compute(line + "Mesh/Mapping = x + sin(x)/3")[1], "u_filtered_l2") > 2.7);
  for (const std::string variant :
       {"Mesh/Mapping = x + sin(x)/3", "Discretization/Flux weight = 0.8",
        "Discretization/Flux = right; Discretization/Degrees = 3",
        "Problem/Diffusion = 0; Problem/Convection = 1; Problem/Exact solution = sin(x - t); "
        "Problem/Final time = 1"})
  {
    const Rows rows = compute(line + "Output/Measures = effectivity;" + variant);
    const double rate = std::log2(
      std::abs((value(rows[0], "u_effectivity") - 1) / (value(rows[1], "u_effectivity") - 1)));
    check(variant + ": the effectivity tends to 1 like h^2", rate > 1.7, std::to_string(rate));
  }
}
