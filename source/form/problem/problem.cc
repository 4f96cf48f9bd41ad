#include <superldg/base/exceptions.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/problem.h>
#include <superldg/numerics/matrix.h>

#include <cassert>
#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    template <typename Test>
    bool all_are(const std::vector<Expression> &list, const Test &test)
    {
      return std::all_of(list.begin(), list.end(), test);
    }

    bool all_smooth(const std::vector<Expression> &list)
    {
      return all_are(list, [](const Expression &entry) { return entry.is_smooth(); });
    }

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
  } // namespace

  Box Domain::box() const
  {
    Box result{};
    for (unsigned int d = 0; d < 3 && !break_points[d].empty(); ++d)
      result[d] = {constant_value<double>(break_points[d].front()),
                   constant_value<double>(break_points[d].back())};
    result[time_variable] = {constant_value<double>(initial_time),
                             constant_value<double>(final_time)};
    return result;
  }

  void Problem::build(const bool with_gradient)
  {
    equation = Equation(dim, n_unknowns(), traces);
    traits = Traits(dim, n_unknowns());
    for (unsigned int d = 0; d < dim && with_gradient; ++d)
      equation.gradient(d);
    for (const Term &term : registered_terms())
      if (has(term.name))
        traits.add(term, coefficients.at(term.name), equation);
    traits.find_leading_part(equation);
    for (unsigned int d = 0; d < dim; ++d)
      for (unsigned int c = 0; c < n_unknowns() && !traces.flux[d].penalty.is_zero(); ++c)
      {
        const Expression trace = traces.flux[d].penalty * Equation::jump(equation.unknowns()[c], d);
        equation.add({c, d, 0, 0, {{trace, trace}}});
      }
    for (const WeakTerm &term : equation.terms())
      for (const Expression &part : term.parts())
        for (const auto &[role, index] : fields_in(part))
          if (role != Role::datum && term.target >= n_unknowns() && index >= term.target)
            throw InputError("A registered condition or term makes a field depend on itself, as "
                             "when u^ uses q. Type that scheme with Discretization/Traces and "
                             "Boundary/Left traces, which solve for such a field.");
    is_fixed = std::all_of(equation.terms().begin(), equation.terms().end(),
                           [](const WeakTerm &term) { return term.is_fixed(); });
  }

  void Problem::find_traits()
  {
    Problem periodic = *this;
    periodic.traces = traces_without_sides();
    periodic.build();
    traits = periodic.traits;
  }

  void Problem::set_typed(const TypedTraits &known, const LeadingPart &leading)
  {
    typed = known;
    traits = Traits(dim, n_unknowns());
    traits.has_other_terms = true;
    traits.theory = TermTheory::unknown;
    traits.leading = leading;
  }

  bool Problem::has(const std::string &term) const
  {
    const auto entry = coefficients.find(term);
    return entry != coefficients.end() && !is_zero(entry->second);
  }

  Expression Problem::on_solution(const Expression &expression) const
  {
    std::map<unsigned int, Expression> replacements;
    for (const StateVariable &field : fields_in(expression))
      replacements[field.number()] =
        exact_solution.empty() ? initial_value[field.index].substitute(time_variable, initial_time)
                               : exact_solution[field.index];
    return replacements.empty() ? expression : expression.substitute(replacements);
  }

  std::vector<Expression> Problem::all_coefficients() const
  {
    std::vector<Expression> list = typed ? typed->coefficients : std::vector<Expression>();
    for (const auto &entry : coefficients)
      for (const ExpressionMatrix &part : entry.second)
        list.insert(list.end(), part.entries.begin(), part.entries.end());
    return list;
  }

  bool Problem::has_constant_coefficients() const
  {
    return (!typed || is_fixed) &&
           all_are(all_coefficients(), [](const Expression &entry) { return entry.is_constant(); });
  }

  bool Problem::is_classical() const
  {
    return n_unknowns() == 1 && !has_total_degree && traits.theory == TermTheory::recursion &&
           all_are(all_coefficients(),
                   [](const Expression &entry) {
                     return !entry.depends_on_state() && !entry.depends_on(time_variable);
                   }) &&
           std::all_of(traces.flux.begin(), traces.flux.end(),
                       [](const AlternatingFlux &flux) { return flux.is_plain(); });
  }

  bool Problem::is_smooth() const
  {
    return !has_singular_data && !has_travelling_kink && all_smooth(all_coefficients()) &&
           all_smooth(source) && all_smooth(initial_value) && all_smooth(exact_solution) &&
           std::all_of(traces.boundary.begin(), traces.boundary.end(), [](const Boundary &side) {
             return all_smooth(side.value) && side.coefficient.is_smooth();
           });
  }

  std::array<bool, 3> Problem::periodic() const
  {
    return {{traces.boundary[0].is_periodic(), traces.boundary[2].is_periodic(),
             traces.boundary[4].is_periodic()}};
  }

  bool Problem::has_natural_boundaries() const
  {
    for (unsigned int face = 0; face < 2 * dim; ++face)
      if (const Boundary &side = traces.boundary[face];
          side.takes_value() &&
          !side.is(side_of(face) == trace_end(solution_component, direction_of(face))
                     ? "neumann"
                     : "dirichlet"))
        return false;
    return true;
  }

  std::vector<FieldId> Problem::fields() const
  {
    std::vector<FieldId> list;
    for (int component = solution_component;
         component < static_cast<int>(has_diffusion() ? dim : 0); ++component)
      for (unsigned int c = 0; c < n_stated_unknowns(); ++c)
        list.push_back({c, component});
    return list;
  }

  std::string Problem::name_of(const FieldId &field) const
  {
    return field_name(field.component, dim,
                      n_stated_unknowns() == 1 ? "" : unknowns[field.unknown]);
  }

  Expression Problem::left_share(const int component, const unsigned int direction) const
  {
    assert(direction < dim && component < static_cast<int>(dim));
    AlternatingFlux flux = traces.flux[direction];
    if (!has_diffusion() && !has_gradient() && !typed)
      flux.weight = flux.upwind_weight;
    return component == static_cast<int>(direction) ? 1 - flux.left_share() : flux.left_share();
  }

  Side Problem::trace_end(const int component, const unsigned int direction) const
  {
    const AlternatingFlux &flux = traces.flux[direction];
    const bool is_reversed = !(flux.weight - 1).is_zero() && (has_gradient() || typed) &&
                             constant_value<double>(flux.weight) < 0.5;
    return (component == static_cast<int>(direction)) != is_reversed ? flux.side
                                                                     : opposite(flux.side);
  }

  std::string Problem::why_convection_differs() const
  {
    for (unsigned int d = 0; d < dim; ++d)
    {
      const auto [least, greatest] = convection_range[d];
      if (least < 0 && greatest > 0)
        return n_unknowns() == 1 ? "the coefficients vary, and the flow changes its direction"
                                 : "the waves run in both directions";
      if (!has_gradient() && comes_near_zero(convection_range[d]))
        return std::string("there is no diffusion, and the convection along ") + "xyz"[d] +
               " comes near zero";
      if (trace_end(solution_component, d) == Side::right ? least < 0 : greatest > 0)
        return "the Flux takes the trace of u from downwind";
      const Expression upwind_share = traits.has_flux() ? 1 : traces.flux[d].upwind_weight;
      if ((least != 0 || greatest != 0) &&
          !with_whole_value(left_share(solution_component, d) -
                            (greatest > 0 ? upwind_share : 1 - upwind_share))
             .is_zero())
        return "the traces of convection and of diffusion have different weights";
    }
    return traits.has_flux() && !traces.numerical_flux.is_upwind
             ? "the numerical flux is not the upwind one"
             : "";
  }

  std::string Problem::why_no_projection(const unsigned int degree, const std::size_t n_cells) const
  {
    if (has_total_degree)
      return "the space of total degree k has no Gauss-Radau projection";
    for (unsigned int d = 0; d < dim; ++d)
      if (with_whole_value(2 * left_share(solution_component, d) - 1).is_zero() &&
          (degree % 2 == 1 || n_cells % 2 == 0 || !periodic()[d]))
        return "with the weight 1/2 the Gauss-Radau projection exists only for even k and odd N on "
               "a period";
    return "";
  }

  bool Problem::builds_start_on_l2() const
  {
    return typed && !has_total_degree &&
           std::any_of(traces.flux.begin(), traces.flux.begin() + dim,
                       [](const AlternatingFlux &flux) { return !(flux.weight - 1).is_zero(); });
  }

  Expression Problem::with_boundary_values(const Expression &trace, const unsigned int face) const
  {
    std::map<unsigned int, Expression> values;
    for (const StateVariable &field : fields_in(trace))
      if (field.role == Role::datum)
        values[field.number()] = traces.boundary[face].value.at(field.index);
    return trace.substitute(values);
  }

  Corrections Problem::corrections() const
  {
    if (!why_no_corrections().empty())
      return Corrections::none;
    if (is_classical())
      return has_constant_coefficients() ? Corrections::closed_form : Corrections::along_line;
    const bool is_plain_line =
      dim == 1 && traits.theory == TermTheory::recursion && has_constant_coefficients();
    if (!is_plain_line || !traces.flux[0].penalty.is_zero() || !why_convection_differs().empty())
      return Corrections::quasi_projection;
    // Each level of the recursion divides by the leading coefficient.
    const bool has_recursion =
      is_regular(has_diffusion() ? traits.diffusion : traits.convection[0]);
    return has_recursion ? Corrections::along_line : Corrections::quasi_projection;
  }

  bool Problem::has_interpolants() const
  {
    const Corrections kind = corrections();
    return kind == Corrections::closed_form || kind == Corrections::along_line;
  }

  std::string Problem::why_no_corrections() const
  {
    if (has_total_degree)
      return "the space has the total degree k";
    if (equation.has_implicit_rates())
      return "the rates are given implicitly";
    const bool is_local = is_classical();
    if (is_local && !has_constant_coefficients() && dim > 1)
      return "the coefficients vary in space, in more than one dimension";
    if (has_singular_data)
      return "the data lack the bounded derivatives that they need";
    if (!all_smooth(all_coefficients()))
      return "the coefficients vary with kinks or jumps";
    if (typed)
      return typed->order < 2 ? "the equation is of first order" : "";
    const ExpressionMatrix &nu = traits.diffusion;
    const bool diffusion_leads = has_diffusion() && !traits.hyperdiffusion.is_present();
    if (diffusion_leads && nu.is_constant() && !is_regular(nu))
      return "the diffusion matrix is singular";
    if (diffusion_leads && !nu.is_constant() && (has_fronts || comes_near_zero(diffusion_range)))
      return "the coefficients vary, and the diffusion comes near zero";
    if (!is_local && has_gradient())
      return "";
    if (!is_local && (dim > 1 || !has_constant_coefficients() ||
                      traits.theory != TermTheory::recursion || !traces.flux[0].penalty.is_zero()))
      return "there is no diffusion, and the scheme is not a linear one in 1D with constant "
             "coefficients";
    return why_convection_differs();
  }

  std::vector<std::vector<Expression>>
  Problem::terms_of_equation(const std::vector<Expression> &u) const
  {
    assert(u.size() == n_unknowns());
    std::vector<std::vector<Expression>> terms = equation.rates_for(u);
    for (unsigned int c = 0; c < u.size(); ++c)
    {
      for (Expression &term : terms[c])
        term = -term;
      if (!equation.has_implicit_rates())
        terms[c].push_back(u[c].derivative(time_variable));
    }
    return terms;
  }

  std::vector<Expression> Problem::manufactured_source(const std::vector<Expression> &u) const
  {
    std::vector<Expression> sums;
    for (const std::vector<Expression> &terms : terms_of_equation(u))
      sums.push_back(
        std::accumulate(terms.begin(), terms.end(), Expression()).named("the manufactured source"));
    return sums;
  }

  std::vector<Expression> Problem::boundary_value_of(const std::vector<Expression> &u,
                                                     const unsigned int face) const
  {
    assert(face < 2 * dim);
    const Boundary &side = traces.boundary[face];
    std::vector<Expression> values;
    for (std::size_t c = 0; c < u.size() && side.takes_value(); ++c)
      values.push_back(
        side.condition
          ->value_of({u[c], u[c].derivative(direction_of(face)), 0, side.coefficient, 0,
                      normal_of(face), true})
          .named(side.is("dirichlet") ? u[c].name() : "a derivative of " + u[c].name()));
    return values;
  }
} // namespace SuperLDG::internal
