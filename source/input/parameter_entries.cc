#include <superldg/base/text.h>
#include <superldg/input/parameters.h>
#include <superldg/measures/measure.h>
#include <superldg/problem/problem.h>
#include <superldg/projection/initial_data.h>

namespace SuperLDG::internal
{
  std::vector<ParameterEntry> parameter_entries()
  {
    std::vector<ParameterEntry> entries = {
      {"Dimension", "1", "1, 2 or 3."},
      {"Digits", "auto",
       "The least working precision in decimal digits, up to 100; it is rounded up to 15, 30 or "
       "100. With auto, each run takes the cheapest at which its errors are right to a relative "
       "1e-3."},
      {"Threads", "auto",
       "How many runs of a sweep are computed at once. With auto, one for each core."},
      {"Problem/Exact solution", "",
       "An expression in x, y, z and t. Without it, errors are measured against a computed "
       "solution of higher degree."},
      {"Problem/Initial value", "",
       "An expression in x, y and z. By default the exact solution at t = 0."},
      {"Problem/Diffusion", "1",
       "nu >= 0 in u_t + a . grad u + c u = div(nu grad u) + f. It may vary in space."},
      {"Problem/Convection", "0",
       "a, with one component for each direction. It may vary in space."},
      {"Problem/Reaction", "0", "c. It may vary in space."},
      {"Problem/Source", "0",
       "f, an expression in x, y, z and t; or manufactured, to derive it from the exact solution."},
      {"Problem/Constants", "",
       "Names for all other expressions, such as: omega = 2*pi, eps = 1e-3. Each may use those "
       "before it."},
      {"Problem/Final time", "1", "T >= 0."}};

    for (unsigned int face = 0; face < face_names.size(); ++face)
    {
      const std::string path = std::string("Boundary/") + face_names[face],
                        axis(1, "xyz"[direction_of(face)]);
      entries.push_back({path, "periodic",
                         "At the " + std::string(face % 2 == 0 ? "lower" : "upper") + " end of " +
                           axis +
                           ": periodic, dirichlet, neumann, or, without diffusion, outflow."});
      entries.push_back(
        {path + " value", "",
         "u there, or for neumann du/d" + axis + ". By default from the exact solution."});
    }

    entries.insert(
      entries.end(),
      {{"Mesh/Break points", "0, 2*pi",
        "The ends of the domain in x, and the ends of the segments between them. The inner ones "
        "may use N and k."},
       {"Mesh/Break points y", "", "The same in y. By default as in x."},
       {"Mesh/Break points z", "", "The same in z. By default as in x."},
       {"Mesh/Cells", "",
        "A list of the numbers N of cells in each direction. Each is shared equally between the "
        "segments. Required."},
       {"Mesh/Mapping", "",
        "Moves node j from x to the value of this expression in x, s = j/N, N and k. It must "
        "increase and keep the ends."},
       {"Mesh/Mapping y", "", "The same in y and s. By default none."},
       {"Mesh/Mapping z", "", "The same in z and s. By default none."},
       {"Mesh/Perturbation", "0",
        "Shifts each node that is not a break point at random, by up to this fraction of its "
        "smaller cell. Below 0.5."},
       {"Mesh/Seed", "1", "The seed of the shifts. It gives the same mesh on every platform."},
       {"Discretization/Degrees", "", "A list of polynomial degrees k. Required."},
       {"Discretization/Flux", "auto",
        "left or right: the side from which the trace of u comes. With auto it follows the flow, "
        "else the boundary pair, else it is left. One for all directions, or a list."},
       {"Discretization/Initial data", "auto",
        "A list out of " + join(initial_data_registry().names(), ", ") +
          ". With auto it is corrected wherever that is defined and convection does not dominate "
          "the cells, else gauss-radau."},
       {"Discretization/Correction level", "k",
        "The number l of correction terms, from 0 to k. It may use k."},
       {"Discretization/Correction weights", "",
        "A factor for each term of the corrected initial data. Missing ones are 1, and spare ones "
        "are ignored."},
       {"Time/Method", "auto", "auto, which controls its error; or the explicit ssp9 and rk4."},
       {"Time/Step", "",
        "For ssp9 and rk4: an expression in h_min, h_max, N, k and T. By default half the largest "
        "stable step."},
       {"Time/Tolerance", "0",
        "For auto: the time error allowed, relative to the solution; 0 is the working precision. "
        "Errors that it blurs are marked as round-off."},
       {"Time/Solver", "auto",
        "In 2D and 3D: direct, which needs constant coefficients and one process; or amg. With "
        "auto it is direct where that is possible."},
       {"Output/Directory", "output",
        "The folder for the results. The option --output overrides it."},
       {"Output/Times", "", "A list of times from 0 to T. By default T."},
       {"Output/Measures", "all",
        "all, or a list out of " + join(measure_registry().names(), ", ") + "."},
       {"Output/Fields", "none",
        "Write u_h, q_h and the error of each run and time: none, vtu or gnuplot."},
       {"Output/Coefficients", "false",
        "Write the Legendre coefficients of each run and time, with all digits: true or false."}});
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
