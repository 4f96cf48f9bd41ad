#pragma once

#include <superldg/base/registry.h>
#include <superldg/expression/expression.h>

#include <functional>

namespace SuperLDG
{
  /** The two states at a face, and the convective flux F across it. */
  struct FaceStates
  {
    std::vector<Expression> left;     ///< The unknowns on the lower side.
    std::vector<Expression> right;    ///< The unknowns on the upper side.
    std::vector<Expression> flux;     ///< F, in the `unknowns`.
    std::vector<Expression> unknowns; ///< The variables of F.
    unsigned int direction = 0;       ///< The axis that crosses the face.

    /** @p function of the `unknowns`, at another @p state. */
    Expression at(const Expression &function, const std::vector<Expression> &state) const;
    /** The spectral radius of F' at a state. */
    Expression speed(const std::vector<Expression> &state) const;
  };

  /** A numerical flux for the term F(u)_x. */
  struct NumericalFlux
  {
    std::string name; ///< For `Discretization/Numerical flux`.
    /** The flux of each unknown. It must be F where the two states are equal. */
    std::function<std::vector<Expression>(const FaceStates &)> trace;
    /**
     * Whether it is F of the upwind state wherever the speed has one sign. That keeps order 2k+1.
     */
    bool is_upwind = false;
  };

  /** Add a flux, which `Discretization/Numerical flux` then selects by its name. */
  void register_numerical_flux(const NumericalFlux &flux);

  namespace internal
  {
    Registry<NumericalFlux> &numerical_flux_registry();

    /** The name that this @p choice stands for. Godunov's flux needs a single unknown. */
    inline std::string numerical_flux_for(const std::string &choice, const unsigned int n_unknowns)
    {
      if (choice != "auto")
        return choice;
      return n_unknowns == 1 ? "godunov" : "lax-friedrichs";
    }
  } // namespace internal
} // namespace SuperLDG
