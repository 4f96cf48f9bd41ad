// Data as textbooks state them. Each is held against a closed form, or against another way to write
// it.

#include "studies.h"

const std::string small =
  "Mesh/Cells = 4, 8; Discretization/Degrees = 2; Output/Measures = l2, node_max, cell_average;";
const std::string bar =
  small + "Mesh/Break points = 0, 1; Boundary/Left = dirichlet; Boundary/Right = neumann;";

void check_same(const std::string &claim, const std::string &common, const std::string &one,
                const std::string &other, const double tolerance = 1e-3)
{
  const Rows rows = compute(common + one);
  check(claim + ": the error is shown", rows.back().errors.at("u_l2").is_reliable());
  check_below(claim, largest_difference(rows, compute(common + other)), tolerance);
}

void hidden_features()
{
  const std::string at_start =
    "Problem/Final time = 0; Problem/Source = manufactured; Mesh/Cells = 5; Discretization/Degrees "
    "= 6; Discretization/Initial data = l2; Output/Measures = l2;";
  Random random;
  Worst defect;
  for (int trial = 0; trial < 12; ++trial)
  {
    // The space holds almost nothing of a bump of width 1e-6.
    const std::string s = "((x - " + random.text(0.5, 6) + " - 1e-3)/1e-6)";
    const std::vector<std::pair<std::string, double>> bumps = {
      {"exp(-" + s + "^2)", std::sqrt(M_PI / 2)},
      {"1/cosh" + s, 2},
      {"(abs" + s + " < 1)", 2},
      {"max(0, 1 - " + s + "^2)", 16. / 15}};
    defect(value(compute(at_start + "Problem/Diffusion = 0; Problem/Exact solution = sin(x) + " +
                         bumps[trial % 4].first)[0],
                 "u_l2") /
             std::sqrt(1e-6 * bumps[trial % 4].second) -
           1);
  }
  check_below("a narrow bump has its own norm as the error", defect.value, 1e-3);
  check_below(
    "also in 2D",
    std::abs(
      value(
        compute(
          at_start +
          "Dimension = 2; Problem/Exact solution = 1 + exp(-((x - 1)^2 + (y - 5.2)^2)/1e-6)")[0],
        "u_l2") /
        std::sqrt(M_PI / 2 * 1e-6) -
      1),
    1e-3);
  const SuperLDG::Error ball =
    compute(
      at_start +
      "Dimension = 3; Mesh/Cells = 2; Discretization/Degrees = 1; Problem/Diffusion = 0; "
      "Problem/Exact solution = sin(x)/1e6 + exp(-((x - 1)^2 + (y - 2)^2 + (z - 5)^2)/1e-4)")[0]
      .errors.at("u_l2");
  check("in 3D it is right or marked",
        !ball.is_reliable() || std::abs(ball.value / std::pow(M_PI / 2 * 1e-4, 0.75) - 1) < 1e-3);
  check_same("a pulse in time is not missed",
             small + "Discretization/Initial data = l2; Problem/Initial value = 0;",
             "Problem/Source = sin(x)*exp(-((t - 0.4)/1e-4)^2)/(1e-4*sqrt(pi))",
             "Problem/Initial value = sin(x); Problem/Initial time = 0.4", 1e-3);
}

void starts()
{
  Worst ratio;
  for (const std::string problem :
       {"Problem/Exact solution = exp(-(x - 0.52)^2/(4*(t + 1e-5)))/sqrt(t + 1e-5); Problem/Final "
        "time = 0.02",
        "Problem/Exact solution = exp(-(x - 0.52)^2/(4*(t + 3e-4)))/sqrt(t + 3e-4); Problem/Final "
        "time = 0.2",
        "Problem/Exact solution = exp(-t)*sin(3*x); Problem/Source = manufactured; "
        "Problem/Reaction = 1e5; Problem/Final time = 1e-6",
        "Problem/Exact solution = sin(3*x - t); Problem/Source = manufactured; Problem/Convection "
        "= 1; Problem/Diffusion = 1e-7; Problem/Final time = 0.1"})
  {
    const Rows rows = compute(bar + problem +
                              "; Mesh/Cells = 4, 8, 16, 32, 64; Discretization/Degrees = 2, 4; "
                              "Output/Measures = l2; Discretization/Initial data = auto, l2");
    for (std::size_t i = 0; i < 10; ++i)
      ratio(value(rows.at(i), "u_l2") / value(rows.at(i + 10), "u_l2"));
  }
  check_below("the default start is never much worse than the L2 projection", ratio.value, 3.5);
  const auto start_on = [](const std::string &cells) {
    return compute("Output/Measures = l2; Mesh/Cells = " + cells, "steep-kernel")
      .back()
      .initial_data;
  };
  check("a mesh that it would ruin decides for its degree",
        start_on("8, 2048") == "l2" && start_on("2048") == "corrected");
}

