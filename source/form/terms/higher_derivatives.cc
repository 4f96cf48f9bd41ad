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
  } // namespace

  Term dispersion_term()
  {
    // Yan and Shu (2002): r = (delta q)_x, with q from the right where delta is positive
    const auto add = [](Equation &equation, const Coefficient &delta) {
      require_periodic_line(equation, delta[0], "Dispersion");
      const std::vector<Expression> q = equation.gradient(0);
      const std::vector<Expression> flux = delta[0] * q;
      const std::vector<Expression> bias = delta[0].modulus() * q;
      for (unsigned int c = 0; c < q.size(); ++c)
      {
        const Expression trace = (on_side(flux[c] + bias[c], Variable::right, 0) +
                                  on_side(flux[c] - bias[c], Variable::left, 0)) /
                                 2;
        const unsigned int r = equation.new_field();
        equation.add({r, 0, flux[c], 0, {{trace, trace}}});
        equation.add_diffusive_flux(c, 0, -variable_for(Variable::value, r));
      }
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
      const std::vector<Expression> flux = mu[0] * third;
      for (unsigned int c = 0; c < flux.size(); ++c)
        equation.add_diffusive_flux(c, 0, -flux[c]);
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
