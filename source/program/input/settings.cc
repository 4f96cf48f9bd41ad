#include <superldg/base/text.h>
#include <superldg/numerics/by_digits.h>
#include <superldg/program/input/settings.h>
#include <superldg/program/input/sweep.h>

#include <deal.II/base/multithread_info.h>

namespace SuperLDG::internal
{
  namespace
  {
    unsigned int read_count(const EntryReader &entries, const std::string &path,
                            const unsigned int greatest)
    {
      return entries.whole_number(path, entries.expression(path, entries.constants), 1, greatest);
    }

    unsigned int read_digits(const EntryReader &entries)
    {
      if (entries.is("Digits", "auto"))
        return 0;
      const unsigned int wanted = read_count(entries, "Digits", 100);
      return fewest_digits([wanted](const unsigned int working) { return working >= wanted; });
    }

    /** The advice for an entry that a back end does not read; null if it does. */
    const std::string *advice_for(const Capabilities &capabilities, const std::string &path)
    {
      for (const auto &[start, advice] : capabilities.foreign_entries)
        if (path.rfind(start, 0) == 0)
          return &advice;
      return nullptr;
    }
  } // namespace

  unsigned int read_dimension(const EntryReader &entries)
  {
    return read_count(entries, "Dimension", 3);
  }

  bool is_read_by(const Capabilities &capabilities, const std::string &path)
  {
    return advice_for(capabilities, path) == nullptr;
  }

  void require_support(const EntryReader &entries, const Capabilities &capabilities,
                       const bool for_analysis)
  {
    const std::string is_for_other =
      " is for " + capabilities.name_of_other + ", and not for " + capabilities.name + ".";
    const auto refuse_if = [&](const bool is_lacking, const std::string &path,
                               const std::string &what, const std::string &advice = "") {
      if (is_lacking)
        entries.fail(path, what + is_for_other + (advice.empty() ? "" : " " + advice));
    };
    if (for_analysis && !capabilities.has_fourier_analysis)
      throw InputError("The Fourier analysis" + is_for_other);
    for (const ParameterEntry &entry : parameter_entries())
      if (const std::string *const advice = advice_for(capabilities, entry.path))
        refuse_if(!entries.has_default(entry.path), entry.path, "it", *advice);

    refuse_if(read_digits(entries) > capabilities.most_digits, "Digits", "a higher precision",
              "Such a mesh has " + std::to_string(capabilities.most_digits) + " digits.");
    const std::string start = "Discretization/Initial data";
    refuse_if(!capabilities.has_other_starts && !entries.has_default(start) &&
                !entries.is(start, "l2"),
              start, "it", "The start is the L2 projection.");
    const std::optional<RungeKutta> own = read_own_method(entries);
    const std::optional<RungeKutta> method =
      own ? own : named_runge_kutta(entries.choice("Time/Method", integrator_names()));
    refuse_if(!capabilities.has_imex && method && method->explicit_half, "Time/Method",
              "an IMEX pair");
    refuse_if(!capabilities.has_step_lists && method && entries.items("Time/Step").size() > 1,
              "Time/Step", "a table in time", "Give one step.");
  }

  Settings::Settings(const EntryReader &entries, std::shared_ptr<const BackEnd> chosen)
    : back_end(std::move(chosen))
    , problem(back_end->problem())
    , quantities(back_end->quantities)
    , notes(problem.remarks.notes)
    , warnings(entries.parameters.warnings)
    , effective(entries.parameters)
  {
    constexpr std::size_t max_rows = 100'000;
    append_range(warnings, problem.remarks.warnings);
    digits = read_digits(entries);
    threads = entries.is("Threads", "auto") ? 0 : read_count(entries, "Threads", 4096);
    read_output(entries);
    read_time(entries);
    const std::optional<RungeKutta> scheme = own_method ? own_method : named_runge_kutta(method);
    const bool is_imex = scheme && scheme->explicit_half;
    if (method != "auto" && !problem.is_steady &&
        (problem.border.has_algebraic_entries() || (is_imex && !problem.border.is_empty())))
      entries.fail(
        "Time/Method",
        "a scalar without a rate needs auto, and an IMEX pair takes no scalar, at() or integral.");
    if (entries.has("Problem/Data"))
      effective.set("Problem/Data", entries.data_with_full_paths, "auto");
    back_end->complete(entries, *this);
    read_conventions(entries);
    read_resolution(entries);
    swept = values_of(entries.parameters);
    for (const auto &constant : swept)
      if (any_of(quantities.list,
                 [&](const Quantity &other) { return other.name == constant.first; }))
        entries.fail("Output/Quantities", "'" + constant.first + "' would head two columns.");
    if (runs.size() * times.size() > max_rows)
      entries.fail("Mesh/Cells", "the study has " + std::to_string(runs.size() * times.size()) +
                                   " rows; the limit is " + std::to_string(max_rows) + ".");

    if (accuracy > 0)
      notes = problem.remarks.notes;
    else if (needs_references())
      notes.emplace_back(
        "There is no exact solution: errors are measured against a computed reference solution of "
        "higher degree on the same mesh, raised until the printed digits no longer change.");

    if (problem.domain.frame && accuracy == 0)
      notes.emplace_back("The domain moves. The measures and q are those of the solution mapped to "
                         "the initial domain.");
    for (const Term &term : registered_terms())
      if (entries.has("Problem/Equation"))
        effective.set("Problem/" + term.name, "", "auto");
    if (measures.empty() && !entries.was_set("Output/Measures"))
      effective.set("Output/Measures", "none", "auto");
  }

  unsigned int Settings::n_threads() const
  {
    return threads == 0 ? dealii::MultithreadInfo::n_threads() : threads;
  }

  bool Settings::needs_references() const
  {
    return problem.exact_solution.empty() && (!measures.empty() || quantities.uses_exact_solution);
  }

  bool Settings::seeks_superconvergence() const
  {
    return quantities.uses_exact_solution || any_of(measures, [](const std::string &name) {
             return name != "l1" && name != "l2" && name != "max";
           });
  }

  bool Settings::filters() const
  {
    return any_of(measures, [](const std::string &name) {
      return name.rfind("filtered", 0) == 0 && measure_registry().find(name)->needs_whole_mesh;
    });
  }
} // namespace SuperLDG::internal
