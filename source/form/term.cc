#include <superldg/form/term.h>

#include <algorithm>

namespace SuperLDG
{
  using namespace internal;

  namespace
  {
    std::deque<Term> &term_list()
    {
      static std::deque<Term> terms = {diffusion_term(),       convection_term(), reaction_term(),
                                       convective_flux_term(), production_term(), dispersion_term(),
                                       hyperdiffusion_term()};
      return terms;
    }
  } // namespace

  bool internal::is_zero(const Coefficient &coefficient)
  {
    return all_of(coefficient, std::mem_fn(&ExpressionMatrix::is_zero));
  }

  const std::deque<Term> &internal::registered_terms()
  {
    return term_list();
  }

  void register_term(const Term &term)
  {
    if (!term.add_to || term.name.empty() || term.name.find_first_of("/=#") != std::string::npos)
      throw InputError(
        "A term needs a function that adds it, and a name without '/', '=' and '#'.");
    for (const Term &other : term_list())
      if (other.name == term.name)
        throw InputError("The name '" + term.name + "' is taken.");
    term_list().push_back(term);
  }
} // namespace SuperLDG
