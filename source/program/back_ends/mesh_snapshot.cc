#include "mesh_snapshot.h"

#include <superldg/simulation/any_mesh/state_values.h>

namespace SuperLDG::internal
{
  MeshSnapshot::MeshSnapshot(const MeshSolution &solution, std::shared_ptr<const FormOperator> form,
                             std::vector<double> error)
    : form(std::move(form))
    , state(solution.system.form.state_of(solution.time, solution.u))
    , error(std::move(error))
    , slots(solution.scalars(this->error))
    , box(solution.system.study.source->box)
    , n_unknowns(solution.system.study.problem.n_stated_unknowns)
  {
    const Problem &problem = solution.system.study.problem;
    for (unsigned int c = 0; c < n_unknowns; ++c)
    {
      names.emplace_back(problem.name_of({c}), variable_for(Variable::value, c));
      for (unsigned int d = 0; d < problem.dim; ++d)
        names.emplace_back(problem.name_of({c, static_cast<int>(d)}),
                           variable_for(Variable::gradient, c * problem.dim + d));
      // F - sigma, as in u_t + div(flux) = the other terms
      const MeshForm &stated = solution.system.study.form;
      std::vector<Expression> flux;
      for (unsigned int i = problem.dim * c; i < problem.dim * (c + 1); ++i)
        flux.push_back(stated.convective_flux[i] - stated.diffusive_flux[i]);
      for (unsigned int d = 0; d < problem.dim && !all_of(flux, std::mem_fn(&Expression::is_zero));
           ++d)
        names.emplace_back(std::string("flux") + "xyz"[d] +
                             (n_unknowns == 1 ? "" : "_" + problem.unknowns[c]),
                           flux[d]);
    }
  }

  std::vector<Float100> MeshSnapshot::values_at(const std::vector<std::array<double, 3>> &points,
                                                const unsigned int unknown) const
  {
    const std::vector<double> values =
      StateValues(*form, state).at_places(points, variable_for(Variable::value, unknown));
    return {values.begin(), values.end()};
  }

  OutputFields MeshSnapshot::fields_with(const NamedFields &others, const std::string &format) const
  {
    const MeshSpace &space = *form->space;
    OutputFields fields(space.dim, space.is_simplex, space.basis.degree, format, state.time,
                        *space.communicator);
    std::vector<CellPoint> points;
    for (unsigned int cell = 0; cell < space.n_owned; ++cell)
      for (const Coordinates &point : fields.reference_points)
      {
        points.push_back({cell, point});
        fields.positions.push_back(space.position_of(points.back()));
      }

    const StateValues values(*form, state);
    for (const NamedFields &list : {names, others, {{"material", variable_for(material_id)}}})
      for (const auto &[name, expression] : list)
        fields.add(name, values.at(points, expression));
    return fields;
  }

  SolutionSample MeshSnapshot::sample(StateValues::Locations &locations) const
  {
    constexpr unsigned int n_intervals = 64;
    SolutionSample sample{state.time, {{{}, {}, {0}}}};
    for (unsigned int d = 0; d < form->space->dim; ++d)
    {
      const auto [lower, upper] = box[d];
      sample.points[d].clear();
      for (unsigned int i = 0; i <= n_intervals; ++i)
        if (d < 2 || 2 * i == n_intervals)
          sample.points[d].push_back(lower + (upper - lower) * i / n_intervals);
    }
    std::vector<Coordinates> places;
    for (const double y : sample.points[1])
      for (const double x : sample.points[0])
        places.push_back({{x, y, sample.points[2][0]}});

    if (locations.empty())
      locations = form->space->locate(places);
    for (unsigned int c = 0; c < n_unknowns; ++c)
    {
      const std::vector<double> values =
        StateValues(*form, state).at_places(locations, variable_for(Variable::value, c));
      sample.values.emplace_back(values.begin(), values.end());
    }
    for (const Mode &mode : modes)
    {
      const MeshState shape = form->state_of(state.time, mode.shape.re);
      SolutionPicture::Mode &drawn = sample.modes.emplace_back(SolutionPicture::Mode{
        to_double(mode.growth_rate.value), to_double(mode.frequency.value), {}});
      for (unsigned int c = 0; c < n_unknowns; ++c)
        drawn.values.push_back(
          StateValues(*form, shape).at_places(locations, variable_for(Variable::value, c)));
    }
    sample.uncertainties.resize(n_unknowns);
    return sample;
  }
} // namespace SuperLDG::internal
