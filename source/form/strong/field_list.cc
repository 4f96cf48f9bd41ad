// A WeakTerm has first derivatives alone. So a higher one of a trial function becomes a field that
// is the derivative on each cell. One of a test function moves to a field z with (z, v) = [value
// v], since then [value v_x] = (z, v_x).

#include "field_list.h"

namespace SuperLDG::internal
{
  namespace
  {
    class Lowering
    {
    public:
      explicit Lowering(StrongForm &form)
        : form(form)
        , notation(form.notation)
      {
        list.fields.resize(form.equations.size());
        for (unsigned int c = 0; c < form.n_unknowns; ++c)
          list.fields[c].is_given = true;
        for (const Datum &datum : form.data)
          list.data.push_back({datum});

        for (unsigned int field = 0; field < form.equations.size(); ++field)
          add_equation(field, form.equations[field]);
        for (const auto &[name, meaning] : form.names)
          list.named_fields[name] = in_cell(meaning);
        for (const Expression &probe : form.probes)
          list.probes.push_back(in_cell(probe));
        for (const KnownTrace &known : form.known_traces)
        {
          const WeakTerm term = on_faces(0, known.value, known.direction);
          list.known_traces.push_back(
            {in_cell(known.of), known.direction, term.trace, term.boundary});
        }
        differentiate_definitions();
      }

      FieldList list;

    private:
      unsigned int new_field()
      {
        constexpr std::size_t max_fields = 2000;
        if (list.fields.size() == max_fields)
          throw InputError("The scheme needs more than the limit of " + std::to_string(max_fields) +
                           " fields.");
        list.fields.emplace_back();
        return list.fields.size() - 1;
      }

      void add(const WeakTerm &term) { list.fields[term.target].terms.push_back(term); }

      unsigned int rate_of(const unsigned int field)
      {
        if (list.fields[field].rate < 0)
        {
          const unsigned int rate = new_field();
          list.fields[field].rate = static_cast<int>(rate);
          list.fields[rate].is_given = list.fields[field].is_given;
          if (!list.fields[field].is_given)
            rates_to_define.push_back(field);
        }
        return list.fields[field].rate;
      }

      unsigned int rate_of_datum(const unsigned int index)
      {
        if (list.data[index].rate < 0)
        {
          list.data[index].rate = static_cast<int>(list.data.size());
          Datum rate = list.data[index].datum;
          rate.value = rate.value.derivative(time_variable);
          list.data.push_back({rate});
        }
        return list.data[index].rate;
      }

      unsigned int slope_of(const unsigned int field, const unsigned int d)
      {
        if (list.fields[field].slopes[d] < 0)
        {
          const unsigned int slope = new_field();
          list.fields[field].slopes[d] = static_cast<int>(slope);
          add({slope, d, 0, variable_for(Variable::slope, field)});
        }
        return list.fields[field].slopes[d];
      }

      /** The equation of a rate is the rate of the equation, traces included. */
      void differentiate_definitions()
      {
        const auto in_time = [this](const Expression &part) {
          Expression sum = part.derivative(time_variable);
          for (const auto &[kind, index] : fields_in(part))
            sum = sum + part.derivative(Variable{kind, index}.number()) *
                          variable_for(kind, kind == Variable::datum ? rate_of_datum(index)
                                                                     : rate_of(index));
          return sum;
        };
        for (; !rates_to_define.empty(); rates_to_define.pop_front())
        {
          const FieldList::Field field = list.fields[rates_to_define.front()];
          for (const WeakTerm &term : field.terms)
          {
            WeakTerm rate = term.transformed(in_time);
            rate.target = field.rate;
            add(rate);
          }
        }
      }

      Expression leaf(const WrittenVariable &written)
      {
        if (written.is("h"))
          return call("min", {variable_for(left_width), variable_for(right_width)});
        if (written.kind != Variable::value && written.kind != Variable::datum)
          throw InputError("Problem/Equation: write " + written.name +
                           "() around a whole term of an unknown's equation.");

        unsigned int index = written.index;
        for (unsigned int i = 0; i < written.order[time_variable]; ++i)
          index = written.kind == Variable::datum ? rate_of_datum(index) : rate_of(index);
        if (written.kind == Variable::datum)
          return variable_for(Variable::datum, index);
        for (unsigned int d = 0; d < notation.dim; ++d)
          for (unsigned int i = 0; i < written.order[d]; ++i)
            index = slope_of(index, d);
        return variable_for(Variable::value, index);
      }

      Expression in_cell(const Expression &expression)
      {
        return notation.rewritten(notation.expanded(expression),
                                  [this](const WrittenVariable &written,
                                         const Expression & /*itself*/) { return leaf(written); });
      }

