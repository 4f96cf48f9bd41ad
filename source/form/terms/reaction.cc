#include <superldg/form/term.h>

namespace SuperLDG::internal
{
  Term reaction_term()
  {
    const auto add = [](Equation &equation, const Coefficient &matrix) {
      const std::vector<Expression> loss = matrix[0] * equation.unknowns();
      for (unsigned int c = 0; c < loss.size(); ++c)
        equation.add_production(c, -loss[c]);
    };
    return {"Reaction",
            "c, in c u on the left. It may vary in space and time.",
            add,
            Term::Shape::matrix,
            false,
            "0",
            TermTheory::recursion,
            {"c", "c u", "c u", true}};
  }

  Term production_term()
  {
    const auto add = [](Equation &equation, const Coefficient &production) {
      for (unsigned int c = 0; c < production[0].rows(); ++c)
        equation.add_production(c, production[0](c));
    };
    return {"Production",
            "P on the right, in the unknowns, space and time.",
            add,
            Term::Shape::column,
            true,
            "0",
            TermTheory::orders,
            {"P", "P", "P", false}};
  }
} // namespace SuperLDG::internal
