// The discrete gradient, the projected flux, and the residual.

#include "cell_batch.h"

namespace SuperLDG::internal
{
  void CellBatch::test(const std::vector<double> &values, std::vector<double> &moments)
  {
    load_geometry();
    scratch.resize(values.size());
    for (std::size_t p = 0; p < values.size(); ++p)
      scratch[p] = weights[p] * values[p];
    moments.resize(cells.size() * n);
    tests.multiply(by_columns(scratch.data(), n_points, cells.size()), moments.data(), n);
  }

  void CellBatch::test_gradient(const Samples<double> &components, std::vector<double> &moments)
  {
    load_geometry();
    for (unsigned int r = 0; r < dim; ++r)
    {
      scratch.assign(weights.size(), 0.);
      for (unsigned int d = 0; d < dim; ++d)
      {
        const std::vector<double> &factors = inverse_jacobians[r * dim + d];
        for (std::size_t p = 0; p < scratch.size(); ++p)
          scratch[p] += weights[p] * factors[p] * components[d][p];
      }
      slope_tests[r].multiply_add(1, by_columns(scratch.data(), n_points, cells.size()),
                                  moments.data(), n);
    }
  }

  void CellBatch::apply_inverse_mass(std::vector<double> &moments)
  {
    scratch.assign(moments.size(), 0.);
    for (std::size_t i = 0; i < cells.size(); ++i)
      add_image(1, space.inverse_mass(cells[i]), &moments[i * n], &scratch[i * n]);
    moments.assign(scratch.begin(), scratch.end());
  }

  /** (G u, w) = (grad u, w) + <u^ - u, w . n>. */
  void CellBatch::find_gradient(const int direction)
  {
    const auto is_wanted = [&](const std::size_t index) {
      return direction < 0 || static_cast<int>(index % dim) == direction;
    };
    for (unsigned int index = 0; index < m * dim; ++index)
      if (is_wanted(index))
      {
        load_slope(index, more_scratch);
        test(more_scratch, gradient[index]);
      }
    for (unsigned int c = 0; c < m; ++c)
      lift_jumps(c, direction);
    lift_sides(direction);
    for (unsigned int index = 0; index < m * dim; ++index)
      if (is_wanted(index))
        apply_inverse_mass(gradient[index]);
  }

  void CellBatch::find_lift_of_sides(const unsigned int direction)
  {
    for (unsigned int c = 0; c < m; ++c)
      gradient[c * dim + direction].assign(cells.size() * n, 0.);
    lift_sides(static_cast<int>(direction));
    for (unsigned int c = 0; c < m; ++c)
      apply_inverse_mass(gradient[c * dim + direction]);
  }

  void CellBatch::copy_gradient(const unsigned int direction, std::vector<double> &q) const
  {
    SUPERLDG_ASSERT(direction < dim && q.size() == space.n_owned * m * n, "wrong size of q");
    for (unsigned int c = 0; c < m; ++c)
      for (std::size_t i = 0; i < cells.size(); ++i)
        std::copy_n(&gradient[c * dim + direction][i * n], n, &q[(cells[i] * m + c) * n]);
  }

  namespace
  {
    /** Add the integrals of jump n_d times each shape function to the moments of component d. */
    void lift(const MeshSpace &space, const HalfFace &face, const double *jump, const int direction,
              std::vector<double> *components, const std::size_t first)
    {
      thread_local std::vector<double> weighted;
      weighted.resize(space.n_face_points);
      for (int d = std::max(direction, 0);
           d < (direction < 0 ? static_cast<int>(space.dim) : direction + 1); ++d)
      {
        for (std::size_t q = 0; q < weighted.size(); ++q)
          weighted[q] =
            jump[q] * space.face_weights[face.points + q] * space.normals[d][face.points + q];
        add_image(face.sign, space.transposed_face_tables[face.table].view(), weighted.data(),
                  &components[d][first]);
      }
    }
  } // namespace

  void CellBatch::lift_jumps(const unsigned int c, const int direction)
  {
    for (const auto &[face, place] : inner_faces.list)
      if (const double share = face->outer_share(form.flux_weight); share != 0)
      {
        scratch.assign(space.n_face_points, 0.);
        add_image(share, space.face_tables[face->other_table].view(),
                  &state->u[(face->other * m + c) * n], scratch.data());
        add_image(-share, space.face_tables[face->table].view(),
                  &state->u[(face->cell * m + c) * n], scratch.data());
        lift(space, *face, scratch.data(), direction, &gradient[c * dim], place * n);
      }
  }

