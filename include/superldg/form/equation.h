#pragma once

#include <superldg/form/alternating_flux.h>
#include <superldg/form/boundary_condition.h>
#include <superldg/form/numerical_flux.h>
#include <superldg/form/weak_term.h>

#include <algorithm>
#include <optional>

namespace SuperLDG
{
  namespace internal
  {
    /** One side of the domain. */
    struct Boundary
    {
      const BoundaryCondition *condition = boundary_registry().find("periodic");
      Expression coefficient;
      std::vector<Expression> value; ///< Its data: first one for each unknown, if it takes one.
      /** 0 if it gives the value of each unknown, linearly or not, and 1 if it gives each slope. */
      std::optional<unsigned int> order = std::nullopt;

      bool is(const std::string &name) const { return condition->name == name; }
      bool is_periodic() const { return !condition->traces; }
      bool takes_value() const { return static_cast<bool>(condition->value_of); }
    };

    /** The term factor (nu q)_d in the equation of an unknown, where nu depends on the unknowns. */
    struct NonlinearDiffusion
    {
      unsigned int unknown, direction;
      Expression nu, factor;
      bool is_own; ///< See is_own_diffusion().
      std::vector<Expression> interfaces =
        {}; ///< The places along the direction at which u may jump.
    };

    /** All that decides the traces. */
    struct Traces
    {
      std::array<AlternatingFlux, 3> flux;
      std::array<Boundary, 6> boundary;
      NumericalFlux numerical_flux = *numerical_flux_registry().find("godunov");
    };

    /**
     * For an Equation that is only read: periodic, and with a numerical flux that any F may have.
     */
    Traces traces_without_sides();
  } // namespace internal

  /**
   * A system u_t = ..., as the LDG method writes it: a chain of fields, each the first
   * derivative of those before it, and the rates of the unknowns. Terms add themselves to it.
   */
  class Equation
  {
  public:
    /// @cond
    explicit Equation(unsigned int dim = 1, unsigned int n_unknowns = 1,
                      internal::Traces traces = {});
    /// @endcond

    /** 1, 2 or 3. */
    unsigned int dimension() const { return dim; }
    /** The unknowns, as variables. */
    const std::vector<Expression> &unknowns() const { return unknown_list; }

    /** The fields q = u_x of the unknowns along one direction, with the traces of the scheme. */
    std::vector<Expression> gradient(unsigned int direction);

    /**
     * A new field that is the derivative of @p of. Its trace comes from the side of u^ or, with @p
     * like_q, from that of q^. The direction must be periodic.
     */
    Expression derivative(const Expression &of, unsigned int direction, bool like_q);

    /**
     * Add flux_x to the rate of an unknown, with the trace from the side of q^. At the boundary it
     * is taken with q^ and the inner u.
     */
    void add_diffusive_flux(unsigned int unknown, unsigned int direction, const Expression &flux);

    /** Add a function of x, t and the fields to the rate of an unknown. */
    void add_production(unsigned int unknown, const Expression &production);

    /// @cond
    /**
     * The field that is the derivative of @p of with this trace. A new one is named as a typed
     * equation's would be.
     */
    Expression derivative_with_trace(const Expression &of, unsigned int direction,
                                     const Expression &trace);

    /** That from the side of u^ or, with @p like_q, from that of q^. */
    Expression weighted_trace(const Expression &expression, unsigned int d, bool like_q) const;

    /** A field without terms yet. */
    unsigned int new_field() { return field_count++; }
    void add(const internal::WeakTerm &term);

    /** The @p change must keep the target. */
    void change_terms(const std::function<void(internal::WeakTerm &)> &change)
    {
      std::for_each(term_list.begin(), term_list.end(), change);
    }
    /** Of each unknown at a side that is not periodic. */
    std::vector<BoundaryTraces> boundary_traces(unsigned int face) const;
    /** u+ - u- of an expression of the cell. */
    static Expression jump(const Expression &expression, unsigned int direction);

