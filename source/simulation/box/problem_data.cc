#include <superldg/schemes/ldg/hypotheses.h>
#include <superldg/simulation/box/problem_data.h>

namespace SuperLDG::internal
{
  template <typename Number>
  ProblemData<Number>::ProblemData(const Space<Number> &space, const Problem &problem,
                                   const unsigned int level, const double source_tolerance)
    : space(space)
    , n_unknowns(problem.n_unknowns())
    , n_data(std::max(n_unknowns, problem.equation.n_data()))
    , scales(problem.survey.scales)
    , source_tolerance(source_tolerance)
  {
    std::vector<Expression> coefficients = problem.coefficients;
    append_range(coefficients, problem.coupled_data);
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
      coefficients.push_back(problem.side(face).coefficient);
    for (unsigned int c = 0; c < n_data; ++c)
    {
      for (unsigned int face = 0; face < 2 * problem.dim; ++face)
        if (const Boundary &side = problem.side(face);
            side.takes_value() && !side.value[c].is_zero())
        {
          add_boundary(corrected_as(problem), c,
                       expression_field(space, side.value[c], Sampling::boundary), level, face);
          time_dependent = time_dependent || side.value[c].depends_on(time_variable);
        }
      if (c >= n_unknowns || problem.source[c].is_zero())
        continue;
      const Field<Number> field = expression_field(space, problem.source[c], Sampling::integrand);
      parts.push_back({c, -1, field,
                       Projector<Number>(space, problem, field, ProjectionChoice<Number>::l2()),
                       scales.weight(c) / scales.unit(c), scales.duration});
      if (!space.motion)
        space.grid->communicator->collectively([&] {
          parts.back().separated = SeparatedSource<Number>::of(space, problem, problem.source[c]);
        });
      time_dependent = time_dependent || problem.source[c].depends_on(time_variable) ||
                       (space.motion && problem.source[c].depends_on(0));
    }
    for (const Expression &coefficient : coefficients)
      if (coefficient.depends_on(time_variable))
      {
        const FeatureFinder features(with_fields(coefficient, problem.survey.typical_values, 0));
        const auto start = constant_value<double>(problem.domain.initial_time);
        const double size = features.hidden_size(space.box(-1, start, start + scales.duration),
                                                 time_variable, visible_steepness);
        coefficients_in_time.emplace_back(features, size > 0 && std::isfinite(size) ? size : 1);
      }
  }

  template <typename Number>
  ProblemData<Number>::ProblemData(const Space<Number> &space, const Problem &problem,
                                   const unsigned int level,
                                   const std::array<Field<Number>, 6> &boundary_values)
    : space(space)
    , n_unknowns(1)
    , n_data(1)
    , scales(problem.survey.scales)
  {
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
      if (problem.side(face).takes_value())
        add_boundary(problem, 0, boundary_values[face], level, face);
  }

  template <typename Number>
  void ProblemData<Number>::add_boundary(const Problem &problem, const unsigned int unknown,
                                         const Field<Number> &field, const unsigned int level,
                                         const unsigned int face)
  {
    const Boundary &side = problem.side(face);
    const bool is_corrected =
      problem.dim > 1 && problem.is_classical() && side.order && unknown < n_unknowns;
    auto choice = ProjectionChoice<Number>::corrected(
      is_corrected ? level : 0,
      side.order == 1U ? static_cast<int>(direction_of(face)) : solution_component,
      static_cast<int>(face));
    choice.gauss_radau = !problem.has_total_degree && problem.scheme.is_alternating;
    parts.push_back({unknown, choice.face, field, Projector<Number>(space, problem, field, choice),
                     1 / scales.unit(unknown),
                     std::pow(scales.lengths[direction_of(face)] / (2 * M_PI),
                              problem.equation.order_of_datum(face, unknown))});
  }

