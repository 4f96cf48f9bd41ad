#include <superldg/base/files.h>
#include <superldg/base/text.h>
#include <superldg/program/answers/picture_run.h>
#include <superldg/program/answers/reporting.h>
#include <superldg/program/answers/search.h>
#include <superldg/program/report/output_folder.h>

#include <chrono>

#include "answer_files.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** At the last time. */
    std::string values_so_far(const Findings &findings)
    {
      std::vector<std::string> parts;
      for (const Answer::Quantity &quantity : findings.answer.quantities)
        if (quantity.time == findings.answer.quantities.back().time)
          parts.push_back(quantity.name +
                          (std::isfinite(quantity.uncertainty) ? " = " : " is about ") +
                          quantity.digits);
      return "so far, with " + findings.effort +
             (parts.empty() ? "" : ": " + abbreviate(join(parts, ", ")));
    }

    std::vector<Figure> pictures_of(const Settings &settings, const Findings &findings,
                                    const std::optional<Trial> &dense)
    {
      const Problem &problem = settings.problem;
      std::vector<Figure> figures = solution_figures(picture_of(problem, findings.samples));
      if (dense && problem.dim == 1)
      { // The profiles are those of the output times, if there are several.
        const std::vector<Figure> of_output =
          std::exchange(figures, solution_figures(picture_of(problem, dense->samples)));
        for (Figure &figure : figures)
          for (const Figure &other : of_output)
            if (other.file_name == figure.file_name && findings.samples.size() > 1 &&
                figure.file_name.rfind("profile", 0) == 0)
              figure = other;
      }

      const Quantities &quantities = settings.quantities;
      for (std::size_t q = 0; q < quantities.list.size(); ++q)
      {
        std::vector<std::pair<double, double>> points;
        for (std::size_t i = 0; dense && i < dense->samples.size(); ++i)
          points.emplace_back(dense->samples[i].time, to_double(dense->estimates[i][q].value));
        for (const Answer::Quantity &line : findings.answer.quantities)
          if (!dense && line.name == quantities.list[q].name)
            points.emplace_back(line.time, to_double(line.value));
        if (!quantities.list[q].holds_event)
          for (const Figure &figure : quantity_figure(quantities.list[q].name, points))
            figures.push_back(figure);
      }
      return figures;
    }

    bool has_values(const Findings &findings)
    {
      return !findings.answer.quantities.empty() || !findings.samples.empty();
    }

    void print(Report &report, const Settings &settings, const Findings &findings,
               std::ostream &table)
    {
      if (!findings.effort.empty())
        report.notes.push_back("The last trial had " + findings.effort +
                               ". Each uncertainty counts the mesh, the steps and the round-off.");
      if (findings.answer.failure.empty() && findings.samples.size() < settings.times.size())
        report.notes.emplace_back("The events need no later time, and the solution is not followed "
                                  "to the last output time.");
      table << screen_of(rows_of(findings.answer), settings.problem.is_steady);
      for (const std::string &note : report.notes)
        table << wrap("Note: " + note, 100, "      ") << std::endl;
    }

    void write_report(Report report, const Settings &settings, const Findings &findings,
                      PictureRun &picture_run)
    {
      const Answer &answer = findings.answer;
      if (!answer.failure.empty())
        report.notes.insert(report.notes.begin(), "The accuracy is not reached. " + answer.failure);
      const std::vector<Figure> pictures =
        pictures_of(settings, findings, picture_run.result(findings));
      for (const Figure &figure : pictures)
        replace_file(settings.directory / figure.file_name, figure.svg);
      replace_file(settings.directory / "report.html",
                   html_of_answer(report, rows_of(answer), pictures));
    }
  } // namespace

  Answer report_answer(Report report, const Settings &settings, const Communicator &processes,
                       std::ostream &table, std::ostream &progress)
  {
    constexpr std::chrono::seconds quiet_time(2);
    const std::filesystem::path &directory = settings.directory;
    std::optional<OutputFolder> folder;
    processes.on_first(
      [&] { folder.emplace(directory, OutputFolder::Kind::study, report.parameters); });
    constexpr std::chrono::milliseconds brief(20);
    auto last_shown = std::chrono::steady_clock::now(), next_saving = last_shown;
    const auto save = [&](const Findings &findings) {
      folder->take_over();
      replace_file(directory / "quantities.csv", csv_of(rows_of(findings.answer)));
      if (!findings.samples.empty())
        replace_file(directory / "solution.csv", csv_text(settings.problem, findings.samples));
    };
    PictureRun picture_run(settings);
    const auto show = [&](const Findings &so_far) {
      // Many output times make large files, which must not take the time of the trials.
      constexpr int times_of_saving = 10;
      if (const auto now = std::chrono::steady_clock::now();
          has_values(so_far) && now >= next_saving)
      {
        save(so_far);
        const auto duration = std::chrono::steady_clock::now() - now;
        next_saving = now + (duration > brief ? times_of_saving * duration : duration);
      }
      if (so_far.is_resolved)
        picture_run.start(so_far);
      if (std::chrono::steady_clock::now() - last_shown < quiet_time)
        return;
      progress << "Progress: " << values_so_far(so_far) << std::endl;
      last_shown = std::chrono::steady_clock::now();
    };
    const Findings findings = find_answer(settings, processes, [&](const Findings &so_far) {
      processes.on_first([&] { show(so_far); });
    });
    if (settings.field_format != "none")
      write_fields(settings, findings);
    processes.on_first([&] {
      print(report, settings, findings, table);
      for (const std::string &warning : findings.answer.warnings)
      {
        progress << wrap("Warning: " + warning, 100, "  ") << std::endl;
        report.notes.push_back(warning);
      }
      if (!has_values(findings) && folder->holds_old_results())
      {
        table << "Note: There is no value, so the output folder keeps what it had." << std::endl;
        return;
      }
      save(findings);
      write_report(std::move(report), settings, findings, picture_run);
    });
    return findings.answer;
  }
} // namespace SuperLDG::internal
