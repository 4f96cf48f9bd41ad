#include <superldg/form/term.h>

namespace SuperLDG::internal
{
  namespace
  {
    void require_periodic_line(const Equation &equation, const ExpressionMatrix &coefficient,
                               const std::string &name)
    {
      if (equation.dimension() > 1 || !equation.traces.boundary[0].is_periodic())
        throw InputError("Problem/" + name + " needs Dimension = 1 and periodic ends.");
      if (!coefficient.is_constant())
        throw InputError("Problem/" + name + " must be constant.");
    }
    /** Adds -(coefficient fields)_x to the rates, with the traces from the side of q^. */
    void add_last_derivative(Equation &equation, const ExpressionMatrix &coefficient,
                             const std::vector<Expression> &fields)
    {
      const std::vector<Expression> flux = coefficient * fields;
      for (unsigned int c = 0; c < flux.size(); ++c)
      {
        equation.add_diffusive_flux(c, 0, -flux[c]);
        const Expression trace = equation.weighted_trace(fields[c], 0, true);
        equation.known_traces.push_back({fields[c], 0, {{trace, trace}}, {}});
      }
    }
  } // namespace

  Term dispersion_term()
  {
    // Yan and Shu (2002): r = q_x, with q from the right where delta is positive
    const auto add = [](Equation &equation, const Coefficient &delta) {
      require_periodic_line(equation, delta[0], "Dispersion");
      const std::vector<Expression> q = equation.gradient(0);
      const auto on = [&q](const Variable::Kind side) {
        return mapped<Expression>(q,
                                  [side](const Expression &own) { return on_side(own, side, 0); });
      };
      const std::vector<Expression> traces =
        upwind_state(delta[0].sign(), -1, on(Variable::left), on(Variable::right));

      std::vector<Expression> second(q.size());
      for (unsigned int c = 0; c < q.size(); ++c)
        second[c] = equation.derivative_with_trace(q[c], 0, traces[c]);
      add_last_derivative(equation, delta[0], second);
    };
    return {"Dispersion",
            "delta, in delta u_xxx on the left. A constant, in 1D with periodic ends.",
            add,
            Term::Shape::matrix,
            false,
            "0",
            TermTheory::orders,
            {"delta", "delta u_xxx", "", true}};
  }

  Term hyperdiffusion_term()
  {
    const auto add = [](Equation &equation, const Coefficient &mu) {
      require_periodic_line(equation, mu[0], "Hyperdiffusion");
      std::vector<Expression> third;
      for (const Expression &q : equation.gradient(0))
        third.push_back(equation.derivative(equation.derivative(q, 0, true), 0, false));
      add_last_derivative(equation, mu[0], third);
    };
    return {"Hyperdiffusion",
            "mu, in mu u_xxxx on the left. A constant, in 1D with periodic ends. With mu > 0, nu "
            "may be negative.",
            add,
            Term::Shape::matrix,
            false,
            "0",
            TermTheory::orders,
            {"mu", "mu u_xxxx", "", true}};
  }
} // namespace SuperLDG::internal
