#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

namespace SuperLDG::internal
{
  /** The processes that share some work. This base class is a single process, without MPI. */
  class Communicator
  {
  public:
    virtual ~Communicator() = default;

    virtual unsigned int rank() const { return 0; }
    virtual unsigned int size() const { return 1; }
    virtual double max(const double value) const { return value; }

    /** The message of each process, by rank. */
    virtual std::vector<std::string> all_gather(const std::string &message) const
    {
      return {message};
    }

    /** End all processes at once, if there are others. */
    virtual void abort() const {}

    /** Do local work. If it throws on any process, then all throw the same error. */
    void collectively(const std::function<void()> &work) const;
  };

  const Communicator &single_process();

  /** Whether mpirun or a like launcher started this process. */
  bool started_by_mpi_launcher();

  /** Start MPI unless it runs already. It is then stopped when the program ends. */
  void require_mpi();

  /** MPI_COMM_WORLD. Starts MPI. */
  const Communicator &all_processes();

  /** All processes if MPI runs, else this one. */
  const Communicator &running_processes();
} // namespace SuperLDG::internal
