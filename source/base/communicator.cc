#include <superldg/base/communicator.h>
#include <superldg/base/exceptions.h>

#include <cstdlib>
#include <mpi.h>
#include <numeric>
#include <p4est_base.h>

namespace SuperLDG::internal
{
  namespace
  {
    class World : public Communicator
    {
    public:
      World()
      {
        require_mpi();
        MPI_Comm_rank(MPI_COMM_WORLD, &my_rank);
        MPI_Comm_size(MPI_COMM_WORLD, &n_ranks);
      }

      unsigned int rank() const override { return my_rank; }
      unsigned int size() const override { return n_ranks; }

      void abort() const override
      {
        if (n_ranks > 1)
          MPI_Abort(MPI_COMM_WORLD, 1);
      }

      double max(double value) const override
      {
        MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
        return value;
      }

      std::vector<std::string> all_gather(const std::string &message) const override
      {
        const int length = static_cast<int>(message.size());
        std::vector<int> lengths(n_ranks), starts(n_ranks + 1);
        MPI_Allgather(&length, 1, MPI_INT, lengths.data(), 1, MPI_INT, MPI_COMM_WORLD);
        std::partial_sum(lengths.begin(), lengths.end(), starts.begin() + 1);
        std::string all(starts.back(), ' ');
        MPI_Allgatherv(message.data(), length, MPI_CHAR, all.data(), lengths.data(), starts.data(),
                       MPI_CHAR, MPI_COMM_WORLD);
        std::vector<std::string> messages(n_ranks);
        for (int r = 0; r < n_ranks; ++r)
          messages[r] = all.substr(starts[r], lengths[r]);
        return messages;
      }

    private:
      int my_rank = 0;
      int n_ranks = 1;
    };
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

  bool started_by_mpi_launcher()
  {
    return std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr || std::getenv("PMI_SIZE") != nullptr ||
           std::getenv("PMIX_RANK") != nullptr;
  }

  void require_mpi()
  {
    int running = 0, provided = 0;
    MPI_Initialized(&running);
    if (running != 0)
      return;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    sc_init(MPI_COMM_WORLD, 0, 0, nullptr, SC_LP_SILENT); // or p4est logs to standard output
    p4est_init(nullptr, SC_LP_SILENT);
    std::atexit([] { MPI_Finalize(); });
  }

  const Communicator &all_processes()
  {
    static const World world;
    return world;
  }

  const Communicator &running_processes()
  {
    int running = 0;
    MPI_Initialized(&running);
    return running != 0 ? all_processes() : single_process();
  }
} // namespace SuperLDG::internal
