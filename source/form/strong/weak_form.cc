// Decides which fields are unknowns, and puts the others in an order in which each can be computed.

#include <superldg/expression/evaluator.h>

#include <numeric>
#include <set>

#include "field_list.h"

namespace SuperLDG::internal
{
  namespace
  {
    class Arrangement
    {
    public:
      explicit Arrangement(StrongForm &form)
        : form(form)
        , list(field_list_of(form))
        , unknowns(form.n_unknowns)
      {
        std::iota(unknowns.begin(), unknowns.end(), 0);
        result.rows = unknowns;
        result.divisors.assign(form.n_unknowns, 1);
        for (unsigned int c = 0; c < form.n_unknowns; ++c)
          reduce_order_in_time(c);
        for (unsigned int field = form.n_unknowns; field < form.equations.size(); ++field)
          if (depends_on_itself(field))
            make_unknown(field);

        const bool is_steady =
          !form.has_evolving_scalars && !any_of(unknowns, [this](const unsigned int field) {
            return list.fields[field].rate >= 0;
          });
        const bool is_implicit = !is_steady && !solve_for_rates();
        number_fields(is_implicit);
        number_data();
        write_equation(is_implicit);
      }

      WeakForm result;

    private:
      /** v = u_t becomes an unknown, and takes over the equation. */
      void reduce_order_in_time(const unsigned int c)
      {
        const int v = list.fields[c].rate;
        if (v < 0 || list.fields[v].rate < 0)
          return;
        if (list.fields[list.fields[v].rate].rate >= 0)
          throw InputError(
            "Problem/Equation: the order in time is above the limit of 2. Write it as a system.");
        result.rows[c] = unknowns.size();
        result.hidden_unknowns.push_back(form.notation.jet(c, {{0, 0, 0, 1}}));
        unknowns.push_back(v);
        list.fields[v].terms.swap(list.fields[c].terms);

        const auto rate = static_cast<unsigned int>(list.fields.size());
        list.fields.emplace_back().is_given = true;
        list.fields[c].rate = static_cast<int>(rate);
        list.fields[c].terms = {
          {c, 0, 0, variable_for(Variable::value, v) - variable_for(Variable::value, rate)}};
      }

      std::set<unsigned int> sources_of(const unsigned int field) const
      {
        std::set<unsigned int> sources;
        for (const WeakTerm &term : list.fields[field].terms)
          for (const Expression &part : term.parts())
            for (const auto &[kind, index] : fields_in(part))
              if (kind != Variable::datum)
                sources.insert(index);
        return sources;
      }

      bool depends_on_itself(const unsigned int field) const
      {
        std::set<unsigned int> reached;
        for (std::vector<unsigned int> open = {field}; !open.empty();)
        {
          const unsigned int next = open.back();
          open.pop_back();
          for (const unsigned int source : sources_of(next))
            if (!list.fields[source].is_given && reached.insert(source).second)
              open.push_back(source);
        }
        return reached.count(field) != 0;
      }

      /** Its definition becomes a constraint. */
      void make_unknown(const unsigned int field)
      {
        if (list.fields[field].rate >= 0)
          throw InputError(
            "The field '" + form.notation.field_names[field] +
            "' depends on itself through its traces, so the equation cannot hold its rate.");
        list.fields[field].is_given = true;
        list.fields[field].terms.push_back({field, 0, 0, -variable_for(Variable::value, field)});
        result.hidden_unknowns.push_back(form.meaning_of(form.notation.jet(field)));
        unknowns.push_back(field);
      }

      /** The constant c of -c u_t, if that is the only place of this rate. */
      std::optional<Expression> constant_capacity(const unsigned int unknown) const
      {
        const int rate = list.fields[unknown].rate;
        if (rate < 0)
          return std::nullopt;
        const unsigned int variable =
          Variable{Variable::value, static_cast<unsigned int>(rate)}.number();
        Expression capacity;
        for (unsigned int field = 0; field < list.fields.size(); ++field)
          for (WeakTerm term : list.fields[field].terms)
          {
            if (const Expression factor = term.source.derivative(variable);
                field == unknown && factor.is_constant() && is_linear_and_invariant(term.source))
            {
              capacity = capacity - factor;
              term.source = 0;
            }
            for (const Expression &part : term.parts())
              for (const auto &[kind, index] : fields_in(part))
                if (kind != Variable::datum && static_cast<int>(index) == rate)
                  return std::nullopt;
          }
        return with_whole_value(capacity).is_zero() ? std::nullopt : std::optional(capacity);
      }

      /** Whether each equation can be written u_t = .... If so, it is. */
      bool solve_for_rates()
      {
        std::vector<Expression> capacities;
        for (const unsigned int unknown : unknowns)
          if (const std::optional<Expression> capacity = constant_capacity(unknown))
            capacities.push_back(*capacity);
          else
            return false;

        for (std::size_t row = 0; row < unknowns.size(); ++row)
        {
          FieldList::Field &field = list.fields[unknowns[row]];
          const unsigned int rate =
            Variable{Variable::value, static_cast<unsigned int>(field.rate)}.number();
          for (WeakTerm &term : field.terms)
            term = term.transformed(
              [&](const Expression &part) { return part.substitute(rate, 0) / capacities[row]; });
        }
        for (unsigned int c = 0; c < form.n_unknowns; ++c)
          result.divisors[c] = capacities[result.rows[c]];
        return true;
      }

