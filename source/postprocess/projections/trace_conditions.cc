#include "trace_conditions.h"

#include <set>

namespace SuperLDG::internal
{
  std::size_t first_alias_of(const Problem &problem, const std::size_t field)
  {
    const std::vector<MeasuredField> &list = problem.measured_fields;
    const auto is_same = [&](const MeasuredField &other) {
      return are_identical(other.value, list[field].value);
    };
    return std::find_if(list.begin(), list.end(), is_same) - list.begin();
  }

  TraceConditions::TraceConditions(const Problem &problem, const unsigned int direction)
  {
    const Equation &equation = problem.equation;
    for (std::size_t i = 0; i < problem.measured_fields.size(); ++i)
      if (const MeasuredField &field = problem.measured_fields[i];
          field.value.nodes().size() == 1 && !field.is_broken_derivative &&
          jets.emplace(fields_in(field.value)[0].index, Jet{i, 0}).second &&
          field.traces[direction])
        traces.emplace_back(Jet{i, 0}, *field.traces[direction]);

    // A field comes after those that it is made of.
    for (unsigned int field = 0; field < equation.n_fields(); ++field)
      if (const auto slope = broken_derivative_of(equation, field);
          slope && slope->second == direction && jets.count(slope->first) != 0)
        jets[field] = {jets.at(slope->first).field, jets.at(slope->first).order + 1};

    for (unsigned int order = 1; order < max_order_in_space; ++order)
      for (const WeakTrace &known : equation.known_traces)
        for (const Variable &field : fields_in(known.of))
        {
          const auto jet = jets.find(field.index);
          if (known.direction != direction || jet == jets.end() || jet->second.order != order)
            continue;
          const auto is_of_field = [&](const auto &trace) {
            return trace.first.field == jet->second.field;
          };
          if (std::count_if(traces.begin(), traces.end(), is_of_field) != order)
            continue;
          traces.emplace_back(jet->second, known);
          break;
        }
  }

  std::vector<std::size_t> jointly_projected_fields(const Problem &problem)
  {
    const auto is_plain = [](const MeasuredField &field) { return field.has_plain_traces; };
    if (problem.scheme.is_alternating && all_of(problem.measured_fields, is_plain))
      return {};

    std::set<std::size_t> fields;
    for (unsigned int d = 0; d < problem.dim; ++d)
    {
      const TraceConditions conditions(problem, d);
      for (const auto &[own, trace] : conditions.traces)
        for (const Variable &variable : fields_in(trace.trace[0]))
          if (const auto other = conditions.jets.find(variable.index);
              other != conditions.jets.end() &&
              (other->second.field != own.field || other->second.order > 0))
            fields.insert({own.field, other->second.field});
    }
    return {fields.begin(), fields.end()};
  }
} // namespace SuperLDG::internal