void singular_data()
{
  const std::string exact = "Problem/Exact solution = ",
                    forced = bar + "Problem/Source = manufactured;";
  check_same("a limit at t = 0 is the initial value", bar, exact + "erf(x/(2*sqrt(t)))",
             exact + "erf(x/(2*sqrt(t))); Problem/Initial value = 1; Boundary/Left value = 0");
  check_same("a singular start may be later", bar,
             exact + "erfc((1 - x)/(2*sqrt(t - 0.3))); Problem/Initial time = 0.3; Problem/Final "
                     "time = 1.3; Boundary/Right = dirichlet",
             exact + "erfc((1 - x)/(2*sqrt(t))); Boundary/Right = dirichlet", 1e-3);
  check_same("and so may a singular source", small + "Problem/Source = manufactured;",
             exact + "sqrt(t - 0.1)*sin(x); Problem/Initial time = 0.1; Problem/Final time = 1.1",
             exact + "sqrt(t)*sin(x)");
  std::string taylor_series = "1"; // by Horner's rule
  for (int n = 20; n > 0; --n)
    taylor_series =
      "1 - 9*x^2/" + std::to_string((2 * n + 1) * (2 * n + 2)) + "*(" + taylor_series + ")";
  check_same("0/0 at a node", forced + "Discretization/Degrees = 4;",
             exact + "exp(-t)*(1 - cos(3*x))/x^2", exact + "exp(-t)*9/2*(" + taylor_series + ")",
             1e-4);
  check_same("an overflow inside", forced, exact + "t*sinh(900*x)/sinh(900)",
             exact + "t*exp(900*(x - 1))");
  check_same("an underflow inside", forced, exact + "t*exp(800*x)*exp(-799*x)", exact + "t*exp(x)");
  check_same("MATLAB's operators", forced, exact + "2.*x.^3./(1 + t)", exact + "2*x^3/(1 + t)");
  check_same("root()", forced, exact + "root(w, exp(w) - 2 - x*t, 0)", exact + "log(2 + x*t)");
  check_same("an infinite series", forced, exact + "series(n, 0, inf, (x*t/2)^n)",
             exact + "1/(1 - x*t/2)");
  check_order("a source x^(-1/2)", compute(forced + exact + "(1 + t)*x^(3/2)").back(), "u_l2", 2);
  check_below(
    "a source t^(-1/2), with a solution in the space",
    value(compute(forced + "Digits = 15; Mesh/Cells = 2;" + exact + "sqrt(t)*x^2")[0], "u_l2"),
    1e-12);
  check_refused("nor integrable",
                [&] { compute(small + "Problem/Initial value = 0; Problem/Source = 1/t"); });
  check_refused("does not reach the working precision",
                [&] { compute(small + "Problem/Initial value = series(n, 1, inf, sin(n*x)/n)"); });
}

void precisions()
{
  for (const std::string digits : {"15", "30", "100"})
  {
    const Row row = compute(
      small +
      "Mesh/Cells = 3; Problem/Exact solution = 1; Problem/Final time = floor(log(343)/log(7)) + "
      "ceil(sqrt(2)^2)/10 + (0.1 + 0.2 == 0.3)/100 + sign(sin(pi)) + (1 + 1e-40 > 1)/1000; "
      "Mesh/Mapping = if(s <= 1/3, x/2, x); Digits = " +
      digits)[0];
    check("whole numbers are whole in " + digits + " digits",
          std::abs(row.time - 3.211) < 1e-12 && std::abs(row.h - M_PI) < 1e-12);
  }
  const std::string tiny =
    small + "Digits = 30; Discretization/Degrees = 8; Problem/Exact solution = exp(-t)*sin(x)*";
  const Rows truth = compute(tiny + "1");
  for (const int exponent : {-170, -275, -300})
  {
    const Rows rows = compute(tiny + "1e" + std::to_string(exponent));
    Worst defect;
    for (const auto &[name, error] : rows[1].errors)
      defect((error.value - value(truth[1], name) * std::pow(10., exponent)) /
             (error.is_reliable() ? 1e-3 * error.value : error.round_off));
    check_below("errors of the size 1e" + std::to_string(exponent) + " are right or marked",
                defect.value, 1);
  }
  const Row settled =
    compute(
      bar +
      "Problem/Exact solution = 20 + 5*x + exp(-pi^2*t/4)*sin(pi*x/2); Problem/Final time = 40")
      .back();
  check("a run that has settled stays in 15 digits",
        settled.digits == 15 && !settled.errors.at("u_l2").is_reliable());
  check("one that is about small errors goes on",
        compute(bar + "Discretization/Degrees = 12; Problem/Exact solution = exp(-t)*sin(x)")
          .back()
          .errors.at("u_l2")
          .is_reliable());
}

int main()
{
  hidden_features();
  starts();
  singular_data();
  precisions();
}
