#include "mesh_back_end.h"

#include <superldg/base/features.h>
#include <superldg/base/files.h>
#include <superldg/base/text.h>
#include <superldg/program/discretization/memory.h>
#include <superldg/program/input/read_statement.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The names of a mesh, as constants. One yields to any other meaning, and one that has two ids
     * has none. */
    void add_names(const MeshNames &names, EntryReader &entries)
    {
      std::set<std::string> taken = {"x", "y", "z",  "t",  "e",  "h",  "k",
                                     "n", "q", "nx", "ny", "nz", "pi", "inf"};
      for (const char *const path : {"Problem/Unknowns", "Problem/Scalars", "Problem/Equation"})
        for (const std::string &part : split_list(entries.text(path), ';'))
          for (const std::string &item : split_list(part))
            taken.insert(trim(item.substr(0, item.find('='))));
      for (const auto &[name, id] : names.of_faces)
        if (names.of_materials.count(name) != 0 && names.of_materials.at(name) != id)
          taken.insert(name);
      const auto is_function = [&entries](const std::string &name) {
        return any_of(parameter_entries(), [&](const auto &entry) {
          return entries.text(entry.path).find(name + "(") != std::string::npos;
        });
      };
      for (const auto *const list : {&names.of_materials, &names.of_faces})
        for (const auto &[name, id] : *list)
          if (is_name(name) && taken.count(name) == 0 && name != "u" && !is_function(name))
            entries.constants.emplace(name, exact_number(static_cast<double>(id)));
    }

    /** Takes them from the @p conditions. */
    std::set<unsigned int> periodic_ids(const EntryReader &entries, ConditionsById &conditions)
    {
      std::set<unsigned int> ids;
      for (const auto &[id, items] : conditions)
        if (any_of(items, [](const std::string &item) { return lower_case(item) == "periodic"; }))
        {
          if (items.size() > 1)
            entries.fail("Boundary/By id", "the periodic boundary " + std::to_string(id) +
                                             " takes no other condition.");
          ids.insert(id);
        }
      for (const unsigned int id : ids)
        conditions.erase(id);
      return ids;
    }

    void check_fluxes(const EntryReader &entries, const Statement &statement)
    {
      for (const char *path : {"Discretization/Flux weight", "Discretization/Upwind weight"})
        if (entries.items(path).size() > 1)
          entries.fail(path, "a general mesh has no directions, so give one weight.");
      const AlternatingFlux &flux = statement.fluxes[0];
      if (constant_value<double>(flux.weight) < 0)
        entries.fail("Discretization/Flux weight", "it must be at least 0.");
      const std::string path = "Discretization/Penalty";
      if (flux.penalty.depends_on(number_of(variable_for(number_of_cells))))
        entries.fail(path, "on a general mesh it may use h and k, but not N.");
      if (entries.number(path, substituted(flux.penalty, Variable::geometry,
                                           std::vector<Expression>(face_width + 1, 1))) < 0)
        entries.fail(path, "a negative one makes the scheme unstable.");
    }
  } // namespace

  Capabilities MeshBackEnd::supported()
  {
    constexpr double least_tolerance = 1e-13; // what the steps can reach in double
    Capabilities list{"Mesh/File or Mesh/Generator",
                      "boxes",
                      {{"Mesh/Cells", "Use Mesh/Refinements."}},
                      {"l2", "cell_average", "domain_average"},
                      {"l2"},
                      Precision<double>::digits,
                      least_tolerance};
    for (unsigned int face = 0; face < face_names.size(); ++face)
      list.foreign_entries.emplace_back(path_of_side(face), "Use Boundary/By id.");
    for (const char *start :
         {"Mesh/Break", "Mesh/Mapping", "Mesh/Perturbation", "Discretization/Scheme",
          "Discretization/Traces", "Discretization/Correction", "Output/Sample points",
          "Output/Filter", "Output/Coefficients"})
      list.foreign_entries.emplace_back(start, "");
    list.has_other_starts = list.has_imex = list.has_step_lists = list.has_fourier_analysis = false;
    list.is_thread_safe = false; // Trilinos and MPI are used from the main thread only
    return list;
  }

  MeshBackEnd::MeshBackEnd(const EntryReader &entries)
    : BackEnd(supported())
  {
    const unsigned int dim = read_dimension(entries);
    const bool has_file = entries.has("Mesh/File");
    if (has_file && entries.has("Mesh/Generator"))
      entries.fail("Mesh/Generator", "give this entry or Mesh/File, not both.");
    file =
      has_file ? find_file(entries.text("Mesh/File"), entries.folder_of("Mesh/File")).string() : "";
    const std::shared_ptr<MeshSource> source = MeshSource::make(
      dim, file, has_file ? "" : entries.text("Mesh/Generator"),
      entries.prefix(has_file ? "Mesh/File" : "Mesh/Generator"), entries.constants);
    if (entries.choice("Discretization/Flux", {"auto", "left", "right"}) == "right")
      source->flux_direction = {{-1, -1, -1}};
    std::array<std::vector<Expression>, 3> ends;
    for (unsigned int d = 0; d < dim; ++d)
      ends[d] = {exact_number(source->box[d].first), exact_number(source->box[d].second)};

    EntryReader with_material = entries;
    with_material.constants.emplace("material", variable_for(material_id));
    add_names(source->names, with_material);
    ConditionsById conditions =
      conditions_by_id(entries, source->boundary_ids, source->names.of_faces);
    source->make_periodic(periodic_ids(entries, conditions), entries.prefix("Boundary/By id"));
    const auto read_statement = [&](const bool keeps_rates) {
      Statement statement = read_equation(with_material, dim, read_domain(entries, ends));
      read_data(with_material, statement);
      if (keeps_rates)
        keep_rates(statement);
      read_scheme(entries, statement);
      check_fluxes(entries, statement);
      read_sides_by_id(with_material, conditions, integrals_on_mesh(source), statement);
      return statement;
    };
    Statement statement = read_statement(false);
    source->has_total_degree = statement.has_total_degree;
    for (const Interface &interface : statement.interfaces)
      source->add_interface(interface.id, interface.place);
    study.emplace(statement, source);
    if (source->approximates_curve && entries.was_set("Output/Accuracy"))
      study->problem.remarks.notes.emplace_back(
        "The cells are straight, so the values are those of the polygon or polyhedron that they "
        "fill. For a curved boundary, save elements of the second order.");
    read_quantities(with_material, statement);
    if (!statement.is_steady || quantities.wanted_modes.empty())
      return;
    Statement with_rates = read_statement(true);
    study->evolving = std::make_shared<const MeshStudy>(with_rates, source);
  }

  void MeshBackEnd::complete(const EntryReader &entries, Settings &settings) const
  {
    const MeshSource &source = *study->source;
    constexpr unsigned int most_refinements = 20, highest_degree = 12;
    constexpr double most_cells = 1e9;
    const std::vector<unsigned int> degrees =
      entries.whole_numbers("Discretization/Degrees", 0, highest_degree, 2);
    for (const unsigned int degree : degrees)
    {
      for (const unsigned int refinements :
           entries.whole_numbers("Mesh/Refinements", 0, most_refinements))
      {
        const double n_cells =
          std::ldexp(source.n_cells, static_cast<int>(source.dim * refinements));
        if (n_cells > most_cells)
          entries.fail("Mesh/Refinements", "the mesh would have " + general(n_cells) + " cells.");
        settings.runs.push_back({problem().is_steady ? "steady" : "l2", degree,
                                 static_cast<unsigned int>(n_cells), 0, refinements});
      }
    }

    for (const Expression &source_term : study->form.source)
      if (settings.method != "auto" && !uses(source_term, Variable::rate))
        entries.fail("Time/Method", "on a general mesh, an equation without a rate needs auto.");
    if (!file.empty())
      settings.effective.set("Mesh/File", file, "auto");
  }

  /** Without an exact solution, a corner may make it singular. */
  std::optional<Prediction> MeshBackEnd::predicted_order(const std::string &measure,
                                                         const std::size_t field,
                                                         const unsigned int degree) const
  {
    const std::vector<Expression> &exact = study->exact_solution;
    const auto has_root = [](const Expression &in_materials) {
      const Expression u = in_materials.substitute(number_of(variable_for(material_id)), 1);
      return !u.is_smooth() || any_of(u.nodes(), [](const Node &node) {
        return (node.variables & space_bits) != 0 &&
               (node.operation == Operation::power || node.operation == Operation::sqrt ||
                node.operation == Operation::atan2 || node.operation == Operation::log);
      });
    };
    if (measure != "l2" || degree == 0 || exact.empty() || !study->form.diffuses(0) ||
        any_of(exact, has_root))
      return std::nullopt;
    return Prediction{degree + 1. - problem().measured_fields[field].order};
  }

  bool MeshBackEnd::shares_meshes(const Settings & /*settings*/) const
  {
    return can_distribute_meshes();
  }

  double MeshBackEnd::cost(const Settings & /*settings*/, const RunKey &key) const
  {
    return key.cells * std::pow(key.degree + 1., 2 * problem().dim);
  }

  double MeshBackEnd::memory(const Settings &settings, const double n_cells,
                             const unsigned int degree, unsigned int /*digits*/,
                             const unsigned int n_processes) const
  {
    constexpr double bytes_of_cell = 3000, vectors = 120, bytes = sizeof(double);
    const MeshSource &source = *study->source;
    const double width = study->form.n_unknowns() * source.basis_size(degree);
    const double blocks_in_row = source.dim == 2 ? 7 : 13;
    const double n_matrices = problem().has_constant_jacobian ? 1 : 3;
    const double blocks = n_matrices * blocks_in_row + 5; // with the masses
    const double geometry = std::pow(degree + 5, source.dim) * (source.dim + 3) * (source.dim + 1);
    const double n_spaces = settings.accuracy > 0 ? 2 : 1; // one more for the error of quadrature
    return n_spaces * n_cells / n_processes *
           (bytes_of_cell + bytes * (geometry + width * (vectors + blocks * width)));
  }

  double MeshBackEnd::memory_of_run(const Settings &settings, const RunKey &key,
                                    const unsigned int digits, const unsigned int n_processes) const
  {
    return memory(settings, key.cells, key.degree + (settings.needs_references() ? 3 : 0), digits,
                  n_processes);
  }

  unsigned int MeshBackEnd::tune(AccuracyPolicy &policy, const Settings & /*settings*/,
                                 const RunKey & /*key*/) const
  {
    policy.loosening_pays = policy.expects_large_errors = true;
    return policy.digits = capabilities.most_digits;
  }

  ReferencePlan MeshBackEnd::references(const Settings &settings, const RunKey &key,
                                        const Communicator &processes) const
  {
    ReferencePlan plan{{key.degree + 2, key.degree + 3}, false, true};
    for (const unsigned int degree : {key.degree + 4, key.degree + 5})
      if (processes.max(
            2 * memory(settings, key.cells, degree, capabilities.most_digits, processes.size()) /
            available_memory()) <= 1)
        plan.degrees.push_back(degree);
    return plan;
  }

  std::unique_ptr<Discretization> MeshBackEnd::discretize(const Settings &settings,
                                                          const RunKey &key,
                                                          const SolveOptions &options) const
  {
    const SpaceChoice choice{key.degree, key.degree + 1, key.refinements};
    return discretize_mesh(settings, *study, choice,
                           study->source->space(choice, *options.processes), key, options);
  }
} // namespace SuperLDG::internal
