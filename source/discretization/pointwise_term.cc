#include <superldg/discretization/pointwise_term.h>

namespace SuperLDG::internal
{
  namespace
  {
    /**
     * Its degree in the fields; infinite unless it is a polynomial in them that does not vary in
     * space.
     */
    double degree_in_fields(const Expression &expression)
    {
      std::vector<double> degrees;
      for (const Node &node : expression.nodes())
      {
        const auto of = [&](const unsigned int i) { return degrees[node.operands[i]]; };
        if ((node.variables & (space_bits | state_bit)) == 0)
          degrees.push_back(0);
        else if (node.operation == Operation::variable && node.value >= first_state_variable)
          degrees.push_back(StateVariable::with_number(node.value).role == Role::geometry ? 0 : 1);
        else if (node.operation == Operation::add || node.operation == Operation::multiply)
          degrees.push_back(node.operation == Operation::add ? std::max(of(0), of(1))
                                                             : of(0) + of(1));
        else
          degrees.push_back(node.operation == Operation::negate ||
                                (node.operation == Operation::divide && of(1) == 0)
                              ? of(0)
                              : HUGE_VAL);
      }
      return degrees.back();
    }
  } // namespace

  std::optional<unsigned int> exact_number_of_points(const WeakTerm &term, const Grid &grid)
  {
    if (term.has_own_rule)
      return 2 * grid.degree + 1;
    const std::vector<Expression> parts = term.parts();
    double degree = 0;
    for (unsigned int part = 0; part < (grid.dim == 1 ? lower_trace_part : n_parts); ++part)
      degree = std::max(degree, degree_in_fields(parts[part]));
    return degree < 10 ? std::optional(static_cast<unsigned int>(degree + 1) * grid.degree / 2 + 1)
                       : std::nullopt;
  }

  template <typename Number>
  PointwiseTerm<Number>::PointwiseTerm(const Space<Number> &space, const WeakTerm &term,
                                       const Number &time, const unsigned int n_points)
    : target(term.target)
    , term_points(space, term, time, n_points)
  {
    const std::vector<Expression> parts = term.parts();
    for (const Part first : {flux_part, lower_trace_part, lower_boundary_part, upper_boundary_part})
    {
      const std::vector<Expression> outputs(&parts[first],
                                            &parts[first] + (first < lower_boundary_part ? 2 : 1));
      Group group{first, Evaluator<Number>(outputs), {}, {}};
      for (const Expression &output : outputs)
        group.is_zero.push_back(output.is_zero());
      // An inner face belongs to the cell below it.
      for (std::size_t cell = 0; cell < space.grid->n_owned_cells; ++cell)
        if (first == flux_part ||
            space.grid->cells[cell]
                .at_boundary[2 * term.direction + (first == lower_boundary_part ? 0 : 1)] ==
              (first != lower_trace_part))
          group.cells.push_back(cell);
      if (!group.is_zero.front() || !group.is_zero.back())
        groups.push_back(std::move(group));
    }
  }

  template <typename Number>
  void PointwiseTerm<Number>::add_to(const FieldValues<Number> &values, const Number &time,
                                     Number *target)
  {
    const std::size_t batch = term_points.space.grid->dim == 1 ? 64 : 1;
    for (Group &group : groups)
      for (std::size_t start = 0; start < group.cells.size(); start += batch)
      {
        const std::size_t stop = std::min(start + batch, group.cells.size());
        if (group.first != flux_part || !term_points.takes_runs())
        {
          add_cell_by_cell(group, start, stop, values, time, target);
          continue;
        }
        term_points.set_run(start, stop - start, values, group.evaluator, points);
        group.evaluator.evaluate(points, time, samples);
        for (const Part part : {flux_part, source_part})
          if (!group.is_zero[part])
            term_points.test_run(start, stop - start, part, samples[part].data(), target);
      }
  }

  template <typename Number>
  void PointwiseTerm<Number>::add_cell_by_cell(Group &group, const std::size_t start,
                                               const std::size_t stop,
                                               const FieldValues<Number> &values,
                                               const Number &time, Number *target)
  {
    const Grid &grid = *term_points.space.grid;
    auto &[first, evaluator, is_zero, cells] = group;
    const std::optional<Side> end =
      first == flux_part ? std::nullopt
                         : std::optional(first == lower_boundary_part ? Side::left : Side::right);
    clear(evaluator, points);
    for (std::size_t i = start; i < stop; ++i)
      term_points.append(cells[i], end, values, evaluator, points);
    evaluator.evaluate(points, time, samples);
    for (std::size_t output = 0; output < samples.size(); ++output)
    {
      const auto part = static_cast<Part>(first + output);
      Number *next = samples[output].data();
      for (std::size_t i = start; i < stop && !is_zero[output]; ++i)
      {
        const std::size_t cell = part == lower_trace_part
                                   ? grid.cells[cells[i]].across[2 * term_points.direction + 1]
                                   : cells[i];
        next = term_points.test(cell, part, next, target + cell * grid.dofs_per_cell);
      }
    }
  }

#define INSTANTIATE(Number) template class PointwiseTerm<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
