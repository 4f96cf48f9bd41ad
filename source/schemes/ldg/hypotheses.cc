#include <superldg/expression/evaluator.h>
#include <superldg/numerics/matrix.h>
#include <superldg/schemes/ldg/hypotheses.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The corrections divide by the leading coefficient, and sampling may miss its zero. */
    bool comes_near_zero(const std::pair<double, double> &range)
    {
      const auto [least, greatest] = std::minmax({std::abs(range.first), std::abs(range.second)});
      constexpr double near_zero = 1e-3; // relative to the greatest
      return least <= near_zero * greatest;
    }

    bool is_regular(const ExpressionMatrix &constant)
    {
      constexpr double largest_condition = 1e14;
      const unsigned int n = constant.rows();
      Matrix<DoubleDouble> matrix(n, n);
      for (unsigned int ij = 0; ij < n * n; ++ij)
        matrix(ij / n, ij % n) = constant_value<DoubleDouble>(constant.entries[ij]);
      // The trace of |A^-1| |A| is the same however the rows and the columns are scaled.
      const Matrix<DoubleDouble> inverse = inverse_of(matrix);
      double condition = 0;
      for (unsigned int ij = 0; ij < n * n; ++ij)
        condition += magnitude(inverse(ij / n, ij % n) * matrix(ij % n, ij / n));
      return condition < largest_condition;
    }

    /** Linear terms with constant coefficients in 1D, and no penalty. */
    bool is_linear_in_1d(const Problem &problem)
    {
      return problem.dim == 1 && problem.traits.theory == TermTheory::recursion &&
             problem.has_constant_coefficients() && problem.flux(0).penalty.is_zero();
    }

    std::string why_convection_differs_along(const Problem &problem, const unsigned int d)
    {
      const auto [least, greatest] = problem.survey.convection_range[d];
      if (least < 0 && greatest > 0)
        return problem.n_unknowns() == 1
                 ? "the coefficients vary, and the flow changes its direction"
                 : "the waves run in both directions";
      if (!problem.has_gradient() && comes_near_zero(problem.survey.convection_range[d]))
        return std::string("there is no diffusion, and the convection along ") + "xyz"[d] +
               " comes near zero";
      if (least == 0 && greatest == 0)
        return "";

      const bool flows_right = greatest > 0;
      if (flows_right != (trace_end(problem, solution_component, d) == Side::right))
        return "the Flux takes the trace of u from downwind";
      const Expression upwind_share = problem.traits.has_flux() ? 1 : problem.flux(d).upwind_weight;
      const Expression of_convection = flows_right ? upwind_share : 1 - upwind_share;
      if (!with_whole_value(left_share(problem, solution_component, d) - of_convection).is_zero())
        return "the traces of convection and of diffusion have different weights";
      return "";
    }

    std::string why_diffusion_degenerates(const Problem &problem)
    {
      const ExpressionMatrix &nu = problem.traits.diffusion;
      const bool leads = problem.has_diffusion() && !problem.traits.hyperdiffusion.is_present();
      if (leads && nu.is_constant())
        return is_regular(nu) ? "" : "the diffusion matrix is singular";
      if (problem.survey.has_fronts || (leads && comes_near_zero(problem.survey.diffusion_range)))
        return "the coefficients vary, and the diffusion comes near zero";
      return "";
    }
  } // namespace

  bool flow_may_stop(const Problem &problem)
  {
    const auto may_vanish = [](const std::pair<double, double> &range) {
      return range.first < range.second &&
             (range.first * range.second < 0 || comes_near_zero(range));
    };
    return problem.traits.order < 2 && problem.n_unknowns() == 1 &&
           any_of(problem.survey.convection_range, may_vanish);
  }

  bool has_natural_boundaries(const Problem &problem)
  {
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
    {
      const Boundary &side = problem.side(face);
      const bool takes_u_from_inside =
        side_of(face) == trace_end(problem, solution_component, direction_of(face));
      // At a point, a value may depend on u. Along a side, only given functions are corrected.
      const bool is_natural = problem.dim == 1
                                ? side.order == (takes_u_from_inside ? 1U : 0U)
                                : side.is(takes_u_from_inside ? "neumann" : "dirichlet");
      if (side.takes_value() && !is_natural)
        return false;
    }
    return true;
  }

  std::string why_convection_differs(const Problem &problem)
  {
    for (unsigned int d = 0; d < problem.dim; ++d)
      if (std::string why = why_convection_differs_along(problem, d); !why.empty())
        return why;
    if (problem.traits.has_flux() && !problem.equation.traces.numerical_flux.is_upwind)
      return "the numerical flux is not the upwind one";
    return "";
  }

  std::string why_no_projection(const Problem &problem, const unsigned int degree,
                                const std::size_t n_cells)
  {
    if (problem.has_total_degree)
      return "the space of total degree k has no Gauss-Radau projection";
    for (unsigned int d = 0; d < problem.dim; ++d)
      if (is_central(problem, d) && (degree % 2 == 1 || n_cells % 2 == 0 || !problem.periodic()[d]))
        return "with the weight 1/2 the Gauss-Radau projection exists only for even k and odd N on "
               "a period";
    return "";
  }

  std::string why_no_corrections(const Problem &stated)
  {
    const Problem &problem = corrected_as(stated);
    if (problem.has_total_degree)
      return "the space has the total degree k";
    if (!problem.knows_initial_rates() &&
        (problem.traits.order_of_mass == 0 || contains(problem.equation.is_algebraic, true)))
      return "neither the equation nor an exact solution gives the rates at the start";
    if (problem.survey.has_singular_data || !problem.point_masses.empty())
      return "the data lack the bounded derivatives that they need";
    if (!problem.interfaces.empty())
      return "the domain has interfaces";
    if (!problem.has_smooth_coefficients())
      return "the coefficients vary with kinks or jumps";
    if (problem.traits.has_crossing_waves) // the nodes keep order k + 1, whatever the start
      return "the system has other characteristics along each axis";
    if (flow_may_stop(problem)) // no mode is fast there
      return "there is no diffusion, and the flow turns or comes near zero";
    return why_diffusion_degenerates(problem);
  }

  std::string why_no_interpolants(const Problem &stated)
  {
    const Problem &problem = corrected_as(stated);
    if (std::string why = why_no_corrections(problem); !why.empty())
      return why;
    if (problem.equation.has_implicit_rates())
      return "the rates are given implicitly";
    if (problem.is_classical() && !problem.has_constant_coefficients() && problem.dim > 1)
      return "the coefficients vary in space, in more than one dimension";
    if (!problem.is_classical() && !is_linear_in_1d(problem))
      return "the scheme is not a linear one in 1D with constant coefficients";
    if (std::string why = why_convection_differs(problem); !why.empty())
      return why;

    // Each level of the recursion divides by the leading coefficient.
    const Traits &traits = problem.traits;
    const ExpressionMatrix &leading =
      problem.has_diffusion() ? traits.diffusion : traits.convection[0];
    return problem.is_classical() || is_regular(leading) ? "" : "the leading matrix is singular";
  }

  void require_corrections(const Problem &problem)
  {
    if (const std::string why = why_no_corrections(problem); !why.empty())
      throw InputError("The correction functions are not defined here: " + why + ".");
  }

  Corrections corrections_of(const Problem &stated)
  {
    const Problem &problem = corrected_as(stated);
    if (!why_no_corrections(problem).empty())
      return Corrections::none;
    if (!why_no_interpolants(problem).empty())
      return Corrections::quasi_projection;
    return problem.is_classical() && problem.has_constant_coefficients() ? Corrections::closed_form
                                                                         : Corrections::along_line;
  }

  bool has_interpolants(const Problem &problem)
  {
    const Corrections kind = corrections_of(problem);
    return kind == Corrections::closed_form || kind == Corrections::along_line;
  }

  bool suits_gauss_radau(const Problem &stated)
  {
    const Problem &problem = corrected_as(stated);
    return !problem.has_only_energy_estimate() && has_natural_boundaries(problem) &&
           why_convection_differs(problem).empty();
  }

  unsigned int needed_solves(const Problem &stated, const unsigned int level)
  {
    const Problem &problem = corrected_as(stated);
    const Traits &traits = problem.traits;
    // A system of second order may have waves that nothing damps, as Schroedinger's has.
    const bool may_disperse =
      traits.order == 2 && problem.n_unknowns() > 1 && !(problem.survey.diffusion_range.first > 0);
    // The correction functions do not see a wall. Solves do, but need data that meet it. Along the
    // sides of a box the boundary values limit the order, whatever the start.
    const bool needs_wall =
      problem.dim == 1 && !has_natural_boundaries(problem) && problem.starts_on_exact_solution();
    if (has_interpolants(problem) && !needs_wall &&
        !(may_disperse && has_natural_boundaries(problem)))
      return 0;
    if (level == 0 || traits.order_of_rates == 0 || !problem.knows_initial_rates())
      return 0;

    // Each solve damps the fast modes by h^p, and each field beyond u magnifies them by 1 / h.
    // What is left of them should fall faster than the error, or it would blur the orders. But
    // where diffusion damps it, and the projection has gained an order, that is idle.
    const bool has_gained = traits.order == 2 && traits.order_of_rates == 2 && !may_disperse &&
                            !contains(problem.equation.is_algebraic, true);
    const unsigned int n_orders = level + traits.order - (has_gained ? 2 : 0);
    const unsigned int p = traits.order_of_rates;
    // On a coarse mesh a second derivative may outweigh the higher ones.
    return std::max((n_orders + p - 1) / p, (level + 1) / 2);
  }

  const Problem &corrected_as(const Problem &problem)
  {
    return problem.nearby && has_interpolants(*problem.nearby) ? *problem.nearby : problem;
  }

  bool builds_start_on_l2(const Problem &problem)
  {
    const auto &fluxes = problem.equation.traces.flux;
    const auto is_weighted = [](const AlternatingFlux &flux) { return !flux.weight.is_one(); };
    // As in u_t = u_xxt: it is the rate that has the alternating traces.
    const bool acts_on_rate = problem.traits.order == 2 && !problem.traits.has_second_derivatives &&
                              problem.equation.has_implicit_rates();
    return !problem.has_total_degree &&
           (problem.scheme.is_alternating
              ? acts_on_rate
              : std::any_of(fluxes.begin(), fluxes.begin() + problem.dim, is_weighted));
  }
} // namespace SuperLDG::internal
