// Applies a DGScheme to a StrongForm.

#include <superldg/base/faces.h>
#include <superldg/expression/evaluator.h>

#include "closure.h"
#include "interfaces.h"

namespace SuperLDG::internal
{
  namespace
  {
    class TraceChooser
    {
    public:
      TraceChooser(Statement &statement, const DGScheme &scheme, const Conditions &conditions)
        : statement(statement)
        , form(statement.form)
        , notation(form.notation)
        , scheme(scheme)
        , principal(form)
        , penalty(statement.fluxes[0].penalty.substitute(number_of(variable_for(face_width)),
                                                         notation.call("h")))
      {
        for (unsigned int face = 0; face < 2 * notation.dim; ++face)
          if (!form.periodic[direction_of(face)])
            closures[face].emplace(form, principal, face, conditions[face], scheme.makes_fields);
        for (const Interface &interface : statement.interfaces)
          at_interfaces.push_back(closures_of(interface, statement, principal));
      }

      void run()
      {
        for (unsigned int d = 0; d < notation.dim; ++d)
          dissipation.push_back(is_deferred(d) ? ExpressionMatrix(form.n_unknowns, form.n_unknowns)
                                               : Waves(form, principal, d).dissipation());
        if (scheme.makes_fields && (statement.needs_gradient || principal.order() > 1))
          for (unsigned int d = 0; d < notation.dim; ++d)
            for (unsigned int c = 0; c < form.n_unknowns; ++c)
              form.gradient_fields[d].push_back(
                notation.written_as(derivative_field(notation.jet(c), d, 1, 1))->index);

        // A definition of the form refers to the old equations until all are done.
        std::vector<FormEquation> done;
        for (unsigned int c = 0; c < form.n_unknowns; ++c)
          done.push_back(with_traces(FormEquation(form.equations[c]), c));
        name_fields();
        for (unsigned int c = 0; c < form.n_unknowns; ++c)
          for (unsigned int d = 0; d < notation.dim; ++d)
            record_traces(c, d);
        std::copy(done.begin(), done.end(), form.equations.begin());
      }

    private:
      Expression in_own_fields(const Expression &value)
      {
        if (const std::optional<Expression> whole = field_that_means(value))
          return *whole;
        return notation.rewritten(value,
                                  [&](const WrittenVariable & /*part*/, const Expression &part) {
                                    const std::optional<Expression> known = field_that_means(part);
                                    return known ? *known : with_fields(part, 0);
                                  });
      }

      /** The user's names take the fields that mean the same. The others keep their numbers. */
      void name_fields()
      {
        for (Expression &probe : form.probes)
          probe = in_own_fields(probe);
        for (auto &[name, value] : form.names)
        {
          value = in_own_fields(value);
          if (const WrittenVariable *const jet = notation.written_as(value);
              jet != nullptr && kinds.count(jet->index) != 0 && !jet->is_derivative())
            notation.field_names[jet->index] = name;
        }

        for (const auto &entry : kinds)
        {
          const Expression field = notation.jet(entry.first);
          const auto taken = form.names.find(notation.field_names[entry.first]);
          const auto holds_it = [&entry](const auto &list) { return contains(list, entry.first); };
          if (taken != form.names.end() && !are_identical(taken->second, field))
            notation.field_names[entry.first] = unused_name();
          else if (any_of(form.gradient_fields, holds_it))
            continue;
          form.names.emplace(notation.field_names[entry.first], field);
        }
      }

      std::string unused_name() const
      {
        for (unsigned int number = 1;; ++number)
          if (std::string name = "q" + std::to_string(number);
              form.names.count(name) == 0 && !contains(notation.field_names, name))
            return name;
      }

      /** A multiple of one of the scheme's fields. */
      std::optional<Expression> field_that_means(const Expression &expression)
      {
        const Expression meaning = form.meaning_of(expression);
        for (const auto &entry : kinds)
          if (const Expression field = notation.jet(entry.first);
              const auto multiple = notation.proportion(meaning, form.meaning_of(field)))
            return with_whole_value(*multiple) * field;
        return std::nullopt;
      }

