#pragma once

#include <superldg/base/faces.h>
#include <superldg/form/problem/scales.h>
#include <superldg/form/problem/statement.h>
#include <superldg/form/traits.h>

#include <optional>

namespace SuperLDG::internal
{
  /** The sum of derivatives[j] step^j / j!. */
  Expression taylor_sum(const std::vector<Expression> &derivatives, const Expression &step);

  /** Derivative j of function c is entry j m + c. */
  std::vector<Expression> derivatives_in_time(const std::vector<Expression> &functions,
                                              unsigned int order);

  /** The unknown with this number, or a component of its gradient. */
  struct FieldId
  {
    unsigned int unknown = 0;
    int component = solution_component;
  };

  /** A function of the solution that has columns of its own in a table. */
  struct MeasuredField
  {
    /** The head of its columns. */
    std::string name;
    /** Of an auxiliary field, this tells only the unknown that it derives from. */
    FieldId id = {};
    /** Whether it is neither an unknown nor a component of the gradient. */
    bool is_auxiliary = false;
    /** The derivatives that it holds. */
    unsigned int order = 0;

    /** @name On boxes */
    ///@{
    /** Of the cell, in the fields of the equation. */
    Expression value = 0;
    /** By direction, where the scheme has one. */
    std::array<std::optional<WeakTrace>, 3> traces = {};
    /** Of its own left value in those. Without a trace, that of its unknown. */
    std::array<Expression, 3> left_shares = {};
    /** Whether it has a trace, or is the rate of a wave, which takes the side of its unknown. */
    bool has_nodal_values = false;
    /** Whether its traces are means of its own two values, with constant weights. */
    bool has_plain_traces = true;
    /** Whether it is a derivative of the polynomial on each cell, which has a lower degree. */
    bool is_broken_derivative = false;
    ///@}
  };

  /** What the user should know of a problem that runs. */
  struct Remarks
  {
    std::vector<std::string> warnings, notes;
  };

  /** What is known of the traces of a problem. */
  struct SchemeTraits
  {
    /** Whether they are the alternating ones of LDG, as in Equation::traces. */
    bool is_alternating = true;
    std::string name = std::string(); ///< In a phrase, unless they are.
    /** From this degree on, order k + 1 is predicted. Empty for the user's own traces. */
    std::optional<unsigned int> least_degree = 0;
    std::function<double(unsigned int)> order_at_nodes = nullptr;
    bool upwinds = false, has_numerical_flux = false; ///< Whether any term uses those choices.
    /** The fields that the scheme has made, and its traces, each after a label. */
    std::vector<std::pair<std::string, std::string>> formulas = {};
  };

  /** What samples and bounds of the coefficients and the data have shown. */
  struct Survey
  {
    Scales scales;
    /** The least and the greatest real part of an eigenvalue of nu, and of a + F'. */
    std::pair<double, double> diffusion_range;
    std::array<std::pair<double, double>, 3> convection_range;
    /** Whether the data, or a derivative that the corrections need, may be unbounded. */
    bool has_singular_data = false;
    bool has_travelling_kink = false; ///< Whether the data meet in one that nothing smooths.
    bool has_fronts = false;          ///< Whether a diffusion that depends on u comes near zero.
    bool is_dissipative = false;      ///< Whether the maximum principle rules out any growth.
    /** A guess, to place shifts beyond it. For the digits it is measured; see Disturbance. */
    double likely_growth = 0;
    /** A value that each unknown takes, unless the Jacobian is constant. */
    std::vector<Expression> typical_values;
    /** Where and when the characteristics first cross, if they do. */
    std::optional<std::array<double, 4>> shock;
  };

  /**
   * A Statement after its lowering, with all that was found of it. Only the lowering sets its
   * members. On a general mesh the Equation is empty, and a MeshStudy holds the integrands.
   */
  struct Problem : Givens
  {
    Problem() = default;
    /** With the names, the times and the data, but with no equation yet. */
    explicit Problem(const Statement &statement);

    /** The other unknowns are those that the lowering adds, such as u_t in a wave equation. */
    unsigned int n_stated_unknowns = 1;
    /** For each stated unknown, the one that holds its equation: itself, or else its rate. */
    std::vector<unsigned int> rows;
    Equation equation;
    bool has_constant_jacobian = true;
    std::vector<Expression> coefficients; ///< Of the equation, for the checks of their smoothness.
    /** By side, what its typed conditions make zero. Of its variables only the unknowns count. */
    std::vector<std::pair<unsigned int, Expression>> typed_conditions;
    Traits traits;
    SchemeTraits scheme;
    bool measures_gradient = false; ///< Whether the tables have the columns of q.
    /** The stated unknowns come first. */
    std::vector<MeasuredField> measured_fields;
    Survey survey;
    Remarks remarks;
    /** The same without its negligible terms, if it has any. It is never the one that is solved. */
    std::shared_ptr<const Problem> nearby;

    /** Of a steady problem whose modes are wanted: the same with its rates. */
    std::shared_ptr<const Problem> evolving;

    /** The sources and boundary values that hold scalars. They stand in the terms, and not among
     * the data. */
    std::vector<Expression> coupled_data;

    /** That of the predicted orders. */
    const Problem &for_theory() const { return nearby ? *nearby : *this; }
    const Boundary &side(const unsigned int face) const { return equation.traces.boundary[face]; }
    const AlternatingFlux &flux(const unsigned int d) const { return equation.traces.flux[d]; }

    /** With the exact solution, or else the initial value, for the unknowns. */
    Expression on_solution(const Expression &expression) const;

    /** The coefficients, the sources and, on a box, the boundary values. */
    std::vector<Expression> coefficients_and_data() const;

    bool has_diffusion() const { return traits.diffusion.is_present(); }
    /** Whether the scheme has the fields q. */
    bool has_gradient() const { return equation.gradient_field(0, 0) >= 0; }
    /** Whether no theorem of superconvergence covers its terms and their traces. */
    bool has_only_energy_estimate() const { return traits.theory == TermTheory::energy_estimate; }
    bool has_constant_coefficients() const;
    bool has_smooth_coefficients() const;
    /** One unknown, one-sided traces, and nu, a and c that depend on the place alone. */
    bool is_classical() const;
    bool is_smooth() const;
    std::array<bool, 3> periodic() const;

    /** u and the measured components of q, for each unknown. */
    std::vector<FieldId> fields() const;

    /** The head of a field's columns: "u", "q", "qx", or in a system "NAME" and "q_NAME". */
    std::string name_of(const FieldId &field) const;

    /** With the functions of a side in place of its data. */
    Expression with_boundary_values(const Expression &trace, unsigned int face) const;

    /** For each unknown, the terms whose sum is the source with which @p u is the solution. */
    std::vector<std::vector<Expression>> terms_of_equation(const std::vector<Expression> &u) const;

    /** Whether the exact solution holds at the start. A series may not converge there. */
    bool starts_on_exact_solution() const;

    /** Whether initial_derivatives() can give any beyond the initial value. */
    bool knows_initial_rates() const;

    /**
     * The derivatives in t of the solution, up to @p order, at the initial time. Derivative j of
     * unknown c is entry j m + c. Unless it starts on the exact solution, the equation gives them.
     */
    std::vector<Expression> initial_derivatives(unsigned int order) const;
  };

  /** At which the terms change a wave that fits so many times into the domain. */
  double rate_of_waves(const Problem &problem, double n_waves);
} // namespace SuperLDG::internal
