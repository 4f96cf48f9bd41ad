#include <superldg/base/text.h>
#include <superldg/measures/measure.h>
#include <superldg/measures/theory.h>

namespace SuperLDG::internal
{
  std::optional<double> predicted_order(const Problem &problem, const std::string &measure,
                                        const int component, const unsigned int degree,
                                        const unsigned int level)
  {
    const auto &order_for = measure_registry().find(measure)->order;
    if (!order_for || !problem.is_smooth() || vanishes_by_construction(problem, measure, component))
      return std::nullopt;
    if (!limits_of_theory(problem).empty() && (measure != "l2" || component != solution_component))
      return std::nullopt;
    if (measure == "dx_radau" && (!problem.has_diffusion() || level == 0))
      return degree + std::min(level, 1U);
    // The slope of q gains an order from the second correction term, but only in pure diffusion.
    const bool is_pure_diffusion = problem.has_constant_coefficients() &&
                                   problem.source.is_zero() &&
                                   std::all_of(problem.convection.begin(), problem.convection.end(),
                                               [](const Expression &a) { return a.is_zero(); });
    if (measure == "dx_radau" && component != solution_component &&
        (!is_pure_diffusion || level < 2))
      return degree + 1;
    return std::min(order_for(degree), degree + level + 1.);
  }

  std::string limits_of_theory(const Problem &problem)
  {
    if (!problem.is_smooth())
      return "The data are not smooth, so the orders of the theory do not apply.";
    const std::string consequence = ", so the theory predicts only order k+1 for u_l2.";
    if (!problem.why_no_corrections().empty())
      return "Here " + problem.why_no_corrections() + consequence;
    if (!problem.has_natural_boundaries())
      return "The boundary conditions are not the natural pair of the flux" + consequence;
    return "";
  }

  std::string why_corrections_grow(const Problem &problem, const double width,
                                   const unsigned int degree)
  {
    double peclet = 0;
    for (unsigned int d = 0; d < problem.dim && problem.has_diffusion(); ++d)
      peclet = std::max(
        peclet, std::max(-problem.convection_range[d].first, problem.convection_range[d].second) *
                  width / problem.diffusion_range.first);
    if (degree < 2 ||
        peclet <= 4 * degree + 2) // the ratio of successive terms is near peclet / (4k + 2)
      return "";
    return "the cell Peclet number |a| h / nu reaches " + general(peclet, 3) +
           ", and the correction terms grow with its powers";
  }

  bool vanishes_by_construction(const Problem &problem, const std::string &measure,
                                const int component)
  {
    // The integral of q_h is the difference of the traces of u at the two ends.
    const auto is_exact = [&](const Side side) {
      const BoundaryType type = problem.boundary[face_at(component, side)];
      return type == BoundaryType::periodic ||
             (problem.dim == 1 && type == BoundaryType::dirichlet);
    };
    return measure == "domain_average" && component != solution_component && is_exact(Side::left) &&
           is_exact(Side::right);
  }
} // namespace SuperLDG::internal
