#include "shared_box.h"

#include <superldg/base/compatibility.h>

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_description.h>

namespace SuperLDG::internal
{
#ifdef SUPERLDG_HAS_MPI
  namespace
  {
    using CellIndex = std::array<unsigned int, 3>;

    /** Some cells, and the ranks that share them. */
    struct Block
    {
      /** Halve the ranks, and cut the longest side in proportion, until one is left. */
      template <typename Choice>
      Block narrowed(const Choice &takes_first) const
      {
        if (n_ranks == 1)
          return *this;
        unsigned int d = 0;
        for (unsigned int other = 1; other < 3; ++other)
          if (upper[other] - lower[other] >= upper[d] - lower[d])
            d = other;
        Block first = *this, second = *this;
        first.n_ranks = n_ranks / 2;
        second.n_ranks -= first.n_ranks;
        second.rank += first.n_ranks;
        first.upper[d] = second.lower[d] =
          lower[d] + std::uint64_t(upper[d] - lower[d]) * first.n_ranks / n_ranks;
        return (takes_first(second, d) ? first : second).narrowed(takes_first);
      }

      CellIndex lower, upper;
      unsigned int rank, n_ranks;
    };

    /** Along one axis: those of the block and of its neighbors. None if it has no cells. */
    std::set<unsigned int> intervals_near(const Block &block, const unsigned int d,
                                          const unsigned int n, const bool periodic)
    {
      std::set<unsigned int> intervals;
      for (unsigned int i = block.lower[d]; i < block.upper[d]; ++i)
      {
        intervals.insert(i);
        if (i > 0 || periodic)
          intervals.insert((i + n - 1) % n);
        if (i + 1 < n || periodic)
          intervals.insert((i + 1) % n);
      }
      return intervals;
    }

    template <int dim>
    class LocalDescription : public dealii::TriangulationDescription::Description<dim, dim>
    {
    public:
      explicit LocalDescription(const unsigned int n_cells)
        : n_cells(n_cells)
      {
        this->comm = MPI_COMM_WORLD;
        this->settings = dealii::TriangulationDescription::Settings::default_setting;
        this->smoothing = dealii::Triangulation<dim>::none;
        this->cell_infos.resize(1);
      }

      /** The sides of the box get the boundary ids from 1. */
      void add_cell(const CellIndex &index, const unsigned int owner)
      {
        auto &cell = this->coarse_cells.emplace_back();
        for (unsigned int v = 0; v < 1U << dim; ++v)
          cell.vertices[v] =
            vertex_at({{index[0] + (v & 1U), index[1] + (v >> 1 & 1U), index[2] + (v >> 2)}});
        const dealii::types::coarse_cell_id id =
          index[0] + n_cells * (index[1] + n_cells * index[2]);
        this->coarse_cell_index_to_coarse_cell_id.push_back(id);

        auto &info = this->cell_infos[0].emplace_back();
        info.id = dealii::CellId(id, std::vector<std::uint8_t>()).to_binary<dim>();
        info.subdomain_id = info.level_subdomain_id = owner;
        info.manifold_id = dealii::numbers::flat_manifold_id;
        info.manifold_line_ids.fill(dealii::numbers::flat_manifold_id);
        info.manifold_quad_ids.fill(dealii::numbers::flat_manifold_id);
        for (unsigned int face = 0; face < 2 * dim; ++face)
          if (index[face / 2] == (face % 2 == 0 ? 0 : n_cells - 1))
            info.boundary_ids.emplace_back(face, face + 1);
      }

    private:
      unsigned int vertex_at(const CellIndex &index)
      {
        const auto [known, is_new] = vertices.try_emplace(index, vertices.size());
        if (is_new)
        {
          dealii::Point<dim> &point = this->coarse_cell_vertices.emplace_back();
          for (unsigned int d = 0; d < dim; ++d)
            point[d] = index[d];
        }
        return known->second;
      }

      unsigned int n_cells;
      std::map<CellIndex, unsigned int> vertices;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<dealii::Triangulation<dim>> shared_box(const unsigned int n_cells,
                                                         const std::array<bool, 3> &periodic)
  {
    const Block box{{},
                    {{n_cells, n_cells, dim == 3 ? n_cells : 1}},
                    0,
                    dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD)};
    const unsigned int rank = dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD);
    const Block own =
      box.narrowed([=](const Block &second, unsigned int /*d*/) { return rank < second.rank; });
    std::array<std::set<unsigned int>, 3> held;
    for (unsigned int d = 0; d < 3; ++d)
      held[d] = intervals_near(own, d, box.upper[d], periodic[d]);

    LocalDescription<dim> description(n_cells);
    for (const unsigned int z : held[2])
      for (const unsigned int y : held[1])
        for (const unsigned int x : held[0])
        {
          const CellIndex cell = {{x, y, z}};
          description.add_cell(cell, box
                                       .narrowed([&](const Block &second, const unsigned int d) {
                                         return cell[d] < second.lower[d];
                                       })
                                       .rank);
        }
    auto mesh =
      std::make_unique<dealii::parallel::fullydistributed::Triangulation<dim>>(MPI_COMM_WORLD);
    mesh->create_triangulation(description);

    std::vector<
      dealii::GridTools::PeriodicFacePair<typename dealii::Triangulation<dim>::cell_iterator>>
      pairs;
    for (unsigned int d = 0; d < dim && !description.coarse_cells.empty(); ++d)
      if (periodic[d] && held[d].count(0) != 0 && held[d].count(n_cells - 1) != 0)
        dealii::GridTools::collect_periodic_faces(
          static_cast<const dealii::Triangulation<dim> &>(*mesh), 2 * d + 1, 2 * d + 2, d, pairs);
    mesh->add_periodicity(pairs);
    return mesh;
  }
#else
  template <int dim>
  std::unique_ptr<dealii::Triangulation<dim>> shared_box(unsigned int /*n_cells*/,
                                                         const std::array<bool, 3> & /*periodic*/)
  {
    throw InputError("This SuperLDG was built without MPI, so it takes no distributed mesh.");
  }
#endif

  template std::unique_ptr<dealii::Triangulation<2>> shared_box(unsigned int,
                                                                const std::array<bool, 3> &);
  template std::unique_ptr<dealii::Triangulation<3>> shared_box(unsigned int,
                                                                const std::array<bool, 3> &);
} // namespace SuperLDG::internal
