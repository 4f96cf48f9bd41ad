#include <superldg/base/faces.h>
#include <superldg/form/term.h>

namespace SuperLDG::internal
{
  namespace
  {
    void add_row(Equation &equation, const WeakTerm &term, const std::vector<Expression> &factors)
    {
      const Expression factor = factors.empty() ? 1 : factors[term.target];
      equation.add(term.transformed([&](const Expression &part) { return factor * part; }));
    }

    /** The states left and right of a face. At the boundary, u^ stands outside. */
    std::array<std::vector<Expression>, 2>
    states_at(const Equation &equation, const unsigned int face, const bool at_boundary)
    {
      std::array<std::vector<Expression>, 2> states = {
        {variables_for(Variable::left, equation.unknowns().size()),
         variables_for(Variable::right, equation.unknowns().size())}};
      if (at_boundary)
      {
        const std::vector<BoundaryTraces> traces = equation.boundary_traces(face);
        for (unsigned int c = 0; c < traces.size(); ++c)
          states[face % 2][c] = traces[c].u;
      }
      return states;
    }
  } // namespace

  /** With each cell's own A. At the boundary lambda is 1. */
  void add_linear_convection(Equation &equation, const ExpressionMatrix &speeds,
                             const unsigned int d, const std::vector<Expression> &row_factors)
  {
    const Upwinding upwinding(speeds);
    const std::vector<Expression> transport =
      speeds * variables_for(Variable::slope, equation.unknowns().size());
    for (unsigned int c = 0; c < transport.size(); ++c)
    {
      WeakTerm term{c, d, 0, -transport[c]};
      for (unsigned int face = 2 * d; face < 2 * d + 2; ++face)
        for (const bool at_boundary : {false, true})
        {
          if (at_boundary && equation.traces.boundary[face].is_periodic())
            continue;
          const auto [left, right] = states_at(equation, face, at_boundary);
          const Expression lambda = at_boundary ? 1 : equation.traces.flux[d].upwind_weight;
          Expression &trace = (at_boundary ? term.boundary : term.trace)[face % 2];
          for (unsigned int j = 0; j < transport.size(); ++j)
            trace = trace + on_side(upwinding.jump_factor(c, j, normal_of(face), lambda),
                                    inner_side(face), d) *
                              (right[j] - left[j]);
        }
      add_row(equation, term, row_factors);
    }
  }

  void add_convective_flux(Equation &equation, const std::vector<Expression> &flux,
                           const unsigned int d, const std::vector<Expression> &row_factors)
  {
    const auto trace_at = [&](const unsigned int face, const bool at_boundary) {
      const auto [left, right] = states_at(equation, face, at_boundary);
      std::vector<Expression> traces =
        equation.traces.numerical_flux.trace({left, right, flux, equation.unknowns(), d});
      if (traces.size() != flux.size())
        throw InputError("The numerical flux '" + equation.traces.numerical_flux.name +
                         "' must give one expression for each unknown.");
      for (Expression &trace : traces)
        trace = -on_side(trace, at_boundary && face % 2 == 0 ? Variable::right : Variable::left, d);
      return traces;
    };
    const std::vector<Expression> inner = trace_at(2 * d, false);
    const bool is_periodic = equation.traces.boundary[2 * d].is_periodic();
    const std::vector<Expression> none(flux.size());
    const std::vector<Expression> lower = is_periodic ? none : trace_at(2 * d, true);
    const std::vector<Expression> upper = is_periodic ? none : trace_at(2 * d + 1, true);
    for (unsigned int c = 0; c < flux.size(); ++c)
      add_row(equation, {c, d, -flux[c], 0, {{inner[c], inner[c]}}, {{lower[c], upper[c]}}},
              row_factors);
  }

  Term convection_term()
  {
    const auto add = [](Equation &equation, const Coefficient &matrices) {
      for (unsigned int d = 0; d < matrices.size(); ++d)
        if (!matrices[d].is_zero())
          add_linear_convection(equation, matrices[d], d);
    };
    return {"Convection",
            "a, in a . grad u on the left, with one component for each direction. It may vary in "
            "space and time.",
            add,
            Term::Shape::matrix_per_direction,
            false,
            "0",
            TermTheory::recursion,
            {"a", "a u_x", "a . grad u", true}};
  }

  Term convective_flux_term()
  {
    const auto add = [](Equation &equation, const Coefficient &fluxes) {
      for (unsigned int d = 0; d < fluxes.size(); ++d)
        if (!fluxes[d].is_zero())
          add_convective_flux(equation, fluxes[d].entries, d);
    };
    return {"Convective flux",
            "F, in div F on the left, with one component for each direction. In the unknowns, "
            "space and time.",
            add,
            Term::Shape::column_per_direction,
            true,
            "0",
            TermTheory::orders,
            {"F", "F_x", "div F", true}};
  }
} // namespace SuperLDG::internal
