#include <superldg/base/files.h>
#include <superldg/postprocess/measures/measure.h>
#include <superldg/program/answers/reporting.h>
#include <superldg/program/answers/search.h>
#include <superldg/program/back_ends/factory.h>
#include <superldg/program/report/analysis.h>
#include <superldg/program/report/output_folder.h>
#include <superldg/program/report/report.h>
#include <superldg/program/study/description.h>
#include <superldg/program/study/study.h>
#include <superldg/program/study/sweep.h>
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

    /** Unless they share the mesh, the first process works, and the others learn of a failure. */
    void give_answer(const Settings &settings, std::ostream &table, std::ostream &warnings)
    {
      const Communicator &world = running_processes();
      const auto work_on = [&](const Communicator &processes) {
        processes.on_first([&] { warn(settings.warnings, warnings); });
        const Answer answer =
          report_answer(empty_report(settings), settings, processes, table, warnings);
        if (!answer.failure.empty())
          throw std::runtime_error("The accuracy is not reached. " + answer.failure);
      };
      if (settings.back_end->shares_meshes(settings))
        return work_on(world);
      world.on_first([&] { work_on(single_process()); });
    }

    Settings checked_settings(const Parameters &parameters, const Communicator &world)
    {
      std::optional<Settings> settings;
      world.collectively([&] { check_runs(settings.emplace(read_settings(parameters)), world); });
      return std::move(*settings);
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
    const Settings settings = checked_settings(*parameters, world);
    if (settings.accuracy > 0)
      throw InputError("With Output/Accuracy there is no table of errors. Call Study::answer().");
    return rows_of(
      run_sweep(settings, world, false, [](const std::vector<RunResult> & /*runs*/) {}));
  }

  Answer Study::answer() const
  {
    const Settings settings = checked_settings(*parameters, running_processes());
    if (settings.accuracy == 0)
      throw InputError("Study::answer() needs Output/Accuracy.");
    return find_answer(settings, single_process(), [](const Findings & /*so far*/) {}).answer;
  }

  std::vector<Row> Study::run(std::ostream &tables, std::ostream &warnings) const
  {
    const Communicator &world = running_processes();
    const Settings settings = checked_settings(*parameters, world);
    if (settings.accuracy > 0)
    {
      give_answer(settings, tables, warnings);
      return {};
    }
    Report report = empty_report(settings);
    std::optional<OutputFolder> folder;
    world.on_first([&] {
      warn(settings.warnings, warnings);
      folder.emplace(settings.directory, OutputFolder::Kind::study, report.parameters);
    });

    // errors.csv is replaced after each run, so that finished rows outlive an interruption.
    const auto save = [&](const std::vector<RunResult> &runs) {
      folder->take_over();
      report.runs = runs;
      replace_file(settings.directory / "errors.csv", csv_text(report));
    };
    const std::vector<RunResult> runs = run_sweep(settings, world, true, save);
    world.on_first([&] {
      Remarks remarks = remarks_on(runs);
      warn(remarks.warnings, warnings);
      append_range(report.notes, remarks.notes);
      tables << screen_text(report) << std::flush;
      remarks.warnings.insert(remarks.warnings.begin(), settings.warnings.begin(),
                              settings.warnings.end());
      for (const std::string &warning : remarks.warnings)
        report.notes.push_back("Warning: " + warning);
      write_report(report, settings.directory);
    });
    return rows_of(runs);
  }

  void Study::analyze(std::ostream &table, std::ostream &warnings) const
  {
    running_processes().on_first([&] {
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
