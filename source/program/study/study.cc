#include <superldg/base/files.h>
#include <superldg/postprocess/measures/measure.h>
#include <superldg/program/answers/reporting.h>
#include <superldg/program/answers/search.h>
#include <superldg/program/answers/swept_answers.h>
#include <superldg/program/back_ends/factory.h>
#include <superldg/program/input/sweep.h>
#include <superldg/program/report/analysis.h>
#include <superldg/program/report/output_folder.h>
#include <superldg/program/report/report.h>
#include <superldg/program/study/description.h>
#include <superldg/program/study/runs.h>
#include <superldg/program/study/study.h>
#include <superldg/time/integrator.h>

#include <ostream>

namespace SuperLDG
{
  using namespace internal;

  namespace
  {
    std::vector<Row> rows_of(const std::vector<RunResult> &runs)
    {
      std::vector<Row> rows;
      for (const RunResult &run : runs)
        append_range(rows, run.rows);
      return rows;
    }

    void warn(const std::vector<std::string> &list, std::ostream &stream)
    {
      for (const std::string &warning : list)
        stream << "Warning: " << warning << std::endl;
    }

    /** The user's, unless the analysis has it anyway. */
    std::map<std::string, Tableau> other_explicit_methods(const EntryReader &entries)
    {
      const std::optional<RungeKutta> own = read_own_method(entries);
      const std::string name = own ? "tableau" : entries.choice("Time/Method", integrator_names());
      const std::optional<RungeKutta> method = own ? own : named_runge_kutta(name);
      if (!method || !method->is_explicit() || name == "ssp3" || name == "rk4")
        return {};
      return {{name, method->tableau}};
    }

    /** The settings of each swept case that has any, and why the others have none. */
    struct Cases
    {
      /** Throws an InputError if no case has. */
      Cases(const Parameters &parameters, const Communicator &world)
      {
        std::vector<Parameters> all;
        world.collectively([&] { all = swept_cases(parameters); });
        std::exception_ptr first_failure;
        for (const Parameters &own : all)
          try
          {
            std::optional<Settings> read;
            world.collectively([&] { check_runs(read.emplace(read_settings(own)), world); });
            settings.push_back(std::move(*read));
          }
          catch (const InputError &error)
          {
            first_failure = first_failure ? first_failure : std::current_exception();
            add_failure(values_of(own), error.what());
          }
        if (settings.empty())
          std::rethrow_exception(first_failure);
      }

      bool is_answer() const { return settings[0].accuracy > 0; }

      void add_failure(const SweptValues &swept, const std::string &reason)
      {
        failures.push_back((swept.empty() ? "" : "For " + text_of(swept) + ": ") + reason);
      }

      /** One for each case. The finest mesh places a breakdown best. */
      void add_breakdowns(const std::vector<RunResult> &runs)
      {
        std::map<std::size_t, std::string> by_case;
        for (const RunResult &run : runs)
          if (!run.breakdown.empty())
            by_case[run.swept_case] = run.breakdown;
        for (const auto &[number, reason] : by_case)
          add_failure(settings[number].swept, reason);
      }

      void require_success() const
      {
        if (!failures.empty())
          throw InputError(join(failures, "\n"));
      }

      std::vector<Settings> settings;
      std::vector<std::string> failures;
    };

    /** Unless they share the mesh or a sweep, the first process works, and the others learn of a
     * failure. */
    void give_answer(const Cases &cases, std::ostream &table, std::ostream &warnings)
    {
      const Communicator &world = running_processes();
      const Settings &settings = cases.settings[0];
      const auto work_on = [&](const Communicator &processes) {
        Report report = empty_report(cases.settings);
        processes.on_first([&] { warn(warnings_of(cases.settings), warnings); });
        append_range(report.notes, cases.failures);
        const Answer answer = settings.swept.empty()
                                ? report_answer(report, settings, processes, table, warnings)
                                : report_answers(report, cases.settings, processes, table);
        if (!cases.failures.empty())
          throw InputError(join(cases.failures, "\n") +
                           (answer.failure.empty() ? "" : "\n" + answer.failure));
        if (!answer.failure.empty())
          throw std::runtime_error("The accuracy is not reached. " + answer.failure);
      };

      if (settings.back_end->shares_meshes(settings) || !settings.swept.empty())
        return work_on(world);
      world.on_first([&] { work_on(single_process()); });
    }
  } // namespace

  Study::Study()
    : parameters(std::make_unique<Parameters>())
  {}

  Study::~Study() = default;

  void Study::read(const std::string &file)
  {
    running_processes().collectively([&] { parameters->read(file); });
  }

  void Study::set(const std::string &path, const std::string &value)
  {
    parameters->set(path, value, "--set");
  }

