#include <superldg/projection/problem_data.h>

namespace SuperLDG::internal
{
  template <typename Number>
  ProblemData<Number>::ProblemData(const Space<Number> &space, const Problem &problem,
                                   const unsigned int level, const double source_tolerance)
    : space(space)
    , n_unknowns(problem.n_unknowns())
    , source_tolerance(source_tolerance)
  {
    std::vector<Expression> coefficients = problem.all_coefficients();
    for (unsigned int c = 0; c < n_unknowns; ++c)
    {
      for (unsigned int face = 0; face < 2 * problem.dim; ++face)
        if (const Boundary &side = problem.traces.boundary[face]; side.takes_value())
        {
          add_boundary(problem, c, expression_field(space, side.value[c], Sampling::boundary),
                       level, face);
          time_dependent = time_dependent || side.value[c].depends_on(time_variable);
          coefficients.push_back(side.coefficient);
        }
      if (problem.source[c].is_zero())
        continue;
      const Field<Number> field = expression_field(space, problem.source[c], Sampling::integrand);
      parts.push_back(
        {c, -1, field, Projector<Number>(space, problem, field, ProjectionChoice<Number>::l2())});
      space.grid->communicator->collectively([&] {
        parts.back().separated = SeparatedSource<Number>::of(space, problem, problem.source[c]);
      });
      time_dependent = time_dependent || problem.source[c].depends_on(time_variable);
    }
    for (const Expression &coefficient : coefficients)
      if (coefficient.depends_on(time_variable))
        coefficients_in_time.emplace_back(coefficient);
  }

  template <typename Number>
  ProblemData<Number>::ProblemData(const Space<Number> &space, const Problem &problem,
                                   const unsigned int level,
                                   const std::array<Field<Number>, 6> &boundary_values)
    : space(space)
    , n_unknowns(1)
  {
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
      if (problem.traces.boundary[face].takes_value())
        add_boundary(problem, 0, boundary_values[face], level, face);
  }

  template <typename Number>
  void ProblemData<Number>::add_boundary(const Problem &problem, const unsigned int unknown,
                                         const Field<Number> &field, const unsigned int level,
                                         const unsigned int face)
  {
    const Boundary &side = problem.traces.boundary[face];
    const bool is_corrected =
      problem.dim > 1 && problem.is_classical() && (side.is("dirichlet") || side.is("neumann"));
    const auto choice = ProjectionChoice<Number>::corrected(
      is_corrected ? level : 0,
      side.is("neumann") ? static_cast<int>(direction_of(face)) : solution_component,
      static_cast<int>(face));
    parts.push_back(
      {unknown, choice.face, field, Projector<Number>(space, problem, field, choice)});
  }

  template <typename Number>
  double ProblemData<Number>::hidden_in_time(const double from, const double to) const
  {
    const Box whole = space.box(-1, from, to);
    double size = 0;
    for (const FeatureFinder &coefficient : coefficients_in_time)
      size = std::max(size, coefficient.hidden_size(whole, time_variable, visible_steepness));
    for (const Part &part : parts)
    {
      Box box = whole;
      if (part.face >= 0)
      {
        auto &[lower, upper] = box[direction_of(part.face)];
        lower = upper = part.face % 2 == 0 ? lower : upper;
      }
      if (part.field.features)
        size =
          std::max(size, part.field.features->hidden_size(box, time_variable, visible_steepness));
    }
    return space.grid->communicator->max(size);
  }

  template <typename Number>
  bool ProblemData<Number>::combine_source(Part &part, const Number &time,
                                           const double solution_scale, DataSample<Number> &sample)
  {
    const std::size_t n = space.grid->n_owned_dofs(),
                      first = sample.values.size() - (n_unknowns - part.unknown) * n;
    const std::optional<double> round_off =
      part.separated ? part.separated->add_to(time, sample.values.data() + first) : std::nullopt;
    if (!round_off)
      return false;
    double size = 0;
    for (std::size_t i = first; i < first + n; i += space.grid->dofs_per_cell)
      size = std::max(size, magnitude(sample.values[i]));
    const double noise = std::max(*round_off, source_tolerance * size);
    std::fill_n(sample.noise.data() + first, n,
                noise + Precision<Number>::epsilon * (solution_scale + size));
    sample.source_noise = std::max(sample.source_noise, noise);
    return true;
  }

  template <typename Number>
  void ProblemData<Number>::project_part(Part &part, const Number &time,
                                         const double solution_scale, DataSample<Number> &sample)
  {
    const Grid &grid = *space.grid;
    const AdaptedQuadrature<Number> quadrature(space, part.field, time, part.face, 0,
                                               part.face < 0 ? source_tolerance : 0);
    const auto project = [&](const std::size_t cell, const std::size_t position) {
      Number *const values = &sample.values[position * grid.dofs_per_cell];
      if (const std::size_t j = grid.cells[cell].interval[0];
          j < quadrature.known_values.size() && !quadrature.known_values[j].empty())
        quadrature.rule(cell, 0)->moments.multiply_add(quadrature.known_values[j].data(), values);
      else
        part.projector.project(cell, quadrature, time, values);
      const double noise = quadrature.noise + quadrature.unresolved +
                           Precision<Number>::epsilon * (solution_scale + magnitude(values[0]));
      std::fill_n(&sample.noise[position * grid.dofs_per_cell], grid.dofs_per_cell, noise);
    };
    sample.unresolved = std::max(sample.unresolved, quadrature.unresolved);

    const std::size_t n_faces = grid.boundary_faces.size();
    if (part.face >= 0)
    {
      for (std::size_t i = 0; i < n_faces; ++i)
        if (static_cast<int>(grid.boundary_faces[i].face) == part.face)
          project(grid.boundary_faces[i].cell, part.unknown * n_faces + i);
      return;
    }

    for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
      project(cell, n_unknowns * n_faces + part.unknown * grid.n_owned_cells + cell);
    sample.source_noise = std::max(sample.source_noise, quadrature.noise);
  }

  template <typename Number>
  DataSample<Number> ProblemData<Number>::at(const Number &time, const double solution_scale,
                                             const bool with_source)
  {
    const std::size_t size =
      n_unknowns * space.grid->boundary_faces.size() * space.grid->dofs_per_cell;
    DataSample<Number> sample{std::vector<Number>(size, Number(0)), std::vector<double>(size)};
    space.grid->communicator->collectively([&] {
      for (Part &part : parts)
        if (part.face >= 0)
          project_part(part, time, solution_scale, sample);
        else if (with_source)
        {
          sample.values.resize(size + n_unknowns * space.grid->n_owned_dofs(), Number(0));
          sample.noise.resize(sample.values.size());
          if (!combine_source(part, time, solution_scale, sample))
            project_part(part, time, solution_scale, sample);
        }
    });
    return sample;
  }

#define INSTANTIATE(Number) template class ProblemData<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
