#include <superldg/base/faces.h>
#include <superldg/base/text.h>
#include <superldg/form/term.h>
#include <superldg/postprocess/measures/measure.h>
#include <superldg/program/input/parameters.h>
#include <superldg/schemes/ldg/initial_data.h>

namespace SuperLDG::internal
{
  namespace
  {
    using Entries = std::vector<ParameterEntry>;

    Entries general_entries()
    {
      return {{"Dimension", "1", "1, 2 or 3."},
              {"Digits", "auto",
               "The least working precision in decimal digits, up to 100; it is rounded up to 15, "
               "30 or 100. With auto, each run takes the cheapest at which its errors are right to "
               "a relative 1e-3."},
              {"Threads", "auto",
               "How many runs of a sweep are computed at once. With auto, one for each core. Idle "
               "cores help within a run, up to the variable DEAL_II_NUM_THREADS."}};
    }

    Entries problem_entries()
    {
      Entries entries = {
        {"Problem/Unknowns", "u",
         "The names of the unknowns. In a system, ';' separates their expressions "
         "and the rows of a matrix, and ',' the entries of a row."},
        {"Problem/Complex", "",
         "Those unknowns and scalars that are complex. Expressions may then use i."},
        {"Problem/Scalars", "",
         "Unknown numbers with their initial values or guesses, such as: c = 2; s = 0.1. Their "
         "equations follow those of the unknowns."},
        {"Problem/Equation", "",
         "The equation as text, such as u_t + (u^2/2)_x = u_xx, in place of the terms below. In a "
         "system ';' separates the equations, and NAME = ... defines a field."},
        {"Problem/Exact solution", "",
         "An expression in x, y, z and t. Without it, errors are measured against "
         "a computed solution of higher degree.",
         true},
        {"Problem/Initial value", "",
         "An expression in x, y and z. By default the limit of the exact solution "
         "at the initial time. In a steady problem it is the guess.",
         true}};
      entries.push_back(
        {"Problem/Initial rate", "",
         "u_t at the initial time, for an equation with u_tt. By default from the exact solution.",
         true});
      for (const Term &term : registered_terms())
        entries.push_back({"Problem/" + term.name, term.default_value, term.documentation, true});
      entries.insert(entries.end(), {{"Problem/Source", "0",
                                      "f, an expression in x, y, z and t; or manufactured, to "
                                      "derive it from the exact solution.",
                                      true},
                                     {"Problem/Constants", "",
                                      "Names for all other expressions, such as: omega = 2*pi, eps "
                                      "= 1e-3. Each may use those before it."},
                                     {"Problem/Data", "",
                                      "Functions from CSV files, such as: k = pchip(\"steel.csv\", "
                                      "3). The kinds are linear, steps, pchip and spline."},
                                     {"Problem/Sweep", "",
                                      "Constants that take several values, in all combinations, "
                                      "such as: eps = 1e-2, 1e-4; theta = 0.6:0.2:1. "
                                      "They override Constants, which may use them."},
                                     {"Problem/Initial time", "0",
                                      "Where the run starts. All other times are absolute."},
                                     {"Problem/Final time", "1", "T, not before the initial time."},
                                     {"Problem/Steady", "false", "Drop u_t: true or false."}});
      return entries;
    }

    Entries boundary_entries()
    {
      Entries entries;
      for (unsigned int face = 0; face < face_names.size(); ++face)
      {
        const std::string path = std::string("Boundary/") + face_names[face],
                          axis(1, "xyz"[direction_of(face)]);
        entries.push_back(
          {path, "periodic",
           "At the " + std::string(face % 2 == 0 ? "lower" : "upper") + " end of " + axis +
             ", one of " + join(boundary_registry().names(), ", ") +
             "; one such word for each unknown; or conditions such as u = 0; u_xx = 0."});
        entries.push_back(
          {path + " traces", "",
           "With Discretization/Traces, the traces there, such as hat(u) = exact(u)."});
        entries.push_back({path + " value", "",
                           "u there; for neumann du/d" + axis + "; for robin du/d" + axis +
                             " + beta u. By default from the exact solution.",
                           true});
        entries.push_back(
          {path + " coefficient", "", "beta, for robin. It may vary in space and time.", true});
      }
      entries.push_back({"Boundary/Interfaces", "",
                         "Conditions after their break point, or the id of inner faces, such as 1: "
                         "jump(u_x) = 0; left(u_x) = 10*jump(u)."});
      entries.push_back(
        {"Boundary/By id", "",
         "On a general mesh: conditions, each after its boundary ids or names, such as 0: u "
         "= 1; 1, 2: u_n + u = 0."});
      return entries;
    }