  std::vector<Row> Study::compute() const
  {
    const Communicator &world = running_processes();
    Cases cases(*parameters, world);
    if (cases.is_answer())
      throw InputError("With Output/Accuracy there is no table of errors. Call Study::answer().");
    cases.require_success();
    const std::vector<RunResult> runs =
      compute_runs(cases.settings, world, false, [](const std::vector<RunResult> & /*runs*/) {});
    cases.add_breakdowns(runs);
    cases.require_success();
    return rows_of(runs);
  }

  Answer Study::answer() const
  {
    const Cases cases(*parameters, running_processes());
    const Settings &settings = cases.settings[0];
    if (!cases.is_answer())
      throw InputError("Study::answer() needs Output/Accuracy.");
    if (settings.swept.empty())
      return find_answer(settings, single_process(), [](const Findings & /*so far*/) {}).answer;

    Answer answer = find_answers(cases.settings);
    for (const std::string &failure : cases.failures)
      answer.failure += (answer.failure.empty() ? "" : "\n") + failure;
    return answer;
  }

  std::vector<Row> Study::run(std::ostream &tables, std::ostream &warnings) const
  {
    const Communicator &world = running_processes();
    Cases cases(*parameters, world);
    if (cases.is_answer())
    {
      give_answer(cases, tables, warnings);
      return {};
    }

    const std::filesystem::path &directory = cases.settings[0].directory;
    const std::vector<std::string> early_warnings = warnings_of(cases.settings);
    Report report = empty_report(cases.settings);
    std::optional<OutputFolder> folder;
    world.on_first([&] {
      warn(early_warnings, warnings);
      folder.emplace(directory, OutputFolder::Kind::study, report.parameters);
    });

    // errors.csv is replaced after each run, so that finished rows outlive an interruption.
    const auto save = [&](const std::vector<RunResult> &runs) {
      folder->take_over();
      report.runs = runs;
      replace_file(directory / "errors.csv", csv_text(report));
    };
    std::vector<RunResult> runs = compute_runs(cases.settings, world, true, save);

    // A swept value that fails loses no other.
    cases.add_breakdowns(runs);
    const auto has_failed = [](const RunResult &run) { return !run.breakdown.empty(); };
    runs.erase(std::remove_if(runs.begin(), runs.end(), has_failed), runs.end());
    if (runs.empty() || cases.settings[0].swept.empty())
      cases.require_success();

    world.on_first([&] {
      report.runs = runs;
      Remarks remarks = remarks_on(runs);
      warn(remarks.warnings, warnings);
      append_range(report.notes, remarks.notes);
      tables << screen_text(report) << std::flush;

      remarks.warnings.insert(remarks.warnings.begin(), early_warnings.begin(),
                              early_warnings.end());
      append_range(remarks.warnings, cases.failures);
      for (const std::string &warning : remarks.warnings)
        report.notes.push_back("Warning: " + warning);
      write_report(report, directory);
    });
    cases.require_success();
    return rows_of(runs);
  }

  void Study::analyze(std::ostream &table, std::ostream &warnings) const
  {
    running_processes().on_first([&] {
      if (!swept_cases(*parameters)[0].swept.empty())
        throw InputError("The Fourier analysis takes one value of each constant. Give them in "
                         "Problem/Constants, and set Problem/Sweep = none.");
      const EntryReader entries(*parameters);
      const Problem problem = read_for_analysis(*parameters);
      std::vector<std::string> remarks = problem.remarks.warnings;
      const std::vector<unsigned int> degrees =
        entries.whole_numbers("Discretization/Degrees", 0, max_degree);
      if (problem.n_unknowns() * std::pow(degrees.back() + 1, problem.dim) > 256)
        entries.fail("Discretization/Degrees",
                     "the Fourier analysis takes at most 256 unknowns on a cell.");
      for (const unsigned int degree :
           problem.has_only_energy_estimate() ? degrees : std::vector<unsigned int>())
        if (const std::string finding =
              instability_of(problem, {{{0, 1}, {0, 1}, {0, 1}, {0, 0}}}, degree, 1);
            !finding.empty())
          remarks.push_back(finding);
      const std::map<std::string, Tableau> methods = other_explicit_methods(entries);
      warn(remarks, warnings);
      OutputFolder folder(entries.text("Output/Directory"), OutputFolder::Kind::analysis,
                          parameters->text(false));
      std::vector<Analysis> analyses;
      analyses.reserve(degrees.size());
      for (const unsigned int degree : degrees)
        analyses.emplace_back(problem, degree, methods);
      folder.take_over();
      table << write_analysis(analyses, entries.text("Output/Directory")) << std::flush;
    });
  }
} // namespace SuperLDG