      bool is_deferred(const unsigned int d) const
      {
        for (const FormEquation &equation : form.equations)
          for (const FormTerm &term : equation.terms)
            if (term.is_deferred && term.direction == d && is_first_order(notation, term))
              return true;
        return false;
      }

      FormEquation with_traces(FormEquation equation, const unsigned int c)
      {
        std::array<bool, 3> has_explicit_waves{};
        for (FormTerm term : std::exchange(equation.terms, {}))
        {
          if (term.is_deferred)
          {
            equation.terms.push_back(term);
            continue;
          }
          const unsigned int order = term.order + notation.order_of(term.argument);
          if (order > scheme.highest_order ||
              (!scheme.makes_fields && order > 2 && order > term.order))
            throw InputError(
              "Discretization/Scheme = " + scheme.name + " does not cover the term " +
              notation.text(notation.derivative(term.argument, term.direction, term.order)) +
              ". Use ldg, or give Discretization/Traces.");
          term.factor = with_fields(term.factor, 0);
          if (order == 1)
          {
            term.hats = {
              central_trace(term.argument, term.direction, is_upwinded(c, term.direction))};
            has_explicit_waves[term.direction] |= term.is_explicit;
          }
          else if (scheme.makes_fields)
          {
            term.argument = derivative_field(term.argument, term.direction, term.order - 1, 1);
            term.order = 1;
            term.hats = {trace_of(term.argument, term.direction, order)};
          }
          else
          {
            for (unsigned int i = 0; i < term.order; ++i)
              term.hats.push_back(trace_of(
                notation.total_derivative(notation.expanded(term.argument), term.direction, i),
                term.direction, order));
            add_symmetric_terms(form, equation, term, [&](const Expression &u) {
              return trace_of(u, term.direction, order);
            });
          }
          equation.terms.push_back(term);
        }
        equation.rest = with_fields(equation.rest, 0);
        equation.explicit_rest = with_fields(equation.explicit_rest, 0);

        for (unsigned int d = 0; d < notation.dim; ++d)
        {
          if (is_upwinded(c, d))
            equation.face_terms.push_back({upwinding(c, d), d, 0, has_explicit_waves[d]});
          if (!scheme.takes_penalty && !penalty.is_zero())
            equation.face_terms.push_back(
              {with_sides(penalty * notation.on_face("jump", notation.jet(c)), d,
                          [](Closure & /*closure*/, unsigned int /*face*/) { return 0; }),
               d});
        }
        return equation;
      }

      bool is_upwinded(const unsigned int c, const unsigned int d) const
      {
        for (unsigned int j = 0; j < form.n_unknowns; ++j)
          if (!dissipation[d](c, j).is_zero())
            return true;
        return false;
      }

      /** With the value from the Closure of each side, and of each side of an interface. */
      FaceValue with_sides(const Expression &inner, const unsigned int d,
                           const std::function<Expression(Closure &, unsigned int face)> &at_side)
      {
        FaceValue value{inner};
        for (std::size_t i = 0; i < at_interfaces.size(); ++i)
          if (const Interface &interface = statement.interfaces[i]; interface.direction == d)
          {
            const Expression is_left =
              notation.on_face("own", less(Expression::variable(d), interface.position));
            const Expression own = call("if", {is_left, at_side(at_interfaces[i][0], 2 * d + 1),
                                               at_side(at_interfaces[i][1], 2 * d)});
            value.inner = call("if", {lies_in(interface, notation), own, value.inner});
          }
        for (unsigned int face = 2 * d; face < 2 * d + 2 && !form.periodic[d]; ++face)
          value.side[face % 2] = at_side(*closures[face], face);
        return value;
      }

      /** With upwinding() it is the upwind trace. */
      FaceValue central_trace(const Expression &flux, const unsigned int d,
                              const bool has_upwinding)
      {
        return with_sides(
          notation.on_face("mean", flux), d, [&](Closure &closure, unsigned int /*face*/) {
            const Expression outside = closure.outside(flux, local);
            return has_upwinding ? (notation.on_face("own", flux) + outside) / 2 : outside;
          });
      }

