#include <superldg/schemes/ldg/hypotheses.h>
#include <superldg/schemes/ldg/projector.h>

namespace SuperLDG::internal
{
  template <typename Number>
  Projector<Number>::Projector(const Space<Number> &space, const Problem &problem,
                               const Field<Number> &field, const ProjectionChoice<Number> &choice)
    : space(space)
    , face(choice.face)
    , derivatives(1)
  {
    const std::vector<Number> &weights = choice.weights;
    SUPERLDG_ASSERT(weights.empty() || corrections_of(problem) == Corrections::closed_form,
                    "corrections without a closed form");
    for (unsigned int d = 0; d < problem.dim; ++d)
    {
      AxisRole role =
        choice.component == static_cast<int>(d) ? AxisRole::radau_q : AxisRole::radau_u;
      if (!choice.gauss_radau)
        role = AxisRole::l2;
      if (face >= 0 && direction_of(face) == d)
        role = AxisRole::trace;
      const Side end = choice.ends ? (*choice.ends)[d] : trace_end(problem, solution_component, d);
      AxisEquation<Number> equation{1, 0, opposite(end)};
      if (!weights.empty())
        equation = {constant_value<Number>(problem.traits.diffusion(0, 0)),
                    constant_value<Number>(problem.traits.convection[d](0, 0)), equation.flux};
      axes.emplace_back(role, d, equation, space.grid->degree, weights);

      std::vector<MultiIndex> extended;
      for (const unsigned int order : axes[d].used_derivatives)
        for (const MultiIndex &index : derivatives)
          extended.push_back(index + derivative_along(static_cast<int>(d), order));
      derivatives = extended;
    }
    field_sampler = field(derivatives);
    if (!weights.empty() && !problem.source[0].is_zero())
      set_up_source(problem, choice.component);
  }

  template <typename Number>
  void Projector<Number>::set_up_source(const Problem &problem, const int differentiated_direction)
  {
    std::vector<MultiIndex> source_derivatives;
    for (unsigned int d = 0; d < problem.dim; ++d)
    {
      // D = d/dt + c - (the L of the other axes), so that D u = L u + f with this axis's L.
      DifferentialOperator<Number> rate = {
        {derivative_along(time_variable), 1},
        {MultiIndex{}, constant_value<Number>(problem.traits.reaction(0, 0))}};
      for (unsigned int other = 0; other < problem.dim; ++other)
        if (other != d)
          for (const auto &[order, factor] : axes[other].evolution_power(1))
            rate[order] -= factor;

      // D^m u = L^m u + S_m f, with S_0 = 0 and S_{m+1} = L^m + D S_m.
      DifferentialOperator<Number> on_source;
      unsigned int m = 0;
      for (const unsigned int column : axes[d].used_columns)
      {
        for (; m < column / 2; ++m)
        {
          on_source = compose(rate, on_source);
          for (const auto &[order, factor] : axes[d].evolution_power(m))
            on_source[order] += factor;
        }
        const int along = static_cast<int>(d);
        const MultiIndex outer =
          derivative_along(along, column % 2) +
          derivative_along(differentiated_direction, differentiated_direction == along ? 0 : 1);
        SourceTerm term{d, column, {}};
        for (const auto &[order, factor] : on_source)
        {
          const std::size_t output =
            std::find(source_derivatives.begin(), source_derivatives.end(), order + outer) -
            source_derivatives.begin();
          if (output == source_derivatives.size())
            source_derivatives.push_back(order + outer);
          term.combination.emplace_back(output, factor);
        }
        if (!term.combination.empty())
          source_terms.push_back(term);
      }
    }
    source_sampler = expression_field(space, problem.source[0])(source_derivatives);
  }

  template <typename Number>
  void Projector<Number>::project(const std::size_t cell,
                                  const AdaptedQuadrature<Number> &quadrature, const Number &time,
                                  Number *coefficients)
  {
    TensorPoints<Number> points = quadrature.points(cell);
    std::array<const AxisMatrices<Number> *, 3> tables{};
    for (unsigned int d = 0; d < axes.size(); ++d)
      if (face >= 0 && direction_of(face) == d)
      {
        points[d] = {Number(face % 2)};
        tables[d] = &axes[d].matrices(nullptr, 0);
      }
      else
        tables[d] = &axes[d].matrices(quadrature.rule(cell, d), space.interval(cell, d).width);

    std::fill_n(coefficients, space.grid->dofs_per_cell, Number(0));
    std::array<const Matrix<Number> *, 3> matrices{};
    field_sampler(cell, points, time, samples);
    // Derivatives are taken to be as noisy, for their size, as the values.
    const double accuracy = quadrature.relative_noise();
    round_off = 0;
    for (std::size_t i = 0; i < derivatives.size(); ++i)
    {
      double noise = accuracy * max_norm(samples[i]);
      for (unsigned int d = 0; d < axes.size(); ++d)
      {
        matrices[d] = &tables[d]->of_derivative[derivatives[i][d]];
        noise *= tables[d]->gain[derivatives[i][d]];
      }
      round_off += noise;
      tensor_multiply_add(matrices, samples[i].data(), coefficients);
    }

    if (!source_terms.empty())
      source_sampler(cell, points, time, samples);
    for (const SourceTerm &term : source_terms)
    {
      std::vector<Number> values(samples[0].size(), Number(0));
      for (const auto &[output, factor] : term.combination)
        add_scaled(factor, samples[output], values);
      for (unsigned int d = 0; d < axes.size(); ++d)
        matrices[d] =
          d == term.direction ? &tables[d]->of_column[term.column] : &tables[d]->of_values;
      tensor_multiply_add(matrices, values.data(), coefficients);
      round_off += accuracy * max_norm(values) * matrices[term.direction]->row_norm();
    }
  }

  template <typename Number>
  Projected<Number> Projector<Number>::project(const AdaptedQuadrature<Number> &quadrature,
                                               const Number &time)
  {
    Projected<Number> result{std::vector<Number>(space.grid->n_owned_dofs()), {}};
    for (std::size_t cell = 0; cell < space.grid->n_owned_cells; ++cell)
    {
      project(cell, quadrature, time, &result.coefficients[cell * space.grid->dofs_per_cell]);
      result.round_off.push_back(round_off);
    }
    return result;
  }

#define INSTANTIATE(Number) template class Projector<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
