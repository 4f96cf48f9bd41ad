#include "patch_jacobian.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** To the columns of @p target from @p first on. */
    void add_columns(const double factor, const Block &block, Block &target,
                     const std::size_t first)
    {
      double *const entries = target.column(first);
      for (std::size_t i = 0; i < block.entries.size(); ++i)
        entries[i] += factor * block.entries[i];
    }
  } // namespace

  PatchJacobian::PatchJacobian(CellBatch &batch)
    : batch(batch)
    , space(batch.space)
    , dim(batch.dim)
    , m(batch.m)
    , n(batch.n)
    , gradient(m * dim, Derivative(m))
    , flux(m * dim, Derivative(m))
    , rows(m, Derivative(m))
  {}

  auto PatchJacobian::slopes_of(PointFunction &function, const PointFunction::Loader &load) const
    -> Slopes
  {
    return {&function.partials(), &function.partial_values(load, batch.state->time)};
  }

  void PatchJacobian::evaluate_slopes()
  {
    const bool has_sides =
      any_of(batch.sides, [](const auto &side) { return !side.second.faces.list.empty(); });
    if (batch.needs_gradient)
      batch.find_gradient();
    if (batch.needs_flux_on_sides && has_sides)
      batch.find_flux(batch.cell_terms.values(batch.in_cells(), batch.state->time));
    of_cell = slopes_of(batch.cell_terms, batch.in_cells());
    of_faces = slopes_of(batch.face_term, batch.on(batch.inner_faces));
    for (auto &[id, side] : batch.sides)
      if (!side.faces.list.empty())
      {
        of_lifts[id] = slopes_of(side.lift, batch.on(side.faces));
        of_sides[id] = slopes_of(side.term, batch.on(side.faces));
        if (!side.outer_term.is_zero())
          of_neighbors[id] = slopes_of(side.outer_term, batch.on(side.faces));
      }
    for (auto &entry : faces_passed)
      entry.second = 0;
  }

  void PatchJacobian::visit(const unsigned int place, const FormOperator::Part part,
                            const unsigned int direction, const FormOperator::BlockSink &sink)
  {
    find_patch(place);
    n_known_cell_blocks = 0;
    if (part == FormOperator::Part::by_rates)
    {
      for (const PointFunction::Partial &partial : *of_cell.partials)
        if (partial.by.kind == Variable::rate)
          sink({patch[0], static_cast<unsigned int>(partial.output - batch.first_source()),
                patch[0], partial.by.index, cell_block(place, partial).view()});
      return;
    }

    columns.owners = patch;
    columns.width = n;
    columns.are_coefficients = true;
    clear_derivatives();
    find_physical_slopes(place);
    if (batch.needs_gradient || part != FormOperator::Part::whole)
      find_gradient(place);
    if (part == FormOperator::Part::whole)
      visit_rows(place, sink);
    else if (part == FormOperator::Part::by_traces)
      visit_traces(place, sink);
    else
      visit_single_form(place, part, direction, sink);
  }

  void PatchJacobian::clear_derivatives()
  {
    for (std::vector<Derivative> *list : {&gradient, &flux, &rows})
      for (Derivative &derivative : *list)
        for (Block &by_unknown : derivative)
          by_unknown.clear();
  }

  void PatchJacobian::find_patch(const unsigned int place)
  {
    patch.assign(1, batch.cells[place]);
    own_faces.clear();
    for (auto [face, end] = space.faces_of(patch[0]); face != end; ++face)
    {
      const bool feeds = face->joins_patch(batch.form.flux_weight);
      own_faces.push_back({face, faces_passed[face->boundary_id]++ * space.n_face_points,
                           feeds ? static_cast<int>(patch.size()) : -1});
      if (feeds)
        patch.push_back(face->other);
    }
  }

  void PatchJacobian::find_physical_slopes(const unsigned int place)
  {
    const std::size_t n_points = batch.n_points;
    for (unsigned int d = 0; d < dim; ++d)
    {
      physical_slopes[d].set_to_zero(n_points, n);
      for (unsigned int r = 0; r < dim; ++r)
      {
        const double *const factors =
          &space.cell_points.inverse_jacobians[r * dim + d][batch.cells[place] * n_points];
        for (std::size_t i = 0; i < n; ++i)
        {
          double *const target = physical_slopes[d].column(i);
          const double *const along = space.slopes[r].column(i);
          for (std::size_t q = 0; q < n_points; ++q)
            target[q] += factors[q] * along[q];
        }
      }
    }
  }

  void PatchJacobian::make_room(Block &target) const
  {
    if (target.empty())
      target.set_to_zero(n, columns.size());
  }

  const Block &PatchJacobian::face_block(const HalfFace &face, const double *factors,
                                         const int normal, const bool of_neighbor,
                                         const bool tests_neighbor)
  {
    point_weights.resize(space.n_face_points);
    for (std::size_t q = 0; q < point_weights.size(); ++q)
    {
      point_weights[q] = space.face_weights[face.points + q];
      if (factors != nullptr)
        point_weights[q] *= factors[q];
      if (normal >= 0)
        point_weights[q] *= face.sign * space.normals[normal][face.points + q];
    }
    packed.assign(
      space.transposed_face_tables[tests_neighbor ? face.other_table : face.table].view(),
      point_weights.data());
    block.set_to_zero(n, n);
    packed.multiply(space.face_tables[of_neighbor ? face.other_table : face.table].view(),
                    block.column(0), n);
    return block;
  }

  const Block &PatchJacobian::cell_block(const unsigned int place,
                                         const PointFunction::Partial &partial)
  {
    constexpr unsigned int no_slope = 3;
    const bool is_convective =
      partial.output >= batch.first_convective() && partial.output < batch.first_source();
    const unsigned int of_test = is_convective ? partial.output % dim : no_slope;
    const unsigned int of_trial =
      partial.by.kind == Variable::slope ? partial.by.index % dim : no_slope;
    const std::array<unsigned int, 3> key = {{partial.sample, of_test, of_trial}};
    for (std::size_t i = 0; i < n_known_cell_blocks; ++i)
      if (known_cell_blocks[i].first == key)
        return known_cell_blocks[i].second;

    const std::size_t n_points = batch.n_points;
    point_weights.resize(n_points);
    for (std::size_t q = 0; q < n_points; ++q)
      point_weights[q] = space.cell_points.weights[patch[0] * n_points + q] *
                         (*of_cell.values)[partial.sample][place * n_points + q];
    const auto table = [&](const unsigned int slope) {
      return (slope == no_slope ? space.values : physical_slopes[slope]).view();
    };
    known_cell_blocks.resize(std::max(known_cell_blocks.size(), n_known_cell_blocks + 1));
    auto &[own_key, result] = known_cell_blocks[n_known_cell_blocks++];
    own_key = key;
    result.set_to_zero(n, n);
    packed.assign(table(of_test).transposed(), point_weights.data());
    packed.multiply(table(of_trial), result.column(0), n);
    return result;
  }

  void PatchJacobian::apply_inverse_mass(Block &moments)
  {
    if (moments.empty())
      return;
    product.set_to_zero(n, moments.columns);
    add_product(1, space.inverse_mass(patch[0]), moments.view(), product.column(0), n);
    std::swap(moments, product);
  }

  void PatchJacobian::find_gradient(const unsigned int place)
  {
    packed.assign(space.values.view().transposed(),
                  &space.cell_points.weights[batch.cells[place] * batch.n_points]);
    for (unsigned int d = 0; d < dim; ++d)
    {
      lifted[d].set_to_zero(n, patch.size() * n);
      packed.multiply(physical_slopes[d].view(), lifted[d].column(0), n);
    }
    for (const auto &[face, first_point, in_patch] : own_faces)
      for (int d = 0; d < static_cast<int>(dim) && in_patch >= 0 && !face->at_boundary(); ++d)
      {
        const double share = face->outer_share(batch.form.flux_weight);
        add_columns(-share, face_block(*face, nullptr, d, false), lifted[d], 0);
        add_columns(share, face_block(*face, nullptr, d, true), lifted[d], in_patch * n);
      }
    for (unsigned int index = 0; index < m * dim; ++index)
      gradient[index][index / dim] = lifted[index % dim];
    add_lifts_of_sides();
  }

  void PatchJacobian::add_lifts_of_sides()
  {
    for (const auto &[face, first_point, in_patch] : own_faces)
    {
      if (!face->at_boundary())
        continue;
      const auto [partials, values] = of_lifts.at(face->boundary_id);
      for (const auto &[c, by, sample] : *partials)
        for (unsigned int d = 0; d < dim; ++d)
        {
          const bool is_outer = by.kind == Variable::outer;
          SUPERLDG_ASSERT(by.kind == Variable::value || (is_outer && in_patch >= 0),
                          "an unexpected variable");
          Block &target = gradient[c * dim + d][by.index];
          make_room(target);
          add_columns(
            1, face_block(*face, &(*values)[sample][first_point], static_cast<int>(d), is_outer),
            target, is_outer ? in_patch * n : 0);
        }
    }
  }

  void PatchJacobian::add_chain(const Block &factor, const Variable &by, Derivative &target) const
  {
    if (by.kind == Variable::value || by.kind == Variable::slope)
    {
      if (!columns.are_coefficients)
        return;
      Block &own = target[by.kind == Variable::slope ? by.index / dim : by.index];
      make_room(own);
      return add_columns(1, factor, own, 0);
    }
    for (unsigned int j = 0; j < m && by.kind != Variable::rate; ++j)
      if (const Block &inner = (by.kind == Variable::gradient ? gradient : flux)[by.index][j];
          !inner.empty())
      {
        make_room(target[j]);
        add_product(1, factor.view(), inner.view(), target[j].column(0), n);
      }
  }

  void PatchJacobian::add_cell_terms(const unsigned int place)
  {
    for (Derivative &component : gradient)
      for (Block &by_unknown : component)
        apply_inverse_mass(by_unknown);
    for (const PointFunction::Partial &partial : *of_cell.partials)
    {
      if (partial.by.kind == Variable::rate)
        continue;
      const std::size_t output = partial.output;
      if (output < batch.first_convective())
        add_chain(cell_block(place, partial), partial.by, flux[output]);
      else
        add_chain(cell_block(place, partial), partial.by,
                  rows[output < batch.first_source() ? (output - batch.first_convective()) / dim
                                                     : output - batch.first_source()]);
    }
    for (Derivative &component : flux)
      for (Block &by_unknown : component)
        apply_inverse_mass(by_unknown);
  }

  void PatchJacobian::add_face_terms(const FormOperator::BlockSink &sink)
  {
    for (const auto &[face, first_point, in_patch] : own_faces)
    {
      if (!face->at_boundary() && !columns.are_coefficients)
        continue; // terms between cells hold no q
      const auto [partials, values] =
        face->at_boundary() ? of_sides.at(face->boundary_id) : of_faces;
      for (const auto &[c, by, sample] : *partials)
      {
        const double *const factors = &(*values)[sample][first_point];
        if (std::all_of(factors, factors + space.n_face_points,
                        [](const double x) { return x == 0; }))
          continue;
        const Block &integrals = face_block(*face, factors, -1, by.kind == Variable::outer);
        if (by.kind == Variable::outer)
          sink({patch[0], c, face->other, by.index, integrals.view()});
        else
          add_chain(integrals, by, rows[c]);
      }
    }
  }

  void PatchJacobian::visit_outer_terms(const FormOperator::BlockSink &sink)
  {
    for (const auto &[face, first_point, in_patch] : own_faces)
    {
      const auto slopes = of_neighbors.find(face->boundary_id);
      if (slopes == of_neighbors.end())
        continue;
      for (const auto &[c, by, sample] : *slopes->second.partials)
      {
        const Block &integrals = face_block(*face, &(*slopes->second.values)[sample][first_point],
                                            -1, by.kind == Variable::outer, true);
        Derivative row(m);
        if (by.kind == Variable::outer)
          sink({face->other, c, face->other, by.index, integrals.view()});
        else
          add_chain(integrals, by, row);
        for (unsigned int j = 0; j < m; ++j)
          for (std::size_t column = 0; column < patch.size() && !row[j].empty(); ++column)
            sink({face->other, c, patch[column], j, row[j].view().columns_from(column * n, n)});
      }
    }
  }

  void PatchJacobian::visit_rows(const unsigned int place, const FormOperator::BlockSink &sink)
  {
    add_cell_terms(place);
    add_face_terms(sink);
    visit_outer_terms(sink);
    const std::size_t size = patch.size() * n;
    for (unsigned int c = 0; c < m; ++c)
      for (unsigned int j = 0; j < m; ++j)
      {
        product.clear();
        for (unsigned int d = 0; d < dim; ++d)
          if (const Block &of_flux = flux[c * dim + d][j]; !of_flux.empty())
          {
            if (product.empty())
              product.set_to_zero(size, columns.size());
            SUPERLDG_ASSERT(batch.needs_gradient, "a batch without q");
            add_product(-1, lifted[d].view().transposed(), of_flux.view(), product.column(0), size);
          }
        const Block &own = rows[c][j];
        for (std::size_t column = 0; column < own.columns && !product.empty(); ++column)
          for (std::size_t i = 0; i < n; ++i)
            product.column(column)[i] += own.column(column)[i];
        const BlockView all = product.empty() ? own.view() : product.view();
        for (std::size_t row = 0; row < all.rows / n; ++row)
          for (std::size_t column = 0; column < columns.owners.size(); ++column)
            sink({patch[row], c, columns.owners[column], j,
                  all.rows_from(row * n, n).columns_from(column * columns.width, columns.width)});
      }
  }

  /** (q, w) holds <u^, w . n>. */
  void PatchJacobian::visit_traces(const unsigned int place, const FormOperator::BlockSink &sink)
  {
    for (const OwnFace &own : own_faces)
    {
      const HalfFace &face = *own.face;
      if (!face.at_boundary())
        continue;
      const auto number = static_cast<unsigned int>(&face - space.faces.data());
      columns = {{number}, space.n_face_points, false};
      clear_derivatives();
      for (unsigned int index = 0; index < m * dim; ++index)
      {
        Block &moments = gradient[index][index / dim];
        moments = space.weighted_tests(face);
        const double *const normal = &space.normals[index % dim][face.points];
        for (std::size_t q = 0; q < moments.columns; ++q)
          for (std::size_t i = 0; i < n; ++i)
            moments.column(q)[i] *= face.sign * normal[q];
      }
      visit_rows(place, sink);
    }
  }

  void PatchJacobian::visit_single_form(const unsigned int place, const FormOperator::Part part,
                                        const unsigned int direction,
                                        const FormOperator::BlockSink &sink)
  {
    const Block &moments = gradient[direction][0];
    if (part == FormOperator::Part::gradient)
    {
      for (std::size_t column = 0; column < patch.size(); ++column)
        sink({patch[0], 0, patch[column], 0, moments.view().columns_from(column * n, n)});
      return;
    }
    for (const PointFunction::Partial &partial : *of_cell.partials)
      if (partial.output == direction && partial.by.kind == Variable::gradient &&
          partial.by.index == direction)
      { // -G^T M^-1 (nu q, w)
        Block of_flux = cell_block(place, partial);
        apply_inverse_mass(of_flux);
        product.set_to_zero(patch.size() * n, n);
        add_product(-1, moments.view().transposed(), of_flux.view(), product.column(0),
                    product.rows);
        for (std::size_t row = 0; row < patch.size(); ++row)
          sink({patch[row], 0, patch[0], 0, product.view().rows_from(row * n, n)});
      }
  }
} // namespace SuperLDG::internal
