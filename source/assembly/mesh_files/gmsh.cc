// The layout is that of the chapter "Gmsh file formats" in Gmsh's reference manual.

#include <superldg/base/text.h>

#include "listed_mesh.h"

namespace SuperLDG::internal
{
  namespace
  {
    ElementShape shape_of_gmsh_type(const std::int64_t type)
    {
      static const std::map<std::int64_t, ElementShape> shapes = {
        {15, {0, true, 1}},  {1, {1, true, 2}},   {8, {1, true, 3}},   {2, {2, true, 3}},
        {9, {2, true, 6}},   {3, {2, false, 4}},  {16, {2, false, 8}}, {10, {2, false, 9}},
        {4, {3, true, 4}},   {11, {3, true, 10}}, {5, {3, false, 8}},  {17, {3, false, 20}},
        {12, {3, false, 27}}};
      if (shapes.count(type) != 0)
        return shapes.at(type);
      const std::set<std::int64_t> wedges_and_pyramids = {6, 7, 13, 14, 18, 19};
      throw InputError(
        wedges_and_pyramids.count(type) != 0
          ? "It has wedges or pyramids. Mesh it with tetrahedra alone, or with hexahedra alone."
          : "It has elements of Gmsh's type " + std::to_string(type) +
              ". Only the orders 1 and 2 are read.");
    }

    class GmshReader
    {
    public:
      explicit GmshReader(FileCursor &file)
        : file(file)
      {}

      ListedMesh read()
      {
        while (!file.is_at_end())
        {
          const std::string head = file.word();
          if (head[0] != '$')
            throw InputError("'" + abbreviate(head) +
                             "' stands where a section of Gmsh's format should begin.");
          file.line();
          const std::string name = head.substr(1),
                            end = (name == "NOD" || name == "ELM" ? "$END" : "$End") + name;
          const bool is_known = read_section(name);
          file.is_binary = false;
          is_known ? file.expect(end) : file.skip_past(end);
        }
        return std::move(mesh);
      }

    private:
      /** The dimension and the tag of a point, curve, surface or volume. */
      using Entity = std::pair<std::int64_t, std::int64_t>;

      /** Returns whether it is one that matters. */
      bool read_section(const std::string &name)
      {
        if (name == "MeshFormat")
          read_format();
        else if (name == "PhysicalNames")
          read_names();
        else if (name == "Entities" || name == "PartitionedEntities")
          read_entities(name != "Entities");
        else if (name == "Nodes" || name == "NOD" || name == "ParametricNodes")
          version < 4 ? read_node_list(name == "ParametricNodes") : read_node_blocks();
        else if (name == "Elements" || name == "ELM")
          version < 4 ? read_element_list() : read_element_blocks();
        else
          return false;
        return true;
      }

      std::size_t count() { return file.count(file.long_integer()); }

      void read_format()
      {
        version = file.real();
        is_binary = file.integer() != 0;
        const std::int64_t bytes_of_size = file.integer();
        const bool is_old = version >= 2 && version < 3;
        if (!(is_old || version == 4.1 || (version == 4 && !is_binary)))
          throw InputError("It has Gmsh's format " + general(version) +
                           (is_binary ? ", in binary" : "") + ". Save it as 4.1 or 2.2.");
        file.line();
        file.is_binary = is_binary;
        if (is_binary && (bytes_of_size != sizeof(std::int64_t) || file.integer() != 1))
          throw InputError("Its bytes are those of another kind of machine. Save it as text.");
      }

      void read_names()
      {
        for (std::size_t left = count(); left > 0; --left)
        {
          const std::int64_t dim = file.integer();
          const std::set<unsigned int> ids = FileCursor::group_of(file.integer());
          const std::string quoted = file.line();
          for (const unsigned int id : ids)
            mesh.names[{static_cast<unsigned int>(dim), id}] =
              quoted.size() > 1 && quoted[0] == '"' ? trim(quoted.substr(1, quoted.size() - 2))
                                                    : quoted;
        }
      }

      void skip_integers(std::size_t number)
      {
        for (; number > 0; --number)
          file.integer();
      }

      void skip_reals(std::int64_t number)
      {
        for (; number > 0; --number)
          file.real();
      }

      std::int64_t dimension()
      {
        const std::int64_t dim = file.integer();
        if (dim < 0 || dim > 3)
          throw InputError("An entity has the dimension " + std::to_string(dim) + ".");
        return dim;
      }

