#include <superldg/base/text.h>

#include <cmath>

#include "listed_mesh.h"

namespace SuperLDG::internal
{
  namespace
  {
    using Corners = std::vector<unsigned int>;

    Coordinates difference_of(const Coordinates &a, const Coordinates &b)
    {
      return {{a[0] - b[0], a[1] - b[1], a[2] - b[2]}};
    }

    double length_of(const Coordinates &v)
    {
      return std::hypot(v[0], v[1], v[2]);
    }

    Coordinates mean_at(const std::vector<Coordinates> &points, const Corners &numbers)
    {
      Coordinates mean{};
      for (const unsigned int i : numbers)
        for (unsigned int d = 0; d < 3; ++d)
          mean[d] += points[i][d] / static_cast<double>(numbers.size());
      return mean;
    }

    /** Of two edges in the plane, or of three in space. */
    double volume_of(std::vector<Coordinates> edges)
    {
      edges.resize(3, {{0, 0, 1}});
      double sum = 0;
      for (unsigned int d = 0; d < 3; ++d)
        sum += edges[0][d] * (edges[1][(d + 1) % 3] * edges[2][(d + 2) % 3] -
                              edges[1][(d + 2) % 3] * edges[2][(d + 1) % 3]);
      return sum;
    }

    /** Gmsh goes round a quadrilateral, and deal.II takes its corners row by row. */
    Corners in_order_of_deal_ii(Corners corners, const ElementShape &shape)
    {
      for (std::size_t i = 2; i < corners.size() && !shape.is_simplex; i += 4)
        std::swap(corners[i], corners[i + 1]);
      return corners;
    }

    /** Of the edge, the face or the cell in whose middle a further @p node lies. */
    Corners corners_around(const ElementShape &shape, const unsigned int node)
    {
      static const std::vector<Corners> of_simplex = {{0, 1}, {1, 2}, {2, 0},
                                                      {3, 0}, {3, 2}, {3, 1}};
      static const std::vector<Corners> of_square = {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 1, 2, 3}};
      static const std::vector<Corners> of_cube = {{0, 1},
                                                   {0, 3},
                                                   {0, 4},
                                                   {1, 2},
                                                   {1, 5},
                                                   {2, 3},
                                                   {2, 6},
                                                   {3, 7},
                                                   {4, 5},
                                                   {4, 7},
                                                   {5, 6},
                                                   {6, 7},
                                                   {0, 1, 2, 3},
                                                   {0, 1, 4, 5},
                                                   {0, 3, 4, 7},
                                                   {1, 2, 5, 6},
                                                   {2, 3, 6, 7},
                                                   {4, 5, 6, 7},
                                                   {0, 1, 2, 3, 4, 5, 6, 7}};
      const std::vector<Corners> &of_other = shape.dim == 2 ? of_square : of_cube;
      return (shape.is_simplex ? of_simplex : of_other).at(node - shape.n_corners());
    }

    class MeshChecker
    {
    public:
      MeshChecker(const ListedMesh &listed, const unsigned int dim)
        : listed(listed)
        , dim(dim)
      {}

      MeshFile checked()
      {
        collect_cells();
        number_vertices();
        for (const ListedMesh::Element &element : cells)
          mesh.cells.push_back(cell_of(element));
        require_cells_side_by_side();
        collect_faces();
        for (const auto &[group, name] : listed.names)
          if (group.first == dim || group.first + 1 == dim)
            (group.first == dim ? mesh.names.of_materials : mesh.names.of_faces)[name] =
              group.second;
        return std::move(mesh);
      }

    private:
      std::string describe(const Coordinates &point) const
      {
        constexpr int digits = 9;
        return "(" +
               join(mapped<std::string>(std::vector(point.begin(), point.begin() + dim),
                                        [](const double x) { return general(x, digits); }),
                    ", ") +
               ")";
      }

      const Coordinates &place_of(const std::int64_t node) const
      {
        const auto found = listed.nodes.find(node);
        if (found == listed.nodes.end())
          throw InputError("An element has the node " + std::to_string(node) +
                           ", which the file lacks.");
        return found->second;
      }

      /** Those of one dimension. Format 2 repeats an element for each of its groups. */
      std::vector<ListedMesh::Element> elements_of(const unsigned int own_dim) const
      {
        std::vector<ListedMesh::Element> list;
        std::map<std::set<std::int64_t>, std::size_t> known;
        for (const ListedMesh::Element &element : listed.elements)
        {
          if (element.shape.dim != own_dim)
            continue;
          const auto [entry, is_new] = known.try_emplace(
            {element.nodes.begin(), element.nodes.begin() + element.shape.n_corners()},
            list.size());
          std::set<unsigned int> &groups =
            (is_new ? list.emplace_back(element) : list[entry->second]).groups;
          groups.insert(element.groups.begin(), element.groups.end());
          if (groups.size() > 1)
            throw InputError(std::string(own_dim == dim ? "The cell" : "The face") + " at " +
                             describe(place_of(element.nodes[0])) + " is in the physical groups " +
                             std::to_string(*groups.begin()) + " and " +
                             std::to_string(*groups.rbegin()) +
                             ". Keep only groups that do not overlap.");
        }
        return list;
      }

