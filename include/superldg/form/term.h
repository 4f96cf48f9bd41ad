#pragma once

#include <superldg/expression/expression_matrix.h>
#include <superldg/form/equation.h>

#include <deque>

namespace SuperLDG
{
  namespace internal
  {
    /** What is known of the scheme for a term. Each case includes the one before. */
    enum class TermTheory
    {
      unknown,
      energy_estimate, ///< It gives order k + 1 in L2.
      orders,          ///< Its orders can be predicted.
      recursion        ///< It is linear, and Cao and Zhang's correction functions extend to it.
    };

    /** How the report writes a term. If it is empty, by its name on the right. */
    struct TermText
    {
      std::string symbol; ///< Of its coefficient.
      std::string on_line, in_space;
      bool is_on_left = false;
    };
  } // namespace internal

  /** The value of a term's entry: one matrix or column, or one for each direction. */
  using Coefficient = std::vector<ExpressionMatrix>;

  /** A term of the equation, with the entry of `subsection Problem` that gives its coefficient. */
  struct Term
  {
    /**
     * What the entry holds for m unknowns. One expression stands for a multiple of the identity,
     * or for each row of a column.
     */
    enum class Shape
    {
      matrix,               ///< m x m.
      matrix_per_direction, ///< Such matrices, side by side.
      column,               ///< One expression for each unknown.
      column_per_direction  ///< Such columns, side by side.
    };

    std::string name;          ///< Of the entry.
    std::string documentation; ///< For the parameter reference.
    /** Adds the term. It is not called if the coefficient is zero. */
    std::function<void(Equation &, const Coefficient &)> add_to;
    Shape shape = Shape::matrix;     ///< Of the entry.
    bool may_use_unknowns = false;   ///< Besides x, y, z and t.
    std::string default_value = "0"; ///< Of the entry.
    /// @cond
    internal::TermTheory theory = internal::TermTheory::unknown;
    internal::TermText text = {};
    /// @endcond
  };

  /** Add a term and its entry. Call it before a Study is made. */
  void register_term(const Term &term);

  namespace internal
  {
    bool is_zero(const Coefficient &coefficient);

    /**
     * From the rows of a term's entry, for @p m unknowns. Empty if it is 0. Throws an InputError
     * that begins with @p place.
     */
    Coefficient coefficient_from(const Term &term, std::vector<std::vector<Expression>> rows,
                                 unsigned int m, unsigned int dim, const std::string &place);

    /** The built-in ones first. References stay valid. */
    const std::deque<Term> &registered_terms();

    /** -A u_d and -F_d, with each row times its factor if there are any. */
    void add_linear_convection(Equation &equation, const ExpressionMatrix &speeds, unsigned int d,
                               const std::vector<Expression> &row_factors = {});
    void add_convective_flux(Equation &equation, const std::vector<Expression> &flux,
                             unsigned int d, const std::vector<Expression> &row_factors = {});

    Term diffusion_term();
    Term convection_term();
    Term reaction_term();
    Term convective_flux_term();
    Term production_term();
    Term dispersion_term();
    Term hyperdiffusion_term();
  } // namespace internal
} // namespace SuperLDG
