#include <superldg/base/text.h>
#include <superldg/numerics/dense.h>
#include <superldg/simulation/bordered_evolution.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** By rows. */
    std::vector<Expression> jacobian_of_rates(const Border &border)
    {
      std::vector<Expression> entries;
      for (const Expression &equation : border.rate_equations)
        for (const unsigned int slot : border.solved_rates)
          entries.push_back(derivative_by(with_scalar_variables(equation), Variable::scalar, slot));
      return entries;
    }

    /** Of the segments, relative to those of the start. */
    std::vector<Expression> widths_of(const Domain &domain)
    {
      std::vector<Expression> list;
      for (std::size_t i = 0; domain.frame && i + 1 < domain.frame->present_points.size(); ++i)
      {
        const MovingFrame &frame = *domain.frame;
        list.push_back((frame.present_points[i + 1] - frame.present_points[i]) /
                       (frame.initial_points[i + 1] - frame.initial_points[i]));
      }
      return list;
    }

    template <typename Number>
    std::vector<Number> product_of(const Matrix<Number> &matrix, const std::vector<Number> &v)
    {
      std::vector<Number> image(matrix.rows(), Number(0));
      matrix.multiply_add(v.data(), image.data());
      return image;
    }
  } // namespace

  template <typename Number>
  BorderedEvolution<Number>::BorderedEvolution(BorderedFields<Number> given_fields,
                                               const Problem &problem, const Number &time,
                                               const Vector &u, const std::vector<Estimate> &given)
    : fields(std::move(given_fields))
    , problem(problem)
    , border(problem.border)
    , entry_rates(mapped<Expression>(border.entries, &Border::Entry::rate))
    , rate_equations(border.rate_equations)
    , rate_jacobian(jacobian_of_rates(border))
    , widths(widths_of(problem.domain))
    , size_of_fields(border.is_empty()
                       ? 0
                       : std::max(communicator().max(max_norm(u)), problem.survey.scales.size))
    , units(border.entries.size(), 1)
    , present(border.n_slots(), Number(0))
    , is_guess(border.entries.size())
    , initial_time(time)
    , sizes(border.n_slots())
  {
    if (border.is_empty())
      return;
    size_of_fields = size_of_fields > 0 ? size_of_fields : 1;
    const auto is_solved = [this](const unsigned int slot) {
      return contains(border.solved_rates, slot) ||
             slot >= ScalarMark::slots_of_scalar * border.scalars.size();
    };
    for (const Expression &input : fields.inputs_of_functionals)
      for (const ScalarMark &mark : marks_in(input))
        is_cyclic = is_cyclic || is_solved(mark.slot());
    for (const Expression &entry : jacobian_of_rates(border))
      for (const unsigned int slot : border.solved_rates)
        has_linear_rates =
          has_linear_rates && !entry.depends_on(Variable{Variable::scalar, slot}.number());
    for (const Expression &equation : border.equations)
      if (holds_time_itself(equation))
      {
        const FeatureFinder features(with_scalar_variables(equation));
        const double size =
          features.hidden_size(problem.domain.box(), time_variable, visible_steepness);
        pulses.emplace_back(features, size > 0 && std::isfinite(size) ? size : 1);
      }

    for (const Border::Entry &entry : border.entries)
      present[entry.slot] = entry.slot < given.size() ? narrow<Number>(given[entry.slot].value)
                                                      : constant_value<Number>(entry.initial_value);
    for (const Functional &functional : border.functionals)
      present[functional.mark.slot()] =
        Evaluator<Number>(functional.mark.typical)({{0, 0, 0, time}});
    latest = present;
    take(time, joined(u));
    if (!std::isfinite(max_norm(present)))
      throw Breakdown("At the start, the equations of the scalars cannot be solved for their "
                      "rates, or a value of at() or of an integral is not finite.");

    const Vector rates = rates_of_entries(time, present);
    for (std::size_t i = 0; i < units.size(); ++i)
    {
      const Border::Entry &entry = border.entries[i];
      const double size = present[entry.slot] != 0 || entry.is_algebraic
                            ? magnitude(present[entry.slot])
                            : magnitude(rates[i]) * duration();
      units[i] = size > 0 ? normalizing_factor(size_of_fields / size) : 1;
    }
  }

  template <typename Number>
  auto BorderedEvolution<Number>::joined(Vector u) const -> Vector
  {
    for (std::size_t i = 0; i < units.size() && is_first_process(); ++i)
      u.push_back(present[border.entries[i].slot] / units[i]);
    return u;
  }

  template <typename Number>
  auto BorderedEvolution<Number>::take(const Number &time, const Vector &state) -> Vector
  {
    if (!border.is_empty())
      present = slots_for(time, state, fields.system.data(time).values);
    return fields_of(state);
  }

  template <typename Number>
  void BorderedEvolution<Number>::solve_rates(const Number &time, Vector &slots) const
  {
    constexpr unsigned int max_iterations = 50;
    const std::vector<unsigned int> &solved = border.solved_rates;
    const std::size_t n = solved.size();
    for (std::size_t j = 0; j < n && has_linear_rates; ++j)
      slots[solved[j]] = 0;
    double before = HUGE_VAL;
    for (unsigned int iteration = 0; iteration < max_iterations && n > 0; ++iteration)
    {
      const Vector slopes = rate_jacobian(time, slots);
      Matrix<Number> jacobian(n, n);
      for (std::size_t ij = 0; ij < n * n; ++ij)
        jacobian(ij / n, ij % n) = slopes[ij];
      const Vector step = product_of(inverse_of(jacobian), rate_equations(time, slots));
      double change = 0;
      for (std::size_t j = 0; j < n; ++j)
        change = std::max(change, magnitude(step[j]) / (magnitude(slots[solved[j]] -= step[j]) +
                                                        sizes[solved[j]] + almost_zero));
      const bool has_stalled = change > before / 2 && change < well_above_round_off<Number>();
      if (has_linear_rates || change <= few_roundings<Number> || has_stalled)
        return;
      before = change;
    }
    for (const unsigned int slot : solved)
      slots[slot] = std::nan("");
  }

  /** A functional that depends on another is right after one more sweep. A true cycle takes
   * Newton's method on the sweeps. */
  template <typename Number>
  void BorderedEvolution<Number>::settle(const Number &time, const Vector &u, const Vector &data,
                                         Vector &slots) const
  {
    const std::size_t n = border.functionals.size();
    const auto with_functionals = [&](const Vector &values) {
      for (std::size_t j = 0; j < n; ++j)
        slots[border.functionals[j].mark.slot()] = values[j];
      solve_rates(time, slots);
      fields.set_scalars(slots);
    };
    if (!is_cyclic)
    {
      fields.set_scalars(slots);
      return with_functionals(n > 0 ? fields.functionals(time, u, data) : Vector());
    }

    const auto misfit_of = [&](const Vector &values) {
      with_functionals(values);
      Vector misfit = fields.functionals(time, u, data);
      add_scaled<Number>(-1, values, misfit);
      return misfit;
    };
    constexpr unsigned int max_iterations = 30 + Precision<Number>::digits;
    Vector values = mapped<Number>(border.functionals, [&slots](const Functional &functional) {
      return slots[functional.mark.slot()];
    });
    double before = HUGE_VAL;
    bool is_fresh = false;
    for (unsigned int iteration = 0; iteration < max_iterations; ++iteration)
    {
      const Vector misfit = misfit_of(values);
      std::vector<double> scales(n);
      double change = std::isfinite(max_norm(misfit)) ? 0 : HUGE_VAL;
      for (std::size_t j = 0; j < n; ++j)
      {
        scales[j] = std::max({sizes[border.functionals[j].mark.slot()], magnitude(values[j]),
                              magnitude(values[j] + misfit[j])});
        change = std::max(change, magnitude(misfit[j]) / (scales[j] + almost_zero));
      }
      const bool is_slow = iteration > n && change > before / 10;
      if (change <= few_roundings<Number> || (is_slow && (is_fresh || !inverse.empty()) &&
                                              change < std::sqrt(Precision<Number>::epsilon)))
      {
        add_scaled<Number>(1, misfit, values);
        return with_functionals(values);
      }
      if (!std::isfinite(change))
        break;
      if ((is_fresh = is_slow))
      {
        Matrix<Number> jacobian = Matrix<Number>::identity(n);
        for (std::size_t j = 0; j < n; ++j)
          if (const double step = std::cbrt(Precision<Number>::epsilon) * scales[j]; step > 0)
          {
            Vector moved = values;
            moved[j] += step;
            const Vector other = misfit_of(moved);
            for (std::size_t i = 0; i < n; ++i)
              jacobian(i, j) = (misfit[i] - other[i]) / step;
          }
        inverse = inverse_of(jacobian);
      }
      add_scaled<Number>(1, inverse.empty() ? misfit : product_of(inverse, misfit), values);
      before = change;
    }
    inverse = {};
    with_functionals(Vector(n, Number(std::nan(""))));
  }

  template <typename Number>
  auto BorderedEvolution<Number>::slots_for(const Number &time, const Vector &state,
                                            const Vector &data) const -> Vector
  {
    SUPERLDG_ASSERT(state.size() == size(), "wrong size");
    Vector slots = latest;
    const Vector entries = entries_of(state);
    for (std::size_t i = 0; i < entries.size(); ++i)
      slots[border.entries[i].slot] = entries[i] * units[i];
    settle(time, fields_of(state), data, slots);
    if (!std::isfinite(max_norm(slots)))
      return slots;
    return latest = slots;
  }

  template <typename Number>
  auto BorderedEvolution<Number>::rates_of_entries(const Number &time, const Vector &slots) const
    -> Vector
  {
    Vector rates = entry_rates(time, slots);
    for (std::size_t i = 0; i < rates.size(); ++i)
      rates[i] /= units[i];
    return rates;
  }

  template <typename Number>
  void BorderedEvolution<Number>::rate(const Number &time, const Vector &state, const Vector &data,
                                       Vector &result, const bool reduced_rule) const
  {
    const Excursion excursion{*this};
    const Vector slots = slots_for(time, state, data);
    if (!std::isfinite(max_norm(slots)) ||
        any_of(widths(time, slots), [](const Number &width) { return !(width > 0); }))
      return result.assign(size(), Number(std::nan("")));
    fields.system.rate(time, fields_of(state), data, result, reduced_rule);
    if (is_first_process())
      append_range(result, rates_of_entries(time, slots));
  }

  template <typename Number>
  void BorderedEvolution<Number>::apply_mass(Number *v) const
  {
    fields.system.apply_mass(v);
    for (std::size_t i = 0; i < border.entries.size() && is_first_process(); ++i)
      if (border.entries[i].is_algebraic)
        v[fields.system.size() + i] = 0;
  }

  template <typename Number>
  const Resolvent<Number> &BorderedEvolution<Number>::resolvent() const
  {
    fail_assertion(__FILE__, "the Jacobian varies");
  }

  template <typename Number>
  double BorderedEvolution<Number>::hidden_in_time(const double from, const double to) const
  {
    double size = fields.system.hidden_in_time(from, to);
    for (const auto &[features, size_of_pulses] : pulses)
      size = std::max(
        size, size_of_fields *
                features.hidden_size({{{}, {}, {}, {from, to}}}, time_variable, visible_steepness) /
                size_of_pulses);
    return size;
  }

  template <typename Number>
  Passage BorderedEvolution<Number>::passage(const std::vector<Moment<Number>> &path) const
  {
    return fields.system.passage(mapped<Moment<Number>>(path, [this](const Moment<Number> &moment) {
      return Moment<Number>{moment.time, fields_of(moment.u), moment.data};
    }));
  }

  template <typename Number>
  void BorderedEvolution<Number>::require_separate_points(const Number &time,
                                                          const Vector &slots) const
  {
    constexpr double vanishing_share = 1e-6; // of the width at the start
    const Vector shares = widths(time, slots);
    for (std::size_t i = 0; i < shares.size(); ++i)
      if (shares[i] < vanishing_share)
        throw Breakdown("The points " + std::to_string(i + 1) + " and " + std::to_string(i + 2) +
                        " of Mesh/Break points meet at about t = " + general(to_double(time), 4) +
                        ". The solution cannot be followed beyond.");
  }

  template <typename Number>
  double BorderedEvolution<Number>::admit(const Number &time, const Vector &state,
                                          const Vector &data, const double accuracy) const
  {
    const Excursion excursion{*this};
    const Vector slots = slots_for(time, state, data);
    for (std::size_t slot = 0; slot < slots.size(); ++slot)
      sizes[slot] = std::fmax(sizes[slot], magnitude(slots[slot]));
    require_separate_points(time, slots);
    return fields.system.admit(time, fields_of(state), data, accuracy);
  }

  template <typename Number>
  std::string BorderedEvolution<Number>::place_of_largest(const Vector &values,
                                                          const double time) const
  {
    const Vector entries = entries_of(values), of_fields = fields_of(values);
    const double largest = communicator().max(max_norm(of_fields));
    for (std::size_t i = 0; i < entries.size(); ++i)
      if (magnitude(entries[i]) > largest)
        return "t = " + general(time) + ", in the scalar " +
               border.scalars[border.entries[i].slot / ScalarMark::slots_of_scalar].mark.name;
    return fields.system.place_of_largest(of_fields, time);
  }

#define INSTANTIATE(Number) template class BorderedEvolution<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
