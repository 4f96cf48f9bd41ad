#pragma once

#include <superldg/assembly/tensor/operator.h>
#include <superldg/assembly/tensor/pointwise_term.h>
#include <superldg/form/equation.h>

namespace SuperLDG::internal
{
  /**
   * The semidiscretization of an equation on a mesh of boxes, built once in any precision. Terms
   * that are linear and do not vary in time are assembled; the others are integrated in each call,
   * as all are if the nodes move. Vectors and data are those of LDGOperator. All members are
   * collective.
   */
  template <typename Number>
  class BoxScheme
  {
  public:
    /** The space must outlive it. Quadrature is adapted to the coefficients at @p time. */
    BoxScheme(const Space<Number> &space, const Equation &equation, const Number &time);

    /** With @p reduced_rule, on the second-best quadrature. */
    void rate(const Number &time, const std::vector<Number> &u, const std::vector<Number> &data,
              std::vector<Number> &result, bool reduced_rule = false) const;
    std::shared_ptr<const LDGOperator<Number>> jacobian(const Number &time,
                                                        const std::vector<Number> &u,
                                                        const std::vector<Number> &data) const;
    /** q_d of all unknowns. */
    std::vector<Number> gradient(unsigned int d, const Number &time, const std::vector<Number> &u,
                                 const std::vector<Number> &data) const;

    /**
     * Raise the number of points while that changes the rate by more than @p accuracy, and helps.
     * Returns the change that remains above round-off.
     */
    double refine_quadrature(const Number &time, const std::vector<Number> &u,
                             const std::vector<Number> &data, double accuracy);

    /** All fields. The result refers to the arguments. */
    FieldValues<Number> fields(const Number &time, const std::vector<Number> &u,
                               const std::vector<Number> &data,
                               std::vector<Number> &auxiliary) const
    {
      FieldValues<Number> values =
        assembled->find_fields(u, data, auxiliary, addition(time, false));
      values.scalars = scalars.data();
      return values;
    }

    /** After the cells of the space have changed, which need nodes that move. */
    void follow_space();

    /** Whether the term is among the assembled ones. */
    bool assembles(const WeakTerm &term) const
    {
      return !space.motion && term.has_constant_jacobian();
    }

    bool has_constant_jacobian() const { return pointwise_terms.empty(); }

    const Space<Number> &space;
    const Equation equation;
    /** The present values, by the slots of their marks. At first they are the typical ones. */
    std::vector<Number> scalars;

    /** The assembled terms. */
    std::shared_ptr<const LDGOperator<Number>> assembled;
    /** What quadrature leaves in their coefficients, relative to their size. */
    double coefficient_error = 0;

  private:
    /** Whether a term can be evaluated together with a @p set of earlier ones. */
    bool may_join(const WeakTerm &term, const std::vector<WeakTerm> &set) const;
    void set_up_pointwise(const Number &time);
    double round_off_of_rate(const Number &time, std::vector<Number> u,
                             const std::vector<Number> &data,
                             const std::vector<Number> &rate_of_u) const;
    typename LDGOperator<Number>::Addition addition(const Number &time, bool reduced_rule) const;

    std::vector<WeakTerm> pointwise_terms;
    unsigned int n_points;
    bool has_aliasing = false;
    double stalled_at = 0; ///< The change that more points failed to lower.

    /** On the best rule, and on the reduced one. */
    mutable std::array<std::deque<PointwiseTerms<Number>>, 2> integrals;
    mutable std::optional<Assembler<Number>> jacobian_assembler;
  };
} // namespace SuperLDG::internal
