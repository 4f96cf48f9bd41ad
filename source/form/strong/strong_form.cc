#include <superldg/base/faces.h>
#include <superldg/expression/evaluator.h>
#include <superldg/expression/graph.h>
#include <superldg/expression/limits.h>
#include <superldg/form/strong/strong_form.h>

#include <numeric>
#include <set>

namespace SuperLDG::internal
{
  FaceValue operator+(const FaceValue &a, const FaceValue &b)
  {
    return {a.inner + b.inner, {{a.side[0] + b.side[0], a.side[1] + b.side[1]}}};
  }

  FaceValue operator*(const Expression &factor, const FaceValue &value)
  {
    return {factor * value.inner, {{factor * value.side[0], factor * value.side[1]}}};
  }

  FormEquation StrongForm::split(const Expression &sum)
  {
    FormEquation equation;
    for (const auto &[factor, core, is_explicit] : summands_of(notation, sum))
    {
      const WrittenVariable *const written = notation.written_as(core);
      if (core.is_constant())
        equation.free_term = equation.free_term + factor;
      else if (written == nullptr || written->kind != Variable::derivative)
      {
        Expression &rest = is_explicit ? equation.explicit_rest : equation.rest;
        rest = rest + factor * core;
      }
      else
      {
        const FormTerm term{factor, written->arguments[0], written->index,
                            written->order_in_space(), is_explicit};
        const auto like =
          std::find_if(equation.terms.begin(), equation.terms.end(), [&](const FormTerm &other) {
            return other.direction == term.direction && other.order == term.order &&
                   other.is_explicit == term.is_explicit &&
                   are_identical(other.argument, term.argument);
          });
        if (like == equation.terms.end())
          equation.terms.push_back(term);
        else
          like->factor = like->factor + factor;
      }
    }
    return equation;
  }

  Expression StrongForm::sum_of(const FormEquation &equation)
  {
    Expression sum = equation.rest, marked = equation.explicit_rest;
    for (const FormTerm &term : equation.terms)
    {
      Expression &part = term.is_explicit ? marked : sum;
      part = part + term.factor * notation.derivative(term.argument, term.direction, term.order);
    }
    return marked.is_zero() ? sum : sum + notation.call("explicit", {marked});
  }

  unsigned int StrongForm::add_field(const std::string &name, const Expression &definition)
  {
    SUPERLDG_ASSERT(definitions.size() == equations.size(), "a field without definition");
    notation.field_names.push_back(name);
    definitions.push_back(definition);
    equations.push_back(split(definition));
    return equations.size() - 1;
  }

  Expression StrongForm::in_unknowns(const Expression &expression)
  {
    std::vector<unsigned int> open;
    const Notation::Rewriting replace = [&](const WrittenVariable &written,
                                            const Expression &itself) {
      if (written.index < n_unknowns)
        return itself;
      if (contains(open, written.index))
        throw InputError("Problem/Equation: '" + notation.field_names[written.index] +
                         "' is defined by itself. List it in Problem/Unknowns instead.");
      open.push_back(written.index);
      Expression value = notation.with_jets(definitions[written.index], replace);
      open.pop_back();
      for (unsigned int v = 0; v <= time_variable; ++v)
        value = notation.derivative(value, v, written.order[v]);
      return value;
    };
    return notation.with_jets(expression, replace);
  }

  unsigned int StrongForm::order_of_condition(const Expression &condition, const unsigned int d)
  {
    const Expression meaning = meaning_of(condition);
    const Expression a = meaning.derivative(number_of(notation.jet(0)));
    const Expression b = meaning.derivative(number_of(notation.jet(0, along(d, 1))));
    const double least_length =
      Precision<double>::epsilon * (notation.box[d].second - notation.box[d].first);
    const unsigned int order = notation.order_of(meaning);
    const bool is_robin = n_unknowns == 1 && order == 1 && a.is_constant() && b.is_constant();
    return is_robin && abs(typical_value(b)) < least_length * abs(typical_value(a)) ? 0 : order;
  }

  Float100 StrongForm::typical_value(const Expression &expression, const int face,
                                     const unsigned int sample)
  {
    // Just inside and just after the start, and off a state of zero, where a factor may vanish
    const Expression tiny = Expression::decimal("1e-30");
    const Expression in_jets = notation.without_marks(meaning_of(expression));
    const Expression function = notation.rewritten(
      in_jets, [&](const WrittenVariable & /*written*/, const Expression &itself) {
        return notation.with_functions(itself, typical_solution) + tiny;
      });

    std::map<unsigned int, Expression> point;
    for (unsigned int v = 0; v <= time_variable; ++v)
    {
      const auto [lower, upper] = notation.box[v];
      // An irrational stride for each variable
      double fraction = std::fmod((sample + 1) * std::sqrt(v + 5.1) + 0.17, 1.);
      constexpr double inside = 1e-9; // a coefficient may be singular on the side itself
      if (face >= 0 && direction_of(face) == v)
        fraction = face % 2 == 0 ? inside : 1 - inside;
      constexpr double early = 1e-3; // of the span; data may be singular at the start
      point[v] = exact_number(lower + (upper - lower) *
                                        (v == time_variable && sample == 0 ? early : fraction));
    }
    for (const unsigned int v : function.state_variables())
      point[v] = 1;
    for (const auto &[variable, value] : typical_place)
      point[variable] = value;
    return settled_value(function.substitute(point));
  }

