// All that tables and answers know of a solution, on any back end.
#pragma once

#include <superldg/base/communicator.h>
#include <superldg/program/discretization/samples.h>
#include <superldg/program/report/fields.h>
#include <superldg/time/events.h>

#include <memory>
#include <set>

namespace SuperLDG::internal
{
  class Snapshot;

  /** How a Discretization is to be solved. */
  struct SolveOptions
  {
    unsigned int digits = 15;
    double tolerance = 0; ///< In time; zero for the least that the digits allow.
    const Communicator *processes = &single_process(); ///< Those that share the mesh.
    /** Told now and then which time has been reached. It may throw to cancel. */
    std::function<void(double)> progress = [](double /*time*/) {};
    /** What is already chosen for `Initial data = auto`. */
    std::optional<StartChoice> start = std::nullopt;
    /** For a steady problem, in place of its initial value. */
    std::shared_ptr<const Snapshot> guess = nullptr;
  };

  /** What a part of a mesh leaves unresolved, relative to the variation of the solution. */
  struct ErrorIndicator
  {
    double size = 0;    ///< Of its jumps and defects, or of the last two Legendre coefficients.
    double earlier = 0; ///< Of the two coefficients before those, if they count.
    double at_first_look = HUGE_VAL; ///< Its size after the first steps.
  };

  /**
   * Of a cell that has passed over a feature in u for this share of the time. That share cannot
   * reach zero where a layer starts from a jump, but it falls below the accuracy.
   */
  inline double indicator_of_blind_time(const double share)
  {
    return std::sqrt(share);
  }

  /** The solution at one time. It may outlive its Discretization and the Settings. */
  class Snapshot
  {
  public:
    virtual ~Snapshot() = default;

    /** Not a number outside the domain. All processes must give the same points. */
    virtual std::vector<Float100> values_at(const std::vector<std::array<double, 3>> &points,
                                            unsigned int unknown) const = 0;

    /** The place that a point of the mesh has, as a guess is to read it: that may have moved, or
     * lie beyond a far end. */
    virtual std::array<double, 3> place_of(const std::array<double, 3> &point) const
    {
      return point;
    }

    /** By slot. */
    virtual std::vector<Estimate> scalars() const = 0;

    /** u and q. Collective. */
    virtual OutputFields fields(const std::string &format) const = 0;
  };

  class Discretization;

  /**
   * What errors are measured against: a reference solution if there is one, and else the exact
   * solution, or at the start the initial value.
   */
  struct Truth
  {
    std::vector<Estimate> event_times = {};
    const Discretization *reference = nullptr; ///< At the same time, from with_degree().
    double uncertainty = 0;                    ///< Of its values, beyond what it knows itself.
  };

  /**
   * A problem on one mesh, with one degree and in one precision, and its solution at the current
   * time. The Settings must outlive it. All members are collective.
   */
  class Discretization
  {
  public:
    virtual ~Discretization() = default;

    /** Throws a Breakdown if the solution cannot be followed that far. */
    virtual void advance_to(const Expression &time) = 0;

    virtual StartChoice start() const = 0;
    /** The time, h, the digits and the work so far. */
    virtual Row status() const = 0;
    /** The largest size of u so far. */
    virtual double scale() const = 0;
    /** Whether the initial value still gives all unknowns. */
    virtual bool is_at_start() const = 0;
    /** What the user should know of the run, as clauses. */
    virtual std::set<std::string> remarks() const = 0;

    /** Before the events, and before any step: keep what initial(), time_integral() and so on need.
     */
    virtual void watch_histories(double accuracy, EventsOf subject) = 0;

    /** @name The when() of the quantities, as EventFinder seeks them */
    ///@{
    virtual void watch_events(double accuracy, EventsOf subject) = 0;
    virtual void search_events_until(const Expression &time) = 0;
    virtual std::vector<Estimate> event_times() const = 0;
    ///@}

