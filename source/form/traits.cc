#include <superldg/expression/evaluator.h>
#include <superldg/form/traits.h>

#include <algorithm>
#include <optional>

namespace SuperLDG::internal
{
  namespace
  {
    /** A field that is the sum of factors[j] times one derivative of unknown j. */
    struct PureDerivative
    {
      unsigned int order, direction;
      std::vector<Expression> factors;
    };

    /** For each field. The unknowns have order 0. */
    std::vector<std::optional<PureDerivative>> pure_derivatives(const Equation &equation)
    {
      const unsigned int m = equation.unknowns().size();
      std::vector<std::optional<PureDerivative>> fields(equation.n_fields());
      for (unsigned int c = 0; c < m; ++c)
      {
        fields[c] = {0, 0, std::vector<Expression>(m)};
        fields[c]->factors[c] = 1;
      }
      for (const WeakTerm &term : equation.terms())
      {
        if (term.target < m)
          continue;
        PureDerivative sum{equation.order_of(term.target), term.direction,
                           std::vector<Expression>(m)};
        bool is_pure = term.source.is_zero() && is_linear_and_invariant(term.flux);
        for (const Variable &field : fields_in(term.flux))
        {
          const std::optional<PureDerivative> &inner = fields[field.index];
          const Expression factor = term.flux.derivative(field.number());
          is_pure = is_pure && inner && factor.is_constant() && inner->order + 1 == sum.order &&
                    (inner->order == 0 || inner->direction == sum.direction);
          for (unsigned int j = 0; j < m && is_pure; ++j)
            sum.factors[j] = sum.factors[j] + factor * inner->factors[j];
        }
        if (is_pure)
          fields[term.target] = sum;
      }
      return fields;
    }

    /** Sorts the weak terms of the rates into the parts of Traits. */
    class TermReader
    {
    public:
      explicit TermReader(const Equation &equation)
        : found(equation.dimension(), equation.unknowns().size())
        , unknowns(equation.unknowns())
        , m(unknowns.size())
        , admits_higher_terms(equation.dimension() == 1 &&
                              equation.traces.boundary[0].is_periodic())
        , derivatives(pure_derivatives(equation))
        , diffusion(equation.dimension(), ExpressionMatrix(m, m))
      {}

      void read(const WeakTerm &term)
      {
        SUPERLDG_ASSERT(term.target < m, "a term of no rate");
        read_flux(term);
        read_source(term);
      }

      /** Empty unless all of the terms fit. */
      std::optional<Traits> result()
      {
        found.diffusion.entries = diffusion[0].entries;
        const auto is_like_first = [&](const ExpressionMatrix &nu) {
          return std::equal(nu.entries.begin(), nu.entries.end(), diffusion[0].entries.begin(),
                            [](const Expression &a, const Expression &b) {
                              return are_identical(a, b) || with_whole_value(a - b).is_zero();
                            });
        };
        const bool is_isotropic = all_of(diffusion, is_like_first);
        return fits && is_isotropic ? std::optional(found) : std::nullopt;
      }

    private:
      bool holds_derivatives(const Expression &expression) const
      {
        const std::vector<Variable> fields = fields_in(expression);
        return any_of(fields, [this](const Variable &field) {
          return field.kind == Variable::slope || field.index >= m;
        });
      }

      void read_flux(const WeakTerm &term)
      {
        std::map<unsigned int, Expression> zeros;
        for (const Variable &field : fields_in(term.flux))
          if (field.index >= m)
          {
            read_derivative(term, derivatives[field.index], term.flux.derivative(field.number()));
            zeros[field.number()] = 0;
          }
        Expression &flux = found.flux[term.direction](term.target);
        flux = flux - term.flux.substitute(zeros);
      }

      /** (factor inner)_d */
      void read_derivative(const WeakTerm &term, const std::optional<PureDerivative> &inner,
                           const Expression &factor)
      {
        fits = fits && inner && inner->direction == term.direction && !factor.is_zero() &&
               !holds_derivatives(factor);
        if (!fits)
          return;
        const unsigned int order = inner->order + 1;
        fits = order == 2 || (order <= 4 && factor.is_constant() && admits_higher_terms);
        ExpressionMatrix &higher = order == 3 ? found.dispersion : found.hyperdiffusion;
        ExpressionMatrix &matrix = order == 2 ? diffusion[term.direction] : higher;
        const Expression signed_factor = order == 2 ? factor : -factor;
        for (unsigned int j = 0; j < m; ++j)
          matrix(term.target, j) = matrix(term.target, j) + signed_factor * inner->factors[j];
      }

