// The members of MeshSolution that find the modes of its state.

#include <superldg/simulation/any_mesh/mesh_border.h>
#include <superldg/simulation/any_mesh/mesh_solution.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** From one number of unknowns on a cell to another. Those beyond the first @p n_kept are zero.
     */
    std::vector<double> with_width(const std::vector<double> &v, const MeshSpace &space,
                                   const std::size_t from, const std::size_t to,
                                   const std::size_t n_kept)
    {
      std::vector<double> result(space.n_owned * to);
      for (std::size_t cell = 0; cell < space.n_owned; ++cell)
        std::copy_n(&v[cell * from], n_kept * space.basis.size, &result[cell * to]);
      return result;
    }

    /** Pure diffusion of one unknown, between sides that give u or its flux, has only modes that
     * decay. */
    bool only_diffuses(const MeshForm &form)
    {
      const auto holds_u = [](const Expression &part) {
        return uses(part, Variable::value) || uses(part, Variable::outer);
      };
      const auto is_plain = [&](const auto &entry) {
        return !holds_u(entry.second.trace[0]) || !holds_u(entry.second.term[0]);
      };
      return form.n_unknowns() == 1 && form.is_affine() && fields_in(form.source[0]).size() == 1 &&
             all_of(form.convective_flux, std::mem_fn(&Expression::is_zero)) &&
             all_of(form.sides, is_plain);
    }
  } // namespace

  bool may_oscillate(const MeshForm &form)
  {
    return form.n_unknowns() > 1 || uses(form.source[0], Variable::slope) ||
           uses(form.source[0], Variable::gradient) ||
           !all_of(form.convective_flux, std::mem_fn(&Expression::is_zero));
  }

  auto MeshSolution::jumps_of_mode(const Vector &shape) const -> Vector
  {
    const auto &box = system.study.source->box;
    Vector list(space.n_owned);
    system.form.visit_jumps(
      system.form.state_of(time, shape),
      [&list](const HalfFace &face, unsigned int /*unknown*/, const double square) {
        list[face.cell] += face.at_boundary() ? 0 : square;
      });
    for (double &entry : list)
      entry = std::sqrt(entry / std::pow(box[0].second - box[0].first, space.dim - 1));
    return list;
  }

  std::vector<Mode> MeshSolution::modes(const std::set<unsigned int> &wanted) const
  {
    // That of a steady problem has no rates.
    constexpr double tolerance = 1e-9;
    const MeshStudy &study = system.study.evolving ? *system.study.evolving : system.study;
    const MeshEvolution evolving(study, system.form.space,
                                 system.solver_choice.is_direct ? "direct" : "auto", tolerance);
    const std::size_t n_shared = system.form.form.n_unknowns(), width = evolving.form.width();
    const Vector fields = with_width(u, space, system.form.width(), width, n_shared);
    const BorderedFields<double> parts = bordered_fields_of(evolving, time, fields);
    const BorderedEvolution<double> bordered(parts, study.problem, time, fields, scalars(error()));
    const Evolution<double> &whole = bordered.whole();

    Vector point = bordered.joined(fields);
    const std::unique_ptr<Linearization<double>> jacobian = whole.linearize(time, point, {});
    const double bound = max_norm(uncertainties(error()));
    for (std::size_t i = 0; i < point.size(); ++i)
      point[i] += i % space.basis.size == 0 || i >= fields.size() ? bound : 0;
    const auto perturbed =
      whole.has_constant_jacobian() ? nullptr : whole.linearize(time, point, {});

    const bool has_border = !study.problem.border.is_empty();
    const auto own_part = [&](const Vector &v) {
      return with_width(v, space, width, system.form.width(), n_shared);
    };
    std::vector<Mode> list = leading_modes<double>(
      {whole, *jacobian, perturbed.get(), has_border ? well_above_round_off<double>() : 0,
       parts.natural_rate(), has_border || !only_diffuses(study.form),
       has_border || may_oscillate(study.form), [](Vector & /*v*/) {},
       [&](const Vector &v) {
         return space.communicator->max(max_norm(jumps_of_mode(own_part(v))));
       }},
      wanted);
    for (Mode &mode : list)
    {
      mode.shape = {own_part(mode.shape.re), own_part(mode.shape.im)};
      normalize_shape(mode.shape, *space.communicator);
    }
    return list;
  }
} // namespace SuperLDG::internal