      static unsigned int id_of(const ListedMesh::Element &element)
      {
        return element.groups.empty() ? 0 : *element.groups.begin();
      }

      void collect_cells()
      {
        if (any_of(listed.elements,
                   [this](const ListedMesh::Element &element) { return element.shape.dim > dim; }))
          throw InputError("It has cells of three dimensions.");
        cells = elements_of(dim);
        if (cells.empty())
          throw InputError("It has no cell. Once there are physical groups, Gmsh saves only their "
                           "elements, so give the " +
                           std::string(dim == 2 ? "surfaces" : "volumes") + " one too.");
        if (any_of(cells, [this](const ListedMesh::Element &cell) {
              return cell.shape.is_simplex != cells[0].shape.is_simplex;
            }))
          throw InputError(dim == 2
                             ? "It mixes triangles and quadrilaterals. Mesh it with one kind."
                             : "It mixes tetrahedra and hexahedra. Mesh it with one kind.");
      }

      void number_vertices()
      {
        for (const ListedMesh::Element &cell : cells)
          for (unsigned int i = 0; i < cell.shape.n_corners(); ++i)
            vertex_of[cell.nodes[i]] = 0;
        for (auto &[node, vertex] : vertex_of)
        {
          vertex = mesh.vertices.size();
          mesh.vertices.push_back(place_of(node));
        }
        double extent = 0, height = 0;
        for (const ListedMesh::Element &cell : cells)
          for (const std::int64_t node : cell.nodes)
          {
            const Coordinates offset = difference_of(place_of(node), mesh.vertices[0]);
            extent = std::max(extent, length_of(offset));
            height = std::max(height, std::abs(offset[2]));
          }
        constexpr double flatness =
          1e-7; // as the tolerance of a CAD model; the lengths change by its square
        if (dim == 2 && height > flatness * extent)
          throw InputError("It does not lie in a plane of constant z, since z varies by " +
                           general(height, 3) + ". Turn it into the plane of x and y.");
      }

      /** Empty if one is no vertex of a cell. */
      Corners corners_of(const ListedMesh::Element &element) const
      {
        Corners corners;
        for (unsigned int i = 0; i < element.shape.n_corners(); ++i)
        {
          if (vertex_of.count(element.nodes[i]) == 0)
            return {};
          corners.push_back(vertex_of.at(element.nodes[i]));
        }
        return corners;
      }

      /** Those of a face of a cell, in deal.II's order. A face of a simplex lacks one corner. */
      Corners face_of(const Corners &corners, const unsigned int face) const
      {
        Corners own;
        for (unsigned int i = 0; i < corners.size(); ++i)
          if (cells[0].shape.is_simplex ? i != face : (i >> (face / 2) & 1U) == face % 2)
            own.push_back(corners[i]);
        return own;
      }

      /** Of a simplex; of another cell, that of the edges through its center. */
      double signed_volume(const Corners &corners) const
      {
        std::vector<Coordinates> edges;
        for (unsigned int d = 0; d < dim; ++d)
          edges.push_back(
            cells[0].shape.is_simplex
              ? difference_of(mesh.vertices[corners[d + 1]], mesh.vertices[corners[0]])
              : difference_of(mean_at(mesh.vertices, face_of(corners, 2 * d + 1)),
                              mean_at(mesh.vertices, face_of(corners, 2 * d))));
        return volume_of(edges);
      }

      MeshFile::Cell cell_of(const ListedMesh::Element &element) const
      {
        const ElementShape &shape = element.shape;
        MeshFile::Cell cell{in_order_of_deal_ii(corners_of(element), shape), id_of(element)};
        Corners &corners = cell.corners;
        const double volume = signed_volume(corners);
        if (volume == 0 || std::set(corners.begin(), corners.end()).size() < corners.size())
          throw InputError("The cell at " + describe(mean_at(mesh.vertices, corners)) +
                           " is degenerate.");
        for (std::size_t i = 0; volume < 0 && i < (shape.is_simplex ? 1 : corners.size()); i += 2)
          std::swap(corners[i], corners[i + 1]);

        std::vector<Coordinates> nodes = mapped<Coordinates>(
          element.nodes, [this](const std::int64_t node) { return place_of(node); });
        if (is_curved(shape, nodes))
          std::tie(cell.nodes, cell.shape) = std::tie(nodes, shape);
        return cell;
      }

