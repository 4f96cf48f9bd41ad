#pragma once

#include <superldg/form/mesh_form.h>

#include <map>
#include <string>

namespace SuperLDG::internal
{
  /** The kinds of elements that files may hold. Their nodes are in Gmsh's order, with the corners
   * first. */
  struct ElementShape
  {
    unsigned int n_corners() const { return is_simplex ? dim + 1 : 1U << dim; }
    /** On the unit simplex or the unit cube. */
    std::vector<Coordinates> reference_nodes() const;

    unsigned int dim;
    bool is_simplex;
    unsigned int n_nodes;
  };

  /** The ids that a file's physical names stand for. */
  struct MeshNames
  {
    std::map<std::string, unsigned int> of_materials, of_faces;
  };

  /** A mesh of one kind of cells, which are positively oriented and meet face to face. */
  struct MeshFile
  {
    struct Cell
    {
      std::vector<unsigned int> corners; ///< In deal.II's order.
      unsigned int material;
      /** If it is curved: all its nodes, and their shape. */
      std::vector<Coordinates> nodes = {};
      ElementShape shape = {};
    };

    std::vector<Coordinates> vertices;
    std::vector<Cell> cells;
    /** By the ascending vertices of a face. */
    std::map<std::vector<unsigned int>, unsigned int> face_ids;
    MeshNames names;
  };

  /** From the @p bytes of a file with this @p extension, such as ".msh". Whatever they are, it
   * ends, and fails only by an InputError. */
  MeshFile read_mesh_file(const std::string &bytes, const std::string &extension, unsigned int dim);
} // namespace SuperLDG::internal
