// Orders for each kind of problem in 1D.

#include "studies.h"

int main()
{
  for (const std::string left : {"dirichlet", "neumann"})
    for (const std::string right : {"dirichlet", "neumann"})
    {
      std::ostringstream settings;
      settings << "Mesh/Cells = 32, 64; Output/Measures = l2; Discretization/Degrees = 0, 1, 2; "
                  "Boundary/Left = "
               << left << "; Boundary/Right = " << right;
      Worst deviation;
      for (const char *variant : {"; Discretization/Flux = left", "; Discretization/Flux = right",
                                  "; Problem/Convection = -1"})
        for (const Row &row : compute(settings.str() + variant, "manufactured-source"))
          deviation(row.cells == 64 ? order(row, "u_l2") - (row.degree + 1) : 0);
      std::cout << left << " and " << right;
      check_below(" ends give order k+1 in L2", deviation.value, 0.2);
    }

  check_order("inflow on the left", compute("", "advection").back(), "u_node_max", 5);
  check_order("inflow on the right",
              compute("Problem/Convection = -1; Problem/Exact solution = exp(sin(x + t)); "
                      "Boundary/Left = outflow; Boundary/Right = dirichlet",
                      "advection")
                .back(),
              "u_node_max", 5);
  check_order("a given source",
              compute("Problem/Exact solution = t^2*sin(x); Problem/Source = (2*t + t^2)*sin(x); "
                      "Discretization/Degrees = 2",
                      "heat-periodic")
                .back(),
              "u_node_max", 5);
  const Row with_source = compute("", "manufactured-source").back();
  check_order("a manufactured source", with_source, "u_node_max", 5);
  check_order("a manufactured source", with_source, "q_dx_radau", 3);
  check_order("convection and reaction",
              compute("Mesh/Cells = 128, 256", "convection-diffusion").back(), "u_cell_average", 7);
  check_order("varying coefficients", compute("", "variable-coefficients").back(), "u_node_max", 5);
  check_order("a jump in the diffusion",
              compute("Problem/Diffusion = if(x < 1/2, 1, 2); Problem/Exact solution = "
                      "exp(-t)*sin(x - 1/2)*if(x < 1/2, 2, 1)",
                      "manufactured-source")
                .back(),
              "u_l2", 3);
  check_order("convection that dominates",
              compute("Problem/Constants = nu = 1e-8, a = 1, c = 0", "convection-diffusion").back(),
              "u_l2", 4);
  check_order("a random mesh", compute("Mesh/Cells = 32, 512", "random-mesh").back(), "q_node_rms",
              5);
  check_order("a Bakhvalov mesh", compute("", "bakhvalov-mesh").back(), "u_l2", 3);
  check_order("degree 16",
              compute("Discretization/Degrees = 16; Mesh/Cells = 8, 16", "heat-high-degree").back(),
              "u_node_max", 33);

  const Rows shishkin = compute("Problem/Constants = eps = 1e-8", "shishkin-mesh");
  check_below("on a Shishkin mesh the error does not grow as eps falls",
              value(shishkin.back(), "u_node_max"),
              2 * value(compute("", "shishkin-mesh").back(), "u_node_max"));

  // With k = 0 on a uniform mesh the scheme is the three-point difference scheme.
  const double h = M_PI / 4, decay = std::exp(-4 * std::pow(std::sin(h / 2) / h, 2));
  check_below(
    "degree 0 is the classical difference scheme",
    std::abs(
      value(compute("Mesh/Break points = 0, 2*pi; Mesh/Cells = 8; Discretization/Degrees = 0",
                    "heat-periodic")[0],
            "u_node_max") -
      (decay - std::exp(-1))),
    1e-15);
  check_below(
    "one cell of degree 16 resolves a period",
    value(compute("Mesh/Break points = 0, 2*pi; Mesh/Cells = 1; Discretization/Degrees = 16",
                  "heat-periodic")[0],
          "u_l2"),
    1e-10);
}
