#include <superldg/base/text.h>
#include <superldg/expression/parser.h>
#include <superldg/library/adapters.h>
#include <superldg/library/simulation.h>
#include <superldg/simulation/box/box_solution.h>

namespace SuperLDG
{
  using namespace internal;

  template <typename Number>
  template <int dim>
  Simulation<Number>::Simulation(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                                 const SimulationData &data)
  {
    const Space<Number> space = space_of<Number>(dof_handler, Reach::through_faces, data.ends);
    const Problem problem = problem_of(scheme, space, Reach::through_faces, &data.exact_solution);

    typename BoxSolution<Number>::Choices choices{
      data.initial_data,
      std::vector<Number>(space.grid->degree, Number(1)),
      {},
      !space.fills_box()};
    discrete = std::make_unique<BoxSolution<Number>>(space, problem, choices);

    for (const auto index : owned_indices(dof_handler, dof_handler.n_dofs()))
      dof_position.push_back(dof_handler.locally_owned_dofs().index_within_set(index));
  }

  template <typename Number>
  Simulation<Number>::~Simulation() = default;

  template <typename Number>
  void Simulation<Number>::advance_to(const Formula &time)
  {
    const auto value = constant_value<Number>(parse_expression(time.text(), {}, "The time"));
    if (value < discrete->time)
      throw InputError("The simulation is at t = " + general(to_double(discrete->time)) +
                       " and cannot go back to " + general(to_double(value)) + ".");
    discrete->advance_to(value);
  }

  template <typename Number>
  std::vector<Number> Simulation<Number>::in_dof_order(const std::vector<Number> &by_cell) const
  {
    std::vector<Number> result(by_cell.size());
    for (std::size_t i = 0; i < result.size(); ++i)
      result[dof_position[i]] = by_cell[i];
    return result;
  }

  template <typename Number>
  std::vector<Number> Simulation<Number>::solution() const
  {
    return in_dof_order(discrete->u);
  }

  template <typename Number>
  std::vector<Number> Simulation<Number>::gradient(const unsigned int direction) const
  {
    check_direction(direction, discrete->problem.dim);
    if (!discrete->problem.has_diffusion())
      throw InputError("Without diffusion the scheme has no q.");
    return in_dof_order(discrete->measured_fields().at(1 + direction).coefficients);
  }

  template <typename Number>
  std::vector<Number> Simulation<Number>::rate(const std::vector<Number> &u) const
  {
    if (u.size() != dof_position.size())
      throw InputError("The vector has size " + std::to_string(u.size()) + ", but there are " +
                       std::to_string(dof_position.size()) + " locally owned degrees of freedom.");
    std::vector<Number> by_cell(u.size()), result;
    for (std::size_t i = 0; i < u.size(); ++i)
      by_cell[i] = u[dof_position[i]];
    discrete->system.apply(by_cell, discrete->system.data(discrete->time).values, result);
    return in_dof_order(result);
  }

  template <typename Number>
  Errors Simulation<Number>::errors() const
  {
    return evaluate_measures(discrete->compare_with(discrete->problem.exact_solution),
                             default_measures(), discrete->uncertainty());
  }

#define INSTANTIATE_CONSTRUCTOR(Number, dim)                                                       \
  template Simulation<Number>::Simulation(const dealii::DoFHandler<dim> &, const Scheme &,         \
                                          const SimulationData &);
#define INSTANTIATE(Number)                                                                        \
  template class Simulation<Number>;                                                               \
  INSTANTIATE_CONSTRUCTOR(Number, 1)                                                               \
  INSTANTIATE_CONSTRUCTOR(Number, 2) INSTANTIATE_CONSTRUCTOR(Number, 3)
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG
