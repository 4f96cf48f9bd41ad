#include <superldg/assembly/any_mesh/point_function.h>

namespace SuperLDG::internal
{
  PointFunction::PointFunction(std::vector<Expression> outputs)
    : expressions(std::move(outputs))
  {
    // The points form no grid, so an Evaluator sees one line along x.
    for (Expression &expression : expressions)
    {
      expression = with_scalar_variables(expression)
                     .substitute({{1, variable_for(Variable::position, 1)},
                                  {2, variable_for(Variable::position, 2)}})
                     .named(expression.name());
      n_nonzero += expression.is_zero() ? 0 : 1;
    }
  }

  bool PointFunction::uses(const Variable::Kind kind) const
  {
    return any_of(expressions, [kind](const Expression &expression) {
      return internal::uses(expression, kind);
    });
  }

  void PointFunction::evaluate(Evaluator<double> &evaluator, const Loader &load, const double time,
                               Samples<double> &results)
  {
    load({Variable::position, 0}, points[0]);
    for (std::size_t v = 0; v < evaluator.state.size() && !points[0].empty(); ++v)
      load(Variable::with_number(evaluator.state_variables()[v]), evaluator.state[v]);
    if (!points[0].empty())
      evaluator.evaluate(points, time, results);
  }

  const Samples<double> &PointFunction::values(const Loader &load, const double time)
  {
    if (!of_values)
      of_values.emplace(expressions);
    evaluate(*of_values, load, time, value_samples);
    return value_samples;
  }

  const std::vector<PointFunction::Partial> &PointFunction::partials()
  {
    if (of_partials)
      return partial_list;
    std::vector<Expression> distinct;
    for (unsigned int output = 0; output < expressions.size(); ++output)
      for (const unsigned int variable : expressions[output].state_variables())
      {
        const Variable by = Variable::with_number(variable);
        const Expression slope = by.is_field() ? expressions[output].derivative(variable) : 0;
        if (slope.is_zero())
          continue;
        const auto equal =
          std::find_if(distinct.begin(), distinct.end(), [&](const Expression &other) {
            return other.nodes().size() == slope.nodes().size() && are_identical(other, slope);
          });
        partial_list.push_back({output, by, static_cast<unsigned int>(equal - distinct.begin())});
        if (equal == distinct.end())
          distinct.push_back(slope);
      }
    for (unsigned int sample = 0; sample < distinct.size(); ++sample)
      if (uses_fields(distinct[sample]))
        nonlinear_samples.push_back(sample);
    of_partials.emplace(distinct);
    return partial_list;
  }

  const Samples<double> &PointFunction::partial_values(const Loader &load, const double time)
  {
    if (!partials().empty())
      evaluate(*of_partials, load, time, partial_samples);
    // As for sqrt(u) at u = 0. Newton's method does without such a slope.
    for (const unsigned int sample : nonlinear_samples)
      for (std::size_t p = 0; p < points[0].size(); ++p)
        if (double &slope = partial_samples[sample][p]; !std::isfinite(slope))
          slope = 0;
    return partial_samples;
  }
} // namespace SuperLDG::internal