  unsigned int StrongForm::order_in_time(const unsigned int unknown)
  {
    unsigned int order = 0;
    for (unsigned int c = 0; c < n_unknowns; ++c)
      notation.holds(in_unknowns(sum_of(equations[c])), [&](const WrittenVariable &written) {
        if (written.kind == Variable::value && written.index == unknown)
          order = std::max(order, written.order[time_variable]);
        return false;
      });
    return order;
  }

  Expression StrongForm::capacity_of(const unsigned int unknown)
  {
    SUPERLDG_ASSERT(unknown < n_unknowns, "no such unknown");
    const unsigned int order = order_in_time(unknown);
    if (order == 0)
      return 0;
    return -meaning_of(sum_of(equations[unknown]))
              .derivative(number_of(notation.jet(unknown, {{0, 0, 0, order}})));
  }

  void StrongForm::choose_signs()
  {
    for (unsigned int c = 0; c < n_unknowns; ++c)
    {
      // Without a rate, u, -u_xx and u_xxxx belong on the left.
      const Expression sum = meaning_of(sum_of(equations[c]));
      Float100 left_factor = typical_value(capacity_of(c));
      for (int order = max_order_in_space; order >= 0 && left_factor == 0; order -= 2)
        for (unsigned int d = 0; d < notation.dim && left_factor == 0; ++d)
        {
          MultiIndex index{};
          index[d] = order;
          left_factor = typical_value(sum.derivative(number_of(notation.jet(c, index)))) *
                        (order % 4 == 0 ? -1 : 1);
        }
      if (left_factor < 0)
        change_sign(c);
    }
  }

  std::vector<unsigned int> StrongForm::sort_equations()
  {
    std::vector<unsigned int> given(n_unknowns), places(n_unknowns, n_unknowns);
    std::iota(given.begin(), given.end(), 0);
    unsigned int n_with_rate = 0;
    for (unsigned int c = 0; c < n_unknowns && n_unknowns > 1; ++c)
    {
      // By their orders in time and then in space
      std::map<std::pair<unsigned int, unsigned int>, std::set<unsigned int>> unknowns;
      for (const Expression &variable :
           notation.variables_in(notation.without_marks(meaning_of(sum_of(equations[c])))))
      {
        const WrittenVariable &jet = *notation.written_as(variable);
        unknowns[{jet.order[time_variable], jet.order_in_space()}].insert(jet.index);
      }
      if (unknowns.empty() || unknowns.rbegin()->second.size() > 1)
        return given;
      n_with_rate += unknowns.rbegin()->first.first > 0 ? 1 : 0;
      places[*unknowns.rbegin()->second.begin()] = c;
    }
    if (contains(places, n_unknowns) || n_with_rate == 0 || n_with_rate == n_unknowns)
      return given;
    const std::vector<FormEquation> former = equations;
    for (unsigned int c = 0; c < n_unknowns; ++c)
      equations[c] = former[places[c]];
    return places;
  }

  void StrongForm::change_sign(const unsigned int unknown)
  {
    const FormEquation given = equations[unknown];
    equations[unknown] = split(-sum_of(given) - given.free_term);
    equations[unknown].source_factor = -given.source_factor;
  }

  void StrongForm::transform(const std::function<Expression(const Expression &)> &change)
  {
    for (unsigned int field = 0; field < equations.size(); ++field)
    {
      const FormEquation given = equations[field];
      const Expression sum = change(sum_of(given) + given.free_term);
      equations[field] = split(sum);
      equations[field].source_factor = given.source_factor;
      definitions[field] = field < n_unknowns ? definitions[field] : sum;
    }
  }

  void StrongForm::drop_rates()
  {
    transform([this](const Expression &sum) {
      return notation.with_jets(sum, [](const WrittenVariable &written, const Expression &itself) {
        return written.order[time_variable] > 0 ? 0 : itself;
      });
    });
  }

  Expression StrongForm::with_datum(const Expression &value, const unsigned int face,
                                    const Expression &like)
  {
    const auto affine = split_affine(notation, value);
    auto [of_fields, free] = affine.value_or(std::pair<Expression, Expression>());
    for (const Summand &part : affine ? std::vector<Summand>() : summands_of(notation, value))
    {
      Expression &sum = part.core.is_constant() ? free : of_fields;
      sum = (sum + part.factor * part.core).named(value.name());
    }
    if (free.depends_on_state())
      return value;
    if (free.is_zero())
      return affine ? of_fields : value;

    Datum datum{face, free, 0, 0};
    for (const Expression &variable : notation.variables_in(meaning_of(like)))
      if (const WrittenVariable &written = *notation.written_as(variable);
          written.order_in_space() >= datum.order)
      {
        datum.unknown = written.index;
        datum.order = written.order_in_space();
      }
    data.push_back(datum);
    return of_fields + notation.add({Variable::datum, static_cast<unsigned int>(data.size() - 1)});
  }

  Expression
  compose_trace(const Notation &notation, const Expression &expression,
                const std::function<std::optional<Expression>(const Expression &)> &lookup)
  {
    Graph graph;
    std::map<int, int> traces;
    const std::function<int(int)> trace_of = [&](const int node) {
      if (traces.count(node) != 0)
        return traces.at(node);
      const Expression part = graph.extract(node);
      if (!notation.holds_fields(part))
        return node;
      if (const std::optional<Expression> known =
            (graph[node].variables & bound_bits) == 0 ? lookup(part) : std::nullopt)
        return traces[node] = graph.insert(*known);
      Node changed = graph[node];
      for (int &operand : changed.operands)
        operand = operand < 0 ? -1 : trace_of(operand);
      return traces[node] = graph.rebuild(changed);
    };
    return graph.extract(trace_of(graph.insert(expression)));
  }
} // namespace SuperLDG::internal
