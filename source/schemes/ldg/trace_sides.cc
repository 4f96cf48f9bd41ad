#include <superldg/expression/evaluator.h>
#include <superldg/schemes/ldg/trace_sides.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Otherwise u^ is the trace of convection. */
    bool has_own_trace_of_u(const Problem &problem)
    {
      return problem.has_gradient() || !problem.scheme.is_alternating;
    }
  } // namespace

  Expression left_share(const Problem &problem, const int component, const unsigned int direction)
  {
    SUPERLDG_ASSERT(direction < problem.dim && component < static_cast<int>(problem.dim),
                    "no such direction");
    AlternatingFlux flux = problem.flux(direction);
    if (!problem.has_diffusion() && !has_own_trace_of_u(problem))
      flux.weight = flux.upwind_weight;
    const bool is_like_q = component == static_cast<int>(direction);
    return is_like_q ? 1 - flux.left_share() : flux.left_share();
  }

  Side trace_end(const Problem &problem, const int component, const unsigned int direction)
  {
    const AlternatingFlux &flux = problem.flux(direction);
    const bool is_like_q = component == static_cast<int>(direction);
    const bool is_reversed = !flux.weight.is_one() && has_own_trace_of_u(problem) &&
                             constant_value<double>(flux.weight) < 0.5;
    return is_like_q != is_reversed ? flux.side : opposite(flux.side);
  }

  bool is_central(const Problem &problem, const unsigned int direction)
  {
    return with_whole_value(2 * left_share(problem, solution_component, direction)).is_one();
  }
} // namespace SuperLDG::internal
