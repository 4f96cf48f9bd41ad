#include <superldg/assembly/tensor/term_points.h>
#include <superldg/expression/graph.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    template <typename Number>
    Number scalar_in(const FieldValues<Number> &values, const unsigned int slot)
    {
      SUPERLDG_ASSERT(values.scalars != nullptr, "the scalars are not set");
      return values.scalars[slot];
    }

    template <typename Number>
    void scale(Number *const values, const std::size_t count, const Number &factor)
    {
      for (std::size_t i = 0; i < count; ++i)
        values[i] *= factor;
    }

    /** The integrands with the fields frozen, at values that make nothing cancel. */
    Expression frozen_integrands(const WeakTerm &term)
    {
      const Expression sum = term.flux + term.source * 7 / 5;
      const bool is_linear = is_linear_and_invariant(sum.substitute(time_variable, 0));
      std::map<unsigned int, Expression> frozen;
      for (const unsigned int variable : sum.state_variables())
      {
        const auto [kind, index] = Variable::with_number(variable);
        const bool is_typical =
          !is_linear && kind == Variable::value && index < term.typical_values.size();
        frozen[variable] =
          is_typical ? term.typical_values[index] : Expression(variable + 3) / (2 * variable + 1);
      }
      return sum.substitute(frozen).named("a coefficient");
    }

    /** The sum of the largest parts of the integrands that vary in space, but not with a field. */
    Expression coefficients_alone(const WeakTerm &term)
    {
      Graph graph;
      std::vector<int> roots = graph.insert({term.flux, term.source});
      const std::vector<bool> is_needed = graph.needed_by(roots);
      Expression sum;
      for (std::size_t node = 0; node < is_needed.size(); ++node)
        if (is_needed[node] && (graph[node].variables & state_bit) != 0)
          for (const int operand : graph[node].operands)
            if (operand >= 0 && (graph[operand].variables & (state_bit | bound_bits)) == 0)
              sum = sum * 7 / 5 + graph.extract(operand);
      return sum.named("a coefficient");
    }
  } // namespace

  template <typename Number>
  TermPoints<Number>::TermPoints(const Space<Number> &space, const WeakTerm &term,
                                 const Number &time, const unsigned int min_points)
    : space(space)
    , direction(term.direction)
  {
    const unsigned int degree = space.grid->degree;
    const std::vector<Expression> parts = term.parts();
    is_smooth = all_of(parts, [](const Expression &part) { return part.is_smooth(); });

    const auto adapt_to = [&](const Expression &function) {
      quadrature.emplace(space, expression_field(space, function, Sampling::integrand), time, -1,
                         min_points);
    };
    reads_place = ((term.flux + term.source).nodes().back().variables & space_bits) != 0;
    if (reads_place && !space.motion)
    {
      try
      {
        adapt_to(frozen_integrands(term));
      }
      catch (const NotFinite &) // perhaps only because the solution differs from place to place
      {
        if (term.has_constant_jacobian())
          throw;
        adapt_to(coefficients_alone(term));
      }
    }
    else
      gauss = gauss_interval_rule<Number>(min_points, degree);

    for (const Side end : {Side::left, Side::right})
    {
      const unsigned int i = face_at(0, end);
      end_values[i] = Matrix<Number>(1, degree + 1);
      end_tests[i] = Matrix<Number>(degree + 1, 1);
      for (unsigned int j = 0; j <= degree; ++j)
        end_values[i](0, j) = end_tests[i](j, 0) = LegendreBasis<Number>::get(degree).at(end)[j];
    }
  }

  template <typename Number>
  void TermPoints<Number>::move_to(const std::array<Number, 3> &unit_point)
  {
    at_point.clear();
    for (unsigned int d = 0; d < space.grid->dim; ++d)
      at_point.emplace_back(QuadratureRule<Number>{{unit_point[d]}, {Number(1)}},
                            space.grid->degree);
  }

  template <typename Number>
  Number TermPoints<Number>::position(const std::size_t cell, const unsigned int d,
                                      const Number &unit_point) const
  {
    return is_smooth
             ? Number(space.interval(cell, d).lower + space.interval(cell, d).width * unit_point)
             : inner_position(space, cell, d, unit_point);
  }

  template <typename Number>
  Number TermPoints<Number>::geometry(const unsigned int which,
                                      const std::array<std::size_t, 2> &cells) const
  {
    if (which == degree_of_space)
      return space.grid->degree;

    if (which == number_of_cells)
      return static_cast<double>(space.axes[direction].size());
    const std::size_t cell = cells[which % 2];
    return which >= left_width ? space.interval(cell, direction).width
                               : position(cell, direction, 1 - which % 2);
  }

  template <typename Number>
  Number TermPoints<Number>::velocity(const std::size_t cell, const Number &unit_point) const
  {
    const std::vector<Number> &of_nodes = space.motion->velocities;
    return of_nodes[cell] + unit_point * (of_nodes[cell + 1] - of_nodes[cell]);
  }

  template <typename Number>
  void TermPoints<Number>::append(const std::size_t cell, const std::optional<Side> end,
                                  const FieldValues<Number> &values, Evaluator<Number> &evaluator,
                                  TensorPoints<Number> &points, const bool along_line) const
  {
    const Grid &grid = *space.grid;
    std::array<const Matrix<Number> *, 3> tables{};
    std::size_t count = 1;
    for (unsigned int d = 0; d < 3; ++d)
      if (d >= grid.dim || (along_line && d != direction))
        points[d].assign(1, Number(0));
      else if (end && d == direction)
        points[d].push_back(position(cell, d, face_at(0, *end)));
      else
      {
        tables[d] = &rule(cell, d).values;
        count *= tables[d]->rows();
        for (const Number &point : rule(cell, d).points)
          points[d].push_back(reads_place || end || !at_point.empty() ? position(cell, d, point)
                                                                      : point);
      }

    // The cells left and right of the face. Where one is not known, this one stands in.
    std::array<std::size_t, 2> cells = {{cell, cell}};
    const int across = end ? grid.cells[cell].across[face_at(direction, *end)] : -1;
    if (across >= 0 && !grid.cells[cell].at_boundary[face_at(direction, *end)])
      cells[face_at(0, *end)] = across;

    for (std::size_t v = 0; v < evaluator.state.size(); ++v)
    {
      const auto [kind, index] = Variable::with_number(evaluator.state_variables()[v]);
      std::vector<Number> &state = evaluator.state[v];
      state.resize(state.size() + count);
      Number *const samples = &state[state.size() - count];
      if (kind == Variable::geometry && index == mesh_velocity)
        for (std::size_t i = 0; i < count; ++i)
          samples[i] = velocity(cell, end ? Number(face_at(0, *end)) : rule(cell, 0).points[i]);
      else if (kind == Variable::geometry)
        std::fill_n(samples, count, geometry(index, cells));
      if (kind == Variable::scalar)
        std::fill_n(samples, count, scalar_in(values, index));
      if (kind >= Variable::geometry || (kind == Variable::datum && values.data[index] == nullptr))
        continue;
      const std::size_t side = kind == Variable::right ? 1 : 0;
      if (end)
        tables[direction] = &end_values[1 - side];
      else
        tables[direction] =
          kind == Variable::slope ? &rule(cell, direction).slopes : &rule(cell, direction).values;
      tensor_multiply_add(tables,
                          kind == Variable::datum
                            ? values.data[index] + across * grid.dofs_per_cell
                            : values.fields[index] + cells[side] * grid.dofs_per_cell,
                          samples);
      if (kind == Variable::slope)
        scale(samples, count, inverse_width(cell));
    }
  }

  template <typename Number>
  Number *TermPoints<Number>::test(const std::size_t cell, const Part part, Number *samples,
                                   Number *coefficients) const
  {
    std::array<const Matrix<Number> *, 3> tables{};
    std::size_t count = 1;
    for (unsigned int d = 0; d < space.grid->dim; ++d)
    {
      if (d != direction || part == source_part)
        tables[d] = &rule(cell, d).moments;
      else if (part == flux_part)
        tables[d] = &rule(cell, d).slope_moments;
      else
        tables[d] = &end_tests[part % 2];
      count *= tables[d]->columns();
    }
    if (part != source_part)
      scale<Number>(samples, count, inverse_width(cell) * normal_of(part));
    tensor_multiply_add(tables, samples, coefficients);
    return samples + count;
  }

  template <typename Number>
  void TermPoints<Number>::set_run(const std::size_t first, const std::size_t n_cells,
                                   const FieldValues<Number> &values, Evaluator<Number> &evaluator,
                                   TensorPoints<Number> &points) const
  {
    SUPERLDG_ASSERT(first + n_cells <= space.grid->cells.size(), "no such cells");
    const std::size_t n = gauss->points.size();
    points[0].resize(n * n_cells);
    for (std::size_t i = 0; reads_place && i < n * n_cells; ++i)
      points[0][i] = position(first + i / n, 0, gauss->points[i % n]);
    points[1].resize(1);
    points[2].resize(1);
    for (std::size_t v = 0; v < evaluator.state.size(); ++v)
    {
      const auto [kind, index] = Variable::with_number(evaluator.state_variables()[v]);
      std::vector<Number> &state = evaluator.state[v];
      state.assign(n * n_cells, kind == Variable::scalar ? scalar_in(values, index) : Number(0));
      if (kind < Variable::geometry)
        (kind == Variable::slope ? gauss->slopes : gauss->values)
          .multiply_add(values.fields[index] + first * space.grid->dofs_per_cell, state.data(), 1,
                        n_cells);
      for (std::size_t cell = first; cell < first + n_cells; ++cell)
      {
        Number *const own = &state[(cell - first) * n];
        if (kind == Variable::slope)
          scale(own, n, inverse_width(cell));
        else if (kind == Variable::geometry && index == mesh_velocity)
          for (std::size_t i = 0; i < n; ++i)
            own[i] = velocity(cell, gauss->points[i]);
        else if (kind == Variable::geometry)
          std::fill_n(own, n, geometry(index, {{cell, cell}}));
      }
    }
  }

  template <typename Number>
  void TermPoints<Number>::test_run(const std::size_t first, const std::size_t n_cells,
                                    const Part part, Number *samples, Number *coefficients) const
  {
    const std::size_t n = gauss->points.size();
    for (std::size_t cell = 0; cell < n_cells && part == flux_part; ++cell)
      scale<Number>(samples + cell * n, n, -inverse_width(first + cell));
    (part == flux_part ? gauss->slope_moments : gauss->moments)
      .multiply_add(samples, coefficients + first * space.grid->dofs_per_cell, 1, n_cells);
  }

  template <typename Number>
  void TermPoints<Number>::set_faces(const std::vector<std::size_t> &cells,
                                     const FieldValues<Number> &values,
                                     Evaluator<Number> &evaluator,
                                     TensorPoints<Number> &points) const
  {
    const Grid &grid = *space.grid;
    SUPERLDG_ASSERT(grid.dim == 1, "a face is no point");
    points[0].resize(cells.size());
    points[1].resize(1);
    points[2].resize(1);
    for (std::size_t i = 0; i < cells.size(); ++i)
      points[0][i] = position(cells[i], 0, 1);
    for (std::size_t v = 0; v < evaluator.state.size(); ++v)
    {
      const auto [kind, index] = Variable::with_number(evaluator.state_variables()[v]);
      std::vector<Number> &state = evaluator.state[v];
      state.assign(cells.size(), kind == Variable::scalar ? scalar_in(values, index) : Number(0));
      const std::size_t side = kind == Variable::right ? 1 : 0;
      const Number *const trace = &end_tests[1 - side](0, 0);
      for (std::size_t i = 0; i < cells.size() && kind <= Variable::geometry; ++i)
      {
        const std::array<std::size_t, 2> pair = {
          {cells[i], static_cast<std::size_t>(grid.cells[cells[i]].across[1])}};
        if (kind == Variable::geometry)
          state[i] = index == mesh_velocity ? velocity(pair[0], 1) : geometry(index, pair);
        else
          state[i] =
            std::inner_product(trace, trace + grid.dofs_per_cell,
                               values.fields[index] + pair[side] * grid.dofs_per_cell, Number(0));
      }
    }
  }

  template <typename Number>
  void TermPoints<Number>::test_faces(const std::vector<std::size_t> &cells, const Part part,
                                      const Number *const samples, Number *const coefficients) const
  {
    const Grid &grid = *space.grid;
    const Number *const test = &end_tests[part % 2](0, 0);
    for (std::size_t i = 0; i < cells.size(); ++i)
    {
      const std::size_t cell = part == lower_trace_part ? grid.cells[cells[i]].across[1] : cells[i];
      const Number factor = samples[i] * (inverse_width(cell) * normal_of(part));
      for (std::size_t j = 0; j < grid.dofs_per_cell; ++j)
        coefficients[cell * grid.dofs_per_cell + j] += test[j] * factor;
    }
  }

#define INSTANTIATE(Number) template class TermPoints<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
