#include <superldg/accuracy/table_watch.h>
#include <superldg/base/communicator.h>

namespace SuperLDG::internal
{
  TableWatch::TableWatch(const Problem &problem)
  {
    constexpr double overshoot =
      2e-3; // of the span; a polynomial may pass a value that u only meets
    const auto is_known = [&problem](const unsigned int number) {
      const auto [kind, index] = Variable::with_number(number);
      return kind == Variable::value && index < problem.n_stated_unknowns;
    };
    for (const TableCall &call : problem.table_calls)
      if (call.follows_solution() && all_of(call.argument.state_variables(), is_known))
        calls.emplace_back(call, Evaluator<double>(with_scalar_variables(call.excess(overshoot))));
  }

  void TableWatch::look_at(const SampledState &state, const std::vector<double> &scalars,
                           const Communicator &processes)
  {
    for (auto watched = calls.begin(); watched != calls.end();)
    {
      auto &[call, excess] = *watched;
      const StateSamples samples = state.samples(fields_in(call.argument), call.side);
      double largest = 0;
      for (std::size_t p = 0; p < samples.positions[0].size(); ++p)
      {
        std::array<double, 4> point = {{0, 0, 0, state.time}};
        for (unsigned int d = 0; d < time_variable && !samples.positions[d].empty(); ++d)
          point[d] = samples.positions[d][p];
        for (std::size_t v = 0, field = 0; v < excess.state.size(); ++v)
        {
          const auto [kind, index] = Variable::with_number(excess.state_variables()[v]);
          excess.state[v] = {kind == Variable::scalar ? scalars.at(index)
                                                      : samples.values[field++][p]};
        }
        largest = std::max(largest, excess(point));
      }
      const bool has_left = processes.max(largest) > 0;
      if (has_left)
        remarks.insert(leaves_table + call.describe() + ", so that the value at its end holds");
      watched = has_left ? calls.erase(watched) : watched + 1;
    }
  }
} // namespace SuperLDG::internal
