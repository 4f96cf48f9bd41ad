#include <superldg/base/exceptions.h>
#include <superldg/base/ranges.h>
#include <superldg/expression/complex_parts.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Arithmetic on pairs of nodes. */
    class ComplexGraph
    {
    public:
      using Pair = std::array<int, 2>;

      explicit ComplexGraph(Graph &graph)
        : graph(graph)
        , zero(graph.integer(0))
      {}

      Pair real(const int node) const { return {{node, zero}}; }

      /** The @p operands are those of the node. At least one is complex. */
      Pair apply(const Node &node, const std::array<Pair, 4> &operands)
      {
        const Pair &a = operands[0], &b = operands[1];
        switch (node.operation)
        {
          case Operation::negate:
            return {{graph.negate(a[0]), graph.negate(a[1])}};
          case Operation::add:
            return {{graph.add(a[0], b[0]), graph.add(a[1], b[1])}};
          case Operation::multiply:
            return product(a, b);
          case Operation::divide:
            return quotient(a, b);
          case Operation::watch:
            return a;
          case Operation::power:
            return exponential(product(b, logarithm(a)));
          case Operation::sqrt:
            return root(a);
          case Operation::exp:
            return exponential(a);
          case Operation::log:
            return logarithm(a);
          case Operation::sin:
          case Operation::cos:
          case Operation::sinh:
          case Operation::cosh:
            return wave(node.operation, a);
          case Operation::tan:
            return quotient(wave(Operation::sin, a), wave(Operation::cos, a));
          case Operation::tanh:
            return quotient(wave(Operation::sinh, a), wave(Operation::cosh, a));
          case Operation::select:
            if (a[1] != zero)
              break;
            return {{graph.apply(Operation::select, a[0], b[0], operands[2][0]),
                     graph.apply(Operation::select, a[0], b[1], operands[2][1])}};
          case Operation::series:
            return {
              {graph.bind(node.operation, node.value, a[0], node.operands[2], node.operands[3]),
               graph.bind(node.operation, node.value, a[1], node.operands[2], node.operands[3])}};
          default:
            break;
        }
        throw InputError(
          "a comparison, or a function beyond powers, exp, log, sin, cos, tan and their hyperbolic "
          "kin, has a complex argument. Use real(), imag() or abs()");
      }

    private:
      /** a b + sign c d. */
      int two_products(const int a, const int b, const int sign, const int c, const int d)
      {
        const int first = graph.multiply(a, b), second = graph.multiply(c, d);
        if (sign < 0 && first == second)
          return zero;
        return sign < 0 ? graph.subtract(first, second) : graph.add(first, second);
      }

      int squared_modulus(const Pair &z) { return two_products(z[0], z[0], 1, z[1], z[1]); }

      Pair product(const Pair &a, const Pair &b)
      {
        return {
          {two_products(a[0], b[0], -1, a[1], b[1]), two_products(a[0], b[1], 1, a[1], b[0])}};
      }

      Pair quotient(const Pair &a, const Pair &b)
      {
        const bool is_real = b[1] == zero;
        const Pair numerator = is_real ? a : product(a, {{b[0], graph.negate(b[1])}});
        const int divisor = is_real ? b[0] : squared_modulus(b);
        return {{graph.divide(numerator[0], divisor), graph.divide(numerator[1], divisor)}};
      }

      Pair polar(const int radius, const int angle)
      {
        return {{graph.multiply(radius, graph.apply(Operation::cos, angle)),
                 graph.multiply(radius, graph.apply(Operation::sin, angle))}};
      }

      int half(const int node) { return graph.divide(node, graph.integer(2)); }

      Pair exponential(const Pair &z)
      {
        return polar(z[0] == zero ? graph.integer(1) : graph.apply(Operation::exp, z[0]), z[1]);
      }

      /** The principal value, as for the root. */
      Pair logarithm(const Pair &z)
      {
        if (z[1] == zero)
          return real(graph.apply(Operation::log, z[0]));
        return {{half(graph.apply(Operation::log, squared_modulus(z))),
                 graph.apply(Operation::atan2, z[1], z[0])}};
      }

      Pair root(const Pair &z)
      {
        const int radius = graph.apply(Operation::sqrt, graph.modulus(squared_modulus(z)));
        return polar(radius, half(graph.apply(Operation::atan2, z[1], z[0])));
      }

      /** f(a + i b) = f(a) even(b) + i f'(a) odd(b), for sin, cos, sinh and cosh. */
      Pair wave(const Operation operation, const Pair &z)
      {
        const bool is_circular = operation == Operation::sin || operation == Operation::cos;
        const int even = graph.apply(is_circular ? Operation::cosh : Operation::cos, z[1]);
        const int odd = graph.apply(is_circular ? Operation::sinh : Operation::sin, z[1]);
        const std::map<Operation, Operation> partners = {{Operation::sin, Operation::cos},
                                                         {Operation::cos, Operation::sin},
                                                         {Operation::sinh, Operation::cosh},
                                                         {Operation::cosh, Operation::sinh}};
        const int partner = graph.apply(partners.at(operation), z[0]);
        const int slope = operation == Operation::cos ? graph.negate(partner) : partner;
        return {{graph.multiply(graph.apply(operation, z[0]), even), graph.multiply(slope, odd)}};
      }

      Graph &graph;
      const int zero;
    };
  } // namespace

  std::array<int, 2> complex_parts(Graph &graph, const int root)
  {
    const std::vector<bool> is_needed = graph.needed_by({root});
    ComplexGraph arithmetic(graph);
    std::vector<ComplexGraph::Pair> parts(root + 1);
    for (int n = 0; n <= root; ++n)
    {
      if (!is_needed[n])
        continue;
      Node node = graph[n];
      std::array<ComplexGraph::Pair, 4> operands;
      for (unsigned int i = 0; i < operands.size(); ++i)
        operands[i] = node.operands[i] < 0 ? arithmetic.real(-1) : parts[node.operands[i]];
      if (node.operation == Operation::variable && node.value == imaginary_unit)
        parts[n] = {{graph.integer(0), graph.integer(1)}};
      else if (any_of(operands,
                      [&graph](const ComplexGraph::Pair &z) { return !graph.is_integer(z[1], 0); }))
        parts[n] = arithmetic.apply(node, operands);
      else
      {
        for (unsigned int i = 0; i < operands.size(); ++i)
          node.operands[i] = operands[i][0];
        parts[n] = arithmetic.real(graph.rebuild(node));
      }
    }
    return parts[root];
  }

  std::array<Expression, 2> complex_parts(const Expression &expression)
  {
    if (!is_complex(expression))
      return {{expression, Expression(0).named(expression.name())}};
    Graph graph;
    const auto [re, im] = complex_parts(graph, graph.insert(expression));
    return {
      {graph.extract(re).named(expression.name()), graph.extract(im).named(expression.name())}};
  }

  Expression by_complex_parts(const Expression &argument,
                              const std::function<Expression(const Expression &)> &function)
  {
    if (!is_complex(argument))
      return function(argument);
    const auto [re, im] = complex_parts(argument);
    const Expression of_re = re.is_zero() ? re : function(re);
    return complex_number(of_re, im.is_zero() ? im : function(im));
  }
} // namespace SuperLDG::internal
