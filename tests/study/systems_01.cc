// Systems, weights, Robin sides and steady problems, in all dimensions and precisions.

#include <array>

#include "studies.h"

void diagonal_systems()
{
  Random random;
  Worst defect;
  for (unsigned int trial = 0; trial < 12; ++trial)
  {
    const std::string weight = trial % 3 == 0 ? "1" : random.text(0.6, 1.3);
    const std::string common =
      "Digits = 30; Mesh/Cells = 12; Mesh/Perturbation = 0.2; Discretization/Initial data = "
      "corrected; Problem/Source = manufactured; Problem/Final time = 0.1; Discretization/Degrees "
      "= " +
      std::to_string(1 + trial % 4) + "; Discretization/Flux weight = " + weight +
      "; Discretization/Upwind weight = " + weight +
      (trial % 2 == 0 ? ";" : "; Boundary/Left = dirichlet; Boundary/Right = neumann;");
    std::map<std::string, std::array<std::string, 2>> terms;
    for (const char *term : {"Diffusion", "Convection", "Reaction"})
      terms[term] = {{random.text(0.5, 2), random.text(0.5, 2)}};
    const std::array<std::string, 2> exact = {{"sin(x - t)", "exp(cos(x)/2 + t)"}};
    std::string system =
      common + "Problem/Unknowns = a, b; Problem/Exact solution = " + exact[0] + "|" + exact[1];
    for (const auto &[term, values] : terms)
      system += "; Problem/" + term + " = " + values[0] + ", 0 | 0, " + values[1];
    const Row both = compute(system)[0];
    for (unsigned int c = 0; c < 2; ++c)
    {
      std::string single = common + "Problem/Exact solution = " + exact[c];
      for (const auto &[term, values] : terms)
        single += "; Problem/" + term + " = " + values[c];
      const Row alone = compute(single)[0];
      for (const auto &[name, error] : alone.errors)
        if (error.is_reliable())
          defect(
            value(both, (name[0] == 'q' ? "q_" : "") + std::string(1, "ab"[c]) + name.substr(1)) /
              error.value -
            1);
    }
  }
  check_below("a diagonal system has the errors of its scalar runs", defect.value, 1e-10);
}

/** Waves a, b, c of varying speeds, and the same as u = a + b + c, v = b + c, w = a + c. */
void three_waves()
{
  const std::string common =
    "Mesh/Cells = 8; Discretization/Degrees = 2; Discretization/Initial data = l2; Output/Measures "
    "= l2; Problem/Source = manufactured; Problem/Diffusion = 0; Problem/Final time = 0.3; ";
  Worst defect;
  for (const std::string speed : {"0", "2 + sin(x)", "cos(x - t)"})
  {
    const std::string a = "(2 + sin(x))", b = "(-1)", c = "(" + speed + ")";
    const std::string system = common + "Problem/Unknowns = u, v, w; Problem/Convection = " + a +
                               "+" + b + "-" + c + "," + c + "-" + a + "," + c + "-" + b + "|" + b +
                               "-" + c + "," + c + "," + c + "-" + b + "|" + a + "-" + c + "," + c +
                               "-" + a + "," + c + "; Problem/Exact solution = ";
    const auto alone = [&](const std::string &own) {
      return value(
        compute(common + "Problem/Exact solution = sin(x + t); Problem/Convection = " + own)[0],
        "u_l2");
    };
    defect(value(compute(system + "sin(x + t) | 0 | sin(x + t)")[0], "w_l2") / alone(a) - 1);
    defect(value(compute(system + "sin(x + t) | sin(x + t) | 0")[0], "v_l2") / alone(b) - 1);
    defect(value(compute(system + "sin(x + t)")[0], "u_l2") / alone(c) - 1);
  }
  check_below("three coupled waves of varying speed have the errors of their scalar runs",
              defect.value, 1e-6);
  check_refused("needs real ones", [&] {
    compute(common + "Problem/Unknowns = u, v, w; Problem/Diffusion = 1; Problem/Exact solution = "
                     "sin(x); Problem/Convection = 0, 2 + sin(x), 0 | -1, 0, 1 | 0, 0, 1");
  });
}

