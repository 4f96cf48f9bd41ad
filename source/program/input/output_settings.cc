// The subsection Output.

#include <superldg/base/text.h>
#include <superldg/postprocess/measures/measure.h>
#include <superldg/postprocess/measures/whole_columns.h>
#include <superldg/program/input/settings.h>

namespace SuperLDG::internal
{
  namespace
  {
    FilterShape read_filter(const EntryReader &entries, const Symbols &symbols,
                            const unsigned int degree)
    {
      constexpr double least_scale = 0.01, greatest_scale = 100;
      const std::string count = "Output/Filter splines", scale = "Output/Filter scale";
      FilterShape shape{entries.has(count)
                          ? static_cast<unsigned int>(entries.whole_number(
                              count, entries.expression(count, symbols), 1, 4 * max_degree + 1))
                          : 0,
                        entries.number(scale, entries.expression(scale, symbols))};
      if (!(shape.scale >= least_scale && shape.scale <= greatest_scale))
        entries.fail(scale, "it must lie between " + general(least_scale) + " and " +
                              general(greatest_scale) + ".");
      shape.n_splines = shape.n_splines == 2 * degree + 1 ? 0 : shape.n_splines;
      return shape;
    }

  } // namespace

  void Settings::read_times(const EntryReader &entries)
  {
    const std::string path = "Output/Times";
    const Domain &domain = problem.domain;
    Symbols symbols = entries.constants;
    symbols.emplace("T", domain.final_time);
    const double start = entries.number("Problem/Initial time", domain.initial_time);
    const double end = entries.number("Problem/Final time", domain.final_time);

    std::map<double, Expression> by_value;
    for (const std::string &item : entries.items(path))
      for (const Expression &time : entries.range(path, item, symbols))
      {
        const double value = entries.number(path, time);
        if (problem.is_steady)
          entries.fail(path, "a steady problem has no times.");
        if (value < start || value > end)
          entries.fail(path, general(value) + " is not between " + general(start) +
                               " and Problem/Final time = " + general(end) + ".");
        by_value.emplace(value, value == start ? domain.initial_time : time);
      }
    for (const auto &entry : by_value)
      times.push_back(entry.second);
    if (times.empty())
      times.push_back(domain.final_time);
  }

  std::vector<std::string> read_measure_names(const EntryReader &entries,
                                              const Capabilities &capabilities)
  {
    const std::string path = "Output/Measures";
    if (!entries.was_set(path) &&
        (entries.has("Output/Quantities") || entries.has("Output/Accuracy")))
      return {};
    std::vector<std::string> allowed = capabilities.measures;
    allowed.insert(allowed.begin(), "all");
    allowed.emplace_back("none");
    return entries.choices(path, allowed);
  }

  void Settings::read_measures(const EntryReader &entries)
  {
    const std::string path = "Output/Measures";
    const std::vector<std::string> chosen = read_measure_names(entries, back_end->capabilities);
    if (contains(chosen, "all"))
      measures = back_end->capabilities.default_measures;
    for (const std::string &name : chosen)
      if (measure_registry().find(name) != nullptr && !contains(measures, name))
        measures.push_back(name);

    for (const char *name : {"l1", "max", "filtered_max", "filtered_dx_max", "effectivity"})
      if (!problem.complex_names.empty() && contains(measures, name))
        entries.fail(path, std::string(name) + " is not defined for a complex unknown. Write it in "
                                               "Output/Quantities, as in maximum(abs(error(u))).");
    for (const Scalar &scalar : measures.empty() ? std::vector<Scalar>() : problem.border.scalars)
      if (const std::string name = error_column_of(problem, scalar);
          any_of(quantities.list, [&](const Quantity &quantity) { return quantity.name == name; }))
        entries.fail("Output/Quantities", "'" + name + "' would head two columns.");
    // The column of a further field gives way to a quantity.
    for (const MeasuredField &field : problem.measured_fields)
      for (const std::string &measure : measures)
        for (const Quantity &quantity : quantities.list)
          if (quantity.name == field.name + "_" + measure && !field.is_auxiliary &&
              field.name == problem.name_of(field.id))
            entries.fail("Output/Quantities", "'" + quantity.name + "' would head two columns.");
    if (measures.empty() && quantities.list.empty() && !entries.has("Output/Accuracy"))
      entries.fail(path, "without a measure, give Output/Quantities.");
  }

