#include <superldg/accuracy/domain_of_function.h>
#include <superldg/numerics/matrix.h>
#include <superldg/simulation/any_mesh/mesh_quantities.h>
#include <superldg/space/adapted_values.h>

namespace SuperLDG::internal
{
  namespace
  {
    using Kind = MeshReduction::Kind;

    /** Directly, or in the argument of one that is taken at the present time. */
    bool uses_reduction(const std::vector<Expression> &expressions, const MeshStudy &study,
                        const std::size_t number)
    {
      for (const Expression &expression : expressions)
        for (const unsigned int variable : expression.state_variables())
          if (const auto [kind, index] = Variable::with_number(variable);
              kind == Variable::placeholder &&
              (index == number ||
               (study.reductions[index].kind < Kind::when &&
                uses_reduction({study.reductions[index].argument}, study, number))))
            return true;
      return false;
    }
  } // namespace

  MeshQuantities::MeshQuantities(MeshSolution &solution)
    : fine_rule(solution.space.gauss_points(solution.space.basis.degree + 5))
    , coarse_rule(solution.space.gauss_points(solution.space.basis.degree + 4))
    , solution(solution)
    , study(solution.system.study)
  {}

  double MeshQuantities::reduce(const MeshReduction &reduction, const Expression &argument,
                                const MeshState &state, const StateValues &values,
                                const CellPoints &rule, const double shift) const
  {
    const FormOperator &form = solution.system.form;
    if (reduction.kind == Kind::integral)
    {
      const Estimate integral = values.integral(rule, argument, solution.system.tolerance_of_data);
      return to_double(integral.value) + shift * integral.uncertainty;
    }
    if (reduction.kind == Kind::maximum || reduction.kind == Kind::minimum)
    {
      const int sign = reduction.kind == Kind::maximum ? 1 : -1;
      return sign * (reduction.boundary_id
                       ? values.maximum_on_side(*reduction.boundary_id, sign * argument)
                       : values.maximum(rule, sign * argument));
    }
    if (reduction.kind == Kind::boundary_integral)
    {
      const auto [integral, error] = form.integrate_over_side(
        state, argument, reduction.boundary_id, solution.system.tolerance_of_data);
      std::vector<double> sum = {integral + shift * error};
      form.space->communicator->sum(sum);
      return sum[0];
    }
    const double value = values.at_places({reduction.place}, argument)[0];
    if (std::isnan(value) && std::isnan(values.at_places({reduction.place}, 1)[0]))
      throw InputError("Output/Quantities: the point " + form.space->describe(reduction.place) +
                       " lies outside the mesh.");
    return value;
  }

  auto MeshQuantities::values_for(const std::vector<Expression> &expressions, const Vector &u,
                                  const CellPoints &rule, const std::vector<Estimate> &slots,
                                  const double shift, const std::size_t moved) const -> Vector
  {
    MeshState state = solution.state_of(u);
    for (std::size_t slot = 0; slot < slots.size(); ++slot)
      state.scalars[slot] = to_double(slots[slot].value) +
                            (study.reductions.size() + slot == moved ? slots[slot].uncertainty : 0);
    StateValues values(solution.system.form, state);
    if (any_of(study.reductions,
               [](const MeshReduction &own) { return may_have_features(own.argument); }))
    {
      const double jump = solution.space.communicator->max(max_norm(solution.jumps()));
      for (const double size : solution.sizes_so_far())
        values.reaches.push_back(reach_in_roughness * (jump + few_roundings<double>)*size);
    }
    std::map<unsigned int, double> known;
    // Nothing if a reduction in it has no value
    const std::function<std::optional<Expression>(const Expression &)> with_numbers =
      [&](const Expression &expression) {
        std::map<unsigned int, Expression> numbers;
        for (const unsigned int variable : expression.state_variables())
        {
          const auto [kind, index] = Variable::with_number(variable);
          if (kind != Variable::placeholder)
            continue;
          const MeshReduction &reduction = study.reductions[index];
          if (reduction.kind == Kind::when || reduction.kind == Kind::history)
          {
            const std::size_t number = std::count_if(
              study.reductions.begin(), study.reductions.begin() + index,
              [&](const MeshReduction &other) { return other.kind == reduction.kind; });
            const Estimate &found =
              (reduction.kind == Kind::when ? event_times : histories->values_at(solution.time))
                .at(number);
            known[index] = to_double(found.value) + (index == moved ? found.uncertainty : 0);
          }
          if (reduction.kind == Kind::mode)
          {
            const Mode &mode =
              modes.at(static_cast<std::size_t>(constant_value<double>(reduction.argument)) - 1);
            const Estimate &found = reduction.is_frequency ? mode.frequency : mode.growth_rate;
            known[index] = to_double(found.value) + (index == moved ? found.uncertainty : 0);
          }
          if (known.count(index) == 0)
          {
            const std::optional<Expression> argument = with_numbers(reduction.argument);
            known[index] =
              argument ? reduce(reduction, *argument, state, values, rule, shift) : std::nan("");
          }
          if (!std::isfinite(known[index]))
            return std::optional<Expression>();
          numbers[variable] = exact_number(known[index]);
        }
        const auto present = [&state](const ScalarMark &mark) {
          return exact_number(state.scalars.at(mark.slot()));
        };
        return std::optional(with_marks_replaced(expression.substitute(numbers), present));
      };
    Vector results;
    for (const Expression &expression : expressions)
    {
      const std::optional<Expression> formula = with_numbers(expression);
      results.push_back(formula ? Evaluator<double>(*formula)({{0, 0, 0, solution.time}})
                                : std::nan(""));
    }
    return results;
  }

