// From conditions, as equations, to traces.

#include <superldg/schemes/any_mesh/mesh_system.h>

#include <set>

namespace SuperLDG::internal
{
  namespace
  {
    using List = std::vector<Expression>;

    /** The value of a variable at which @p condition is zero. Its own value is the guess. */
    Expression solved_for(const Expression &condition, const Expression &variable,
                          const Expression &guess)
    {
      const unsigned int number = number_of(variable);
      const Expression slope = condition.derivative(number);
      if (!slope.depends_on(number) && (condition.is_smooth() || !uses_fields(slope)))
        return -condition.substitute(number, 0) / slope;
      return root_of(condition.substitute(number, Expression::variable(first_bound_variable)),
                     guess);
    }

    void replace_in(List &list, const Expression &variable, const Expression &value)
    {
      for (Expression &entry : list)
        entry = entry.substitute(number_of(variable), value);
    }

    /** Solves one condition after the other, first those without a derivative. */
    class SideClosure
    {
    public:
      SideClosure(const SecondOrderSystem &system, const std::string &place)
        : traces(system.n_unknowns())
        , dim(system.dim)
        , m(system.n_unknowns())
        , nu(system.normal_diffusion())
        , place(place)
      {}

      bool diffuses(const unsigned int j) const
      {
        for (unsigned int c = 0; c < m; ++c)
          if (!nu(c, j).is_zero())
            return true;
        return false;
      }

      void add_value_condition(const Expression &given)
      {
        const Expression condition = substituted(given, Variable::value, traces.u);
        const std::vector<unsigned int> involved = unknowns_in(condition, Variable::value);
        if (involved.size() > 1 &&
            !any_of(involved, [&](const unsigned int c) { return diffuses(c); }))
          return project_on(condition, involved);
        const Expression u = variable_for(Variable::value, involved[0]);
        replace_in(traces.u, u, solved_for(condition, u, u));
        held.insert(involved[0]);
      }

      /** Variable::rate c stands for q^ . n of unknown c, until all are known. */
      void add_slope_conditions(const List &conditions)
      {
        List slopes = variables_for(Variable::rate, m);
        for (const Expression &given : conditions)
        {
          const Expression condition =
            substituted(with_normal_slopes(substituted(given, Variable::value, traces.u)),
                        Variable::rate, slopes);
          const std::vector<unsigned int> involved = unknowns_in(condition, Variable::rate);
          const auto loose = std::find_if(involved.begin(), involved.end(),
                                          [&](const unsigned int c) { return held.count(c) == 0; });
          const unsigned int c = loose == involved.end() ? involved[0] : *loose;
          if (!diffuses(c))
            throw InputError(
              place +
              ": an unknown without second derivatives takes no condition on its derivative.");
          replace_in(slopes, variable_for(Variable::rate, c),
                     solved_for(condition, variable_for(Variable::rate, c),
                                variable_for(Variable::placeholder, c)));
        }
        // The others are those inside, with a penalty that holds u to u^.
        List inner = traces.normal_slope;
        for (const unsigned int c : held)
          inner[c] =
            inner[c] - (variable_for(Variable::value, c) - traces.u[c]) / variable_for(face_width);
        for (unsigned int c = 0; c < m; ++c)
          traces.normal_slope[c] = substituted(slopes[c], Variable::rate, inner);
      }

      SideTraces traces;

    private:
      std::vector<unsigned int> unknowns_in(const Expression &condition,
                                            const Variable::Kind kind) const
      {
        std::vector<unsigned int> list;
        for (unsigned int c = 0; c < m; ++c)
          if (!derivative_by(condition, kind, c).is_zero())
            list.push_back(c);
        if (list.empty())
          throw InputError(place + ": one condition repeats or contradicts the others.");
        return list;
      }

      /** The nearest state that meets it, as at a wall that stops the normal velocity alone. */
      void project_on(const Expression &condition, const std::vector<unsigned int> &involved)
      {
        Expression square;
        for (const unsigned int c : involved)
          square = square + derivative_by(condition, Variable::value, c) *
                              derivative_by(condition, Variable::value, c);
        List nearest = variables_for(Variable::value, m);
        for (const unsigned int c : involved)
          nearest[c] =
            nearest[c] - derivative_by(condition, Variable::value, c) * condition / square;
        for (Expression &trace : traces.u)
          trace = substituted(trace, Variable::value, nearest);
      }

      /** q^ has the inner derivatives along the side. */
      Expression with_normal_slopes(const Expression &condition) const
      {
        List traced;
        for (unsigned int i = 0; i < m * dim; ++i)
          traced.push_back(variable_for(Variable::gradient, i) +
                           variable_for(Variable::normal, i % dim) *
                             (variable_for(Variable::rate, i / dim) - inner_slope(i / dim)));
        return substituted(condition, Variable::gradient, traced);
      }

