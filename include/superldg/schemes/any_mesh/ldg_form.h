#pragma once

#include <superldg/expression/expression_matrix.h>
#include <superldg/form/boundary_condition.h>
#include <superldg/form/mesh_form.h>
#include <superldg/form/numerical_flux.h>

#include <optional>

namespace SuperLDG::internal
{
  /**
   * 0 = div(sigma(u, q) - F(u)) - sum of A_d(u) u_d + S(u, q, u_t), in the variables of a MeshForm.
   */
  struct SecondOrderSystem
  {
    /** With no terms. */
    SecondOrderSystem(unsigned int dim, unsigned int n_unknowns);

    unsigned int n_unknowns() const { return source.size(); }
    /** Entry (c, j) is the derivative of sigma_c . n by the normal derivative of unknown j. */
    ExpressionMatrix normal_diffusion() const;
    /** sigma_c . n. */
    Expression normal_diffusive_flux(unsigned int c) const;
    /**
     * With |nu| wherever an undershoot would make the diffusion of an unknown negative. That hides
     * an ill-posed equation, so it is for runs that AdmissibleStates guards.
     */
    SecondOrderSystem with_moving_fronts() const;

    unsigned int dim;
    std::vector<Expression> diffusive_flux, convective_flux;
    std::vector<ExpressionMatrix> speeds; ///< A_d.
    std::vector<Expression> source;
  };

  /** What the conditions of one boundary id make of the unknowns. */
  struct SideTraces
  {
    /** Those of a side without conditions. */
    explicit SideTraces(unsigned int n_unknowns = 0);

    /** Let a registered condition hold for one unknown. */
    void apply(const BoundaryCondition &condition, unsigned int unknown, const Expression &value,
               const Expression &coefficient);

    std::string name;          ///< For messages: "dirichlet", or the conditions as they were typed.
    std::vector<Expression> u; ///< u^, in the values.
    /** q^ . n. Variable::placeholder c stands for the inner q . n of unknown c. */
    std::vector<Expression> normal_slope;
    /** sigma . n, where a condition gives that itself. */
    std::vector<std::optional<Expression>> flux;

    std::vector<Expression> outer_term = {}; ///< As in MeshForm::Side.
  };

  struct MeshFluxes
  {
    double flux_weight = 1;
    Expression upwind_weight = 1;
    /**
     * Jumps have the penalty factor nu / h where the face needs one, and the added one everywhere.
     */
    Expression penalty_factor = 1, added_penalty = 0;
    std::string numerical_flux = "auto";
  };

  /**
   * The LDG method: alternating traces, upwinding, and penalties where the cells are no matching
   * boxes.
   */
  MeshForm ldg_form(const SecondOrderSystem &system, const MeshFluxes &fluxes,
                    const std::map<unsigned int, SideTraces> &sides);
} // namespace SuperLDG::internal
