#include <superldg/schemes/ldg/hypotheses.h>
#include <superldg/schemes/ldg/interpolants.h>
#include <superldg/schemes/ldg/weighted_trace.h>

#include "line_corrections.h"

namespace SuperLDG::internal
{
  template <typename Number>
  Projected<Number> project_gauss_radau(const Space<Number> &space, const Problem &problem,
                                        const Field<Number> &field,
                                        const AdaptedQuadrature<Number> &quadrature,
                                        const Number &time, const int component)
  {
    if (const std::string why =
          why_no_projection(problem, space.grid->degree, space.axes[0].size());
        !why.empty())
      throw InputError("There is no such projection: " + why + ".");
    Projected<Number> result =
      Projector<Number>(space, problem, field, ProjectionChoice<Number>::corrected(0, component))
        .project(quadrature, time);
    for (unsigned int d = 0; d < problem.dim; ++d)
      generalize(result, WeightedTrace<Number>(space, problem, component, d));
    return result;
  }

  template <typename Number>
  Interpolants<Number>::Interpolants(const Space<Number> &space, const Problem &problem,
                                     std::vector<Field<Number>> functions, const Number &time,
                                     std::vector<Number> weights, const unsigned int min_points)
    : space(space)
    , problem(corrected_as(problem))
    , functions(std::move(functions))
    , time(time)
    , weights(std::move(weights))
    , min_points(min_points)
  {}

  template <typename Number>
  const AdaptedQuadrature<Number> &Interpolants<Number>::quadrature(const unsigned int unknown)
  {
    SUPERLDG_ASSERT(unknown < functions.size(), "no such unknown");
    return quadratures.try_emplace(unknown, space, functions[unknown], time, -1, min_points)
      .first->second;
  }

  template <typename Number>
  const Projected<Number> &Interpolants<Number>::l2(const unsigned int unknown)
  {
    if (l2_projections.count(unknown) == 0)
      l2_projections.emplace(unknown, Projector<Number>(space, problem, functions[unknown],
                                                        ProjectionChoice<Number>::l2())
                                        .project(quadrature(unknown), time));
    return l2_projections.at(unknown);
  }

  template <typename Number>
  const Projected<Number> &Interpolants<Number>::gauss_radau(const FieldId &field)
  {
    const Key key(field.unknown, field.component);
    if (radau_projections.count(key) == 0)
      radau_projections.emplace(key, project_gauss_radau(space, problem, functions[field.unknown],
                                                         quadrature(field.unknown), time,
                                                         field.component));
    return radau_projections.at(key);
  }

  template <typename Number>
  const Projected<Number> &Interpolants<Number>::corrected(const FieldId &field)
  {
    const Key key(field.unknown, field.component);
    if (weights.empty())
      return gauss_radau(field);
    SUPERLDG_ASSERT(has_interpolants(problem), "no correction functions");
    if (interpolants.count(key) == 0 && corrections_of(problem) == Corrections::closed_form)
      interpolants.emplace(
        key, Projector<Number>(space, problem, functions[0], {true, weights, field.component, -1})
               .project(quadrature(0), time));
    if (interpolants.count(key) == 0)
      correct_along_line();
    return interpolants.at(key);
  }

  template <typename Number>
  void Interpolants<Number>::correct_along_line()
  {
    const std::vector<FieldId> fields = problem.fields();
    const std::vector<Projected<Number>> sums = line_corrections(*this);
    SUPERLDG_ASSERT(sums.size() == fields.size(), "wrong number of sums");
    for (std::size_t i = 0; i < fields.size(); ++i)
    {
      Projected<Number> result = gauss_radau(fields[i]);
      add_scaled<Number>(-1, sums[i].coefficients, result.coefficients);
      add_scaled(1., sums[i].round_off, result.round_off);
      interpolants.emplace(Key(fields[i].unknown, fields[i].component), std::move(result));
    }
  }

#define INSTANTIATE(Number)                                                                        \
  template class Interpolants<Number>;                                                             \
  SUPERLDG_INSTANTIATE(project_gauss_radau<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
