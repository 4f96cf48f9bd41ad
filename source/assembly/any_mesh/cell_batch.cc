#include "cell_batch.h"

#include <superldg/base/interruption.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** From an array of all owned cells, with @p width entries for each. */
    void gather(const double *all, const std::vector<unsigned int> &cells, const std::size_t stride,
                const std::size_t width, std::vector<double> &part)
    {
      part.resize(cells.size() * width);
      for (std::size_t i = 0; i < cells.size(); ++i)
        std::copy_n(all + cells[i] * stride, width, &part[i * width]);
    }

    double geometry_of(const MeshSpace &space, const HalfFace &face, const Geometry which)
    {
      switch (which)
      {
        case material_id:
          return space.materials[face.cell];
        case outer_material_id:
          return space.materials[face.other];
        case face_width:
          return face.width;
        case face_is_penalized:
          return face.is_penalized ? 1 : 0;
        default:
          return face.is_on_flux_side ? 1 : 0;
      }
    }
  } // namespace

  CellBatch::CellBatch(const MeshSpace &space, const MeshForm &form)
    : space(space)
    , form(form)
    , dim(space.dim)
    , m(form.n_unknowns())
    , n(space.basis.size)
    , n_points(space.cell_points.size())
    , cell_terms(form.cell_parts())
    , face_term(form.face_term)
    , gradient(m * dim)
    , flux(m * dim)
    , values_at_points(space.values.view())
    , tests(space.values.view().transposed())
    , inverse_jacobians(dim * dim)
    , coefficients(2 * m)
    , reference_slopes(m * dim)
    , vector_at_points(dim)
  {
    SUPERLDG_ASSERT(form.dim == dim && form.face_term.size() == m &&
                      form.diffusive_flux.size() == m * dim,
                    "the form does not fit the space");
    for (unsigned int r = 0; r < dim; ++r)
    {
      slopes_at_points[r].assign(space.slopes[r].view());
      slope_tests[r].assign(space.slopes[r].view().transposed());
    }
    needs_gradient = cell_terms.uses(Variable::gradient);
    for (unsigned int c = 0; c < m; ++c)
      needs_gradient = needs_gradient || has_diffusion(c);
    for (const auto &[id, side] : form.sides)
    {
      std::vector<Expression> lifts;
      for (unsigned int c = 0; c < m; ++c)
        lifts.push_back(are_identical(side.trace[c], variable_for(Variable::value, c))
                          ? 0
                          : side.trace[c] - variable_for(Variable::value, c));
      const Side &own = sides
                          .emplace(id, Side{PointFunction(lifts), PointFunction(side.term),
                                            PointFunction(side.outer_term)})
                          .first->second;
      needs_gradient = needs_gradient || own.term.uses(Variable::gradient);
      needs_flux_on_sides = needs_flux_on_sides || own.term.uses(Variable::flux);
    }
  }

  bool CellBatch::has_diffusion(const unsigned int c) const
  {
    for (unsigned int d = 0; d < dim; ++d)
      if (!cell_terms.is_zero(c * dim + d))
        return true;
    return false;
  }

  void CellBatch::for_each_batch(const MeshState &new_state,
                                 const std::vector<unsigned int> &all_cells,
                                 const std::function<void()> &work)
  {
    // Long enough to pay for entering an evaluator, and short enough for the cache
    constexpr std::size_t points_in_batch = 700;
    const std::size_t size = std::max<std::size_t>(4, points_in_batch / n_points / 4 * 4);
    SUPERLDG_ASSERT(new_state.u.size() == space.n_local() * m * n, "a state without ghosts");
    state = &new_state;
    for (std::size_t first = 0; first < all_cells.size(); first += size)
    {
      cells.assign(all_cells.data() + first,
                   all_cells.data() + std::min(first + size, all_cells.size()));
      allow_interruption();
      reinit();
      work();
    }
  }

  void CellBatch::load_geometry()
  {
    if (!weights.empty())
      return;
    gather(space.cell_points.weights.data(), cells, n_points, n_points, weights);
    for (std::size_t rd = 0; rd < dim * dim; ++rd)
      gather(space.cell_points.inverse_jacobians[rd].data(), cells, n_points, n_points,
             inverse_jacobians[rd]);
  }

  void CellBatch::reinit()
  {
    weights.clear();
    for (Samples<double> *lists : {&coefficients, &reference_slopes})
      for (std::vector<double> &list : *lists)
        list.clear();
    cell_data.clear();
    inner_faces.list.clear();
    inner_faces.data.clear();
    for (auto &[id, side] : sides)
      side.faces = {};
    for (unsigned int i = 0; i < cells.size(); ++i)
      for (auto [face, end] = space.faces_of(cells[i]); face != end; ++face)
      {
        if (face->at_boundary() && sides.count(face->boundary_id) == 0)
          throw InputError("The mesh has the boundary id " + std::to_string(face->boundary_id) +
                           ", which has no condition.");
        (face->at_boundary() ? sides.at(face->boundary_id).faces : inner_faces)
          .list.emplace_back(face, i);
      }
  }

  const std::vector<double> &CellBatch::coefficients_of(const Variable &variable)
  {
    if (variable.kind == Variable::gradient || variable.kind == Variable::flux)
      return (variable.kind == Variable::gradient ? gradient : flux)[variable.index];
    const bool is_rate = variable.kind == Variable::rate;
    std::vector<double> &list = coefficients[variable.index + (is_rate ? m : 0)];
    if (list.empty() && is_rate && state->rate.empty())
      list.assign(cells.size() * n, 0.);
    if (list.empty())
      gather((is_rate ? state->rate : state->u).data() + variable.index * n, cells, m * n, n, list);
    return list;
  }

  PointFunction::Loader CellBatch::in_cells()
  {
    return [this](const Variable &variable, std::vector<double> &values) {
      load_in_cells(variable, values);
    };
  }

  PointFunction::Loader CellBatch::on(Faces &faces)
  {
    return [this, &faces](const Variable &variable, std::vector<double> &values) {
      load_on_faces(faces, variable, values);
    };
  }

  void CellBatch::load_in_cells(const Variable &variable, std::vector<double> &values)
  {
    const auto [kind, index] = variable;
    values.resize(cells.size() * n_points);
    if (kind == Variable::position)
      gather(space.cell_points.positions[index].data(), cells, n_points, n_points, values);
    else if (kind == Variable::scalar)
      std::fill(values.begin(), values.end(), state->scalars.at(index));
    else if (kind == Variable::slope)
      load_slope(index, values);
    else if (kind == Variable::rate && state->rate.empty())
      std::fill(values.begin(), values.end(), 0.);
    else if (variable.is_field())
      values_at_points.multiply(by_columns(coefficients_of(variable).data(), n, cells.size()),
                                values.data(), n_points);
    else if (kind == Variable::coefficient)
    {
      const unsigned int group = index / PointData::stride;
      const auto [entry, is_new] = cell_data.try_emplace(group);
      for (std::size_t i = 0; i < cells.size() && is_new; ++i)
        data_tables.append(group, false, cells[i] * n_points, space.materials[cells[i]], time(),
                           entry->second);
      values = entry->second[index % PointData::stride];
    }
    else
    {
      SUPERLDG_ASSERT(kind == Variable::geometry && index == material_id, "unknown variable");
      for (std::size_t i = 0; i < cells.size(); ++i)
        std::fill_n(&values[i * n_points], n_points, space.materials[cells[i]]);
    }
  }

  void CellBatch::load_slope(const unsigned int index, std::vector<double> &values)
  {
    load_geometry();
    const unsigned int c = index / dim, d = index % dim;
    values.assign(cells.size() * n_points, 0.);
    for (unsigned int r = 0; r < dim; ++r)
    {
      std::vector<double> &along = reference_slopes[c * dim + r];
      if (along.empty())
      {
        along.resize(values.size());
        slopes_at_points[r].multiply(
          by_columns(coefficients_of({Variable::value, c}).data(), n, cells.size()), along.data(),
          n_points);
      }
      const std::vector<double> &factors = inverse_jacobians[r * dim + d];
      for (std::size_t p = 0; p < values.size(); ++p)
        values[p] += factors[p] * along[p];
    }
  }

  void CellBatch::load_on_faces(Faces &faces, const Variable &variable, std::vector<double> &values)
  {
    const auto [kind, index] = variable;
    if (variable.is_field())
      return load_field_on_faces(faces, variable, values);
    if (kind == Variable::coefficient || kind == Variable::outer_coefficient)
      return load_datum_on_faces(faces, variable, values);

    const std::size_t count = space.n_face_points;
    if (kind == Variable::scalar)
      return values.assign(faces.list.size() * count, state->scalars.at(index));
    values.resize(faces.list.size() * count);
    double *next = values.data();
    for (const auto &[face, place] : faces.list)
    {
      if (kind == Variable::geometry)
        std::fill_n(next, count, geometry_of(space, *face, static_cast<Geometry>(index)));
      else
      {
        const double *const stored =
          &(kind == Variable::normal ? space.normals : space.face_positions)[index][face->points];
        const double sign = kind == Variable::normal ? face->sign : 1;
        for (std::size_t q = 0; q < count; ++q)
          next[q] = sign * stored[q];
      }
      next += count;
    }
  }

  void CellBatch::load_field_on_faces(const Faces &faces, const Variable &variable,
                                      std::vector<double> &values)
  {
    SUPERLDG_ASSERT(variable.kind != Variable::slope, "a face has no slopes");
    values.assign(faces.list.size() * space.n_face_points, 0.);
    const double *const own =
      variable.kind == Variable::outer ? nullptr : coefficients_of(variable).data();
    double *next = values.data();
    for (const auto &[face, place] : faces.list)
    {
      if (own != nullptr)
        add_image(1, space.face_tables[face->table].view(), own + place * n, next);
      else
        add_image(1, space.face_tables[face->other_table].view(),
                  &state->u[(face->other * m + variable.index) * n], next);
      next += space.n_face_points;
    }
  }

  void CellBatch::load_datum_on_faces(Faces &faces, const Variable &variable,
                                      std::vector<double> &values)
  {
    const bool is_outer = variable.kind == Variable::outer_coefficient;
    const unsigned int group = variable.index / PointData::stride;
    const auto [entry, is_new] = faces.data.try_emplace(2 * group + (is_outer ? 1 : 0));
    for (std::size_t i = 0; i < faces.list.size() && is_new; ++i)
    {
      const HalfFace &face = *faces.list[i].first;
      data_tables.append(group, true, is_outer ? face.other_points : face.points,
                         space.materials[is_outer ? face.other : face.cell], time(), entry->second);
    }
    values = entry->second[variable.index % PointData::stride];
  }
} // namespace SuperLDG::internal
