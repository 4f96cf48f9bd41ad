#include <superldg/expression/graph.h>
#include <superldg/expression/separation.h>

#include <algorithm>
#include <optional>

namespace SuperLDG::internal
{
  namespace
  {
    bool is_harmless(const Expression &expression)
    {
      const std::vector<Node> &nodes = expression.nodes();
      return all_of(nodes, [](const Node &node) {
        return node.variables == 0 ||
               ((node.variables & (bound_bits | state_bit)) == 0 &&
                node.operation < Operation::watch && node.operation != Operation::power &&
                node.operation != Operation::sqrt && node.operation != Operation::log);
      });
    }

    /** A node as the sum of one in the variables @p bits alone, and one without them. */
    std::optional<std::array<int, 2>> summands(Graph &graph, const int n, const unsigned int bits)
    {
      const Node node = graph[n];
      if ((node.variables & bits) == 0)
        return {{{graph.integer(0), n}}};
      if ((node.variables & ~bits) == 0)
        return {{{n, graph.integer(0)}}};
      auto [a, b] = std::pair(node.operands[0], node.operands[1]);
      if (node.operation == Operation::multiply && graph[a].variables == 0)
        std::swap(a, b);
      const bool is_scaling =
        node.operation == Operation::negate ||
        ((node.operation == Operation::multiply || node.operation == Operation::divide) &&
         graph[b].variables == 0);
      if (!is_scaling && node.operation != Operation::add)
        return std::nullopt;
      auto parts = summands(graph, a, bits);
      const auto others = is_scaling ? std::array<int, 2>{{b, b}} : summands(graph, b, bits);
      if (!parts || !others)
        return std::nullopt;
      for (unsigned int i = 0; i < 2; ++i)
        (*parts)[i] = graph.apply(node.operation, (*parts)[i], (*others)[i]);
      return parts;
    }

    /**
     * By the addition theorems, where one summand is in @p bits, and the other has some @p
     * other_bits.
     */
    Expression split_angles(const Expression &expression, const unsigned int bits,
                            const unsigned int other_bits)
    {
      Graph graph;
      const auto copy_of = [&](const Node &node, const Node & /*original*/) {
        const bool is_sine = node.operation == Operation::sin;
        const auto parts = is_sine || node.operation == Operation::cos
                             ? summands(graph, node.operands[0], bits)
                             : std::nullopt;
        if (!parts || graph[(*parts)[0]].variables == 0 ||
            (graph[(*parts)[1]].variables & other_bits) == 0)
          return graph.rebuild(node);
        const auto [a, b] = *parts;
        const int first =
          graph.multiply(graph.apply(node.operation, a), graph.apply(Operation::cos, b));
        const int second = graph.multiply(graph.apply(is_sine ? Operation::cos : Operation::sin, a),
                                          graph.apply(Operation::sin, b));
        return is_sine ? graph.add(first, second) : graph.subtract(first, second);
      };
      return graph.extract(graph.insert_by(expression.nodes(), copy_of).back())
        .named(expression.name());
    }

    /** For each factor in time, the one in space. Empty if there is no such form. */
    using Products = std::map<int, int>;

    Products products_of(Graph &graph, const int n, const std::vector<Products> &known)
    {
      constexpr std::size_t max_terms = 16;
      const Node node = graph[n];
      const Operation operation = node.operation;
      if ((node.variables & bit_of(time_variable)) == 0)
        return {{graph.integer(1), n}};
      if ((node.variables & space_bits) == 0 && operation != Operation::negate &&
          operation != Operation::multiply)
        return {{n, graph.integer(1)}};
      if (operation < Operation::negate || operation > Operation::divide)
        return {};
      const Products &a = known[node.operands[0]];
      const Products b = operation == Operation::negate
                           ? Products{{graph.integer(1), graph.integer(-1)}}
                           : known[node.operands[1]];
      if (a.empty() || b.empty() || (operation == Operation::divide && b.size() > 1))
        return {};

      Products result = operation == Operation::add ? a : Products();
      const auto add = [&](const int in_time, const int in_space) {
        if (const auto [term, is_new] = result.emplace(in_time, in_space); !is_new)
          term->second = graph.add(term->second, in_space);
      };
      for (const auto &[time_b, space_b] : b)
        if (operation == Operation::add)
          add(time_b, space_b);
        else
          for (const auto &[time_a, space_a] : a)
            if (operation == Operation::divide)
              add(graph.divide(time_a, time_b), graph.divide(space_a, space_b));
            else
              add(graph.multiply(std::min(time_a, time_b), std::max(time_a, time_b)),
                  graph.multiply(space_a, space_b));
      return result.size() <= max_terms ? result : Products();
    }
  } // namespace

  Expression with_split_angles(const Expression &expression)
  {
    if ((expression.nodes().back().variables & (bit_of(1) | bit_of(2))) == 0 ||
        !is_harmless(expression))
      return expression;
    return split_angles(split_angles(expression, bit_of(0), space_bits), bit_of(1), space_bits);
  }

  std::vector<SeparatedTerm> separate_time(const Expression &expression)
  {
    if (!is_harmless(expression))
      return {};
    Graph graph;
    const int root = graph.insert(split_angles(expression, bit_of(time_variable), space_bits));
    std::vector<Products> known;
    for (int n = 0; n <= root; ++n)
      known.push_back(products_of(graph, n, known));
    std::vector<SeparatedTerm> terms;
    for (const auto &[in_time, in_space] : known.back())
      terms.push_back({graph.extract(in_time).named(expression.name()),
                       graph.extract(in_space).named(expression.name())});
    return terms;
  }
} // namespace SuperLDG::internal