      void read_entities(const bool are_parts)
      {
        file.is_binary = is_binary;
        if (are_parts)
        {
          file.long_integer();        // the number of partitions
          skip_integers(2 * count()); // the ghosts
        }
        const std::array<std::size_t, 4> counts = {{count(), count(), count(), count()}};
        for (std::int64_t dim = 0; dim < 4; ++dim)
          for (std::size_t left = counts[dim]; left > 0; --left)
          {
            std::set<unsigned int> &own = groups[{dim, file.integer()}];
            // A cut between two partitions has the groups of what it cuts.
            const bool is_cut = are_parts && dimension() != dim;
            if (are_parts)
            {
              file.integer();         // its parent
              skip_integers(count()); // its partitions
            }
            skip_reals(dim == 0 && version > 4 ? 3 : 6); // its box
            for (std::size_t n_groups = count(); n_groups > 0; --n_groups)
              own.merge(FileCursor::group_of(file.integer()));
            if (is_cut)
              own.clear();
            skip_integers(dim == 0 ? 0 : count()); // its boundary
          }
      }

      void read_node_list(const bool is_parametric)
      {
        std::size_t left = count();
        file.line();
        for (file.is_binary = is_binary; left > 0; --left)
        {
          const std::int64_t tag = file.integer();
          mesh.add_node(tag, file.point());
          if (!is_parametric)
            continue;
          const std::int64_t dim = dimension();
          file.integer(); // its entity
          skip_reals(dim % 3);
        }
      }

      /** Returns the number of blocks. */
      std::size_t read_head_of_blocks()
      {
        file.is_binary = is_binary;
        const std::size_t n_blocks = count();
        for (unsigned int i = 0; i < (version > 4 ? 3U : 1U); ++i)
          file.long_integer(); // the total, and the range of the tags
        return n_blocks;
      }

      Entity read_entity()
      {
        if (version > 4)
        {
          const std::int64_t dim = dimension();
          return {dim, file.integer()};
        }
        const std::int64_t tag = file.integer();
        return {dimension(), tag};
      }

      void read_node_blocks()
      {
        for (std::size_t n_blocks = read_head_of_blocks(); n_blocks > 0; --n_blocks)
        {
          const std::int64_t dim = read_entity().first,
                             n_parameters = file.integer() != 0 ? dim : 0;
          const std::size_t n_nodes = count();
          std::vector<std::int64_t> tags;
          while (version > 4 && tags.size() < n_nodes)
            tags.push_back(file.long_integer());
          for (std::size_t i = 0; i < n_nodes; ++i)
          {
            const std::int64_t tag = version > 4 ? tags[i] : file.long_integer();
            mesh.add_node(tag, file.point());
            skip_reals(n_parameters);
          }
        }
      }

      void add_element(const ElementShape &shape, const std::set<unsigned int> &own_groups)
      {
        ListedMesh::Element &element =
          mesh.elements.emplace_back(ListedMesh::Element{shape, {}, own_groups});
        while (element.nodes.size() < shape.n_nodes)
          element.nodes.push_back(version < 4 ? file.integer() : file.long_integer());
      }

      void read_element_list()
      {
        std::size_t left = count(), left_in_run = 0, n_tags = 0;
        ElementShape shape{};
        file.line();
        for (file.is_binary = is_binary; left > 0; --left)
        {
          if (is_binary && left_in_run == 0)
          { // elements of one type share their head
            shape = shape_of_gmsh_type(file.integer());
            left_in_run = file.count(file.integer());
            n_tags = file.count(file.integer());
          }
          left_in_run -= std::min<std::size_t>(left_in_run, 1);
          file.integer(); // its number
          if (!is_binary)
          {
            shape = shape_of_gmsh_type(file.integer());
            n_tags = version < 2 ? 3 : file.count(file.integer());
          }
          const std::set<unsigned int> own = FileCursor::group_of(n_tags > 0 ? file.integer() : 0);
          skip_integers(n_tags > 0 ? n_tags - 1 : 0);
          add_element(shape, own);
        }
      }

      void read_element_blocks()
      {
        for (std::size_t n_blocks = read_head_of_blocks(); n_blocks > 0; --n_blocks)
        {
          const std::set<unsigned int> &own = groups[read_entity()];
          const ElementShape shape = shape_of_gmsh_type(file.integer());
          constexpr std::size_t most_groups = 100;
          if (own.size() > most_groups)
            throw InputError("An entity is in " + std::to_string(own.size()) + " physical groups.");
          for (std::size_t left = count(); left > 0; --left)
          {
            file.long_integer(); // its number
            add_element(shape, own);
          }
        }
      }

      FileCursor &file;
      double version = 1;
      bool is_binary = false;
      std::map<Entity, std::set<unsigned int>> groups;
      ListedMesh mesh;
    };
  } // namespace

  ListedMesh read_gmsh(FileCursor &file)
  {
    return GmshReader(file).read();
  }
} // namespace SuperLDG::internal
