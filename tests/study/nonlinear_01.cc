// The corrected start, the integrator and the failures of nonlinear and higher equations.

#include "studies.h"

int main()
{
  const std::string
    early = "Problem/Final time = 1e-6; Discretization/Degrees = 3; Mesh/Break points = 0, 3*pi/4, "
            "2*pi; Mesh/Cells = 32, 64; Output/Measures = node_max, cell_average;",
    forced = "Problem/Source = manufactured; Problem/Exact solution = 2 + sin(x - t)/2;";
  for (const std::string term :
       {"Convective flux = u^2/2", "Production = u - u^3", "Diffusion = 1 + sin(x + t)/2"})
  {
    const Rows rows = compute(
      early + forced + "Discretization/Initial data = corrected, gauss-radau; Problem/" + term);
    check(term + ": order 2k+1 at t = 1e-6",
          order(rows[1], "q_node_max") > 6.6 && order(rows[1], "u_cell_average") > 6.6);
    check_order(term + ", from gauss-radau", rows[3], "q_node_max", 4);
  }
  check_order(
    "without an exact solution",
    compute(early + "Problem/Initial value = 2 + sin(x)/2; Problem/Convective flux = u^2/2")[1],
    "q_node_max", 7);
  for (const std::string term : {"Diffusion = 1 + u^2", "Dispersion = 1", "Hyperdiffusion = 1"})
    check_order(term, compute(early + forced + "Problem/" + term)[1], "u_node_max", 7);

  const std::string burgers =
    forced + "Problem/Convective flux = u^2/2; Discretization/Degrees = 2; Output/Measures = l2;";
  const Rows sweep = compute(burgers + "Discretization/Initial data = l2; Digits = 30; "
                                       "Time/Tolerance = 1e-18; Mesh/Cells = 16, 128, 1024");
  check("finer meshes take no more steps", sweep[1].time_steps <= sweep[0].time_steps + 2 &&
                                             sweep[2].time_steps <= sweep[0].time_steps + 2);
  const std::string in_space =
    "Problem/Source = manufactured; Problem/Exact solution = 2 + x*sin(3*t); Problem/Convective "
    "flux = u^2/2; Problem/Production = exp(-u); Problem/Diffusion = u; Boundary/Left = dirichlet; "
    "Boundary/Right = neumann; Mesh/Break points = 0, 1; Mesh/Cells = 2; Discretization/Degrees = "
    "1; Output/Measures = l2; Output/Coefficients = true; Digits = ";
  for (const int digits : {15, 30, 100})
    check_below("a solution in the space is kept to " + std::to_string(digits) + " digits",
                value(compute(in_space + std::to_string(digits))[0], "u_l2"),
                std::pow(10., 3 - digits));

  for (const std::string variant : {"Problem/Exact solution = sin(x - t); Problem/Diffusion = 1/10",
                                    "Problem/Production = sqrt(u); Problem/Diffusion = exp(-u)",
                                    "Problem/Dispersion = 1; Problem/Diffusion = 0",
                                    "Dimension = 2; Problem/Convective flux = u^2/2, u; Mesh/Cells "
                                    "= 4; Problem/Final time = 0.2"})
  {
    const std::string settings =
      burgers + "Output/Measures = all; Mesh/Cells = 6, 16; Discretization/Initial data = l2;" +
      variant;
    check_below(variant + ": what is shown agrees with a tight tolerance",
                largest_difference(compute(settings),
                                   compute(settings + "; Digits = 30; Time/Tolerance = 1e-16")),
                1e-3);
  }
  const std::string wave = "Mesh/Cells = 8; Discretization/Degrees = 2; Output/Measures = l2, "
                           "node_max; Problem/Initial value = sin(x); Problem/Diffusion = 1/10; "
                           "Problem/Convective flux = u^2/2; Discretization/Initial data = l2;";
  check_below(
    "rk4 with short steps agrees with auto",
    largest_difference(compute(wave + "Time/Method = rk4; Time/Step = 1e-3"), compute(wave)), 1e-3);
  const Rows implicit = compute(burgers + "Discretization/Degrees = 5; Mesh/Cells = 16, 32; "
                                          "Time/Step = h/8; Time/Method = backward-euler");
  check_order("backward-euler with a step in h", implicit[1], "u_l2", 1);

  // u' = u^2 from 2 ends at t = 1/2, and the characteristics of sin(x) cross at x = pi and t = 1.
  const auto refuse = [&](const std::string &words, const std::string &settings) {
    check_refused(words, [&] { compute(wave + "Problem/Final time = 3;" + settings); });
  };
  refuse("t = 0.5,", "Problem/Initial value = 2; Problem/Production = u^2");
  refuse("A shock forms near x = 3.14", "Problem/Diffusion = 0");
  refuse("turns negative",
         "Problem/Initial value = 2 + sin(x); Problem/Diffusion = u; Problem/Production = -2");
  refuse("Newton's method fails", "Problem/Initial value = 1; Problem/Production = -1 - sqrt(u)");
  refuse("finds no steady solution",
         "Problem/Steady = true; Problem/Convective flux = 0; Problem/Production = 1 + u^2");
  refuse("not consistent", "Discretization/Numerical flux = u_left*u_right");
  refuse("periodic ends", "Problem/Dispersion = 1; Boundary/Left = dirichlet; Boundary/Right = "
                          "dirichlet; Boundary/Left value = 0; Boundary/Right value = 0");
}
