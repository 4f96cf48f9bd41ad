#include <superldg/base/text.h>
#include <superldg/form/integrated_data.h>
#include <superldg/simulation/any_mesh/mesh_evolution.h>
#include <superldg/simulation/any_mesh/state_values.h>

#include "mesh_view.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** The range of the tolerance to which narrow data are integrated. */
    constexpr double finest_data = 1e-11, coarsest_data = 1e-6;

    MeshForm form_of_degree(const MeshForm &form, const unsigned int degree)
    {
      return form.transformed([degree](const Expression &part) {
        return part.substitute(number_of(variable_for(degree_of_space)), degree);
      });
    }

    double tolerance_of_solves(const MeshStudy &study, const double tolerance_in_time)
    {
      constexpr double when_steady = 1e-7, least = 1e-13; // Newton's method repeats a steady solve
      return study.problem.is_steady ? when_steady : std::max(tolerance_in_time / 10, least);
    }

    bool can_sample(const Variable &variable)
    {
      return variable.kind == Variable::value || variable.kind == Variable::gradient ||
             (variable.kind == Variable::geometry && variable.index == material_id);
    }

    StateSamples samples_on_side(const FormOperator &form, const MeshState &state,
                                 const std::vector<Variable> &unknowns, const unsigned int id)
    {
      const MeshSpace &space = *form.space;
      StateSamples samples;
      samples.values.resize(unknowns.size());
      for (const HalfFace &face : space.faces)
      {
        if (face.boundary_id != id)
          continue;
        const std::size_t first = samples.cells.size() * space.n_face_points;
        samples.cells.push_back(face.cell);
        for (unsigned int d = 0; d < space.dim; ++d)
          std::copy_n(&space.face_positions[d][face.points], space.n_face_points,
                      std::back_inserter(samples.positions[d]));
        for (std::size_t v = 0; v < unknowns.size(); ++v)
        {
          samples.values[v].resize(first + space.n_face_points);
          add_image(1, space.face_tables[face.table].view(),
                    &state.u[face.cell * form.width() + unknowns[v].index * space.basis.size],
                    &samples.values[v][first]);
        }
      }
      return samples;
    }

    /** It refers to the form. Collective. */
    SampledState sampled(const FormOperator &form, const double time, const std::vector<double> &u)
    {
      return {time,
              [&form, state = form.state_of(time, u)](const std::vector<Variable> &variables,
                                                      const std::optional<unsigned int> side) {
                if (side)
                  return samples_on_side(form, state, variables, *side);
                const CellPoints &points = form.space->cell_points;
                StateSamples samples{{form.owned_cells.begin(), form.owned_cells.end()},
                                     points.positions};
                const StateValues values(form, state);
                for (const Variable &variable : variables)
                  samples.values.push_back(values.at(points, variable.expression()));
                return samples;
              }};
    }
  } // namespace

  struct MeshEvolution::Masses
  {
    CellDiagonal capacity, weights, inverse_weights;
  };

  /** K = -dr/du, and its solvers. */
  struct MeshEvolution::Matrices : Resolvent<double>
  {
    std::unique_ptr<ShiftedSolver<double>> at(const Complex<double> &shift) const override
    {
      return solvers->at(shift);
    }
    void apply_mass(double *v) const override { system->apply_mass(v); }

    void add_rate(const Vector &v, Vector &rate) const
    {
      Vector residual(v.size());
      stiffness->add_image(-1, v.data(), residual.data());
      masses->inverse_weights.add_image(1, residual.data(), rate.data());
    }

    double cell_rate(const std::size_t cell) const
    {
      return std::abs(stiffness->block(cell, stiffness->place_of(cell, cell))(0, 0) /
                      masses->weights.block(cell)(0, 0));
    }

    const MeshEvolution *system = nullptr;
    std::shared_ptr<const Masses> masses;
    std::optional<CellMatrix> stiffness;
    std::unique_ptr<Resolvent<double>> solvers;
  };

  class MeshEvolution::Jacobian : public Linearization<double>
  {
  public:
    explicit Jacobian(std::shared_ptr<const Matrices> matrices)
      : matrices(std::move(matrices))
    {}
    void apply(const Vector &v, Vector &image) const override
    {
      image.assign(v.size(), 0.);
      matrices->add_rate(v, image);
    }
    const Resolvent<double> &approximate_resolvent() const override { return *matrices; }

  private:
    std::shared_ptr<const Matrices> matrices;
  };

  MeshEvolution::MeshEvolution(const MeshStudy &study,
                               const std::shared_ptr<const MeshSpace> &space,
                               const std::string &solver, const double tolerance)
    : study(study)
    , tolerance_of_data(std::clamp(tolerance, finest_data, coarsest_data))
    , form(space, with_integrated_data(form_of_degree(study.form, space->basis.degree)))
    , features(study)
    , solver_choice(form, solver)
    , state_features(study.problem, form.form.cell_parts(), can_sample)
  {
    const Border &border = study.problem.border;
    form.scalars.resize(border.n_slots());
    for (const Expression &part : study.form.parts())
      for (const ScalarMark &mark : marks_in(part))
        form.scalars[mark.slot()] =
          Evaluator<double>(mark.typical)({{0, 0, 0, study.initial_time}});
    bool capacity_varies = false;
    for (unsigned int c = 0; c < form.form.n_unknowns(); ++c)
    {
      is_constraint.push_back(!study.problem.is_steady &&
                              !uses(form.form.source[c], Variable::rate));
      for (unsigned int j = 0; j < form.form.n_unknowns(); ++j)
        capacity_varies = capacity_varies || uses_fields(form.form.capacity(c, j)) ||
                          form.form.capacity(c, j).depends_on(time_variable);
    }
    const MeshState zero = form.zero_state(study.initial_time);
    if (!capacity_varies)
      constant_masses = masses_at(zero);
    if (!form.form.has_constant_jacobian() || has_constraints())
    {
      set_up_probes();
      return;
    }

    constant_matrices = matrices_at(zero, tolerance_of_solves(study, tolerance));
    if (!border.is_empty())
    {
      set_up_probes();
      return;
    }
    // What a boundary value adds to the rate of its cell, that cell takes up at once.
    effects.assign(size(), duration());
    for (const unsigned int cell : form.boundary_cells)
      std::fill_n(&effects[cell * form.width()], form.width(),
                  std::min(duration(), 1 / constant_matrices->cell_rate(cell)));
  }

  MeshEvolution::~MeshEvolution() = default;

  MeshForm MeshEvolution::with_integrated_data(MeshForm given) const
  {
    return internal::with_integrated_data(std::move(given), study.box(), tolerance_of_data);
  }

  bool MeshEvolution::has_constraints() const
  {
    return contains(is_constraint, true);
  }

  void MeshEvolution::apply_mass(double *v) const
  {
    const std::size_t n = form.space->basis.size;
    for (std::size_t c = 0; c < is_constraint.size(); ++c)
      for (std::size_t first = c * n; first < size() && is_constraint[c]; first += form.width())
        std::fill_n(v + first, n, 0.);
  }

  auto MeshEvolution::masses_at(const MeshState &state) const -> std::shared_ptr<const Masses>
  {
    if (constant_masses)
      return constant_masses;
    const MeshSpace &space = *form.space;
    const std::size_t width = form.width(), n = space.basis.size;
    const auto masses = std::make_shared<Masses>();
    masses->weights = {width, Vector(space.n_owned * width * width)};
    if (!study.problem.is_steady)
      communicator().collectively(
        [&] { masses->weights = CellDiagonal::capacity_of(form, state); });
    masses->capacity = masses->weights;
    Block mass;
    for (std::size_t cell = 0;
         cell < space.n_owned && (study.problem.is_steady || has_constraints()); ++cell)
    {
      space.find_mass(cell, mass);
      for (std::size_t column = 0; column < width; ++column)
        if (study.problem.is_steady || is_constraint[column / n])
          std::copy_n(mass.column(column % n), n,
                      &masses->weights.entries[(cell * width + column) * width + column / n * n]);
    }
    if (study.problem.is_steady)
      masses->capacity = masses->weights;
    masses->inverse_weights = masses->weights;
    masses->inverse_weights.invert();
    return masses;
  }

  auto MeshEvolution::weighed(const MeshState &state, const Vector &residual) const -> Vector
  {
    Vector result(size());
    masses_at(state)->inverse_weights.add_image(1, residual.data(), result.data());
    return result;
  }

  auto MeshEvolution::matrices_at(MeshState state, const double tolerance) const
    -> std::shared_ptr<const Matrices>
  {
    const auto matrices = std::make_shared<Matrices>();
    matrices->system = this;
    matrices->masses = masses_at(state);
    if (!constant_masses) // the slope of the capacity multiplies the rate
    {
      state.rate = weighed(state, form.residual(state));
      apply_mass(state.rate.data());
    }
    communicator().collectively([&] {
      matrices->stiffness.emplace(std::vector<CellMatrix::Term>{{form, state, -1}}, 0);
    });
    matrices->solvers = make_mesh_resolvent(*matrices->stiffness, matrices->masses->capacity,
                                            matrices->masses->weights, tolerance, solver_choice);
    return matrices;
  }

  void MeshEvolution::rate(const double &time, const Vector &u, const Vector &data, Vector &result,
                           bool /*reduced_rule*/) const
  {
    SUPERLDG_ASSERT(u.size() == size(), "wrong size");
    // A steady Newton iteration gains digits from the form itself, which has less round-off.
    if (rates_by_matrix())
    {
      result = data;
      result.resize(size());
      return constant_matrices->add_rate(u, result);
    }
    const MeshState state = form.state_of(time, u);
    result = weighed(state, form.residual(state));
  }

  std::unique_ptr<Linearization<double>>
  MeshEvolution::linearize(const double &time, const Vector &u, const Vector & /*data*/) const
  {
    // Newton's method gains no more from a solve than its frozen Jacobian allows.
    constexpr double in_steps = 1e-4, when_steady = 1e-7;
    if (constant_matrices)
      return std::make_unique<Jacobian>(constant_matrices);
    const double tolerance = study.problem.is_steady ? when_steady : in_steps;
    return std::make_unique<Jacobian>(matrices_at(form.state_of(time, u), tolerance));
  }

  double MeshEvolution::admit(const double &time, const Vector &u, const Vector & /*data*/,
                              double /*accuracy*/) const
  {
    if (!admissible.admits_all()) // the view copies u, and exchanges its ghosts
      admissible.require(time, MeshView(form, time, u));
    if (!tables.is_empty())
      tables.look_at(sampled(form, time, u), form.scalars, communicator());
    return 0; // the rule is fixed; see MeshSolution::error_of_quadrature()
  }

  Passage MeshEvolution::passage(const std::vector<Moment<double>> &path) const
  {
    return state_features.follow(mapped<SampledState>(
      path, [this](const Moment<double> &moment) { return sampled(form, moment.time, moment.u); }));
  }

  auto MeshEvolution::shares_of_blind_time(const double time, const Vector &u) const -> Vector
  {
    if (state_features.is_empty())
      return {};
    return state_features.shares_of_blind_time(sampled(form, time, u), form.space->n_owned);
  }

  double MeshEvolution::slowest_cell_rate(const double time, const Vector &u) const
  {
    const std::shared_ptr<const Matrices> matrices =
      constant_matrices ? constant_matrices : matrices_at(form.state_of(time, u), 1);
    double least = HUGE_VAL;
    for (std::size_t cell = 0; cell < form.space->n_owned; ++cell)
      if (const double own = matrices->cell_rate(cell); own > 0)
        least = std::min(least, own);
    least = -communicator().max(-least);
    return std::isfinite(least) ? least : 1;
  }

  const Resolvent<double> &MeshEvolution::resolvent() const
  {
    return *constant_matrices;
  }

  void MeshEvolution::set_up_probes()
  {
    constexpr std::size_t n_probes = 6;
    const MeshSpace &space = *form.space;
    probes = PointFunction(mapped<Expression>(features.parts_in_time(), with_typical_scalars));
    for (std::size_t i = 0; i < n_probes && data_depend_on_time() && space.n_owned > 0; ++i)
      for (unsigned int d = 0; d < space.dim; ++d)
        probe_points[d].push_back(
          space.cell_points
            .positions[d][(2 * i + 1) * space.cell_points.weights.size() / (2 * n_probes)]);
    effects.assign(features.parts_in_time().size() * probe_points[0].size(), least_accurate_size);
  }

  DataSample<double> MeshEvolution::data(const double &time) const
  {
    constexpr double roundings = 32;
    DataSample<double> sample;
    if (rates_by_matrix())
    {
      const MeshState zero = form.zero_state(time);
      sample.values = weighed(zero, form.residual(zero));
    }
    else if (!probe_points[0].empty())
      for (const Vector &values : probes.values(
             [&](const Variable &x, Vector &list) { list = probe_points[x.index]; }, time))
        for (const double value : values)
          sample.values.push_back(std::isfinite(value) ? value : 0);

    const std::size_t width = rates_by_matrix() ? form.width() : probe_points[0].size();
    for (auto first = sample.values.begin(); first != sample.values.end();
         first += static_cast<long>(width))
      sample.noise.insert(sample.noise.end(), width,
                          roundings * Precision<double>::epsilon *
                            max_norm(Vector(first, first + static_cast<long>(width))));
    return sample;
  }

  double MeshEvolution::duration() const
  {
    return study.final_time > study.initial_time ? study.final_time - study.initial_time : 1;
  }

  double MeshEvolution::hidden_in_time(const double from, const double to) const
  {
    return (scale > 0 ? scale : 1) * features.hidden_in_time(from, to);
  }

  std::string MeshEvolution::place_of_largest(const Vector &values, const double time) const
  {
    std::pair<double, std::size_t> largest(-1, 0);
    for (std::size_t i = 0; i < values.size(); ++i)
      largest = std::max(
        largest, {std::isfinite(values[i]) ? std::abs(values[i]) : HUGE_VAL, i / form.width()});
    const bool is_here = communicator().max(largest.first) == largest.first && !values.empty();
    const std::vector<std::string> places = communicator().all_gather(
      is_here ? form.space->describe(form.space->center_of(largest.second)) : "");
    return *std::max_element(places.begin(), places.end()) + ", t = " + general(time);
  }
} // namespace SuperLDG::internal