  template <typename Number>
  std::size_t ProblemData<Number>::position_of(const Part &part,
                                               const std::size_t cell_or_face) const
  {
    const std::size_t n_faces = space.grid->boundary_faces.size();
    return cell_or_face + (part.face >= 0
                             ? part.unknown * n_faces
                             : n_data * n_faces + part.unknown * space.grid->n_owned_cells);
  }

  template <typename Number>
  std::vector<double> ProblemData<Number>::effects() const
  {
    const Grid &grid = *space.grid;
    const bool has_source = any_of(parts, [](const Part &part) { return part.face < 0; });
    std::vector<double> list(
      (n_data * grid.boundary_faces.size() + (has_source ? n_unknowns * grid.n_owned_cells : 0)) *
        grid.dofs_per_cell,
      scales.duration);
    for (const Part &part : parts)
      for (std::size_t i = 0; i < grid.boundary_faces.size(); ++i)
        if (static_cast<int>(grid.boundary_faces[i].face) == part.face)
          std::fill_n(&list[position_of(part, i) * grid.dofs_per_cell], grid.dofs_per_cell,
                      part.effect);
    return list;
  }

  template <typename Number>
  double ProblemData<Number>::hidden_in_time(const double from, const double to,
                                             const double solution_scale) const
  {
    const Box whole = space.box(-1, from, to);
    double size = 0;
    const double size_of_u =
      std::max(solution_scale, scales.size) > 0 ? std::max(solution_scale, scales.size) : 1;
    for (const auto &[coefficient, size_of_pulses] : coefficients_in_time)
      size = std::max(size, size_of_u *
                              coefficient.hidden_size(whole, time_variable, visible_steepness) /
                              size_of_pulses);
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
          std::max(size, part.factor * part.effect *
                           part.field.features->hidden_size(box, time_variable, visible_steepness));
    }
    return space.grid->communicator->max(size);
  }

  template <typename Number>
  bool ProblemData<Number>::combine_source(Part &part, const Number &time,
                                           const double solution_scale, DataSample<Number> &sample)
  {
    const std::size_t n = space.grid->n_owned_dofs();
    const std::size_t first = position_of(part, 0) * space.grid->dofs_per_cell;
    const std::optional<double> round_off =
      part.separated ? part.separated->add_to(time, sample.values.data() + first) : std::nullopt;
    if (!round_off)
      return false;
    for (std::size_t i = first; i < first + n && part.factor != 1; ++i)
      sample.values[i] *= part.factor;
    double size = 0;
    for (std::size_t i = first; i < first + n; i += space.grid->dofs_per_cell)
      size = std::max(size, magnitude(sample.values[i]));
    const double noise = std::max(part.factor * *round_off, source_tolerance * size);
    std::fill_n(sample.noise.data() + first, n,
                noise + Precision<Number>::epsilon * (solution_scale / part.effect + size));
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
      for (std::size_t i = 0; i < grid.dofs_per_cell && part.factor != 1; ++i)
        values[i] *= part.factor;
      const double noise =
        part.factor * (quadrature.noise + quadrature.unresolved) +
        Precision<Number>::epsilon * (solution_scale / part.effect + magnitude(values[0]));
      std::fill_n(&sample.noise[position * grid.dofs_per_cell], grid.dofs_per_cell, noise);
    };
    sample.unresolved = std::max(sample.unresolved, part.factor * quadrature.unresolved *
                                                      part.effect / scales.duration);

    const std::size_t n_faces = grid.boundary_faces.size();
    if (part.face >= 0)
    {
      for (std::size_t i = 0; i < n_faces; ++i)
        if (static_cast<int>(grid.boundary_faces[i].face) == part.face)
          project(grid.boundary_faces[i].cell, position_of(part, i));
      return;
    }

    for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
      project(cell, position_of(part, cell));
    sample.source_noise = std::max(sample.source_noise, part.factor * quadrature.noise);
  }

  template <typename Number>
  DataSample<Number> ProblemData<Number>::at(const Number &time, const double solution_scale,
                                             const bool with_source)
  {
    const std::size_t size = n_data * space.grid->boundary_faces.size() * space.grid->dofs_per_cell;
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
