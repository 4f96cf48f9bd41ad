
#include <numeric>

#include "patch_jacobian.h"

namespace SuperLDG::internal
{
  namespace
  {
    Coordinates point_of(const PointFunction::Loader &load, const unsigned int dim,
                         const std::size_t p)
    {
      Coordinates point{};
      std::vector<double> along;
      for (unsigned int d = 0; d < dim; ++d)
      {
        load({Variable::position, d}, along);
        point[d] = along[p];
      }
      return point;
    }

    /** Some requirements, with the function that gives their violations. */
    struct Checks
    {
      explicit Checks(const std::vector<MeshForm::Requirement> &list)
        : list(list)
      {
        const auto violations = mapped<Expression>(list, &MeshForm::Requirement::violation);
        function = PointFunction(violations);
      }

      void apply(const MeshSpace &space, const PointFunction::Loader &load, const double time)
      {
        if (function.is_zero())
          return;
        const Samples<double> &violations = function.values(load, time);
        for (std::size_t i = 0; i < list.size(); ++i)
          for (std::size_t p = 0; p < violations[i].size(); ++p)
            if (violations[i][p] > 0)
              throw InputError(list[i].before + space.describe(point_of(load, space.dim, p)) +
                               list[i].after);
      }

      const std::vector<MeshForm::Requirement> &list;
      PointFunction function;
    };

    void require_finite(const MeshSpace &space, const PointFunction::Loader &load,
                        const Samples<double> &values, const std::string &what)
    {
      for (const std::vector<double> &list : values)
        for (std::size_t p = 0; p < list.size(); ++p)
          if (!std::isfinite(list[p]))
            throw NotFinite(what + " is not finite at " +
                            space.describe(point_of(load, space.dim, p)) +
                            ". If it has a power whose base v may turn negative, write "
                            "v*abs(v)^0.25 or max(v, 0)^1.25 for v^1.25.");
    }
  } // namespace

  FormOperator::FormOperator(std::shared_ptr<const MeshSpace> new_space, MeshForm new_form)
    : space(std::move(new_space))
    , form(std::move(new_form))
    , owned_cells(space->n_owned)
    , batch(std::make_unique<CellBatch>(*space, form))
  {
    std::iota(owned_cells.begin(), owned_cells.end(), 0);
    for (const HalfFace &face : space->faces)
      if (face.at_boundary() && (boundary_cells.empty() || boundary_cells.back() != face.cell))
        boundary_cells.push_back(face.cell);
  }

  FormOperator::~FormOperator() = default;

  MeshState FormOperator::state_of(const double time, std::vector<double> u) const
  {
    SUPERLDG_ASSERT(u.empty() || u.size() >= space->n_owned * width(), "u is too short");
    u.resize(space->n_local() * width());
    space->update_ghosts(u, width());
    return {time, std::move(u), {}, scalars};
  }

  MeshState FormOperator::zero_state(const double time) const
  {
    return {time, std::vector<double>(space->n_local() * width()), {}, scalars};
  }

  std::vector<double> FormOperator::sum_on_owners(std::vector<double> local) const
  {
    SUPERLDG_ASSERT(local.size() == space->n_local() * width(), "no room for the ghosts");
    space->add_ghosts(local, width());
    local.resize(space->n_owned * width());
    return local;
  }

  std::vector<double> FormOperator::residual(const MeshState &state) const
  {
    std::vector<double> result(state.u.size());
    space->communicator->collectively(
      [&] { batch->for_each_batch(state, owned_cells, [&] { batch->add_residual(result); }); });
    return sum_on_owners(std::move(result));
  }

  std::array<std::vector<double>, 3> FormOperator::gradient(const MeshState &state) const
  {
    std::array<std::vector<double>, 3> q;
    for (unsigned int d = 0; d < space->dim; ++d)
      q[d].resize(space->n_owned * width());
    batch->for_each_batch(state, owned_cells, [&] {
      batch->find_gradient();
      for (unsigned int d = 0; d < space->dim; ++d)
        batch->copy_gradient(d, q[d]);
    });
    return q;
  }

  void FormOperator::set_gradient(const MeshState &state, const std::vector<unsigned int> &cells,
                                  const unsigned int direction, std::vector<double> &q) const
  {
    batch->for_each_batch(state, cells, [&] {
      batch->find_gradient(static_cast<int>(direction));
      batch->copy_gradient(direction, q);
    });
  }

  void FormOperator::set_lift_of_sides(const MeshState &state,
                                       const std::vector<unsigned int> &cells,
                                       const unsigned int direction, std::vector<double> &q) const
  {
    batch->for_each_batch(state, cells, [&] {
      batch->find_lift_of_sides(direction);
      batch->copy_gradient(direction, q);
    });
  }

