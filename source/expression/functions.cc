#include <superldg/expression/complex_parts.h>
#include <superldg/expression/functions.h>

namespace SuperLDG::internal
{
  namespace
  {
    using Arguments = std::vector<int>;

    NamedFunction primitive(const Operation operation, const unsigned int n_arguments = 1)
    {
      return {n_arguments, [operation](Graph &graph, Arguments x) {
                x.resize(3, -1);
                return graph.apply(operation, x[0], x[1], x[2]);
              }};
    }

    NamedFunction reciprocal(const Operation operation)
    {
      return {1, [operation](Graph &graph, const Arguments &x) {
                return graph.divide(graph.integer(1), graph.apply(operation, x[0]));
              }};
    }

    NamedFunction logarithm(const int base)
    {
      return {1, [base](Graph &graph, const Arguments &x) {
                return graph.divide(graph.apply(Operation::log, x[0]),
                                    graph.apply(Operation::log, graph.integer(base)));
              }};
    }

    NamedFunction extremum(const bool greatest)
    {
      return {0, [greatest](Graph &graph, const Arguments &x) {
                int best = x[0];
                for (const int next : x)
                  best = graph.apply(Operation::select,
                                     greatest ? graph.apply(Operation::less, best, next)
                                              : graph.apply(Operation::less, next, best),
                                     next, best);
                return best;
              }};
    }

    NamedFunction unreserved(NamedFunction function)
    {
      function.is_reserved = false;
      return function;
    }

    /** Its parameter is the argument at @p position. */
    NamedFunction with_parameter(const Operation operation, const unsigned int position)
    {
      const auto build = [operation, position](Graph &graph, const Arguments &x) {
        if ((graph[x[position]].variables & ~bound_bits) != 0)
          throw InputError("the order or parameter of this function must be a constant");
        return graph.apply(operation, x[1 - position], x[position]);
      };
      return {2, build, false};
    }

    /** airy(x) is Ai, and airy(k, x) is Ai, Ai', Bi or Bi' for k from 0 to 3. */
    int airy_function(Graph &graph, const Arguments &x)
    {
      const int kind = x.size() == 1 ? graph.integer(0) : x[0];
      if (x.size() > 2 || graph[kind].operation != Operation::integer || graph[kind].value < 0 ||
          graph[kind].value > 3)
        throw InputError("write airy(x), or airy(k, x) with k from 0 to 3");
      return graph.apply(Operation::airy, x.back(), kind);
    }

    NamedFunction complex_part(const unsigned int part)
    {
      return {1,
              [part](Graph &graph, const Arguments &x) { return complex_parts(graph, x[0])[part]; },
              false};
    }

    int conjugate(Graph &graph, const Arguments &x)
    {
      const auto [re, im] = complex_parts(graph, x[0]);
      return graph.subtract(re, graph.multiply(graph.variable(imaginary_unit), im));
    }

    int modulus_of(Graph &graph, const int z)
    {
      const auto [re, im] = complex_parts(graph, z);
      if (graph.is_integer(im, 0))
        return graph.apply(Operation::abs, re);
      const int square = graph.multiply(re, re);
      return graph.modulus(graph.add(square, graph.multiply(im, im)));
    }

    int sum(Graph &graph, const Arguments &x)
    {
      int total = graph.integer(0);
      for (const int term : x)
        total = graph.add(total, term);
      return total;
    }

    int average(Graph &graph, const Arguments &x)
    {
      return graph.divide(sum(graph, x), graph.integer(static_cast<int>(x.size())));
    }

    int ceiling(Graph &graph, const Arguments &x)
    {
      return graph.negate(graph.apply(Operation::floor, graph.negate(x[0])));
    }

    int nearest_integer(Graph &graph, const Arguments &x)
    {
      return graph.apply(Operation::floor, graph.add(x[0], graph.decimal("0.5")));
    }

    int cotangent(Graph &graph, const Arguments &x)
    {
      return graph.divide(graph.apply(Operation::cos, x[0]), graph.apply(Operation::sin, x[0]));
    }
  } // namespace

  const std::map<std::string, NamedFunction> &named_functions()
  {
    static const std::map<std::string, NamedFunction> functions = {
      {"abs", {1, [](Graph &graph, const Arguments &x) { return modulus_of(graph, x[0]); }}},
      {"acos", primitive(Operation::acos)},
      {"acosh", primitive(Operation::acosh)},
      {"airy", {0, airy_function, false}},
      {"asin", primitive(Operation::asin)},
      {"asinh", primitive(Operation::asinh)},
      {"atan", primitive(Operation::atan)},
      {"atan2", primitive(Operation::atan2, 2)},
      {"atanh", primitive(Operation::atanh)},
      {"avg", {0, average}},
      {"besseli", with_parameter(Operation::bessel_i, 0)},
      {"besselj", with_parameter(Operation::bessel_j, 0)},
      {"besselk", with_parameter(Operation::bessel_k, 0)},
      {"bessely", with_parameter(Operation::bessel_y, 0)},
      {"ceil", {1, ceiling}},
      {"conj", {1, conjugate, false}},
      {"cos", primitive(Operation::cos)},
      {"cosh", primitive(Operation::cosh)},
      {"cot", {1, cotangent}},
      {"coth", unreserved(reciprocal(Operation::tanh))},
      {"csc", reciprocal(Operation::sin)},
      {"csch", unreserved(reciprocal(Operation::sinh))},
      {"erf", primitive(Operation::erf)},
      {"erfc", primitive(Operation::erfc)},
      {"exp", primitive(Operation::exp)},
      {"expint", unreserved(primitive(Operation::expint))},
      {"floor", primitive(Operation::floor)},
      {"gamma", unreserved(primitive(Operation::gamma))},
      {"if", primitive(Operation::select, 3)},
      {"imag", complex_part(1)},
      {"int", {1, nearest_integer}},
      {"jacobicn", with_parameter(Operation::jacobi_cn, 1)},
      {"jacobidn", with_parameter(Operation::jacobi_dn, 1)},
      {"jacobisn", with_parameter(Operation::jacobi_sn, 1)},
      {"ln", primitive(Operation::log)},
      {"log", primitive(Operation::log)},
      {"log10", logarithm(10)},
      {"log2", logarithm(2)},
      {"max", extremum(true)},
      {"min", extremum(false)},
      {"pow", primitive(Operation::power, 2)},
      {"real", complex_part(0)},
      {"rint", {1, nearest_integer}},
      {"sec", reciprocal(Operation::cos)},
      {"sech", unreserved(reciprocal(Operation::cosh))},
      {"sign", primitive(Operation::sign)},
      {"sin", primitive(Operation::sin)},
      {"sinh", primitive(Operation::sinh)},
      {"sqrt", primitive(Operation::sqrt)},
      {"sum", {0, sum}},
      {"tan", primitive(Operation::tan)},
      {"tanh", primitive(Operation::tanh)}};
    return functions;
  }

  bool is_reserved_function(const std::string &name)
  {
    const auto entry = named_functions().find(name);
    return entry != named_functions().end() && entry->second.is_reserved;
  }
} // namespace SuperLDG::internal
