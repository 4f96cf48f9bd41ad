// The integrators agree, and the default one does not feel the mesh.

#include "studies.h"

int main()
{
  const std::string coarse = "Discretization/Degrees = 3; Mesh/Cells = 4, 8;";
  check_below("ssp9 with the paper's step agrees with auto",
              largest_difference(
                compute(coarse + "Time/Method = ssp9; Time/Step = 0.001*h_min^2", "heat-periodic"),
                compute(coarse, "heat-periodic")),
              1e-12);
  check_below("rk4 with the paper's step agrees with auto",
              largest_difference(
                compute(coarse + "Time/Method = rk4; Time/Step = T/(1000*N^2)", "heat-mixed"),
                compute(coarse, "heat-mixed")),
              1e-5);

  for (const std::string file : {"heat-periodic", "heat-mixed", "manufactured-source"})
    for (const std::string digits : {"15", "30"})
    {
      const Rows rows = compute("Discretization/Degrees = 3; Output/Measures = l2; Mesh/Cells = 8, "
                                "64, 512, 4096; Digits = " +
                                  digits,
                                file);
      std::cout << file << " in " << digits;
      check(" digits: finer meshes take no more steps",
            rows.size() == 4 && std::all_of(rows.begin(), rows.end(), [&](const Row &row) {
              return row.time_steps <= rows[0].time_steps;
            }));
    }

  // The space holds these solutions, so all of the error is that of time stepping.
  const std::string in_space = "Digits = 30; Problem/Source = manufactured; Discretization/Degrees "
                               "= 2; Mesh/Cells = 16; Problem/Exact solution = ";
  check_below("fast boundary data cost no accuracy",
              value(compute(in_space + "sin(40*t)*x^2", "manufactured-source")[0], "u_l2"), 1e-28);
  check_below("nor does a kink in time",
              value(compute(in_space + "abs(t - 1/3)*x^2", "manufactured-source")[0], "u_l2"),
              1e-25);
  const std::string wave =
    "Digits = 30; Problem/Diffusion = 0; Problem/Convection = 1; Problem/Exact solution = sin(x - "
    "t); Discretization/Degrees = 8; Mesh/Cells = 16; Problem/Final time = 500";
  check_below("a wave is not damped over 80 periods",
              value(compute(wave, "heat-periodic")[0], "u_l2"), 1e-13);

  // The spectral radius is 36 / h^2 for k = 1, and rk4 is stable on the real axis up to 2.7853.
  check_refused("The largest stable step is 7.736e-02", [] {
    compute("Problem/Exact solution = 1; Mesh/Break points = 0, 8; Mesh/Cells = 8; "
            "Discretization/Degrees = 1; Time/Method = rk4; Time/Step = 0.078");
  });
  check_refused("ssp9 loses its order", [] { compute("Time/Method = ssp9", "heat-mixed"); });
  check_refused("explicit steps; the limit is",
                [] { compute("Time/Method = rk4; Time/Step = 1e-12", "heat-mixed"); });
}
