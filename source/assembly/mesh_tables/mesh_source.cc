#include <superldg/assembly/mesh_tables/mesh_source.h>
#include <superldg/assembly/mesh_tables/mesh_space.h>
#include <superldg/base/text.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_in.h>

#include <filesystem>
#include <fstream>

#include "split_tetrahedra.h"

namespace SuperLDG::internal
{
  namespace
  {
    std::string reason_of(const std::exception &error)
    {
      std::ostringstream text;
      if (const auto *const of_deal_ii = dynamic_cast<const dealii::ExceptionBase *>(&error))
        of_deal_ii->print_info(text);
      else
        text << error.what();
      std::istringstream words(text.str());
      const std::string reason = join({std::istream_iterator<std::string>(words), {}}, " ");
      constexpr std::size_t longest = 400;
      return reason.size() > longest ? reason.substr(0, longest) + "..." : reason;
    }

    /** deal.II refuses a boundary id on an inner face. This mesh keeps those apart. */
    template <int dimension>
    class MeshWithInnerIds : public dealii::Triangulation<dimension>
    {
    public:
      using dealii::Triangulation<dimension>::create_triangulation;

      void create_triangulation(const std::vector<dealii::Point<dimension>> &vertices,
                                const std::vector<dealii::CellData<dimension>> &cells,
                                const dealii::SubCellData &given) override
      {
        std::map<unsigned int, std::set<std::size_t>> cells_at;
        for (std::size_t cell = 0; cell < cells.size(); ++cell)
          for (const unsigned int vertex : cells[cell].vertices)
            cells_at[vertex].insert(cell);
        const auto take_if_inner = [&](const auto &face) {
          std::vector<unsigned int> materials;
          for (const std::size_t cell :
               face.vertices.empty() ? std::set<std::size_t>() : cells_at[face.vertices[0]])
            if (all_of(face.vertices, [&](const unsigned int vertex) {
                  return cells_at[vertex].count(cell) != 0;
                }))
              materials.push_back(cells[cell].material_id);
          if (materials.size() == 2)
            ++inner_ids[face.boundary_id][std::minmax(materials[0], materials[1])];
          return materials.size() == 2;
        };
        dealii::SubCellData outer = given;
        auto &faces = std::get<dimension - 2>(std::tie(outer.boundary_lines, outer.boundary_quads));
        faces.erase(std::remove_if(faces.begin(), faces.end(), take_if_inner), faces.end());
        dealii::Triangulation<dimension>::create_triangulation(vertices, cells, outer);
      }

      std::map<unsigned int, std::map<MeshSource::Materials, std::size_t>> inner_ids;
    };

    template <int dimension>
    class CoarseMesh : public MeshSource
    {
    public:
      CoarseMesh(const std::string &file, const std::string &generator, const std::string &place)
      {
        try
        {
          file.empty() ? generate(generator) : read(file);
        }
        catch (const std::exception &error)
        {
          throw InputError(place + ": '" + abbreviate(file + generator) +
                           "' gives no mesh of Dimension " + std::to_string(dimension) + ". " +
                           reason_of(error));
        }
        survey();
        try
        {
          CoarseMesh::space({0, 1}, single_process());
        }
        catch (const InputError &error)
        {
          throw InputError(place + ": " + error.what());
        }
      }

      std::shared_ptr<const MeshSpace> space(const SpaceChoice &choice,
                                             const Communicator &processes) const override
      {
        struct Geometry
        {
          std::unique_ptr<Mesh> mesh;
          std::unique_ptr<dealii::Mapping<dimension>> mapping;
        };
        const auto own = std::make_shared<Geometry>(Geometry{empty_mesh(processes), nullptr});
        refine_all(coarse, choice.n_refinements, *own->mesh);
        for (const std::set<std::string> &round : choice.rounds)
        {
          for (const auto &cell : own->mesh->active_cell_iterators())
            if (round.count(cell->id().to_string()) != 0)
              cell->set_refine_flag();
          own->mesh->execute_coarsening_and_refinement();
        }
        own->mapping = is_curved && !is_simplex
                         ? std::make_unique<dealii::MappingQ<dimension>>(choice.mapping_degree)
                         : dealii::get_default_linear_mapping(coarse).clone();
        const auto result = std::make_shared<TriangulationSpace<dimension>>(
          *own->mesh, *own->mapping, basis_for(choice.degree),
          FaceRules<dimension>{as_point<dimension>(flux_direction)}, choice.extra_points);
        result->owner = own;
        for (HalfFace &face : result->faces)
        {
          const unsigned int material = result->materials[face.cell],
                             other = result->materials[face.other];
          if (const auto interface = interfaces.find(std::minmax(material, other));
              interface != interfaces.end())
            face.boundary_id = side_of_interface(interface->second, material < other ? 0 : 1);
        }
        return result;
      }