  void CellBatch::lift_sides(const int direction)
  {
    for (auto &[id, side] : sides)
    {
      if (side.faces.list.empty() || side.lift.is_zero())
        continue;
      const Samples<double> &jumps = side.lift.values(on(side.faces), state->time);
      for (unsigned int c = 0; c < m; ++c)
        for (std::size_t i = 0; i < side.faces.list.size() && !side.lift.is_zero(c); ++i)
          lift(space, *side.faces.list[i].first, &jumps[c][i * space.n_face_points], direction,
               &gradient[c * dim], side.faces.list[i].second * n);
    }
  }

  void CellBatch::find_flux(const Samples<double> &cell_values)
  {
    for (unsigned int index = 0; index < m * dim; ++index)
      if (has_diffusion(index / dim))
      {
        test(cell_values[index], flux[index]);
        apply_inverse_mass(flux[index]);
      }
  }

  void CellBatch::add_residual(std::vector<double> &result)
  {
    if (needs_gradient)
      find_gradient();
    if (!cell_terms.is_zero())
    {
      const Samples<double> &cell_values = cell_terms.values(in_cells(), state->time);
      find_flux(cell_values);
      for (unsigned int c = 0; c < m; ++c)
        add_cell_terms(c, cell_values, result);
    }
    add_face_terms(face_term, inner_faces, result);
    for (auto &[id, side] : sides)
    {
      add_face_terms(side.term, side.faces, result);
      add_face_terms(side.outer_term, side.faces, result, true);
    }
  }

  /** (S, v) + (F - s, grad v). */
  void CellBatch::add_cell_terms(const unsigned int c, const Samples<double> &cell_values,
                                 std::vector<double> &result)
  {
    if (cell_terms.is_zero(first_source() + c))
      moments_of_cells.assign(cells.size() * n, 0.);
    else
      test(cell_values[first_source() + c], moments_of_cells);

    bool has_flux = has_diffusion(c);
    for (unsigned int d = 0; d < dim; ++d)
    {
      has_flux = has_flux || !cell_terms.is_zero(first_convective() + c * dim + d);
      vector_at_points[d] = cell_values[first_convective() + c * dim + d];
      if (has_diffusion(c))
        values_at_points.multiply_add(-1, by_columns(flux[c * dim + d].data(), n, cells.size()),
                                      vector_at_points[d].data(), n_points);
    }
    if (has_flux)
      test_gradient(vector_at_points, moments_of_cells);
    for (std::size_t i = 0; i < cells.size(); ++i)
      for (std::size_t j = 0; j < n; ++j)
        result[(cells[i] * m + c) * n + j] += moments_of_cells[i * n + j];
    if (has_diffusion(c))
      add_flux_across_faces(c, result);
  }

  /** -<s . n, v^ - v>, which reaches the neighbor's rows. */
  void CellBatch::add_flux_across_faces(const unsigned int c, std::vector<double> &result)
  {
    const std::size_t count = space.n_face_points;
    for (const auto &[face, place] : inner_faces.list)
    {
      const double share = face->outer_share(form.flux_weight) * face->sign;
      if (share == 0)
        continue;
      more_scratch.assign(count, 0.);
      for (unsigned int d = 0; d < dim; ++d)
      {
        scratch.assign(count, 0.);
        add_image(1, space.face_tables[face->table].view(), &flux[c * dim + d][place * n],
                  scratch.data());
        for (std::size_t q = 0; q < count; ++q)
          more_scratch[q] +=
            scratch[q] * space.normals[d][face->points + q] * space.face_weights[face->points + q];
      }
      add_image(share, space.transposed_face_tables[face->table].view(), more_scratch.data(),
                &result[(face->cell * m + c) * n]);
      add_image(-share, space.transposed_face_tables[face->other_table].view(), more_scratch.data(),
                &result[(face->other * m + c) * n]);
    }
  }

  void CellBatch::add_face_terms(PointFunction &terms, Faces &faces, std::vector<double> &result,
                                 const bool to_neighbor)
  {
    if (faces.list.empty() || terms.is_zero())
      return;
    const std::size_t count = space.n_face_points;
    const Samples<double> &values = terms.values(on(faces), state->time);
    scratch.resize(count);
    for (unsigned int c = 0; c < m; ++c)
      for (std::size_t i = 0; i < faces.list.size() && !terms.is_zero(c); ++i)
      {
        const HalfFace &face = *faces.list[i].first;
        for (std::size_t q = 0; q < count; ++q)
          scratch[q] = values[c][i * count + q] * space.face_weights[face.points + q];
        add_image(1,
                  space.transposed_face_tables[to_neighbor ? face.other_table : face.table].view(),
                  scratch.data(), &result[((to_neighbor ? face.other : face.cell) * m + c) * n]);
      }
  }
} // namespace SuperLDG::internal
