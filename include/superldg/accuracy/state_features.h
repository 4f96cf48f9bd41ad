#pragma once

#include <superldg/expression/pulses.h>
#include <superldg/form/problem/problem.h>
#include <superldg/numerics/evolution.h>

#include <set>

namespace SuperLDG::internal
{
  /** A state at equally many points of some owned cells, in the units of the user. */
  struct StateSamples
  {
    std::vector<std::size_t> cells = {};
    std::array<std::vector<double>, 3> positions = {}; ///< Empty beyond the dimension.
    Samples<double> values = {};                       ///< By variable.
  };

  /** A state, as a back end shows it in the cells or on one side. */
  struct SampledState
  {
    double time;
    std::function<StateSamples(const std::vector<Variable> &, std::optional<unsigned int> side)>
      samples;
  };

  /**
   * Watches for narrow features that the coefficients, the sources and the conditions have as
   * functions of the fields, such as a latent heat. A step or a cell may span one without a sample
   * in it.
   */
  class StateFeatures
  {
  public:
    /** The @p integrands are those of the cells. The back end can sample what @p is_known. */
    StateFeatures(const Problem &problem, const std::vector<Expression> &integrands,
                  const std::function<bool(const Variable &)> &is_known);

    bool is_empty() const { return parts.empty(); }

    /** Of a step through these states, on this process. The first is one that the run has had. */
    Passage follow(const std::vector<SampledState> &path);

    /**
     * For each of @p n_cells, the share of the time so far in which it has passed over a feature.
     * Where no time has passed, that is 0 or 1.
     */
    std::vector<double> shares_of_blind_time(const SampledState &now, std::size_t n_cells);

    /** After the cells have changed. The first then stands for the blindest so far. */
    void forget_cells();

    /** The last that a step has jumped across, such as "u < 1"; empty if there is none. */
    std::string latest_switch() const;

  private:
    struct Part
    {
      PulseFinder finder;
      std::optional<unsigned int> side;
    };

    struct Jump
    {
      std::size_t part;
      PulseFinder::Point from, to;
    };

    void add(const Expression &integrand, std::optional<unsigned int> side,
             const std::function<bool(const Variable &)> &is_known);
    void follow_point(std::size_t part, const std::vector<PulseFinder::Point> &path,
                      Passage &passage);
    std::set<std::size_t> blind_cells(const SampledState &state);
    void record(double time, const std::set<std::size_t> &cells);

    std::vector<std::string> unknowns;
    std::vector<Part> parts;
    std::optional<Jump> latest_jump;
    double initial_time = 0, recorded_time = 0;
    std::map<std::size_t, double> blind_times; ///< By cell.
  };
} // namespace SuperLDG::internal
