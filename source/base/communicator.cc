#include <superldg/base/communicator.h>
#include <superldg/base/compatibility.h>
#include <superldg/base/features.h>

#include <cstdlib>

namespace SuperLDG::internal
{
  namespace
  {
#ifdef SUPERLDG_HAS_MPI
    class MpiProcesses : public Communicator
    {
    public:
      explicit MpiProcesses(MPI_Comm processes)
        : processes(processes)
        , own_rank(dealii::Utilities::MPI::this_mpi_process(processes))
        , n_ranks(dealii::Utilities::MPI::n_mpi_processes(processes))
      {}

      unsigned int rank() const override { return own_rank; }
      unsigned int size() const override { return n_ranks; }
      std::any handle() const override { return processes; }
      void abort() const override
      {
        if (n_ranks > 1)
          MPI_Abort(processes, 1);
      }
      double max(const double value) const override
      {
        return dealii::Utilities::MPI::max(value, processes);
      }
      void sum(std::vector<double> &values) const override
      {
        dealii::Utilities::MPI::sum(std::vector<double>(values), processes, values);
      }
      std::vector<std::string> all_gather(const std::string &message) const override
      {
        return dealii::Utilities::MPI::all_gather(processes, message);
      }

    private:
      MPI_Comm processes;
      unsigned int own_rank, n_ranks;
    };
#endif

    bool mpi_is_running()
    {
      int running = 0;
#ifdef SUPERLDG_HAS_MPI
      MPI_Initialized(&running);
#endif
      return running != 0;
    }

    /** The first of these variables that is set, as a number. */
    int from_environment(const std::initializer_list<const char *> names, const int otherwise)
    {
      for (const char *name : names)
        if (const char *const value = std::getenv(name))
          return std::atoi(value);
      return otherwise;
    }
  } // namespace

  void Communicator::collectively(const std::function<void()> &work) const
  {
    if (size() == 1)
      return work();

    std::string failure;
    try
    {
      work();
    }
    catch (const Breakdown &error)
    {
      failure = std::string("B") + error.what();
    }
    catch (const InputError &error)
    {
      failure = std::string("I") + error.what();
    }
    catch (const std::exception &error)
    {
      failure = std::string("F") + error.what();
    }
    if (max(failure.empty() ? 0 : 1) == 0)
      return;
    for (const std::string &message : all_gather(failure))
    {
      if (message[0] == 'B')
        throw Breakdown(message.substr(1));
      if (message[0] == 'I')
        throw InputError(message.substr(1));
      if (message[0] == 'F')
        throw std::runtime_error(message.substr(1));
    }
  }

  const Communicator &single_process()
  {
    static const Communicator alone;
    return alone;
  }

  std::shared_ptr<const Communicator> processes_of(const std::any &handle)
  {
#ifdef SUPERLDG_HAS_MPI
    if (mpi_is_running() &&
        dealii::Utilities::MPI::n_mpi_processes(std::any_cast<MPI_Comm>(handle)) > 1)
      return std::make_shared<const MpiProcesses>(std::any_cast<MPI_Comm>(handle));
#else
    if (dealii::Utilities::MPI::job_supports_mpi() &&
        dealii::Utilities::MPI::n_mpi_processes(std::any_cast<MPI_Comm>(handle)) > 1)
      throw InputError("This SuperLDG was built without MPI, so it takes no distributed mesh.");
#endif
    return std::make_shared<const Communicator>();
  }

  int launcher_rank()
  {
    return from_environment(
      {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "PALS_RANKID", "MV2_COMM_WORLD_RANK"},
      from_environment({"PMI_SIZE"}, 0) > 0 ? 0 : -1);
  }

  unsigned int processes_on_this_node()
  {
    return std::max(
      1, from_environment(
           {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "PALS_LOCAL_SIZE", "PMI_LOCAL_SIZE",
            "MV2_COMM_WORLD_LOCAL_SIZE"},
           launcher_rank() < 0 ? 1 : from_environment({"SLURM_STEP_TASKS_PER_NODE"}, 1)));
  }

  void require_mpi()
  {
#ifdef SUPERLDG_HAS_MPI
    if (mpi_is_running())
      return;
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);

    std::atexit([] { MPI_Finalize(); });
#endif
  }

  const Communicator &all_processes()
  {
#ifdef SUPERLDG_HAS_MPI
    require_mpi();
    static const MpiProcesses world(MPI_COMM_WORLD);
    return world;
#else
    return single_process();
#endif
  }

  const Communicator &running_processes()
  {
    return mpi_is_running() ? all_processes() : single_process();
  }

  bool can_distribute_meshes()
  {
#ifdef SUPERLDG_HAS_MPI
    return has_trilinos();
#else
    return false;
#endif
  }

  bool has_trilinos()
  {
#ifdef SUPERLDG_HAS_TRILINOS
    return true;
#else
    return false;
#endif
  }
} // namespace SuperLDG::internal
