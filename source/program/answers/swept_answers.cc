#include <superldg/base/files.h>
#include <superldg/base/text.h>
#include <superldg/program/answers/swept_answers.h>
#include <superldg/program/report/output_folder.h>

#include <deal.II/base/thread_management.h>

#include <atomic>
#include <mutex>
#include <sstream>

#include "answer_files.h"

namespace SuperLDG::internal
{
  namespace
  {
    struct CaseAnswer
    {
      Answer answer;
      SolutionPicture picture;
    };

    /** A line with the picture and the failure, and then one for each quantity. */
    std::string message_of(const CaseAnswer &own)
    {
      RunResult carrier;
      carrier.picture = own.picture;
      carrier.breakdown = own.answer.failure;
      carrier.remarks = own.answer.warnings;
      std::string text = serialize(carrier) + "\n";
      for (const Answer::Quantity &line : own.answer.quantities)
        text += join({line.name, general(line.time, 17), full_text(line.value),
                      general(line.uncertainty, 17), line.digits},
                     " ") +
                "\n";
      return text;
    }

    CaseAnswer answer_in(const std::string &message, const SweptValues &swept)
    {
      std::istringstream lines(message);
      std::string first;
      std::getline(lines, first);
      const RunResult carrier = deserialize(first);
      CaseAnswer own{{}, carrier.picture};
      own.answer.failure = carrier.breakdown;
      own.answer.warnings = carrier.remarks;
      for (std::string name, time, value, uncertainty, digits;
           lines >> name >> time >> value >> uncertainty >> digits;)
        own.answer.quantities.push_back(
          {{Float100(value), std::strtod(uncertainty.c_str(), nullptr), digits},
           std::stod(time),
           name,
           swept});
      return own;
    }

    class SweptSearch
    {
    public:
      /** The @p observer learns of each finished case, on the first process. */
      SweptSearch(const std::vector<Settings> &cases, const Communicator &world,
                  std::function<void(const SweptSearch &)> observer = nullptr)
        : cases(cases)
        , world(world)
        , observer(std::move(observer))
      {}

      void run()
      {
        const Settings &first = cases[0];
        const bool shares_meshes = first.back_end->shares_meshes(first);
        if (shares_meshes || any_of(cases, std::mem_fn(&Settings::is_continued)))
          in_turn(shares_meshes);
        else if (world.size() > 1)
          on_processes();
        else
          on_threads(first.back_end->capabilities.is_thread_safe ? first.n_threads() : 1);
      }

      Answer joined() const
      {
        Answer all;
        std::vector<std::string> failures;
        for (const auto &[number, own] : finished)
        {
          append_range(all.quantities, own.answer.quantities);
          all.solution = own.answer.solution;
          for (const std::string &warning : own.answer.warnings)
            all.warnings.push_back("For " + text_of(cases[number].swept) + ": " + warning);
          if (!own.answer.failure.empty())
            failures.push_back("For " + text_of(cases[number].swept) + ": " + own.answer.failure);
        }
        all.failure = join(failures, "\n");
        return all;
      }

      std::map<std::size_t, CaseAnswer> finished;

    private:
      /** With its solution as the next @p guess, if there is one and it has succeeded. */
      CaseAnswer find(const std::size_t number, const Communicator &processes,
                      std::shared_ptr<const Snapshot> *const guess = nullptr) const
      {
        const Settings &settings = cases[number];
        CaseAnswer own;
        try
        {
          const Findings findings = find_answer(
            settings, processes, [](const Findings & /*so far*/) {},
            guess != nullptr && settings.is_continued() ? *guess : nullptr);
          own = {findings.answer, picture_of(settings.problem, findings.samples)};
          if (!findings.samples.empty())
            own.picture.csv = csv_text(settings.problem, findings.samples);
          if (observer && settings.field_format != "none")
            write_fields(settings, findings);
          if (guess != nullptr && findings.has_bounds && !findings.snapshots.empty())
            *guess = findings.snapshots.back();
        }
        catch (const InputError &error)
        {
          own.answer.failure = error.what();
        }
        return own;
      }

      void record(const std::size_t number, CaseAnswer own)
      {
        finished[number] = std::move(own);
        if (observer && world.rank() == 0)
          observer(*this);
      }

      /** On the first process, unless all share the mesh. */
      void in_turn(const bool shares_meshes)
      {
        std::shared_ptr<const Snapshot> guess;
        for (std::size_t number = 0; number < cases.size(); ++number)
        {
          CaseAnswer own;
          if (shares_meshes)
            own = find(number, world, &guess);
          else
            world.on_first([&] { own = find(number, single_process(), &guess); });
          if (world.size() > 1)
            own = answer_in(world.all_gather(message_of(own))[0], cases[number].swept);
          world.collectively([&] { record(number, own); });
        }
      }

      void on_processes()
      {
        for (std::size_t first = 0; first < cases.size(); first += world.size())
        {
          std::string message;
          world.collectively([&] {
            if (first + world.rank() < cases.size())
              message = message_of(find(first + world.rank(), single_process()));
          });
          const std::vector<std::string> round = world.all_gather(message);
          world.collectively([&] {
            for (std::size_t i = 0; i < round.size() && first + i < cases.size(); ++i)
              record(first + i, answer_in(round[i], cases[first + i].swept));
          });
        }
      }

