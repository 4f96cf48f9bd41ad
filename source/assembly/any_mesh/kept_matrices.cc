#include <superldg/assembly/any_mesh/cell_matrix.h>
#include <superldg/assembly/any_mesh/kept_matrices.h>

#include <numeric>

#include "cell_batch.h"

namespace SuperLDG::internal
{
  namespace
  {
    Expression without_fields(const Expression &expression)
    {
      std::map<unsigned int, Expression> zeros;
      for (const unsigned int variable : expression.state_variables())
        if (Variable::with_number(variable).is_field())
          zeros[variable] = 0;
      return expression.substitute(zeros);
    }

    /** One unknown without any term, and with the trace u on the boundary. */
    MeshForm gradient_alone(const MeshForm &form)
    {
      MeshForm lifting;
      lifting.dim = form.dim;
      lifting.flux_weight = form.flux_weight;
      lifting.diffusive_flux = lifting.convective_flux = std::vector<Expression>(form.dim);
      lifting.source = lifting.face_term = std::vector<Expression>(1);
      for (const auto &side : form.sides)
        lifting.sides[side.first] = {variables_for(Variable::value, 1), {}, lifting.face_term, {}};
      return lifting;
    }

    /** Column q of the block becomes row first_point + q, with its entries from first_entry on. */
    void add_transposed(const BlockView &block, const std::size_t first_point,
                        const std::size_t first_entry, SparseRows &matrix)
    {
      const double round_off = round_off_in(block);
      for (std::size_t q = 0; q < block.columns; ++q)
      {
        for (std::size_t i = 0; i < block.rows; ++i)
          if (!(std::abs(block(i, q)) <= round_off))
            matrix.add(first_entry + i, block(i, q));
        matrix.end_row(first_point + q);
      }
    }
  } // namespace

  SparseRows stiffness_of(const FormOperator &form)
  {
    SUPERLDG_ASSERT(form.form.has_constant_jacobian(), "the matrices change");
    SparseRows stiffness;
    std::vector<unsigned int> order;
    const auto keep = [&](const CellMatrix &matrix, const unsigned int cell) {
      const std::size_t width = matrix.width;
      order.resize(matrix.row(cell).columns);
      std::iota(order.begin(), order.end(), 0);
      matrix.visit_entries(cell, order,
                           [&](const std::size_t i, const std::vector<unsigned int> &places,
                               const std::vector<double> &entries) {
                             for (std::size_t j = 0; j < places.size(); ++j)
                             {
                               const std::size_t other = matrix.columns[cell][places[j] / width];
                               stiffness.add(other * width + places[j] % width, entries[j]);
                             }
                             stiffness.end_row(cell * width + i);
                           });
    };
    const MeshState state = form.zero_state(0);
    const CellMatrix passed_on({{form, state, -1}}, 0, keep);
    return stiffness;
  }

  /** The boundary faces of one id. */
  struct BoundaryLoad::Side
  {
    PointFunction data; ///< At u = 0: u^ for each unknown, and then the side terms.
    CellBatch::Faces faces;
    std::vector<SparseRows> loads; ///< By output of the data, with a row for each point.
  };

  bool BoundaryLoad::suits(const MeshForm &form)
  {
    MeshForm inside = form;
    inside.sides.clear();
    const std::vector<Expression> parts = inside.parts();
    const auto has_no_data = [](const Expression &part) { return without_fields(part).is_zero(); };
    return form.has_constant_jacobian() && all_of(parts, has_no_data);
  }

  BoundaryLoad::BoundaryLoad(const FormOperator &form)
    : batch(std::make_unique<CellBatch>(*form.space, form.form))
  {
    SUPERLDG_ASSERT(suits(form.form), "an unsuitable form");
    const MeshSpace &space = *form.space;
    const std::size_t m = batch->m, n = batch->n;
    std::map<unsigned int, Side> by_id;
    for (const auto &[id, side] : form.form.sides)
    {
      std::vector<Expression> data = side.trace;
      append_range(data, side.term);
      std::transform(data.begin(), data.end(), data.begin(), without_fields);
      by_id[id] = {PointFunction(data), {}, std::vector<SparseRows>(2 * m)};
    }

    std::map<const HalfFace *, std::size_t> first_points;
    for (const HalfFace &face : space.faces)
    {
      if (!face.at_boundary())
        continue;
      Side &side = by_id.at(face.boundary_id);
      const std::size_t first_point = side.faces.list.size() * space.n_face_points;
      first_points[&face] = first_point;
      side.faces.list.emplace_back(&face, 0);
      const Block tests = space.weighted_tests(face);
      for (std::size_t c = 0; c < m; ++c)
        if (!side.data.is_zero(m + c))
          add_transposed(tests.view(), first_point, (face.cell * m + c) * n, side.loads[m + c]);
    }

    const auto keep = [&](const JacobianBlock &block) {
      const HalfFace &face = space.faces[block.column_cell];
      Side &side = by_id.at(face.boundary_id);
      if (!side.data.is_zero(block.column))
        add_transposed(block.values, first_points.at(&face), (block.row_cell * m + block.row) * n,
                       side.loads[block.column]);
    };
    form.visit_blocks(form.zero_state(0), form.boundary_cells, keep, FormOperator::Part::by_traces);

    for (auto &[id, side] : by_id)
      if (!side.faces.list.empty() && !side.data.is_zero())
        sides.push_back(std::move(side));
  }

