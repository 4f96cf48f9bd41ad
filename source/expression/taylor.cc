// The derivatives of a Graph, by Griewank and Walther, Evaluating Derivatives, Chapter 13.

#include <superldg/expression/data_table.h>
#include <superldg/expression/graph.h>

#include "higher_functions.h"

namespace SuperLDG::internal
{
  int Graph::derivative(int node, const MultiIndex &order)
  {
    for (unsigned int variable = 0; variable < order.size(); ++variable)
      node = derivative(node, variable, order[variable]);
    return node;
  }

  int Graph::derivative(const int node, const unsigned int variable, const unsigned int order)
  {
    if (order > 0 && known_coefficients.count({node, variable, order}) == 0)
    {
      // Operands first, which keeps the recursion shallow however long the expression is.
      const std::vector<bool> needed = needed_by({node});
      for (int earlier = 0; earlier <= node; ++earlier)
        for (unsigned int m = 1; needed[earlier] && m <= order; ++m)
          coefficient(earlier, variable, m);
    }
    int factorial = integer(1);
    for (unsigned int m = 2; m <= order; ++m)
      factorial = multiply(factorial, integer(m));
    return multiply(factorial, coefficient(node, variable, order));
  }

  int Graph::coefficient(const int node, const unsigned int variable, const unsigned int n)
  {
    if (n == 0)
      return node;
    if ((nodes[node].variables & bit_of(variable)) == 0)
      return integer(0);
    const auto known = known_coefficients.find({node, variable, n});
    if (known != known_coefficients.end())
      return known->second;
    const int result = new_coefficient(node, variable, n);
    return known_coefficients[{node, variable, n}] = result;
  }

  int Graph::new_coefficient(const int node, const unsigned int variable, const unsigned int n)
  {
    const Operation operation = nodes[node].operation;
    const auto [a, b, c, d] = nodes[node].operands;
    const auto own_variable = static_cast<unsigned int>(nodes[node].value);
    const auto term = [&](const int of, const unsigned int m) {
      return coefficient(of, variable, m);
    };
    // The sum of weight(j) left_j right_{n-j} over j = first..n
    const auto convolution = [&](const int left, const int right, const unsigned int first,
                                 const bool weighted) {
      int sum = integer(0);
      for (unsigned int j = first; j <= n; ++j)
        if (const int factor = term(left, j); !is_integer(factor, 0))
        {
          const int other = term(right, n - j);
          sum = add(sum, multiply(multiply(integer(weighted ? j : 1), factor), other));
        }
      return sum;
    };

    switch (operation)
    {
      case Operation::variable:
        return integer(n == 1 && own_variable == variable ? 1 : 0);
      case Operation::watch:
        return term(a, n);
      case Operation::scalar: {
        int factorial = integer(1);
        for (unsigned int m = 2; m <= n; ++m)
          factorial = multiply(factorial, integer(m));
        Node rate = nodes[node];
        rate.operands[0] = multiply(factorial, term(a, n));
        rate.operands[2] = add(c, integer(n));
        return divide(rebuild(rate), factorial);
      }
      case Operation::series:
        return bind(operation, own_variable, term(a, n), c, d);
      case Operation::root: // w' = -F' / F_w
        return divide(term(replace(negate(divide(term(a, 1), b)), own_variable, node), n - 1),
                      integer(n));
      case Operation::argmin: // an inner minimum does not move with the ends
        return apply(
          Operation::select, apply(Operation::equal, node, c), term(c, n),
          apply(Operation::select, apply(Operation::equal, node, d), term(d, n), integer(0)));
      case Operation::negate:
        return negate(term(a, n));
      case Operation::add:
        return add(term(a, n), term(b, n));
      case Operation::multiply:
        return convolution(a, b, 0, false);
      case Operation::divide:
        return divide(subtract(term(a, n), convolution(b, node, 1, false)), b);
      case Operation::select:
        return apply(Operation::select, a, term(b, n), term(c, n));
      case Operation::sign:
      case Operation::floor:
      case Operation::less:
      case Operation::equal:
        return integer(0);
      default: // y = f(a, b) has y' = f_a a' + f_b b'
      {
        int sum = convolution(a, slope(node, 0), 1, true);
        if (b >= 0 && !is_higher_function(operation)) // whose parameter is constant
          sum = add(sum, convolution(b, slope(node, 1), 1, true));
        return divide(sum, integer(n));
      }
    }
  }

