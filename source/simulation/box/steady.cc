#include <superldg/simulation/box/box_solution.h>
#include <superldg/time/newton.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The slowest mode of the Jacobian, and the size by which its inverse magnifies that. */
    template <typename Number>
    struct SlowestMode
    {
      /** By inverse iteration. */
      SlowestMode(const Evolution<Number> &system, const Grid &grid,
                  const std::function<std::vector<Number>(const std::vector<Number> &)> &inverse)
        : values(system.size(), Number(0))
      {
        for (std::size_t i = 0; i < values.size(); i += grid.dofs_per_cell)
          values[i] = 1 + scattered_value(i) / 2;
        for (int iteration = 0; iteration < 3 && std::isfinite(gain); ++iteration)
        {
          values = inverse(values);
          const double size = system.communicator().max(max_norm(values));
          gain = std::max(gain, size);
          for (Number &entry : values)
            entry /= size;
        }
      }

      std::vector<Number> values;
      double gain = 0;
    };

    /**
     * A mode that is this much slower than the terms of the equation may be a solution of
     * the homogeneous problem.
     */
    constexpr double singular_gain = 1e9;

    [[noreturn]] void refuse_as_singular()
    {
      throw InputError(
        "The steady problem has no unique solution: with zero data it has one that is not zero. "
        "Periodic or neumann ends need a term in u itself, which must not match an eigenvalue.");
    }

    /** Over the natural rate, with a shift that lets it reach @p largest. */
    template <typename Number>
    double relative_gain(const Problem &problem, const Axes<DoubleDouble> &given,
                         const unsigned int degree, const double largest)
    {
      Axes<Number> axes;
      for (unsigned int d = 0; d < problem.dim; ++d)
        for (const auto &[lower, width] : given[d])
          axes[d].push_back({narrow<Number>(widen(lower)), narrow<Number>(widen(width))});
      const BoxEvolution<Number> system(Space<Number>::on_box(problem.periodic(), axes, degree),
                                        problem, 0, {});
      const double rate = system.natural_rate();
      try
      {
        const auto solver = system.resolvent().at({Number(rate / largest), Number(0)});
        const auto inverse = [&](const std::vector<Number> &v) {
          ComplexVector<Number> x;
          solver->solve({v, {}}, x);
          return x.re;
        };
        return SlowestMode<Number>(system, *system.space.grid, inverse).gain * rate;
      }
      catch (const Breakdown &)
      {
        return HUGE_VAL;
      }
    }
  } // namespace

  /**
   * A thin domain or an insulator has a slow mode too, but its gain stays as it is with more digits
   * and a higher degree, whereas that of a solution of the homogeneous problem grows.
   */
  void require_unique_solution(const Problem &problem, const Axes<DoubleDouble> &axes,
                               const unsigned int degree)
  {
    constexpr double tolerated_growth = 30, gain_in_30_digits = 1e24;
    if (relative_gain<double>(problem, axes, degree, 100 * singular_gain) < singular_gain)
      return;
    const double first = relative_gain<DoubleDouble>(problem, axes, degree, gain_in_30_digits);
    if (!(first < gain_in_30_digits / tolerated_growth))
      refuse_as_singular();
    const double second = relative_gain<DoubleDouble>(problem, axes, degree + 2, gain_in_30_digits);
    if (!(second < tolerated_growth * first))
      refuse_as_singular();
  }

  template <typename Number>
  void BoxSolution<Number>::solve_steady()
  {
    const DataSample<Number> data = system.data(time);
    // In natural rates. The first step is far shorter than any term's time; the last is Newton's.
    constexpr double first_shift = 100, last_shift = 1e-6;
    const Evolution<Number> &whole = border->whole();
    std::vector<Number> solution = border->joined(state), residual;

    // The modes of the state at rest have a meaning even if it is not the only solution.
    whole.rate(time, solution, data.values, residual, false);
    if (problem.evolving &&
        system.communicator().max(std::max(max_norm(solution), max_norm(residual))) == 0)
      return;

    Newton<Number> newton(whole);
    if (!newton.solve_steady(first_shift * (system.natural_rate() + problem.survey.likely_growth),
                             last_shift * system.natural_rate(), time, data.values, solution))
      throw TooFewDigits("The steady problem cannot be solved on this mesh in " +
                         std::to_string(Precision<Number>::digits) +
                         " digits. It is too ill-conditioned, or has no unique solution.");
    system.scale = system.communicator().max(max_norm(solution));

    const auto [slow, gain] = SlowestMode<Number>(
      whole, *space.grid, [&](const std::vector<Number> &v) { return newton.apply_inverse(v); });
    if (!whole.has_constant_jacobian() && !(gain * system.natural_rate() < singular_gain * 100) &&
        !newton.determines(slow, time, data.values, solution))
      refuse_as_singular();

    const double aliasing =
      whole.has_constant_jacobian()
        ? 0
        : whole.admit(time, solution, data.values, few_roundings<Number> * system.scale / gain);
    if (!whole.has_constant_jacobian() && !newton.solve(0, time, data.values, {}, solution))
      throw Breakdown("Newton's method loses the steady solution when its terms are integrated "
                      "more finely, near " +
                      whole.place_of_largest(newton.last_step, to_double(time)) +
                      ". Refine the mesh.");
    state = border->take(time, solution);

    steady_error = newton.last_step;
    sources.start_noise = Precision<Number>::epsilon * system.scale;
    sources.data_noise = gain * (data.source_noise +
                                 Precision<Number>::epsilon * system.scale * system.natural_rate());
    if (aliasing > 0)
      steady_aliasing =
        std::min(gain * aliasing,
                 safety_of_aliasing * system.communicator().max(max_norm(newton.apply_inverse(
                                        whole.aliasing_of(time, solution, data.values)))));
    sources.data_unresolved = gain * data.unresolved + steady_aliasing;
  }

#define INSTANTIATE(Number) template void BoxSolution<Number>::solve_steady();
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
