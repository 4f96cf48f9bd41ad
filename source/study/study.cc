#include <superldg/base/files.h>
#include <superldg/base/text.h>
#include <superldg/input/read_problem.h>
#include <superldg/measures/measure.h>
#include <superldg/measures/theory.h>
#include <superldg/report/analysis.h>
#include <superldg/report/report.h>
#include <superldg/study/description.h>
#include <superldg/study/study.h>
#include <superldg/study/sweep.h>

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
        rows.insert(rows.end(), run.rows.begin(), run.rows.end());
      return rows;
    }

    Settings checked_settings(const Parameters &parameters, const Communicator &world)
    {
      std::optional<Settings> settings;
      world.collectively([&] { check_runs(settings.emplace(parameters), world); });
      return *settings;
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
    return rows_of(run_sweep(checked_settings(*parameters, world), world, false,
                             [](const std::vector<RunResult> & /*runs*/) {}));
  }

  std::vector<Row> Study::run(std::ostream &tables, std::ostream &warnings) const
  {
    const Communicator &world = running_processes();
    const bool is_writer = world.rank() == 0;
    const Settings settings = checked_settings(*parameters, world);
    Report report = empty_report(*parameters, settings);
    world.collectively([&] {
      if (!is_writer)
        return;
      for (const std::string &warning : settings.warnings)
        warnings << "Warning: " << warning << std::endl;
      prepare_directory(settings.directory);
    });

    // errors.csv is replaced after each run, so that finished rows outlive an interruption.
    const auto save = [&](const std::vector<RunResult> &runs) {
      if (report.runs.empty())
        replace_file(settings.directory / "effective.prm", report.parameters);
      report.runs = runs;
      replace_file(settings.directory / "errors.csv", csv_text(report));
    };
    const std::vector<RunResult> runs = run_sweep(settings, world, true, save);
    world.collectively([&] {
      if (!is_writer)
        return;
      Remarks remarks = remarks_on(runs);
      for (const std::string &warning : remarks.warnings)
        warnings << "Warning: " << warning << std::endl;
      report.notes.insert(report.notes.end(), remarks.notes.begin(), remarks.notes.end());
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
    const Communicator &world = running_processes();
    world.collectively([&] {
      if (world.rank() != 0)
        return;
      const EntryReader entries(*parameters);
      std::vector<std::string> remarks = parameters->warnings;
      const Problem problem = read_constant_scheme(entries, remarks);
      const std::vector<unsigned int> degrees =
        entries.whole_numbers("Discretization/Degrees", 0, max_degree);
      if (problem.n_unknowns() * std::pow(degrees.back() + 1, problem.dim) > 256)
        entries.fail("Discretization/Degrees",
                     "the Fourier analysis takes at most 256 unknowns on a cell.");
      for (const std::string &warning : remarks)
        warnings << "Warning: " << warning << std::endl;
      prepare_directory(entries.text("Output/Directory"));
      std::vector<Analysis> analyses;
      analyses.reserve(degrees.size());
      for (const unsigned int degree : degrees)
        analyses.emplace_back(problem.equation, degree);
      table << write_analysis(analyses, entries.text("Output/Directory")) << std::flush;
    });
  }
} // namespace SuperLDG
