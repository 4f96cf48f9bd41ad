#include <superldg/base/text.h>
#include <superldg/equations/weak_term.h>
#include <superldg/general/linear_traces.h>

namespace SuperLDG::internal
{
  LinearTraces::LinearTraces(const std::string &name)
    : is_whole_flux(name == "flux" && boundary_registry().find(name) == nullptr)
  {
    const BoundaryCondition *const condition =
      boundary_registry().find(is_whole_flux ? "robin" : name);
    if (condition == nullptr || !condition->traces)
      throw InputError("'" + name + "' is no condition for a boundary face. There are " +
                       join(boundary_registry().names(), ", ") +
                       " and flux; a period comes from Triangulation::add_periodicity().");
    // The coefficient and the width stand as x and y.
    const StateVariable u{Role::left, 0}, q{Role::left, 1}, value{Role::datum, 0};
    for (const bool on_flux_side : {false, true})
    {
      const BoundaryTraces traces =
        condition->traces({u.expression(), q.expression(), value.expression(),
                           Expression::variable(0), Expression::variable(1), 1, on_flux_side});
      if (!is_linear_and_invariant(traces.u) || !is_linear_and_invariant(traces.q) ||
          traces.u.depends_on(q.number()))
        throw InputError("On a general mesh the condition '" + name +
                         "' must be linear, with a trace of u that does not use q.");
      evaluators.emplace_back(std::vector<Expression>{
        traces.u.derivative(u.number()), traces.u.derivative(value.number()),
        traces.q.derivative(u.number()), traces.q.derivative(q.number()),
        traces.q.derivative(value.number())});
    }
  }

  LinearTraces::Factors LinearTraces::at(const double coefficient, const double width,
                                         const bool on_flux_side)
  {
    evaluators[on_flux_side ? 1 : 0].evaluate({{{coefficient}, {width}, {0}}}, 0, samples);
    return {samples[0][0], samples[1][0], samples[2][0],
            samples[3][0], samples[4][0], is_whole_flux};
  }
} // namespace SuperLDG::internal
