#pragma once

#include <superldg/schemes/ldg/interpolants.h>
#include <superldg/schemes/ldg/weighted_trace.h>

namespace SuperLDG::internal
{
  /**
   * The recursion of correction_terms() for a system with constant matrices and weighted traces,
   * in 1D. Its projections couple the cells, so it runs on whole vectors.
   */
  template <typename Number>
  class CoupledCorrections
  {
  public:
    explicit CoupledCorrections(Interpolants<Number> &of)
      : of(of)
      , space(of.space)
      , problem(of.problem)
      , level(of.weights.size())
      , step(problem.has_diffusion() ? 2 : 1)
      , nu(constant(problem.traits.diffusion))
      , a(constant(problem.traits.convection[0]))
      , c(constant(problem.traits.reaction))
      , traces{{{space, problem, solution_component, 0}, {space, problem, 0, 0}}}
    {
      // Entry m is the time derivative m of the latest term. Those left out never reach term l.
      std::vector<Vectors> wu = time_derivatives(solution_component),
                           wq = step == 2 ? time_derivatives(0) : wu;
      const Matrix<Number> inverse = inverse_of(step == 2 ? nu : a);
      sums.fill(zero());
      wq.resize(wu.size(), zero());
      wu.push_back(zero());
      for (const Number &weight : of.weights)
      {
        for (std::size_t m = 0; m + 1 < wu.size(); ++m)
        {
          Vectors rate = wu[m + 1];
          add_product(1, c, wu[m], rate);
          rate = integral(rate);
          if (step == 2)
          {
            wu[m] = cleared(integral(wq[m]), 0);
            add_product(1, a, wu[m], rate);
          }
          Vectors solved = zero();
          add_product(step == 2 ? 1 : -1, inverse, rate, solved);
          (step == 2 ? wq : wu)[m] = cleared(solved, step - 1);
        }
        for (unsigned int i = 0; i < step; ++i)
          add_product(weight, Matrix<Number>::identity(a.rows()), (i == 0 ? wu : wq)[0], sums[i]);
      }
    }

    void subtract(const FieldId &field, Projected<Number> &projection) const
    {
      add_scaled<Number>(-1, sums[field.component + 1][field.unknown], projection.coefficients);
      const double part = to_double(width_range(space.axes).second) / (4 * space.grid->degree + 2);
      const double peclet = step == 2 ? part * a.row_norm() * inverse_of(nu).row_norm() : 0;
      double size = 0;
      for (std::size_t n = 0; n < noise.size(); ++n)
        size += noise[n] * std::pow(part * traces[0].gain(), n);
      for (double &round_off : projection.round_off)
        round_off += size * std::pow(1 + peclet, level) / (field.component < 0 ? 1 : part);
    }

  private:
    using Vectors = Samples<Number>; ///< One for each unknown.

    static Matrix<Number> constant(const ExpressionMatrix &given)
    {
      Matrix<Number> matrix(given.rows(), given.rows());
      for (unsigned int i = 0; i < given.rows(); ++i)
        for (unsigned int j = 0; j < given.rows(); ++j)
          matrix(i, j) = constant_value<Number>(given(i, j));
      return matrix;
    }

    Vectors zero() const
    {
      return Vectors(problem.n_unknowns(),
                     std::vector<Number>(space.grid->n_owned_dofs(), Number(0)));
    }

    static void add_product(const Number &factor, const Matrix<Number> &matrix, const Vectors &x,
                            Vectors &y)
    {
      for (std::size_t i = 0; i < x.size(); ++i)
        for (std::size_t j = 0; j < x.size(); ++j)
          if (matrix(i, j) != 0)
            add_scaled<Number>(factor * matrix(i, j), x[j], y[i]);
    }

    Vectors integral(const Vectors &w) const
    {
      Vectors result = zero();
      const std::size_t n = space.grid->dofs_per_cell;
      for (std::size_t i = 0; i < w.size(); ++i)
      {
        LegendreBasis<Number>::get(n - 1).integral.multiply_add(w[i].data(), result[i].data(), 1,
                                                                space.grid->n_owned_cells);
        for (std::size_t j = 0; j < w[i].size(); ++j)
          result[i][j] *= space.interval(j / n, 0).width;
      }
      return result;
    }

    Vectors cleared(Vectors w, const unsigned int trace) const
    {
      for (std::vector<Number> &part : w)
        traces[trace].clear(part);
      return w;
    }

    /** The part along phi_k of the projection's error, for a derivative of a function. */
    std::vector<Number> defect(const Field<Number> &function,
                               const AdaptedQuadrature<Number> &quadrature, const MultiIndex &order,
                               const int component, const bool of_solution)
    {
      const Field<Number> field = derivative_of(function, order);
      std::vector<Number> result =
        Projector<Number>(space, problem, derivative_of(field, derivative_along(component)),
                          ProjectionChoice<Number>::l2())
          .project(quadrature, of.time)
          .coefficients;
      const Projected<Number> radau =
        project_gauss_radau(space, problem, field, quadrature, of.time, component);
      const std::size_t n = order[0] + component + 1;
      noise.resize(std::max(noise.size(), n + 1));
      noise[n] = std::max(noise[n], of_solution ? max_norm(radau.round_off) : 0);
      for (std::size_t i = 0; i < result.size(); ++i)
        result[i] = (i + 1) % space.grid->dofs_per_cell == 0
                      ? Number(result[i] - radau.coefficients[i])
                      : Number(0);
      return result;
    }

    /** Of the defects of u or of q, through u_t = nu u_xx - a u_x - c u + f. */
    std::vector<Vectors> time_derivatives(const int component)
    {
      const unsigned int highest = level + step - 1 - (component + 1);
      std::vector<Vectors> in_x(highest + 1), in_time;
      std::vector<Field<Number>> sources;
      std::vector<AdaptedQuadrature<Number>> source_quadratures;
      for (unsigned int i = 0; i < problem.n_unknowns(); ++i)
      {
        for (unsigned int n = 0; n <= highest; ++n)
          in_x[n].push_back(
            defect(of.functions[i], of.quadrature(i), {{n, 0, 0, 0}}, component, true));
        source_quadratures.emplace_back(
          space, sources.emplace_back(expression_field(space, problem.source[i])), of.time);
      }
      for (unsigned int m = 0;; ++m)
      {
        in_time.push_back(in_x[0]);
        if (in_x.size() <= step)
          return in_time;
        std::vector<Vectors> next(in_x.size() - step, zero());
        for (unsigned int n = 0; n < next.size(); ++n)
        {
          for (unsigned int i = 0; i < sources.size(); ++i)
            if (!problem.source[i].is_zero())
              next[n][i] =
                defect(sources[i], source_quadratures[i], {{n, 0, 0, m}}, component, false);
          add_product(1, nu, in_x[n + step], next[n]);
          add_product(-1, a, in_x[n + 1], next[n]);
          add_product(-1, c, in_x[n], next[n]);
        }
        in_x = next;
      }
    }

    Interpolants<Number> &of;
    const Space<Number> &space;
    const Problem &problem;
    const unsigned int level, step;
    const Matrix<Number> nu, a, c;
    const std::array<WeightedTrace<Number>, 2> traces;
    std::array<Vectors, 2> sums;
    std::vector<double> noise; ///< Of the defects, by the order of the derivative in x.
  };
} // namespace SuperLDG::internal
