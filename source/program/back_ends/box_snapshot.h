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
      for (const MeasuredField &own : problem.measured_fields)
        if (own.value.nodes().size() == 1)
          names.emplace_back(own.name, fields_in(own.value)[0].index);
    }

    std::vector<Float100> values_at(const std::vector<std::array<double, 3>> &points,
                                    const unsigned int unknown) const override
    {
      return values_at_places(state.space, field(unknown), points);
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