      void number_after_its_sources(const unsigned int field, const std::size_t depth)
      {
        if (numbers.count(field) != 0 || list.fields[field].is_given)
          return;
        if (depth > list.fields.size())
          throw InputError(
            "The rates of the auxiliary fields depend on themselves through their traces.");
        for (const unsigned int source : sources_of(field))
          number_after_its_sources(source, depth + 1);
        numbers[field] = n_fields++;
      }

      void number_fields(const bool is_implicit)
      {
        const std::size_t m = unknowns.size();
        for (unsigned int c = 0; c < m; ++c)
        {
          numbers[unknowns[c]] = c;
          if (const int rate = list.fields[unknowns[c]].rate; rate >= 0 && is_implicit)
            numbers[rate] = m + c;
        }
        n_fields = is_implicit ? 2 * m : m;
        for (unsigned int field = 0; field < list.fields.size(); ++field)
          number_after_its_sources(field, 0);
      }

      /** Datum j of unknown c on a side is number j m + c. */
      void number_data()
      {
        const std::size_t m = unknowns.size();
        std::map<std::pair<unsigned int, unsigned int>, unsigned int> counts;
        std::size_t depth = 1;
        for (const auto &[datum, rate] : list.data)
        {
          const unsigned int j = counts[{datum.face, datum.unknown}]++;
          data_numbers.push_back(j * m + datum.unknown);
          depth = std::max<std::size_t>(depth, j + 1);
        }
        for (unsigned int face = 0; face < 2 * form.notation.dim; ++face)
        {
          result.data[face].resize(depth * m);
          data_orders[face].resize(depth * m);
        }
        for (std::size_t i = 0; i < list.data.size(); ++i)
        {
          const Datum &datum = list.data[i].datum;
          result.data[datum.face][data_numbers[i]] = datum.value;
          data_orders[datum.face][data_numbers[i]] = datum.order;
        }

        for (unsigned int face = 0; face < 2 * form.notation.dim; ++face)
          undifferentiated_data[face].assign(depth * m, -1);
        for (std::size_t i = 0; i < form.data.size(); ++i)
        {
          std::size_t highest = i;
          while (list.data[highest].rate >= 0)
            highest = list.data[highest].rate;
          if (highest != i)
            undifferentiated_data[form.data[i].face][data_numbers[highest]] =
              static_cast<int>(data_numbers[i]);
        }
      }

      Expression renumbered(const Expression &expression) const
      {
        std::map<unsigned int, Expression> replacements;
        for (const auto &[kind, index] : fields_in(expression))
        {
          if (kind != Variable::datum && numbers.count(index) == 0)
            throw InputError("Problem/Equation: a named field or a trace holds a rate that no "
                             "equation needs in this form. Write it in Output/Quantities.");
          replacements[Variable{kind, index}.number()] =
            variable_for(kind, kind == Variable::datum ? data_numbers[index] : numbers.at(index));
        }
        return expression.substitute(replacements);
      }

      void write_equation(const bool is_implicit)
      {
        Equation &equation = result.equation = Equation(form.notation.dim, unknowns.size());
        while (equation.n_fields() < n_fields)
          equation.new_field();
        const auto renumber = [this](const Expression &part) { return renumbered(part); };
        for (const auto &[field, number] : numbers)
          for (const WeakTerm &term : list.fields[field].terms)
          {
            WeakTerm changed = term.transformed(renumber);
            changed.target = number;
            equation.add(changed);
          }

        for (std::size_t c = 0; c < unknowns.size(); ++c)
        {
          if (is_implicit)
            equation.is_algebraic.push_back(list.fields[unknowns[c]].rate < 0);
          equation.unknown_orders[c] =
            c < form.n_unknowns
              ? 0
              : form.notation.order_of(result.hidden_unknowns[c - form.n_unknowns]);
        }
        equation.data_orders = data_orders;
        equation.undifferentiated_data = undifferentiated_data;
        for (unsigned int d = 0; d < form.notation.dim; ++d)
          for (const unsigned int field : form.gradient_fields[d])
            equation.gradient_fields[d].push_back(numbers.at(field));
        for (const auto &[name, value] : list.named_fields)
          equation.named_fields[name] = renumbered(value);
        result.probes = mapped<Expression>(list.probes, renumber);
        for (const WeakTrace &known : list.known_traces)
          equation.known_traces.emplace_back(known.transformed(renumber)).of = renumber(known.of);
      }

      StrongForm &form;
      FieldList list;
      std::vector<unsigned int> unknowns; ///< As fields of the list.
      std::map<unsigned int, unsigned int> numbers;
      unsigned int n_fields = 0;
      std::vector<unsigned int> data_numbers;
      std::array<std::vector<unsigned int>, 6> data_orders;
      std::array<std::vector<int>, 6> undifferentiated_data;
    };
  } // namespace

  WeakForm weak_form_of(StrongForm &form)
  {
    return Arrangement(form).result;
  }
} // namespace SuperLDG::internal
