#include <superldg/simulation/any_mesh/mesh_border.h>
#include <superldg/simulation/any_mesh/state_values.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    StateValues::Locations location_of(const Functional &functional, const MeshSpace &space)
    {
      Coordinates point{};
      std::transform(functional.place.begin(), functional.place.end(), point.begin(),
                     constant_value<double>);
      return functional.place.empty() ? StateValues::Locations() : space.locate({point});
    }

    /** With this @p argument. Collective. */
    double value_of(const Functional &functional, const Expression &argument,
                    const StateValues::Locations &location, const FormOperator &form,
                    const MeshState &state, const StateValues &values)
    {
      if (functional.kind == Functional::Kind::at)
      {
        const double value = values.at_places(location, argument)[0];
        if (std::isnan(value) && std::isnan(values.at_places(location, 1)[0]))
          throw InputError("The point of " + functional.mark.name + " lies outside the mesh.");
        return value;
      }
      const CellPoints &rule = form.space->cell_points;
      std::vector<double> sum(1);
      if (functional.kind == Functional::Kind::boundary_integral)
        sum[0] = form.integrate_over_side(state, argument, functional.boundary_id).first;
      else
        sum[0] = static_cast<double>(std::inner_product(rule.weights.begin(), rule.weights.end(),
                                                        values.at(rule, argument).begin(), 0.L));
      form.space->communicator->sum(sum);
      return sum[0];
    }
  } // namespace

  BorderedFields<double> bordered_fields_of(const MeshEvolution &system, const double start,
                                            const std::vector<double> &u_at_start)
  {
    const FormOperator &form = system.form;
    const std::vector<Functional> &list = system.study.problem.border.functionals;
    std::vector<Expression> inputs = mapped<Expression>(list, &Functional::argument);
    const auto needs_traces = [](const Functional &own) {
      return own.kind == Functional::Kind::boundary_integral ||
             uses(own.argument, Variable::gradient);
    };
    for (const auto &[id, side] :
         any_of(list, needs_traces) ? form.form.sides : std::map<unsigned int, MeshForm::Side>())
    {
      append_range(inputs, side.trace);
      append_range(inputs, side.trace_of_gradient);
    }
    const auto locations = mapped<StateValues::Locations>(
      list, [&form](const Functional &own) { return location_of(own, *form.space); });
    const auto functionals = [&form, &list, locations](const double time,
                                                       const std::vector<double> &u,
                                                       const std::vector<double> & /*data*/) {
      const MeshState state = form.state_of(time, u);
      const StateValues values(form, state);
      std::vector<double> found;
      for (std::size_t j = 0; j < list.size(); ++j)
        found.push_back(value_of(list[j], list[j].argument, locations[j], form, state, values));
      return found;
    };
    const auto natural_rate = [&system, start, u_at_start, rate = 0.]() mutable {
      const MeshSpace &space = *system.form.space;
      const double modes_along_axis =
        std::pow(space.n_global, 1. / space.dim) * (space.basis.degree + 1);
      return rate = rate > 0 ? rate
                             : system.slowest_cell_rate(start, u_at_start) /
                                 (modes_along_axis * modes_along_axis);
    };
    return {system, [&form](const std::vector<double> &slots) { form.scalars = slots; },
            functionals, inputs, natural_rate};
  }

  DomainIntegrals integrals_on_mesh(const std::shared_ptr<const MeshSource> &source)
  {
    const auto value = [source, form = std::shared_ptr<const FormOperator>()](
                         const Functional &functional, const Expression &function,
                         const bool must_be_exact) mutable -> Float100 {
      if (!form)
      {
        // Only its rule is of use, which has enough points for a function that the coarse cells
        // resolve.
        constexpr double affordable_points = 2e6;
        const double most_points =
          std::pow(affordable_points / static_cast<double>(source->n_cells), 1. / source->dim);
        const auto extra_points =
          static_cast<unsigned int>(must_be_exact ? std::clamp(most_points, 4., 30.) : 1);
        MeshForm empty;
        empty.dim = source->dim;
        empty.diffusive_flux = empty.convective_flux = std::vector<Expression>(source->dim);
        empty.source = empty.face_term = {0};
        const std::shared_ptr<const MeshSpace> space =
          source->space({0, must_be_exact ? 10U : 2U, 0, {}, extra_points}, single_process());
        for (const HalfFace &face : space->faces)
          if (face.at_boundary())
            empty.sides.try_emplace(face.boundary_id,
                                    MeshForm::Side{variables_for(Variable::value, 1), {}, {0}, {}});
        form = std::make_shared<const FormOperator>(space, empty);
      }
      const MeshState state = form->zero_state(0);
      return value_of(functional, function, location_of(functional, *form->space), *form, state,
                      StateValues(*form, state));
    };
    return {value, 10 * few_roundings<double>, false};
  }
} // namespace SuperLDG::internal