      /** (2 lambda - 1) |A| jump(u) / 2, with lambda = 1 at a side. */
      FaceValue upwinding(const unsigned int c, const unsigned int d)
      {
        FaceValue sum;
        for (unsigned int j = 0; j < form.n_unknowns; ++j)
        {
          const Expression u = notation.jet(j), &modulus = dissipation[d](c, j);
          const Expression inner = (2 * statement.fluxes[d].upwind_weight - 1) *
                                   notation.on_face("mean", modulus) * notation.on_face("jump", u) /
                                   2;
          sum = sum + with_sides(inner, d, [&](Closure &closure, const unsigned int face) {
                  const Expression mean =
                    (notation.on_face("own", modulus) + closure.outside(modulus, local)) / 2;
                  return normal_of(face) * mean *
                         (closure.outside(u, local) - notation.on_face("own", u)) / 2;
                });
        }
        return sum;
      }

      TraceRequest request_for(const Expression &quantity, const unsigned int d,
                               const unsigned int order)
      {
        const Expression meaning = form.meaning_of(quantity);
        TraceRequest request{
          notation, quantity, notation.order_of(meaning), order, statement.fluxes[d].left_share(),
          0};
        for (const Expression &variable : notation.variables_in(meaning))
          if (const WrittenVariable &jet = *notation.written_as(variable);
              jet.order_in_space() == request.level && order % 2 == 1)
            request.sign = principal.sign(jet.index, d, order);
        for (const Pairing &pairing : pairings_of(notation, principal, meaning, d, order))
        {
          request.partner_jump =
            request.partner_jump + notation.on_face("mean", pairing.signed_coefficient) *
                                     notation.on_face("jump", pairing.partner);
          request.higher_jump =
            request.higher_jump +
            notation.on_face("mean", pairing.coefficient) *
              notation.on_face("jump", notation.total_derivative(pairing.jet, d));
        }
        request.penalty = penalty;
        return request;
      }

      FaceValue trace_of(const Expression &quantity, const unsigned int d, const unsigned int order)
      {
        const TraceRequest request = request_for(quantity, d, order);
        FaceValue value =
          with_sides(scheme.trace(request), d, [&](Closure &closure, const unsigned int face) {
            // The weights do not act at a side.
            TraceRequest one_sided = request;
            one_sided.share_of_u = statement.fluxes[d].side == Side::left ? 1 : 0;
            const Expression share = (order == 2 ? one_sided : request).alternating_share();
            const bool is_natural =
              scheme.makes_fields && notation.vanishes(share - static_cast<int>(face % 2));
            return closure.trace(quantity, order, is_natural, local);
          });
        if (!is_known(quantity, d))
          form.known_traces.push_back({quantity, d, value});
        return value;
      }

      bool is_known(const Expression &quantity, const unsigned int d) const
      {
        return any_of(form.known_traces, [&](const KnownTrace &known) {
          return known.direction == d && are_identical(known.of, quantity);
        });
      }

      /** Of u and q, where no term gave them one. That of u is the state between the waves. */
      void record_traces(const unsigned int c, const unsigned int d)
      {
        const Expression u = notation.jet(c);
        if (!form.gradient_fields[d].empty())
          trace_of(notation.jet(form.gradient_fields[d][c]), d, 2);
        if (is_known(u, d))
          return;
        const Expression speed = form.n_unknowns == 1 ? Waves(form, principal, d).speeds(0, 0) : 0;
        const Expression lean = call("sign", {notation.on_face("mean", speed)});
        const Expression inner =
          notation.on_face("mean", u) - lean * notation.on_face("jump", u) / 2;
        form.known_traces.push_back(
          {u, d, with_sides(inner, d, [&](Closure &closure, unsigned int /*face*/) {
             return closure.outside(u, local);
           })});
      }

