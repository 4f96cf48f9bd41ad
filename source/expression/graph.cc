#include <superldg/expression/graph.h>
#include <superldg/expression/limits.h>

#include <algorithm>
#include <cstdlib>

namespace SuperLDG::internal
{
  namespace
  {
    constexpr std::size_t max_nodes = 1'000'000;

    /** Integers are folded while every working precision holds them exactly. */
    constexpr double largest_integer = 1e15;

    /** Powers up to this one become products, whose derivatives are also right at a zero. */
    constexpr std::int64_t largest_multiplied_power = 1024;
  } // namespace

  int Graph::store(Node node)
  {
    const auto [entry, is_new] = known_nodes.try_emplace(
      {node.operation, node.operands, node.value, node.digits}, static_cast<int>(nodes.size()));
    if (is_new)
    {
      if (nodes.size() == max_nodes)
        throw InputError("An expression and its derivatives need more than " +
                         std::to_string(max_nodes) +
                         " operations. Simplify it, or lower the degree or the Correction level.");
      nodes.push_back(std::move(node));
    }
    return entry->second;
  }

  int Graph::integer(const std::int64_t value)
  {
    return store({Operation::integer, no_operands, value, "", 0});
  }

  int Graph::decimal(const std::string &digits)
  {
    // Recognize whole numbers such as 2.0 and 1e3, so that x^2.0 and 0.0 simplify.
    const std::size_t end = std::min(digits.find_first_of("eE"), digits.size());
    const std::size_t point = std::min(digits.find('.'), end);
    const long exponent =
      end < digits.size()
        ? std::clamp(std::strtol(&digits[end + 1], nullptr, 10), -100000L, 100000L)
        : 0;
    std::string figures;
    std::copy_if(digits.begin(), digits.begin() + static_cast<long>(end),
                 std::back_inserter(figures), [](const char c) { return c >= '0' && c <= '9'; });
    const std::size_t first = figures.find_first_not_of('0'), last = figures.find_last_not_of('0');
    if (first == std::string::npos)
      return integer(0);
    const long zeros = exponent + static_cast<long>(figures.size() - 1 - last) -
                       static_cast<long>(point < end ? end - point - 1 : 0);
    if (zeros >= 0 && last - first + zeros < 15)
      return integer((digits[0] == '-' ? -1 : 1) *
                     std::stoll(figures.substr(first, last - first + 1) + std::string(zeros, '0')));
    return store({Operation::decimal, no_operands, 0, digits, 0});
  }

  int Graph::variable(const unsigned int number)
  {
    return store({Operation::variable, no_operands, number, "", bit_of(number)});
  }

  bool Graph::is_integer(const int node, const std::int64_t value) const
  {
    return nodes[node].operation == Operation::integer && nodes[node].value == value;
  }

  bool Graph::is_modulus(const int node) const
  {
    return nodes[node].operation == Operation::sqrt && nodes[node].value == 1;
  }

  int Graph::integer_power(const int base, const std::int64_t exponent)
  {
    if (exponent <= 0)
      return exponent == 0 ? integer(1) : divide(integer(1), integer_power(base, -exponent));
    const int root = integer_power(base, exponent / 2), square = multiply(root, root);
    return exponent % 2 == 0 ? square : multiply(square, base);
  }

  /** A switch of constants is decided once, so that all precisions agree. Else -1. */
  int Graph::decide(const Operation operation, const int a, const int b)
  {
    if (nodes[a].variables != 0 || (b >= 0 && nodes[b].variables != 0))
      return -1;
    const auto value_of = [this](const int node) { return settled_value(extract(node)); };
    const Float100 value = value_of(b < 0 ? a : subtract(a, b));
    if (!(abs(value) < HUGE_VAL))
      return -1;
    if (operation == Operation::sign)
      return integer(value.sign());
    if (operation == Operation::less)
      return integer(value < 0 ? 1 : 0);
    if (operation == Operation::equal)
      return integer(value == 0 ? 1 : 0);
    if (abs(value) > largest_integer)
      return -1;
    const std::int64_t nearest = std::llround(to_double(value));
    return integer(value_of(subtract(a, integer(nearest))) < 0 ? nearest - 1 : nearest);
  }

