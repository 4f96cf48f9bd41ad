#pragma once

// The errors of a MeshOperator, and their estimate.

#include <superldg/base/faces.h>
#include <superldg/base/text.h>
#include <superldg/library/mesh_operator.h>
#include <superldg/schemes/ldg/radau_polynomial.h>

#include "user_numbering.h"

namespace SuperLDG::internal
{
  namespace
  {
    template <int dim>
    double datum_at(const dealii::Function<dim> &function, const dealii::Point<dim> &point,
                    const unsigned int unknown)
    {
      return value_of(function, point, function.n_components == 1 ? 0 : unknown);
    }

    /** A derivative from point values, by differences of fourth order. */
    template <int dim>
    double slope_of(const dealii::Function<dim> &function, const dealii::Point<dim> &point,
                    const unsigned int unknown, const unsigned int d, const double step)
    {
      const auto across = [&](const double distance) {
        const dealii::Tensor<1, dim> shift = dealii::Point<dim>::unit_vector(d) * distance;
        return datum_at<dim>(function, point + shift, unknown) -
               datum_at<dim>(function, point - shift, unknown);
      };
      return (8 * across(step) - across(2 * step)) / (12 * step);
    }

    /** Of one field, by a Gauss rule of @p n_points. The entry "noise" bounds their round-off. */
    template <int dim>
    std::map<std::string, double>
    measure_field(const MeshSpace &space, const std::vector<double> &computed,
                  const dealii::Function<dim> &exact, const unsigned int unknown,
                  const int component, const unsigned int n_points)
    {
      constexpr double epsilon = Precision<double>::epsilon;
      const CellPoints points = space.gauss_points(n_points);
      const Block table = space.basis.table(points.reference);
      std::vector<double> errors;
      double noise = 0;
      space.communicator->collectively([&] {
        for (std::size_t cell = 0, p = 0; cell < space.n_owned; ++cell)
        {
          std::vector<double> values(points.size());
          add_image(1, table.view(),
                    &computed[(cell * exact.n_components + unknown) * space.basis.size],
                    values.data());
          const double step = space.shortest_edges[cell] / (4 * n_points * n_points * n_points);
          for (std::size_t q = 0; q < points.size(); ++q, ++p)
          {
            dealii::Point<dim> point;
            for (unsigned int d = 0; d < dim; ++d)
              point[d] = points.positions[d][p];
            const double value = datum_at(exact, point, unknown);
            const double truth =
              component < 0 ? value : slope_of(exact, point, unknown, component, step);
            const double noise_of_value = 8 * epsilon * (space.basis.degree + 2) * std::abs(value);
            const double size_of_difference = std::abs(value) + std::abs(truth) * point.norm();
            noise = std::max(noise, component < 0 ? noise_of_value
                                                  : 2 * epsilon * size_of_difference / step);
            errors.push_back(truth - values[q]);
          }
        }
      });
      std::map<std::string, double> norms = norms_of(space, points, errors, false);
      if (!std::isfinite(norms.at("l2")))
        throw InputError("The Function, or the solution, is not finite.");
      const double root_of_volume =
        norms_of(space, points, std::vector(errors.size(), 1.), false).at("l2");
      norms["noise"] = space.communicator->max(noise) * std::max(1., root_of_volume);
      return norms;
    }
  } // namespace

  template <int dim>
  std::map<std::string, Error>
  MeshOperator<dim>::errors(const Local &u, const dealii::Function<dim> &exact,
                            const std::vector<std::string> &measures, const Time time) const
  {
    const MeshSpace &space = *main->space;
    if (exact.n_components != unknowns.size())
      throw InputError("The exact solution needs " + std::to_string(unknowns.size()) +
                       " component(s), one for each unknown.");
    std::map<std::string, Error> result;
    const std::set<std::string> requests(measures.begin(), measures.end());
    std::set<std::string> unknown_requests = requests;
    for (int component = -1; component < dim; ++component)
    {
      std::optional<Local> field;
      for (unsigned int c = 0; c < unknowns.size(); ++c)
      {
        const std::string head =
          field_name(component, dim, unknowns.size() == 1 ? "" : unknowns[c]) + "_";
        std::map<std::string, double> fine, coarse;
        for (const std::string &measure : measures_of_any_mesh)
        {
          const std::string column = head + measure;
          if (requests.count(column) + requests.count(measure) == 0)
            continue;
          unknown_requests.erase(column);
          unknown_requests.erase(measure);
          if (!field)
            field = component < 0 ? u : single_gradient(time, u, component);
          if (fine.empty())
          {
            fine = measure_field(space, *field, exact, c, component, space.basis.degree + 5);
            coarse = measure_field(space, *field, exact, c, component, space.basis.degree + 3);
          }
          result[column] = {fine[measure], fine["noise"],
                            2 * std::abs(fine[measure] - coarse[measure]), std::nullopt};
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
    const TriangulationSpace<dim> &space = *numbering->space;
    const double greater_share = std::max(problem.flux_weight, 1 - problem.flux_weight);
    const auto shape = RadauPolynomial<double>::of_equal_cells(space.basis.degree, greater_share);
    const double size_per_jump = std::abs(shape.size_per_jump(shape, Side::left).value());
    set_time(time);
    std::vector<double> sums(space.n_owned);
    main->visit_jumps(main->state_of(time, std::move(u)),
                      [&](const HalfFace &face, unsigned int /*unknown*/, const double square) {
                        if (face.is_on_flux_side == (problem.flux_weight >= 0.5))
                          sums[face.cell] += square * face.own_width;
                      });
    errors.reinit(space.linear_handler.get_triangulation().n_active_cells());
    for (std::size_t cell = 0; cell < space.n_owned; ++cell)
      errors[space.cells[cell]->active_cell_index()] =
        static_cast<float>(size_per_jump * std::sqrt(sums[cell]));
  }
} // namespace SuperLDG::internal
