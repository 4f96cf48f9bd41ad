#include "job_pool.h"

#include <superldg/program/discretization/memory.h>
#include <superldg/program/study/progress.h>
#include <superldg/program/study/run.h>

#include <deal.II/base/thread_management.h>

#include <atomic>
#include <deque>
#include <sstream>

namespace SuperLDG::internal
{
  namespace
  {
    /** Ends a run when another has failed. */
    struct Cancelled
    {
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

    class JobPool
    {
    public:
      JobPool(const std::vector<Settings> &cases, const std::vector<Job> &jobs,
              const Communicator &world, const bool write_files, JobReceiver receive)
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

      void compute(const Chain &chain, const JobReceiver &take)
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
      const JobReceiver receive;
      const std::vector<double> costs;
      Progress progress;

      std::mutex mutex;
      std::deque<Chain> waiting;
      std::exception_ptr failure;
      std::atomic<bool> cancelled = false;
    };
  } // namespace

  void do_jobs(const std::vector<Settings> &cases, const std::vector<Job> &jobs,
               const Communicator &world, const bool write_files, const JobReceiver &receive)
  {
    JobPool(cases, jobs, world, write_files, receive).run();
  }
} // namespace SuperLDG::internal
