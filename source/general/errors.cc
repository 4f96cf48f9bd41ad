#include <superldg/base/faces.h>
#include <superldg/base/text.h>
#include <superldg/general/mesh_operator.h>

#include "nonlinear_terms.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** A derivative from point values, by differences of fourth order. */
    template <int dim>
    double slope_of(const dealii::Function<dim> &function, const dealii::Point<dim> &point,
                    const unsigned int unknown, const unsigned int d, const double step)
    {
      const auto across = [&](const double distance) {
        const dealii::Tensor<1, dim> shift = dealii::Point<dim>::unit_vector(d) * distance;
        return datum_at<dim>(&function, point + shift, unknown) -
               datum_at<dim>(&function, point - shift, unknown);
      };
      return (8 * across(step) - across(2 * step)) / (12 * step);
    }

    /**
     * The measures_of_any_mesh of one field, by a Gauss rule of @p n_points; then the largest
     * noise of a value.
     */
    template <int dim>
    std::array<double, 4>
    measure_field(const MeshSpace<dim> &space, const std::vector<double> &computed,
                  const dealii::Function<dim> &exact, const unsigned int unknown,
                  const int component, const unsigned int n_points)
    {
      dealii::FEValues<dim> values(
        space.mapping(), space.scalar_handler.get_fe(), dealii::QGauss<dim>(n_points),
        dealii::update_values | dealii::update_quadrature_points | dealii::update_JxW_values);
      std::array<double, 5> sums{}; // of e^2, of the squared means, of e, of 1, and of the cells
      double noise = 0;
      space.communicator->collectively([&] {
        for (const auto &cell : space.scalar_handler.active_cell_iterators())
          if (cell->is_locally_owned())
          {
            values.reinit(cell);
            const double step =
              cell->minimum_vertex_distance() / (4 * n_points * n_points * n_points);
            double integral = 0, volume = 0;
            for (unsigned int q = 0; q < values.n_quadrature_points; ++q)
            {
              const double value = datum_at(&exact, values.quadrature_point(q), unknown);
              double error = component < 0 ? value
                                           : slope_of(exact, values.quadrature_point(q), unknown,
                                                      component, step);
              noise = std::max(
                noise,
                Precision<double>::epsilon *
                  (component < 0
                     ? 8 * (space.degree + 2) * std::abs(value)
                     : 2 * (std::abs(value) + std::abs(error) * values.quadrature_point(q).norm()) /
                         step));
              for (unsigned int i = 0; i < space.dofs_per_cell; ++i)
                error -= computed[space.first_of(cell, unknown) + i] * values.shape_value(i, q);
              sums[0] += error * error * values.JxW(q);
              integral += error * values.JxW(q);
              volume += values.JxW(q);
            }
            sums = {{sums[0], sums[1] + std::pow(integral / volume, 2), sums[2] + integral,
                     sums[3] + volume, sums[4] + 1}};
          }
      });
      for (double &sum : sums)
        sum = space.communicator->size() > 1
                ? dealii::Utilities::MPI::sum(sum, mpi_communicator_of(space.scalar_handler))
                : sum;
      if (!std::isfinite(sums[0]))
        throw InputError("The Function, or the solution, is not finite.");
      return {{std::sqrt(sums[0]), std::sqrt(sums[1] / sums[4]), std::abs(sums[2]) / sums[3],
               space.communicator->max(noise) * std::max(1., std::sqrt(sums[3]))}};
    }
  } // namespace

  template <int dim>
  std::map<std::string, Error>
  MeshOperator<dim>::errors(const Local &u, const dealii::Function<dim> &exact,
                            const std::vector<std::string> &measures, const Time time) const
  {
    if (exact.n_components != space->n_unknowns)
      throw InputError("The exact solution needs " + std::to_string(space->n_unknowns) +
                       " component(s), one for each unknown.");
    const std::vector<std::string> names =
      names_of_unknowns(space->problem.unknowns, space->n_unknowns);
    std::map<std::string, Error> result;
    std::set<std::string> unknown_requests(measures.begin(), measures.end());
    for (int component = -1; component < dim; ++component)
    {
      std::optional<Local> field;
      for (unsigned int c = 0; c < space->n_unknowns; ++c)
      {
        const std::string head =
          field_name(component, dim, names.size() == 1 ? "" : names[c]) + "_";
        std::optional<std::array<std::array<double, 4>, 2>> found;
        for (std::size_t i = 0; i < measures_of_any_mesh.size(); ++i)
        {
          const std::string column = head + measures_of_any_mesh[i];
          if (std::count(measures.begin(), measures.end(), column) +
                std::count(measures.begin(), measures.end(), measures_of_any_mesh[i]) ==
              0)
            continue;
          unknown_requests.erase(column);
          unknown_requests.erase(measures_of_any_mesh[i]);
          if (!field)
            field = component < 0 ? u : gradient(time, u, component);
          if (!found)
            found = std::array<std::array<double, 4>, 2>{
              {measure_field(*space, *field, exact, c, component, space->degree + 5),
               measure_field(*space, *field, exact, c, component, space->degree + 3)}};
          const auto &[fine, rough] = *found;
          result[column] = {fine[i], fine[3], 2 * std::abs(fine[i] - rough[i]), std::nullopt};
        }
      }
    }
    if (!unknown_requests.empty())
      throw InputError(
        "There is no error '" + *unknown_requests.begin() +
        "' on a general mesh; the other measures need a tensor-product one. There are " +
        join(measures_of_any_mesh, ", ") + ".");
    return result;
  }

  template <int dim>
  void MeshOperator<dim>::estimate_error(const double time, Local u,
                                         dealii::Vector<float> &errors) const
  {
    // The mean square of the Radau polynomial over the square of its jump
    const double k = space->degree, factor = (k + 1) / ((2 * k + 1) * (2 * k + 3));
    set_time(time);
    space->update_ghosts(u);
    errors.reinit(space->scalar_handler.get_triangulation().n_active_cells());
    typename MeshSpace<dim>::Scratch scratch(*space);
    std::map<std::string, LinearTraces> conditions;
    for (const auto &cell : space->scalar_handler.active_cell_iterators())
    {
      double sum = 0;
      if (cell->is_locally_owned())
        space->for_each_face(cell, scratch, [&](const MeshFace<dim> &face) {
          for (unsigned int q = 0; q < face.weights.size() &&
                                   face.is_on_flux_side == (space->problem.flux_weight >= 0.5);
               ++q)
            for (unsigned int c = 0; c < space->n_unknowns; ++c)
            {
              const auto value = [&](const unsigned int side) {
                return shapes_on(face, side, q)
                  .dot(Eigen::Map<const Eigen::VectorXd>(&u[space->first_of(face.cells[side], c)],
                                                         space->dofs_per_cell));
              };
              double outside = value(1);
              if (face.at_boundary)
              {
                const LinearTraces::Factors trace = traces_at(space->problem, face, q, conditions);
                outside = trace.u_by_u * outside +
                          trace.u_by_value *
                            datum_at<dim>(space->problem.boundaries.at(face.boundary_id).value,
                                          face.point(0, q), c);
              }
              sum += std::pow(outside - value(0), 2) * face.weights[q] * face.own_width;
            }
        });
      errors[cell->active_cell_index()] = static_cast<float>(std::sqrt(factor * sum));
    }
  }

#define INSTANTIATE(dim)                                                                           \
  template std::map<std::string, Error> MeshOperator<dim>::errors(                                 \
    const Local &, const dealii::Function<dim> &, const std::vector<std::string> &, Time) const;   \
  template void MeshOperator<dim>::estimate_error(double, Local, dealii::Vector<float> &) const;
  INSTANTIATE(1) INSTANTIATE(2) INSTANTIATE(3)
} // namespace SuperLDG::internal