  void Settings::read_conventions(const EntryReader &entries)
  {
    const std::string path = "Output/Sample points";
    const bool normalize = entries.flag("Output/Normalize");
    unsigned int most_points = 0;
    for (const RunKey &run : runs)
    {
      Symbols symbols = entries.constants;
      symbols.emplace("k", run.degree);
      const auto n_points = static_cast<unsigned int>(
        entries.whole_number(path, entries.expression(path, symbols), 0, 100));
      conventions[run.degree] = {n_points, normalize, read_filter(entries, symbols, run.degree)};
      most_points = std::max(most_points, n_points);
    }
    const bool is_one_number = conventions.begin()->second.sample_points == most_points;
    if (most_points > 0)
      notes.push_back("The norms are taken at " +
                      (is_one_number ? std::to_string(most_points) : entries.text(path)) +
                      " Gauss point(s) in each direction of a cell.");
    if (normalize)
      notes.emplace_back(
        "The L1 norms are divided by the size of the domain, and the L2 norms by its root.");
  }

  void Settings::read_resolution(const EntryReader &entries)
  {
    const std::string path = "Output/Orders against";
    if (!entries.has(path))
      return;
    if (accuracy > 0 || steps.size() > 1)
      entries.fail(path,
                   "it is for a table over the meshes, and not for an answer or a table in time.");

    Symbols symbols = entries.constants;
    symbols.emplace("N", variable_for(number_of_cells));
    symbols.emplace("k", variable_for(degree_of_space));
    symbols.emplace("h", variable_for(face_width));
    resolution = entries.expression(path, symbols);
    if (!resolution->depends_on(number_of(variable_for(number_of_cells))) &&
        !resolution->depends_on(number_of(variable_for(face_width))))
      entries.fail(path, "it must depend on N or h.");
    notes.push_back("The observed orders are against " + entries.text(path) + ", in place of N.");
  }

  double Settings::resolution_of(const Row &row) const
  {
    if (!resolution)
      return 0;
    const double value = Evaluator<double>(
      resolution->substitute({{number_of(variable_for(number_of_cells)), row.cells},
                              {number_of(variable_for(degree_of_space)), row.degree},
                              {number_of(variable_for(face_width)), exact_number(row.h)}}))({});
    if (!(value > 0 && value < HUGE_VAL))
      throw InputError("Output/Orders against: it is " + general(value) +
                       ", but must be positive.");
    return value;
  }

  void Settings::read_accuracy(const EntryReader &entries)
  {
    constexpr double least_accuracy = 1e-90, greatest_accuracy = 0.1;
    const std::string path = "Output/Accuracy";
    accuracy = entries.number(path, entries.expression(path, entries.constants));
    if (!(accuracy >= least_accuracy && accuracy <= greatest_accuracy))
      entries.fail(path, "it must lie between " + general(least_accuracy) + " and " +
                           general(greatest_accuracy) + ".");
    time_limit = entries.number("Output/Time limit",
                                entries.expression("Output/Time limit", entries.constants));
    if (!(time_limit > 0))
      entries.fail("Output/Time limit", "it must be positive.");

    const auto refuse_if = [&](const bool is_given, const std::string &what) {
      if (is_given)
        entries.fail(path, "it gives values of the true solution, and cannot be combined with " +
                             what + ".");
    };
    refuse_if(!entries.is("Time/Method", "auto") || entries.has("Time/Tableau"),
              "a method with fixed steps");
    refuse_if(!measures.empty(), "Output/Measures");
    refuse_if(problem.has_total_degree, "Discretization/Space = P");
    refuse_if(write_coefficients, "Output/Coefficients");
    for (const Quantity &quantity : quantities.list)
      refuse_if(quantity.depends_on_mesh,
                "the quantity '" + quantity.name + "', which measures an error or uses the mesh");
  }

  void Settings::read_output(const EntryReader &entries)
  {
    read_times(entries);
    directory = entries.text("Output/Directory");
    read_measures(entries);
    field_format = entries.choice("Output/Fields", {"none", "vtu", "gnuplot"});
    write_coefficients = entries.flag("Output/Coefficients");
    if (entries.has("Output/Accuracy"))
      read_accuracy(entries);
  }
} // namespace SuperLDG::internal