    /** The number of the field q_d of an unknown; -1 if there is none. */
    int gradient_field(const unsigned int unknown, const unsigned int d) const
    {
      return unknown < gradient_fields[d].size() ? static_cast<int>(gradient_fields[d][unknown])
                                                 : -1;
    }
    unsigned int n_fields() const { return field_count; }
    /** Those of the auxiliary fields first, in their order. */
    const std::vector<internal::WeakTerm> &terms() const { return term_list; }
    /**
     * For each unknown, the terms whose sum is its rate where the unknowns are the functions @p u.
     */
    std::vector<std::vector<Expression>> rates_for(const std::vector<Expression> &u) const;

    /** All fields, where the unknowns are the functions @p u. */
    std::vector<Expression> fields_for(const std::vector<Expression> &u) const;

    /** How many derivatives of the unknowns a field holds. */
    unsigned int order_of(unsigned int field) const;

    /** 0 if an unknown's boundary value at this side is one of u, and 1 if it is one of q. */
    unsigned int order_of_datum(unsigned int face, unsigned int unknown) const;

    /** Tell the terms at which values of the unknowns they may be probed. */
    void set_typical_values(const std::vector<Expression> &values);

    /**
     * The equation of u_c / units[c], with rate c times weights[c]. Boundary values and q are in
     * the same units as their unknown. The known traces keep their values.
     */
    Equation in_units(const std::vector<double> &units, const std::vector<double> &weights) const;

    /**
     * With terms that move a front where a diffusion that depends on u comes near zero. They vanish
     * elsewhere, and for a continuous solution.
     */
    Equation with_moving_fronts() const;

    /** An expression with the same value, in the fields of in_units(). */
    Expression in_scaled_fields(const Expression &expression,
                                const std::vector<double> &units) const;

    /** The unit of each field, if the unknowns have these. */
    std::vector<double> units_of_fields(const std::vector<double> &units) const;
    /** Without the terms that an IMEX method takes explicitly. */
    Equation implicit_part() const;

    /**
     * If set, the terms of an unknown do not give its rate but sum to zero, and field m + c is the
     * rate of unknown c.
     */
    bool has_implicit_rates() const { return !is_algebraic.empty(); }
    /** The number of boundary values on a side. Value i has the units of unknown i mod m. */
    unsigned int n_data() const { return std::max(unknown_list.size(), data_orders[0].size()); }

    internal::Traces traces;
    std::array<std::vector<unsigned int>, 3> gradient_fields; ///< By direction and unknown.
    /** With implicit rates: for each unknown, whether it has none. */
    std::vector<bool> is_algebraic;
    /** The derivatives that each boundary value holds, unless a name tells, and each unknown. */
    std::array<std::vector<unsigned int>, 6> data_orders;
    std::vector<unsigned int> unknown_orders;
    /** For each boundary value that is the highest rate of another: that one. Else -1. */
    std::array<std::vector<int>, 6> undifferentiated_data;

    /** The user's, and those that the scheme has made beyond q. */
    std::map<std::string, Expression> named_fields;
    std::vector<internal::WeakTrace> known_traces;
    std::vector<internal::NonlinearDiffusion> diffusions; ///< For with_moving_fronts().

    /** Null unless it is among the known traces. */
    const internal::WeakTrace *known_trace(const Expression &of, unsigned int direction) const;
    /** Whether no term is nonlinear, or varies in time. */
    bool has_constant_jacobian() const;
    /// @endcond

  private:
    /** The field that is this derivative of an unknown, with any traces; -1 if there is none. */
    int derivative_field(unsigned int unknown, unsigned int d) const;
    /** Whether the term holds a derivative with a factor that depends on the fields. */
    bool is_nonlinear_in_derivatives(const internal::WeakTerm &term) const;
    internal::WeakTerm undershoot_term(const internal::NonlinearDiffusion &diffusion) const;
    internal::WeakTerm front_term(const internal::NonlinearDiffusion &diffusion) const;

    unsigned int dim, field_count;
    std::vector<Expression> unknown_list;

    std::vector<internal::WeakTerm> term_list;
  };

  namespace internal
  {
    /** Of the terms that Equation::rates_for() gives for one unknown. */
    Expression total_of(const std::vector<Expression> &terms);

    /** If a field is the slope of another on each cell: that one, and the direction. */
    std::optional<std::pair<unsigned int, unsigned int>>
    broken_derivative_of(const Equation &equation, unsigned int field);
  } // namespace internal
} // namespace SuperLDG
