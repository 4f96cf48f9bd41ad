// The theorem at early times, where diffusion has not yet hidden a poor start.

#include "studies.h"

int main()
{
  const std::string early =
    "Digits = 30; Problem/Source = manufactured; Problem/Final time = 1e-3; Output/Times = 0, "
    "1e-3; Mesh/Cells = 64, 128; Output/Measures = interpolant;";
  for (const std::string flux : {"left", "right"})
    for (unsigned int level = 0; level <= 3; ++level)
    {
      std::string settings =
        early + "Problem/Exact solution = exp(-t)*sin(x); Mesh/Break points = 0, 3*pi/4, 2*pi; "
                "Discretization/Degrees = 3; Discretization/Flux = ";
      settings += flux + "; Discretization/Correction level = " + std::to_string(level);
      const Rows rows = compute(settings);
      const std::string name = flux + " flux, k = 3, l = " + std::to_string(level);
      check_order(name + ", t = 0", rows[2], "q_interpolant", 3 + level + 1);
      check(name + ", t = 0.001: at least that order",
            order(rows[3], "u_interpolant") > 3 + level + 0.7 &&
              order(rows[3], "q_interpolant") > 3 + level + 0.7);
    }

  const Rows weighted = compute(
    "Discretization/Correction weights = 2, 3, 4; Discretization/Degrees = 3; Output/Times = 0",
    "heat-periodic");
  check_order("with weights, t = 0", weighted.back(), "q_interpolant", 4);

  const std::string weighted_level =
    "Discretization/Correction weights = 2, 3; Discretization/Correction level = k - 1; "
    "Discretization/Degrees = 3, 4; Mesh/Cells = 8; Output/Times = 0, 1; Problem/Convection = -1; "
    "Problem/Reaction = 2; Problem/Source = manufactured; Problem/Diffusion = ";
  check_below("coefficients that barely vary give the corrections of constant ones",
              largest_difference(compute(weighted_level + "1", "heat-mixed"),
                                 compute(weighted_level + "1 + 1e-28*x", "heat-mixed")),
              1e-12);

  Random random;
  Worst shortfall;
  for (unsigned int trial = 0; trial < 48; ++trial)
  {
    const unsigned int k = 1 + random.below(4);
    const bool to_right = random.below(2) == 0, has_diffusion = trial % 4 != 0;
    const std::string varying = trial < 24 ? "" : "*(2 + sin(2*x + " + random.text(0, 6) + "))";
    std::ostringstream settings;
    settings << early << "Discretization/Degrees = " << k << "; Mesh/Break points = 0, "
             << random.text(0.7, 1.3) << ", 2; Mesh/Mapping = x + x*(2 - x)*" << random.text(0, 0.3)
             << "; Problem/Diffusion = " << (has_diffusion ? random.text(0.5, 2) + varying : "0")
             << "; Problem/Convection = " << (to_right ? "" : "-") << random.text(0.3, 1)
             << (varying.empty() ? "" : "*exp(x/2)")
             << "; Problem/Reaction = " << random.text(-2, 2) << varying
             << "; Problem/Exact solution = sin(" << random.text(1, 2) << "*x + t)*exp(x*t + "
             << random.text(-1, 1) << "*x); Boundary/" << (to_right ? "Left" : "Right")
             << " = dirichlet; Boundary/" << (to_right ? "Right" : "Left")
             << (has_diffusion ? " = neumann" : " = outflow") << "; Mesh/Cells = 32, 64";
    const Rows rows = compute(settings.str());
    const double observed =
      has_diffusion ? order(rows[2], "q_interpolant") : order(rows[3], "u_interpolant");
    shortfall(observed > 2 * k + 1 ? 0 : 2 * k + 1 - observed);
  }
  check_below("random equations, half with varying coefficients, meshes and degrees have order "
              "2k+1 at the start",
              shortfall.value, 0.3);
}
