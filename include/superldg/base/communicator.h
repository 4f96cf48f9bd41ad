#pragma once

#include <superldg/base/exceptions.h>
#include <superldg/base/ranges.h>

#include <any>
#include <cstddef>
#include <functional>
#include <memory>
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

    /** Entry by entry. */
    virtual void sum(std::vector<double> & /*values*/) const {}

    /** The message of each process, by rank. */
    virtual std::vector<std::string> all_gather(const std::string &message) const
    {
      return {message};
    }

    /** The MPI_Comm, if there is one. */
    virtual std::any handle() const { return {}; }

    /** End all processes at once, if there are others. */
    virtual void abort() const {}

    /** Do local work. If it throws on any process, then all throw the same error. */
    void collectively(const std::function<void()> &work) const;
    /** The same, with work for the first process alone. */
    void on_first(const std::function<void()> &work) const
    {
      collectively(rank() == 0 ? work : [] {});
    }
  };

  const Communicator &single_process();

  /** The processes of an MPI_Comm, which must outlive the result. */
  std::shared_ptr<const Communicator> processes_of(const std::any &handle);

  /** The rank that mpirun or a like launcher has given this process; -1 without one. */
  int launcher_rank();

  /** As far as the launcher tells. */
  unsigned int processes_on_this_node();

  /** Start MPI unless it runs already. It is then stopped when the program ends. */
  void require_mpi();

  /** MPI_COMM_WORLD. Starts MPI. */
  const Communicator &all_processes();

  /** All processes if MPI runs, else this one. */
  const Communicator &running_processes();
} // namespace SuperLDG::internal
