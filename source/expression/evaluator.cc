#include <superldg/base/exceptions.h>
#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/expression/graph.h>

namespace SuperLDG::internal
{
  namespace
  {
    constexpr unsigned int space_variables = 7;

    /** For a built-in or a Boost.Multiprecision type. */
    template <typename Real>
    Real library_function(const Operation operation, const Real &a, const Real &b)
    {
      using namespace std;
      switch (operation)
      {
        case Operation::power:
          return pow(a, b);
        case Operation::log:
          return log(a);
        case Operation::tan:
          return tan(a);
        case Operation::asin:
          return asin(a);
        case Operation::acos:
          return acos(a);
        case Operation::atan:
          return atan(a);
        case Operation::atan2:
          return atan2(a, b);
        case Operation::sinh:
          return sinh(a);
        case Operation::cosh:
          return cosh(a);
        case Operation::tanh:
          return tanh(a);
        case Operation::asinh:
          return asinh(a);
        case Operation::acosh:
          return acosh(a);
        case Operation::atanh:
          return atanh(a);
        case Operation::erf:
          return erf(a);
        case Operation::erfc:
          return erfc(a);
        default:
          return floor(a);
      }
    }

    DoubleDouble library_function(const Operation operation, const DoubleDouble &a,
                                  const DoubleDouble &b)
    {
      namespace mp = boost::multiprecision;
      using TwoLimbs = mp::number<mp::mpfr_float_backend<38, mp::allocate_stack>, mp::et_off>;
      return narrow<DoubleDouble>(
        library_function<TwoLimbs>(operation, TwoLimbs(a.hi) + a.lo, TwoLimbs(b.hi) + b.lo));
    }

    template <typename Number>
    Number operate(const Operation operation, const Number &a, const Number &b, const Number &c)
    {
      using std::cos, std::exp, std::sin;
      // Double-double turns every infinity into NaN, where 1 / (1 + exp(1000)) should be zero.
      const auto checked = [&](const Number &result) {
        if constexpr (std::is_same_v<Number, DoubleDouble>)
          if (std::isnan(result.hi))
            return Number(operate(operation, a.hi, b.hi, c.hi));
        return result;
      };
      switch (operation)
      {
        case Operation::negate:
          return -a;
        case Operation::add:
          return checked(a + b);
        case Operation::multiply:
          return checked(a * b);
        case Operation::divide:
          return checked(a / b);
        case Operation::sqrt:
          return sqrt(a);
        case Operation::exp:
          return exp(a);
        case Operation::sin:
          return sin(a);
        case Operation::cos:
          return cos(a);
        case Operation::abs:
          return abs(a);
        case Operation::sign:
          return a > 0 ? Number(1) : (a < 0 ? Number(-1) : a);
        case Operation::less:
          return a < b ? 1 : (a >= b ? 0 : std::nan(""));
        case Operation::equal:
          return a == b ? 1 : 0;
        case Operation::select:
          return a == 0 ? c : (std::isnan(to_double(a)) ? a : b);
        default:
          return library_function(operation, a, b);
      }
    }

    template <typename Number>
    Number literal(const Node &node)
    {
      if (node.operation == Operation::integer)
        return static_cast<double>(node.value);
      return narrow<Number>(node.operation == Operation::pi ? acos(Float100(-1))
                                                            : Float100(node.digits));
    }

    /** How far apart the values of a register lie in each direction; zero where it is constant. */
    template <typename Number>
    std::array<std::size_t, 4> strides(const unsigned int variables,
                                       const TensorPoints<Number> &points)
    {
      std::array<std::size_t, 4> result = {{0, 0, 0, 1}}; // the last is the number of values
      for (unsigned int d = 0; d < 3; ++d)
        if ((variables >> d & 1U) != 0)
          result[d] = std::exchange(result[3], result[3] * points[d].size());
      return result;
    }
  } // namespace