int main()
{
  diagonal_systems();
  three_waves();
  const std::string early =
    "Problem/Final time = 1e-6; Output/Times = 1e-6; Discretization/Degrees = 3; Mesh/Cells = 32, "
    "64; Output/Measures = cell_average, radau";
  check_order("coupled diffusion at t = 1e-6", compute(early, "coupled-heat")[1], "v_cell_average",
              7);
  for (const std::string weight : {"0.2", "0.7", "1.4"})
  {
    const Row row = compute(early + "; Discretization/Flux weight = " + weight, "weighted-flux")[1];
    check("the weight " + weight + " has order 2k+1 in cell averages, and k+2 at its Radau points",
          order(row, "u_cell_average") > 6.7 && order(row, "u_radau") > 4.7);
  }

  const std::string box =
    "Discretization/Degrees = 1; Output/Measures = l2; Problem/Source = manufactured; Mesh/Break "
    "points = 0, 1; Problem/Final time = 0.1; Boundary/Left = dirichlet; Boundary/Right = robin; "
    "Boundary/Right coefficient = 1 + y; Boundary/Bottom = dirichlet; Boundary/Top = neumann; "
    "Discretization/Flux weight = 0.8; Problem/Unknowns = a, b; Problem/Diffusion = 2, 1 | -1, 1; "
    "Problem/Reaction = 1, -1 | 0, 1;";
  check_order(
    "a system with weights and a Robin side in 2D",
    compute(
      box +
      "Dimension = 2; Mesh/Cells = 8, 16; Problem/Exact solution = exp(x*y - t) | sin(x + 2*y + t)")
      [1],
    "b_l2", 2);
  check_order(
    "the same, steady, in 3D",
    compute(box + "Dimension = 3; Mesh/Cells = 8, 12; Problem/Steady = true; Mesh/Break points z = "
                  "0, 2*pi; Problem/Exact solution = exp(x*y)*sin(z) | sin(x + 2*y + z)")[1],
    "b_l2", 2);
  const Rows graded =
    compute("Problem/Steady = true; Problem/Exact solution = cos(x)*(1 - exp(-x/eps)); "
            "Discretization/Initial data = auto; Discretization/Degrees = 2; Mesh/Cells = 32, 64",
            "bakhvalov-mesh");
  check("a steady layer on a Bakhvalov mesh has order k+1", order(graded[1], "u_l2") > 2.7);

  for (const std::string file : {"weighted-flux", "coupled-heat", "robin-ends", "steady-layer",
                                 "schroedinger", "central-flux"})
  {
    const std::string settings =
      "Mesh/Cells = 8; Discretization/Degrees = 3; Output/Measures = all; Digits = ";
    const Rows truth = compute(settings + "100", file);
    check_below(file + ": 15 digits agree with 100",
                largest_difference(compute(settings + "15", file), truth), 1e-3);
    check_below(file + ": 30 digits agree with 100",
                largest_difference(compute(settings + "30", file), truth), 1e-3);
  }
  const std::string undamped = "Mesh/Cells = 32; Discretization/Degrees = 3; "
                               "Discretization/Initial data = l2; Problem/Final time = 0.2;";
  check_below("fast modes that nothing damps are followed",
              largest_difference(compute(undamped + "Digits = 15", "schroedinger"),
                                 compute(undamped + "Digits = 30", "schroedinger")),
              1e-3);

  const auto refuse = [](const std::string &words, const std::string &settings,
                         const std::string &file) {
    check_refused(words, [&] { compute(settings, file); });
  };
  refuse("it needs 2 rows", "Problem/Diffusion = 1, 2, 3 | 4, 5, 6", "coupled-heat");
  refuse("has 3 expressions", "Problem/Exact solution = 1 | 2 | 3", "coupled-heat");
  refuse("negative real part", "Problem/Diffusion = 1, 2 | 2, 1", "coupled-heat");
  refuse("complex eigenvalue", "Problem/Diffusion = 0; Problem/Convection = 0, -1 | 1, 0",
         "coupled-heat");
  refuse("cannot be diagonalized", "Problem/Diffusion = 0; Problem/Convection = 1, 1 | 0, 1",
         "coupled-heat");
  refuse("unstable", "Discretization/Upwind weight = 0.4", "upwind-biased");
  refuse("unstable", "Discretization/Penalty = -1/h", "central-flux");
  refuse("only for even k and odd N", "Discretization/Initial data = gauss-radau", "central-flux");
  refuse("no unique solution", "Boundary/Left = neumann; Boundary/Right = neumann", "steady-layer");
  refuse("no unique solution", "Problem/Production = 0; Problem/Reaction = -4*pi^2", "bratu");
  refuse("needs this entry", "Boundary/Left coefficient = ", "robin-ends");
}
