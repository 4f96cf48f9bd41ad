#pragma once

#include <array>
#include <cstdint>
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
    // With kinks or jumps
    abs,
    sign,
    floor,
    less,
    equal,
    select
  };

  /** The variables x, y and z have the numbers of their directions. */
  constexpr unsigned int time_variable = 3;

  /** The order of a partial derivative in x, y, z and t. */
  using MultiIndex = std::array<unsigned int, 4>;

  /** One operation on earlier nodes of the same list. */
  struct Node
  {
    Operation operation = Operation::integer;
    std::array<int, 3> operands = {{-1, -1, -1}};
    std::int64_t value = 0;     ///< Of an integer, or the number of a variable.
    std::string digits;         ///< Of a decimal, as typed, so that it suits every precision.
    unsigned int variables = 0; ///< Bit v is set if the node depends on variable v.
  };

  /** A function of x, y, z and t, independent of the working precision. Cheap to copy. */
  class Expression
  {
  public:
    Expression(std::int64_t integer = 0);

    /** The last node is the result. */
    explicit Expression(std::vector<Node> nodes);

    static Expression variable(unsigned int number);

    /** From text such as "-1.5e-3". */
    static Expression decimal(const std::string &digits);

    /** The exact value of a finite double. */
    static Expression exactly(double value);

    const std::vector<Node> &nodes() const { return *list; }

    bool is_zero() const;
    bool is_constant() const { return nodes().back().variables == 0; }
    bool depends_on(const unsigned int variable) const
    {
      return (nodes().back().variables >> variable & 1U) != 0;
    }

    /** False if abs, if or the like act on a variable. */
    bool is_smooth() const;

    Expression derivative(unsigned int variable, unsigned int order = 1) const;
    Expression substitute(unsigned int variable, const Expression &replacement) const;

    /** A copy that error messages call by this name. */
    Expression named(const std::string &new_name) const;
    const std::string &name() const { return label; }

  private:
    std::shared_ptr<const std::vector<Node>> list;
    std::string label = "an expression";
  };

  Expression operator+(const Expression &a, const Expression &b);
  Expression operator-(const Expression &a, const Expression &b);
  Expression operator*(const Expression &a, const Expression &b);
} // namespace SuperLDG::internal
