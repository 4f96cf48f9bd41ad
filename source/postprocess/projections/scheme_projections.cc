#include <superldg/postprocess/projections/scheme_projections.h>

#include "joint_projection.h"
#include "trace_conditions.h"

namespace SuperLDG::internal
{
  template <typename Number>
  std::vector<Field<Number>> measured_functions(const Space<Number> &space, const Problem &problem,
                                                const std::vector<Expression> &unknowns)
  {
    std::vector<Expression> fields;
    std::vector<Field<Number>> list;
    for (const MeasuredField &field : problem.measured_fields)
    {
      if (field.is_auxiliary && fields.empty())
        fields = problem.equation.fields_for(unknowns);
      if (field.is_auxiliary)
        list.push_back(expression_field(
          space, with_fields(field.value, fields, 0).named("the field " + field.name)));
      else if (list.size() == field.id.unknown)
        list.push_back(expression_field(space, unknowns[field.id.unknown]));
      else
        list.push_back(derivative_of(list[field.id.unknown], derivative_along(field.id.component)));
    }
    return list;
  }

  template <typename Number>
  SchemeProjections<Number>::SchemeProjections(const LinearizationPoint<Number> &point,
                                               Interpolants<Number> &functions)
    : functions(functions)
    , point(point)
  {
    SUPERLDG_ASSERT(functions.functions.size() == point.problem.measured_fields.size(),
                    "wrong number of functions");
  }

  template <typename Number>
  const Projected<Number> *SchemeProjections<Number>::of(std::size_t field)
  {
    field = first_alias_of(point.problem, field);
    if (!joint_fields)
      joint_fields = jointly_projected_fields(point.problem);

    if (known.count(field) == 0 && contains(*joint_fields, field))
    {
      std::vector<Projected<Number>> all = project_jointly(point, *joint_fields, functions);
      for (std::size_t i = 0; i < all.size(); ++i)
        known[(*joint_fields)[i]] = std::move(all[i]);
    }
    else if (known.count(field) == 0)
      known[field] = gauss_radau(field);
    const std::optional<Projected<Number>> &result = known[field];
    return result ? &*result : nullptr;
  }

  template <typename Number>
  std::optional<Projected<Number>> SchemeProjections<Number>::gauss_radau(const std::size_t field)
  {
    const FieldSides<Number> sides(point, point.problem.measured_fields[field]);
    if (!sides.has_gauss_radau)
      return std::nullopt;

    const Grid &grid = *point.space.grid;
    const AdaptedQuadrature<Number> &rules =
      functions.quadrature(field_of_rules(point.problem, field));
    std::map<std::array<Side, 3>, Projector<Number>> projectors;
    Projected<Number> result{std::vector<Number>(grid.n_owned_dofs()), {}};
    for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
    {
      ProjectionChoice<Number> choice;
      choice.ends.emplace();
      for (unsigned int d = 0; d < grid.dim; ++d)
        (*choice.ends)[d] = sides.end(cell, d);
      Projector<Number> &projector =
        projectors
          .try_emplace(*choice.ends, point.space, point.problem, functions.functions[field], choice)
          .first->second;
      projector.project(cell, rules, point.time, &result.coefficients[cell * grid.dofs_per_cell]);
      result.round_off.push_back(projector.round_off);
    }
    for (const WeightedTrace<Number> &trace : sides.traces)
      generalize(result, trace);
    return result;
  }

#define INSTANTIATE(Number)                                                                        \
  template class SchemeProjections<Number>;                                                        \
  SUPERLDG_INSTANTIATE(measured_functions<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