      /** With a field for each derivative, in a term that has @p outer more of them. */
      Expression with_fields(const Expression &expression, const unsigned int outer)
      {
        if (!scheme.makes_fields)
          return expression;
        return notation.rewritten(
          expression, [&](const WrittenVariable &written, const Expression &itself) {
            if (written.kind != Variable::derivative)
              return itself;
            // Outside the terms, a first derivative is the q of a diffusion, if there is one.
            const bool is_gradient =
              outer == 0 && notation.order_of(itself) == 1 && principal.order(written.index) > 1;
            return derivative_field(written.arguments[0], written.index, written.order_in_space(),
                                    is_gradient ? 1 : outer);
          });
      }

      /** The end of a chain of @p n first derivatives. */
      Expression derivative_field(const Expression &argument, const unsigned int d,
                                  const unsigned int n, const unsigned int outer)
      {
        const unsigned int order = notation.order_of(argument) + n + outer;
        Expression link = with_fields(argument, n + outer);
        if (n + outer > 1 && n > 0 && notation.written_as(link) == nullptr)
          link = field_for(link, "", [](FormEquation & /*equation*/) {});
        for (unsigned int i = 0; i < n; ++i)
        {
          const TraceRequest request = request_for(link, d, order);
          // At a side, the lower levels do not depend on the order, so terms share their fields.
          const std::string kind = notation.text(request.alternating_share()) + " " +
                                   std::to_string(request.is_upper() ? order : 0);
          link = field_for(notation.derivative(link, d), kind, [&](FormEquation &equation) {
            equation.terms.at(0).hats = {trace_of(link, d, order)};
          });
        }
        return link;
      }

      /** The gradient has the names of its columns, and the other fields have numbers. */
      std::string name_for(const Expression &definition) const
      {
        const WrittenVariable *const derivative = notation.written_as(definition);
        for (unsigned int c = 0; c < form.n_unknowns && derivative != nullptr &&
                                 derivative->kind == Variable::derivative;
             ++c)
          if (const unsigned int d = derivative->index;
              form.gradient_fields[d].size() == c &&
              are_identical(derivative->arguments[0], variable_for(Variable::value, c)))
            return field_name(static_cast<int>(d), notation.dim,
                              form.n_unknowns == 1 ? "" : statement.unknowns[c]);
        return "q" + std::to_string(kinds.size() + 1);
      }

      Expression field_for(const Expression &definition, const std::string &kind,
                           const std::function<void(FormEquation &)> &add_traces)
      {
        for (unsigned int field = form.n_unknowns; field < form.definitions.size(); ++field)
          if (kinds.at(field) == kind && are_identical(form.definitions[field], definition))
            return notation.jet(field);
        const unsigned int field = form.add_field(name_for(definition), definition);
        kinds[field] = kind;
        FormEquation equation = form.equations[field]; // the traces may add further fields
        add_traces(equation);
        form.equations[field] = equation;
        return notation.jet(field);
      }

      /** The field of a jet, as in the chain of the highest term. */
      Expression local_value(const Expression &variable)
      {
        const WrittenVariable &jet = *notation.written_as(variable);
        if (!scheme.makes_fields || jet.order_in_space() == 0)
          return variable;
        Expression nested = notation.jet(jet.index, along(time_variable, jet.order[time_variable]));
        unsigned int order = jet.order_in_space() + 1;
        for (unsigned int d = 0; d < notation.dim; ++d)
        {
          nested = notation.derivative(nested, d, jet.order[d]);
          order = std::max(order, principal.order(jet.index, d));
        }
        return with_fields(nested, order - jet.order_in_space());
      }

      const Statement &statement;
      StrongForm &form;
      Notation &notation;
      const DGScheme &scheme;
      const PrincipalPart principal;
      const Expression penalty;

      /** By direction; zero where convection is deferred. */
      std::vector<ExpressionMatrix> dissipation;
      std::array<std::optional<Closure>, 6> closures;
      std::vector<std::array<Closure, 2>> at_interfaces;
      std::map<unsigned int, std::string> kinds; ///< Of the traces of each new field.
      const Closure::Local local = [this](const Expression &jet) { return local_value(jet); };
    };
  } // namespace

  void choose_traces(Statement &statement, const DGScheme &scheme, const Conditions &conditions)
  {
    TraceChooser(statement, scheme, conditions).run();
  }
} // namespace SuperLDG::internal