      /** A node of a straight cell is the mean of the corners that are nearest on the reference
       * cell. */
      static bool is_curved(const ElementShape &shape, const std::vector<Coordinates> &nodes)
      {
        constexpr double noise_of_mesher = 1e-9,
                         round_off = 1e-15; // of an edge, and of a coordinate
        const double tolerance = noise_of_mesher * length_of(difference_of(nodes[1], nodes[0])) +
                                 round_off * length_of(nodes[0]);
        for (unsigned int i = shape.n_corners(); i < shape.n_nodes; ++i)
          if (length_of(difference_of(nodes[i], mean_at(nodes, corners_around(shape, i)))) >
              tolerance)
            return true;
        return false;
      }

      /** A cell that is folded over its neighbor has been turned round too, and lies on the same
       * side of their face. */
      void require_cells_side_by_side()
      {
        for (const MeshFile::Cell &cell : mesh.cells)
          for (unsigned int f = 0; f < (cells[0].shape.is_simplex ? dim + 1 : 2 * dim); ++f)
          {
            Corners face = face_of(cell.corners, f);
            std::sort(face.begin(), face.end());
            const Coordinates center = mean_at(mesh.vertices, face);
            const auto [entry, is_new] = inward.try_emplace(face);
            entry->second.push_back(difference_of(mean_at(mesh.vertices, cell.corners), center));
            if (!is_new &&
                (entry->second.size() > 2 || !lie_apart(face_of(cell.corners, f), entry->second)))
              throw InputError("Cells overlap at " + describe(center) + ".");
          }
      }

      /** Whether two vectors point to opposite sides of a face, whose corners are in deal.II's
       * order. */
      bool lie_apart(const Corners &face, const std::vector<Coordinates> &vectors) const
      {
        const auto edge = [&](const std::size_t from, const std::size_t to) {
          return difference_of(mesh.vertices[face[to]], mesh.vertices[face[from]]);
        };
        std::vector<Coordinates> edges = {{}, edge(0, face.size() - 1)};
        if (dim == 3)
          edges.push_back(edge(1, 2));
        const auto side_of_vector = [&](const Coordinates &vector) {
          edges[0] = vector;
          return volume_of(edges) > 0;
        };
        return side_of_vector(vectors[0]) != side_of_vector(vectors[1]);
      }

      void collect_faces()
      {
        for (const ListedMesh::Element &element : elements_of(dim - 1))
        {
          Corners face = corners_of(element);
          std::sort(face.begin(), face.end());
          if (id_of(element) == 0)
            continue;
          if (inward.count(face) == 0)
            throw InputError("The element of the group " + std::to_string(id_of(element)) + " at " +
                             describe(place_of(element.nodes[0])) + " is no face of a cell.");
          mesh.face_ids[face] = id_of(element);
        }
      }

      const ListedMesh &listed;
      const unsigned int dim;
      std::vector<ListedMesh::Element> cells;
      std::map<std::int64_t, unsigned int> vertex_of; ///< By node.
      std::map<Corners, std::vector<Coordinates>>
        inward; ///< From each face to the centers of its cells.
      MeshFile mesh;
    };
  } // namespace

  std::vector<Coordinates> ElementShape::reference_nodes() const
  {
    std::vector<Coordinates> nodes(n_corners());
    for (unsigned int i = 0; i < nodes.size(); ++i)
      for (unsigned int d = 0; d < dim; ++d)
        nodes[i][d] = is_simplex ? static_cast<double>(i == d + 1) : (i ^ (i >> 1U & 1U)) >> d & 1U;
    for (unsigned int i = n_corners(); i < n_nodes; ++i)
      nodes.push_back(mean_at(nodes, corners_around(*this, i)));
    return nodes;
  }

  MeshFile read_mesh_file(const std::string &bytes, const std::string &extension,
                          const unsigned int dim)
  {
    SUPERLDG_ASSERT(dim == 2 || dim == 3, "a file holds a mesh in 2D or 3D");
    FileCursor file(bytes);
    if (file.is_at_end())
      throw InputError("The file is empty.");
    const char *const advice = " Save the mesh as Gmsh's .msh, or as the text of .vtk or .ucd.";
    if (extension == ".inp" && FileCursor(file).word()[0] == '*')
      throw InputError(std::string("Abaqus's format is not read.") + advice);
    const std::map<std::string, ListedMesh (*)(FileCursor &)> readers = {
      {".msh", read_gmsh}, {".vtk", read_vtk}, {".ucd", read_ucd}, {".inp", read_ucd}};
    if (readers.count(extension) == 0)
      throw InputError("The format '" + abbreviate(extension) + "' is not read." + advice);
    const ListedMesh listed = readers.at(extension)(file);
    return MeshChecker(listed, dim).checked();
  }
} // namespace SuperLDG::internal
