#pragma once

#include <superldg/expression/expression.h>

#include <functional>
#include <map>
#include <tuple>

namespace SuperLDG::internal
{
  /**
   * Builds expressions node by node. It stores equal nodes once and drops x + 0, 1 x and the like.
   */
  class Graph
  {
  public:
    int integer(std::int64_t value);
    int decimal(const std::string &digits);
    int variable(unsigned int number);
    int apply(Operation operation, int a = -1, int b = -1, int c = -1);

    int add(const int a, const int b) { return apply(Operation::add, a, b); }
    int negate(const int a) { return apply(Operation::negate, a); }
    int subtract(const int a, const int b) { return add(a, negate(b)); }
    int multiply(const int a, const int b) { return apply(Operation::multiply, a, b); }
    int divide(const int a, const int b) { return apply(Operation::divide, a, b); }

    /** The root of a sum of squares. Its powers are taken of that sum, and so have slopes at 0. */
    int modulus(int square) { return rebuild({Operation::sqrt, {{square, -1, -1, -1}}, 1, "", 0}); }

    /** A series, root or argmin of @p body in a bound variable. */
    int bind(Operation operation, unsigned int variable, int body, int a, int b = -1);
    /** Store a node whose operands are in this graph, or something simpler. */
    int rebuild(Node node);

    /** Copy an expression in, with these nodes for some variables. Returns its root. */
    int insert(const Expression &expression, const std::map<unsigned int, int> &replacements = {});
    std::vector<int> insert(const std::vector<Expression> &expressions);
    /** Copy the @p originals in, each by a @p rule that gets it with its operands in this graph.
     * Returns the copies. */
    std::vector<int>
    insert_by(const std::vector<Node> &originals,
              const std::function<int(const Node &copy, const Node &original)> &rule);
    Expression extract(int root) const;
    /** The nodes that the roots need. The roots are changed to their positions in the result. */
    std::vector<Node> extract(std::vector<int> &roots) const;

    /** For each node, whether one of the roots needs it. */
    std::vector<bool> needed_by(const std::vector<int> &roots) const;

    /**
     * The exact partial derivative. It is n! times a Taylor coefficient, and the coefficients come
     * from recurrences, so that the graph grows polynomially with the order and serves all orders.
     */
    int derivative(int node, const MultiIndex &order);
    int derivative(int node, unsigned int variable, unsigned int order);

    const Node &operator[](const int node) const { return nodes[node]; }
    bool is_integer(int node, std::int64_t value) const;

  private:
    int store(Node node);
    int simplify(Operation operation, int a, int b, int c);
    bool is_modulus(int node) const;
    int decide(Operation operation, int a, int b);
    int replace(int node, unsigned int bound_variable, int replacement);
    int integer_power(int base, std::int64_t exponent);

    int coefficient(int node, unsigned int variable, unsigned int n);
    int new_coefficient(int node, unsigned int variable, unsigned int n);

    /** The derivative of a function node with respect to one of its operands. */
    int slope(int node, unsigned int operand);

    std::vector<Node> nodes;
    std::map<std::tuple<Operation, Operands, std::int64_t, std::string>, int> known_nodes;
    std::map<std::tuple<int, unsigned int, unsigned int>, int> known_coefficients;
  };
} // namespace SuperLDG::internal
