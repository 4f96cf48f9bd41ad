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
      {"abs", primitive(Operation::abs)},
      {"acos", primitive(Operation::acos)},
      {"acosh", primitive(Operation::acosh)},
      {"asin", primitive(Operation::asin)},
      {"asinh", primitive(Operation::asinh)},
      {"atan", primitive(Operation::atan)},
      {"atan2", primitive(Operation::atan2, 2)},
      {"atanh", primitive(Operation::atanh)},
      {"avg", {0, average}},
      {"ceil", {1, ceiling}},
      {"cos", primitive(Operation::cos)},
      {"cosh", primitive(Operation::cosh)},
      {"cot", {1, cotangent}},
      {"csc", reciprocal(Operation::sin)},
      {"erf", primitive(Operation::erf)},
      {"erfc", primitive(Operation::erfc)},
      {"exp", primitive(Operation::exp)},
      {"floor", primitive(Operation::floor)},
      {"if", primitive(Operation::select, 3)},
      {"int", {1, nearest_integer}},
      {"ln", primitive(Operation::log)},
      {"log", primitive(Operation::log)},
      {"log10", logarithm(10)},
      {"log2", logarithm(2)},
      {"max", extremum(true)},
      {"min", extremum(false)},
      {"pow", primitive(Operation::power, 2)},
      {"rint", {1, nearest_integer}},
      {"sec", reciprocal(Operation::cos)},
      {"sign", primitive(Operation::sign)},
      {"sin", primitive(Operation::sin)},
      {"sinh", primitive(Operation::sinh)},
      {"sqrt", primitive(Operation::sqrt)},
      {"sum", {0, sum}},
      {"tan", primitive(Operation::tan)},
      {"tanh", primitive(Operation::tanh)}};
    return functions;
  }
} // namespace SuperLDG::internal
