#include <superldg/base/text.h>
#include <superldg/form/alternating_flux.h>
#include <superldg/form/fronts.h>
#include <superldg/schemes/any_mesh/ldg_form.h>

namespace SuperLDG::internal
{
  namespace
  {
    using List = std::vector<Expression>;

    /** Of the vector whose components begin at c dim. */
    Expression normal_part(const List &vectors, const unsigned int c, const unsigned int dim)
    {
      Expression sum;
      for (unsigned int d = 0; d < dim; ++d)
        sum = sum + vectors[c * dim + d] * variable_for(Variable::normal, d);
      return sum;
    }

    /** With the neighbor's material and data. */
    Expression in_neighbor(const Expression &expression)
    {
      std::map<unsigned int, Expression> replacements = {
        {number_of(variable_for(material_id)), variable_for(outer_material_id)}};
      for (const unsigned int variable : expression.state_variables())
        if (const auto [kind, index] = Variable::with_number(variable);
            kind == Variable::coefficient)
          replacements[variable] = variable_for(Variable::outer_coefficient, index);
      return expression.substitute(replacements);
    }

    /** The sum of A_d n_d. */
    ExpressionMatrix normal_part(const std::vector<ExpressionMatrix> &matrices)
    {
      ExpressionMatrix sum(matrices[0].rows(), matrices[0].rows());
      for (unsigned int d = 0; d < matrices.size(); ++d)
        for (std::size_t ij = 0; ij < sum.entries.size(); ++ij)
          sum.entries[ij] =
            sum.entries[ij] + matrices[d].entries[ij] * variable_for(Variable::normal, d);
      return sum;
    }

    Expression mean_of(const Expression &a, const Expression &b)
    {
      return are_identical(a, b) ? a : (a + b) / 2;
    }

    class LdgTerms
    {
    public:
      LdgTerms(const SecondOrderSystem &system, const MeshFluxes &fluxes)
        : system(system)
        , fluxes(fluxes)
        , dim(system.dim)
        , m(system.n_unknowns())
        , u(variables_for(Variable::value, m))
        , q(variables_for(Variable::gradient, m * dim))
        , nu(system.normal_diffusion())
        , upwinding(normal_part(system.speeds))
      {
        for (unsigned int c = 0; c < m; ++c)
          normal_flux.push_back(normal_part(system.convective_flux, c, dim));
      }

      /** With -A_d u_d of the polynomial on the cell. */
      List source() const
      {
        List list = system.source;
        for (unsigned int c = 0; c < m; ++c)
          for (unsigned int d = 0; d < dim; ++d)
            for (unsigned int j = 0; j < m; ++j)
              list[c] =
                list[c] - system.speeds[d](c, j) * variable_for(Variable::slope, j * dim + d);
        return list;
      }

      List face_term() const
      {
        const List outer = variables_for(Variable::outer, m);
        List term = upwind_term(outer, fluxes.upwind_weight);
        const List flux = numerical_flux(outer);
        // Where nu depends on the gradient, the jump stands in for it: both cells know that.
        List steep;
        for (unsigned int i = 0; i < m * dim; ++i)
          steep.push_back((outer[i / dim] - u[i / dim]) * variable_for(Variable::normal, i % dim) /
                          variable_for(face_width));
        for (unsigned int c = 0; c < m; ++c)
        {
          term[c] = term[c] - mean_of(flux[c], in_neighbor(flux[c]));
          for (unsigned int j = 0; j < m; ++j)
          {
            const Expression mean =
              mean_of(substituted(nu(c, j), Variable::gradient, steep),
                      substituted(in_neighbor(substituted(nu(c, j), Variable::value, outer)),
                                  Variable::gradient, steep));
            // Where nu(u) vanishes on one side, only the penalty moves a front.
            const Expression is_needed = uses_fields(mean) ? 1 : variable_for(face_is_penalized);
            const Expression penalty =
              is_needed * fluxes.penalty_factor * mean / variable_for(face_width) +
              (c == j ? fluxes.added_penalty : 0);
            term[c] = term[c] + penalty * (outer[j] - u[j]);
          }
        }
        return term;
      }

      MeshForm::Side side(const unsigned int id, SideTraces traces) const
      {
        // Where nu(u) vanishes inside, only the penalty lets the value of the wall in.
        if (any_of(nu.entries, uses_fields))
          for (List *list : {&traces.u, &traces.normal_slope})
            for (Expression &trace : *list)
              trace = trace.substitute(number_of(variable_for(face_is_penalized)), 1);

        List inner_slopes;
        for (unsigned int c = 0; c < m; ++c)
          inner_slopes.push_back(normal_part(q, c, dim));
        MeshForm::Side result{traces.u, q, upwind_term(traces.u, 1), {}, traces.outer_term};
        for (unsigned int i = 0; i < m * dim; ++i)
          result.trace_of_gradient[i] =
            q[i] + variable_for(Variable::normal, i % dim) *
                     substituted(traces.normal_slope[i / dim] -
                                   variable_for(Variable::placeholder, i / dim),
                                 Variable::placeholder, inner_slopes);

        const List flux = numerical_flux(traces.u);
        for (unsigned int c = 0; c < m; ++c)
        {
          const Expression diffusive =
            traces.flux[c] ? *traces.flux[c] : diffusive_term(c, traces, result.trace_of_gradient);
          result.term[c] =
            result.term[c] - flux[c] + substituted(diffusive, Variable::placeholder, inner_slopes);
          add_requirements(
            c, "The boundary " + std::to_string(id) + " is " + traces.name + ", but at ", traces,
            result.requirements);
        }
        return result;
      }

