#include <superldg/expression/graph.h>
#include <superldg/expression/program.h>

#include <algorithm>
#include <functional>

namespace SuperLDG::internal
{
  namespace
  {
    std::vector<int> loop_of(const std::vector<Node> &nodes, const int binder)
    {
      const unsigned int own = bit_of(nodes[binder].value);
      std::vector<bool> reached(binder);
      for (const int operand : {nodes[binder].operands[0], nodes[binder].operands[1]})
        if (operand >= 0)
          reached[operand] = true;
      std::vector<int> loop;
      for (int n = binder; n-- > 0;)
      {
        const unsigned int bound = nodes[n].variables & bound_bits;
        if (!reached[n] || bound < own)
          continue;
        if (bound < 2 * own) // else an inner loop has it
          loop.push_back(n);
        for (const int operand : nodes[n].operands)
          if (operand >= 0)
            reached[operand] = true;
      }
      std::reverse(loop.begin(), loop.end());
      return loop;
    }
  } // namespace

  Program::Program(const std::vector<Expression> &expressions,
                   const std::vector<MultiIndex> &derivatives)
  {
    Graph graph;
    for (const int function : graph.insert(expressions))
      for (const MultiIndex &order : derivatives)
        outputs.push_back(graph.derivative(function, order));
    nodes = graph.extract(outputs);
    for (int n = 0; n < static_cast<int>(nodes.size()); ++n)
    {
      if ((nodes[n].variables & bound_bits) == 0)
        main_list.push_back(n);
      if (nodes[n].binds())
        loops[n] = loop_of(nodes, n);
      if (nodes[n].operation == Operation::variable && nodes[n].value >= first_state_variable)
        state_variables.push_back(nodes[n].value);
    }
    std::sort(state_variables.begin(), state_variables.end());
  }

  std::string Program::fingerprint_of(const int node) const
  {
    std::string text;
    std::map<int, std::size_t> numbers; // in the order of the text
    const std::function<std::size_t(int)> write = [&](const int n) {
      if (numbers.count(n) == 0)
      {
        std::string line = std::to_string(static_cast<int>(nodes[n].operation)) + " " +
                           std::to_string(nodes[n].value) + " " + nodes[n].digits;
        for (const int operand : nodes[n].operands)
          line += operand < 0 ? "," : "," + std::to_string(write(operand));
        text += line + ";";
        numbers.emplace(n, numbers.size());
      }
      return numbers[n];
    };
    write(node);
    return text;
  }

  std::size_t Program::position_of(const unsigned int variable) const
  {
    if (variable <= time_variable)
      return variable;
    return time_variable + 1 +
           (std::lower_bound(state_variables.begin(), state_variables.end(), variable) -
            state_variables.begin());
  }
} // namespace SuperLDG::internal
