// Computing times of the paper's examples: ours, and those of ScalarSolver with the paper's steps.
// Usage: explicit_steps PRM_FOLDER. Prints names and seconds.

#include <superldg/program/back_ends/box_back_end.h>
#include <superldg/program/back_ends/factory.h>
#include <superldg/program/study/study.h>

#include <iostream>

#include "scalar_solver.h"
#include "timing.h"

using namespace SuperLDG;
using namespace internal;

/** Timed over 200 steps. */
double scalar_step_time(ScalarSolver &solver, const double length)
{
  return best_time(3,
                   [&] {
                     for (int i = 0; i < 200; ++i)
                       solver.step(i * length, length);
                   }) /
         200;
}

double scaled_time_of_paper()
{
  double total = 0;
  for (const int example : {1, 2})
    for (const int k : {3, 4})
      for (int n = 4; n <= (example == 1 ? 128 : 64); n *= 2)
      {
        ScalarSolver solver(example, k, n);
        const double length = example == 1
                                ? (k == 3 ? 0.01 : 0.001) * std::pow(solver.least_width(), 2)
                                : 1. / (k == 3 ? 1000 : 5000) / n / n;
        total += scalar_step_time(solver, length) / length;
      }
  return total;
}

int main(const int argc, char **argv)
{
  const std::string folder = argc > 1 ? argv[1] : "prm";

  // Once only, so that the tables of the reference cell are paid for.
  std::cout << "our_examples "
            << best_time(1,
                         [&] {
                           for (const char *name : {"/heat-periodic.prm", "/heat-mixed.prm"})
                           {
                             Study study;
                             study.read(folder + name);
                             study.set("Threads", "1");
                             study.compute();
                           }
                         })
            << "\npaper_examples " << scaled_time_of_paper() << '\n';

  // One ssp9 step of Example 1 with k = 4 and N = 128. Both solvers start from the same
  // polynomials.
  Parameters parameters;
  parameters.read(folder + "/heat-periodic.prm");
  parameters.set("Time/Method", "ssp9", "");
  parameters.set("Time/Step", "2^-20", "");
  const Settings settings = read_settings(parameters);
  const auto ours = dynamic_cast<const BoxBackEnd &>(*settings.back_end)
                      .solution_for<DoubleDouble>(settings, {"corrected", 4, 128});
  ScalarSolver scalar(1, 4, 128);
  const auto as_scalar = [&](const std::size_t i) {
    return (ScalarSolver::Real(ours->u[i].hi) + ours->u[i].lo) *
           sqrtq(2 * static_cast<int>(i % 5) + 1);
  };
  for (std::size_t i = 0; i < scalar.u.size(); ++i)
    scalar.u[i] = as_scalar(i);

  constexpr double length = 1. / (1 << 20);
  std::cout << "our_step "
            << best_time(3, [&] { ours->advance_to(ours->time + 200 * length); }) / 200
            << "\nscalar_step " << scalar_step_time(scalar, length) << '\n';
  for (std::size_t i = 0; i < scalar.u.size(); ++i)
    if (!(fabsq(scalar.u[i] - as_scalar(i)) < 1e-27))
    {
      std::cerr << "The two solvers disagree.\n";
      return 1;
    }
}
