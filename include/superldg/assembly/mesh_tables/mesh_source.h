#pragma once

#include <superldg/assembly/any_mesh/mesh_space.h>
#include <superldg/assembly/mesh_files/mesh_file.h>
#include <superldg/expression/parser.h>
#include <superldg/form/problem/characteristics.h>

#include <set>

namespace SuperLDG::internal
{
  /** A mesh that comes from the coarse one, and a space on it. */
  struct SpaceChoice
  {
    unsigned int degree = 1;
    unsigned int mapping_degree = 2; ///< If the mesh is curved.
    unsigned int n_refinements = 0;  ///< Of all cells.
    /** After those, the cells to split in each round, by MeshSpace::name_of(). */
    std::vector<std::set<std::string>> rounds = {};
    unsigned int extra_points = 0; ///< In the quadrature.
  };

  /** The coarse mesh of Mesh/File or Mesh/Generator. */
  class MeshSource
  {
  public:
    /** One of @p file and @p generator is empty. The arguments of that may use the @p constants.
     * Throws an InputError that begins with @p place. */
    static std::shared_ptr<MeshSource> make(unsigned int dim, const std::string &file,
                                            const std::string &generator, const std::string &place,
                                            const Symbols &constants = {});
    virtual ~MeshSource() = default;

    /** On a Triangulation of its own, which these processes share. Collective. */
    virtual std::shared_ptr<const MeshSpace> space(const SpaceChoice &choice,
                                                   const Communicator &processes) const = 0;

    /** Pairs the boundaries with these @p ids, which then are none. Throws an InputError that
     * begins with @p place unless each has a twin. */
    virtual void make_periodic(std::set<unsigned int> ids, const std::string &place) = 0;

    /** The domain, from @p start to @p end. It refers to this object. */
    Region region(double start, double end) const;

    /** The shape functions of one unknown on a cell. */
    double basis_size(unsigned int degree) const;

    unsigned int dim = 0;
    std::size_t n_cells = 0;
    bool is_simplex = false, is_periodic = false;
    bool has_total_degree = false; ///< P_k, also on quadrilaterals.
    Coordinates flux_direction = {};
    Box box = {};
    std::set<unsigned int> boundary_ids;
    MeshNames names;
    bool approximates_curve = false; ///< By straight faces.

    /** The lower and the higher material id beside a face. */
    using Materials = std::pair<unsigned int, unsigned int>;

    /** Makes the inner faces with this id the interface with the next number. Throws an InputError
     * that begins with @p place unless they are all that parts some materials. */
    void add_interface(unsigned int id, const std::string &place);

    /** How many inner faces of each id part some materials, and how many faces do in all. */
    std::map<unsigned int, std::map<Materials, std::size_t>> inner_ids;
    std::map<Materials, std::size_t> faces_between;

    std::map<Materials, unsigned int> interfaces;
    unsigned int n_interfaces = 0;
    /** For each material, a point inside it that lies on no line of symmetry. */
    std::map<unsigned int, Coordinates> inner_points;
  };
} // namespace SuperLDG::internal
