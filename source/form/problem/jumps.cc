#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/jumps.h>

#include "sample_points.h"

namespace SuperLDG::internal
{
  namespace
  {
    using Place = std::array<DoubleDouble, 4>;

    /** Bisect where the change of f departs most from what its slope gives. Only a jump remains. */
    void require_continuous(const Expression &f, const std::string &name, const Place &start,
                            const Place &span, const unsigned int dim)
    {
      constexpr unsigned int n_parts = 500, n_halvings = 70;
      Evaluator<DoubleDouble> value(f);
      std::vector<Evaluator<DoubleDouble>> slopes;
      for (unsigned int v = 0; v < 4; ++v)
        slopes.emplace_back(f.derivative(v));

      const auto place_at = [&](const DoubleDouble &s) {
        Place place;
        for (unsigned int v = 0; v < 4; ++v)
          place[v] = start[v] + s * span[v];
        return place;
      };
      double scale = 0;
      const auto defect = [&](const DoubleDouble &lower, const double width) {
        DoubleDouble change = value(place_at(lower + width)) - value(place_at(lower));
        for (unsigned int v = 0; v < 4; ++v)
          change -= slopes[v](place_at(lower + width / 2)) * span[v] * width;
        return is_finite(change) ? magnitude(change) : 0;
      };

      double width = 1. / (n_parts + 1);
      std::pair<double, DoubleDouble> worst;
      for (unsigned int i = 0; i < n_parts; ++i)
      {
        const DoubleDouble lower = DoubleDouble(i + off_symmetry) * width;
        worst = std::max(worst, {defect(lower, width), lower});
        scale = std::max(scale, magnitude(value(place_at(lower))));
      }
      for (unsigned int i = 0; i < n_halvings; ++i)
      {
        width /= 2;
        worst = std::max(std::pair(defect(worst.second, width), worst.second),
                         {defect(worst.second + width, width), worst.second + width});
      }

      const Place place = place_at(worst.second);
      constexpr double least_jump = 1e-6; // relative; a steep slope leaves less
      if (worst.first > least_jump * scale)
        throw InputError(
          "Problem/Exact solution does not satisfy the equation: " + name + " jumps by " +
          scientific(worst.first, 2) + " at " +
          describe_point({{place[0].hi, place[1].hi, place[2].hi, place[3].hi}}, dim) +
          ". No source, not even 'Source = manufactured', can balance that.");
    }

    void check_unknown(const Problem &problem, const Domain &domain, const unsigned int c)
    {
      const Expression &u = problem.exact_solution[c];
      const auto diffusive_flux = [&](const unsigned int d) {
        std::vector<Expression> slopes;
        for (const Expression &unknown : problem.exact_solution)
          slopes.push_back(unknown.derivative(d));
        return problem.on_solution((problem.traits.diffusion * slopes)[c]);
      };
      if (u.is_smooth() && problem.on_solution(problem.traits.diffusion(c, c)).is_smooth())
        return;
      const SamplePoints box(problem.dim, domain);
      const Place &lower = box.lower;
      Place size;
      std::transform(box.upper.begin(), box.upper.end(), lower.begin(), size.begin(),
                     std::minus<>());

      // A jump may only be carried along the flow, and only without diffusion.
      const bool is_diffusive = problem.survey.diffusion_range.first > 0;
      if (!is_diffusive && (problem.has_gradient() || problem.n_unknowns() > 1 ||
                            !problem.has_constant_coefficients()))
        return;
      constexpr std::array<double, 5> without_pattern = {{0.0917, 0.2813, 0.4729, 0.6607, 0.8963}};
      for (const double fraction : without_pattern)
      {
        Place through, span{};
        for (unsigned int v = 0; v < 4; ++v)
          through[v] = lower[v] + size[v] * fraction;
        for (unsigned int d = 0; d < problem.dim && is_diffusive; ++d)
        {
          Place start = through, along{};
          start[d] = lower[d];
          along[d] = size[d];
          require_continuous(u, "u", start, along, problem.dim);
          require_continuous(diffusive_flux(d), "its diffusive flux", start, along, problem.dim);
        }

        through[time_variable] = lower[time_variable];
        span[time_variable] = size[time_variable];
        for (unsigned int d = 0; d < problem.dim && !is_diffusive; ++d)
        {
          span[d] =
            constant_value<DoubleDouble>(problem.traits.convection[d](0, 0)) * span[time_variable];
          const DoubleDouble room = span[d] > 0 ? size[d] * (1 - fraction) : size[d] * fraction;
          const DoubleDouble shortening = abs(span[d]) > room ? room / abs(span[d]) : 1;
          for (DoubleDouble &component : span)
            component *= shortening;
        }
        require_continuous(u, "u", through, span, problem.dim);
      }
    }
  } // namespace

  void check_jump_conditions(const Problem &problem, const Domain &domain)
  {
    for (unsigned int c = 0; c < problem.n_unknowns(); ++c)
      check_unknown(problem, domain, c);
  }
} // namespace SuperLDG::internal
