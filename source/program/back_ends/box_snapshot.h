#pragma once

#include <superldg/postprocess/modes.h>
#include <superldg/postprocess/quantities/solution_fields.h>
#include <superldg/program/discretization/discretization.h>

#include "box_samples.h"

namespace SuperLDG::internal
{
  /** The first @p n_unknowns of each. */
  template <typename Number>
  std::vector<SolutionPicture::Mode> sampled_modes(const Space<Number> &space, const Domain &domain,
                                                   const std::vector<Mode> &modes,
                                                   const unsigned int n_unknowns)
  {
    return mapped<SolutionPicture::Mode>(modes, [&](const Mode &mode) {
      const std::vector<Number> coefficients(mode.shape.re.begin(), mode.shape.re.end());
      std::vector<Field<Number>> parts;
      for (unsigned int c = 0; c < n_unknowns; ++c)
        parts.push_back(polynomial_field(space, space.grid->degree,
                                         &coefficients[c * space.grid->n_owned_dofs()]));
      SolutionPicture::Mode sampled{
        to_double(mode.growth_rate.value), to_double(mode.frequency.value), {}};
      for (const std::vector<Float100> &values : sample_of<Number>(space, domain, parts, 0).values)
        sampled.values.emplace_back(values.begin(), values.end());
      return sampled;
    });
  }

  template <typename Number>
  class BoxSnapshot : public Snapshot
  {
  public:
    BoxSnapshot(const Problem &problem, SolutionFields<Number> fields, std::vector<Mode> modes)
      : state(std::move(fields))
      , modes(std::move(modes))
      , domain(problem.domain)
      , frame(domain, widen(state.time), state.scalars)
      , n_unknowns(problem.n_stated_unknowns)
    {
      for (const MeasuredField &own : problem.measured_fields)
        if (own.value.nodes().size() == 1)
          names.emplace_back(own.name, fields_in(own.value)[0].index);
    }

    std::vector<Float100> values_at(const std::vector<std::array<double, 3>> &places,
                                    const unsigned int unknown) const override
    {
      std::vector<std::array<double, 3>> points = places;
      for (std::array<double, 3> &point : points)
        point[0] = frame.coordinate_of(point[0]);
      return values_at_places(state.space, field(unknown), points);
    }

    std::array<double, 3> place_of(const std::array<double, 3> &point) const override
    {
      const double lower = to_double(state.space.axes[0][0].lower);
      return {
        {frame.place_of(std::clamp(point[0], lower, lower + to_double(state.space.length(0)))),
         point[1], point[2]}};
    }

    std::vector<Estimate> scalars() const override { return state.scalars; }

    SolutionSample sample() const
    {
      std::vector<Field<Number>> unknowns;
      for (unsigned int c = 0; c < n_unknowns; ++c)
        unknowns.push_back(field(c));
      SolutionSample result = sample_of(state.space, domain, unknowns, state.time);
      result.modes = sampled_modes(state.space, domain, modes, n_unknowns);
      frame.move(result);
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
      return frame.moved(list);
    }

    const SolutionFields<Number> state;
    const std::vector<Mode> modes;

  private:
    Field<Number> field(const unsigned int number) const
    {
      return polynomial_field(state.space, state.space.grid->degree,
                              state.fields[number].coefficients.data());
    }

    const Domain domain;
    const PresentFrame frame;
    const unsigned int n_unknowns;
    std::vector<std::pair<std::string, unsigned int>> names; ///< With the number of each field.
  };
} // namespace SuperLDG::internal
