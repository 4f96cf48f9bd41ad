#include <superldg/base/by_dimension.h>
#include <superldg/library/adapters.h>
#include <superldg/library/function_field.h>
#include <superldg/library/projections.h>
#include <superldg/schemes/ldg/hypotheses.h>
#include <superldg/schemes/ldg/interpolants.h>

namespace SuperLDG
{
  namespace
  {
    /** The weights are the reciprocals of the Christoffel sums of the orthonormal basis. */
    dealii::Quadrature<1> radau_rule(const unsigned int n_points, const Side end)
    {
      if (n_points == 0)
        throw InputError("QRadau needs at least one point.");
      std::vector<double> x = internal::interior_radau_points<double>(n_points - 1, end);
      x.insert(end == Side::left ? x.begin() : x.end(), end == Side::left ? 0 : 1);
      const internal::Matrix<double> basis = internal::legendre_values(n_points - 1, x);

      std::vector<dealii::Point<1>> points;
      std::vector<double> weights;
      for (unsigned int q = 0; q < n_points; ++q)
      {
        double sum = 0;
        for (unsigned int i = 0; i < n_points; ++i)
          sum += basis(q, i) * basis(q, i);
        points.emplace_back(x[q]);
        weights.push_back(1 / sum);
      }
      return {points, weights};
    }
  } // namespace

  template <int dim>
  QRadau<dim>::QRadau(const unsigned int n_points, const Side end)
    : dealii::Quadrature<dim>(radau_rule(n_points, end))
  {}

  template <int dim>
  std::vector<double> internal::corrected_coefficients(const dealii::DoFHandler<dim> &dof_handler,
                                                       const Scheme &scheme,
                                                       const dealii::Function<dim> &function,
                                                       const std::optional<unsigned int> level)
  {
    const Space<double> space = space_of<double>(dof_handler, Reach::cells_only);
    const Problem problem = problem_of(scheme, space, Reach::cells_only);
    const unsigned int n_terms = level.value_or(space.grid->degree);
    if (n_terms > space.grid->degree)
      throw InputError("The correction level " + std::to_string(n_terms) + " is above the degree " +
                       std::to_string(space.grid->degree) + ".");
    if (const std::string why = why_no_interpolants(problem); n_terms > 0 && !why.empty())
      throw InputError("The correction functions are not defined here: " + why + ".");

    Interpolants<double> projections(space, problem, {function_field(space, function)},
                                     function.get_time(), std::vector<double>(n_terms, 1));
    std::vector<double> coefficients;
    space.grid->communicator->collectively(
      [&] { coefficients = projections.corrected({}).coefficients; });
    return coefficients;
  }

#define INSTANTIATE(dim)                                                                           \
  template class QRadau<dim>;                                                                      \
  SUPERLDG_INSTANTIATE(internal::corrected_coefficients<dim>);
  SUPERLDG_FOR_EACH_DIMENSION(INSTANTIATE)
} // namespace SuperLDG
