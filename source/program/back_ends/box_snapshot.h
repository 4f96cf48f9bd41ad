#pragma once

#include <superldg/postprocess/quantities/solution_fields.h>
#include <superldg/program/discretization/discretization.h>

#include "box_samples.h"

namespace SuperLDG::internal
{
  template <typename Number>
  class BoxSnapshot : public Snapshot
  {
  public:
    BoxSnapshot(const Problem &problem, SolutionFields<Number> fields)
      : state(std::move(fields))
      , n_unknowns(problem.n_stated_unknowns)
    {
      for (const auto &[c, d] : problem.fields())
        names.emplace_back(problem.name_of({c, d}),
                           d == solution_component ? c : problem.equation.gradient_field(c, d));
    }

    Float100 value_at(const std::array<double, 3> &point, const unsigned int unknown) const override
    {
      constexpr double round_off = 1e-14; // of a point that is given in double
      const Space<Number> &space = state.space;
      TensorPoints<Number> points = tensor_points<Number>(0, {});
      for (unsigned int d = 0; d < space.grid->dim; ++d)
      {
        const double share = to_double((point[d] - space.axes[d][0].lower) / space.length(d));
        if (!(std::abs(share - 0.5) <= 0.5 + round_off))
          return std::nan("");
        points[d] = {Number(point[d])};
      }
      return values_at(space, field(unknown), points, state.time)[0];
    }

    SolutionSample sample() const
    {
      std::vector<Field<Number>> unknowns;
      for (unsigned int c = 0; c < n_unknowns; ++c)
        unknowns.push_back(field(c));
      SolutionSample result = sample_of(state.space, unknowns, state.time);
      for (unsigned int c = 0; c < n_unknowns; ++c)
        result.uncertainties[c] = max_norm(state.fields[c].uncertainties);
      return result;
    }

    OutputFields fields(const std::string &format) const override
    {
      BoxFields<Number> list(state.space, format, state.time);
      for (const auto &[name, number] : names)
        list.add_polynomials(name, state.space.grid->degree,
                             state.fields[number].coefficients.data());
      return list;
    }

    const SolutionFields<Number> state;

  private:
    Field<Number> field(const unsigned int number) const
    {
      return polynomial_field(state.space, state.space.grid->degree,
                              state.fields[number].coefficients.data());
    }

    const unsigned int n_unknowns;
    std::vector<std::pair<std::string, unsigned int>> names; ///< With the number of each field.
  };
} // namespace SuperLDG::internal