    private:
      using Mesh = dealii::Triangulation<dimension>;

      void refine_all(const Mesh &start, const unsigned int times, Mesh &result) const
      {
        if constexpr (dimension == 3)
          if (is_simplex && times > 0)
          {
            Mesh finer;
            split_tetrahedra(start, finer);
            return refine_all(finer, times - 1, result);
          }
        result.copy_triangulation(start);
        result.refine_global(times);
      }

      void generate(const std::string &text)
      {
        const std::size_t colon = text.find(':');
        if (colon == std::string::npos)
          throw InputError("Write NAME: ARGUMENTS, as in hyper_ball: 0, 0 : 1 : false.");
        dealii::GridGenerator::generate_from_name_and_arguments(coarse, trim(text.substr(0, colon)),
                                                                trim(text.substr(colon + 1)));
      }

      void read(const std::string &file)
      {
        if (!std::filesystem::is_regular_file(file) || !std::ifstream(file))
          throw InputError("The file cannot be read.");
        const std::string extension = lower_case(std::filesystem::path(file).extension().string());
        using Reader = dealii::GridIn<dimension>;
        const typename Reader::Format format =
          Reader::parse_format(extension.substr(extension.empty() ? 0 : 1));
        Reader reader;
        MeshWithInnerIds<dimension> mesh;
        reader.attach_triangulation(mesh);
        reader.read(file, format);
        coarse.copy_triangulation(mesh);
        inner_ids = mesh.inner_ids;
        for (const auto &cell : coarse.active_cell_iterators())
          for (const unsigned int face : cell->face_indices())
            if (!cell->at_boundary(face) &&
                cell->material_id() < cell->neighbor(face)->material_id())
              ++faces_between[{cell->material_id(), cell->neighbor(face)->material_id()}];
      }

      void survey()
      {
        dim = dimension;
        n_cells = coarse.n_active_cells();
        if (n_cells == 0)
          throw InputError("The mesh has no cell.");
        is_simplex = !coarse.all_reference_cells_are_hyper_cube();
        for (const dealii::types::manifold_id id : coarse.get_manifold_ids())
          is_curved = is_curved || id != dealii::numbers::flat_manifold_id;
        for (const dealii::types::boundary_id id : coarse.get_boundary_ids())
          boundary_ids.insert(id);

        // A curved boundary bulges between the coarse vertices.
        constexpr std::size_t enough_cells = 200;
        Mesh finer;
        finer.copy_triangulation(coarse);
        while (is_curved && finer.n_active_cells() < enough_cells)
          finer.refine_global();
        std::fill_n(box.begin(), dim, std::pair(HUGE_VAL, -HUGE_VAL));
        for (const auto &cell : finer.active_cell_iterators())
          for (const unsigned int v : cell->vertex_indices())
            for (unsigned int d = 0; d < dimension; ++d)
              box[d] = {std::min(box[d].first, cell->vertex(v)[d]),
                        std::max(box[d].second, cell->vertex(v)[d])};
        for (const auto &cell : finer.active_cell_iterators())
          if (inner_points.count(cell->material_id()) == 0)
            inner_points[cell->material_id()] = point_in(*cell);
      }

