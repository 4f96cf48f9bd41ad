#include <superldg/projection/initial_data.h>
#include <superldg/projection/start.h>

namespace SuperLDG::internal
{
  namespace
  {
    template <typename Number>
    class Cell : public InitialCell<Number>
    {
    public:
      Cell(const Space<Number> &space, const Problem &problem,
           const AdaptedQuadrature<Number> &quadrature, const std::vector<Number> &weights)
        : space(space)
        , problem(problem)
        , quadrature(quadrature)
        , weights(weights)
        , field(expression_field(space, problem.initial_value))
        , sampler(field({MultiIndex{}}))
      {}

      unsigned int dimension() const override { return problem.dim; }
      unsigned int degree() const override { return space.grid->degree; }
      Number width(const unsigned int d) const override { return space.interval(index, d).width; }
      Side trace_end(const unsigned int d) const override
      {
        return problem.trace_end(solution_component, d);
      }

      std::vector<Number> values(const std::vector<Number> &unit_points) override
      {
        Samples<Number> samples(1);
        if (!unit_points.empty())
          sampler(index, tensor_points(problem.dim, unit_points), 0, samples);
        return samples[0];
      }

      std::vector<Number> l2_projection() override
      {
        return project(l2, ProjectionChoice<Number>::l2());
      }
      std::vector<Number> gauss_radau_projection() override { return project(gauss_radau, {}); }

      std::vector<Number> corrected_projection() override
      {
        if (!corrected && !problem.why_no_corrections().empty())
          throw InputError(
            "The correction functions are not defined here: " + problem.why_no_corrections() + ".");
        return project(corrected, {true, weights, solution_component, -1});
      }

      std::size_t index = 0;
      double round_off = 0;

    private:
      std::vector<Number> project(std::optional<Projector<Number>> &projector,
                                  const ProjectionChoice<Number> &choice)
      {
        if (!projector)
          projector.emplace(space, problem, field, choice);
        std::vector<Number> coefficients(space.grid->dofs_per_cell);
        projector->project(index, quadrature, 0, coefficients.data());
        round_off = std::max(round_off, projector->round_off);
        return coefficients;
      }

      const Space<Number> &space;
      const Problem &problem;
      const AdaptedQuadrature<Number> &quadrature;
      const std::vector<Number> &weights;
      Field<Number> field;
      Sampler<Number> sampler;
      std::optional<Projector<Number>> l2, gauss_radau, corrected;
    };
  } // namespace

  Registry<InitialData> &initial_data_registry()
  {
    static Registry<InitialData> registry = [] {
      Registry<InitialData> built_in;
      built_in.add({"corrected", [](auto &cell) { return cell.corrected_projection(); }});
      built_in.add({"gauss-radau", [](auto &cell) { return cell.gauss_radau_projection(); }});
      built_in.add({"l2", [](auto &cell) { return cell.l2_projection(); }});
      return built_in;
    }();
    return registry;
  }

  template <typename Number>
  Start<Number> discretize_initial_value(const Space<Number> &space, const Problem &problem,
                                         const AdaptedQuadrature<Number> &quadrature,
                                         const std::string &name,
                                         const std::vector<Number> &correction_weights)
  {
    const InitialData *const plugin = initial_data_registry().find(name);
    if (plugin == nullptr)
      throw InputError("There is no initial discretization '" + name + "'.");
    Cell<Number> cell(space, problem, quadrature, correction_weights);
    std::vector<Number> u;
    u.reserve(space.grid->n_owned_dofs());
    for (; cell.index < space.grid->n_owned_cells; ++cell.index)
    {
      const std::vector<Number> coefficients = std::get<InitialRule<Number>>(plugin->rules)(cell);
      if (coefficients.size() != space.grid->dofs_per_cell ||
          !std::isfinite(max_norm(coefficients)))
        throw InputError("The initial discretization '" + name + "' must give " +
                         std::to_string(space.grid->dofs_per_cell) +
                         " finite coefficients for each cell.");
      u.insert(u.end(), coefficients.begin(), coefficients.end());
    }
    return {std::move(u), cell.round_off};
  }

#define INSTANTIATE(Number)                                                                        \
  template Start<Number> discretize_initial_value(                                                 \
    const Space<Number> &, const Problem &, const AdaptedQuadrature<Number> &,                     \
    const std::string &, const std::vector<Number> &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