  std::vector<Estimate> MeshQuantities::evaluate(const std::vector<Expression> &expressions,
                                                 const Vector &error) const
  {
    constexpr double safety = 2;
    if (expressions.empty())
      return {};
    const std::vector<Estimate> slots = scalars.empty() ? solution.scalars(error) : scalars;
    const Vector values = values_for(expressions, solution.u, fine_rule, slots);
    const auto changes_to = [&](Vector other) {
      for (std::size_t i = 0; i < other.size(); ++i)
        other[i] = safety * std::abs(other[i] - values[i]);
      return other;
    };
    Vector along_error = solution.u;
    add_scaled(1., Vector(error.begin(), error.begin() + along_error.size()), along_error);
    Vector uncertainties = changes_to(values_for(expressions, along_error, fine_rule, slots, 1));

    for (std::size_t i = 0; i < study.reductions.size() + slots.size(); ++i)
      if (i < study.reductions.size()
            ? study.reductions[i].kind >= Kind::mode && uses_reduction(expressions, study, i)
            : slots[i - study.reductions.size()].uncertainty > 0)
        add_scaled(1., changes_to(values_for(expressions, solution.u, fine_rule, slots, 0, i)),
                   uncertainties);

    // The means move together, and the other coefficients at random.
    const Vector sizes = solution.uncertainties(error);
    const std::size_t n = solution.space.basis.size;
    for (const double sign : {-1, 1})
    {
      std::mt19937_64 random(1);
      Vector perturbed = solution.u;
      for (std::size_t i = 0; i < perturbed.size(); ++i)
        perturbed[i] += sizes[i / n % sizes.size()] *
                        (i % n == 0 ? 1 : sign * centered_uniform(random) / std::sqrt(n));
      add_scaled(0.5, changes_to(values_for(expressions, perturbed, fine_rule, slots)),
                 uncertainties);
    }
    const Vector of_rule = changes_to(values_for(expressions, solution.u, coarse_rule, slots));
    std::vector<Estimate> estimates;
    for (std::size_t i = 0; i < values.size(); ++i)
    {
      const double uncertainty =
        uncertainties[i] + of_rule[i] + 8 * Precision<double>::epsilon * std::abs(values[i]);
      estimates.push_back(std::isnan(values[i])
                            ? unknown_by_events(event_times)
                            : Estimate{values[i], std::isnan(uncertainty) ? unbounded : uncertainty,
                                       of_rule[i] > uncertainties[i]});
    }
    return estimates;
  }

  double MeshQuantities::oscillation_of(const Expression &expression, const bool of_any_cell) const
  {
    const std::vector<Estimate> slots;          // the present ones, without uncertainty
    constexpr unsigned int n_perturbations = 3; // one may cancel by chance
    const Vector jumps = solution.jumps(), sizes = solution.sizes_of(solution.u);
    const double largest_jump = solution.space.communicator->max(max_norm(jumps));
    const double value = values_for({expression}, solution.u, coarse_rule, slots)[0];
    const std::size_t n = solution.space.basis.size, width = n * sizes.size();
    std::mt19937_64 random(1);
    double oscillation = 0;
    for (unsigned int perturbation = 0; perturbation < n_perturbations; ++perturbation)
    {
      Vector perturbed = solution.u;
      for (std::size_t i = 0; i < perturbed.size(); ++i)
      {
        const double jump = of_any_cell ? largest_jump : jumps[i / width];
        perturbed[i] += std::copysign(jump * sizes[i % width / n], centered_uniform(random));
      }
      oscillation = std::max(
        oscillation, std::abs(values_for({expression}, perturbed, coarse_rule, slots)[0] - value));
    }
    return oscillation;
  }

  QuantitySource<double> MeshQuantities::source_of(const MeshReduction::Kind kind)
  {
    std::vector<Expression> arguments;
    for (const MeshReduction &reduction : study.reductions)
      if (reduction.kind == kind)
        arguments.push_back(reduction.argument);
    QuantitySource<double> source;
    source.n_quantities = arguments.size();
    source.advance_to = [this](const double &time) { solution.advance_to(time); };
    source.follow_to = [this](const double &time, const StepWatcher<double> &watcher) {
      solution.follow_to(time, watcher);
    };
    source.show = [this](const double &time, const Vector &state) {
      solution.set_state(time, state);
    };
    source.checkpoint = [this]() -> QuantitySource<double>::Checkpoint {
      return {solution.time, solution.checkpoint()};
    };
    source.value = [this, arguments](const std::size_t event) {
      return values_for({arguments[event]}, solution.u, fine_rule, {})[0];
    };
    source.estimate = [this, arguments](const std::size_t event) {
      return evaluate({arguments[event]}, solution.error())[0];
    };
    source.oscillation = [this, arguments](const std::size_t event, const bool of_any_cell) {
      return oscillation_of(arguments[event], of_any_cell);
    };
    source.roughness = [this] { // a start need not meet the sides
      const double jump = solution.n_steps() > 0 ? max_norm(solution.jumps()) : 0;
      return solution.space.communicator->max(jump) * solution.system.scale;
    };
    return source;
  }
} // namespace SuperLDG::internal
