#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/numerics/kernel.h>
#include <superldg/numerics/matrix.h>

#include <utility>

#include "evaluator_loops.h"
#include "interpreter.h"
#include "registers.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** Its reciprocal is exact. */
    bool is_power_of_two(const Node &node)
    {
      return node.operation == Operation::integer && node.value > 0 &&
             (node.value & (node.value - 1)) == 0;
    }

    template <typename Number>
    bool has_delicate_quotient(const Number *const divisors, const std::size_t step,
                               const Number *const results, const std::size_t size)
    {
      unsigned int count = 0;
      for (std::size_t i = 0; i < size; ++i)
        count += is_delicate_quotient(divisors[i * step], results[i]) ? 1 : 0;
      return count > 0;
    }

    /** Returns whether there is vector code for these operands. */
    template <typename Number>
    bool run_in_kernel(const Operation operation, const Number *a, const std::size_t a_step,
                       const Number *b, const std::size_t b_step, const std::size_t size,
                       Number *result)
    {
      if constexpr (std::is_same_v<Number, DoubleDouble>)
        if (size >= 4 && (operation == Operation::add || operation == Operation::multiply))
        {
          const Kernels &kernels = fastest_kernels();
          (operation == Operation::add ? kernels.entry_sums : kernels.entry_products)(
            {&a->hi, &b->hi, &result->hi, a_step, b_step, size});
          return true;
        }
      if constexpr (std::is_same_v<Number, double>)
        if (size >= 4 && operation >= Operation::add && operation <= Operation::divide)
        {
          const Kernels &kernels = fastest_kernels();
          const auto sums_or_products =
            operation == Operation::add ? kernels.double_sums : kernels.double_products;
          (operation == Operation::divide ? kernels.double_quotients
                                          : sums_or_products)({a, b, result, a_step, b_step, size});
          return true;
        }
      return false;
    }
  } // namespace

  template <typename Number>
  Evaluator<Number>::Evaluator(const Expression &expression,
                               const std::vector<MultiIndex> &derivatives)
    : Evaluator(std::vector<Expression>{expression}, derivatives)
  {}

  template <typename Number>
  Evaluator<Number>::Evaluator(const std::vector<Expression> &expressions,
                               const std::vector<MultiIndex> &derivatives)
    : program(std::make_shared<const Program>(expressions, derivatives))
    , name(expressions.empty() ? "" : expressions[0].name())
    , register_of(program->nodes.size())
  {
    state.resize(program->state_variables.size());
    std::vector<int> last_use(register_of.size()), free_registers;
    for (const int n : program->main_list)
      for (const int input : inputs_of(*program, n))
        last_use[input] = n;
    for (const int output : program->outputs)
      last_use[output] = -1;

    for (const int n : program->main_list)
    {
      const Node &node = program->nodes[n];
      const bool varies_in_space = directions_of(node) != 0;
      if (varies_in_space && !free_registers.empty())
      {
        register_of[n] = free_registers.back();
        free_registers.pop_back();
      }
      else
      {
        register_of[n] = static_cast<int>(registers.size());
        registers.emplace_back();
      }
      for (const int input : inputs_of(*program, n))
        if (directions_of(program->nodes[input]) != 0 && last_use[input] == n)
        {
          last_use[input] = -1;
          free_registers.push_back(register_of[input]);
        }
      if (varies_in_space)
        in_space.push_back(n);
      else
        (node.variables != 0 ? in_time : constants).push_back(n);
    }
    for (std::size_t n = 0; n < register_of.size(); ++n)
      if ((program->nodes[n].variables & bound_bits) != 0)
      {
        register_of[n] = static_cast<int>(registers.size());
        registers.emplace_back();
      }
  }

  template <typename Number>
  Interpreter<Number> &Evaluator<Number>::interpreter()
  {
    if (!scalar.interpreter)
      scalar.interpreter = std::make_shared<Interpreter<Number>>(
        *program, Precision<Number>::epsilon, Precision<Number>::epsilon);
    return *scalar.interpreter;
  }

  template <typename Number>
  bool Evaluator<Number>::execute(const int n, const TensorPoints<Number> &points)
  {
    const Node &node = program->nodes[n];
    Register &result = registers[register_of[n]];
    result.directions = directions_of(node);
    if (node.operation == Operation::variable && (node.variables & bound_bits) != 0)
    {
      result = bound[node.value - first_bound_variable];
      return false;
    }
    if (node.operation <= Operation::variable)
    {
      if (result.directions == 0)
        result.values.assign(1, node.variables == 0 ? literal<Number>(node) : current_time);
      else
        result.values =
          node.value < 3 ? points[node.value] : state[program->position_of(node.value) - 4];
      return false;
    }
    if (node.binds())
      return execute_loop(n, points);

    for (const int input : node.operands) // a root varies from point to point
      if (input >= 0 && (node.variables & bound_bits) != 0)
        result.directions |= registers[register_of[input]].directions;
    if (node.operation == Operation::add || node.operation == Operation::multiply)
    { // Most operations are these, on operands that need no strides.
      const Register &a = registers[register_of[node.operands[0]]];
      const Register &b = registers[register_of[node.operands[1]]];
      if ((a.directions == result.directions || a.directions == 0) &&
          (b.directions == result.directions || b.directions == 0))
      {
        const std::size_t step_a = a.directions == 0 ? 0 : 1, step_b = b.directions == 0 ? 0 : 1;
        result.values.resize((step_a == 0 ? b : a).values.size());
        if (!run_in_kernel(node.operation, a.values.data(), step_a, b.values.data(), step_b,
                           result.values.size(), result.values.data()))
          for (std::size_t i = 0; i < result.values.size(); ++i)
            result.values[i] = node.operation == Operation::add
                                 ? Number(a.values[i * step_a] + b.values[i * step_b])
                                 : Number(a.values[i * step_a] * b.values[i * step_b]);
        return false;
      }
    }
    const auto own = strides(result.directions, points);
    const auto count = [&](const unsigned int d) { return own[d] == 0 ? 1 : points[d].size(); };
    result.values.resize(own[3]);
    Number *out = result.values.data();

    const auto operand = [&](const unsigned int i) -> const Register & {
      return registers[register_of[node.operands[node.operands[i] < 0 ? 0 : i]]];
    };
    const bool halves =
      node.operation == Operation::divide && is_power_of_two(program->nodes[node.operands[1]]);
    const Operation operation = halves ? Operation::multiply : node.operation;
    thread_local Register reciprocal;
    if (halves)
      reciprocal.values.assign(1, Number(1 / to_double(operand(1).values[0])));
    const Register &a = operand(0), &b = halves ? reciprocal : operand(1), &c = operand(2);
    const auto sa = strides(a.directions, points);
    const auto sb = strides(b.directions, points);
    const auto sc = strides(c.directions, points);
    // The directions run together if no operand varies in only some of them.
    const auto is_flat = [&](const Register &r) {
      return r.directions == 0 || r.directions == result.directions;
    };
    const bool flat = is_flat(a) && is_flat(b) && is_flat(c);
    const auto step_in = [&](const Register &r) -> std::size_t {
      const unsigned int along_line = flat ? r.directions : r.directions & bit_of(0);
      return along_line != 0 ? 1 : 0;
    };
    bool delicate = false;
    const auto over_grid = [&](const auto &compute) {
      const std::size_t length = flat ? own[3] : count(0);
      const std::size_t n_y = flat ? 1 : count(1);
      const std::size_t n_z = flat ? 1 : count(2);
      const std::size_t step_a = step_in(a), step_b = step_in(b), step_c = step_in(c);
      Number *next = out;
      for (std::size_t z = 0; z < n_z; ++z)
        for (std::size_t y = 0; y < n_y; ++y)
        {
          const Number *pa = &a.values[y * sa[1] + z * sa[2]];
          const Number *pb = &b.values[y * sb[1] + z * sb[2]];
          const Number *pc = &c.values[y * sc[1] + z * sc[2]];
          if (run_in_kernel(operation, pa, step_a, pb, step_b, length, next))
          {
            delicate = delicate || (operation == Operation::divide &&
                                    has_delicate_quotient(pb, step_b, next, length));
            next += length;
          }
          else
            for (const Number *const end = next + length; next < end;
                 pa += step_a, pb += step_b, pc += step_c)
              *next++ = compute(*pa, *pb, *pc);
        }
    };
    using Value = const Number &;
    if (operation == Operation::add)
      over_grid([](Value p, Value q, Value) { return p + q; });
    else if (operation == Operation::multiply)
      over_grid([](Value p, Value q, Value) { return p * q; });
    else if (operation == Operation::negate)
      over_grid([](Value p, Value, Value) { return -p; });
    else if (operation == Operation::abs)
      over_grid([](Value p, Value, Value) -> Number { return abs(p); });
    else if (operation == Operation::sqrt)
      over_grid([](Value p, Value, Value) -> Number { return sqrt(p); });
    else if (operation == Operation::table)
      over_grid([&node](Value p, Value, Value) { return tabulated(node, p); });
    else if (operation == Operation::select)
      over_grid(
        [](Value p, Value q, Value r) { return p == Number(0) ? r : (is_finite(p) ? q : p); });
    else
      over_grid([&](Value p, Value q, Value r) {
        Number value = operate(operation, p, q, r, Precision<Number>::epsilon);
        delicate = delicate || is_delicate(node, p, q, value);
        return value;
      });
    return delicate;
  }

  template <typename Number>
  bool Evaluator<Number>::execute_or_recall(const int n, const TensorPoints<Number> &points)
  {
    constexpr std::size_t max_lines = 1 << 14;
    const Node &node = program->nodes[n];
    const bool is_along_axis =
      node.variables == bit_of(0) || node.variables == bit_of(1) || node.variables == bit_of(2);
    if (node.operation < Operation::exp || node.operation > Operation::erfc ||
        node.operands[1] >= 0 || !is_along_axis || points[1].size() == 1)
      return execute(n, points);
    const std::vector<Number> &arguments = registers[register_of[node.operands[0]]].values;
    if (arguments.empty())
      return execute(n, points);
    if (lines.size() == max_lines)
      lines.clear();
    Line &line = lines[{n, to_double(arguments[0])}];
    Register &result = registers[register_of[n]];
    if (line[0] == arguments)
    {
      result.values = line[1];
      result.directions = node.variables;
      return false;
    }
    const bool delicate = execute(n, points);
    if (!delicate)
      line = {{arguments, result.values}};
    return delicate;
  }

  template <typename Number>
  void Evaluator<Number>::evaluate(const TensorPoints<Number> &points, const Number &time,
                                   Samples<Number> &results, const std::array<Number, 3> *inside)
  {
    const auto execute_all = [&](const std::vector<int> &list) {
      try
      {
        return any_of(list, [&](const int n) { return execute_or_recall(n, points); });
      }
      catch (const NoConvergence &) // the points are tried one by one, to name the place
      {
        return true;
      }
    };
    if (!constants.empty())
      delicate_constants = execute_all(std::exchange(constants, {}));
    if (!(time == current_time))
    {
      current_time = time;
      delicate_time = delicate_constants || execute_all(in_time);
    }

    results.resize(program->outputs.size());
    for (std::vector<Number> &values : results)
      values.resize(points[0].size() * points[1].size() * points[2].size());
    bool delicate = delicate_time || execute_all(in_space);
    for (std::size_t i = 0; i < results.size() && !delicate; ++i)
    {
      const Register &output = registers[register_of[program->outputs[i]]];
      const auto stride = strides(output.directions, points);
      Number *out = results[i].data();
      const bool is_whole = stride[3] == results[i].size();
      if (is_whole)
        std::copy(output.values.begin(), output.values.end(), out);
      for (std::size_t z = 0; z < points[2].size() && !is_whole; ++z)
        for (std::size_t y = 0; y < points[1].size(); ++y)
          for (std::size_t x = 0; x < points[0].size(); ++x)
            *out++ = output.values[x * stride[0] + y * stride[1] + z * stride[2]];
      for (const Number &value : output.values)
        delicate |= !is_finite(value);
    }
    if (delicate)
      evaluate_pointwise(points, results, inside);
  }

  template <typename Number>
  void Evaluator<Number>::evaluate_pointwise(const TensorPoints<Number> &points,
                                             Samples<Number> &results,
                                             const std::array<Number, 3> *inside)
  {
    std::vector<Number> point(4 + state.size(), current_time), outputs;
    for (std::size_t i = 0; !results.empty() && i < results[0].size(); ++i)
    {
      Approach approach{{}, inside == nullptr};
      for (std::size_t d = 0, rest = i; d < 3; rest /= points[d++].size())
      {
        point[d] = points[d][rest % points[d].size()];
        approach.inward[d] = inside != nullptr && point[d] > (*inside)[d] ? -1 : 1;
      }
      for (std::size_t v = 0; v < state.size(); ++v)
        point[4 + v] = state[v][i];
      evaluate_point(point, approach, outputs);
      for (std::size_t output = 0; output < results.size(); ++output)
        results[output][i] = outputs[output];
    }
  }

  template <typename Number>
  const std::vector<Number> &Evaluator<Number>::careful_outputs(const std::vector<Number> &point,
                                                                const Approach &approach)
  {
    constexpr std::size_t max_points = 1 << 10;
    if (careful_points.size() == max_points)
      careful_points.clear();
    auto &outputs = careful_points[{point, approach.inward, approach.on_boundary}];
    if (outputs.empty())
    {
      const auto wide = mapped<Float100>(point, [](const Number &x) { return widen(x); });
      for (const Float100 &value :
           careful_values(*program, wide, Precision<Number>::epsilon, approach))
        outputs.push_back(narrow<Number>(value));
    }
    return outputs;
  }

  template <typename Number>
  void Evaluator<Number>::evaluate_point(const std::vector<Number> &point, const Approach &approach,
                                         std::vector<Number> &outputs)
  {
    try
    {
      Interpreter<Number> &first_pass = interpreter();
      first_pass.run(point);
      outputs.clear();
      for (const int output : program->outputs)
        outputs.push_back(first_pass.values[output]);
      if (!std::isfinite(max_norm(point)) || (first_pass.left_domain && !first_pass.met_delicate) ||
          (std::isfinite(max_norm(outputs)) && !first_pass.left_range &&
           !(first_pass.met_delicate && first_pass.has_cancelled(outputs))))
        return;
      outputs = careful_outputs(point, approach);
    }
    catch (const NoConvergence &error)
    {
      unsigned int variables = 0;
      for (const int output : program->outputs)
        variables |= program->nodes[output].variables;
      unsigned int dim = 3; // up to the last coordinate that is used
      while (dim > 1 && (variables & bit_of(dim - 1)) == 0)
        --dim;
      throw NoConvergence("In " + name + ", " + error.what() +
                          (variables == 0
                             ? ""
                             : " at " + describe_point({{to_double(point[0]), to_double(point[1]),
                                                         to_double(point[2]), to_double(point[3])}},
                                                       dim)) +
                          ".");
    }
  }

  template <typename Number>
  Number Evaluator<Number>::operator()(const std::array<Number, 4> &point, const Approach &approach)
  {
    thread_local std::vector<Number> whole, outputs;
    whole.assign(point.begin(), point.end());
    for (const std::vector<Number> &values : state)
      whole.push_back(values[0]);
    evaluate_point(whole, approach, outputs);
    return outputs[0];
  }

  template <typename Number>
  Number constant_value(const Expression &expression)
  {
    const Node &last = expression.nodes().back();
    Number value = last.operation < Operation::variable ? literal<Number>(last)
                                                        : Evaluator<Number>(expression)({});
    if (!is_finite(value))
      throw InputError(expression.name() + " is not a finite number.");
    return value;
  }

  Expression with_whole_value(const Expression &expression)
  {
    if (!expression.is_constant() || expression.nodes().size() == 1)
      return expression;
    const double value = constant_value<DoubleDouble>(expression).hi, nearest = std::round(value);
    constexpr double round_off = 1e-12;   // only such candidates are checked in more digits
    constexpr double largest_whole = 1e9; // so that products of two stay exact
    if (std::abs(value - nearest) > round_off || std::abs(value) > largest_whole)
      return expression;
    const Expression whole = static_cast<std::int64_t>(nearest);
    return settled_value(expression - whole) == 0 ? whole.named(expression.name()) : expression;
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
  SUPERLDG_INSTANTIATE(constant_value<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