    private:
      /** With A at the mean of the two states. */
      List upwind_term(const List &outer, const Expression &weight) const
      {
        List mean, term(m);
        for (unsigned int c = 0; c < m; ++c)
          mean.push_back(mean_of(u[c], outer[c]));
        for (unsigned int c = 0; c < m; ++c)
          for (unsigned int j = 0; j < m; ++j)
            if (!are_identical(outer[j], u[j]))
              term[c] = term[c] +
                        substituted(upwinding.jump_factor(c, j, 1, weight), Variable::value, mean) *
                          (outer[j] - u[j]);
        return term;
      }

      List numerical_flux(const List &outer) const
      {
        const std::string name = numerical_flux_for(fluxes.numerical_flux, m);
        const NumericalFlux *const flux = numerical_flux_registry().find(name);
        if (flux == nullptr)
          throw InputError("On a general mesh the numerical flux is one of " +
                           join(numerical_flux_registry().names(), ", ") + ", and not '" +
                           abbreviate(name) + "'.");
        if (all_of(normal_flux, std::mem_fn(&Expression::is_zero)) ||
            std::equal(u.begin(), u.end(), outer.begin(), are_identical))
          return normal_flux;
        FaceStates face{u, outer, {}, variables_for(Variable::placeholder, m)};
        for (const Expression &component : normal_flux)
          face.flux.push_back(substituted(component, Variable::value, face.unknowns));
        return flux->trace(face);
      }

      /**
       * sigma(u^, q^) . n. As far as q^ is the inner q, the projection s stands for sigma, which
       * keeps the matrix symmetric.
       */
      Expression diffusive_term(const unsigned int c, const SideTraces &traces,
                                const List &traced_q) const
      {
        unsigned int leader = c; // the unknown whose gradient drives this flux
        for (unsigned int j = 0; j < m && nu(c, leader).is_zero(); ++j)
          leader = j;
        const Expression inner_share =
          derivative_by(traces.normal_slope[leader], Variable::placeholder, leader);
        const Expression of_inner =
          substituted(system.normal_diffusive_flux(c), Variable::value, traces.u);
        if (of_inner.is_zero())
          return 0;
        const Expression projected = normal_part(variables_for(Variable::flux, m * dim), c, dim);
        return substituted(of_inner, Variable::gradient, traced_q) +
               inner_share * (projected - of_inner);
      }

      void add_requirements(const unsigned int c, const std::string &start,
                            const SideTraces &traces,
                            std::vector<MeshForm::Requirement> &list) const
      {
        // Along a curved wall, the mapping leaves a slight flow across it.
        const Expression tangential = Expression::decimal("1e-3");
        const auto is_free = [&](const unsigned int j) { return are_identical(traces.u[j], u[j]); };
        const auto has_inner_slope = [&](const unsigned int j) {
          return !traces.flux[j] &&
                 are_identical(traces.normal_slope[j], variable_for(Variable::placeholder, j));
        };
        bool has_no_condition = true, has_no_value = true;
        Expression diffusion, whole_speed;
        for (unsigned int j = 0; j < m; ++j)
        {
          has_no_condition = has_no_condition && is_free(j) && has_inner_slope(j);
          has_no_value = has_no_value && is_free(j);
          diffusion = diffusion + call("abs", {nu(c, j)});
          for (unsigned int d = 0; d < dim; ++d)
            whole_speed = whole_speed + call("abs", {system.speeds[d](c, j)});
        }
        if (has_no_condition)
          list.push_back(
            {diffusion, start, " there is diffusion, so it must give u or its derivative."});
        // In a system the waves of F may enter an open side, as at a subsonic outflow.
        ExpressionMatrix speeds = upwinding.speeds;
        for (unsigned int d = 0; d < dim && m == 1; ++d)
        {
          const Expression slope = derivative_by(system.convective_flux[d], Variable::value, 0);
          speeds(0, 0) = speeds(0, 0) + slope * variable_for(Variable::normal, d);
          whole_speed = whole_speed + call("abs", {slope});
        }
        const Expression inflow = (m == 1 ? Upwinding(speeds) : upwinding).entering_speed(c, 1);
        if (has_no_value && !whole_speed.is_zero())
          list.push_back({call("if", {diffusion, 0, inflow - tangential * whole_speed}), start,
                          " it is an inflow boundary without diffusion, so it must be dirichlet."});
      }

