#pragma once

#include <superldg/general/linear_traces.h>
#include <superldg/general/mesh_space.h>

#include <Eigen/Dense>

namespace SuperLDG::internal
{
  /** A quadrature point on the boundary. */
  template <int dim>
  struct BoundarySample
  {
    dealii::Point<dim> point;
    dealii::types::boundary_id id;
  };

  /** The value of one unknown's datum; zero for null. */
  template <int dim>
  double datum_at(const dealii::Function<dim> *function, const dealii::Point<dim> &point,
                  const unsigned int unknown)
  {
    return function == nullptr
             ? 0
             : value_of(*function, point, function->n_components == 1 ? 0 : unknown);
  }

  /**
   * The linear forms of one cell. With the gradient M q_d = G_d u + g_d, it adds (nu q, G v) to
   * the stiffness, which is therefore symmetric, and which couples all cells that its gradient
   * uses.
   *
   * Columns run over the cells of the patch, or over the boundary points; for each, over the
   * unknowns where those matter, and then over the shape functions.
   */
  template <int dim>
  class Patch
  {
  public:
    using Cell = typename MeshSpace<dim>::Cell;

    explicit Patch(const MeshSpace<dim> &space)
      : space(space)
      , scratch(space)
    {}

    /** With a @p direction, the transport holds only that direction's share. */
    void assemble(const Cell &cell, int direction = -1);

    /** The rows of the whole patch: K, and the matrix that gives b from the boundary values. */
    std::array<Eigen::MatrixXd, 2> stiffness() const;

    const MeshSpace<dim> &space;
    std::vector<Cell> cells; ///< This one first.
    std::vector<BoundarySample<dim>> boundary_points;
    Eigen::MatrixXd mass, inverse_mass;
    std::array<Eigen::MatrixXd, dim> gradient, gradient_data; ///< For each unknown alike.
    /**
     * Convection, reaction, penalties and boundary fluxes, with the sign that they have in the
     * rate.
     */
    Eigen::MatrixXd transport, transport_data;
    /**
     * Where a side gives du/dn, the flux still holds the derivatives along it: the integrals of
     * (nu n - (n . nu n) n)_d q_d v. Empty unless nu is anisotropic.
     */
    std::array<Eigen::MatrixXd, dim> tangential_flux;
    /** The mass matrices with nu as their weight, by (unknown, unknown, direction, direction). */
    std::map<std::array<unsigned int, 4>, Eigen::MatrixXd> diffusion;

  private:
    /**
     * nu at a point is the product of a matrix between the unknowns and one between the
     * directions.
     */
    struct Diffusivity
    {
      Eigen::MatrixXd between;
      dealii::Tensor<2, dim> shape;

      Eigen::MatrixXd across(const dealii::Tensor<1, dim> &normal) const
      {
        return between * (normal * shape * normal);
      }
    };

    Diffusivity diffusivity_at(const Cell &cell, const dealii::Point<dim> &point) const;
    dealii::Tensor<1, dim> velocity_at(const Cell &cell, const dealii::Point<dim> &point) const;
    Eigen::MatrixXd matrix_from(const typename MeshCoefficient<dim>::Value &value,
                                const std::string &name) const;

    void cell_worker(int direction);
    void face_worker(const MeshFace<dim> &face, int direction);
    void boundary_worker(const MeshFace<dim> &face, int direction);
    /** The factors of u and of the value in q^, as diagonal matrices. */
    std::array<Eigen::MatrixXd, 2> derivative_traces(const MeshFace<dim> &face, unsigned int q,
                                                     const LinearTraces::Factors &first);
    /**
     * Add the product of a matrix between the unknowns and a block, from the column @p first on.
     */
    void add_product(const Eigen::MatrixXd &between, const Eigen::MatrixXd &block,
                     Eigen::Index first, Eigen::MatrixXd &target) const;

    typename MeshSpace<dim>::Scratch scratch;
    std::map<std::string, LinearTraces> conditions;
  };

  /** The values of one side's shape functions at a point of a face. */
  template <int dim>
  Eigen::VectorXd shapes_on(const MeshFace<dim> &face, const unsigned int side,
                            const unsigned int q)
  {
    Eigen::VectorXd shapes(face.values[0]->dofs_per_cell);
    for (unsigned int i = 0; i < shapes.size(); ++i)
      shapes[i] = face.shape(side, i, q);
    return shapes;
  }

  /** The share of the neighbor in u^. */
  template <int dim>
  double outer_share(const MeshProblem<dim> &problem, const MeshFace<dim> &face)
  {
    return face.is_on_flux_side ? problem.flux_weight : 1 - problem.flux_weight;
  }

  /** The traces of one unknown. */
  template <int dim>
  LinearTraces::Factors
  traces_at(const MeshProblem<dim> &problem, const MeshFace<dim> &face, const unsigned int q,
            std::map<std::string, LinearTraces> &conditions, const unsigned int unknown = 0)
  {
    if (problem.boundaries.count(face.boundary_id) == 0)
      throw InputError("The mesh has the boundary id " + std::to_string(face.boundary_id) +
                       ", which has no condition in MeshProblem::boundaries.");
    const MeshBoundary<dim> &boundary = problem.boundaries.at(face.boundary_id);
    const std::vector<double> beta =
      boundary.coefficient.evaluate(face.cells[0]->material_id(), face.point(0, q)).entries;
    return conditions.try_emplace(boundary.condition, boundary.condition)
      .first->second.at(beta.at(beta.size() == 1 ? 0 : unknown), face.width,
                        face.is_on_flux_side && !face.needs_penalty);
  }
} // namespace SuperLDG::internal
