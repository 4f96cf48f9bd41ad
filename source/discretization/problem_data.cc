#include <superldg/discretization/problem_data.h>

namespace SuperLDG::internal
{
  template <typename Number>
  ProblemData<Number>::ProblemData(const Space<Number> &space, const Problem &problem,
                                   const unsigned int level)
    : space(space)
    , time_dependent(problem.source.depends_on(time_variable))
  {
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
      if (problem.has_value_on(face))
      {
        add_boundary(problem, expression_field(space, problem.boundary_value[face]), level, face);
        time_dependent = time_dependent || problem.boundary_value[face].depends_on(time_variable);
      }
    if (!problem.source.is_zero())
      add_part(problem, expression_field(space, problem.source), ProjectionChoice<Number>::l2());
  }

  template <typename Number>
  ProblemData<Number>::ProblemData(const Space<Number> &space, const Problem &problem,
                                   const unsigned int level,
                                   const std::array<Field<Number>, 6> &boundary_values)
    : space(space)
  {
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
      if (problem.has_value_on(face))
        add_boundary(problem, boundary_values[face], level, face);
  }

  template <typename Number>
  void ProblemData<Number>::add_part(const Problem &problem, const Field<Number> &field,
                                     const ProjectionChoice<Number> &choice)
  {
    parts.push_back({choice.face, field, Projector<Number>(space, problem, field, choice)});
  }

  template <typename Number>
  void ProblemData<Number>::add_boundary(const Problem &problem, const Field<Number> &field,
                                         const unsigned int level, const unsigned int face)
  {
    const int component = problem.boundary[face] == BoundaryType::neumann
                            ? static_cast<int>(direction_of(face))
                            : solution_component;
    add_part(problem, field,
             ProjectionChoice<Number>::corrected(level, component, static_cast<int>(face)));
  }

  template <typename Number>
  void ProblemData<Number>::project_part(Part &part, const Number &time,
                                         const double solution_scale, DataSample<Number> &sample)
  {
    const Grid &grid = *space.grid;
    const AdaptedQuadrature<Number> quadrature(space, part.field, time, part.face);
    const auto project = [&](const std::size_t cell, const std::size_t position) {
      Number *const values = &sample.values[position * grid.dofs_per_cell];
      part.projector.project(cell, quadrature, time, values);
      const double noise = quadrature.noise + quadrature.unresolved +
                           Precision<Number>::epsilon * (solution_scale + magnitude(values[0]));
      std::fill_n(&sample.noise[position * grid.dofs_per_cell], grid.dofs_per_cell, noise);
    };

    const std::size_t n_faces = grid.boundary_faces.size();
    if (part.face >= 0)
    {
      for (std::size_t i = 0; i < n_faces; ++i)
        if (static_cast<int>(grid.boundary_faces[i].face) == part.face)
          project(grid.boundary_faces[i].cell, i);
      return;
    }
    sample.values.resize(sample.values.size() + grid.n_owned_dofs());
    sample.noise.resize(sample.values.size());
    for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
      project(cell, n_faces + cell);
    source_noise = std::max(source_noise, quadrature.noise);
    source_unresolved = std::max(source_unresolved, quadrature.unresolved);
  }

  template <typename Number>
  DataSample<Number> ProblemData<Number>::at(const Number &time, const double solution_scale,
                                             const bool with_source)
  {
    const std::size_t size = space.grid->boundary_faces.size() * space.grid->dofs_per_cell;
    DataSample<Number> sample{std::vector<Number>(size, Number(0)), std::vector<double>(size)};
    space.grid->communicator->collectively([&] {
      for (Part &part : parts)
        if (part.face >= 0 || with_source)
          project_part(part, time, solution_scale, sample);
    });
    return sample;
  }

#define INSTANTIATE(Number) template class ProblemData<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