  void FormOperator::visit_blocks(const MeshState &state, const std::vector<unsigned int> &cells,
                                  const BlockSink &sink, const Part part,
                                  const unsigned int direction) const
  {
    PatchJacobian patch(*batch);
    batch->for_each_batch(state, cells, [&] {
      patch.evaluate_slopes();
      for (unsigned int place = 0; place < batch->cells.size(); ++place)
        patch.visit(place, part, direction, sink);
    });
  }

  void FormOperator::check(const MeshState &state) const
  {
    Checks in_cells(form.requirements);
    std::map<unsigned int, Checks> on_sides;
    for (const auto &[id, side] : form.sides)
      on_sides.emplace(id, side.requirements);
    batch->for_each_batch(state, owned_cells, [&] {
      for (auto &[id, side] : batch->sides)
        if (!side.faces.list.empty())
          require_finite(*space, batch->on(side.faces),
                         side.lift.values(batch->on(side.faces), state.time),
                         "The value on the boundary " + std::to_string(id));
      if (batch->needs_gradient)
        batch->find_gradient();
      in_cells.apply(*space, batch->in_cells(), state.time);
      const Samples<double> &cell_values = batch->cell_terms.values(batch->in_cells(), state.time);
      require_finite(*space, batch->in_cells(), cell_values, "A term of the equation");
      batch->find_flux(cell_values);
      for (auto &[id, side] : batch->sides)
      {
        if (side.faces.list.empty())
          continue;
        on_sides.at(id).apply(*space, batch->on(side.faces), state.time);
        require_finite(*space, batch->on(side.faces),
                       side.term.values(batch->on(side.faces), state.time),
                       "The flux that the conditions give on the boundary " + std::to_string(id));
      }
    });
  }

  std::pair<double, double>
  FormOperator::integrate_over_side(const MeshState &state, const Expression &integrand,
                                    const std::optional<unsigned int> id,
                                    const std::optional<double> tolerance) const
  {
    const unsigned int dim = space->dim - 1;
    std::map<unsigned int, std::pair<PointFunction, std::optional<AdaptedValues>>> integrands;
    for (const auto &[own_id, side] : form.sides)
    {
      if (own_id != id.value_or(own_id) || own_id >= first_side_of_interfaces)
        continue;
      const Expression on_side = substituted(substituted(integrand, Variable::value, side.trace),
                                             Variable::gradient, side.trace_of_gradient);
      auto &[function, rule] = integrands[own_id];
      function = PointFunction({on_side});
      if (tolerance && may_have_features(on_side) && !holds_scalars(on_side))
        rule.emplace(on_side, dim, points_along_axis(space->n_face_points, dim), *tolerance);
    }
    double sum = 0, error = 0;
    batch->for_each_batch(state, boundary_cells, [&] {
      batch->find_gradient();
      for (auto &[own_id, entry] : integrands)
      {
        auto &[function, rule] = entry;
        CellBatch::Faces &faces = batch->sides.at(own_id).faces;
        if (faces.list.empty())
          continue;
        std::vector<double> values = function.values(batch->on(faces), state.time)[0], weights;
        for (const auto &[face, place] : faces.list)
          std::copy_n(&space->face_weights[face->points], space->n_face_points,
                      std::back_inserter(weights));
        Samples<double> inputs(rule ? rule->variables().size() : 0);
        for (std::size_t v = 0; v < inputs.size(); ++v)
          batch->on(faces)(rule->variables()[v], inputs[v]);
        if (rule)
          error += rule->adapt_all(inputs, weights.data(), state.time, 0, values);
        sum = std::inner_product(values.begin(), values.end(), weights.begin(), sum);
      }
    });
    return {sum, error};
  }

  void FormOperator::visit_jumps(
    const MeshState &state,
    const std::function<void(const HalfFace &, unsigned int, double)> &visit) const
  {
    std::vector<Expression> differences;
    for (unsigned int c = 0; c < form.n_unknowns(); ++c)
      differences.push_back(variable_for(Variable::outer, c) - variable_for(Variable::value, c));
    PointFunction inner_jumps(differences);
    const auto visit_faces = [&](PointFunction &jumps, CellBatch::Faces &faces) {
      if (faces.list.empty())
        return;
      const Samples<double> &values = jumps.values(batch->on(faces), state.time);
      for (unsigned int c = 0; c < values.size(); ++c)
        for (std::size_t i = 0; i < faces.list.size(); ++i)
        {
          const HalfFace &face = *faces.list[i].first;
          double square = 0;
          for (std::size_t q = 0; q < space->n_face_points; ++q)
            square += std::pow(values[c][i * space->n_face_points + q], 2) *
                      space->face_weights[face.points + q];
          visit(face, c, square);
        }
    };
    batch->for_each_batch(state, owned_cells, [&] {
      visit_faces(inner_jumps, batch->inner_faces);
      for (auto &[id, side] : batch->sides)
        visit_faces(side.lift, side.faces);
    });
  }
} // namespace SuperLDG::internal