      Expression inner_slope(const unsigned int c) const
      {
        Expression sum;
        for (unsigned int d = 0; d < dim; ++d)
          sum =
            sum + variable_for(Variable::gradient, c * dim + d) * variable_for(Variable::normal, d);
        return sum;
      }

      const unsigned int dim, m;
      const ExpressionMatrix nu;
      const std::string &place;
      std::set<unsigned int> held; ///< The unknowns whose u^ is given.
    };

    /** From nu(u) u_n = g, the flux is g even where nu vanishes. */
    void take_flux(const Notation &notation, const SecondOrderSystem &system,
                   const Expression &condition, SideTraces &traces)
    {
      const unsigned int m = system.n_unknowns();
      const ExpressionMatrix nu = system.normal_diffusion();
      const Expression rest = substituted(condition, Variable::gradient, List(m * system.dim));
      Expression of_slopes;
      for (unsigned int i = 0; i < m * system.dim; ++i)
        of_slopes = of_slopes + derivative_by(condition, Variable::gradient, i) *
                                  variable_for(Variable::gradient, i);
      // Samples show that two functions agree only if neither has a switch, as on the material.
      if (!of_slopes.is_smooth() || !notation.vanishes(condition - rest - of_slopes))
        return;
      for (unsigned int c = 0; c < m; ++c)
      {
        const Expression flux = system.normal_diffusive_flux(c);
        if (!uses(nu(c, c), Variable::value) || !flux.is_smooth())
          continue;
        if (const std::optional<Expression> multiple = notation.proportion(flux, of_slopes))
          traces.flux[c] = -*multiple * substituted(rest, Variable::value, traces.u);
      }
    }
  } // namespace

  SideTraces MeshSystem::named_traces(const SideStatement &side, const List &exact)
  {
    SideTraces traces(system.n_unknowns());
    const bool is_of_exact = side.condition->value_of && side.values.empty();
    const List solution = is_of_exact ? completed(exact) : List();
    for (unsigned int c = 0; c < traces.u.size(); ++c)
    {
      const auto entry = [&](const List &list) {
        return list.empty() ? 0 : in_integrand(list[c % list.size()], side.place);
      };
      Expression value = entry(side.values), slope;
      for (unsigned int d = 0; d < notation.dim && is_of_exact; ++d)
        slope = slope + solution[c].derivative(d) * variable_for(Variable::normal, d);
      if (is_of_exact)
        value = side.condition->value_of(
          {solution[c], slope, 0, entry(side.coefficients), variable_for(face_width)});
      traces.apply(*side.condition, c, value, entry(side.coefficients));
    }
    traces.name = side.text;
    return traces;
  }

  SideTraces MeshSystem::traces_for(const SideStatement &side, const List &exact)
  {
    if (side.condition != nullptr)
      return named_traces(side, exact);
    const std::string &own_place = side.place;
    List conditions; // each is zero
    for (const auto &[left, right] : side.relations)
      conditions.push_back(left - right);
    SideClosure closure(system, own_place);
    // Where u_t is an unknown with second derivatives, it meets the rate of each condition.
    for (std::size_t i = 0, n_stated = conditions.size(); i < n_stated; ++i)
    {
      const auto rate_diffuses = [&](const WrittenVariable &jet) {
        return jet.kind == Variable::value && unknown_of_rate.at(jet.index) >= 0 &&
               closure.diffuses(unknown_of_rate[jet.index]);
      };
      if (notation.holds(resolved(conditions[i]), rate_diffuses))
        conditions.push_back(notation.total_derivative(resolved(conditions[i]), time_variable));
    }

    unsigned int least = 0;
    for (unsigned int c = 0; c < system.n_unknowns(); ++c)
      least += closure.diffuses(c) ? 1 : 0;
    if (conditions.size() < least || conditions.size() > system.n_unknowns())
      throw InputError(
        own_place + ": there are " + std::to_string(conditions.size()) +
        " condition(s), but the equation needs " + std::to_string(least) +
        (least < system.n_unknowns() ? " to " + std::to_string(system.n_unknowns()) : "") + ".");

    List with_slopes;
    for (const Expression &given : conditions)
    {
      const Expression condition = in_integrand(given, own_place);
      if (uses(condition, Variable::rate))
        throw InputError(own_place + ": on a general mesh, a condition cannot hold this rate.");
      if (uses(condition, Variable::gradient))
        with_slopes.push_back(condition);
      else
        closure.add_value_condition(condition);
    }
    closure.add_slope_conditions(with_slopes);
    for (const Expression &condition : with_slopes)
      take_flux(notation, system, condition, closure.traces);
    closure.traces.name = side.text;
    return closure.traces;
  }
} // namespace SuperLDG::internal
