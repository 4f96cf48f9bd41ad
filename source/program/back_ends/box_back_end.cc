// What the runs on a box cost, and how they are set up.
#include <superldg/base/by_dimension.h>
#include <superldg/base/features.h>
#include <superldg/base/text.h>
#include <superldg/postprocess/measures/orders.h>
#include <superldg/program/back_ends/box_back_end.h>
#include <superldg/schemes/ldg/hypotheses.h>

#include "box_samples.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** The interval that has the interface inside it; the end of the axis if there is none. */
    template <typename Axis>
    auto interval_around(const Interface &interface, Axis &axis)
    {
      const auto place = constant_value<DoubleDouble>(interface.position);
      const double rounding =
        magnified_round_off<DoubleDouble> *
        (magnitude(axis.front().lower) + magnitude(axis.back().lower + axis.back().width));
      return std::find_if(axis.begin(), axis.end(), [&](const Interval<DoubleDouble> &own) {
        return place - own.lower > rounding && own.lower + own.width - place > rounding;
      });
    }

    void require_nodes_at_interfaces(const Problem &problem, const Axes<DoubleDouble> &axes)
    {
      for (const Interface &interface : problem.interfaces)
        if (const auto &axis = axes[interface.direction];
            interval_around(interface, axis) != axis.end())
          throw InputError(interface.place + ": the mesh has no node at " +
                           general(constant_value<double>(interface.position)) +
                           ". Add that point to Mesh/Break points.");
    }

    void add_nodes_at_interfaces(const Problem &problem, Axes<DoubleDouble> &axes)
    {
      for (const Interface &interface : problem.interfaces)
      {
        std::vector<Interval<DoubleDouble>> &axis = axes[interface.direction];
        const auto around = interval_around(interface, axis);
        if (around == axis.end())
          continue;
        const auto place = constant_value<DoubleDouble>(interface.position);
        const Interval<DoubleDouble> whole =
          std::exchange(*around, {around->lower, place - around->lower});
        axis.insert(around + 1, {place, whole.lower + whole.width - place});
      }
    }

    /** Whether only the modes of a solution that is zero are wanted. */
    bool rests_without_data(const Problem &problem)
    {
      const auto are_zero = [](const std::vector<Expression> &list) {
        return all_of(list, std::mem_fn(&Expression::is_zero));
      };
      return problem.evolving && are_zero(problem.source) && are_zero(problem.initial_value) &&
             all_of(problem.equation.traces.boundary,
                    [&](const Boundary &side) { return are_zero(side.value); });
    }
  } // namespace

  std::optional<Prediction> BoxBackEnd::predicted_order(const std::string &measure,
                                                        const std::size_t field,
                                                        const unsigned int degree) const
  {
    const Problem &problem = lowered.for_theory();
    const unsigned int level = level_of_degree.at(degree);
    const MeasuredField &own = lowered.measured_fields[field];
    // A value inside a cell has order k + 1, and passes that on to all else.
    const auto lies_inside_cells = [this](const Functional &functional) {
      for (unsigned int d = 0; d < functional.place.size(); ++d)
        if (mesh.dim > 1 || !any_of(mesh.break_points[d], [&](const Expression &point) {
              return with_whole_value(point - functional.place[d]).is_zero();
            }))
          return true;
      return false;
    };
    if (measure != "l2" && any_of(lowered.border.functionals, lies_inside_cells))
      return std::nullopt;
    bool is_uniform = mesh.perturbation.is_zero();
    for (unsigned int d = 0; d < mesh.dim; ++d)
      is_uniform = is_uniform && mesh.break_points[d].size() == 2 && !mesh.mapping[d];

    std::optional<double> of_theory;
    if (measure.empty())
      of_theory = predicted_order_of_flux(problem, degree, level);
    else if (!own.is_auxiliary)
      of_theory =
        internal::predicted_order(problem, measure, own.id.component, degree, level, is_uniform);
    if (of_theory)
      return Prediction{*of_theory};

    if (level < degree || solves_of_degree.at(degree) < needed_solves(lowered, degree))
      return std::nullopt;
    if (of_symbol.count(degree) == 0)
      of_symbol[degree] = predictions_of_symbol(lowered, degree, is_uniform);
    const std::map<std::string, Prediction> &known = of_symbol.at(degree)[field];
    return known.count(measure) == 0 ? std::nullopt : std::optional(known.at(measure));
  }

  bool BoxBackEnd::suits_multigrid() const
  {
    return lowered.is_classical() && lowered.has_constant_jacobian && !lowered.is_steady;
  }

  SolverKind BoxBackEnd::expected_solver(const Settings &settings,
                                         const unsigned int n_processes) const
  {
    const bool is_kronecker_sum =
      mesh.dim > 1 && lowered.n_unknowns() == 1 && are_separable(lowered.equation.terms(), 1);
    return choose_solver({mesh.dim, lowered.has_total_degree, is_kronecker_sum,
                          settings.solver == "amg", n_processes});
  }

  bool BoxBackEnd::shares_meshes(const Settings &settings) const
  {
    return can_distribute_meshes() && mesh.dim > 1 && suits_multigrid() &&
           lowered.interfaces.empty() && quantities.list.empty() && settings.accuracy == 0 &&
           !any_of(settings.measures, [](const std::string &name) {
             return measure_registry().find(name)->needs_whole_mesh;
           });
  }

  double BoxBackEnd::cost(const Settings &settings, const RunKey &key) const
  {
    const double points_on_axis = key.cells * (key.degree + 1.);
    const unsigned int power_of_steps = settings.method == "auto" ? 0 : 2; // explicit ones are h^2
    return std::pow(points_on_axis, mesh.dim + power_of_steps) * (key.degree + 2);
  }

  void BoxBackEnd::check_run(const Settings &settings, const RunKey &key,
                             const unsigned int n_processes) const
  {
    constexpr double most_unknowns = 2e9; // deal.II's indices may have 32 bits
    if (std::pow(key.cells * (key.degree + 1.), mesh.dim) > most_unknowns)
      throw InputError("The run has more than the limit of 2e9 unknowns.");
    if (n_processes > 1 && settings.solver == "direct")
      throw InputError("On several processes, 2D and 3D need Time/Solver = auto or amg.");
    if (key.initial_data != settings.runs.back().initial_data) // all starts have the same meshes
      return;
    const Axes<DoubleDouble> own_axes = mesh.axes<DoubleDouble>(key.cells, key.degree);
    if (settings.accuracy == 0)
      require_nodes_at_interfaces(lowered, own_axes);
    if (settings.method != "auto")
    {
      SolveOptions options;
      if (key.initial_data == "auto") // it may take trial runs, and any start will do
        options.start = {"l2", ""};
      solution_for<double>(settings, key, options)
        ->check_span(constant_value<double>(settings.times.back() - lowered.domain.initial_time));
    }
    if (!lowered.is_steady || !lowered.has_constant_jacobian || rests_without_data(lowered) ||
        key.cells != cells[0] || key.degree != degrees[0])
      return;

    // A high degree on few cells has the slow modes of the equation itself.
    const auto degree = by_dimension<unsigned int>(mesh.dim, 10, 7, 4);
    const unsigned int n_cells =
      std::min(key.cells, by_dimension<unsigned int>(mesh.dim, 64, 2, 2));
    MeshFamily family = mesh;
    for (std::vector<Expression> &points : family.break_points)
      if (n_cells < key.cells && !points.empty())
        points = {points.front(), points.back()};
    family.mapping = {};
    Axes<DoubleDouble> axes = family.axes<DoubleDouble>(n_cells, key.degree);
    add_nodes_at_interfaces(lowered, axes);
    require_unique_solution(lowered, axes, degree);
  }

  unsigned int BoxBackEnd::tune(AccuracyPolicy &policy, const Settings &settings,
                                const RunKey &key) const
  {
    const SolverKind solver = expected_solver(settings, 1);
    const bool has_direct_solver = solver != SolverKind::krylov && solver != SolverKind::multigrid;
    policy.loosening_pays = !lowered.has_constant_jacobian || !has_direct_solver ||
                            (mesh.dim > 1 && lowered.survey.has_singular_data);
    policy.is_smooth = lowered.is_smooth() && !lowered.survey.has_fronts;
    policy.expects_large_errors = !lowered.has_constant_jacobian && !settings.needs_references() &&
                                  !settings.seeks_superconvergence();
    for (const MeasuredField &field : lowered.measured_fields)
      for (const std::string &measure : settings.measures)
        if (vanishes_by_construction(lowered, measure, field))
          policy.vanishing_columns.insert(lowered.whole_name(field.name) + "_" + measure);

    // A graded mesh may have cells that a double cannot place.
    constexpr double narrowest = 1e-10; // a narrower cell keeps under six digits of its width
    for (const auto &axis : mesh.axes<DoubleDouble>(key.cells, key.degree))
      for (const auto &[lower, width] : axis)
        if (width.hi < narrowest * (magnitude(lower) + magnitude(axis.front().lower)))
          return 30;
    return 15;
  }

  ReferencePlan BoxBackEnd::references(const Settings &settings, const RunKey &key,
                                       const Communicator & /*processes*/) const
  {
    // At a front nothing superconverges, and each further point that it crosses costs steps.
    const bool has_fronts = lowered.survey.has_fronts,
               is_for_nodes = settings.seeks_superconvergence();
    const unsigned int first = has_fronts || !is_for_nodes ? key.degree + 2 : 2 * key.degree + 3;
    const unsigned int count =
      by_dimension<unsigned int>(mesh.dim, 8, 4, 2) + (is_for_nodes ? 0 : 1);
    ReferencePlan plan{{}, lowered.is_smooth() && !has_fronts};
    for (unsigned int i = 0; i < count; ++i)
      plan.degrees.push_back(first + 2 * i + (mesh.dim == 1 ? i * i / 4 : 0));
    return plan;
  }

  template <typename Number>
  std::unique_ptr<BoxSolution<Number>> BoxBackEnd::solution_for(const Settings &settings,
                                                                const RunKey &key,
                                                                const SolveOptions &options) const
  {
    const Axes<Number> axes = mesh.axes<Number>(key.cells, key.degree);
    typename BoxSolution<Number>::Choices choices{
      options.start ? options.start->name : key.initial_data,
      std::vector<Number>(level_of_degree.at(key.degree), Number(1)),
      settings.integrator_for(key, width_range(axes), options), settings.solver == "amg",
      !options.start};
    for (std::size_t i = 0;
         i < std::min(choices.correction_weights.size(), correction_weights.size()); ++i)
      choices.correction_weights[i] = constant_value<Number>(correction_weights[i]);
    choices.n_solves = solves_of_degree.at(key.degree);
    for (const Expression &time : settings.times)
      choices.trial_times.push_back(constant_value<Number>(time));
    choices.least_trial_tolerance = settings.tolerance;

    Space<Number> space =
      Space<Number>::on_box(lowered.periodic(), axes, key.degree, *options.processes);
    space.has_total_degree = lowered.has_total_degree;
    if (options.guess)
      std::tie(choices.guess, choices.guess_of_scalars) =
        std::pair(guess_on(space, lowered, *options.guess), options.guess->scalars());
    auto solution = std::make_unique<BoxSolution<Number>>(space, lowered, choices);
    if (options.start)
      solution->start = *options.start;
    return solution;
  }

#define INSTANTIATE(Number)                                                                        \
  template std::unique_ptr<BoxSolution<Number>> BoxBackEnd::solution_for(                          \
    const Settings &, const RunKey &, const SolveOptions &) const;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
