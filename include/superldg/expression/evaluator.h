#pragma once

#include <superldg/expression/expression.h>
#include <superldg/numerics/precision.h>

namespace SuperLDG::internal
{
  /** The coordinates of a tensor grid. A direction that does not exist has one point. */
  template <typename Number>
  using TensorPoints = std::array<std::vector<Number>, 3>;

  /** The values of several functions on a tensor grid, with x running fastest. */
  template <typename Number>
  using Samples = std::vector<std::vector<Number>>;

  /**
   * Evaluates partial derivatives of an expression on tensor grids. Each operation runs only over
   * the directions that it depends on: sin(x) sin(y) costs 2n sines on n^2 points.
   */
  template <typename Number>
  class Evaluator
  {
  public:
    explicit Evaluator(const Expression &expression,
                       const std::vector<MultiIndex> &derivatives = {MultiIndex{}});

    /** The values need not be finite. */
    void evaluate(const TensorPoints<Number> &points, const Number &time, Samples<Number> &results);

    /** The first of the derivatives at the point (x, y, z, t). */
    Number operator()(const std::array<Number, 4> &point);

  private:
    struct Instruction
    {
      Operation operation;
      std::array<int, 3> operands; ///< Registers; a variable holds its number in the first.
      int result;
      unsigned int variables;
    };

    struct Register
    {
      std::vector<Number> values;
      unsigned int variables = 0;
    };

    void execute(const Instruction &instruction, const TensorPoints<Number> &points);

    std::vector<Instruction> in_time;
    std::vector<Instruction> in_space;
    std::vector<Register> registers;
    std::vector<int> outputs;
    Number current_time = std::nan("");
  };

  /** The value of a constant expression. Throws an InputError unless it is finite. */
  template <typename Number>
  Number constant_value(const Expression &expression);

  /** "x = 0.5, t = 1", for messages. */
  std::string describe_point(const std::array<double, 4> &point, unsigned int dim);
} // namespace SuperLDG::internal
