#pragma once

#include <superldg/base/faces.h>
#include <superldg/expression/enclosure.h>
#include <superldg/form/problem/scales.h>
#include <superldg/form/strong/notation.h>
#include <superldg/form/traits.h>

#include <optional>

namespace SuperLDG::internal
{
  /** Where a problem is posed. */
  struct Domain
  {
    std::array<std::vector<Expression>, 3> break_points;
    Expression initial_time = 0;
    Expression final_time = 1;

    Box box() const;
  };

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

  /** What is known of an equation that was typed, and is not one of the entries' terms. */
  struct TypedTraits
  {
    /** Two functions of the place and the time that should agree on a side. */
    struct SideCheck
    {
      unsigned int face;
      Expression left, right;
      std::string complaint;
      bool is_fatal;
    };

    std::string scheme; ///< In a phrase.
    /** The fields that it has made, and its traces, each after a label. */
    std::vector<std::pair<std::string, std::string>> statement = {};
    unsigned int n_hidden_unknowns = 0;
    unsigned int order = 0;        ///< In space.
    bool has_local_traces = false; ///< Whether they are LDG's.
    bool has_given_traces = false;
    /** From this degree on, order k + 1 is predicted. */
    std::optional<unsigned int> least_degree = std::nullopt;
    std::function<double(unsigned int)> order_at_nodes = nullptr;
    /** The parts that vary, but hold no field. */
    std::vector<Expression> coefficients = {};
    std::vector<SideCheck> side_checks = {};
  };

  /** An equation on a box, with its traces and data. Set the members, and then call build(). */
  struct Problem
  {
    unsigned int dim = 1;
    std::vector<std::string> unknowns = {"u"};
    std::map<std::string, Coefficient>
      coefficients; ///< By the name of the term. Missing ones are 0.
    Traces traces;
    Expression initial_time;
    bool is_steady = false;
    bool has_total_degree = false; ///< Whether the space is P_k.
    /** If set, there are no coefficients, and the equation is given in place of build(). */
    std::optional<TypedTraits> typed;

    /**
     * For each unknown. The initial value is taken at the initial time; it may have only a limit
     * there.
     */
    std::vector<Expression> source = {0}, initial_value = {0};
    std::vector<Expression> exact_solution; ///< Empty if it is not known.

    /** Of a typed equation: the source is Problem/Source times these factors, and these terms. */
    std::vector<Expression> source_factors, free_terms;
    std::vector<unsigned int> rows_of_sources; ///< Of its entries, if some unknowns are hidden.
    /** Its names of fields, in jets of the unknowns, if the entries' terms have taken it over. */
    Symbols definitions;
    Notation notation;

    /** Makes the equation. @p with_gradient adds q where no term needs it. */
    void build(bool with_gradient = false);
    Equation equation;
    /** Set by build(). Of a typed equation, only the leading part is known. */
    Traits traits;
    /** Sets the traits alone, so that the traces can be chosen by them. */
    void find_traits();
    /** In place of build(), once the unknowns are complete. */
    void set_typed(const TypedTraits &known, const LeadingPart &leading = {});
    /** Set by build(): whether all terms are linear, and do not vary in time. */
    bool has_constant_jacobian = true;

    /**
     * Set by survey(): whether the data, or a derivative that the corrections need, may be
     * unbounded.
     */
    bool has_singular_data = false;
    /** Set by survey(): the least and greatest real part of an eigenvalue of nu, and of a + F'. */
    std::pair<double, double> diffusion_range;
    std::array<std::pair<double, double>, 3> convection_range;
    /** Set by survey(): whether the data meet in a kink or a jump that nothing smooths. */
    bool has_travelling_kink = false;
    /** Set by survey(): whether a diffusion that depends on u comes near zero on the data. */
    bool has_fronts = false;
    /**
     * Set by survey(): a guess at the rate of growth, to place shifts beyond it. What the digits
     * depend on is measured; see Disturbance.
     */
    double likely_growth = 0;
    /** Set by survey(), unless the problem is fixed: a value that each unknown takes. */
    std::vector<Expression> typical_values;
    /** Set by survey(). */
    Scales scales;
    /** Set by foresee_shock(): where and when the characteristics first cross, if they do. */
    std::optional<std::array<double, 4>> shock;

    unsigned int n_unknowns() const { return unknowns.size(); }
    unsigned int n_stated_unknowns() const
    {
      return n_unknowns() - (typed ? typed->n_hidden_unknowns : 0);
    }
    /** For the front ends: whether an entry is given, and not zero. */
    bool has(const std::string &term) const;
    /** With the exact solution, or else the initial value, for the unknowns. */
    Expression on_solution(const Expression &expression) const;
    /** The entries of all coefficients. */
    std::vector<Expression> all_coefficients() const;

    bool has_diffusion() const { return traits.diffusion.is_present(); }
    /** Whether some term has a derivative above the first. */
    bool has_gradient() const { return equation.gradient_field(0, 0) >= 0; }
    bool has_constant_coefficients() const;
    bool has_smooth_coefficients() const;
    /**
     * One unknown, plain fluxes, and diffusion, convection and reaction that depend on the place
     * alone.
     */
    bool is_classical() const;
    /** Whether the maximum principle rules out that a disturbance grows. Set by survey(). */
    bool is_dissipative = false;

    bool is_smooth() const;
    std::array<bool, 3> periodic() const;

    /**
     * u and, with diffusion, the components of q, for each unknown in the order of the columns.
     */
    std::vector<FieldId> fields() const;
    /** The head of a field's columns: "u", "q", "qx", or in a system "NAME" and "q_NAME". */
    std::string name_of(const FieldId &field) const;

    /** With the functions of a side in place of its Variable::datum variables. */
    Expression with_boundary_values(const Expression &trace, unsigned int face) const;

    /** For each unknown, the terms whose sum is the source with which @p u is the solution. */
    std::vector<std::vector<Expression>> terms_of_equation(const std::vector<Expression> &u) const;
    /**
     * The derivatives in t of the solution, up to @p order, at the initial time. Derivative j of
     * unknown c is entry j m + c. Without an exact solution, the equation gives them.
     */
    std::vector<Expression> initial_derivatives(unsigned int order) const;

    std::vector<Expression> manufactured_source(const std::vector<Expression> &u) const;
    std::vector<Expression> boundary_value_of(const std::vector<Expression> &u,
                                              unsigned int face) const;
  };
} // namespace SuperLDG::internal
