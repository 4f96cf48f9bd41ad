// From the conditions of an interface to the traces of its two sides.

#include <superldg/base/text.h>
#include <superldg/schemes/any_mesh/mesh_system.h>

namespace SuperLDG::internal
{
  namespace
  {
    /**
     * The normal n points from left to right. While the conditions are solved, side s has the value
     * value_kinds[s], the gradient gradient_kinds[s], and the placeholder s m + c for its q^ . n.
     */
    class InterfaceClosure
    {
    public:
      InterfaceClosure(const SecondOrderSystem &system, const Notation &notation,
                       const std::string &place)
        : system(system)
        , notation(notation)
        , place(place)
        , dim(system.dim)
        , m(system.n_unknowns())
      {}

      /** An expression of a cell, with the traces of one side. */
      Expression on_side(const Expression &expression, const unsigned int side) const
      {
        std::map<unsigned int, Expression> replacements = {
          {number_of(variable_for(material_id)),
           variable_for(side == 0 ? material_id : outer_material_id)}};
        for (unsigned int c = 0; c < m; ++c)
        {
          replacements[Variable{Variable::value, c}.number()] = value(side, c);
          for (unsigned int d = 0; d < dim; ++d)
            replacements[Variable{Variable::gradient, c * dim + d}.number()] =
              variable_for(gradient_kinds[side], c * dim + d) +
              variable_for(Variable::normal, d) * (slope(side, c) - inner_slope(side, c));
        }
        return expression.substitute(replacements);
      }

      std::array<SideTraces, 2> traces_for(std::vector<Expression> conditions)
      {
        const std::vector<bool> is_free = complete(conditions);
        std::stable_partition(
          conditions.begin(), conditions.end(),
          [](const Expression &condition) { return !uses(condition, Variable::placeholder); });
        for (const Expression &condition : conditions)
          solve(condition.substitute(solved));

        // The other slopes are those inside, with a penalty that holds u to u^.
        std::map<unsigned int, Expression> inner;
        for (unsigned int side = 0; side < 2; ++side)
          for (unsigned int c = 0; c < m; ++c)
          {
            const bool is_given = solved.count(number_of(value(side, c))) != 0;
            const Expression misfit =
              is_given ? solved.at(number_of(value(side, c))) - value(side, c) : 0;
            inner[number_of(slope(side, c))] =
              inner_slope(side, c) + outward(side) * misfit / variable_for(face_width);
          }

        std::array<SideTraces, 2> traces = {{SideTraces(m), SideTraces(m)}};
        for (SideTraces &own : traces)
          own.outer_term.resize(m);
        for (unsigned int side = 0; side < 2; ++side)
          for (unsigned int c = 0; c < m; ++c)
          {
            traces[side].name = "an interface";
            traces[side].u[c] =
              seen_from(is_free[c] ? value(1 - side, c) : value(side, c).substitute(solved), side);
            const Expression term =
              outward(side) *
              on_side(system.normal_diffusive_flux(c), side).substitute(solved).substitute(inner);
            const bool is_own = !needs_gradient(term, 1 - side);
            if (!is_own && needs_gradient(term, side))
              throw InputError(place + ": the flux of one side needs the gradients of both. Write "
                                       "the condition on the whole flux, with dot() and normal.");
            traces[side].flux[c] = is_own ? seen_from(term, side) : 0;
            traces[1 - side].outer_term[c] = is_own ? 0 : seen_from(term, 1 - side);
          }
        return traces;
      }

    private:
      static constexpr std::array<Variable::Kind, 2> value_kinds = {{Variable::left,
                                                                     Variable::right}},
                                                     gradient_kinds = {
                                                       {Variable::gradient, Variable::flux}};

      static int outward(const unsigned int side) { return side == 0 ? 1 : -1; }

      static Expression value(const unsigned int side, const unsigned int c)
      {
        return variable_for(value_kinds[side], c);
      }

      Expression slope(const unsigned int side, const unsigned int c) const
      {
        return variable_for(Variable::placeholder, side * m + c);
      }

      Expression inner_slope(const unsigned int side, const unsigned int c) const
      {
        Expression sum;
        for (unsigned int d = 0; d < dim; ++d)
          sum = sum +
                variable_for(gradient_kinds[side], c * dim + d) * variable_for(Variable::normal, d);
        return sum;
      }

