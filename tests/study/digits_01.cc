// Whatever is called reliable is right to 1e-3, and Digits = auto stops where it should.

#include <superldg/accuracy/digits.h>

#include "studies.h"

/** After a pilot in 15 digits, whose uncertainty is as large as its only error. */
unsigned int digits_after_pilot(const double share_of_round_off, const unsigned int chosen_digits)
{
  SuperLDG::internal::AccuracyPolicy policy;
  policy.digits = chosen_digits;
  policy.may_loosen = policy.loosening_pays = true;
  policy.column_units = {{"u_l2", 1}};
  SuperLDG::internal::RunResult pilot;
  Row &row = pilot.rows.emplace_back();
  row.digits = 15;
  row.time_steps = 5;
  row.errors["u_l2"] = {1e-10, 1e-10, 0, std::nullopt};
  pilot.scale = 1;
  pilot.time_share = 1 - share_of_round_off;
  const auto next = policy.next({15, 1e-8}, pilot);
  return next ? next->digits : 0;
}

int main()
{
  // A reliable value leaves 1e-3 for the steps and round-off together.
  check("shorter steps are tried if round-off leaves them room", digits_after_pilot(1e-5, 0) == 15);
  check("and more digits if it does not", digits_after_pilot(2e-3, 0) == 30);
  check("unless the user has fixed them", digits_after_pilot(2e-3, 15) == 15);

  const std::vector<std::pair<std::string, std::string>> cases = {
    {"heat-periodic", "Mesh/Cells = 4, 16, 64, 256, 1024"},
    {"heat-mixed", "Mesh/Cells = 4, 16, 64, 256"},
    {"advection", "Mesh/Cells = 4, 16, 64, 256"},
    {"variable-coefficients", "Mesh/Cells = 4, 16, 64"},
    {"shishkin-mesh", "Discretization/Initial data = corrected"},
    {"bakhvalov-mesh", "Discretization/Initial data = corrected"},
    {"heat-periodic", "Problem/Final time = 30"},
    {"heat-periodic", "Problem/Reaction = -25; Problem/Exact solution = sin(5*x); Mesh/Break "
                      "points = 0, 2*pi; Mesh/Cells = 32, 128"}};
  for (const auto &[file, variant] : cases)
  {
    const std::string settings =
      variant + "; Discretization/Degrees = 1, 3, 5; Output/Measures = all; Digits = ";
    std::cout << file << ", " << variant;
    check_below(": 15 digits agree with 30",
                largest_difference(compute(settings + "15", file), compute(settings + "30", file)),
                1e-3);
  }

  const std::string high =
    "Mesh/Cells = 4, 8, 32; Discretization/Degrees = 8; Output/Measures = all; Digits = ";
  const Rows truth = compute(high + "100", "heat-periodic"),
             automatic = compute(high + "auto", "heat-periodic"),
             fixed = compute(high + "30", "heat-periodic");
  check_below("30 digits agree with 100", largest_difference(fixed, truth), 1e-3);
  check_below("auto agrees with 100", largest_difference(automatic, truth), 1e-3);
  check("a value at the floor is marked, and has no order",
        !fixed[2].errors.at("u_node_max").is_reliable() && !fixed[2].errors.at("u_node_max").order);
  check("auto leaves only the exact zero at the floor",
        std::all_of(automatic[2].errors.begin(), automatic[2].errors.end(), [](const auto &entry) {
          return entry.second.is_reliable() == (entry.first != "q_domain_average");
        }));
  check("auto takes 15, 30 or 100 digits as needed",
        compute("Digits = auto; Mesh/Cells = 8; Discretization/Degrees = 1", "heat-periodic")[0]
              .digits == 15 &&
          automatic[0].digits == 30 && automatic[2].digits == 100);

  for (const std::string exact : {"1", "0", "x^2 + 2*t"})
  {
    bool all_at_floor = true;
    for (const Row &row :
         compute("Digits = auto; Discretization/Degrees = 2; Problem/Exact solution = " + exact,
                 "heat-mixed"))
      for (const auto &[column, error] : row.errors)
        all_at_floor = all_at_floor && row.digits == 15 && error.value < 1e-8 &&
                       !error.is_reliable() && !error.order;
    check("u = " + exact + " is reproduced in 15 digits, without orders", all_at_floor);
  }

  const std::string bar = "Mesh/Cells = 4; Mesh/Break points = 0, 1; Discretization/Degrees = 2; "
                          "Boundary/Left = dirichlet; Boundary/Right = dirichlet; ";
  const SuperLDG::Error of_parabola =
    compute(bar + "Problem/Exact solution = 1 + (2 - x^2)/(1 + t); "
                  "Problem/Diffusion = u; Problem/Source = manufactured")[0]
      .errors.at("u_l2");
  check_below("a nonlinear problem is reproduced to round-off too",
              of_parabola.value + of_parabola.round_off, 1e-11);
  const Rows from_parabola =
    compute(bar + "Problem/Exact solution = x*(1 - x) + t^5*sin(x); Problem/Source = manufactured; "
                  "Output/Times = 0, 1; Output/Measures = l2, node_max");
  check("a start without an error asks for no more digits",
        from_parabola[1].digits == 15 && from_parabola[1].errors.at("u_node_max").is_reliable());

  const std::string sweep = "Digits = auto; Mesh/Cells = 4, 8, 16; Discretization/Degrees = 1, 3;";
  check_below("a computed reference gives the errors of the exact solution",
              largest_difference(
                compute(sweep + "Problem/Exact solution = none; Problem/Initial value = sin(x)",
                        "heat-periodic"),
                compute(sweep, "heat-periodic")),
              1e-4);
}
