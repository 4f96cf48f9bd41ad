#pragma once

#include <superldg/base/communicator.h>
#include <superldg/form/problem/problem.h>

#include <cmath>

namespace SuperLDG::internal
{
  /** What a back end shows of a state, on its owned cells and in the problem's Scales. */
  class StateView
  {
  public:
    struct Jump
    {
      double size = 0;
      std::size_t cell = 0;
    };

    virtual ~StateView() = default;

    virtual const Communicator &communicator() const = 0;
    virtual std::size_t n_cells() const = 0;
    virtual std::array<double, 3> center(std::size_t cell) const = 0;
    virtual double shortest_edge(std::size_t cell) const = 0;
    virtual unsigned int material(std::size_t cell) const = 0;

    virtual double mean(unsigned int unknown, std::size_t cell) const = 0;
    virtual double largest_coefficient() const = 0;
    /** Across the faces between cells, in any of the first @p n_unknowns. */
    virtual Jump largest_jump(unsigned int n_unknowns) const = 0;
    /** For each cell, the largest of these @p values on it and on its neighbors. Collective. */
    virtual std::vector<double> largest_around(std::vector<double> values) const = 0;
  };

  /** The guards against negative diffusion and shocks, which read only the LeadingPart. */
  class AdmissibleStates
  {
  public:
    /** Admits all. */
    AdmissibleStates() = default;
    explicit AdmissibleStates(const Problem &problem);

    bool admits_all() const { return diffusions.empty() && speeds.empty(); }

    /**
     * Throws a Breakdown at a state from which the solution cannot be followed. The states before
     * it set the measure. Collective.
     */
    void require(double time, const StateView &state);

  private:
    struct Diffusion
    {
      FoundCoefficient matrix;
      bool depends_on_u;
      double largest; ///< So far.
    };

    /** The least real part of an eigenvalue, at the center and the mean of each cell. */
    std::vector<double> least_eigenvalues(const ExpressionMatrix &matrix, double time,
                                          const StateView &state) const;
    void require_positive(Diffusion &nu, double time, const StateView &state) const;
    /** How far the means lie from that of the first cell, in any stated unknown. */
    double range_of(const StateView &state) const;
    /**
     * The most by which the slowest wave along an axis, or the fastest, differs between two cells.
     */
    double spread_of_speeds(double time, const StateView &state) const;
    void require_no_shock(double time, const StateView &state);
    std::string describe(std::size_t cell, double time, const StateView &state) const;

    unsigned int dim = 1, n_stated_unknowns = 1;
    Scales scales;
    std::vector<Diffusion> diffusions;    ///< Those that may change.
    std::vector<ExpressionMatrix> speeds; ///< Empty unless they may form shocks.
    double initial_time = 0;
    bool has_fronts = false;
    double usual_jump = HUGE_VAL; ///< The largest of a smooth state, over the range of u.
  };
} // namespace SuperLDG::internal
