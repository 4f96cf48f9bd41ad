#pragma once

#include <superldg/base/communicator.h>
#include <superldg/form/mesh_form.h>
#include <superldg/numerics/products.h>

#include <cstdint>
#include <optional>

namespace SuperLDG::internal
{
  /** The shape functions of one unknown on the reference cell. */
  struct Basis
  {
    /** Row q has their values at point q; with a @p direction, their slopes along it. */
    Block table(const std::vector<Coordinates> &points, int direction = -1) const;

    unsigned int degree = 0, size = 0;
    std::function<double(unsigned int i, const Coordinates &, int direction)> function;
    /** If not empty, shape function j is the combination of those with the weights in column j. */
    Block combinations = {};
  };

  /** That of FE_DGQLegendre, whose own set-up takes long at a high degree. */
  Basis legendre_basis(unsigned int dim, unsigned int degree);

  /** The polynomials of a total degree on the unit simplex, orthonormal, and the first constant. */
  Basis simplex_basis(unsigned int dim, unsigned int degree);

  /** A quadrature rule on the owned cells. Point q of a cell is entry cell n + q. */
  struct CellPoints
  {
    std::size_t size() const { return reference.size(); }

    std::vector<Coordinates> reference;
    std::array<std::vector<double>, 3> positions;
    std::vector<double> weights;
    /** Entry r dim + d is the derivative of reference coordinate r by x_d. May be empty. */
    std::vector<std::vector<double>> inverse_jacobians;
  };

  /** A face of an owned cell, or the part of it that one neighbor has. */
  struct HalfFace
  {
    bool at_boundary() const { return boundary_id != inner; }
    bool is_in_interface() const
    {
      return at_boundary() && boundary_id >= first_side_of_interfaces;
    }

    /** Whether the q of its cell depends on the neighbor, or acts on it. */
    bool joins_patch(const double flux_weight) const
    {
      return at_boundary() ? is_in_interface() : outer_share(flux_weight) != 0;
    }

    /** Of the neighbor, in u^. */
    double outer_share(const double flux_weight) const
    {
      return is_on_flux_side ? flux_weight : 1 - flux_weight;
    }

    static constexpr unsigned int inner = ~0U;

    unsigned int cell, other;         ///< On the boundary they are the same.
    unsigned int table, other_table;  ///< In MeshSpace::face_tables.
    std::size_t points, other_points; ///< Where they begin. They differ only across a period.
    double sign;                      ///< Makes the stored normal point outward.
    double own_width, width;          ///< Of this cell, and of the thinner one.
    unsigned int boundary_id;
    bool is_on_flux_side, is_penalized;
  };

  /** A point in an owned cell. */
  struct CellPoint
  {
    unsigned int cell;
    Coordinates reference;
  };

  /** The vertices of the local cells, numbered across all processes. */
  struct MeshVertices
  {
    std::uint64_t first_owned = 0, n_owned = 0;
    std::vector<std::uint64_t> of_cells;
  };

  /**
   * A discontinuous space on any deal.II mesh, as plain tables. The local cells are the owned ones
   * and then the ghosts. A vector holds them in turn; within a cell, one unknown after the other.
   */
  class MeshSpace
  {
  public:
    virtual ~MeshSpace() = default;

    std::size_t n_local() const { return global_cells.size(); }
    /** The half faces of an owned cell are those from its entry of `first_face` up to the next. */
    std::pair<const HalfFace *, const HalfFace *> faces_of(const std::size_t cell) const
    {
      return {faces.data() + first_face[cell], faces.data() + first_face[cell + 1]};
    }
    BlockView inverse_mass(const std::size_t cell) const
    {
      return by_columns(&inverse_masses[cell * basis.size * basis.size], basis.size, basis.size);
    }
    /** M v, or M^-1 v, on the owned cells of a vector that has so many unknowns. */
    std::vector<double> times_mass(const std::vector<double> &v, std::size_t n_unknowns) const;
    std::vector<double> times_inverse_mass(const std::vector<double> &v,
                                           std::size_t n_unknowns) const;
    /** Column q has the shape functions at point q of a face, times its weight. */
    Block weighted_tests(const HalfFace &face) const;
    double area_of(const HalfFace &face) const;
    /** Of an owned cell. */
    void find_mass(std::size_t cell, Block &mass) const;

    /** Set the ghosts of a vector with @p width entries for each local cell. Collective. */
    virtual void update_ghosts(std::vector<double> &local, std::size_t width) const = 0;
    /** Add its ghosts to their owners' entries. Collective. */
    virtual void add_ghosts(std::vector<double> &local, std::size_t width) const = 0;

    /** A Gauss rule of @p n points in each direction, without the inverse Jacobians. */
    virtual CellPoints gauss_points(unsigned int n) const = 0;
    virtual Coordinates position_of(const CellPoint &point) const = 0;
    /**
     * For each point, the owned cells that hold it, or nearly do, with its distance outside each.
     */
    virtual std::vector<std::vector<std::pair<CellPoint, double>>>
    locate(const std::vector<Coordinates> &places) const = 0;
    /** Collective. */
    virtual MeshVertices number_vertices() const = 0;
    /** The same on all processes, and for the same cell of a mesh that is built again. */
    virtual std::string name_of(std::size_t cell) const = 0;

    /** "(0.5, 1)". */
    std::string describe(const Coordinates &point) const;
    Coordinates center_of(std::size_t cell) const;

    /** Keeps the mesh and the mapping alive, if no user does. */
    std::shared_ptr<const void> owner;
    std::shared_ptr<const Communicator> communicator;
    unsigned int dim = 0;
    bool is_simplex = false;
    Basis basis;
    std::vector<Coordinates> reference_vertices;

    std::size_t n_owned = 0;
    std::uint64_t n_global = 0;
    std::vector<std::uint64_t> global_cells;       ///< Those of a process are consecutive.
    std::vector<unsigned int> materials;           ///< Of the local cells.
    std::vector<double> shortest_edges, diameters; ///< Of the owned cells.

    /** The rule of the scheme, with the values and the reference slopes of the basis. */
    CellPoints cell_points;
    Block values;
    std::array<Block, 3> slopes;
    std::vector<double> inverse_masses;

    std::vector<HalfFace> faces;
    std::vector<std::size_t> first_face;
    std::size_t n_face_points = 0;
    std::array<std::vector<double>, 3> face_positions, normals;
    std::vector<double> face_weights;
    /** The values of the basis at the points of a face, and their transposes. */
    std::vector<Block> face_tables, transposed_face_tables;

  protected:
    /** From the rule and the basis. */
    void tabulate();
    /** The number of the table for these reference points. */
    unsigned int face_table_for(const std::vector<Coordinates> &points);
    /** Once all half faces are listed. */
    void sort_faces();

  private:
    std::map<std::array<std::int64_t, 9>, unsigned int> known_face_tables;
  };

  /** The measures l2, cell_average and domain_average of values on a rule. Collective. */
  std::map<std::string, double> norms_of(const MeshSpace &space, const CellPoints &rule,
                                         const std::vector<double> &values, bool normalize);
} // namespace SuperLDG::internal