      const SecondOrderSystem &system;
      const MeshFluxes &fluxes;
      const unsigned int dim, m;
      const List u, q;
      const ExpressionMatrix nu;
      const Upwinding upwinding; ///< Of A . n.
      List normal_flux;          ///< F . n.
    };
  } // namespace

  SecondOrderSystem::SecondOrderSystem(const unsigned int dim, const unsigned int n_unknowns)
    : dim(dim)
    , diffusive_flux(n_unknowns * dim)
    , convective_flux(n_unknowns * dim)
    , speeds(dim, ExpressionMatrix(n_unknowns, n_unknowns))
    , source(n_unknowns)
  {}

  Expression SecondOrderSystem::normal_diffusive_flux(const unsigned int c) const
  {
    return normal_part(diffusive_flux, c, dim);
  }

  ExpressionMatrix SecondOrderSystem::normal_diffusion() const
  {
    const unsigned int m = n_unknowns();
    ExpressionMatrix nu(m, m);
    for (unsigned int c = 0; c < m; ++c)
    {
      const Expression flux = normal_diffusive_flux(c);
      for (const unsigned int variable : flux.state_variables())
        if (const auto [kind, index] = Variable::with_number(variable); kind == Variable::gradient)
          nu(c, index / dim) = nu(c, index / dim) + flux.derivative(variable) *
                                                      variable_for(Variable::normal, index % dim);
    }
    return nu;
  }

  SecondOrderSystem SecondOrderSystem::with_moving_fronts() const
  {
    const ExpressionMatrix couplings = normal_diffusion();
    SecondOrderSystem result = *this;
    for (unsigned int i = 0; i < diffusive_flux.size(); ++i)
    {
      const unsigned int c = i / dim;
      const Expression given = derivative_by(diffusive_flux[i], Variable::gradient, i);
      if (!uses_fields(given))
        continue;
      Expression &flux = result.diffusive_flux[i];
      flux = continued_past_zero(flux);
      if (uses(given, Variable::gradient) || !is_own_diffusion(couplings, c))
        continue;
      const Expression sign =
        call("sign", {-derivative_by(source[c], Variable::rate, c)}); // of u_t
      const Expression nu = sign * derivative_by(flux, Variable::gradient, i);
      flux = flux + sign * excess_of_modulus(nu) * variable_for(Variable::gradient, i);
    }
    return result;
  }

  SideTraces::SideTraces(const unsigned int n_unknowns)
    : u(variables_for(Variable::value, n_unknowns))
    , normal_slope(variables_for(Variable::placeholder, n_unknowns))
    , flux(n_unknowns)
  {}

  void SideTraces::apply(const BoundaryCondition &condition, const unsigned int unknown,
                         const Expression &value, const Expression &coefficient)
  {
    SUPERLDG_ASSERT(condition.traces && unknown < u.size(), "no wall or no unknown");
    const auto traces_for = [&](const bool on_flux_side) {
      return condition.traces({variable_for(Variable::value, unknown),
                               variable_for(Variable::placeholder, unknown), value, coefficient,
                               variable_for(face_width), 1, on_flux_side});
    };
    const BoundaryTraces held = traces_for(true), loose = traces_for(false);
    const auto choose = [](const Expression &a, const Expression &b) {
      const Expression needs_no_penalty =
        variable_for(face_takes_outer_u) * (1 - variable_for(face_is_penalized));
      return are_identical(a, b) ? a : needs_no_penalty * a + (1 - needs_no_penalty) * b;
    };
    u[unknown] = choose(held.u, loose.u);
    normal_slope[unknown] = choose(held.q, loose.q);
    if (uses(u[unknown], Variable::placeholder))
      throw InputError("The condition '" + condition.name +
                       "' needs a trace of u that does not use q.");
  }

  MeshForm ldg_form(const SecondOrderSystem &system, const MeshFluxes &fluxes,
                    const std::map<unsigned int, SideTraces> &sides)
  {
    SUPERLDG_ASSERT(system.speeds.size() == system.dim, "wrong number of speeds");
    SUPERLDG_ASSERT(system.diffusive_flux.size() == system.n_unknowns() * system.dim,
                    "wrong number of diffusive fluxes");
    SUPERLDG_ASSERT(system.convective_flux.size() == system.diffusive_flux.size(),
                    "wrong number of convective fluxes");
    const LdgTerms terms(system, fluxes);
    MeshForm form;
    form.dim = system.dim;
    form.flux_weight = fluxes.flux_weight;
    form.diffusive_flux = system.diffusive_flux;
    form.convective_flux = system.convective_flux;
    form.source = terms.source();
    form.face_term = terms.face_term();
    for (const auto &[id, traces] : sides)
      form.sides.emplace(id, terms.side(id, traces));
    return form;
  }
} // namespace SuperLDG::internal
