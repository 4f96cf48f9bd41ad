// A Term is defined once, by the weak terms that it adds. This reads them back as they would be
// typed, for the schemes, the conditions and the meshes that start from a StrongForm.

#include <superldg/form/strong/strong_form.h>
#include <superldg/form/term.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** With the constants outside, so that a chain of derivatives becomes one higher derivative. */
    Expression derivative_of_link(Notation &notation, const Expression &link, const unsigned int d)
    {
      Expression sum;
      for (const Summand &summand : summands_of(notation, link))
        sum = sum + (summand.factor.is_constant()
                       ? summand.factor * notation.derivative(summand.core, d)
                       : notation.derivative(summand.factor * summand.core, d));
      return sum;
    }

    /** Of an expression of a weak term along @p d, where the fields have these meanings. */
    Expression meaning_of_part(Notation &notation, const Expression &part,
                               const std::vector<Expression> &fields, const unsigned int d)
    {
      std::map<unsigned int, Expression> replacements;
      for (const Variable &field : fields_in(part))
        replacements[field.number()] =
          notation.derivative(fields.at(field.index), d, field.kind == Variable::slope ? 1 : 0);
      return part.substitute(replacements);
    }
  } // namespace

  bool take_terms(const std::map<std::string, Coefficient> &coefficients, StrongForm &form)
  {
    SUPERLDG_ASSERT(form.equations.size() >= form.n_unknowns, "too few equations");
    Notation &notation = form.notation;
    const unsigned int m = form.n_unknowns;
    Equation equation(notation.dim, m, traces_without_sides());
    for (const Term &term : registered_terms())
      if (const auto entry = coefficients.find(term.name);
          entry != coefficients.end() && !is_zero(entry->second))
        term.add_to(equation, entry->second);

    std::vector<Expression> fields(equation.n_fields()), sums(m);
    for (unsigned int c = 0; c < m; ++c)
    {
      fields[c] = notation.jet(c);
      sums[c] = form.sum_of(form.equations[c]) + form.equations[c].free_term;
    }
    for (const WeakTerm &term : equation.terms())
    {
      if (!term.is_consistent)
        continue;
      const unsigned int d = term.direction;
      const Expression flux = meaning_of_part(notation, term.flux, fields, d);
      const bool is_link = term.target >= m || notation.order_of(flux) > 1;
      Expression &sum = (term.target < m ? sums : fields)[term.target];
      sum = sum + (is_link ? derivative_of_link(notation, flux, d) : notation.derivative(flux, d)) +
            meaning_of_part(notation, term.source, fields, d);
    }
    for (unsigned int c = 0; c < m; ++c)
      form.equations[c] = form.split(sums[c]);
    return equation.n_fields() > m;
  }
} // namespace SuperLDG::internal
