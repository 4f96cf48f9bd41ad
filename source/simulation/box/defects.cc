// A solution of the equation meets its own traces. What a computed one leaves is its defect.

#include <superldg/simulation/box/box_evolution.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Samples the parts of one term on a solution. */
    template <typename Number>
    class TermDefects
    {
    public:
      TermDefects(const Space<Number> &space, const Equation &equation, const WeakTerm &term,
                  const Number &time, const FieldValues<Number> &values)
        : space(space)
        , equation(equation)
        , term(term)
        , time(time)
        , values(values)
        , term_points(space, term, time, space.grid->degree + 2)
      {}

      /** The trace less the cell's own flux, on all faces. */
      void on_faces(std::vector<double> &of_cells) const
      {
        const Grid &grid = *space.grid;
        const std::vector<double> least = least_responses();
        for (unsigned int face = 2 * term.direction; face < 2 * term.direction + 2; ++face)
          for (const bool at_boundary : {false, true})
          {
            const Expression &trace = (at_boundary ? term.boundary : term.trace)[face % 2];
            const Expression own_flux = on_side(term.flux, inner_side(face), term.direction);
            const Expression defect = trace - own_flux;
            if (defect.is_zero())
              continue;
            Evaluator<Number> evaluator =
              evaluator_of({defect, response_of(defect) + response_of(own_flux)});
            for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
              if (grid.cells[cell].at_boundary[face] == at_boundary)
              {
                const Samples<Number> samples = sample(evaluator, cell, side_of(face));
                for (std::size_t q = 0; q < samples[0].size(); ++q)
                  of_cells[cell] =
                    std::max(of_cells[cell], quotient(samples[0][q], samples[1][q] + least[cell]));
              }
          }
      }

      /**
       * What the polynomials miss of a flux whose coefficient varies, as in a thin wall inside a
       * cell. Over that coefficient, its mean is a change of u across the cell.
       */
      void in_cells(std::vector<double> &of_cells) const
      {
        const Grid &grid = *space.grid;
        const std::vector<Variable> fields = fields_in(term.flux);
        const auto is_derivative = [this](const Variable &field) {
          return equation.order_of(field.index) > 0;
        };
        if (!term.flux.depends_on(term.direction) || !any_of(fields, is_derivative))
          return;
        Evaluator<Number> evaluator = evaluator_of({term.flux, response_of(term.flux)});
        for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
        {
          Samples<Number> samples = sample(evaluator, cell, std::nullopt);
          std::array<const Matrix<Number> *, 3> moments{}, to_points{};
          for (unsigned int d = 0; d < grid.dim; ++d)
          {
            moments[d] = &term_points.rule(cell, d).moments;
            to_points[d] = &term_points.rule(cell, d).values;
          }
          std::vector<Number> coefficients(grid.dofs_per_cell), projection(samples[0].size());
          tensor_multiply_add(moments, samples[0].data(), coefficients.data());
          tensor_multiply_add(to_points, coefficients.data(), projection.data());
          for (std::size_t q = 0; q < projection.size(); ++q)
            projection[q] = quotient(samples[0][q] - projection[q], samples[1][q]);
          std::fill(coefficients.begin(), coefficients.end(), Number(0));
          tensor_multiply_add(moments, projection.data(), coefficients.data());
          of_cells[cell] = std::max(of_cells[cell], magnitude(coefficients[0]));
        }
      }

    private:
      static Evaluator<Number> evaluator_of(const std::vector<Expression> &list)
      {
        return Evaluator<Number>(mapped<Expression>(list, with_scalar_variables));
      }

      static double quotient(const Number &defect, const Number &response)
      {
        return response > 0 && is_finite(defect / response) ? magnitude(defect / response) : 0;
      }

      /**
       * For each cell. Where a coefficient vanishes on a face, as in (x u)_x, the defect and its
       * response are both round-off, and their quotient means nothing.
       */
      std::vector<double> least_responses() const
      {
        constexpr double share_of_cell = 1e-3;
        std::vector<double> list(space.grid->n_owned_cells);
        if (!term.flux.depends_on(term.direction))
          return list;
        Evaluator<Number> evaluator = evaluator_of({response_of(term.flux)});
        for (std::size_t cell = 0; cell < list.size(); ++cell)
        {
          const std::vector<Number> responses = sample(evaluator, cell, std::nullopt)[0];
          list[cell] = share_of_cell * magnitude(responses[responses.size() / 2]);
        }
        return list;
      }

      /** By how much an expression changes if u changes by 1 across a cell. */
      Expression response_of(const Expression &expression) const
      {
        const Expression width = variable_for(left_width);
        Expression sum;
        for (const Variable &field : fields_in(expression))
          if (field.kind != Variable::datum)
            sum = sum + call("abs", {expression.derivative(field.number())}) /
                          call("pow", {width, equation.order_of(field.index)});
        return sum;
      }

      Samples<Number> sample(Evaluator<Number> &evaluator, const std::size_t cell,
                             const std::optional<Side> end) const
      {
        TensorPoints<Number> points;
        Samples<Number> samples;
        clear(evaluator, points);
        term_points.append(cell, end, values, evaluator, points);
        evaluator.evaluate(points, time, samples);
        return samples;
      }

      const Space<Number> &space;
      const Equation &equation;
      const WeakTerm &term;
      const Number &time;
      const FieldValues<Number> &values;
      const TermPoints<Number> term_points;
    };

    /** A field that no term reads may jump, as that of an unknown without diffusion does. */
    bool is_used(const Equation &equation, const unsigned int field)
    {
      for (const WeakTerm &term : equation.terms())
        for (const Variable &used : fields_in(term.flux + term.source))
          if (used.index == field)
            return true;
      return false;
    }
  } // namespace

  template <typename Number>
  std::array<std::vector<double>, 3> defects_of(const BoxEvolution<Number> &system,
                                                const Number &time, const std::vector<Number> &u,
                                                const bool by_area)
  {
    SUPERLDG_ASSERT(u.size() == system.size(), "wrong size");
    const Space<Number> &space = system.space;
    const Equation &equation = system.scheme.equation;
    const std::vector<Number> data = system.data_of_fields(time);
    const std::vector<Number> inputs = system.inputs_for(time, u, data);
    std::vector<Number> auxiliary;
    FieldValues<Number> values = system.scheme.fields(time, inputs, data, auxiliary);
    std::vector<std::vector<Number>> with_ghosts(values.fields.size());
    for (std::size_t f = 0; f < with_ghosts.size() && system.communicator().size() > 1; ++f)
    {
      with_ghosts[f] = space.ghost_values(values.fields[f]);
      with_ghosts[f].insert(with_ghosts[f].begin(), values.fields[f],
                            values.fields[f] + space.grid->n_owned_dofs());
      values.fields[f] = with_ghosts[f].data();
    }

    std::array<std::vector<double>, 3> result;
    for (unsigned int d = 0; d < space.grid->dim; ++d)
      result[d].resize(space.axes[d].size());
    for (const WeakTerm &term : equation.terms())
      if (term.is_consistent &&
          (term.target < equation.unknowns().size() || is_used(equation, term.target)))
      {
        const TermDefects<Number> defects(space, equation, term, time, values);
        std::vector<double> of_cells(space.grid->n_owned_cells);
        defects.on_faces(of_cells);
        defects.in_cells(of_cells);
        for (std::size_t cell = 0; cell < of_cells.size(); ++cell)
        {
          double &largest =
            result[term.direction][space.grid->cells[cell].interval[term.direction]];
          largest =
            std::max(largest, of_cells[cell] *
                                (by_area ? share_of_section(space, cell, term.direction) : 1));
        }
      }
    return result;
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(defects_of<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
