#pragma once

#include <superldg/base/exceptions.h>
#include <superldg/base/ranges.h>

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace SuperLDG::internal
{
  enum class Operation : std::uint8_t
  {
    // Leaves
    integer,
    decimal,
    pi,
    variable,
    // Smooth
    negate,
    add,
    multiply,
    divide,
    power,
    sqrt,
    exp,
    log,
    sin,
    cos,
    tan,
    asin,
    acos,
    atan,
    atan2,
    sinh,
    cosh,
    tanh,
    asinh,
    acosh,
    atanh,
    erf,
    erfc,
    // Of (argument, parameter); see higher_function()
    bessel_j,
    bessel_y,
    bessel_i,
    bessel_k,
    expint,
    gamma,
    polygamma,
    airy,
    jacobi_sn,
    jacobi_cn,
    jacobi_dn,
    watch,  ///< A divisor, unchanged. Below 2^value, its quotient needs more digits.
    scalar, ///< Of (typical value, t, order of the derivative); see ScalarMark.
    series, ///< Of (term, none, first, last). Without a last, it is infinite.
    root,   ///< Of (function, its slope, guess).
            // With kinks or jumps
    argmin, ///< Of (function, its slope, one end, the other end).
    abs,
    table, ///< The derivative `value` of measured data.
    sign,
    floor,
    less,
    equal,
    select
  };

  /** The variables x, y and z have the numbers of their directions. */
  constexpr unsigned int time_variable = 3;
  /** The variables of argmin, series and root, with the innermost highest. */
  constexpr unsigned int first_bound_variable = 4;
  /** The rest stand for values that differ from point to point, such as the unknowns. */
  constexpr unsigned int first_state_variable = 8;

  /** The bit of a variable in Node::variables. All state variables share one. */
  constexpr unsigned int bit_of(const unsigned int variable)
  {
    return 1U << (variable < first_state_variable ? variable : first_state_variable);
  }
  constexpr unsigned int space_bits = 0x7, bound_bits = 0xf0, state_bit = 0x100;

  /** The state variable that stands for i, until an expression is split into its two parts. */
  constexpr unsigned int imaginary_unit = first_state_variable + 17;

  /** The order of a partial derivative in x, y, z and t. */
  using MultiIndex = std::array<unsigned int, 4>;

  using Operands = std::array<int, 4>;
  constexpr Operands no_operands = {{-1, -1, -1, -1}};

  class DataTable;

  /** One operation on earlier nodes of the same list. */
  struct Node
  {
    Operation operation = Operation::integer;
    Operands operands = no_operands;
    std::int64_t value = 0;     ///< Of an integer, or the number of a free or bound variable.
    std::string digits;         ///< Of a decimal, as typed, so that it suits every precision.
    unsigned int variables = 0; ///< The bits of the variables on which it depends.

    /** Of Operation::table. Then `digits` tells it from all others. */
    std::shared_ptr<const DataTable> table = nullptr;

    /** Whether the first two operands depend on the bound variable `value`. */
    bool binds() const { return operation >= Operation::series && operation <= Operation::argmin; }
    bool is_switch() const
    {
      return operation >= Operation::argmin && operation != Operation::select;
    }
  };
} // namespace SuperLDG::internal

namespace SuperLDG
{
  /**
   * A function of x, y, z, t and the fields of an equation, independent of the working
   * precision. Cheap to copy. Terms, fluxes and boundary conditions are stated with it, and are
   * differentiated exactly.
   */
  class Expression
  {
  public:
    /** A whole number. Write other numbers as quotients, or with decimal(). */
    Expression(std::int64_t integer = 0);
    /** A double would lose its fraction, or cap all results at 16 digits. */
    template <typename Real, typename = std::enable_if_t<std::is_floating_point_v<Real>>>
    Expression(Real) = delete;
    /** From text such as "-1.5e-3". */
    static Expression decimal(const std::string &digits);
    /** x, y, z or t for the numbers 0 to 3. */
    static Expression variable(unsigned int number);

    /** Whether it is a plain 0. */
    bool is_zero() const;
    /** Whether it is a plain 1. */
    bool is_one() const;
    /** Whether it depends on no variable. */
    bool is_constant() const { return nodes().back().variables == 0; }
    /** Whether it depends on the variable with this number. */
    bool depends_on(unsigned int variable) const;
    /** False if abs, if or the like act on a variable. */
    bool is_smooth() const;

    /** The exact partial derivative. */
    Expression derivative(unsigned int variable, unsigned int order = 1) const;
    /** With @p replacement in the place of a variable. */
    Expression substitute(unsigned int variable, const Expression &replacement) const;
    /** With several variables replaced at once. */
    Expression substitute(const std::map<unsigned int, Expression> &replacements) const;

    /** A copy that error messages call by this name. */
    Expression named(const std::string &new_name) const;
    /** That name. */
    const std::string &name() const { return label; }

    /// @cond
    /** The last node is the result. */
    explicit Expression(std::vector<internal::Node> nodes);
    const std::vector<internal::Node> &nodes() const { return *list; }
    bool depends_on_state() const { return (nodes().back().variables & internal::state_bit) != 0; }
    /** Ascending. */
    std::vector<unsigned int> state_variables() const;
    /// @endcond

    /** @name Arithmetic */
    ///@{
    /** As for numbers. */
    friend Expression operator+(const Expression &a, const Expression &b)
    {
      return combine(internal::Operation::add, a, b);
    }
    friend Expression operator-(const Expression &a) { return Expression(-1) * a; }
    friend Expression operator-(const Expression &a, const Expression &b) { return a + -b; }
    friend Expression operator*(const Expression &a, const Expression &b)
    {
      return combine(internal::Operation::multiply, a, b);
    }
    friend Expression operator/(const Expression &a, const Expression &b)
    {
      return combine(internal::Operation::divide, a, b);
    }
    ///@}
    /** 1 where a < b, and else 0. */
    friend Expression less(const Expression &a, const Expression &b)
    {
      return combine(internal::Operation::less, a, b);
    }

  private:
    static Expression combine(internal::Operation operation, const Expression &a,
                              const Expression &b);

    std::shared_ptr<const std::vector<internal::Node>> list;
    std::string label = "an expression";
  };

  /**
   * A function of the parameter files by its name, as in `call("max", {a, b})` or `call("if",
   * {c, a, b})`.
   */
  Expression call(const std::string &function, const std::vector<Expression> &arguments);

  namespace internal
  {
    /** The w between @p a and @p b at which f is least. In @p f, w is the first bound variable. */
    Expression argmin(const Expression &f, const Expression &a, const Expression &b);

    /** The zero of @p f that Newton's method finds from @p guess; w is as for argmin(). */
    Expression root_of(const Expression &f, const Expression &guess);

    /** The exact value of a finite double. */
    Expression exact_number(double value);
  } // namespace internal
} // namespace SuperLDG