  BoundaryLoad::~BoundaryLoad() = default;

  void BoundaryLoad::add_to(const double time, std::vector<double> &result)
  {
    SUPERLDG_ASSERT(result.size() == batch->space.n_local() * batch->m * batch->n, "wrong size");
    for (Side &side : sides)
    {
      side.faces.data.clear(); // the user's functions may have changed
      const Samples<double> &values = side.data.values(batch->on(side.faces), time);
      for (std::size_t output = 0; output < side.loads.size(); ++output)
        side.loads[output].add_transposed_image(values[output].data(), result.data());
    }
  }

  std::vector<unsigned int> BoundaryLoad::cells_in_reach(const FormOperator &form)
  {
    const MeshSpace &space = *form.space;
    std::vector<bool> has_data(space.n_local(), true); // any ghost may lie at the boundary
    std::fill_n(has_data.begin(), space.n_owned, false);
    for (const unsigned int cell : form.boundary_cells)
      has_data[cell] = true;
    std::vector<unsigned int> cells;
    for (const HalfFace &face : space.faces)
      if (has_data[face.other] && (cells.empty() || cells.back() != face.cell))
        cells.push_back(face.cell);
    return cells;
  }

  KeptGradient::KeptGradient(const FormOperator &form, const unsigned int direction)
    : form(form)
    , direction(direction)
  {
    SUPERLDG_ASSERT(direction < form.space->dim, "no such direction");
    const FormOperator lifting(form.space, gradient_alone(form.form));
    std::vector<unsigned int> patch;
    Block moments;
    const auto finish_cell = [&] {
      if (!patch.empty())
        keep_if_sparse(patch, moments);
      patch.clear();
      moments.set_to_zero(form.space->basis.size, 0);
    };
    // The blocks of a cell come together, and its own comes first.
    const auto collect = [&](const JacobianBlock &block) {
      if (patch.empty() || block.row_cell != patch[0])
        finish_cell();
      patch.push_back(block.column_cell);
      moments.append_columns(block.values);
    };
    lifting.visit_blocks(lifting.zero_state(0), lifting.owned_cells, collect,
                         FormOperator::Part::gradient, direction);
    finish_cell();
  }

  void KeptGradient::keep_if_sparse(const std::vector<unsigned int> &patch, const Block &moments)
  {
    // Evaluating q costs about as much as so many entries in each row.
    constexpr std::size_t most_in_row = 32;
    const unsigned int cell = patch[0];
    const std::size_t n = moments.rows;
    Block rows;
    rows.set_to_zero(n, moments.columns);
    add_product(1, form.space->inverse_mass(cell), moments.view(), rows.column(0), n);
    const double round_off = round_off_in(rows.view());
    const auto counts = [round_off](const double entry) { return !(std::abs(entry) <= round_off); };
    const std::size_t n_entries = std::count_if(rows.entries.begin(), rows.entries.end(), counts);
    if (n_entries > most_in_row * n)
      return evaluated_cells.push_back(cell);

    for (std::size_t i = 0; i < n; ++i)
    {
      for (std::size_t j = 0; j < rows.columns; ++j)
        if (counts(rows.column(j)[i]))
          matrix.add(patch[j / n] * form.width() + j % n, rows.column(j)[i]);
      matrix.end_row(cell * form.width() + i);
    }
    if (std::binary_search(form.boundary_cells.begin(), form.boundary_cells.end(), cell))
      kept_boundary_cells.push_back(cell);
  }

  std::vector<double> KeptGradient::of(const MeshState &state) const
  {
    const std::size_t n = form.space->basis.size;
    std::vector<double> q(form.space->n_owned * form.width());
    form.set_gradient(state, evaluated_cells, direction, q);
    form.set_lift_of_sides(state, kept_boundary_cells, direction, q);
    for (std::size_t first = 0; first < form.width() && !q.empty(); first += n)
      matrix.add_image(&state.u[first], &q[first]);
    return q;
  }
} // namespace SuperLDG::internal