    Entries mesh_entries()
    {
      return {
        {"Mesh/File", "", "A general mesh: Gmsh's .msh, or the text of .vtk or .ucd."},
        {"Mesh/Generator", "",
         "A general mesh from deal.II's GridGenerator, such as hyper_ball: 0, 0 : 1 : false."},
        {"Mesh/Refinements", "0",
         "For a general mesh, in place of Cells: a list of how often all cells are split."},
        {"Mesh/Break points", "0, 2*pi",
         "The ends of the domain in x, and the ends of the segments between them. The inner ones "
         "may use N and k. In 1D they may use t and scalars, and the ends may be -inf and inf."},
        {"Mesh/Break points y", "", "The same in y. By default as in x."},
        {"Mesh/Break points z", "", "The same in z. By default as in x."},
        {"Mesh/Cells", "",
         "A list of the numbers N of cells in each direction. Each is shared equally between the "
         "segments. Required, unless Output/Accuracy is given."},
        {"Mesh/Mapping", "",
         "Moves node j from x to the value of this expression in x, s = j/N, N and k. It must "
         "increase and keep the ends."},
        {"Mesh/Mapping y", "", "The same in y and s. By default none."},
        {"Mesh/Mapping z", "", "The same in z and s. By default none."},
        {"Mesh/Perturbation", "0",
         "Shifts each node that is not a break point at random, by up to this fraction of its "
         "smaller cell. Below 0.5."},
        {"Mesh/Seed", "1", "The seed of the shifts. It gives the same mesh on every platform."}};
    }

    Entries discretization_entries()
    {
      return {
        {"Discretization/Degrees", "",
         "A list of polynomial degrees k. Required, unless Output/Accuracy is given."},
        {"Discretization/Space", "Q",
         "Q for degree k in each direction, or P for the total degree k."},
        {"Discretization/Scheme", "ldg", "ldg, ultra-weak, interior-penalty or direct."},
        {"Discretization/Traces", "",
         "A scheme in full, such as hat(u) = left(u); hat(q) = right(q)."},
        {"Discretization/Traces y", "", "The same across y. By default as across x."},
        {"Discretization/Traces z", "", "The same across z. By default as across x."},
        {"Discretization/Flux", "auto",
         "left or right: the side from which the trace of u comes. With auto it follows the "
         "flow, else the boundary pair, else it is left. One for all directions, or a list."},
        {"Discretization/Flux weight", "1",
         "theta, the share of that side in the trace of u, and of the other in that of q. "
         "1/2 is the central flux. One for all directions, or a list."},
        {"Discretization/Upwind weight", "1",
         "lambda >= 1/2, the share of the upwind side for Problem/Convection. One for all "
         "directions, or a list."},
        {"Discretization/Penalty", "0",
         "tau >= 0, which adds tau times the jump of u to the diffusive flux. An expression "
         "in k and in h, the smaller of the two cells."},
        {"Discretization/Numerical flux", "auto",
         "For Problem/Convective flux, or (F(u))_x in an equation: one of " +
           join(numerical_flux_registry().names(), ", ") +
           ", or an expression in u_left and u_right. With auto it is godunov, and for a "
           "system lax-friedrichs."},
        {"Discretization/Initial data", "auto",
         "A list out of " + join(initial_data_registry().names(), ", ") +
           ". With auto, each degree takes the first of corrected, gauss-radau and l2 that is "
           "defined and whose terms fall. The scheme's own projection is projection."},
        {"Discretization/Correction level", "k",
         "The number l of correction terms, from 0 to k. It may use k."},
        {"Discretization/Correction solves", "auto",
         "How many solves with the scheme correct the start. It may use k. With 0 it takes the "
         "correction functions where those are defined."},
        {"Discretization/Correction weights", "",
         "A factor for each term of the corrected initial data. Missing ones are 1, and "
         "spare ones are ignored."}};
    }

