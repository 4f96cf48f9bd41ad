#include <superldg/assembly/tensor/pointwise_term.h>
#include <superldg/base/interruption.h>
#include <superldg/base/threads.h>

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
          degrees.push_back(Variable::with_number(node.value).kind == Variable::geometry ? 0 : 1);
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

    /** As if they had one target. */
    WeakTerm sum_of(const std::vector<WeakTerm> &terms)
    {
      WeakTerm sum = terms[0];
      for (std::size_t i = 1; i < terms.size(); ++i)
      {
        sum.flux = sum.flux + terms[i].flux;
        sum.source = sum.source + terms[i].source;
        for (unsigned int end = 0; end < 2; ++end)
        {
          sum.trace[end] = sum.trace[end] + terms[i].trace[end];
          sum.boundary[end] = sum.boundary[end] + terms[i].boundary[end];
        }
      }
      return sum;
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

  bool is_same_in_all_cells(const WeakTerm &term)
  {
    const std::vector<Expression> parts = term.parts();
    return !any_of(parts, [](const Expression &part) {
      return (part.nodes().back().variables & space_bits) != 0 ||
             part.depends_on(Variable{Variable::geometry, left_position}.number()) ||
             part.depends_on(Variable{Variable::geometry, right_position}.number());
    });
  }

  template <typename Number>
  PointwiseTerms<Number>::PointwiseTerms(const Space<Number> &space,
                                         const std::vector<WeakTerm> &terms, const Number &time,
                                         const unsigned int n_points)
    : first_target(terms[0].target)
    , term_points(space, space.motion ? sum_of(terms) : terms[0], time, n_points)
  {
    SUPERLDG_ASSERT(n_points > 0, "a rule without points");
    // Long enough to pay for entering the evaluator, and short enough for the cache
    constexpr std::size_t points_in_batch = 512, cells_on_line = 64;
    const Grid &grid = *space.grid;
    cells_in_batch = grid.dim == 1 ? cells_on_line : 1;
    if (grid.dim > 1 && is_same_in_all_cells(terms[0]))
      cells_in_batch += points_in_batch / integer_power(n_points, grid.dim);

    std::map<unsigned int, std::vector<WeakTerm>> by_target;
    for (const WeakTerm &term : terms)
      by_target[term.target].push_back(term);
    for (const Part first : {flux_part, lower_trace_part, lower_boundary_part, upper_boundary_part})
    {
      std::vector<Expression> expressions;
      std::vector<Output> outputs;
      for (const auto &[target, own] : by_target)
        for (unsigned int part = first; part < first + (first < lower_boundary_part ? 2U : 1U);
             ++part)
          if (const Expression expression = sum_of(own).parts()[part]; !expression.is_zero())
          {
            expressions.push_back(with_scalar_variables(expression));
            outputs.push_back({static_cast<Part>(part), target});
          }
      if (!outputs.empty())
        groups.push_back({first, {Worker{Evaluator<Number>(expressions)}}, outputs, {}});
    }
    list_cells();
  }

  template <typename Number>
  void PointwiseTerms<Number>::list_cells()
  {
    const Grid &grid = *term_points.space.grid;
    for (auto &[first, workers, outputs, cells] : groups)
    {
      cells.clear();
      // An inner face belongs to the cell below it.
      const unsigned int face = 2 * term_points.direction + (first == lower_boundary_part ? 0 : 1);
      for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
        if (first == flux_part || grid.cells[cell].at_boundary[face] == (first != lower_trace_part))
          cells.push_back(cell);
    }
  }

  template <typename Number>
  void PointwiseTerms<Number>::add_to(const FieldValues<Number> &values, const Number &time,
                                      Number *result)
  {
    constexpr std::size_t faces_for_a_cell = 4; // they have fewer points
    constexpr std::size_t most_workers = 4, batches_of_worker = 8, operations_for_coefficient = 300;
    const Grid &grid = *term_points.space.grid;
    for (Group &group : groups)
    {
      const bool is_volume = group.first == flux_part;
      if (group.first == lower_trace_part && grid.dim == 1)
      {
        add_on_faces_of_line(group, values, time, result);
        continue;
      }
      const std::size_t batch =
        cells_in_batch * (!is_volume && cells_in_batch > 1 ? faces_for_a_cell : 1);
      const std::size_t n_batches = (group.cells.size() + batch - 1) / batch;
      const std::size_t n_workers =
        std::clamp<std::size_t>(n_batches / batches_of_worker, 1, most_workers);
      group.workers.resize(n_workers, group.workers[0]);
      const auto for_batches_of = [&](const std::size_t w, const auto &work) {
        const std::size_t first = n_batches * w / n_workers, end = n_batches * (w + 1) / n_workers;
        group.workers[w].kept.resize(end - first);
        for (std::size_t i = first; i < end; ++i)
          work(i * batch, std::min((i + 1) * batch, group.cells.size()),
               group.workers[w].kept[i - first]);
      };
      const auto work = [&](const std::size_t first, const std::size_t end) {
        for (std::size_t w = first; w < end; ++w)
          for_batches_of(
            w, [&](const std::size_t start, const std::size_t stop, Samples<Number> &kept) {
              Worker &worker = group.workers[w];
              evaluate(group, start, stop, values, time, worker);
              if (is_volume)
                test(group, start, stop, worker.samples, result);
              else
                kept.swap(worker.samples);
            });
      };
      if (n_workers == 1)
        work(0, 1);
      else
        share_among_threads(n_workers,
                            operations_for_coefficient * grid.dofs_per_cell * group.outputs.size() *
                              group.cells.size() / n_workers,
                            work);
      for (std::size_t w = 0; w < n_workers && !is_volume; ++w)
        for_batches_of(w, [&](const std::size_t start, const std::size_t stop,
                              Samples<Number> &kept) { test(group, start, stop, kept, result); });
    }
  }

  template <typename Number>
  void PointwiseTerms<Number>::add_on_faces_of_line(Group &group, const FieldValues<Number> &values,
                                                    const Number &time, Number *result)
  {
    if (group.cells.empty())
      return;
    auto &[evaluator, points, samples, kept] = group.workers[0];
    term_points.set_faces(group.cells, values, evaluator, points);
    evaluator.evaluate(points, time, samples);
    for (std::size_t i = 0; i < samples.size(); ++i)
      term_points.test_faces(group.cells, group.outputs[i].part, samples[i].data(),
                             part_of(result, group.outputs[i]));
  }

  template <typename Number>
  void PointwiseTerms<Number>::evaluate(const Group &group, const std::size_t start,
                                        const std::size_t stop, const FieldValues<Number> &values,
                                        const Number &time, Worker &worker) const
  {
    allow_interruption();
    const Grid &grid = *term_points.space.grid;
    auto &[evaluator, points, samples, kept] = worker;
    std::optional<Side> end;
    if (group.first != flux_part)
      end = group.first == lower_boundary_part ? Side::left : Side::right;
    if (!end && term_points.takes_runs())
      term_points.set_run(start, stop - start, values, evaluator, points);
    else
    {
      clear(evaluator, points);
      for (std::size_t i = start; i < stop; ++i)
        term_points.append(group.cells[i], end, values, evaluator, points);
    }
    if (const std::size_t n_cells = stop - start; grid.dim > 1 && n_cells > 1)
    { // The terms do not read the points, so all stand in one line.
      std::size_t count = n_cells;
      for (unsigned int d = 0; d < grid.dim; ++d)
        count *= points[d].size() / n_cells;
      points[0].resize(count);
      points[1].resize(1);
      points[2].resize(1);
    }
    evaluator.evaluate(points, time, samples);
  }

  template <typename Number>
  void PointwiseTerms<Number>::test(const Group &group, const std::size_t start,
                                    const std::size_t stop, Samples<Number> &samples,
                                    Number *const result) const
  {
    const Grid &grid = *term_points.space.grid;
    for (std::size_t output = 0; output < samples.size(); ++output)
    {
      const Part part = group.outputs[output].part;
      Number *const coefficients = part_of(result, group.outputs[output]);
      Number *next = samples[output].data();
      if (group.first == flux_part && term_points.takes_runs())
        term_points.test_run(start, stop - start, part, next, coefficients);
      else
        for (std::size_t i = start; i < stop; ++i)
        {
          const std::size_t own = group.cells[i];
          const std::size_t cell =
            part == lower_trace_part ? grid.cells[own].across[2 * term_points.direction + 1] : own;
          next = term_points.test(cell, part, next, coefficients + cell * grid.dofs_per_cell);
        }
    }
  }

#define INSTANTIATE(Number) template class PointwiseTerms<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
