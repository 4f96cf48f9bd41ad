#include "mesh_measures.h"

#include <superldg/form/strong/notation.h>
#include <superldg/program/study/memory.h>

#include <numeric>

namespace SuperLDG::internal
{
  std::vector<double> largest_jumps(const MeshSolution &solution)
  {
    const MeshSpace &space = solution.space;
    std::vector<double> jumps(solution.system.form.form.n_unknowns());
    const auto record = [&](const HalfFace &face, const unsigned int c, const double square) {
      jumps[c] = std::max(jumps[c], std::sqrt(square / space.area_of(face)));
    };
    solution.system.form.visit_jumps(solution.state_of(solution.u), record);
    for (double &jump : jumps)
      jump = space.communicator->max(jump);
    return jumps;
  }

  MeshMeasures::MeshMeasures(const RunContext &context, const MeshSolution &solution,
                             const MeshQuantities &rules, const SpaceChoice &choice,
                             const IntegratorSettings<double> &steps)
    : context(context)
    , solution(solution)
    , rules(rules)
    , choice(choice)
    , steps(steps)
  {}

  std::map<std::string, double> MeshMeasures::norms(const CellPoints &rule,
                                                    const std::vector<double> &values) const
  {
    const MeshSpace &space = solution.space;
    std::vector<double> sums(4); // of e^2, of the squared means, of e, and of 1
    const double factor = normalizing_factor(space.communicator->max(max_norm(values)));
    for (std::size_t first = 0; first < values.size(); first += rule.size())
    {
      double integral = 0, volume = 0;
      for (std::size_t p = first; p < first + rule.size(); ++p)
      {
        sums[0] += std::pow(factor * values[p], 2) * rule.weights[p];
        integral += factor * values[p] * rule.weights[p];
        volume += rule.weights[p];
      }
      sums[1] += std::pow(integral / volume, 2);
      sums[2] += integral;
      sums[3] += volume;
    }
    space.communicator->sum(sums);
    const bool normalize = context.settings.conventions.begin()->second.normalize;
    return {{"l2", std::sqrt(sums[0] / (normalize ? sums[3] : 1)) / factor},
            {"cell_average", std::sqrt(sums[1] / static_cast<double>(space.n_global)) / factor},
            {"domain_average", std::abs(sums[2]) / sums[3] / factor}};
  }

  std::map<std::string, Error> MeshMeasures::against(const Truth &truth,
                                                     const std::vector<double> &error) const
  {
    constexpr double safety = 2;
    const MeshSpace &space = solution.space;
    const FormOperator &form = solution.system.form;
    std::vector<double> perturbed = solution.u;
    const std::vector<double> noise = solution.uncertainties({});
    std::mt19937_64 random(1);
    for (std::size_t i = 0; i < perturbed.size(); ++i)
      perturbed[i] +=
        error[i] + noise[i / space.basis.size % noise.size()] * centered_uniform(random);
    const MeshState state = form.state_of(solution.time, solution.u);
    const MeshState twin = form.state_of(solution.time, perturbed);
    const StateValues own(form, state), disturbed(form, twin);
    const auto difference = [](std::vector<double> a, const std::vector<double> &b) {
      std::transform(a.begin(), a.end(), b.begin(), a.begin(), std::minus<>());
      return a;
    };

    std::map<std::string, Error> columns;
    for (unsigned int c = 0; c < solution.system.study.n_stated; ++c)
      for (int d = solution_component;
           d < (form.form.diffuses(c) ? static_cast<int>(space.dim) : 0); ++d)
      {
        const Expression field = d < 0 ? variable_for(Variable::value, c)
                                       : variable_for(Variable::gradient, c * space.dim + d);
        const std::vector<double> values = own.at(rules.fine_rule, field);
        const auto fine = norms(rules.fine_rule, difference(truth(rules.fine_rule, field), values));
        const auto rough = norms(rules.coarse_rule, difference(truth(rules.coarse_rule, field),
                                                               own.at(rules.coarse_rule, field)));
        const auto change =
          norms(rules.fine_rule, difference(disturbed.at(rules.fine_rule, field), values));
        if (!std::isfinite(fine.at("l2")))
          throw InputError("Problem/Exact solution, or its gradient, is not finite on the mesh.");
        // At a singularity the rules converge slowly.
        const double of_rule = safety * (space.basis.degree + 4);
        for (const std::string &measure : context.settings.measures)
          columns[context.settings.problem.name_of({c, d}) + "_" + measure] = {
            fine.at(measure), safety * std::max(change.at(measure), change.at("cell_average")),
            of_rule * std::abs(fine.at(measure) - rough.at(measure)), std::nullopt};
      }
    return columns;
  }

