#pragma once

#include <superldg/assembly/mesh_files/mesh_file.h>
#include <superldg/assembly/mesh_tables/mesh_space.h>

#include <deal.II/grid/manifold.h>
#include <deal.II/lac/full_matrix.h>

namespace SuperLDG::internal
{
  /** The map of one element of the second order, so that its parts keep their shape under
   * refinement. */
  template <int dim>
  class QuadraticCell : public dealii::ChartManifold<dim>
  {
  public:
    using Point = dealii::Point<dim>;

    explicit QuadraticCell(const MeshFile::Cell &cell)
      : origin(as_point<dim>(cell.nodes[0]))
    {
      // Each node brings one monomial. On a cube, it has the square of each coordinate in which the
      // node lies midway.
      const std::vector<Coordinates> reference = cell.shape.reference_nodes();
      for (const Coordinates &node : reference)
      {
        std::array<unsigned int, dim> &own = powers.emplace_back();
        for (unsigned int d = 0; d < dim; ++d)
        {
          const auto twice = static_cast<unsigned int>(2 * node[d]);
          own[d] = cell.shape.is_simplex || twice == 0 ? twice : 3 - twice;
        }
      }
      dealii::FullMatrix<double> inverse(powers.size(), powers.size());
      for (std::size_t i = 0; i < powers.size(); ++i)
        for (std::size_t j = 0; j < powers.size(); ++j)
          inverse(i, j) = monomial(j, as_point<dim>(reference[i]));
      inverse.gauss_jordan();
      coefficients.resize(powers.size());
      for (std::size_t j = 0; j < powers.size(); ++j)
        for (std::size_t i = 0; i < powers.size(); ++i)
          coefficients[j] += inverse(j, i) * (as_point<dim>(cell.nodes[i]) - origin);
    }

    std::unique_ptr<dealii::Manifold<dim>> clone() const override
    {
      return std::make_unique<QuadraticCell>(origin, powers, coefficients);
    }

    QuadraticCell(const Point &origin, std::vector<std::array<unsigned int, dim>> powers,
                  std::vector<dealii::Tensor<1, dim>> coefficients)
      : origin(origin)
      , powers(std::move(powers))
      , coefficients(std::move(coefficients))
    {}

    Point push_forward(const Point &reference) const override
    {
      return origin + offset_at(reference);
    }

    dealii::DerivativeForm<1, dim, dim> push_forward_gradient(const Point &reference) const override
    {
      dealii::DerivativeForm<1, dim, dim> gradient;
      for (std::size_t j = 0; j < powers.size(); ++j)
        for (unsigned int r = 0; r < dim; ++r)
        {
          const double slope = monomial(j, reference, r);
          for (unsigned int d = 0; d < dim; ++d)
            gradient[d][r] += slope * coefficients[j][d];
        }
      return gradient;
    }

    /** By Newton's method. */
    Point pull_back(const Point &place) const override
    {
      constexpr unsigned int most_steps = 30;
      constexpr double last_step = 1e-9, longest_step = 0.5;
      Point reference = as_point<dim>({{0.3, 0.3, 0.3}});
      for (unsigned int count = 0; count < most_steps; ++count)
      {
        const dealii::Tensor<2, dim> jacobian = push_forward_gradient(reference);
        const dealii::Tensor<1, dim> step =
          dealii::invert(jacobian) * (place - origin - offset_at(reference));
        reference += std::min(1., longest_step / (step.norm() + last_step)) * step;
        if (step.norm() < last_step)
          return reference;
      }
      throw InputError(
        "A curved cell is inverted. In Gmsh, set Mesh.HighOrderOptimize, or refine the mesh.");
    }

  private:
    /** Or its derivative along a @p direction. */
    double monomial(const std::size_t j, const Point &reference,
                    const unsigned int direction = dim) const
    {
      double product = 1;
      for (unsigned int d = 0; d < dim; ++d)
      {
        product *= d == direction ? powers[j][d] : 1;
        for (unsigned int p = d == direction ? 1 : 0; p < powers[j][d]; ++p)
          product *= reference[d];
      }
      return product;
    }

    dealii::Tensor<1, dim> offset_at(const Point &reference) const
    {
      dealii::Tensor<1, dim> offset;
      for (std::size_t j = 0; j < powers.size(); ++j)
        offset += monomial(j, reference) * coefficients[j];
      return offset;
    }

    Point origin; ///< The first node, so that map coordinates cost no digits.
    std::vector<std::array<unsigned int, dim>> powers;
    std::vector<dealii::Tensor<1, dim>> coefficients;
  };
} // namespace SuperLDG::internal
