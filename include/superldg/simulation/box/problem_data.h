#pragma once

#include <superldg/simulation/box/separated_source.h>

namespace SuperLDG::internal
{
  /**
   * Projects the boundary values and the source to the data of an LDGOperator, in the problem's
   * Scales.
   */
  template <typename Number>
  class ProblemData
  {
  public:
    /**
     * Boundary values are projected along their face as the solution is in the cell: by
     * Gauss-Radau, with @p level corrections where those are local. An L2 projection there would
     * cost the superconvergence.
     */
    ProblemData(const Space<Number> &space, const Problem &problem, unsigned int level,
                double source_tolerance = 0);

    /** The same for one unknown, with the boundary values given as fields, and no source. */
    ProblemData(const Space<Number> &space, const Problem &problem, unsigned int level,
                const std::array<Field<Number>, 6> &boundary_values);

    /** Round-off counts relative to at least @p solution_scale. Collective. */
    DataSample<Number> at(const Number &time, double solution_scale, bool with_source = true);

    bool depend_on_time() const { return time_dependent; }
    /** As in Evolution. */
    double hidden_in_time(double from, double to, double solution_scale) const;
    std::vector<double> effects() const;

  private:
    struct Part
    {
      unsigned int unknown;
      int face;
      Field<Number> field;
      Projector<Number> projector;
      double factor; ///< From the units of the user to those of the Scales.
      double effect; ///< On u, of an error of 1 in those.
      std::shared_ptr<SeparatedSource<Number>> separated = nullptr;
    };

    void add_boundary(const Problem &problem, unsigned int unknown, const Field<Number> &field,
                      unsigned int level, unsigned int face);
    bool combine_source(Part &part, const Number &time, double solution_scale,
                        DataSample<Number> &sample);
    /** The place of a part's values on a cell or a boundary face, in units of a cell's. */
    std::size_t position_of(const Part &part, std::size_t cell_or_face) const;
    void project_part(Part &part, const Number &time, double solution_scale,
                      DataSample<Number> &sample);

    const Space<Number> &space;
    const unsigned int n_unknowns, n_data;
    std::vector<Part> parts;
    const Scales scales;
    /** Each with the size of its pulses over the whole run. */
    std::vector<std::pair<FeatureFinder, double>> coefficients_in_time;
    bool time_dependent = false;
    double source_tolerance = 0; ///< Relative to its size.
  };
} // namespace SuperLDG::internal
