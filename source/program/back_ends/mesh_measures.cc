#include "mesh_measures.h"

#include <superldg/simulation/any_mesh/state_values.h>

#include <random>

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

  std::map<std::string, Error> measure_on_mesh(const Settings &settings,
                                               const MeshSolution &solution,
                                               const MeshQuantities &rules,
                                               const FieldAtPoints &truth,
                                               const std::vector<double> &error)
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
    const auto norms = [&](const CellPoints &rule, const std::vector<double> &values) {
      return norms_of(space, rule, values, settings.conventions.begin()->second.normalize);
    };
    const auto difference = [](std::vector<double> a, const std::vector<double> &b) {
      std::transform(a.begin(), a.end(), b.begin(), a.begin(), std::minus<>());
      return a;
    };

    std::map<std::string, Error> columns;
    for (unsigned int c = 0; c < solution.system.study.problem.n_stated_unknowns; ++c)
      for (int d = solution_component;
           d < (form.form.diffuses(c) ? static_cast<int>(space.dim) : 0); ++d)
      {
        const Variable field =
          d < 0 ? Variable{Variable::value, c} : Variable{Variable::gradient, c * space.dim + d};
        const std::vector<double> values = own.at(rules.fine_rule, field.expression());
        const auto fine = norms(rules.fine_rule, difference(truth(rules.fine_rule, field), values));
        const auto coarse =
          norms(rules.coarse_rule, difference(truth(rules.coarse_rule, field),
                                              own.at(rules.coarse_rule, field.expression())));
        const auto change = norms(
          rules.fine_rule, difference(disturbed.at(rules.fine_rule, field.expression()), values));
        if (!std::isfinite(fine.at("l2")))
          throw InputError("Problem/Exact solution, or its gradient, is not finite on the mesh.");
        // At a singularity the rules converge slowly.
        const double of_rule = safety * (space.basis.degree + 4);
        for (const std::string &measure : settings.measures)
          columns[settings.problem.name_of({c, d}) + "_" + measure] = {
            fine.at(measure), safety * std::max(change.at(measure), change.at("cell_average")),
            of_rule * std::abs(fine.at(measure) - coarse.at(measure)), std::nullopt};
      }
    return columns;
  }
} // namespace SuperLDG::internal