      void on_threads(const unsigned int n_threads)
      {
        std::atomic<std::size_t> next = 0;
        std::mutex mutex;
        std::exception_ptr failure;
        const auto work = [&] {
          try
          {
            for (std::size_t number = next++; number < cases.size(); number = next++)
            {
              CaseAnswer own = find(number, single_process());
              const std::lock_guard<std::mutex> lock(mutex);
              record(number, std::move(own));
            }
          }
          catch (...)
          {
            next = cases.size();
            const std::lock_guard<std::mutex> lock(mutex);
            failure = std::current_exception();
          }
        };

        std::vector<dealii::Threads::Task<void>> tasks;
        while (tasks.size() + 1 < std::min<std::size_t>(n_threads, cases.size()))
          tasks.push_back(dealii::Threads::new_task(work));
        work();
        for (const auto &task : tasks)
          task.join();
        if (failure)
          std::rethrow_exception(failure);
      }

      const std::vector<Settings> &cases;
      const Communicator &world;
      const std::function<void(const SweptSearch &)> observer;
    };

    /** Against time if there are several, and else against the first swept constant. */
    std::vector<Figure> figure_of(const std::string &name, const Answer &answer,
                                  const Settings &settings)
    {
      const bool is_in_time = settings.times.size() > 1;
      std::vector<Curve> curves;
      for (const Answer::Quantity &line : answer.quantities)
      {
        if (line.name != name || !std::isfinite(line.uncertainty))
          continue;
        const std::string label =
          text_of(SweptValues(line.swept.begin() + (is_in_time ? 0 : 1), line.swept.end()));
        auto curve = std::find_if(curves.begin(), curves.end(),
                                  [&](const Curve &other) { return other.label == label; });
        if (curve == curves.end())
          curve = curves.insert(curve, {label, {}});
        curve->points.emplace_back(is_in_time ? line.time : line.swept[0].second,
                                   to_double(line.value));
      }
      return quantity_figure(name, is_in_time ? "time t" : settings.swept[0].first, curves);
    }

    std::vector<Figure> pictures_of(const SweptSearch &search, const Answer &answer,
                                    const std::vector<Settings> &cases)
    {
      std::vector<std::pair<std::string, SolutionPicture>> pictures;
      for (const auto &[number, own] : search.finished)
        if (!own.picture.times.empty())
          pictures.emplace_back(text_of(cases[number].swept), own.picture);

      std::vector<Figure> figures;
      for (const Quantity &quantity : cases[0].quantities.list)
        append_range(figures, figure_of(quantity.name, answer, cases[0]));
      if (!pictures.empty())
        append_range(figures, cases[0].problem.dim == 1 ? swept_profiles(pictures)
                                                        : solution_figures(pictures.back().second));
      return figures;
    }
  } // namespace

  Answer find_answers(const std::vector<Settings> &cases)
  {
    SweptSearch search(cases, single_process());
    search.run();
    return search.joined();
  }

  Answer report_answers(Report report, const std::vector<Settings> &cases,
                        const Communicator &world, std::ostream &table)
  {
    const std::filesystem::path &directory = cases[0].directory;
    std::optional<OutputFolder> folder;
    world.on_first(
      [&] { folder.emplace(directory, OutputFolder::Kind::study, report.parameters); });

    SweptSearch search(cases, world, [&](const SweptSearch &so_far) {
      const Answer answer = so_far.joined();
      if (answer.quantities.empty() && !answer.failure.empty() && folder->holds_old_results())
        return;
      folder->take_over();
      replace_file(directory / "quantities.csv", csv_of(rows_of(answer, cases[0].swept)));
    });
    search.run();

    Answer answer = search.joined();
    world.on_first([&] {
      const AnswerRows rows = rows_of(answer, cases[0].swept);
      report.notes.emplace_back("Each uncertainty counts the mesh, the steps and the round-off.");
      table << screen_of(rows, cases[0].problem.is_steady);
      for (const std::string &note : report.notes)
        table << wrap("Note: " + note, 100, "      ") << std::endl;
      if (folder->holds_old_results()) // there is no value
        return;

      for (const std::string &warning : answer.warnings)
      {
        table << wrap("Warning: " + warning, 100, "  ") << std::endl;
        report.notes.push_back(warning);
      }
      if (!answer.failure.empty())
        report.notes.insert(report.notes.begin(), "The accuracy is not reached. " + answer.failure);
      for (const auto &[number, own] : search.finished)
        if (!own.picture.csv.empty())
          replace_file(directory / ("solution" + cases[number].effective.suffix + ".csv"),
                       own.picture.csv);
      const std::vector<Figure> pictures = pictures_of(search, answer, cases);
      for (const Figure &figure : pictures)
        replace_file(directory / figure.file_name, figure.svg);
      replace_file(directory / "report.html", html_of_answer(report, rows, pictures));
    });
    return answer;
  }
} // namespace SuperLDG::internal