  template <typename Number>
  Evaluator<Number>::Evaluator(const Expression &expression,
                               const std::vector<MultiIndex> &derivatives)
  {
    Graph graph;
    const int function = graph.insert(expression);
    for (const MultiIndex &order : derivatives)
      outputs.push_back(graph.derivative(function, order));

    const std::vector<bool> needed = graph.needed_by(outputs);
    const int n_nodes = static_cast<int>(needed.size());
    std::vector<int> last_use(n_nodes), register_of(n_nodes);
    for (int n = 0; n < n_nodes; ++n)
      for (const int operand : graph[n].operands)
        if (needed[n] && operand >= 0)
          last_use[operand] = n;
    for (const int output : outputs)
      last_use[output] = n_nodes;

    std::vector<int> free_registers;
    for (int n = 0; n < n_nodes; ++n)
    {
      if (!needed[n])
        continue;
      const Node &node = graph[n];
      const bool varies_in_space = (node.variables & space_variables) != 0;
      if (varies_in_space && !free_registers.empty())
      {
        register_of[n] = free_registers.back();
        free_registers.pop_back();
      }
      else
      {
        register_of[n] = static_cast<int>(registers.size());
        registers.push_back({{Number(0)}, 0});
      }

      Instruction instruction{
        node.operation, {{static_cast<int>(node.value), 0, 0}}, register_of[n], node.variables};
      for (unsigned int i = 0; i < 3 && node.operands[0] >= 0; ++i)
      {
        const int operand = node.operands[node.operands[i] < 0 ? 0 : i];
        instruction.operands[i] = register_of[operand];
        if ((graph[operand].variables & space_variables) != 0 && last_use[operand] == n)
        {
          last_use[operand] = -1;
          free_registers.push_back(register_of[operand]);
        }
      }

      if (node.variables != 0)
        (varies_in_space ? in_space : in_time).push_back(instruction);
      else if (node.operands[0] < 0)
        registers.back().values[0] = literal<Number>(node);
      else
        execute(instruction, {});
    }
    for (int &output : outputs)
      output = register_of[output];
  }

  template <typename Number>
  void Evaluator<Number>::execute(const Instruction &instruction,
                                  const TensorPoints<Number> &points)
  {
    Register &result = registers[instruction.result];
    result.variables = instruction.variables;
    if (instruction.operation == Operation::variable)
    {
      if (instruction.operands[0] == time_variable)
        result.values[0] = current_time;
      else
        result.values = points[instruction.operands[0]];
      return;
    }

    const Register &a = registers[instruction.operands[0]], &b = registers[instruction.operands[1]],
                   &c = registers[instruction.operands[2]];
    const auto own = strides(result.variables, points), sa = strides(a.variables, points),
               sb = strides(b.variables, points), sc = strides(c.variables, points);
    const auto count = [&](const unsigned int d) { return own[d] == 0 ? 1 : points[d].size(); };
    result.values.resize(own[3]);
    Number *out = result.values.data();
    const auto over_grid = [&](const Operation operation) {
      for (std::size_t z = 0; z < count(2); ++z)
        for (std::size_t y = 0; y < count(1); ++y)
        {
          const Number *pa = &a.values[y * sa[1] + z * sa[2]],
                       *pb = &b.values[y * sb[1] + z * sb[2]],
                       *pc = &c.values[y * sc[1] + z * sc[2]];
          for (std::size_t x = 0, n = count(0); x < n; ++x)
            *out++ = operate(operation, pa[x * sa[0]], pb[x * sb[0]], pc[x * sc[0]]);
        }
    };
    over_grid(instruction.operation);
  }

  template <typename Number>
  void Evaluator<Number>::evaluate(const TensorPoints<Number> &points, const Number &time,
                                   Samples<Number> &results)
  {
    if (!(time == current_time))
    {
      current_time = time;
      for (const Instruction &instruction : in_time)
        execute(instruction, points);
    }
    for (const Instruction &instruction : in_space)
      execute(instruction, points);

    results.resize(outputs.size());
    for (std::size_t i = 0; i < outputs.size(); ++i)
    {
      const Register &output = registers[outputs[i]];
      const auto stride = strides(output.variables, points);
      results[i].resize(points[0].size() * points[1].size() * points[2].size());
      Number *out = results[i].data();
      for (std::size_t z = 0; z < points[2].size(); ++z)
        for (std::size_t y = 0; y < points[1].size(); ++y)
          for (std::size_t x = 0; x < points[0].size(); ++x)
            *out++ = output.values[x * stride[0] + y * stride[1] + z * stride[2]];
    }
  }

  template <typename Number>
  Number Evaluator<Number>::operator()(const std::array<Number, 4> &point)
  {
    current_time = point[time_variable];
    for (const auto *list : {&in_time, &in_space})
      for (const auto &[operation, operands, result, variables] : *list)
      {
        const auto value = [this, &operands = operands](const unsigned int i) -> const Number & {
          return registers[operands[i]].values[0];
        };
        registers[result].values.resize(1);
        registers[result].values[0] = operation == Operation::variable
                                        ? point[operands[0]]
                                        : operate(operation, value(0), value(1), value(2));
      }
    return registers[outputs[0]].values[0];
  }

  template <typename Number>
  Number constant_value(const Expression &expression)
  {
    Number value = Evaluator<Number>(expression)({});
    if (!is_finite(value))
      throw InputError(expression.name() + " is not a finite number.");
    return value;
  }

  std::string describe_point(const std::array<double, 4> &point, const unsigned int dim)
  {
    std::string text;
    for (unsigned int d = 0; d < dim; ++d)
      text += std::string(1, "xyz"[d]) + " = " + general(point[d]) + ", ";
    return text + "t = " + general(point[time_variable]);
  }

#define INSTANTIATE(Number)                                                                        \
  template class Evaluator<Number>;                                                                \
  template Number constant_value(const Expression &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
