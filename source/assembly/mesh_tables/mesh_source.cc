#include <superldg/assembly/mesh_tables/mesh_source.h>
#include <superldg/assembly/mesh_tables/mesh_space.h>
#include <superldg/base/text.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/manifold_lib.h>

#include <filesystem>
#include <fstream>

#include "generators.h"
#include "mesh_of_file.h"
#include "periods.h"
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

    /** A transfinite manifold would stay with the old mesh. */
    template <int dim>
    void copy_mesh(const dealii::Triangulation<dim> &from, dealii::Triangulation<dim> &to)
    {
      using Transfinite = dealii::TransfiniteInterpolationManifold<dim>;
      to.copy_triangulation(from);
      for (const dealii::types::manifold_id id : from.get_manifold_ids())
        if (id != dealii::numbers::flat_manifold_id &&
            dynamic_cast<const Transfinite *>(&from.get_manifold(id)) != nullptr)
        {
          to.set_manifold(id,
                          dealii::FlatManifold<dim>()); // for the neighbors, during initialize()
          Transfinite own;
          own.initialize(to);
          to.set_manifold(id, own);
        }
    }

    template <int dimension>
    class CoarseMesh : public MeshSource
    {
    public:
      CoarseMesh(const std::string &file, const std::string &generator, const std::string &place,
                 const Symbols &constants)
        : is_of_file(!file.empty())
      {
        try
        {
          file.empty() ? generate(generator, constants) : read(file);
          survey();
        }
        catch (const std::exception &error)
        {
          throw InputError(place + ": '" + abbreviate(file + generator) +
                           "' gives no mesh of Dimension " + std::to_string(dimension) + ". " +
                           reason_of(error));
        }
        try
        {
          CoarseMesh::space({0, is_of_file ? 2U : 1U}, single_process());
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
        own->mapping = mapping_of(choice.mapping_degree);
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

      void make_periodic(std::set<unsigned int> ids, const std::string &place) override
      {
        is_periodic = !ids.empty();
        while (!ids.empty())
        {
          const unsigned int first = ids.extract(ids.begin()).value();
          std::optional<Period<dimension>> period;
          for (auto second = ids.begin(); second != ids.end() && !period; ++second)
            period = Period<dimension>::between(coarse, first, *second);
          if (!period)
            throw InputError(
              place + ": no other periodic boundary is a translation of " + std::to_string(first) +
              ", face by face. Give each side an id of its own, and mesh both alike.");
          periods.push_back(*period);
          ids.erase(period->second);
          boundary_ids.erase(first);
          boundary_ids.erase(period->second);
        }
        try
        {
          Mesh trial;
          refine_all(coarse, 0, trial);
        }
        catch (const dealii::ExceptionBase &)
        {
          throw InputError(place + ": the vertices of the periodic faces do not match.");
        }
      }

    private:
      using Mesh = dealii::Triangulation<dimension>;

      /** The curved cells of a file are quadratic. */
      std::unique_ptr<dealii::Mapping<dimension>> mapping_of(const unsigned int degree) const
      {
        if (!is_curved)
          return dealii::get_default_linear_mapping(coarse).clone();
        if (is_simplex)
          return std::make_unique<dealii::MappingFE<dimension>>(dealii::FE_SimplexP<dimension>(2));
        return std::make_unique<dealii::MappingQ<dimension>>(is_of_file ? 2 : degree);
      }

      void refine_all(const Mesh &start, const unsigned int times, Mesh &result) const
      {
        if constexpr (dimension == 3)
          if (is_simplex && times > 0)
          {
            Mesh finer;
            split_tetrahedra(start, finer);
            return refine_all(finer, times - 1, result);
          }
        copy_mesh(start, result);
        for (const Period<dimension> &period : periods)
          if (!is_simplex)
            period.impose_on_coarse(result);
        result.refine_global(times);
        for (const Period<dimension> &period : periods)
          if (is_simplex)
            period.impose_on_active(result);
      }

      void generate(const std::string &text, const Symbols &constants)
      {
        const std::size_t colon = text.find(':');
        if (colon == std::string::npos)
          throw InputError("Write NAME: ARGUMENTS, as in hyper_ball: 0, 0 : 1 : false.");
        const std::string name = trim(text.substr(0, colon));
        dealii::GridGenerator::generate_from_name_and_arguments(
          coarse, name, checked_arguments(name, text.substr(colon + 1), dimension, constants));
      }

      void read(const std::string &file)
      {
        std::ifstream stream;
        if (std::filesystem::is_regular_file(file))
          stream.open(file, std::ios::binary);
        if (!stream.is_open())
          throw InputError("The file cannot be read.");
        const std::string bytes(std::istreambuf_iterator<char>(stream), {});
        create_from(read_mesh_file(bytes,
                                   lower_case(std::filesystem::path(file).extension().string()),
                                   dimension),
                    coarse, *this);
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
        approximates_curve = is_of_file && !is_curved && has_slight_bends(coarse);

        // A curved boundary bulges between the coarse vertices.
        constexpr std::size_t enough_cells = 200;
        unsigned int times = 0;
        while (is_curved &&
               ((n_cells << (dim * times)) < enough_cells || (is_of_file && times == 0)))
          ++times;
        Mesh finer;
        refine_all(coarse, times, finer);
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
          if (is_simplex && is_periodic)
            throw InputError(
              "Periodic boundaries of triangles and tetrahedra need a single process.");
          const auto handle = std::any_cast<MPI_Comm>(processes.handle());
#ifdef DEAL_II_WITH_P4EST
          // p4est would log to the standard output.
          sc_set_log_defaults(stderr, nullptr, SC_LP_ERROR);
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
      std::vector<Period<dimension>> periods;
      const bool is_of_file;
      bool is_curved = false;
    };
  } // namespace

  std::shared_ptr<MeshSource> MeshSource::make(const unsigned int dim, const std::string &file,
                                               const std::string &generator,
                                               const std::string &place, const Symbols &constants)
  {
    if (dim == 1)
      throw InputError(
        place + ": set Dimension to 2 or 3. In 1D, Mesh/Break points and Mapping give any mesh.");
    if (dim == 2)
      return std::make_shared<CoarseMesh<2>>(file, generator, place, constants);
    return std::make_shared<CoarseMesh<3>>(file, generator, place, constants);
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
