// The members of BorderedEvolution that prepare and judge a state, outside the steps.

#include <superldg/numerics/dense.h>
#include <superldg/simulation/bordered_evolution.h>

namespace SuperLDG::internal
{
  /**
   * Newton's method, for a step that is too short for any rate to act. A condition on the fields
   * alone takes an impulse, which grows as that step shrinks. The fields keep what it does to them,
   * and its scalar stays a guess until the first step.
   */
  template <typename Number>
  auto BorderedEvolution<Number>::meet_conditions(const Number &time, const Vector &u) -> Vector
  {
    constexpr unsigned int max_iterations = 40 + Precision<Number>::digits;
    constexpr double growth_of_impulse = 1.5, loosest_change = 1e-6;
    if (!border.has_algebraic_entries())
      return u;
    const double shift =
      std::max(fields.natural_rate(), 1 / duration()) / Precision<Number>::epsilon;
    const Vector data = fields.system.data(time).values;
    Vector state = joined(u), residual;
    double change = HUGE_VAL;
    for (unsigned int iteration = 0; iteration < max_iterations; ++iteration)
    {
      rate(time, state, data, residual, false);
      Vector evolving = residual;
      apply_mass(evolving.data());
      add_scaled<Number>(-1, evolving, residual);
      const std::unique_ptr<Linearization<Number>> jacobian = linearize(time, state, data);
      std::array<ComplexVector<double>, 2> moves;
      for (int i = 0; i < 2; ++i)
        jacobian->approximate_resolvent()
          .at({shift * (1 + i), 0})
          ->solve({std::vector<double>(residual.begin(), residual.end()), {}}, moves[i]);
      const std::vector<double> first = entries_of(moves[0].re), second = entries_of(moves[1].re);
      for (std::size_t i = 0; i < first.size(); ++i)
      {
        // Without a misfit the two cannot be told apart, but the equation shows whether it holds
        // the entry.
        const Border::Entry &entry = border.entries[i];
        const bool is_held = any_of(border.entries, [&entry](const Border::Entry &other) {
          return other.is_algebraic &&
                 with_scalar_variables(other.rate)
                   .depends_on(Variable{Variable::scalar, entry.slot}.number());
        });
        const bool is_impulse =
          entry.is_algebraic && std::abs(second[i]) > growth_of_impulse * std::abs(first[i]);
        is_guess[i] =
          is_guess[i] || is_impulse || (entry.is_algebraic && !is_held && first[i] == 0);
        if (is_impulse && is_first_process())
          moves[0].re[fields.system.size() + i] = 0;
      }
      const double before =
        std::exchange(change, communicator().max(max_norm(moves[0].re)) / size_of_fields);
      if (!std::isfinite(change))
        break;
      add_scaled<Number>(1, Vector(moves[0].re.begin(), moves[0].re.end()), state);
      if (change <= few_roundings<Number> || (change > before / 2 && change < loosest_change))
        return take(time, state);
    }
    throw Breakdown(
      "At the start, the equations without a rate cannot be solved for their scalars. Give better "
      "guesses in Problem/Scalars, and an initial value that meets them.");
  }

  template <typename Number>
  std::vector<Estimate> BorderedEvolution<Number>::estimates(const Number &time, const Vector &u,
                                                             const Vector &error,
                                                             const double bound) const
  {
    constexpr double safety = 2;
    if (border.is_empty())
      return {};
    const Excursion excursion{*this};
    std::vector<Estimate> list;
    for (const Number &value : present)
      list.push_back({widen(value), few_roundings<Number> * magnitude(value)});
    const Vector data = fields.system.data(time).values;
    const double perturbation = well_above_round_off<Number>() * size_of_fields;
    const auto add_effect_of = [&](const Vector &direction, const double size) {
      Vector state = joined(u);
      add_scaled<Number>(perturbation, direction, state);
      const Vector other = slots_for(time, state, data);
      for (std::size_t slot = 0; slot < list.size(); ++slot)
        list[slot].uncertainty += size * magnitude(other[slot] - present[slot]) / perturbation;
    };

    Vector direction(size());
    for (std::size_t i = 0; i < direction.size(); ++i)
      direction[i] = i < u.size() && scattered_value(i) < 0 ? -1 : 1;
    add_effect_of(direction, bound);
    if (const double size_of_error = communicator().max(max_norm(error)); size_of_error > 0)
    {
      std::transform(error.begin(), error.end(), direction.begin(),
                     [size_of_error](const Number &entry) { return entry / size_of_error; });
      add_effect_of(direction, safety * size_of_error);
    }
    for (std::size_t i = 0; i < is_guess.size(); ++i)
      if (is_guess[i] && time == initial_time)
        list[border.entries[i].slot] = {list[border.entries[i].slot].value, unbounded, true};
    return list;
  }

  template <typename Number>
  std::function<double(double)>
  BorderedEvolution<Number>::with_own_frequencies(std::function<double(double)> of_fields) const
  {
    constexpr double negligible_decay = -30;
    const std::size_t n = border.entries.size();
    if (n < 2)
      return of_fields;
    const double step = std::sqrt(Precision<Number>::epsilon) * size_of_fields;
    const Vector base = rates_of_entries(initial_time, present);
    std::vector<std::complex<double>> jacobian(n * n);
    for (std::size_t j = 0; j < n; ++j)
    {
      Vector moved = present;
      moved[border.entries[j].slot] += step * units[j];
      solve_rates(initial_time, moved);
      const Vector rates = rates_of_entries(initial_time, moved);
      for (std::size_t i = 0; i < n; ++i)
        jacobian[i + n * j] =
          border.entries[i].is_algebraic ? 0 : to_double(rates[i] - base[i]) / step;
    }
    return [of_fields, rates = eigenvalues_of(jacobian, n)](const double duration) {
      double highest = of_fields(duration);
      for (const std::complex<double> &rate : rates)
        if (rate.real() * duration > negligible_decay)
          highest = std::max(highest, std::abs(rate.imag()));
      return highest;
    };
  }

#define INSTANTIATE(Number)                                                                        \
  template std::vector<Number> BorderedEvolution<Number>::meet_conditions(const Number &,          \
                                                                          const Vector &);         \
  template std::vector<Estimate> BorderedEvolution<Number>::estimates(                             \
    const Number &, const Vector &, const Vector &, double) const;                                 \
  template std::function<double(double)> BorderedEvolution<Number>::with_own_frequencies(          \
    std::function<double(double)>) const;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
