#include <superldg/schemes/ldg/varying_corrections.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    std::vector<MultiIndex> orders_up_to(const unsigned int in_x, const unsigned int in_time = 0)
    {
      std::vector<MultiIndex> orders;
      for (unsigned int j = 0; j <= in_x; ++j)
        orders.push_back({{j, 0, 0, in_time}});
      return orders;
    }

    template <typename Number>
    std::vector<Number> times(const std::vector<Number> &a, std::vector<Number> b)
    {
      std::transform(a.begin(), a.end(), b.begin(), b.begin(), std::multiplies<>());
      return b;
    }

    template <typename Number>
    std::vector<Number> times(const Matrix<Number> &matrix, const std::vector<Number> &x)
    {
      std::vector<Number> y(matrix.rows(), Number(0));
      matrix.multiply_add(x.data(), y.data());
      return y;
    }

    /** sum += factor times the n-th derivative of w f^(shift), by Leibniz's rule. */
    template <typename Number>
    void add_derivative_of_product(Number factor, const Samples<Number> &w,
                                   const Samples<Number> &f, const unsigned int shift,
                                   const unsigned int n, std::vector<Number> &sum)
    {
      for (unsigned int i = 0; i <= n; ++i)
      {
        add_scaled(factor, times(w[i], f[n - i + shift]), sum);
        factor = factor * (n - i) / (i + 1);
      }
    }

    /** The error of one field on the unit cell, as its values at the points of a rule. */
    template <typename Number>
    class LocalProblem
    {
    public:
      LocalProblem(const IntervalRule<Number> &rule, std::vector<Number> weight, const Side end)
        : rule(rule)
        , basis(LegendreBasis<Number>::get(rule.moments.rows() - 1))
        , weight(std::move(weight))
        , end(end)
      {
        const std::size_t n = rule.moments.rows();
        Matrix<Number> system(n, n);
        for (std::size_t j = 0; j < n; ++j)
        {
          const Number *const phi = &rule.values(0, j);
          const std::vector<Number> column =
            against_slopes(times(this->weight, std::vector<Number>(phi, phi + rule.points.size())));
          for (std::size_t i = 0; i < n; ++i)
            system(i, j) = i == 0 ? basis.at(end)[j] : column[i];
        }
        inverse = inverse_of(system);
      }

      /** (f, phi_i') for each i. */
      std::vector<Number> against_slopes(const std::vector<Number> &f) const
      {
        const std::vector<Number> moments = times(rule.moments, f);
        std::vector<Number> result(moments.size());
        for (std::size_t i = 0; i < result.size(); ++i)
          result[i] =
            std::inner_product(moments.begin(), moments.end(), &basis.derivative(0, i), Number(0));
        return result;
      }

      /** f less its Gauss-Radau projection. */
      std::vector<Number> projection_error(std::vector<Number> f) const
      {
        std::vector<Number> coefficients = times(rule.moments, f);
        const Number trace = std::inner_product(coefficients.begin(), coefficients.end(),
                                                basis.at(end).begin(), Number(0));
        coefficients.back() += (f[rule.index_of(end)] - trace) / basis.at(end).back();
        add_scaled<Number>(-1, times(rule.values, coefficients), f);
        return f;
      }

      /** Add the polynomial without trace that gives (weight error, phi_i') = target_i; return it.
       */
      std::vector<Number> correct(std::vector<Number> &error, std::vector<Number> target) const
      {
        add_scaled<Number>(-1, against_slopes(times(weight, error)), target);
        target[0] = 0;
        std::vector<Number> term = times(inverse, target);
        add_scaled<Number>(1, times(rule.values, term), error);
        return term;
      }

    private:
      const IntervalRule<Number> &rule;
      const LegendreBasis<Number> &basis;
      const std::vector<Number> weight;
      const Side end;
      Matrix<Number> inverse;
    };
  } // namespace

  template <typename Number>
  VaryingCorrections<Number>::VaryingCorrections(const Space<Number> &space, const Problem &problem,
                                                 const Field<Number> &field,
                                                 std::vector<Number> weights, const int component)
    : space(space)
    , weights(std::move(weights))
    , component(component)
    , has_diffusion(problem.has_diffusion())
    , flux(problem.traces.flux[0].side)
  {
    const unsigned int step = has_diffusion ? 2 : 1, highest = this->weights.size() + step - 1;
    field_sampler = field(orders_up_to(highest));
    for (unsigned int m = 0; (m + 1) * step <= highest; ++m)
      source_samplers.push_back(
        expression_field(space, problem.source[0])(orders_up_to(highest - (m + 1) * step, m)));

    const std::array<Expression, 3> coefficients = {{problem.traits.diffusion(0, 0),
                                                     problem.traits.convection[0](0, 0),
                                                     problem.traits.reaction(0, 0)}};
    for (unsigned int i = 0; i < 3; ++i)
    {
      const Field<Number> coefficient = expression_field(space, coefficients[i]);
      coefficient_samplers[i] = coefficient(orders_up_to(highest));
      coefficient_quadratures.emplace_back(space, coefficient, 0, -1, 2 * space.grid->degree + 1);
    }
  }

  template <typename Number>
  auto VaryingCorrections<Number>::time_derivatives(const std::size_t cell,
                                                    const TensorPoints<Number> &points,
                                                    const Number &time) -> std::vector<Jet>
  {
    std::vector<Jet> u(source_samplers.size() + 1);
    field_sampler(cell, points, time, u[0]);
    for (std::size_t m = 1; m < u.size(); ++m)
    {
      source_samplers[m - 1](cell, points, time, u[m]);
      for (unsigned int n = 0; n < u[m].size(); ++n)
      {
        if (has_diffusion)
          add_derivative_of_product<Number>(1, nu, u[m - 1], 1, n + 1, u[m][n]);
        add_derivative_of_product<Number>(-1, a, u[m - 1], 1, n, u[m][n]);
        add_derivative_of_product<Number>(-1, c, u[m - 1], 0, n, u[m][n]);
      }
    }
    return u;
  }

  template <typename Number>
  double VaryingCorrections<Number>::subtract(const std::size_t cell,
                                              const AdaptedQuadrature<Number> &quadrature,
                                              const Number &time, Number *coefficients)
  {
    const IntervalRule<Number> *finest = quadrature.rule(cell, 0).get();
    for (const AdaptedQuadrature<Number> &other : coefficient_quadratures)
      if (other.rule(cell, 0)->points.size() > finest->points.size())
        finest = other.rule(cell, 0).get();
    const IntervalRule<Number> &rule = *finest;
    const TensorPoints<Number> points = tensor_points(1, rule.points);
    coefficient_samplers[0](cell, points, time, nu);
    coefficient_samplers[1](cell, points, time, a);
    coefficient_samplers[2](cell, points, time, c);
    const std::vector<Jet> u = time_derivatives(cell, points, time);

    const Number &h = space.interval(cell, 0).width;
    const std::vector<Number> zero(rule.points.size(), Number(0)),
      one(rule.points.size(), Number(1));
    const LocalProblem<Number> for_u(rule, has_diffusion ? one : a[0], opposite(flux)),
      for_q(rule, has_diffusion ? nu[0] : one, flux);
    std::vector<Number> decay = c[0];
    add_scaled<Number>(-1, a[1], decay);

    Samples<Number> e, r;
    for (const Jet &jet : u)
    {
      e.push_back(for_u.projection_error(jet[0]));
      r.push_back(jet.size() > 1 ? for_q.projection_error(jet[1]) : zero);
    }
    e.push_back(zero);

    for (const Number &weight : weights)
      for (std::size_t m = 0; m < u.size(); ++m) // ascending, so that e[m + 1] is still the old one
      {
        std::vector<Number> rate = times(decay, e[m]), u_target(rule.moments.rows(), Number(0)),
                            term;
        add_scaled<Number>(1, e[m + 1], rate);
        add_scaled<Number>(has_diffusion ? -h : h, times(rule.moments, has_diffusion ? r[m] : rate),
                           u_target);
        term = for_u.correct(e[m], u_target);
        if (has_diffusion)
        {
          std::vector<Number> q_target = for_q.against_slopes(times(a[0], e[m]));
          add_scaled<Number>(-h, times(rule.moments, rate), q_target);
          if (std::vector<Number> q_term = for_q.correct(r[m], q_target);
              component != solution_component)
            term = std::move(q_term);
        }
        for (std::size_t i = 0; i < term.size() && m == 0; ++i)
          coefficients[i] -= weight * term[i];
      }

    // Each time derivative enters with the time in which the equation crosses a part of the cell.
    const double part = to_double(h) / (4 * space.grid->degree + 2);
    const double crossing = has_diffusion ? part * part / max_norm(nu[0]) : part / max_norm(a[0]);
    const double peclet = has_diffusion ? part * max_norm(a[0]) / max_norm(nu[0]) : 0;
    double size = 0;
    for (std::size_t m = 0; m < u.size(); ++m)
      size += std::pow(crossing, m) * max_norm(u[m][0]);
    return quadrature.relative_noise() * size * std::pow(1 + peclet, weights.size()) /
           (component == solution_component ? 1 : part);
  }

#define INSTANTIATE(Number) template class VaryingCorrections<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
