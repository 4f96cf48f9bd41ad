#pragma once

#include <superldg/base/exceptions.h>
#include <superldg/expression/expression.h>

namespace SuperLDG::internal
{
  /** A series or a root that does not reach the working precision. */
  class NoConvergence : public InputError
  {
  public:
    using InputError::InputError;
  };

  /** Some expressions as one list of nodes, with the order in which to compute them. */
  struct Program
  {
    explicit Program(const std::vector<Expression> &expressions,
                     const std::vector<MultiIndex> &derivatives = {MultiIndex{}});

    std::vector<Node> nodes;
    std::vector<int> outputs;
    /** The nodes without a bound variable. */
    std::vector<int> main_list;
    /** For each node that binds a variable, the nodes that change with it. */
    std::map<int, std::vector<int>> loops;
    /** Ascending. A point lists x, y, z and t, and then the values of these. */
    std::vector<unsigned int> state_variables;

    /** The place of a free variable in a point. */
    std::size_t position_of(unsigned int variable) const;

    /** A text that only nodes of the same formula share, in any program. */
    std::string fingerprint_of(int node) const;
  };
} // namespace SuperLDG::internal