      /** A mean of its vertices, with irrational weights. */
      static Coordinates point_in(const dealii::CellAccessor<dimension> &cell)
      {
        dealii::Point<dimension> sum;
        double total = 0;
        for (const unsigned int v : cell.vertex_indices())
        {
          const double weight = std::sqrt(v + 2.1);
          sum += weight * cell.vertex(v);
          total += weight;
        }
        return as_coordinates<dimension>(sum / total);
      }

      /**
       * All kinds balance their levels as p4est does, so the mesh does not depend on the processes.
       */
      std::unique_ptr<Mesh> empty_mesh([[maybe_unused]] const Communicator &processes) const
      {
        const auto smoothing = is_simplex ? Mesh::none : Mesh::limit_level_difference_at_vertices;
#ifdef SUPERLDG_HAS_MPI
        if (processes.size() > 1)
        {
          const auto handle = std::any_cast<MPI_Comm>(processes.handle());
#ifdef DEAL_II_WITH_P4EST
          if (!is_simplex && coarse.n_levels() == 1)
            return std::make_unique<dealii::parallel::distributed::Triangulation<dimension>>(
              handle, smoothing);
#endif
          using Shared = dealii::parallel::shared::Triangulation<dimension>;
          return std::make_unique<Shared>(handle, smoothing, true, Shared::partition_zorder);
        }
#endif
        return std::make_unique<Mesh>(smoothing);
      }

      Basis basis_for(const unsigned int degree) const
      {
        if (is_simplex)
          return simplex_basis(dimension, degree);
        if (has_total_degree)
          return basis_of(dealii::FE_DGP<dimension>(degree));
        return legendre_basis(dimension, degree);
      }

      Mesh coarse;
      bool is_curved = false;
    };
  } // namespace

  std::shared_ptr<MeshSource> MeshSource::make(const unsigned int dim, const std::string &file,
                                               const std::string &generator,
                                               const std::string &place)
  {
    if (dim == 1)
      throw InputError(
        place + ": set Dimension to 2 or 3. In 1D, Mesh/Break points and Mapping give any mesh.");
    if (dim == 2)
      return std::make_shared<CoarseMesh<2>>(file, generator, place);
    return std::make_shared<CoarseMesh<3>>(file, generator, place);
  }

  void MeshSource::add_interface(const unsigned int id, const std::string &place)
  {
    if (inner_ids.count(id) == 0)
    {
      const auto known = mapped<std::string>(
        inner_ids, [](const auto &entry) { return std::to_string(entry.first); });
      throw InputError(place + ": no inner face of the mesh has the id " + std::to_string(id) +
                       "." +
                       (known.empty() ? "" : " They have " + abbreviate(join(known, ", ")) + "."));
    }
    for (const auto &[materials, count] : inner_ids.at(id))
    {
      if (materials.first == materials.second || count != faces_between.at(materials))
        throw InputError(place +
                         ": its faces must be all that part two materials, but some of them lie "
                         "beside the materials " +
                         std::to_string(materials.first) + " and " +
                         std::to_string(materials.second) +
                         ". Give each side a material of its own.");
      interfaces[materials] = n_interfaces;
    }
    ++n_interfaces;
  }

  Region MeshSource::region(const double start, const double end) const
  {
    Region result{box};
    result.box[time_variable] = {start, end};
    result.holds = [this, coarse = std::shared_ptr<const MeshSpace>()](
                     const std::vector<Coordinates> &places) mutable {
      constexpr unsigned int mapping_degree = 4; // follows a quarter circle to 1e-4
      if (!coarse)
        coarse = space({0, mapping_degree}, single_process());
      const auto is_in_cell = [](const std::pair<CellPoint, double> &found) {
        constexpr double round_off = 1e-9; // of a point on the reference cell
        return found.second < round_off;
      };
      std::vector<bool> is_inside;
      for (const auto &cells : coarse->locate(places))
        is_inside.push_back(any_of(cells, is_in_cell));
      return is_inside;
    };
    return result;
  }

  double MeshSource::basis_size(const unsigned int degree) const
  {
    double size = 1;
    for (unsigned int d = 1; d <= dim; ++d)
      size *= is_simplex || has_total_degree ? static_cast<double>(degree + d) / d : degree + 1;
    return size;
  }
} // namespace SuperLDG::internal