      void read_source(const WeakTerm &term)
      {
        const unsigned int c = term.target;
        std::map<unsigned int, Expression> zeros;
        for (const Variable &field : fields_in(term.source))
          if (field.index >= m)
          { // w(x) q_x is a diffusion too, though it does not conserve.
            const Expression factor = term.source.derivative(field.number());
            const std::optional<PureDerivative> &q = derivatives[field.index];
            fits = fits && field.kind == Variable::slope && q && q->order == 1 &&
                   factor.is_smooth() && !factor.depends_on_state();
            read_derivative(term, q, factor);
            found.theory = TermTheory::orders;
            zeros[field.number()] = 0;
          }
          else if (field.kind == Variable::slope)
          {
            Expression &speed = found.convection[term.direction](c, field.index);
            speed = speed - term.source.derivative(field.number());
            fits = fits && !speed.depends_on_state();
            zeros[field.number()] = 0;
          }

        const Expression rest = term.source.substitute(zeros);
        const ExpressionMatrix slopes = ExpressionMatrix::jacobian({rest}, unknowns);
        const bool is_linear =
          !switches_on_fields(rest) && !any_of(slopes.entries, uses_fields) &&
          substituted(rest, Variable::value, std::vector<Expression>(m)).is_zero();
        if (!is_linear)
        {
          found.production(c) = found.production(c) + rest;
          return;
        }
        for (unsigned int j = 0; j < m; ++j)
          found.reaction(c, j) = found.reaction(c, j) - slopes(0, j);
      }

      Traits found;
      bool fits = true;
      const std::vector<Expression> unknowns;
      const unsigned int m;
      const bool admits_higher_terms; ///< D and E are known only on a periodic line.
      const std::vector<std::optional<PureDerivative>> derivatives;
      std::vector<ExpressionMatrix> diffusion; ///< Along each direction.
    };
  } // namespace

  Traits::Traits(const unsigned int dim, const unsigned int n_unknowns)
    : diffusion(n_unknowns, n_unknowns)
    , reaction(diffusion)
    , dispersion(diffusion)
    , hyperdiffusion(diffusion)
    , production(n_unknowns, 1)
    , convection(dim, diffusion)
    , flux(dim, production)
  {}

  TermTheory Traits::read(const Equation &equation, const std::size_t first,
                          const std::string &origin, const std::string &name)
  {
    SUPERLDG_ASSERT(equation.dimension() == flux.size() &&
                      equation.unknowns().size() == reaction.rows(),
                    "traits of another equation");
    TermReader reader(equation);
    std::size_t number = 0;
    for (const WeakTerm &term : equation.terms())
      if (term.target < reaction.rows() && number++ >= first)
        reader.read(term);
    const std::optional<Traits> found = reader.result();
    if (!found)
    {
      has_other_terms = true;
      return TermTheory::energy_estimate;
    }

    const Traits &part = *found;
    const auto add_to = [&](FoundCoefficient &sum, const FoundCoefficient &summand) {
      if (!summand.is_present())
        return;
      sum.origin += (sum.origin.empty() ? "" : " with ") + origin;
      for (std::size_t i = 0; i < sum.entries.size(); ++i)
        sum.entries[i] = (sum.entries[i] + summand.entries[i]).named(name);
    };
    for (const auto member : {&Traits::diffusion, &Traits::reaction, &Traits::dispersion,
                              &Traits::hyperdiffusion, &Traits::production})
      add_to(this->*member, part.*member);
    for (std::size_t d = 0; d < flux.size(); ++d)
    {
      add_to(convection[d], part.convection[d]);
      add_to(flux[d], part.flux[d]);
    }
    const bool has_recursion =
      !part.has_flux() && !part.production.is_present() && !part.has_higher_derivatives();
    return has_recursion ? part.theory : TermTheory::orders;
  }

  ExpressionMatrix Traits::speeds(const unsigned int direction) const
  {
    ExpressionMatrix sum = convection.at(direction);
    if (!has_flux())
      return sum;
    const ExpressionMatrix slopes =
      ExpressionMatrix::jacobian(flux[direction].entries, Equation(1, sum.rows()).unknowns());
    std::transform(sum.entries.begin(), sum.entries.end(), slopes.entries.begin(),
                   sum.entries.begin(), std::plus<>());
    return sum;
  }

  bool Traits::has_convection() const
  {
    return any_of(convection, std::mem_fn(&FoundCoefficient::is_present));
  }

  bool Traits::has_flux() const
  {
    return any_of(flux, std::mem_fn(&FoundCoefficient::is_present));
  }

  bool Traits::has_higher_derivatives() const
  {
    return dispersion.is_present() || hyperdiffusion.is_present();
  }
} // namespace SuperLDG::internal
