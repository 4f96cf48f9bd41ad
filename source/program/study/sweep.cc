#include <superldg/base/text.h>
#include <superldg/program/discretization/memory.h>
#include <superldg/program/study/progress.h>
#include <superldg/program/study/run.h>
#include <superldg/program/study/sweep.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/thread_management.h>

#include <atomic>
#include <deque>
#include <numeric>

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

    const Communicator &mesh_owners(const Settings &settings, const Communicator &world)
    {
      return settings.back_end->shares_meshes(settings) ? world : single_process();
    }

    class Sweep
    {
    public:
      Sweep(const Settings &settings, const Communicator &world, const bool write_files,
            const SweepObserver &observer)
        : settings(settings)
        , world(world)
        , write_files(write_files)
        , observer(observer)
        , costs(mapped<double>(
            settings.runs,
            [&](const RunKey &key) { return settings.back_end->cost(settings, key); }))
        , progress(costs, world.rank() == 0)
        , waiting(settings.runs.size())
      {
        std::iota(waiting.begin(), waiting.end(), 0);
        std::stable_sort(
          waiting.begin(), waiting.end(),
          [&](const std::size_t a, const std::size_t b) { return costs[a] < costs[b]; });
      }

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

      /** Each process takes one run of each round, unless they share the meshes. */
      void on_processes()
      {
        const bool share_runs = !settings.back_end->shares_meshes(settings);
        for (std::size_t first = 0; first < waiting.size(); first += share_runs ? world.size() : 1)
        {
          std::vector<std::string> round(1);
          if (share_runs)
          {
            try
            {
              if (first + world.rank() < waiting.size())
                round[0] = serialize(compute(waiting[first + world.rank()]));
            }
            catch (...)
            {
              failure = std::current_exception();
            }
            round = world.all_gather(round[0]);
          }
          else
          {
            RunResult result = compute(waiting[first]); // all processes have it
            world.collectively([&] { record(waiting[first], std::move(result)); });
            continue;
          }
          world.collectively([&] {
            for (std::size_t i = 0; i < round.size(); ++i)
              if (!round[i].empty())
                record(waiting[first + i], deserialize(round[i]));
            if (failure)
              std::rethrow_exception(failure);
          });
        }
      }

      std::vector<RunResult> results() const
      {
        std::vector<RunResult> list;
        for (const auto &entry : finished)
          list.push_back(entry.second);
        std::set<std::string> may_have_limit, without_order;
        for (const Quantity &quantity : settings.quantities.list)
          may_have_limit.insert(quantity.name);
        for (const FieldId &field : settings.problem.fields())
          for (const std::string &measure : settings.measures)
            if (const std::string column = settings.problem.name_of(field) + "_" + measure;
                measure == "effectivity")
              without_order.insert(column);
        compute_orders(list, may_have_limit, without_order);
        return list;
      }

    private:
      RunResult compute(const std::size_t run)
      {
        const auto start = constant_value<double>(settings.problem.domain.initial_time);
        const double span = constant_value<double>(settings.times.back()) - start;
        const auto report_progress = [&](const double time) {
          if (cancelled)
            throw Cancelled();
          constexpr double share_of_steps = 0.95; // the errors are measured after them
          progress.update(run, share_of_steps * (time - start) / span);
        };
        RunResult result;
        for_run(settings.runs[run], [&] {
          SolveOptions options;
          options.processes = &mesh_owners(settings, world);
          options.progress = report_progress;
          result =
            compute_run_in_due_precision({settings, settings.runs[run], options, write_files});
        });
        return result;
      }

      void record(const std::size_t run, RunResult result)
      {
        progress.update(run, 1);
        finished[run] = std::move(result);
        if (world.rank() == 0)
          observer(results());
      }

      void work(const bool cheap_first)
      {
        std::unique_lock<std::mutex> lock(mutex);
        while (!waiting.empty() && !(failure && !cheap_first))
        {
          const std::size_t run = cheap_first ? waiting.front() : waiting.back();
          cheap_first ? waiting.pop_front() : waiting.pop_back();
          lock.unlock();
          try
          {
            RunResult result = compute(run);
            lock.lock();
            record(run, std::move(result));
          }
          catch (const Cancelled &)
          {
            return;
          }
          catch (...)
          {
            if (!lock.owns_lock())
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

      const Settings &settings;
      const Communicator &world;
      const bool write_files;
      const SweepObserver &observer;
      const std::vector<double> costs;
      Progress progress;
      std::mutex mutex;
      std::deque<std::size_t> waiting;
      std::map<std::size_t, RunResult> finished;

      std::exception_ptr failure;
      std::atomic<bool> cancelled = false;
    };

    unsigned int count_workers(const Settings &settings)
    {
      // Trilinos and MPI are used from the main thread only.
      if (settings.solver == "amg" || !settings.back_end->capabilities.is_thread_safe)
        return 1;
      double largest = 1;
      for (const RunKey &key : settings.runs)
        largest =
          std::max(largest, settings.back_end->memory_of_run(
                              settings, key, settings.digits == 0 ? 30 : settings.digits, 1));
      const double wanted =
        settings.threads == 0 ? dealii::MultithreadInfo::n_threads() : settings.threads;
      return static_cast<unsigned int>(
        std::max(1., std::min({wanted, static_cast<double>(settings.runs.size()),
                               available_memory() / largest})));
    }
  } // namespace

  void check_runs(const Settings &settings, const Communicator &world)
  {
    const unsigned int n_processes = mesh_owners(settings, world).size();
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

  std::vector<RunResult> run_sweep(const Settings &settings, const Communicator &world,
                                   const bool write_files, const SweepObserver &observer)
  {
    Sweep sweep(settings, world, write_files, observer);
    if (world.size() > 1)
      sweep.on_processes();
    else
      sweep.on_threads(count_workers(settings));
    std::vector<RunResult> results = sweep.results();
    for (std::size_t run = results.size(); run-- > 0;) // the finest mesh places it best
      if (!results[run].breakdown.empty())
        throw InputError(results[run].breakdown + name_of(settings.runs[run]));
    return results;
  }
} // namespace SuperLDG::internal
