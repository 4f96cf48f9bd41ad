#include <superldg/postprocess/measures/measure.h>
#include <superldg/postprocess/measures/orders.h>
#include <superldg/postprocess/symbol_orders.h>
#include <superldg/schemes/ldg/hypotheses.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Empty where u has order k+1 in L2. */
    std::string why_no_order(const Problem &problem)
    {
      if (!problem.is_smooth())
        return "The data are not smooth, so the orders of the theory do not apply.";
      const std::string consequence = ", so no theorem gives the orders."; // the symbol still may
      if (problem.survey.has_fronts && problem.exact_solution.empty())
        return "The diffusion comes near zero, where the solution may have a front" + consequence;
      if (!problem.scheme.is_alternating)
        return problem.scheme.least_degree
                 ? ""
                 : "The traces are your own, so no theorem gives their orders.";
      for (unsigned int d = 0; d < problem.dim; ++d)
        if (is_central(problem, d))
          return "The order of a central flux depends on the degree and the mesh" + consequence;
      for (unsigned int d = 0; d < problem.dim; ++d)
        if (!problem.periodic()[d] &&
            trace_end(problem, solution_component, d) == problem.flux(d).side &&
            !has_natural_boundaries(problem))
          return "With a Flux weight below 1/2 the ends are closed for the other side" +
                 consequence;
      if (problem.traits.theory == TermTheory::unknown)
        return "The equation has a term of your own" + consequence;
      if (!problem.has_gradient() && problem.scheme.has_numerical_flux &&
          !problem.equation.traces.numerical_flux.is_upwind)
        return "Without diffusion, only the upwind flux is known to give order k+1" + consequence;
      return "";
    }

    /** Empty where there is superconvergence too. */
    std::string why_not_superconvergent(const Problem &problem)
    {
      if (problem.has_only_energy_estimate() && why_no_corrections(problem).empty())
        return "Superconvergence is not proved for this equation and scheme";
      if (!why_no_corrections(problem).empty())
        return "Here " + why_no_corrections(problem);
      if (!has_natural_boundaries(problem))
        return "The boundary conditions are not the natural pair of the flux";
      if (corrections_of(problem) != Corrections::quasi_projection)
        return "";
      if (!why_convection_differs(problem).empty())
        return "Here " + why_convection_differs(problem);
      if (!problem.flux(0).penalty.is_zero())
        return "The jumps have a penalty";
      if (problem.traits.has_higher_derivatives())
        return "The equation has derivatives above the second";
      for (unsigned int d = 0; d < problem.dim && problem.dim > 1; ++d)
        if (!problem.periodic()[d])
          return "Boundary values are projected without corrections";
      return "";
    }

    /** The wave equation, and one derivative of third or fourth order; see doc/features.md. */
    bool has_own_theorem(const Problem &problem)
    {
      const Traits &traits = problem.traits;
      if (problem.dim > 1 || !problem.scheme.is_alternating || problem.n_stated_unknowns > 1 ||
          !problem.has_constant_jacobian || !problem.has_constant_coefficients() ||
          !problem.periodic()[0] || !problem.flux(0).is_one_sided() || problem.is_steady)
        return false;

      // There is one term for each field, and one for each rate.
      const std::size_t n_terms = problem.equation.terms().size();
      if (problem.rows[0] != 0)
        return traits.order == 2 && traits.order_of_mass == 0 && n_terms == 3 &&
               !uses(problem.equation.terms().back().source, Variable::value);
      return traits.has_higher_derivatives() && n_terms == traits.order;
    }

    /** Whether the modes on a period, with frozen coefficients, stand for the solution. */
    bool suits_symbol(const Problem &problem, const bool mesh_is_uniform)
    {
      if (problem.dim > 1 || problem.is_steady || !problem.is_smooth() ||
          !why_no_corrections(problem).empty() || contains(problem.equation.is_algebraic, true))
        return false;

      // Means of both sides owe an order to the symmetry of an even mesh, and to a period.
      const auto is_one_sided = [](const MeasuredField &field) {
        const Expression share = with_whole_value(field.left_shares[0]);
        return field.has_plain_traces && (share.is_zero() || share.is_one());
      };
      const bool has_sides = problem.scheme.is_alternating
                               ? !is_central(problem, 0)
                               : all_of(problem.measured_fields, is_one_sided);
      if (problem.periodic()[0])
        return has_sides || mesh_is_uniform;
      return has_sides && problem.starts_on_exact_solution(); // other data may not meet the walls
    }

    /** As in nu(u) u_x. Then it is the flux that superconverges, and not its factors. */
    bool is_nonlinear_in_derivatives(const Problem &problem)
    {
      for (const WeakTerm &term : problem.equation.terms())
        for (const Variable &field : fields_in(term.flux + term.source))
          if (problem.equation.order_of(field.index) > 0 &&
              uses_fields(term.flux.derivative(field.number())))
            return true;
      return false;
    }
  } // namespace

  std::optional<double> predicted_order(const Problem &problem, const std::string &measure,
                                        const int component, const unsigned int degree,
                                        const unsigned int level, const bool mesh_is_uniform)
  {
    SUPERLDG_ASSERT(measure_registry().find(measure) != nullptr && level <= degree,
                    "unknown measure, or too high a level");
    const Measure &info = *measure_registry().find(measure);
    if (!info.order || !why_no_order(problem).empty() ||
        vanishes_by_construction(problem, measure, {"", {0, component}}))
      return std::nullopt;
    if (degree < *problem.scheme.least_degree)
      return std::nullopt;
    if (problem.scheme.order_at_nodes && level == degree && why_no_corrections(problem).empty() &&
        measure.rfind("node_", 0) == 0)
      return problem.scheme.order_at_nodes(degree);
    // Cao, Shu and Zhang (2017), for a speed with simple zeros
    const auto [least_speed, greatest_speed] = problem.survey.convection_range[0];
    if (problem.dim == 1 && flow_may_stop(problem) && least_speed * greatest_speed < 0 &&
        degree > 0 && problem.has_constant_jacobian && problem.flux(0).is_one_sided() &&
        measure == "node_rms")
      return degree + 1.5;

    const bool is_norm =
      info.is_default ? measure == "l2" : info.order(1) == 2 && info.order(2) == 3;
    if (is_norm && (component == solution_component || why_not_superconvergent(problem).empty()))
      return degree + 1;
    if (!why_not_superconvergent(problem).empty())
      return std::nullopt;

    const std::array<bool, 3> periodic = problem.periodic();
    if (info.needs_whole_mesh &&
        !(mesh_is_uniform && std::all_of(periodic.begin(), periodic.begin() + problem.dim,
                                         [](const bool is) { return is; })))
      return std::nullopt;
    // Where nu varies with u, it is the flux nu q that superconverges.
    const std::vector<Expression> &nu = problem.traits.diffusion.entries;
    if (component != solution_component &&
        any_of(nu, [](const Expression &entry) { return entry.depends_on_state(); }))
      return std::nullopt;
    if (measure == "dx_radau" &&
        (!problem.has_diffusion() || level == 0 || !problem.is_classical()))
      return degree + std::min(level, 1U);
    // The slope of q gains an order from the second correction term, but only in pure diffusion.
    const bool is_pure_diffusion = problem.has_constant_coefficients() &&
                                   problem.source[0].is_zero() && !problem.traits.has_convection();
    if (measure == "dx_radau" && component != solution_component &&
        (!is_pure_diffusion || level < 2))
      return degree + 1;
    return std::min(info.order(degree), degree + level + 1.);
  }

  std::vector<std::map<std::string, Prediction>> predictions_of_symbol(const Problem &problem,
                                                                       const unsigned int degree,
                                                                       const bool mesh_is_uniform)
  {
    constexpr unsigned int largest_size = 24; // of a symbol that 100 digits invert in no time
    const std::vector<MeasuredField> &fields = problem.measured_fields;
    std::vector<std::map<std::string, Prediction>> predictions(fields.size());
    const bool has_theory =
      why_no_order(problem).empty() && why_not_superconvergent(problem).empty();
    if ((has_theory && !any_of(fields, std::mem_fn(&MeasuredField::is_auxiliary))) ||
        problem.n_unknowns() * (degree + 1) > largest_size ||
        !suits_symbol(problem, mesh_is_uniform))
      return predictions;

    const std::vector<FieldOrders> orders = orders_of_symbol(problem, degree);
    for (std::size_t f = 0; f < fields.size(); ++f)
    {
      if (f >= problem.n_stated_unknowns && is_nonlinear_in_derivatives(problem))
        break;
      for (const auto &[measure, order] : orders[f])
      {
        // The cells at a wall have other errors, but their traces and means keep the order.
        const bool is_of_means = measure.rfind("node_", 0) == 0 || measure == "cell_average";
        if (is_of_means || problem.periodic()[0])
          predictions[f][measure] = {std::min(order, 2. * degree + 1), // all that the start gives
                                     !has_own_theorem(problem)};
      }
    }
    return predictions;
  }

  /**
   * Its difference across a cell is the rate of the cell's mean, so it converges as the means do.
   */
  std::optional<double> predicted_order_of_flux(const Problem &problem, const unsigned int degree,
                                                const unsigned int level)
  {
    return predicted_order(problem, "cell_average", solution_component, degree, level, false);
  }

  std::string limits_of_theory(const Problem &stated)
  {
    const Problem &problem = stated.for_theory();
    if (!why_no_order(problem).empty())
      return why_no_order(problem);
    if (problem.scheme.order_at_nodes || has_own_theorem(problem))
      return "";
    if (problem.dim == 1 && flow_may_stop(problem))
      return "The flow turns or comes near zero, which limits the order at the nodes.";
    const std::string why = why_not_superconvergent(problem);
    return why.empty() ? ""
                       : why + ", so the theory predicts only order k+1 for " +
                           (problem.n_stated_unknowns == 1 ? "u_l2." : "the unknowns in L2.");
  }

  bool vanishes_by_construction(const Problem &problem, const std::string &measure,
                                const MeasuredField &field)
  {
    const int component = field.id.component;
    if (field.is_auxiliary)
      return measure == "domain_average" && field.order > 0;

    // The integral of q_h is the difference of the traces of u at the two ends.
    const auto is_exact = [&](const Side side) {
      const Boundary &end = problem.side(face_at(component, side));
      return end.is_periodic() || (problem.dim == 1 && end.order == 0U);
    };
    return measure == "domain_average" && component != solution_component && is_exact(Side::left) &&
           is_exact(Side::right);
  }
} // namespace SuperLDG::internal
