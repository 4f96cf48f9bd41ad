#include <superldg/assembly/tensor/pointwise_term.h>
#include <superldg/postprocess/measures/comparison.h>
#include <superldg/schemes/ldg/interpolants.h>

namespace SuperLDG::internal
{
  namespace
  {
    template <typename Number>
    std::vector<Number> coefficients_of(const Space<Number> &space, const Problem &problem,
                                        const Number &time, const FieldValues<Number> &values,
                                        const Expression &value)
    {
      const Grid &grid = *space.grid;
      const std::vector<double> &units = problem.survey.scales.units;
      std::vector<Number> coefficients(grid.n_owned_dofs(), Number(0));
      if (value.nodes().size() == 1)
      {
        const unsigned int field = fields_in(value)[0].index;
        const double unit = problem.equation.units_of_fields(units)[field];
        for (std::size_t i = 0; i < coefficients.size(); ++i)
          coefficients[i] = values.fields[field][i] * unit;
        return coefficients;
      }

      constexpr unsigned int further_points = 8; // for a function that is no polynomial
      WeakTerm term{0, 0, 0, problem.equation.in_scaled_fields(value, units)};
      const unsigned int n_points =
        exact_number_of_points(term, grid).value_or(2 * grid.degree + further_points);
      try
      {
        PointwiseTerms<Number>(space, {term}, time, n_points)
          .add_to(values, time, coefficients.data());
      }
      catch (const NotFinite &) // a name that the equation does not need must not end the run
      {
        coefficients.assign(coefficients.size(), Number(std::nan("")));
      }
      space.restrict_to_modes(coefficients.data(), coefficients.size());
      return coefficients;
    }

    /** See ComputedField::traces. */
    template <typename Number>
    std::map<std::size_t, Number>
    traces_at_nodes(const Space<Number> &space, const Problem &problem, const Number &time,
                    const FieldValues<Number> &values, const MeasuredField &field)
    {
      std::map<std::size_t, Number> traces;
      const WeakTrace &trace = *field.traces[0];
      const TermPoints<Number> term_points(space, {0, 0, 0, 0, trace.trace}, time, 1);
      const auto add = [&](const Expression &value, const std::vector<std::size_t> &cells,
                           const unsigned int end) {
        Evaluator<Number> evaluator(with_scalar_variables(
          problem.equation.in_scaled_fields(value, problem.survey.scales.units)));
        TensorPoints<Number> points;
        Samples<Number> samples;
        for (const std::size_t cell : cells)
          term_points.append(cell, side_of(end), values, evaluator, points);
        evaluator.evaluate(points, time, samples);
        for (std::size_t i = 0; i < cells.size(); ++i)
          traces[2 * cells[i] + end] = samples[0][i];
      };

      for (const BoundaryFace &end : space.grid->boundary_faces)
        add(trace.boundary[end.face], {end.cell}, end.face);

      std::vector<std::size_t> inner;
      for (std::size_t cell = 0; cell < space.grid->n_owned_cells && !field.has_plain_traces;
           ++cell)
        if (!space.grid->cells[cell].at_boundary[1])
          inner.push_back(cell);
      // A trace in own() has a value for each cell. At an interface the solution has, too.
      if (!inner.empty())
        add(are_identical(trace.trace[0], trace.trace[1]) || !problem.interfaces.empty()
              ? trace.trace[1]
              : (trace.trace[0] + trace.trace[1]) / 2,
            inner, 1);
      return traces;
    }
  } // namespace

  template <typename Number>
  std::vector<ComputedField<Number>> computed_fields(const Space<Number> &space,
                                                     const Problem &problem, const Number &time,
                                                     const FieldValues<Number> &values)
  {
    std::vector<ComputedField<Number>> list;
    for (const MeasuredField &field : problem.measured_fields)
    {
      list.push_back({coefficients_of(space, problem, time, values, field.value)});
      if (problem.dim == 1 && field.traces[0])
        list.back().traces = traces_at_nodes(space, problem, time, values, field);
    }
    return list;
  }

  template <typename Number>
  std::vector<Field<Number>> with_gradient(const Problem &problem, const Field<Number> &u)
  {
    return mapped<Field<Number>>(problem.measured_fields, [&u](const MeasuredField &field) {
      SUPERLDG_ASSERT(!field.is_auxiliary && field.id.unknown == 0, "there are further fields");
      return derivative_of(u, derivative_along(field.id.component));
    });
  }

#define INSTANTIATE(Number)                                                                        \
  SUPERLDG_INSTANTIATE(computed_fields<Number>);                                                   \
  SUPERLDG_INSTANTIATE(with_gradient<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
