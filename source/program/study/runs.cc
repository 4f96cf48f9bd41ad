#include <superldg/base/text.h>
#include <superldg/program/discretization/memory.h>
#include <superldg/program/study/progress.h>
#include <superldg/program/study/run.h>
#include <superldg/program/study/runs.h>

#include <deal.II/base/thread_management.h>

#include <atomic>
#include <deque>
#include <sstream>

#include "common_start.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** Ends a run when another has failed. */
    struct Cancelled
    {
    };

    std::string name_of(const RunKey &key)
    {
      return " (k = " + std::to_string(key.degree) + ", N = " + std::to_string(key.cells) + ")";
    }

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

    /** One run of one swept case. */
    struct Job
    {
      std::size_t swept_case;
      RunKey key;
      std::optional<StartChoice> start = std::nullopt; ///< Set if it is repeated with this one.
    };

    /** Jobs that one worker does in turn, since each starts from the solution of the one before. */
    using Chain = std::vector<std::size_t>;

    unsigned int count_workers(const std::vector<Settings> &cases, const std::size_t n_chains)
    {
      double largest = 1;
      for (const Settings &settings : cases)
      {
        // Trilinos and MPI are used from the main thread only.
        if (settings.solver == "amg" || !settings.back_end->capabilities.is_thread_safe)
          return 1;
        for (const RunKey &key : settings.runs)
          largest =
            std::max(largest, settings.back_end->memory_of_run(
                                settings, key, settings.digits == 0 ? 30 : settings.digits, 1));
      }
      return static_cast<unsigned int>(
        std::max(1., std::min({static_cast<double>(cases[0].n_threads()),
                               static_cast<double>(n_chains), available_memory() / largest})));
    }

    /** Shares jobs between the threads or the processes. */
    class JobPool
    {
    public:
      /** It is called on all processes, and by one thread at a time. */
      using Receiver = std::function<void(std::size_t job, RunResult)>;

      JobPool(const std::vector<Settings> &cases, const std::vector<Job> &jobs,
              const Communicator &world, const bool write_files, Receiver receive)
        : cases(cases)
        , jobs(jobs)
        , world(world)
        , shares_meshes(
            all_of(cases, [](const Settings &own) { return own.back_end->shares_meshes(own); }))
        , write_files(write_files)
        , receive(std::move(receive))
        , costs(mapped<double>(jobs,
                               [&](const Job &job) {
                                 const Settings &settings = cases[job.swept_case];
                                 return settings.back_end->cost(settings, job.key);
                               }))
        , progress(costs, world.rank() == 0)
      {
        const bool is_continued = any_of(cases, std::mem_fn(&Settings::is_continued));
        for (std::size_t job = 0, place = 0; job < jobs.size(); ++job, ++place)
        {
          if (is_continued && job > 0 && jobs[job].swept_case != jobs[job - 1].swept_case)
            place = 0;
          (place < waiting.size() ? waiting[place] : waiting.emplace_back()).push_back(job);
        }
        std::stable_sort(waiting.begin(), waiting.end(),
                         [&](const Chain &a, const Chain &b) { return costs[a[0]] < costs[b[0]]; });
      }

      void run()
      {
        world.size() > 1 ? on_processes() : on_threads(count_workers(cases, waiting.size()));
      }

    private:
      /** One worker starts with the cheap runs, for early rows; the rest with the costly ones. */
      void on_threads(const unsigned int n_workers)
      {
        std::vector<dealii::Threads::Task<void>> tasks;
        for (unsigned int worker = 1; worker < n_workers; ++worker)
          tasks.push_back(dealii::Threads::new_task([this] { work(false); }));
        work(true);
        for (const auto &task : tasks)
          task.join();
        if (failure)
          std::rethrow_exception(failure);
      }

      /** Each process takes one chain of each round, unless they share the meshes. */
      void on_processes()
      {
        for (std::size_t first = 0; first < waiting.size();
             first += shares_meshes ? 1 : world.size())
        {
          if (shares_meshes)
          {
            compute(waiting[first], [this](const std::size_t job, const RunResult &result) {
              world.collectively([&] { record(job, result); });
            });
            continue;
          }

          std::string lines;
          try
          {
            if (first + world.rank() < waiting.size())
              compute(waiting[first + world.rank()],
                      [&](std::size_t /*job*/, const RunResult &result) {
                        lines += serialize(result) + "\n";
                      });
          }
          catch (...)
          {
            failure = std::current_exception();
          }
          const std::vector<std::string> round = world.all_gather(lines);
          world.collectively([&] { record_round(first, round); });
        }
      }

      void record_round(const std::size_t first_chain, const std::vector<std::string> &round)
      {
        for (std::size_t rank = 0; rank < round.size(); ++rank)
        {
          std::istringstream lines(round[rank]);
          std::size_t position = 0;
          for (std::string line; std::getline(lines, line);)
            record(waiting[first_chain + rank][position++], deserialize(line));
        }
        if (failure)
          std::rethrow_exception(failure);
      }

      void compute(const Chain &chain, const Receiver &take)
      {
        std::shared_ptr<const Snapshot> guess;
        for (const std::size_t job : chain)
        {
          RunResult result = compute(job, guess);
          if (result.solution)
            guess = std::exchange(result.solution, nullptr);
          take(job, std::move(result));
        }
      }

      RunResult compute(const std::size_t job, const std::shared_ptr<const Snapshot> &guess)
      {
        const Settings &settings = cases[jobs[job].swept_case];
        const auto start = constant_value<double>(settings.problem.domain.initial_time);
        const double span = constant_value<double>(settings.times.back()) - start;

        SolveOptions options;
        options.processes = shares_meshes ? &world : &single_process();
        options.progress = [&](const double time) {
          if (cancelled)
            throw Cancelled();
          constexpr double share_of_steps = 0.95; // the errors are measured after them
          progress.update(job, share_of_steps * (time - start) / span);
        };
        options.start = jobs[job].start;
        options.guess = settings.is_continued() ? guess : nullptr;

        const RunKey &key = jobs[job].key;
        RunResult result;
        try
        {
          result = compute_run_in_due_precision({settings, key, options, write_files});
        }
        catch (const InputError &error)
        {
          if (settings.swept.empty() && !options.start)
            throw InputError(error.what() + name_of(key));
          result.breakdown = error.what();
        }
        if (!result.breakdown.empty())
          result.breakdown += name_of(key);
        return result;
      }

      void record(const std::size_t job, RunResult result)
      {
        progress.update(job, 1);
        result.swept_case = jobs[job].swept_case;
        for (Row &row : result.rows)
          row.swept = cases[result.swept_case].swept;
        receive(job, std::move(result));
      }

      void work(const bool cheap_first)
      {
        std::unique_lock<std::mutex> lock(mutex);
        while (!waiting.empty() && !(failure && !cheap_first))
        {
          const Chain chain = cheap_first ? waiting.front() : waiting.back();
          cheap_first ? waiting.pop_front() : waiting.pop_back();
          lock.unlock();
          try
          {
            compute(chain, [this](const std::size_t job, RunResult result) {
              const std::lock_guard<std::mutex> guard(mutex);
              record(job, std::move(result));
            });
            lock.lock();
          }
          catch (const Cancelled &)
          {
            return;
          }
          catch (...)
          {
            lock.lock();
            // As with one thread, the runs before the first failure finish, and it is reported.
            if (cheap_first || !failure)
              failure = std::current_exception();
            if (cheap_first)
            {
              cancelled = true;
              return;
            }
          }
        }
      }

      const std::vector<Settings> &cases;
      const std::vector<Job> &jobs;
      const Communicator &world;
      const bool shares_meshes, write_files;
      const Receiver receive;
      const std::vector<double> costs;
      Progress progress;

      std::mutex mutex;
      std::deque<Chain> waiting;
      std::exception_ptr failure;
      std::atomic<bool> cancelled = false;
    };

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
        JobPool(cases, jobs, world, write_files, [this](const std::size_t job, RunResult result) {
          finished[job] = std::move(result);
          if (world.rank() == 0)
            observer(results());
        }).run();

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
          norms.push_back(problem.name_of({c}) + "_l2");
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
          JobPool(cases, repeats, world, write_files, [&](const std::size_t job, RunResult result) {
            repeated[job] = std::move(result);
          }).run();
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
