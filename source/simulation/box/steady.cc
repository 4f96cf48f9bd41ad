#include <superldg/simulation/box/box_solution.h>
#include <superldg/time/newton.h>

namespace SuperLDG::internal
{
  namespace
  {
    /**
     * The size by which the inverse of the Jacobian magnifies its slowest mode, by inverse
     * iteration.
     */
    template <typename Number>
    double
    largest_gain(const BoxEvolution<Number> &system,
                 const std::function<std::vector<Number>(const std::vector<Number> &)> &inverse)
    {
      std::vector<Number> v(system.size(), Number(0));
      for (std::size_t i = 0; i < v.size(); i += system.space.grid->dofs_per_cell)
        v[i] = 1 + scattered_value(i) / 2;
      double gain = 0;
      for (int iteration = 0; iteration < 3 && std::isfinite(gain); ++iteration)
      {
        v = inverse(v);
        const double size = system.communicator().max(max_norm(v));
        gain = std::max(gain, size);
        for (Number &entry : v)
          entry /= size;
      }
      return gain;
    }

    /**
     * A mode that is this much slower than the terms of the equation is taken for a solution of
     * the homogeneous problem.
     */
    constexpr double singular_gain = 1e9;

    [[noreturn]] void refuse_as_singular()
    {
      throw InputError(
        "The steady problem has no unique solution: with zero data it has one that is not zero. "
        "Periodic or neumann ends need a term in u itself, which must not match an eigenvalue.");
    }
  } // namespace

  void require_unique_solution(const BoxEvolution<double> &system)
  {
    const double rate = system.natural_rate();
    const auto solver = system.resolvent().at({rate / singular_gain / 100, 0});
    const auto inverse = [&](const std::vector<double> &v) {
      ComplexVector<double> x;
      try
      {
        solver->solve({v, {}}, x);
      }
      catch (const Breakdown &)
      {
        refuse_as_singular();
      }
      return x.re;
    };
    if (!(largest_gain<double>(system, inverse) * rate < singular_gain))
      refuse_as_singular();
  }

  template <typename Number>
  void BoxSolution<Number>::solve_steady()
  {
    const DataSample<Number> data = system.data(time);
    // In natural rates. The first step is far shorter than any term's time; the last is Newton's.
    constexpr double first_shift = 100, last_shift = 1e-6;
    Newton<Number> newton(system);
    if (!newton.solve_steady(first_shift * (system.natural_rate() + problem.survey.likely_growth),
                             last_shift * system.natural_rate(), time, data.values, state))
      refuse_as_singular();

    system.scale = system.communicator().max(max_norm(state));
    const double gain = largest_gain<Number>(
      system, [&](const std::vector<Number> &v) { return newton.apply_inverse(v); });
    if (!system.has_constant_jacobian() && !(gain * system.natural_rate() < singular_gain * 100))
      refuse_as_singular();
    const double aliasing =
      system.has_constant_jacobian()
        ? 0
        : system.admit(time, state, data.values, few_roundings<Number> * system.scale / gain);
    if (!system.has_constant_jacobian() && !newton.solve(0, time, data.values, {}, state))
      throw Breakdown("Newton's method loses the steady solution when its terms are integrated "
                      "more finely, near " +
                      system.place_of_largest(newton.last_step, to_double(time)) +
                      ". Refine the mesh.");
    steady_error = newton.last_step;
    sources.start_noise = Precision<Number>::epsilon * system.scale;
    sources.data_noise = gain * (data.source_noise +
                                 Precision<Number>::epsilon * system.scale * system.natural_rate());
    sources.data_unresolved = gain * (data.unresolved + aliasing);
  }

#define INSTANTIATE(Number) template void BoxSolution<Number>::solve_steady();
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
