#include <superldg/base/by_dimension.h>
#include <superldg/base/text.h>
#include <superldg/program/study/memory.h>
#include <superldg/program/study/mesh_run.h>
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
      return settings.distributes_meshes() ? world : single_process();
    }

    /** Up to a common factor. */
    double cost_of(const Settings &settings, const RunKey &key)
    {
      const unsigned int dim = settings.problem.dim;
      if (settings.on_mesh)
        return key.cells * std::pow(key.degree + 1., 2 * dim);
      const double points_on_axis = key.cells * (key.degree + 1.);
      const unsigned int power_of_steps =
        settings.method == "auto" ? 0 : 2; // explicit ones are of size h^2
      return std::pow(points_on_axis, dim + power_of_steps) * (key.degree + 2);
    }

    /** Of its first attempt. */
    double memory_of(const Settings &settings, const RunKey &key, const unsigned int n_processes)
    {
      if (!settings.on_mesh)
        return estimate_memory(settings, key, settings.digits == 0 ? 15 : settings.digits,
                               n_processes);
      const unsigned int highest_degree = key.degree + (settings.needs_references() ? 3 : 0);
      return memory_on_mesh(*settings.on_mesh, key.cells, highest_degree, n_processes);
    }

    std::vector<double> costs_of(const Settings &settings)
    {
      std::vector<double> costs;
      for (const RunKey &key : settings.runs)
        costs.push_back(cost_of(settings, key));
      return costs;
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
        , progress(costs_of(settings), world.rank() == 0)
        , waiting(settings.runs.size())
      {
        const std::vector<double> costs = costs_of(settings);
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
        const bool share_runs = !settings.distributes_meshes();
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
        const auto report_progress = [this, run](const double fraction) {
          if (cancelled)
            throw Cancelled();
          constexpr double share_of_steps = 0.95; // the errors are measured after them
          progress.update(run, share_of_steps * fraction);
        };
        RunResult result;
        for_run(settings.runs[run], [&] {
          const RunContext context{settings, settings.runs[run], mesh_owners(settings, world),
                                   report_progress, write_files};
          result =
            settings.on_mesh ? compute_mesh_run(context) : compute_run_in_due_precision(context);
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
      if (settings.solver == "amg" || settings.on_mesh)
        return 1;
      double largest = 1;
      for (const RunKey &key : settings.runs)
        largest = std::max(
          largest, estimate_memory(settings, key, settings.digits == 0 ? 30 : settings.digits, 1));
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
    if (n_processes > 1 &&
        ((settings.solver == "direct" && !settings.on_mesh) || settings.method != "auto"))
      throw InputError(
        "On several processes, 2D and 3D need Time/Method = auto and Time/Solver = auto or amg.");
    const double available = available_memory();
    for (const RunKey &key : settings.runs)
      for_run(key, [&] {
        const double needed = memory_of(settings, key, n_processes);
        if (needed > available)
          throw InputError("The run needs an estimated " + general(needed / 1e9, 3) +
                           " GB of memory for each process, but only " +
                           general(available / 1e9, 3) +
                           " GB is available. Lower Mesh/Cells or Discretization/Degrees.");
        constexpr double most_unknowns = 2e9; // deal.II's indices may have 32 bits
        if (!settings.on_mesh &&
            std::pow(key.cells * (key.degree + 1.), settings.problem.dim) > most_unknowns)
          throw InputError("The run has more than the limit of 2e9 unknowns.");
      });

    if (settings.on_mesh)
      return;
    for (auto key = settings.runs.rbegin();
         key != settings.runs.rend() && key->initial_data == settings.runs.back().initial_data;
         ++key)
    {
      settings.mesh.axes<DoubleDouble>(key->cells, key->degree);
      if (settings.method != "auto")
        for_run(*key, [&] {
          RunContext context{settings, *key, single_process()};
          if (key->initial_data == "auto") // it may take trial runs, and any start will do
            context.start = {"l2", ""};
          set_up_run<double>(context)->check_span(
            constant_value<double>(settings.times.back() - settings.problem.initial_time));
        });
    }

    if (settings.problem.is_steady && settings.problem.has_constant_jacobian)
    {
      // A high degree on few cells has the slow modes of the equation itself.
      const Problem &problem = settings.problem;
      const RunKey &coarsest = settings.runs.front();
      const unsigned int degree = by_dimension<unsigned int>(problem.dim, 10, 7, 4);
      const unsigned int n_cells =
        std::min(coarsest.cells, by_dimension<unsigned int>(problem.dim, 64, 2, 2));
      MeshFamily family = settings.mesh;
      for (std::vector<Expression> &points : family.break_points)
        if (n_cells < coarsest.cells && !points.empty())
          points = {points.front(), points.back()};
      family.mapping = {};
      require_unique_solution(
        {Space<double>::on_box(problem.periodic(), family.axes<double>(n_cells, coarsest.degree),
                               degree),
         problem,
         0,
         {}});
    }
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