  /** A simpler node of the same value, or -1. */
  int Graph::simplify(const Operation operation, const int a, const int b, const int c)
  {
    const auto whole = [this](const int node) {
      return node >= 0 && nodes[node].operation == Operation::integer;
    };
    const std::int64_t i = whole(a) ? nodes[a].value : 0, j = whole(b) ? nodes[b].value : 0;
    const bool both_whole = whole(a) && whole(b);
    const auto fits = [](const double value) { return std::abs(value) < largest_integer; };
    switch (operation)
    {
      case Operation::negate:
        if (whole(a))
          return integer(-i);
        return nodes[a].operation == Operation::negate ? nodes[a].operands[0] : -1;
      case Operation::add:
        if (both_whole && fits(static_cast<double>(i + j)))
          return integer(i + j);
        if (is_integer(a, 0))
          return b;
        return is_integer(b, 0) ? a : -1;
      case Operation::multiply:
        if (both_whole && fits(static_cast<double>(i) * static_cast<double>(j)))
          return integer(i * j);
        for (const auto &[factor, other] : {std::pair(a, b), std::pair(b, a)})
        {
          if (is_integer(factor, 0))
            return factor;
          if (is_integer(factor, 1))
            return other;
          if (is_integer(factor, -1))
            return negate(other);
        }
        return a == b && is_modulus(a) ? nodes[a].operands[0] : -1;
      case Operation::divide:
        if (both_whole)
          return j != 0 && i % j == 0 ? integer(i / j) : -1;
        return is_integer(a, 0) || is_integer(b, 1) ? a : -1;
      case Operation::power:
        if (whole(b) && std::abs(j) <= largest_multiplied_power)
          return integer_power(a, j);
        if (!is_modulus(a))
          return -1;
        {
          const int square = nodes[a].operands[0];
          return apply(Operation::power, square, divide(b, integer(2)));
        }
      case Operation::scalar: // it is unknown only at the present time
        return nodes[b].operation == Operation::variable && nodes[b].value == time_variable ? -1
                                                                                            : a;
      case Operation::select:
        if (whole(a))
          return i != 0 ? b : c;
        return b == c ? b : -1;
      case Operation::sign:
      case Operation::floor:
      case Operation::less:
      case Operation::equal:
        return decide(operation, a, b);
      default:
        return -1;
    }
  }

  int Graph::apply(const Operation operation, const int a, const int b, const int c)
  {
    return rebuild({operation, {{a, b, c, -1}}, 0, "", 0});
  }

  int Graph::rebuild(Node node)
  {
    Operands &operands = node.operands;
    if (operands[0] < 0)
      return store(node);
    if (const int simpler = simplify(node.operation, operands[0], operands[1], operands[2]);
        simpler >= 0)
      return simpler;
    if (node.operation == Operation::series && is_integer(operands[0], 0))
      return operands[0];
    if ((node.operation == Operation::add || node.operation == Operation::multiply) &&
        operands[0] > operands[1])
      std::swap(operands[0], operands[1]);
    node.variables = 0;
    for (unsigned int i = 0; i < operands.size(); ++i)
      if (operands[i] >= 0)
        node.variables |=
          nodes[operands[i]].variables & ~(node.binds() && i < 2 ? bit_of(node.value) : 0);
    return store(node);
  }

  int Graph::bind(const Operation operation, const unsigned int variable, const int body,
                  const int a, const int b)
  {
    const int body_slope = operation == Operation::series ? -1 : derivative(body, variable, 1);
    return rebuild({operation, {{body, body_slope, a, b}}, variable, "", 0});
  }

  int Graph::insert(const Expression &expression, const std::map<unsigned int, int> &replacements)
  {
    std::vector<int> copies;
    for (Node node : expression.nodes())
      if (node.operation == Operation::variable && replacements.count(node.value) != 0)
        copies.push_back(replacements.at(node.value));
      else
      {
        for (int &operand : node.operands)
          operand = operand < 0 ? -1 : copies[operand];
        copies.push_back(rebuild(std::move(node)));
      }
    return copies.back();
  }

  std::vector<int> Graph::insert(const std::vector<Expression> &expressions)
  {
    return mapped<int>(expressions,
                       [this](const Expression &expression) { return insert(expression); });
  }

  /** Only where the variable is free: a node that binds it anew is left whole. */
  int Graph::replace(const int node, const unsigned int bound_variable, const int replacement)
  {
    const std::vector<bool> needed = needed_by({node});
    std::vector<int> copies(node + 1);
    for (int n = 0; n <= node; ++n)
      if (!needed[n] || (nodes[n].variables & bit_of(bound_variable)) == 0)
        copies[n] = n;
      else if (nodes[n].operation == Operation::variable)
        copies[n] = replacement;
      else
      {
        Node copy = nodes[n];
        for (int &operand : copy.operands)
          operand = operand < 0 ? -1 : copies[operand];
        copies[n] = rebuild(copy);
      }
    return copies[node];
  }

  std::vector<bool> Graph::needed_by(const std::vector<int> &roots) const
  {
    std::vector<bool> needed(nodes.size());
    for (const int root : roots)
      needed[root] = true;
    for (std::size_t n = nodes.size(); n-- > 0;)
      for (const int operand : nodes[n].operands)
        if (needed[n] && operand >= 0)
          needed[operand] = true;
    return needed;
  }

  std::vector<int> Graph::insert_by(const std::vector<Node> &originals,
                                    const std::function<int(const Node &, const Node &)> &rule)
  {
    std::vector<int> copies;
    for (const Node &original : originals)
    {
      Node node = original;
      for (int &operand : node.operands)
        operand = operand < 0 ? -1 : copies[operand];
      copies.push_back(rule(node, original));
    }
    return copies;
  }

  Expression Graph::extract(const int root) const
  {
    std::vector<int> roots = {root};
    return Expression(extract(roots));
  }

  std::vector<Node> Graph::extract(std::vector<int> &roots) const
  {
    const std::vector<bool> needed = needed_by(roots);
    std::vector<Node> list;
    std::vector<int> position(nodes.size());
    for (std::size_t n = 0; n < nodes.size(); ++n)
      if (needed[n])
      {
        position[n] = static_cast<int>(list.size());
        list.push_back(nodes[n]);
        for (int &operand : list.back().operands)
          operand = operand < 0 ? -1 : position[operand];
      }
    for (int &root : roots)
      root = position[root];
    return list;
  }
} // namespace SuperLDG::internal
