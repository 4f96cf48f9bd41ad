#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/shocks.h>
#include <superldg/numerics/dense.h>
#include <superldg/numerics/legendre.h>
#include <superldg/numerics/matrix.h>
#include <superldg/simulation/box/admissible_states.h>
#include <superldg/space/field.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The least real part of an eigenvalue of a matrix, at the center and the mean of each cell.
     */
    template <typename Number>
    std::vector<double> least_eigenvalues(const ExpressionMatrix &matrix,
                                          const Space<Number> &space, const double time,
                                          const std::vector<Number> &u, const Scales &scales)
    {
      const Grid &grid = *space.grid;
      Evaluator<double> evaluator(matrix.entries);
      Samples<double> samples;
      std::vector<double> least(grid.n_owned_cells, HUGE_VAL);
      for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
      {
        TensorPoints<double> center = tensor_points<double>(0, {});
        for (unsigned int d = 0; d < grid.dim; ++d)
          center[d][0] =
            to_double(space.interval(cell, d).lower + space.interval(cell, d).width / 2);
        for (std::size_t v = 0; v < evaluator.state.size(); ++v)
        {
          const unsigned int c = StateVariable::with_number(evaluator.state_variables()[v]).index;
          evaluator.state[v] = {scales.unit(c) *
                                to_double(u[c * grid.n_owned_dofs() + cell * grid.dofs_per_cell])};
        }
        evaluator.evaluate(center, time, samples);
        std::vector<std::complex<double>> entries;
        for (const std::vector<double> &entry : samples)
          entries.emplace_back(std::isfinite(entry[0]) ? entry[0] : 0);
        for (const std::complex<double> &value :
             matrix.rows() == 1 ? entries : eigenvalues_of(entries, matrix.rows()))
          least[cell] = std::min(least[cell], value.real());
      }
      return least;
    }
  } // namespace

  template <typename Number>
  void AdmissibleStates<Number>::require(const Number &time, const std::vector<Number> &u) const
  {
    assert(u.size() == problem.n_unknowns() * space.grid->n_owned_dofs());
    for (std::size_t i = 0; i < problem.traits.leading.diffusions.size(); ++i)
      require_positive(problem.traits.leading.diffusions[i], largest_diffusions.at(i), time, u);
    if (may_form_shocks(problem) && problem.exact_solution.empty())
      require_no_shock(time, u);
  }

  /** An undershoot at a front is shallow, or stays within a cell or two. */
  template <typename Number>
  void AdmissibleStates<Number>::require_positive(const FoundCoefficient &nu,
                                                  double &largest_diffusion, const Number &time,
                                                  const std::vector<Number> &u) const
  {
    constexpr double round_off = 1e-7, deepest_undershoot = 0.1, deepest_wide_undershoot = 1e-3;
    const bool depends_on_u =
      std::any_of(nu.entries.begin(), nu.entries.end(), std::mem_fn(&Expression::depends_on_state));
    const bool varies =
      std::any_of(nu.entries.begin(), nu.entries.end(),
                  [](const Expression &entry) { return entry.depends_on(time_variable); });
    if (!depends_on_u && !varies)
      return;

    const Grid &grid = *space.grid;
    const std::vector<double> least =
      least_eigenvalues(nu, space, to_double(time), u, problem.scales);
    largest_diffusion =
      std::max({largest_diffusion, problem.diffusion_range.second, max_norm(least)});
    for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
    {
      double around = least[cell];
      for (unsigned int face = 0; face < 2 * grid.dim; ++face)
        if (!grid.cells[cell].at_boundary[face])
          around = std::max(around, least[grid.cells[cell].across[face]]);
      if (least[cell] < -(depends_on_u ? deepest_undershoot : round_off) * largest_diffusion ||
          around < -deepest_wide_undershoot * largest_diffusion)
        throw Breakdown(
          nu.origin + " turns negative: " + general(least[cell]) + " near " +
          space.describe(cell, to_double(time)) + ". The equation is ill-posed there." +
          (depends_on_u
             ? " If only the computed solution undershoots, write it with abs() or max()."
             : ""));
    }
  }

  /**
   * A smooth solution keeps its jumps at the size of the error, whereas a shock puts a share of
   * the whole range into one.
   */
  template <typename Number>
  void AdmissibleStates<Number>::require_no_shock(const Number &time,
                                                  const std::vector<Number> &u) const
  {
    constexpr double share_of_range = 0.08, growth_of_jump = 8;
    const Grid &grid = *space.grid;
    const LegendreBasis<Number> &basis = LegendreBasis<Number>::get(grid.degree);
    double range = 0;
    std::pair<double, std::size_t> largest(0, 0);
    for (unsigned int c = 0; c < problem.n_stated_unknowns(); ++c)
    {
      const auto coefficient = [&](const std::size_t cell, const std::size_t i) {
        return u[c * grid.n_owned_dofs() + cell * grid.dofs_per_cell + i];
      };
      for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
      {
        range = std::max(range, magnitude(coefficient(cell, 0) - coefficient(0, 0)));
        for (unsigned int d = 0; d < grid.dim; ++d)
        {
          Number jump = 0;
          for (unsigned int i = 0; i <= grid.degree && !grid.cells[cell].at_boundary[2 * d + 1];
               ++i)
          {
            const std::size_t mode = i * integer_power(grid.degree + 1, d);
            jump += basis.at(Side::right)[i] * coefficient(cell, mode) -
                    basis.at(Side::left)[i] * coefficient(grid.cells[cell].across[2 * d + 1], mode);
          }
          largest = std::max(largest, {magnitude(jump), cell});
        }
      }
    }
    constexpr double least_range = 1e-6; // a constant has no jumps to compare with
    if (!first_jump && range > least_range * max_norm(u))
      first_jump = largest.first / range;
    if (first_jump &&
        largest.first > range * std::max(share_of_range, growth_of_jump * *first_jump))
      throw Breakdown(shock_message(space.describe(largest.second, to_double(time)),
                                    "or a front that the mesh does not resolve"));
  }

#define INSTANTIATE(Number) template class AdmissibleStates<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
