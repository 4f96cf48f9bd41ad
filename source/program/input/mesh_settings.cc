// The entries of a study on a general mesh, but for its equation.

#include <superldg/base/text.h>
#include <superldg/program/input/settings.h>

#include "mesh_input.h"

namespace SuperLDG::internal
{
  namespace
  {
    void refuse_entries_of_boxes(const EntryReader &entries)
    {
      const auto refuse_all = [&](const std::vector<std::string> &starts,
                                  const std::string &advice) {
        for (const ParameterEntry &entry : parameter_entries())
          for (const std::string &start : starts)
            if (entry.path.rfind(start, 0) == 0 && entry.path != "Boundary/By id" &&
                !entries.has_default(entry.path))
              entries.fail(entry.path,
                           "it is for boxes, and not for Mesh/File or Mesh/Generator." + advice);
      };
      refuse_all({"Boundary/"}, " Use Boundary/By id.");
      refuse_all({"Mesh/Cells"}, " Use Mesh/Refinements.");
      refuse_all({"Mesh/Break", "Mesh/Mapping", "Mesh/Perturbation", "Discretization/Scheme",
                  "Discretization/Traces", "Discretization/Correction", "Output/Sample points",
                  "Output/Filter", "Output/Coefficients"},
                 "");
      if (!entries.is("Discretization/Initial data", "l2"))
        refuse_all({"Discretization/Initial data"}, " The start is the L2 projection.");
    }

    /** In the working directory, or else beside the file that names it. */
    std::string find_file(const std::string &name, const std::string &place)
    {
      std::error_code ignored;
      const std::filesystem::path beside =
        std::filesystem::path(place.substr(0, place.rfind(':'))).parent_path() / name;
      for (const std::filesystem::path &candidate : {std::filesystem::path(name), beside})
        if (!name.empty() && std::filesystem::exists(candidate, ignored))
          return std::filesystem::absolute(candidate).lexically_normal().string();
      return name;
    }
  } // namespace

  void Settings::read_for_general_mesh(const Parameters &parameters)
  {
    const EntryReader entries(parameters);
    const bool has_file = entries.has("Mesh/File");
    if (has_file && entries.has("Mesh/Generator"))
      entries.fail("Mesh/Generator", "give this entry or Mesh/File, not both.");
    if (digits > 15)
      entries.fail("Digits", "deal.II's general meshes are in double, so they have 15 digits.");
    refuse_entries_of_boxes(entries);

    mesh_file =
      has_file ? find_file(entries.text("Mesh/File"), parameters.place_of("Mesh/File")) : "";
    const std::shared_ptr<MeshSource> source =
      MeshSource::make(mesh.dim, mesh_file, has_file ? "" : entries.text("Mesh/Generator"),
                       entries.prefix(has_file ? "Mesh/File" : "Mesh/Generator"));
    source->has_total_degree = entries.choice("Discretization/Space", {"q", "p"}) == "p";
    if (entries.choice("Discretization/Flux", {"auto", "left", "right"}) == "right")
      source->flux_direction = {{-1, -1, -1}};
    for (unsigned int d = 0; d < mesh.dim; ++d)
      mesh.break_points[d] = {exact_number(source->box[d].first),
                              exact_number(source->box[d].second)};
    Domain domain = read_domain(entries, 1, 1);

    problem.dim = mesh.dim;
    problem.initial_time = domain.initial_time;
    on_mesh = read_mesh_study(parameters, source, domain, problem, quantities);
    if (problem.is_steady)
      domain.final_time = domain.initial_time;
    read_mesh_runs(entries, *source);
    read_mesh_output(entries, domain);
    read_time(entries, domain);
    for (const Expression &source_term : on_mesh->form.source)
      if (method != "auto" && !uses(source_term, Variable::rate))
        entries.fail("Time/Method", "on a general mesh, an equation without a rate needs auto.");
  }

  void Settings::read_mesh_runs(const EntryReader &entries, const MeshSource &source)
  {
    constexpr unsigned int most_refinements = 20, highest_degree = 12;
    constexpr double most_cells = 1e9;
    const std::vector<unsigned int> degrees =
      entries.has("Output/Accuracy") && !entries.has("Discretization/Degrees")
        ? std::vector{2U}
        : entries.whole_numbers("Discretization/Degrees", 0, highest_degree);
    for (const unsigned int degree : degrees)
    {
      level_of_degree[degree] = 0;
      for (const unsigned int refinements :
           entries.whole_numbers("Mesh/Refinements", 0, most_refinements))
      {
        const double n_cells =
          std::ldexp(source.n_cells, static_cast<int>(source.dim * refinements));
        if (n_cells > most_cells)
          entries.fail("Mesh/Refinements", "the mesh would have " + general(n_cells) + " cells.");
        runs.push_back({problem.is_steady ? "steady" : "l2", degree,
                        static_cast<unsigned int>(n_cells), 0, refinements});
      }
    }
  }

  void Settings::read_mesh_output(const EntryReader &entries, const Domain &domain)
  {
    const std::string path = "Output/Measures";
    read_times(entries, domain);
    directory = entries.text("Output/Directory");
    if (entries.was_set(path) ||
        !(entries.has("Output/Quantities") || entries.has("Output/Accuracy")))
      for (const std::string &name :
           entries.choices(path, {"all", "l2", "cell_average", "domain_average", "none"}))
        if (const std::string measure = name == "all" ? "l2" : name;
            measure != "none" && std::count(measures.begin(), measures.end(), measure) == 0)
          measures.push_back(measure);
    if (measures.empty() && quantities.list.empty() && !entries.has("Output/Accuracy"))
      entries.fail(path, "without a measure, give Output/Quantities.");
    read_conventions(entries);
    field_format = entries.choice("Output/Fields", {"none", "vtu", "gnuplot"});
    if (entries.has("Output/Accuracy"))
      read_accuracy(entries);
    else if (needs_references())
      notes.emplace_back(
        "There is no exact solution: errors are measured against computed solutions of "
        "higher degree on the same mesh.");
  }
} // namespace SuperLDG::internal
