#include <superldg/assembly/tensor/assembler.h>
#include <superldg/base/interruption.h>

namespace SuperLDG::internal
{
  template <typename Number>
  Assembler<Number>::Assembler(const Space<Number> &space, const unsigned int n_unknowns,
                               const std::vector<WeakTerm> &terms, const Number &time)
    : space(space)
    , n_unknowns(n_unknowns)
    , is_separable(space.grid->dim == 1 || are_separable(terms, n_unknowns))
    , time(time)
  {
    for (const WeakTerm &term : terms)
    {
      const TermPoints<Number> &points =
        term_points.emplace_back(space, term, time, 2 * space.grid->degree + 1);
      Batch &in_cells = batches.emplace_back(Batch{&points, false});
      Batch &on_faces = batches.emplace_back(Batch{&points, true});
      for (const LocalForm &form : LocalForm::of(term))
      {
        const Coupling coupling{term.target, form.trial.index, form.trial.kind == Variable::datum,
                                term.direction};
        const std::size_t number =
          std::find(couplings.begin(), couplings.end(), coupling) - couplings.begin();
        if (number == couplings.size())
          couplings.push_back(coupling);
        const Expression &coefficient = form.coefficient;
        const bool along_line =
          space.grid->dim == 1 || varies_along_one_axis(coefficient, term.direction);
        Entry &entry = entries.emplace_back(
          Entry{form, &points, number, along_line, std::nullopt, std::nullopt});
        const bool is_batched = form.is_on_face()
                                  ? space.grid->dim == 1 && form.part < lower_boundary_part
                                  : points.takes_runs();
        if (coefficient.is_constant())
          entry.constant = constant_value<Number>(coefficient);
        else if (is_batched && !coefficient.state_variables().empty() &&
                 (space.motion || !term.has_constant_jacobian()))
        {
          Batch &batch = form.is_on_face() ? on_faces : in_cells;
          entry.batch = &batch;
          entry.output = batch.coefficients.size();
          batch.coefficients.push_back(with_scalar_variables(coefficient));
        }
        else
          entry.evaluator.emplace(with_scalar_variables(coefficient));
      }
    }
    for (Batch &batch : batches)
      if (!batch.coefficients.empty())
        batch.evaluator.emplace(batch.coefficients);
  }

  template <typename Number>
  void Assembler<Number>::linearize_at(const Number &new_time,
                                       const FieldValues<Number> &new_values)
  {
    time = new_time;
    values = new_values;
    const Grid &grid = *space.grid;
    const std::vector<std::size_t> below_faces = cells_below_inner_faces(grid, 0);
    face_above.resize(grid.n_owned_cells);
    for (std::size_t face = 0; face < below_faces.size(); ++face)
      face_above[below_faces[face]] = face;
    TensorPoints<Number> points;
    for (Batch &batch : batches)
    {
      if (!batch.evaluator || (batch.is_on_faces && below_faces.empty()))
        continue;
      if (batch.is_on_faces)
        batch.points->set_faces(below_faces, values, *batch.evaluator, points);
      else
        batch.points->set_run(0, grid.n_owned_cells, values, *batch.evaluator, points);
      batch.evaluator->evaluate(points, time, batch.samples);
    }
  }

  template <typename Number>
  double Assembler<Number>::relative_error() const
  {
    double largest = 0;
    for (const TermPoints<Number> &points : term_points)
      largest = std::max(largest, points.relative_error());
    return largest;
  }

  template <typename Number>
  void Assembler<Number>::add_parts(const Part first, const Part last, const int direction,
                                    CellRows<Number> &rows) const
  {
    rows.blocks.resize(couplings.size());
    for (const Entry &entry : entries)
    {
      const Coupling &coupling = couplings[entry.coupling];
      if (entry.form.part >= first && entry.form.part <= last &&
          (direction < 0 || direction == static_cast<int>(coupling.direction)) &&
          (rows.cell < space.grid->n_owned_cells || coupling.target >= n_unknowns))
        add_block(rows.blocks[entry.coupling][entry.form.slot()], block_of(entry, rows.cell),
                  coupling.direction, *space.grid);
    }
  }

  template <typename Number>
  std::vector<Number> Assembler<Number>::samples_of(const Entry &entry,
                                                    const std::size_t cell) const
  {
    if (entry.batch != nullptr)
    {
      SUPERLDG_ASSERT(!entry.batch->samples.empty(), "no state to linearize at");
      const std::vector<Number> &all = entry.batch->samples[entry.output];
      if (entry.form.is_on_face())
        return {all[face_above[entry.form.end() == Side::left ? space.grid->cells[cell].across[0]
                                                              : cell]]};
      const std::size_t n = entry.points->rule(cell, 0).points.size();
      return {all.begin() + cell * n, all.begin() + (cell + 1) * n};
    }
    const std::lock_guard<std::mutex> lock(evaluator_mutex);
    TensorPoints<Number> points;
    Samples<Number> samples;
    clear(*entry.evaluator, points);
    entry.points->append(cell,
                         entry.form.is_on_face() ? std::optional(entry.form.end()) : std::nullopt,
                         values, *entry.evaluator, points, entry.along_line);
    entry.evaluator->evaluate(points, time, samples);
    return std::move(samples[0]);
  }

  template <typename Number>
  Matrix<Number> Assembler<Number>::block_of(const Entry &entry, const std::size_t cell) const
  {
    allow_interruption();
    const Grid &grid = *space.grid;
    const unsigned int d = entry.points->direction;
    const Number &width = space.interval(cell, d).width;
    if (entry.constant)
      return entry.form.constant_block(grid.degree, width, *entry.constant);

    std::vector<Number> samples = samples_of(entry, cell);
    for (Number &sample : samples)
      if (!is_finite(sample))
      {
        if (values.fields.empty())
          throw InputError("A coefficient is not finite near " +
                           space.describe(cell, to_double(time)) + ".");
        sample = 0; // as at the root of a discriminant; Newton's method does without it
      }

    std::array<const IntervalRule<Number> *, 3> rules{};
    for (unsigned int e = 0; e < grid.dim; ++e)
      if (e == d || !entry.along_line)
        rules[e] = &entry.points->rule(cell, e);
    return entry.form.sampled_block(grid, d, width, rules, samples);
  }

#define INSTANTIATE(Number) template class Assembler<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