      /** Adds continuity for each unknown that diffuses and has no condition. Returns which have
       * none still. */
      std::vector<bool> complete(std::vector<Expression> &conditions) const
      {
        const std::vector<Expression> given = conditions;
        std::vector<bool> is_free(m);
        std::size_t needed = 0;
        for (unsigned int c = 0; c < m; ++c)
        {
          const Expression flux = system.normal_diffusive_flux(c);
          const bool is_held = any_of(given, [&](const Expression &condition) {
            return any_of(std::vector{value(0, c), value(1, c), slope(0, c), slope(1, c)},
                          [&](const Expression &variable) {
                            return condition.depends_on(number_of(variable));
                          });
          });
          if (is_held && flux.is_zero())
            throw InputError(
              place + ": on a general mesh, only an unknown that diffuses takes conditions there.");
          needed += is_held ? 2 : 0;
          is_free[c] = flux.is_zero();
          if (!is_held && !flux.is_zero())
            conditions.insert(conditions.end(),
                              {value(1, c) - value(0, c), on_side(flux, 1) - on_side(flux, 0)});
        }
        if (given.size() != needed)
          throw InputError(place + ": it has " + std::to_string(given.size()) +
                           " condition(s), but the unknowns in them need " +
                           std::to_string(needed) + " there.");
        return is_free;
      }

      /** If it can, a value goes to the right side and a slope to the left, as with alternating
       * traces. */
      void solve(const Expression &condition)
      {
        for (const auto &[is_slope, side] :
             {std::pair(true, 0U), {true, 1U}, {false, 1U}, {false, 0U}})
          for (unsigned int c = 0; c < m; ++c)
          {
            const Expression pivot = is_slope ? slope(side, c) : value(side, c);
            const unsigned int p = number_of(pivot);
            const Expression factor = condition.derivative(p);
            if (factor.is_zero() || solved.count(p) != 0 ||
                (factor.is_smooth() && notation.vanishes(factor)))
              continue;
            const Expression guess = is_slope ? inner_slope(side, c) : pivot;
            const Expression root =
              factor.depends_on(p)
                ? root_of(condition.substitute(p, Expression::variable(first_bound_variable)),
                          guess)
                : -condition.substitute(p, 0) / factor;
            for (auto &earlier : solved)
              earlier.second = earlier.second.substitute(p, root);
            solved[p] = root;
            return;
          }
        throw InputError(place + ": one condition repeats or contradicts the others.");
      }

      /** Its part along the face mostly cancels, since n has the length 1. */
      bool needs_gradient(const Expression &term, const unsigned int side) const
      {
        std::vector<Expression> unit = variables_for(Variable::normal, dim);
        Expression square;
        for (const Expression &component : unit)
          square = square + component * component;
        for (Expression &component : unit)
          component = component / call("sqrt", {square});
        for (unsigned int i = 0; i < m * dim; ++i)
          if (!notation.vanishes(
                substituted(derivative_by(term, gradient_kinds[side], i), Variable::normal, unit)))
            return true;
        return false;
      }

      /** In the variables of a face of that side. The other gradient must not count. */
      Expression seen_from(const Expression &expression, const unsigned int side) const
      {
        std::map<unsigned int, Expression> replacements;
        for (unsigned int c = 0; c < m; ++c)
        {
          replacements[number_of(value(side, c))] = variable_for(Variable::value, c);
          replacements[number_of(value(1 - side, c))] = variable_for(Variable::outer, c);
        }
        for (unsigned int i = 0; i < m * dim; ++i)
        {
          replacements[Variable{gradient_kinds[side], i}.number()] =
            variable_for(Variable::gradient, i);
          replacements[Variable{gradient_kinds[1 - side], i}.number()] = 0;
        }
        for (unsigned int d = 0; d < dim; ++d)
          replacements[Variable{Variable::normal, d}.number()] =
            outward(side) * variable_for(Variable::normal, d);
        if (side == 1)
          replacements.insert(
            {{number_of(variable_for(material_id)), variable_for(outer_material_id)},
             {number_of(variable_for(outer_material_id)), variable_for(material_id)}});
        return expression.substitute(replacements);
      }

      const SecondOrderSystem &system;
      const Notation &notation;
      const std::string &place;
      const unsigned int dim, m;
      std::map<unsigned int, Expression> solved;
    };
  } // namespace

  std::array<SideTraces, 2> MeshSystem::traces_for(const Interface &interface)
  {
    InterfaceClosure closure(system, notation, interface.place);
    const auto with_traces = [&](const WrittenVariable &written, const Expression &itself) {
      if (!written.is_of_sides())
        throw InputError(
          interface.place + ": " + notation.text(itself) +
          " has two values there. Write left(), right(), mean() or jump() around it.");
      const Expression integrand = in_integrand(written.arguments[0], interface.place);
      if (uses(integrand, Variable::rate))
        throw InputError(interface.place +
                         ": on a general mesh, a condition cannot hold this rate.");
      const Expression left = closure.on_side(integrand, 0), right = closure.on_side(integrand, 1);
      if (written.is("left") || written.is("right"))
        return written.is("left") ? left : right;
      return written.is("mean") ? (left + right) / 2 : right - left;
    };
    return closure.traces_for(
      mapped<Expression>(interface.conditions, [&](const Expression &condition) {
        return notation.rewritten(condition, with_traces);
      }));
  }
} // namespace SuperLDG::internal