  int Graph::slope(const int node, const unsigned int operand)
  {
    const Operation operation = nodes[node].operation;
    const int a = nodes[node].operands[0], b = nodes[node].operands[1];
    const int one = integer(1), square = multiply(a, a);
    const auto inverse_root = [&](const int x) { return divide(one, apply(Operation::sqrt, x)); };
    switch (operation)
    {
      case Operation::power:
        return operand == 0 ? multiply(b, apply(Operation::power, a, subtract(b, one)))
                            : multiply(node, apply(Operation::log, a));
      case Operation::sqrt:
        return divide(divide(one, integer(2)), node);
      case Operation::exp:
        return node;
      case Operation::log:
        return divide(one, a);
      case Operation::sin:
        return apply(Operation::cos, a);
      case Operation::cos:
        return negate(apply(Operation::sin, a));
      case Operation::tan:
        return add(one, multiply(node, node));
      case Operation::asin:
        return inverse_root(subtract(one, square));
      case Operation::acos:
        return negate(inverse_root(subtract(one, square)));
      case Operation::atan:
        return divide(one, add(one, square));
      case Operation::atan2:
        return divide(operand == 0 ? b : negate(a), add(square, multiply(b, b)));
      case Operation::sinh:
        return apply(Operation::cosh, a);
      case Operation::cosh:
        return apply(Operation::sinh, a);
      case Operation::tanh:
        return subtract(one, multiply(node, node));
      case Operation::asinh:
        return inverse_root(add(square, one));
      case Operation::acosh:
        return inverse_root(subtract(square, one));
      case Operation::atanh:
        return divide(one, subtract(one, square));
      case Operation::erf:
      case Operation::erfc:
        return multiply(multiply(integer(operation == Operation::erf ? 2 : -2),
                                 inverse_root(apply(Operation::pi))),
                        apply(Operation::exp, negate(square)));
      case Operation::bessel_j:
      case Operation::bessel_y:
      case Operation::bessel_i:
      case Operation::bessel_k: {
        const int below = apply(operation, a, subtract(b, one));
        const int above = apply(operation, a, add(b, one));
        const bool oscillates =
          operation == Operation::bessel_j || operation == Operation::bessel_y;
        return divide(oscillates ? subtract(below, above) : add(below, above),
                      integer(operation == Operation::bessel_k ? -2 : 2));
      }
      case Operation::expint:
        return negate(divide(apply(Operation::exp, negate(a)), a));
      case Operation::gamma:
        return multiply(node, apply(Operation::polygamma, a, integer(0)));
      case Operation::polygamma:
        return apply(operation, a, add(b, one));
      case Operation::airy: // w'' = x w
        return nodes[b].value % 2 == 0 ? apply(operation, a, add(b, one))
                                       : multiply(a, apply(operation, a, subtract(b, one)));
      case Operation::jacobi_sn:
        return multiply(apply(Operation::jacobi_cn, a, b), apply(Operation::jacobi_dn, a, b));
      case Operation::jacobi_cn:
        return negate(
          multiply(apply(Operation::jacobi_sn, a, b), apply(Operation::jacobi_dn, a, b)));
      case Operation::jacobi_dn:
        return negate(multiply(
          b, multiply(apply(Operation::jacobi_sn, a, b), apply(Operation::jacobi_cn, a, b))));
      case Operation::table: {
        Node derivative = nodes[node];
        return ++derivative.value > derivative.table->degree() ? integer(0) : rebuild(derivative);
      }
      default: // abs
        return apply(Operation::sign, a);
    }
  }
} // namespace SuperLDG::internal