    Entries time_entries()
    {
      return {
        {"Time/Method", "auto",
         "auto, which controls its error; the explicit ssp2, ssp3, ssp4, rk4 and ssp9; the "
         "implicit "
         "backward-euler, crank-nicolson, sdirk2, sdirk3 and sdirk4; or the IMEX pairs ars111, "
         "ars222 and ars443."},
        {"Time/Tableau", "",
         "An explicit or diagonally implicit Runge-Kutta method: the rows of A and then b, "
         "between ';'."},
        {"Time/Explicit tableau", "",
         "The second half of an IMEX pair, for the source and the terms in explicit()."},
        {"Time/Step", "",
         "Unless the method is auto: an expression in h_min, h_max or h, N, k and T. For an "
         "explicit method it is by default half the largest stable step. A list, on one mesh, "
         "gives "
         "orders in the step."},
        {"Time/Cut last step", "false",
         "Shorten only the last step before an output time, and not all: true or false."},
        {"Time/Tolerance", "0",
         "For auto: the time error allowed, relative to the solution; with 0 it blurs no error "
         "that the working precision can show. Errors that it blurs are marked as round-off."},
        {"Time/Solver", "auto",
         "In 2D and 3D: direct, which needs constant coefficients and one process; or amg. With "
         "auto, amg is used on a distributed mesh only. A general mesh takes either, and auto "
         "takes the cheaper."}};
    }

    Entries output_entries()
    {
      std::vector<std::string> on_request;
      for (const std::string &name : measure_registry().names())
        if (!measure_registry().find(name)->is_default)
          on_request.push_back(name);
      return {
        {"Output/Directory", "output",
         "The folder for the results. The option --output overrides it."},
        {"Output/Times", "",
         "A list of times from the initial time to T, or ranges such as 0:0.1:1. By default T."},
        {"Output/Quantities", "",
         "Values to compute, such as centre = at(u, 0); heat = integral(u)."},
        {"Output/Accuracy", "",
         "Give the quantities of the true solution to this relative error, in place of a table. "
         "The program chooses meshes, degrees and digits."},
        {"Output/Time limit", "240",
         "For Accuracy: the seconds after which to stop with the best values."},
        {"Output/Measures", "all",
         "A list out of " + join(default_measures(), ", ") + "; all, which stands for those; and " +
           join(on_request, ", ") +
           ", flux_node_max; or none, which is the default with Quantities."},
        {"Output/Sample points", "0",
         "Take l1, l2, max and the filtered norms by the Gauss rule of this many points on each "
         "cell alone. It may use k. With 0 they are the true norms."},
        {"Output/Filter splines", "",
         "The number of B-splines of the filter, by default 2k+1. It may use k."},
        {"Output/Filter scale", "1", "Their scale, as a multiple of the greatest width of a cell."},
        {"Output/Orders against", "",
         "What takes the place of N in the observed orders, such as N/log(N). It may use N, k and "
         "h."},
        {"Output/Normalize", "false",
         "Divide L1 norms by the size of the domain, and L2 norms by its root: true or false."},
        {"Output/Fields", "none",
         "Write u_h, q_h and the error of each run and time, with seven digits: none, vtu or "
         "gnuplot. With Accuracy, the uncertainty stands in place of the error."},
        {"Output/Coefficients", "false",
         "Write the Legendre coefficients of each run and time, with all digits: true or false."}};
    }
  } // namespace

  std::vector<ParameterEntry> parameter_entries()
  {
    Entries entries;
    for (const auto part : {general_entries, problem_entries, boundary_entries, mesh_entries,
                            discretization_entries, time_entries, output_entries})
      for (ParameterEntry &entry : part())
        entries.push_back(std::move(entry));
    return entries;
  }

  std::string parameter_reference()
  {
    std::string text = "# Parameters\n\nGenerated by `superldg --print-reference`. Wherever a "
                       "number stands, an\n[expression](input.md#expressions) may.\n";
    std::string section = "none yet";
    for (const ParameterEntry &entry : parameter_entries())
    {
      const std::size_t slash = entry.path.find('/');
      const std::string own_section =
        slash == std::string::npos ? "Top level" : entry.path.substr(0, slash);
      if (own_section != section)
        text += "\n## " + own_section + "\n\n| entry | default | meaning |\n| --- | --- | --- |\n";
      section = own_section;
      text += "| `" + entry.path.substr(slash + 1) + "` | " +
              (entry.default_value.empty() ? "" : "`" + entry.default_value + "`") + " | " +
              entry.documentation + " |\n";
    }
    return text;
  }
} // namespace SuperLDG::internal
