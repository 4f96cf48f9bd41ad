#include <superldg/base/text.h>

#include "listed_mesh.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** Of the first order, by the number in VTK's format and by the name in UCD. */
    ElementShape linear_shape(const std::string &type)
    {
      const ElementShape point{0, true, 1}, line{1, true, 2}, triangle{2, true, 3},
        square{2, false, 4}, tetrahedron{3, true, 4}, cube{3, false, 8};
      const std::map<std::string, ElementShape> shapes = {
        {"1", point},        {"pt", point},        {"3", line},   {"line", line},
        {"5", triangle},     {"tri", triangle},    {"9", square}, {"quad", square},
        {"10", tetrahedron}, {"tet", tetrahedron}, {"12", cube},  {"hex", cube}};
      if (shapes.count(type) == 0)
        throw InputError("It has cells of the type " + abbreviate(type) +
                         ". This format is read for triangles, quadrilaterals, tetrahedra and "
                         "hexahedra of the first order.");
      return shapes.at(type);
    }

    /** A negative one is that of no group. */
    std::set<unsigned int> plain_group(const std::int64_t id)
    {
      return FileCursor::group_of(std::max<std::int64_t>(id, 0));
    }

    /** Gmsh negates the group of a reversed element, but also writes -1 for none. */
    void drop_signs_of_gmsh(std::vector<std::int64_t> &ids)
    {
      if (all_of(ids, [](const std::int64_t id) { return id == -1; }))
        return;
      for (std::int64_t &id : ids)
      {
        if (id == -1)
          throw InputError("Its id -1 may be the group 1, reversed, or no group. Save it as .msh.");
        id = std::abs(id);
      }
    }
  } // namespace

  ListedMesh read_vtk(FileCursor &file)
  {
    file.line(); // the version
    file.line(); // the title
    for (const char *const word : {"ASCII", "DATASET", "UNSTRUCTURED_GRID", "POINTS"})
      file.expect(word);
    ListedMesh mesh;
    const std::size_t n_points = file.count(file.long_integer());
    file.word(); // the type of the numbers
    for (std::size_t i = 0; i < n_points; ++i)
      mesh.add_node(static_cast<std::int64_t>(i), file.point());

    file.expect("CELLS");
    const std::size_t n_cells = file.count(file.long_integer());
    file.long_integer(); // the length of the list
    while (mesh.elements.size() < n_cells)
    {
      std::vector<std::int64_t> &nodes = mesh.elements.emplace_back().nodes;
      for (std::size_t left = file.count(file.integer()); left > 0; --left)
        nodes.push_back(file.long_integer());
    }
    file.expect("CELL_TYPES");
    file.expect(std::to_string(n_cells));
    for (ListedMesh::Element &element : mesh.elements)
      if (element.shape = linear_shape(file.word()); element.shape.n_nodes != element.nodes.size())
        throw InputError("A cell has the wrong number of nodes for its type.");

    while (!file.is_at_end())
      if (const std::string word = file.word(); word == "MaterialID" || word == "CellEntityIds")
      {
        file.skip_past("LOOKUP_TABLE");
        file.word();
        std::vector<std::int64_t> ids;
        while (ids.size() < n_cells)
          ids.push_back(file.integer());
        if (word == "CellEntityIds")
          drop_signs_of_gmsh(ids);
        for (std::size_t i = 0; i < n_cells; ++i)
          mesh.elements[i].groups = plain_group(ids[i]);
      }
    return mesh;
  }

  ListedMesh read_ucd(FileCursor &file)
  {
    while (!file.is_at_end() && FileCursor(file).word()[0] == '#')
      file.line();
    const std::size_t n_nodes = file.count(file.long_integer()),
                      n_cells = file.count(file.long_integer());
    file.line(); // the numbers of data
    ListedMesh mesh;
    while (mesh.nodes.size() < n_nodes)
    {
      const std::int64_t tag = file.long_integer();
      mesh.add_node(tag, file.point());
    }
    while (mesh.elements.size() < n_cells)
    {
      file.long_integer(); // its number
      ListedMesh::Element &element = mesh.elements.emplace_back();
      element.groups = plain_group(file.integer());
      element.shape = linear_shape(file.word());
      while (element.nodes.size() < element.shape.n_nodes)
        element.nodes.push_back(file.long_integer());
    }
    return mesh;
  }
} // namespace SuperLDG::internal
