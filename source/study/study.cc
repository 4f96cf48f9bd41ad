#include <superldg/base/files.h>
#include <superldg/base/text.h>
#include <superldg/measures/measure.h>
#include <superldg/measures/theory.h>
#include <superldg/report/report.h>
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

    std::vector<ReportColumn> columns_of(const Settings &settings)
    {
      std::vector<ReportColumn> columns;
      for (int component = solution_component; component < static_cast<int>(settings.problem.dim);
           ++component)
        for (const std::string &measure : settings.measures)
        {
          ReportColumn column{field_name(component, settings.problem.dim),
                              measure,
                              measure_registry().find(measure)->description,
                              {}};
          for (const auto &[degree, level] : settings.level_of_degree)
            if (const auto order =
                  predicted_order(settings.problem, measure, component, degree, level))
              column.predicted_order[degree] = *order;
          columns.push_back(column);
        }
      return columns;
    }

    /** The parameters with the choices that were made for the boundaries and the flux. */
    Parameters effective_parameters(const Parameters &given, const Problem &problem)
    {
      Parameters parameters(given);
      std::vector<std::string> fluxes;
      for (unsigned int d = 0; d < problem.dim; ++d)
        fluxes.emplace_back(problem.flux[d] == Side::left ? "left" : "right");
      parameters.set("Discretization/Flux", join(fluxes, ", "), "auto");
      for (unsigned int face = 0; face < 2 * problem.dim; ++face)
        if (problem.boundary[face] == BoundaryType::outflow)
          parameters.set(std::string("Boundary/") + face_names[face], "outflow", "auto");
      return parameters;
    }

    Report empty_report(const Parameters &given, const Settings &settings)
    {
      const Parameters parameters = effective_parameters(given, settings.problem);
      Report report{parameters.title,       {}, settings.notes, columns_of(settings),
                    parameters.text(false), {}};
      report.parameters =
        "# All parameters of this run of SuperLDG " SUPERLDG_VERSION ".\n" + report.parameters;
      report.problem.emplace_back("Equation",
                                  settings.problem.dim == 1
                                    ? "u_t + a u_x + c u = (nu u_x)_x + f,  q = u_x"
                                    : "u_t + a . grad u + c u = div(nu grad u) + f,  q = grad u");
      const std::map<std::string, std::string> always_shown = {
        {"Problem/Diffusion", " nu"}, {"Problem/Convection", " a"}, {"Problem/Reaction", " c"},
        {"Problem/Source", " f"},     {"Problem/Final time", ""},   {"Boundary/Left", ""},
        {"Boundary/Right", ""},       {"Mesh/Break points", ""}};
      for (const ParameterEntry &entry : parameter_entries())
      {
        const std::string value = parameters.get(entry.path);
        const auto symbol = always_shown.find(entry.path);
        if (symbol != always_shown.end() ||
            (value != entry.default_value && entry.path.rfind("Output", 0) != 0 &&
             entry.path != "Threads"))
          report.problem.emplace_back(entry.path.substr(entry.path.find('/') + 1) +
                                        (symbol == always_shown.end() ? "" : symbol->second),
                                      value);
      }
      for (const std::string &warning : settings.warnings)
        report.notes.push_back("Warning: " + warning);
      return report;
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
      Report on_screen = report;
      on_screen.notes = settings.notes;
      tables << screen_text(on_screen) << std::flush;
      write_report(report, settings.directory);
    });
    return rows_of(runs);
  }
} // namespace SuperLDG