      /** As the cell on the side @p own of the face sees it. */
      Expression on_face(const Expression &expression, const Variable::Kind own,
                         const unsigned int d)
      {
        return notation.rewritten(expression, [&](const WrittenVariable &written,
                                                  const Expression & /*itself*/) {
          if (written.arguments.empty())
            return leaf(written);
          const Expression value = in_cell(written.arguments[0]);
          const Expression left = on_side(value, Variable::left, d);
          const Expression right = on_side(value, Variable::right, d);
          if (written.is("mean") || written.is("jump"))
            return written.is("mean") ? (left + right) / 2 : right - left;
          return written.is("left") || (written.is("own") && own == Variable::left) ? left : right;
        });
      }

      /** [value v]. */
      WeakTerm on_faces(const unsigned int target, const FaceValue &value, const unsigned int d)
      {
        WeakTerm term{target, d};
        for (unsigned int end = 0; end < 2; ++end)
        {
          term.trace[end] = on_face(value.inner, inner_side(end), d);
          term.boundary[end] = form.periodic[d] ? 0 : on_face(value.side[end], inner_side(end), d);
        }
        return term;
      }

      void add_face_term(const unsigned int target, const FaceTerm &face)
      {
        unsigned int field = target;
        for (unsigned int i = 0; i < face.test_order; ++i)
        {
          const auto [lifting, is_new] =
            liftings.try_emplace({field, face.direction, face.is_explicit}, list.fields.size());
          if (is_new)
          {
            WeakTerm term{field, face.direction, -variable_for(Variable::value, new_field())};
            term.is_consistent = false;
            term.is_explicit = face.is_explicit;
            add(term);
          }
          field = lifting->second;
        }
        WeakTerm term = on_faces(field, face.value, face.direction);
        term.is_explicit = face.is_explicit;
        add(term);
      }

      void add_term(const unsigned int target, const FormTerm &term)
      {
        const unsigned int d = term.direction, n = term.order;
        if (n == 1 && !term.factor.depends_on_state() && !term.factor.depends_on(d))
        { // -(c G, v_x) + [c hat(G) v], which conserves whatever the quadrature
          WeakTerm weak = on_faces(target, term.factor * term.hats.at(0), d);
          weak.flux = in_cell(term.factor * term.argument);
          weak.is_explicit = term.is_explicit;
          return add(weak);
        }

        const Expression argument = notation.expanded(term.argument);
        const Expression factor = notation.expanded(term.factor);
        if (n == 1 && notation.written_as(argument) != nullptr && !factor.depends_on_state())
        { // The slope of one field needs no field of its own.
          const unsigned int field = fields_in(in_cell(argument)).at(0).index;
          WeakTerm weak{target, d, 0, factor * variable_for(Variable::slope, field)};
          weak.is_explicit = term.is_explicit;
          add(weak);
        }
        else
          add_source(target, factor * notation.total_derivative(argument, d, n), d,
                     term.is_explicit);
        for (unsigned int i = 0; i < n; ++i)
        {
          const Expression own =
            -notation.on_face("own", notation.total_derivative(argument, d, n - 1 - i));
          const FaceValue difference = term.hats.at(n - 1 - i) + FaceValue{own, {{own, own}}};
          // (c v)^(i) by Leibniz's rule
          int weight = i % 2 == 0 ? 1 : -1;
          for (unsigned int j = 0; j <= i; ++j)
          {
            if (const Expression part = notation.total_derivative(factor, d, i - j);
                !part.is_zero())
              add_face_term(target, {weight * notation.on_face("own", part) * difference, d, j,
                                     term.is_explicit});
            weight = weight * static_cast<int>(i - j) / static_cast<int>(j + 1);
          }
        }
      }

      /** The linear summands stand apart, so that they are assembled. */
      void add_source(const unsigned int target, const Expression &source, const unsigned int d,
                      const bool is_explicit)
      {
        std::array<Expression, 2> sums;
        for (const Summand &summand : summands_of(notation, source))
        {
          const Expression part = in_cell(summand.factor * summand.core);
          Expression &sum = sums[is_linear_and_invariant(part) ? 0 : 1];
          sum = sum + part;
        }
        for (const Expression &sum : sums)
        {
          WeakTerm term{target, d, 0, sum};
          term.is_explicit = is_explicit;
          add(term);
        }
      }

      void add_equation(const unsigned int target, const FormEquation &equation)
      {
        for (const FormTerm &term : equation.terms)
          if (!term.is_deferred)
            add_term(target, term);
        for (const FaceTerm &term : equation.face_terms)
          add_face_term(target, term);
        add_source(target, equation.rest + (target < form.n_unknowns ? 0 : equation.free_term), 0,
                   false);
        add_source(target, equation.explicit_rest, 0, true);
      }

      StrongForm &form;
      Notation &notation;
      std::deque<unsigned int> rates_to_define;
      /** By the field that it feeds, the direction, and whether it is explicit. */
      std::map<std::tuple<unsigned int, unsigned int, bool>, unsigned int> liftings;
    };
  } // namespace

  FieldList field_list_of(StrongForm &form)
  {
    return Lowering(form).list;
  }
} // namespace SuperLDG::internal
