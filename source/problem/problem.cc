#include <superldg/expression/evaluator.h>
#include <superldg/problem/problem.h>

#include <algorithm>

namespace SuperLDG::internal
{
  bool Problem::has_constant_coefficients() const
  {
    return diffusion.is_constant() && reaction.is_constant() &&
           std::all_of(convection.begin(), convection.end(),
                       [](const Expression &a) { return a.is_constant(); });
  }

  bool Problem::has_value_on(const unsigned int face) const
  {
    return boundary[face] == BoundaryType::dirichlet || boundary[face] == BoundaryType::neumann;
  }

  bool Problem::is_smooth() const
  {
    std::vector<Expression> data = {diffusion, reaction, source, initial_value,
                                    exact_solution.value_or(0)};
    data.insert(data.end(), convection.begin(), convection.end());
    data.insert(data.end(), boundary_value.begin(), boundary_value.end());
    return !has_singular_data && std::all_of(data.begin(), data.end(), [](const Expression &datum) {
      return datum.is_smooth();
    });
  }

  bool Problem::has_natural_boundaries() const
  {
    for (unsigned int face = 0; face < 2 * dim; ++face)
      if (has_value_on(face) && (boundary[face] == BoundaryType::dirichlet) !=
                                  (side_of(face) == flux[direction_of(face)]))
        return false;
    return true;
  }

  std::string Problem::why_no_corrections() const
  {
    if (!has_constant_coefficients() && dim > 1)
      return "the coefficients vary in space, in more than one dimension";
    if (has_singular_data)
      return "the data lack the bounded derivatives that they need";
    if (!diffusion.is_smooth() || !convection[0].is_smooth() || !reaction.is_smooth())
      return "the coefficients vary with kinks or jumps";

    // The corrections divide by the leading coefficient, and sampling may miss its zero.
    const auto comes_near_zero = [](const std::pair<double, double> &range) {
      const auto [least, greatest] = std::minmax({std::abs(range.first), std::abs(range.second)});
      return least <= 1e-3 * greatest;
    };
    if (has_diffusion() && comes_near_zero(diffusion_range))
      return "the coefficients vary, and the diffusion comes near zero";
    for (unsigned int d = 0; d < dim; ++d)
    {
      const auto [least, greatest] = convection_range[d];
      if (least < 0 && greatest > 0)
        return "the coefficients vary, and the flow changes its direction";
      if (!has_diffusion() && comes_near_zero(convection_range[d]))
        return std::string("there is no diffusion, and the convection along ") + "xyz"[d] +
               " comes near zero";
      if (flux[d] == Side::left ? least < 0 : greatest > 0)
        return "the Flux takes the trace of u from downwind";
    }
    return "";
  }

  Side Problem::trace_end(const int component, const unsigned int direction) const
  {
    return component == static_cast<int>(direction) ? flux[direction] : opposite(flux[direction]);
  }

  std::vector<Expression> Problem::terms_of_equation(const Expression &u) const
  {
    std::vector<Expression> terms = {u.derivative(time_variable), reaction * u};
    for (unsigned int d = 0; d < dim; ++d)
    {
      const Expression slope = u.derivative(d);
      terms.push_back(convection[d] * slope);
      terms.push_back(0 - (diffusion * slope).derivative(d));
    }
    return terms;
  }

  Expression Problem::manufactured_source(const Expression &u) const
  {
    Expression sum;
    for (const Expression &term : terms_of_equation(u))
      sum = sum + term;
    return sum.named("the manufactured source");
  }

  Expression Problem::boundary_value_of(const Expression &u, const unsigned int face) const
  {
    if (!has_value_on(face))
      return 0;
    return boundary[face] == BoundaryType::neumann ? u.derivative(direction_of(face)) : u;
  }
} // namespace SuperLDG::internal
