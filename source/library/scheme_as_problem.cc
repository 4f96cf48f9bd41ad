#include <superldg/base/by_dimension.h>
#include <superldg/expression/evaluator.h>
#include <superldg/expression/parser.h>
#include <superldg/library/adapters.h>
#include <superldg/library/scheme_as_problem.h>
#include <superldg/space/dof_grid.h>

#include <mutex>

namespace SuperLDG::internal
{
  namespace
  {
    template <int dim>
    MeshCoefficient<dim> coefficient_of(const std::vector<Formula> &formulas,
                                        const std::string &name)
    {
      struct Shared
      {
        std::mutex mutex;
        std::vector<Evaluator<double>> evaluators;
      };
      const auto shared = std::make_shared<Shared>();
      for (const Formula &formula : formulas)
        shared->evaluators.emplace_back(
          parse_expression(formula.text(), with_variables({}, dim, false), name));
      MeshCoefficient<dim> coefficient;
      coefficient.evaluate = [shared](dealii::types::material_id /*id*/,
                                      const dealii::Point<dim> &point) {
        std::array<double, 4> place{};
        for (unsigned int d = 0; d < dim; ++d)
          place[d] = point[d];
        const std::lock_guard<std::mutex> lock(shared->mutex);
        typename MeshCoefficient<dim>::Value value;
        for (Evaluator<double> &evaluator : shared->evaluators)
          value.entries.push_back(evaluator(place));
        return value;
      };
      return coefficient;
    }
  } // namespace

  template <int dim>
  bool needs_any_mesh(const dealii::DoFHandler<dim> &dof_handler)
  {
    legendre_degree(dof_handler);
    return !is_mesh_of_boxes(dof_handler, true);
  }

  template <int dim>
  void check_boundary_values(const Scheme &scheme, const BoundaryValues<dim> &values)
  {
    for (const auto &[face, function] : values)
    {
      if (face >= 2 * dim || (scheme.boundary[face] != BoundaryType::dirichlet &&
                              scheme.boundary[face] != BoundaryType::neumann))
        throw InputError("There are boundary values for side " + std::to_string(face) +
                         ", which is neither dirichlet nor neumann in Scheme::boundary.");
      if (function == nullptr)
        throw InputError("The boundary values of side " + std::to_string(face) +
                         " are a null pointer.");
    }
  }

  template <int dim>
  SchemeAsProblem<dim>::SchemeAsProblem(const Scheme &scheme, const BoundaryValues<dim> &values)
  {
    check_boundary_values(scheme, values);
    problem.diffusion = coefficient_of<dim>({scheme.diffusion}, "Scheme::diffusion");
    problem.convection = coefficient_of<dim>(
      {scheme.convection.begin(), scheme.convection.begin() + dim}, "Scheme::convection");
    problem.reaction = coefficient_of<dim>({scheme.reaction}, "Scheme::reaction");
    for (unsigned int d = 0; d < dim; ++d)
      problem.flux_direction[d] = scheme.flux[d] == Side::left ? 1 : -1;
    for (unsigned int face = 0; face < 2 * dim; ++face)
    {
      problem.boundaries[face].condition = condition_of(scheme.boundary[face]);
      if (values.count(face) == 0)
        continue;
      const double sign = scheme.boundary[face] == BoundaryType::neumann ? normal_of(face) : 1;
      problem.boundaries[face].value =
        functions
          .emplace_back(std::make_unique<dealii::ScalarFunctionFromFunctionObject<dim>>(
            [sign, function = values.at(face)](const dealii::Point<dim> &point) {
              return sign * value_of(*function, point);
            }))
          .get();
    }
    problem.boundary_id_of = [types = scheme.boundary](const dealii::Tensor<1, dim> &normal) {
      unsigned int d = 0;
      constexpr double tie = 1e-9; // a diagonal normal goes to the first axis
      for (unsigned int other = 1; other < dim; ++other)
        d = std::abs(normal[other]) > std::abs(normal[d]) + tie ? other : d;
      const unsigned int face = face_at(d, normal[d] < 0 ? Side::left : Side::right);
      if (types[face] == BoundaryType::periodic)
        refuse_periodic_boundary(face);
      return face;
    };
  }

#define INSTANTIATE(dim)                                                                           \
  template class SchemeAsProblem<dim>;                                                             \
  SUPERLDG_INSTANTIATE(needs_any_mesh<dim>);                                                       \
  SUPERLDG_INSTANTIATE(check_boundary_values<dim>);
  SUPERLDG_FOR_EACH_DIMENSION(INSTANTIATE)
} // namespace SuperLDG::internal
