#include "coupled_data.h"

#include <superldg/base/faces.h>
#include <superldg/base/ranges.h>

namespace SuperLDG::internal
{
  Problem with_coupled_data(Problem problem, const std::string &place)
  {
    Equation &equation = problem.equation;
    std::array<std::map<unsigned int, Expression>, 6> values;
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
    {
      std::vector<Expression> &data = equation.traces.boundary[face].value;
      for (unsigned int i = 0; i < data.size(); ++i)
        if (holds_scalars(data[i]))
        {
          problem.coupled_data.push_back(std::exchange(data[i], 0));
          values[face][Variable{Variable::datum, i}.number()] = problem.coupled_data.back();
        }
    }
    const auto insert_values = [&values](auto &with_traces) {
      for (unsigned int end = 0; end < 2; ++end)
        with_traces.boundary[end] =
          with_traces.boundary[end].substitute(values[2 * with_traces.direction + end]);
    };

    equation.change_terms(insert_values);
    std::for_each(equation.known_traces.begin(), equation.known_traces.end(), insert_values);
    for (Functional &functional : problem.border.functionals)
      std::for_each(functional.traces.begin(), functional.traces.end(), insert_values);
    for (MeasuredField &field : problem.measured_fields)
      for (std::optional<WeakTrace> &trace : field.traces)
        if (trace)
          insert_values(*trace);
    for (unsigned int c = 0; c < problem.n_unknowns(); ++c)
      if (holds_scalars(problem.source[c]))
      {
        problem.coupled_data.push_back(std::exchange(problem.source[c], 0));
        equation.add_production(c, problem.coupled_data.back());
      }
    problem.has_constant_jacobian = false;

    std::vector<Expression> parts;
    for (const WeakTerm &term : equation.terms())
      append_range(parts, term.parts());
    problem.border.arrange(parts, problem.domain.initial_time, place);
    return problem;
  }
} // namespace SuperLDG::internal