  std::map<std::string, Error> MeshMeasures::against_reference(const std::size_t index,
                                                               const std::vector<double> &error)
  {
    const MeshStudy &study = solution.system.study;
    if (references.size() == index)
    {
      SpaceChoice finer = choice;
      finer.degree += 2 + index;
      IntegratorSettings<double> controlled;
      controlled.tolerance = steps.tolerance;
      controlled.progress = [this](double /*time*/) { context.progress(0); };
      references.push_back(std::make_unique<MeshSolution>(
        study, study.source->space(finer, context.communicator), controlled,
        context.settings.solver, study.is_steady ? &solution : nullptr));
    }
    MeshSolution &reference = *references[index];
    reference.advance_to(solution.time);
    const MeshState state = reference.system.form.state_of(reference.time, reference.u);
    const StateValues values(reference.system.form, state);
    // Its steps have the same tolerance, and so about the same error.
    std::vector<double> of_both = error;
    for (double &entry : of_both)
      entry *= 2;
    return against(
      [&](const CellPoints &rule, const Expression &field) { return values.at(rule, field); },
      of_both);
  }

  std::map<std::string, Error> MeshMeasures::measure(const std::vector<double> &error)
  {
    const MeshStudy &study = solution.system.study;
    const bool is_start =
      !study.is_steady && solution.n_steps() == 0 && !solution.system.has_constraints();
    if (context.settings.measures.empty())
      return {};
    if (!study.exact_solution.empty() || is_start)
    {
      const MeshState state = solution.system.form.state_of(solution.time, solution.u);
      const StateValues values(solution.system.form, state);
      const std::vector<Expression> &known =
        study.exact_solution.empty() ? study.initial_value : study.exact_solution;
      return against(
        [&](const CellPoints &rule, const Expression &field) {
          const auto [kind, index] = Variable::with_number(number_of(field));
          const unsigned int dim = solution.space.dim;
          return values.at(rule, kind == Variable::value
                                   ? known[index]
                                   : known[index / dim].derivative(index % dim));
        },
        error);
    }

    // At a corner the references converge like a power of the degree, and their changes add up.
    constexpr std::size_t most_references = 4;
    constexpr double standing_jump = 0.9;
    std::map<std::string, Error> before = against_reference(0, error);
    for (std::size_t index = 1;; ++index)
    {
      const std::map<std::string, Error> found = against_reference(index, error);
      const double jump = max_norm(largest_jumps(*references[index]));
      constexpr double visible_jump = 1e-2; // relative to the solution
      const bool misses_layer = jump > standing_jump * max_norm(largest_jumps(*references[0])) &&
                                jump > visible_jump * solution.system.scale;
      std::map<std::string, Error> columns = found;
      bool is_done = true;
      for (auto &[name, entry] : columns)
      {
        entry.unresolved +=
          (choice.degree + 2 + index) * std::abs(entry.value - before.at(name).value);
        entry.unresolved = misses_layer ? unbounded : entry.unresolved;
        is_done = is_done && (entry.is_reliable() || entry.round_off > entry.unresolved);
      }
      const double next_memory =
        2 * memory_on_mesh(study, context.key.cells, choice.degree + 3 + index,
                           context.communicator.size());
      if (is_done || index + 1 == most_references ||
          context.communicator.max(next_memory / available_memory()) > 1)
        return columns;
      before = found;
    }
  }
} // namespace SuperLDG::internal
