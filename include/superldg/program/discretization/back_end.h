#pragma once

#include <superldg/accuracy/digits.h>
#include <superldg/postprocess/measures/orders.h>
#include <superldg/postprocess/quantities/quantities.h>
#include <superldg/program/discretization/discretization.h>

namespace SuperLDG::internal
{
  class EntryReader;
  struct Settings;

  /** One initial discretization, degree and mesh. */
  struct RunKey
  {
    std::string initial_data; ///< As requested, so it may be "auto".
    unsigned int degree;
    unsigned int cells;
    unsigned int step = 0;        ///< Which of Time/Step.
    unsigned int refinements = 0; ///< Of a general mesh, whose `cells` are all of them.
  };

  /** What a back end supports. require_support() refuses the rest. */
  struct Capabilities
  {
    std::string name, name_of_other; ///< Of its meshes, and of those that support the rest.
    /** The entries whose paths begin so must keep their defaults. Each with advice, or none. */
    std::vector<std::pair<std::string, std::string>> foreign_entries;
    /** Those that Output/Measures may name, and those that `all` stands for. */
    std::vector<std::string> measures, default_measures;
    unsigned int most_digits;
    double least_tolerance;       ///< In time.
    bool has_other_starts = true; ///< Than the L2 projection.
    bool has_imex = true, has_step_lists = true, has_fourier_analysis = true;
    bool is_thread_safe = true; ///< Whether runs may go on side by side.
  };

  /** The solutions that errors are measured against, if there is no exact one. */
  struct ReferencePlan
  {
    std::vector<unsigned int> degrees;
    bool converges_fast; ///< Then the last change bounds what is left.
    /** At a re-entrant corner they converge like a power of the degree, and the changes add up. */
    bool may_have_corners = false;
  };

  /**
   * The meshes of a study with the problem on them, as one kind of mesh treats it. It has read and
   * checked the entries that belong to that kind.
   */
  class BackEnd
  {
  public:
    explicit BackEnd(Capabilities capabilities)
      : capabilities(std::move(capabilities))
    {}
    virtual ~BackEnd() = default;

    virtual const Problem &problem() const = 0;

    /** Once the other settings are read: adds the runs, its remarks and its effective entries. */
    virtual void complete(const EntryReader &entries, Settings &settings) const = 0;

    /** Of a measure of a measured field; with an empty @p measure, of the whole flux at the nodes.
     */
    virtual std::optional<Prediction> predicted_order(const std::string &measure, std::size_t field,
                                                      unsigned int degree) const = 0;

    /** Whether several processes share each mesh, and not the runs. */
    virtual bool shares_meshes(const Settings &settings) const = 0;
    /** Up to a common factor. */
    virtual double cost(const Settings &settings, const RunKey &key) const = 0;
    /** The bytes that each process needs for one solution on so many cells in all. */
    virtual double memory(const Settings &settings, double n_cells, unsigned int degree,
                          unsigned int digits, unsigned int n_processes) const = 0;
    /** The same for a run with its references. */
    virtual double memory_of_run(const Settings &settings, const RunKey &key, unsigned int digits,
                                 unsigned int n_processes) const = 0;
    /** Throws an InputError if a run has a bad mesh or step. */
    virtual void check_run(const Settings & /*settings*/, const RunKey & /*key*/,
                           unsigned int /*n_processes*/) const
    {}

    /** Sets what depends on the solvers and the mesh. Returns the least digits for the mesh. */
    virtual unsigned int tune(AccuracyPolicy &policy, const Settings &settings,
                              const RunKey &key) const = 0;
    virtual ReferencePlan references(const Settings &settings, const RunKey &key,
                                     const Communicator &processes) const = 0;

    /** At the initial time. The settings must outlive both results. */
    virtual std::unique_ptr<Discretization> discretize(const Settings &settings, const RunKey &key,
                                                       const SolveOptions &options) const = 0;
    virtual std::unique_ptr<Approximation>
    first_approximation(const Settings &settings, const Communicator &processes) const = 0;

    const Capabilities capabilities;
    Quantities quantities;
  };
} // namespace SuperLDG::internal