    /** @name For tables */
    ///@{
    /** The same problem on the same mesh, from its start and with controlled steps. */
    virtual std::unique_ptr<Discretization> with_degree(unsigned int degree) const = 0;
    /** The measures and the quantities, by column. */
    virtual std::map<std::string, Error> errors(const Truth &truth) const = 0;
    /** By how much the solution visibly fails the equation, as a size of u. */
    virtual double defect() const = 0;
    /** Whether a steady @p reference lies much further off than the defect explains. */
    virtual bool is_on_other_branch(const Discretization & /*reference*/) const { return false; }
    /** Whether it has come to rest in a state that the space holds. */
    virtual bool has_settled() const { return false; }
    /** That of the steps in the uncertainty of u. */
    virtual double share_of_time_error() const { return 1; }
    /** With its errors as uncertainties. Empty if the processes cannot gather it. */
    virtual std::optional<SolutionSample> sample(const Truth &truth) const = 0;
    virtual ErrorProfile error_profile(const Truth & /*truth*/) const { return {}; }
    /** Output/Fields: u, q and the errors. */
    virtual OutputFields fields(const Truth &truth) const = 0;
    /** Output/Coefficients, of this process's cells. */
    virtual std::string coefficients() const { return {}; }
    ///@}

    /** @name For answers */
    ///@{
    /** Whether a stop costs much, beside what a look at the indicators then gains. */
    virtual bool has_costly_stops() const = 0;

    /** Raise the indicators to what the present state shows, at an output or an event or between.
     */
    virtual void update_indicators(bool gives_values) = 0;
    /** The size of u without its offset, up to the last of those looks; see Variation. */
    virtual double variation() const = 0;
    /** What a growth rate or a frequency near zero is held against; see Mode::gap. */
    virtual double scale_of_rates() const = 0;

    /** In the order of the Approximation that has made this object. */
    virtual std::vector<ErrorIndicator> indicators() const = 0;
    virtual std::shared_ptr<const Snapshot> snapshot() = 0;
    /** Of one of its snapshots, after the search for events. The uncertainties omit the mesh. */
    virtual std::vector<Estimate> quantities_at(const Snapshot &snapshot) = 0;
    virtual SolutionSample sample_at(const Snapshot &snapshot) = 0;
    /** Those that are functions of events alone. The others have no value. */
    virtual std::vector<Estimate> quantities_of_events() = 0;
    /** Whether shorter steps would not lower those uncertainties. */
    virtual bool is_limited_by_quadrature() const { return false; }
    /** Of its meshes so far, if they follow the solution. */
    virtual std::size_t most_cells() const { return 0; }
    ///@}
  };

  inline bool are_all_found(const std::vector<Estimate> &event_times)
  {
    return all_of(event_times, [](const Estimate &time) { return is_finite(time.value); });
  }

  /** The mesh and the degree of an answer, which each trial tells how to improve. */
  class Approximation
  {
  public:
    virtual ~Approximation() = default;
    virtual std::unique_ptr<Approximation> clone() const = 0;

    virtual unsigned int degree() const = 0;
    virtual double n_cells() const = 0;
    /** The least width of a cell relative to its place, as far as that limits the digits. */
    virtual double finest_share() const { return 1; }
    /** If the mesh follows the solution within a trial: the tolerance for that, and for the steps.
     */
    virtual std::optional<double> own_tolerance() const { return std::nullopt; }

    /** From the L2 projection, which exists for any data. */
    virtual std::unique_ptr<Discretization> discretize(const SolveOptions &options) = 0;

    /** Told after each trial how large u has become, and Discretization::most_cells(). */
    virtual void note_trial(double /*size_of_u*/, std::size_t /*most_cells*/) {}

    /** After a breakdown. */
    virtual void split_all() = 0;
    /** The cells whose indicators exceed the @p threshold. */
    virtual void split_above(const std::vector<ErrorIndicator> &indicators, double threshold) = 0;
    /**
     * Raise the degree, and split the worst cells unless they are below @p negligible. The error
     * should fall by this @p factor, as far as the trials tell.
     */
    virtual void improve(const std::vector<ErrorIndicator> &indicators, double negligible,
                         double factor) = 0;
  };

  inline double largest_of(const std::vector<ErrorIndicator> &indicators)
  {
    double largest = 0;
    for (const ErrorIndicator &indicator : indicators)
      largest = std::max(largest, indicator.size);
    return largest;
  }
} // namespace SuperLDG::internal
