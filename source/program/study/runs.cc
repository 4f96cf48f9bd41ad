#include <superldg/base/text.h>
#include <superldg/program/discretization/memory.h>
#include <superldg/program/study/run.h>
#include <superldg/program/study/runs.h>

#include "common_start.h"
#include "job_pool.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** Say in which run an InputError arose. */
    template <typename Work>
    void for_run(const RunKey &key, const Work &work)
    {
      try
      {
        work();
      }
      catch (const InputError &error)
      {
        throw InputError(error.what() + name_of(key));
      }
    }

    /** All runs of a study. */
    class Runs
    {
    public:
      Runs(const std::vector<Settings> &cases, const Communicator &world, const bool write_files,
           const RunObserver &observer)
        : cases(cases)
        , world(world)
        , write_files(write_files)
        , observer(observer)
      {
        for (std::size_t i = 0; i < cases.size(); ++i)
          for (const RunKey &key : cases[i].runs)
            jobs.push_back({i, key});
      }

      std::vector<RunResult> compute()
      {
        do_jobs(cases, jobs, world, write_files, [this](const std::size_t job, RunResult result) {
          finished[job] = std::move(result);
          if (world.rank() == 0)
            observer(results());
        });

        for (std::size_t first = 0, end = 1; first < jobs.size(); ++end)
          if (end == jobs.size() || !are_of_one_degree(jobs[first], jobs[end]))
            unify_starts(std::exchange(first, end), end);
        return results();
      }

    private:
      static bool are_of_one_degree(const Job &a, const Job &b)
      {
        return std::tie(a.swept_case, a.key.initial_data, a.key.degree) ==
               std::tie(b.swept_case, b.key.initial_data, b.key.degree);
      }

      void unify_starts(const std::size_t first, const std::size_t end)
      {
        std::vector<RunResult> runs;
        for (std::size_t job = first; job < end; ++job)
          if (!runs.emplace_back(finished.at(job)).breakdown.empty())
            return;
        const Problem &problem = cases[jobs[first].swept_case].problem;
        std::vector<std::string> norms;
        for (unsigned int c = 0; c < problem.n_stated_unknowns; ++c)
          norms.push_back(problem.whole_name(problem.name_of({c})) + "_l2");
        CommonStart common(std::move(runs), norms);
        if (common.open_runs().empty())
          return;

        for (auto open = common.open_runs(); !open.empty(); open = common.open_runs())
        {
          std::vector<Job> repeats;
          std::vector<std::size_t> places;
          for (const auto &[run, start] : open)
          {
            repeats.push_back({jobs[first].swept_case, jobs[first + run].key, start});
            places.push_back(run);
          }
          // In the order of the runs, so that no verdict depends on the threads
          std::vector<RunResult> repeated(repeats.size());
          do_jobs(cases, repeats, world, write_files, [&](const std::size_t job, RunResult result) {
            repeated[job] = std::move(result);
          });
          for (std::size_t job = 0; job < repeats.size(); ++job)
            common.add(places[job], repeats[job].start->name, std::move(repeated[job]));
        }

        for (std::size_t job = first; job < end; ++job)
          finished[job] = common.result(job - first);
        world.on_first([&] {
          for (std::size_t job = first; job < end && write_files; ++job)
            for (const std::string &start : common.discarded_starts(job - first))
              remove_files_of_run(cases[jobs[job].swept_case], jobs[job].key, start);
          observer(results());
        });
      }

      std::vector<RunResult> results() const
      {
        std::vector<RunResult> list;
        for (const auto &entry : finished)
          list.push_back(entry.second);

        std::set<std::string> may_have_limit, without_order;
        for (const Quantity &quantity : cases[0].quantities.list)
          may_have_limit.insert(quantity.name);
        for (const Settings &settings : cases)
          for (const MeasuredField &field : settings.problem.measured_fields)
            without_order.insert(field.name + "_effectivity");
        compute_orders(list, may_have_limit, without_order);
        return list;
      }

      const std::vector<Settings> &cases;
      const Communicator &world;
      const bool write_files;
      const RunObserver &observer;
      std::vector<Job> jobs;
      std::map<std::size_t, RunResult> finished;
    };
  } // namespace

  void check_runs(const Settings &settings, const Communicator &world)
  {
    const unsigned int n_processes = settings.back_end->shares_meshes(settings) ? world.size() : 1;
    if (n_processes > 1 && settings.method != "auto")
      throw InputError("On several processes, 2D and 3D need Time/Method = auto.");
    const double available = available_memory();
    for (const RunKey &key : settings.runs)
      for_run(key, [&] {
        const double needed = settings.back_end->memory_of_run(
          settings, key, settings.digits == 0 ? 15 : settings.digits, n_processes);
        if (needed > available)
          throw InputError("The run needs an estimated " + general(needed / 1e9, 3) +
                           " GB of memory for each process, but only " +
                           general(available / 1e9, 3) +
                           " GB is available. Lower Mesh/Cells or Discretization/Degrees.");
      });
    for (auto key = settings.runs.rbegin(); key != settings.runs.rend(); ++key)
      for_run(*key, [&] { settings.back_end->check_run(settings, *key, n_processes); });
  }

  std::vector<RunResult> compute_runs(const std::vector<Settings> &cases, const Communicator &world,
                                      const bool write_files, const RunObserver &observer)
  {
    return Runs(cases, world, write_files, observer).compute();
  }
} // namespace SuperLDG::internal
