// u_t = (x^2 u_x)_x / x^2 has no integrals on a cell at the centre; times x^2 it has.

#include <superldg/base/faces.h>
#include <superldg/expression/graph.h>
#include <superldg/form/strong/strong_form.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    using Factors = std::vector<Expression>;

    /** The divisors are those factors of the denominator that vanish at an end. */
    struct Fraction
    {
      Expression numerator;
      Factors divisors = {};
    };

    /** Those of @p all that are left when each of @p some has taken one. */
    Factors without(Factors all, const Factors &some)
    {
      for (const Expression &factor : some)
        if (const auto like =
              std::find_if(all.begin(), all.end(),
                           [&](const Expression &other) { return are_identical(factor, other); });
            like != all.end())
          all.erase(like);
      return all;
    }

    Factors common_multiple(Factors a, const Factors &b)
    {
      for (const Expression &factor : without(b, a))
        a.push_back(factor);
      return a;
    }

    Expression product_of(const Factors &factors)
    {
      return std::accumulate(factors.begin(), factors.end(), Expression(1), std::multiplies<>());
    }

    class Fractions
    {
    public:
      Fractions(StrongForm &form, const Expression &expression)
        : form(form)
        , root(graph.insert(expression))
      {}

      Fraction whole() { return of(root); }

    private:
      bool vanishes_at_an_end(const Expression &factor) const
      {
        // Beside its value just inside, since an exponential may be far larger further on
        constexpr double rounding_of_end = 1e-5;
        if (factor.depends_on_state())
          return false;
        for (unsigned int face = 0; face < 2 * form.notation.dim; ++face)
        {
          const unsigned int d = direction_of(face);
          const auto [lower, upper] = form.notation.box[d];
          const Expression end = exact_number(face % 2 == 0 ? lower : upper);
          if (!form.periodic[d] && factor.depends_on(d) &&
              abs(form.typical_value(factor.substitute(d, end))) <=
                rounding_of_end * abs(form.typical_value(factor, static_cast<int>(face))))
            return true;
        }
        return false;
      }

      void divide(Fraction &fraction, const int divisor)
      {
        const Node node = graph[divisor];
        if (node.operation == Operation::multiply)
        {
          divide(fraction, node.operands[0]);
          divide(fraction, node.operands[1]);
        }
        else if (const Expression factor = graph.extract(divisor); vanishes_at_an_end(factor))
          fraction.divisors.push_back(factor);
        else
          fraction.numerator = fraction.numerator / factor;
      }

      Fraction of(const int index)
      {
        const Node node = graph[index];
        if ((node.variables & space_bits) == 0 || node.operation < Operation::negate ||
            node.operation > Operation::divide)
          return {graph.extract(index)};
        Fraction a = of(node.operands[0]);
        if (node.operation == Operation::negate)
          return {-a.numerator, a.divisors};
        if (node.operation == Operation::divide)
        {
          divide(a, node.operands[1]);
          return a;
        }
        const Fraction b = of(node.operands[1]);
        if (node.operation == Operation::multiply)
        {
          append_range(a.divisors, b.divisors);
          return {a.numerator * b.numerator, a.divisors};
        }
        const Factors common = common_multiple(a.divisors, b.divisors);
        return {a.numerator * product_of(without(common, a.divisors)) +
                  b.numerator * product_of(without(common, b.divisors)),
                common};
      }

      StrongForm &form;
      Graph graph;
      int root;
    };

    /** As sin(x)/x is not. */
    bool is_large_at_an_end(StrongForm &form, const Expression &factor)
    {
      constexpr double large_multiple = 1e3;
      for (unsigned int face = 0; face < 2 * form.notation.dim; ++face)
        if (abs(form.typical_value(factor, static_cast<int>(face))) >
            large_multiple * abs(form.typical_value(factor)))
          return true;
      return false;
    }
  } // namespace

  bool StrongForm::remove_poles()
  {
    bool has_poles = false;
    for (unsigned int c = 0; c < n_unknowns; ++c)
    {
      const FormEquation given = equations[c];
      const std::vector<Summand> summands = summands_of(notation, sum_of(given));
      std::vector<Fraction> factors;
      Factors multiplier;
      for (const Summand &summand : summands)
      {
        Fraction &fraction = factors.emplace_back(Fractions(*this, summand.factor).whole());
        if (fraction.divisors.empty() || !is_large_at_an_end(*this, summand.factor))
          fraction = {summand.factor};
        multiplier = common_multiple(multiplier, fraction.divisors);
      }
      if (multiplier.empty())
        continue;

      Expression sum = given.free_term * product_of(multiplier);
      for (std::size_t i = 0; i < summands.size(); ++i)
      {
        const Expression term = factors[i].numerator *
                                product_of(without(multiplier, factors[i].divisors)) *
                                summands[i].core;
        sum = sum + (summands[i].is_explicit ? notation.call("explicit", {term}) : term);
      }
      equations[c] = split(sum);
      equations[c].source_factor = given.source_factor * product_of(multiplier);
      has_poles = true;
    }
    return has_poles;
  }
} // namespace SuperLDG::internal
