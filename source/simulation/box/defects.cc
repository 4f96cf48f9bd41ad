#include <superldg/simulation/box/defects.h>

namespace SuperLDG::internal
{
  namespace
  {
    template <typename Number>
    double quotient(const Number &defect, const Number &response)
    {
      return response > 0 && is_finite(defect / response) ? magnitude(defect / response) : 0;
    }

    /** By how much an expression changes if u changes by 1 across a cell. */
    Expression response_of(const Expression &expression, const Equation &equation)
    {
      const Expression width = variable_for(left_width);
      Expression sum;
      for (const Variable &field : fields_in(expression))
        if (field.kind != Variable::datum)
          sum = sum + call("abs", {expression.derivative(field.number())}) /
                        call("pow", {width, equation.order_of(field.index)});
      return sum;
    }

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
  class Defects<Number>::OfTerm
  {
  public:
    OfTerm(const Space<Number> &space, const Equation &equation, const WeakTerm &term,
           const Number &time)
      : direction(term.direction)
      , space(space)
      , term_points(space, term, time, space.grid->degree + 2)
    {
      const auto evaluator_of = [](const std::vector<Expression> &list) {
        return Evaluator<Number>(mapped<Expression>(list, with_scalar_variables));
      };
      for (unsigned int face = 2 * direction; face < 2 * direction + 2; ++face)
        for (const bool at_boundary : {false, true})
        {
          const Expression own_flux = on_side(term.flux, inner_side(face), direction);
          const Expression defect = (at_boundary ? term.boundary : term.trace)[face % 2] - own_flux;
          if (!defect.is_zero())
            faces.push_back({face, at_boundary,
                             evaluator_of({defect, response_of(defect, equation) +
                                                     response_of(own_flux, equation)})});
        }
      if (!term.flux.depends_on(direction))
        return;
      flux.emplace(evaluator_of({term.flux, response_of(term.flux, equation)}));
      is_diffusive = any_of(fields_in(term.flux), [&](const Variable &field) {
        return equation.order_of(field.index) > 0;
      });
    }

    /** For each owned cell. */
    std::vector<double> operator()(const Number &time, const FieldValues<Number> &values)
    {
      const Grid &grid = *space.grid;
      std::vector<double> of_cells(grid.n_owned_cells);
      const auto sample = [&](Evaluator<Number> &evaluator, const std::size_t cell,
                              const std::optional<Side> end) {
        clear(evaluator, points);
        term_points.append(cell, end, values, evaluator, points);
        evaluator.evaluate(points, time, samples);
      };
      // Where a coefficient vanishes on a face, as in (x u)_x, the defect and its response are both
      // round-off.
      constexpr double share_of_cell = 1e-3;
      std::vector<double> least_responses(grid.n_owned_cells);
      for (std::size_t cell = 0; flux && cell < grid.n_owned_cells; ++cell)
      {
        sample(*flux, cell, std::nullopt);
        least_responses[cell] = share_of_cell * magnitude(samples[1][samples[1].size() / 2]);
        of_cells[cell] = is_diffusive ? missed_by_polynomials(cell) : 0;
      }
      const auto note = [&](const std::size_t cell, const std::size_t q) {
        of_cells[cell] = std::max(
          of_cells[cell], quotient<Number>(samples[0][q], samples[1][q] + least_responses[cell]));
      };
      const std::vector<std::size_t> below_faces = cells_below_inner_faces(grid, direction);
      for (auto &[face, at_boundary, evaluator] : faces)
        if (grid.dim == 1 && !at_boundary && !below_faces.empty())
        {
          term_points.set_faces(below_faces, values, evaluator, points);
          evaluator.evaluate(points, time, samples);
          for (std::size_t i = 0; i < below_faces.size(); ++i)
            note(face == 0 ? grid.cells[below_faces[i]].across[1] : below_faces[i], i);
        }
        else
          for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
            if (grid.cells[cell].at_boundary[face] == at_boundary)
            {
              sample(evaluator, cell, side_of(face));
              for (std::size_t q = 0; q < samples[0].size(); ++q)
                note(cell, q);
            }
      return of_cells;
    }

    const unsigned int direction;

  private:
    struct Face
    {
      unsigned int number;
      bool at_boundary;
      Evaluator<Number> defect; ///< The trace less the cell's own flux, and the response of that.
    };

    /**
     * Of the sampled flux, whose coefficient varies, as in a thin wall inside a cell. Over that
     * coefficient, its mean is a change of u across the cell.
     */
    double missed_by_polynomials(const std::size_t cell) const
    {
      const Grid &grid = *space.grid;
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
        projection[q] = quotient<Number>(samples[0][q] - projection[q], samples[1][q]);
      std::fill(coefficients.begin(), coefficients.end(), Number(0));
      tensor_multiply_add(moments, projection.data(), coefficients.data());
      return magnitude(coefficients[0]);
    }

    const Space<Number> &space;
    const TermPoints<Number> term_points;
    std::vector<Face> faces;
    std::optional<Evaluator<Number>> flux; ///< With its response, if it varies along its direction.
    bool is_diffusive = false;
    TensorPoints<Number> points;
    Samples<Number> samples;
  };

  template <typename Number>
  Defects<Number>::Defects(const BoxScheme<Number> &scheme, const Number &time)
    : space(scheme.space)
  {
    const Equation &equation = scheme.equation;
    for (const WeakTerm &term : equation.terms())
      if (term.is_consistent &&
          (term.target < equation.unknowns().size() || is_used(equation, term.target)))
        terms.push_back(std::make_unique<OfTerm>(space, equation, term, time));
  }

  template <typename Number>
  Defects<Number>::~Defects() = default;

  template <typename Number>
  std::array<std::vector<double>, 3>
  Defects<Number>::of(const Number &time, FieldValues<Number> values, const bool by_area)
  {
    const Grid &grid = *space.grid;
    std::vector<std::vector<Number>> with_ghosts(values.fields.size());
    for (std::size_t f = 0; f < with_ghosts.size() && grid.communicator->size() > 1; ++f)
    {
      with_ghosts[f] = space.ghost_values(values.fields[f]);
      with_ghosts[f].insert(with_ghosts[f].begin(), values.fields[f],
                            values.fields[f] + grid.n_owned_dofs());
      values.fields[f] = with_ghosts[f].data();
    }

    std::array<std::vector<double>, 3> result;
    for (unsigned int d = 0; d < grid.dim; ++d)
      result[d].resize(space.axes[d].size());
    for (const std::unique_ptr<OfTerm> &term : terms)
    {
      const std::vector<double> of_cells = (*term)(time, values);
      const unsigned int d = term->direction;
      for (std::size_t cell = 0; cell < of_cells.size(); ++cell)
      {
        double &largest = result[d][grid.cells[cell].interval[d]];
        largest =
          std::max(largest, of_cells[cell] * (by_area ? share_of_section(space, cell, d) : 1));
      }
    }
    return result;
  }

#define INSTANTIATE(Number) template class Defects<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
