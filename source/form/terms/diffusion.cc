#include <superldg/form/term.h>

namespace SuperLDG::internal
{
  Term diffusion_term()
  {
    const auto add = [](Equation &equation, const Coefficient &nu) {
      for (unsigned int d = 0; d < equation.dimension(); ++d)
      {
        const std::vector<Expression> flux = nu[0] * equation.gradient(d);
        for (unsigned int c = 0; c < flux.size(); ++c)
          equation.add_diffusive_flux(c, d, flux[c]);
      }
    };
    return {
      "Diffusion",
      "nu, in div(nu grad u) on the right. It may vary in space, in time and with the unknowns.",
      add,
      Term::Shape::matrix,
      true,
      "1",
      TermTheory::recursion,
      {"nu", "(nu u_x)_x", "div(nu grad u)", false}};
  }
} // namespace SuperLDG::internal
