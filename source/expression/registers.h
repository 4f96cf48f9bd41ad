#pragma once
// Where an Evaluator keeps the values of a node.

#include <superldg/expression/evaluator.h>

#include <utility>

#include "interpreter.h"

namespace SuperLDG::internal
{
  inline unsigned int directions_of(const Node &node)
  {
    return (node.variables & state_bit) != 0 ? space_bits : node.variables & space_bits;
  }

  /** How far apart the values of a register lie in each direction; zero where it is constant. */
  template <typename Number>
  std::array<std::size_t, 4> strides(const unsigned int directions,
                                     const TensorPoints<Number> &points)
  {
    std::array<std::size_t, 4> result = {{0, 0, 0, 1}}; // the last is the number of values
    for (unsigned int d = 0; d < 3; ++d)
      if ((directions >> d & 1U) != 0)
        result[d] = std::exchange(result[3], result[3] * points[d].size());
    return result;
  }

  /** The nodes without a bound variable whose values a node reads. */
  inline std::vector<int> inputs_of(const Program &program, const int node)
  {
    std::vector<int> inputs;
    const auto add_operands = [&](const int of, const auto &recurse) -> void {
      for (const int operand : program.nodes[of].operands)
        if (operand >= 0 && (program.nodes[operand].variables & bound_bits) == 0)
          inputs.push_back(operand);
      if (program.nodes[of].binds())
        for (const int inner : program.loops.at(of))
          recurse(inner, recurse);
    };
    add_operands(node, add_operands);
    return inputs;
  }
} // namespace SuperLDG::internal
