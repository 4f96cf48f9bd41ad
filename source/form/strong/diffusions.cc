
#include <superldg/form/fronts.h>
#include <superldg/form/strong/diffusions.h>
#include <superldg/form/strong/principal_part.h>

namespace SuperLDG::internal
{
  namespace
  {
    std::optional<NonlinearDiffusion> diffusion_along(StrongForm &form,
                                                      const PrincipalPart &principal,
                                                      const unsigned int c, const unsigned int d)
    {
      Notation &notation = form.notation;
      const unsigned int slope = number_of(notation.jet(c, along(d, 1)));
      const Expression given = form.in_unknowns(form.sum_of(form.equations[c]));
      const Expression whole = principal.coefficient(c, c, d, 2);
      for (const FormTerm &term : form.split(given).terms)
      {
        if (term.direction != d || term.order > 1 || term.is_explicit)
          continue;
        const Expression nu = notation.expanded(term.argument).derivative(slope);
        if (!notation.holds_fields(nu) || notation.holds(whole, &WrittenVariable::is_derivative))
          continue;
        // Beside other terms, its own nu may vanish or be negative without harm.
        const bool is_alone = notation.vanishes(whole - term.factor * nu);
        return NonlinearDiffusion{c, d, is_alone ? nu : whole, is_alone ? term.factor : 1, false};
      }
      return std::nullopt;
    }
  } // namespace

  std::vector<NonlinearDiffusion> nonlinear_diffusions_of(StrongForm form)
  {
    const PrincipalPart principal(form);
    const std::vector<FoundCoefficient> matrices =
      principal.leading_part(std::vector<Expression>(form.n_unknowns, 1)).diffusions;
    std::vector<NonlinearDiffusion> list;
    for (unsigned int c = 0; c < form.n_unknowns && !matrices.empty(); ++c)
      for (unsigned int d = 0; d < form.notation.dim; ++d)
        if (std::optional<NonlinearDiffusion> found = diffusion_along(form, principal, c, d))
        {
          const auto is_own = [c](const ExpressionMatrix &nu) { return is_own_diffusion(nu, c); };
          found->is_own = all_of(matrices, is_own);
          list.push_back(*found);
        }
    return list;
  }
} // namespace SuperLDG::internal
