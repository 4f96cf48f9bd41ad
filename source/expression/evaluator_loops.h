#pragma once
// Series and roots, for all points of a grid at once where that is possible.

#include <superldg/numerics/matrix.h>

#include "registers.h"

namespace SuperLDG::internal
{
  template <typename Number>
  bool Evaluator<Number>::execute_loop(const int n, const TensorPoints<Number> &points)
  {
    const Node &node = program->nodes[n];
    const auto is_uniform = [&](const int operand) {
      return operand < 0 || registers[register_of[operand]].directions == 0;
    };
    const std::size_t size = strides(directions_of(node), points)[3];
    const bool is_inner = (node.variables & bound_bits) != 0;
    if (size > 1 || is_inner)
    {
      const bool is_direct_sum = node.operation == Operation::series &&
                                 is_uniform(node.operands[2]) && is_uniform(node.operands[3]);
      if (is_direct_sum ? sum_series(n, points)
                        : node.operation == Operation::root && !is_inner && find_roots(n, points))
        return false;
      if (is_inner) // the outermost loop is then taken point by point
        return true;
    }

    Interpreter<Number> &loop = interpreter();
    loop.met_delicate = false;
    const std::vector<int> inputs = inputs_of(*program, n);
    std::vector<std::vector<Number>> spread;
    spread.reserve(inputs.size());
    for (const int input : inputs)
      spread.push_back(values_on(directions_of(node), registers[register_of[input]], points));
    Register &result = registers[register_of[n]];
    result.values.resize(size);
    for (std::size_t i = 0; i < size; ++i)
    {
      for (std::size_t j = 0; j < inputs.size(); ++j)
        loop.values[inputs[j]] = spread[j][i];
      result.values[i] = loop.run_loop(n);
    }
    return loop.met_delicate;
  }

  template <typename Number>
  std::vector<Number> Evaluator<Number>::values_on(const unsigned int directions,
                                                   const Register &from,
                                                   const TensorPoints<Number> &points)
  {
    if (from.directions == directions)
      return from.values;
    const auto own = strides(directions, points), other = strides(from.directions, points);
    const auto count = [&](const unsigned int d) { return own[d] == 0 ? 1 : points[d].size(); };
    std::vector<Number> values;
    values.reserve(own[3]);
    for (std::size_t z = 0; z < count(2); ++z)
      for (std::size_t y = 0; y < count(1); ++y)
        for (std::size_t x = 0; x < count(0); ++x)
          values.push_back(from.values[x * other[0] + y * other[1] + z * other[2]]);
    return values;
  }

  template <typename Number>
  bool Evaluator<Number>::execute_body(const int n, const TensorPoints<Number> &points)
  {
    const bool is_series = program->nodes[n].operation == Operation::series;
    for (const int inner : program->loops.at(n))
    {
      if (execute(inner, points))
        return false;
      const Node &node = program->nodes[inner];
      if (!is_series || (node.operation != Operation::sin && node.operation != Operation::cos))
        continue;
      const std::vector<Number> &arguments = registers[register_of[node.operands[0]]].values;
      std::vector<Number> &values = registers[register_of[inner]].values;
      for (std::size_t i = 0; i < values.size(); ++i)
        if (is_rounded_zero<double>(to_double(values[i]), to_double(arguments[i]),
                                    Precision<Number>::epsilon))
          values[i] = 0;
    }
    return true;
  }

  /** Each operation runs only over its own directions, as outside a series. */
  template <typename Number>
  bool Evaluator<Number>::sum_series(const int n, const TensorPoints<Number> &points)
  {
    const Node &node = program->nodes[n];
    const auto limit = [&](const unsigned int i) {
      return std::round(to_double(registers[register_of[node.operands[i]]].values[0]));
    };
    const bool is_infinite = node.operands[3] < 0;
    const double first = limit(2), last = is_infinite ? HUGE_VAL : limit(3);
    Register sum{std::vector<Number>(strides(directions_of(node), points)[3], Number(0)),
                 directions_of(node)};
    std::vector<double> largest(sum.values.size());
    SeriesEnd end(*program, n);
    for (; first + static_cast<double>(end.count) <= last && !(is_infinite && end.is_reached());
         ++end.count)
    {
      bound[node.value - first_bound_variable] = {{Number(first + static_cast<double>(end.count))},
                                                  0};
      if (end.count == SeriesEnd::max_terms || !execute_body(n, points))
        return false;
      const Register &body = registers[register_of[node.operands[0]]];
      if ((body.directions & ~sum.directions) != 0) // inside a root
        return false;
      const std::vector<Number> terms = values_on(sum.directions, body, points);
      add_scaled<Number>(1, terms, sum.values);
      for (std::size_t i = 0; i < terms.size(); ++i)
      {
        if (!is_finite(terms[i]))
          return false;
        largest[i] = std::max(largest[i], magnitude(terms[i]));
        end.see(magnitude(terms[i]), largest[i], Precision<Number>::epsilon);
      }
    }
    registers[register_of[n]] = std::move(sum);
    return true;
  }

  /** Newton's method without damping, as long as all points gain from it. */
  template <typename Number>
  bool Evaluator<Number>::find_roots(const int n, const TensorPoints<Number> &points)
  {
    constexpr unsigned int max_iterations = 20;
    const Node &node = program->nodes[n];
    const unsigned int directions = directions_of(node);
    const auto operand = [&](const unsigned int i) {
      return values_on(directions, registers[register_of[node.operands[i]]], points);
    };
    Register &w = bound[node.value - first_bound_variable] = {operand(2), directions};
    std::vector<double> sizes(w.values.size()), last_values(w.values.size(), HUGE_VAL);
    std::vector<bool> is_found(w.values.size());
    const double small = std::sqrt(Precision<Number>::epsilon);
    for (unsigned int iteration = 0; iteration < max_iterations; ++iteration)
    {
      if (!execute_body(n, points))
        return false;
      const std::vector<Number> values = operand(0), slopes = operand(1);
      bool has_all = true;
      for (std::size_t i = 0; i < values.size(); ++i)
      {
        if (is_found[i] || values[i] == Number(0))
          continue;
        const Number step = values[i] / slopes[i];
        sizes[i] = std::max(sizes[i], magnitude(w.values[i]));
        const bool has_fallen =
          magnitude(values[i]) < std::exchange(last_values[i], magnitude(values[i]));
        if (!is_finite(step) || (!has_fallen && magnitude(step) > small * sizes[i]))
          return false;
        w.values[i] -= has_fallen ? step : Number(0);
        is_found[i] = !has_fallen || magnitude(step) <= 4 * Precision<Number>::epsilon * sizes[i];
        has_all = has_all && is_found[i];
      }
      if (has_all)
      {
        registers[register_of[n]] = w;
        return true;
      }
    }
    return false;
  }
} // namespace SuperLDG::internal
