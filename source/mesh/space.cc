#include <superldg/mesh/space.h>

namespace SuperLDG::internal
{
  template <typename Number>
  Number Space<Number>::volume(const std::size_t cell) const
  {
    Number product = interval(cell, 0).width;
    for (unsigned int d = 1; d < grid->dim; ++d)
      product *= interval(cell, d).width;
    return product;
  }

  template <typename Number>
  std::vector<Number> Space<Number>::ghost_values(const std::vector<Number> &owned) const
  {
    if (grid->communicator->size() == 1)
      return {};
    // deal.II sends doubles, so a wider number travels as a sum of them.
    std::vector<Number> remainder = owned,
                        ghosts((grid->cells.size() - grid->n_owned_cells) * grid->dofs_per_cell,
                               Number(0));
    std::vector<double> part(owned.size());
    for (unsigned int digits = 0; digits < Precision<Number>::digits; digits += 15)
    {
      for (std::size_t i = 0; i < owned.size(); ++i)
      {
        part[i] = to_double(remainder[i]);
        remainder[i] -= part[i];
      }
      const std::vector<double> received = grid->ghost_values(part);
      for (std::size_t i = 0; i < ghosts.size(); ++i)
        ghosts[i] += received[i];
    }
    return ghosts;
  }

  template <typename Number>
  Space<Number> Space<Number>::on_box(const Problem &problem, const Axes<Number> &axes,
                                      const unsigned int degree, const Communicator &communicator)
  {
    std::vector<std::vector<double>> nodes(problem.dim);
    std::array<bool, 3> periodic{};
    for (unsigned int d = 0; d < problem.dim; ++d)
    {
      for (const Interval<Number> &part : axes[d])
        nodes[d].push_back(to_double(part.lower));
      nodes[d].push_back(to_double(axes[d].back().lower + axes[d].back().width));
      periodic[d] = problem.boundary[face_at(d, Side::left)] == BoundaryType::periodic;
    }
    return {make_box_grid(nodes, periodic, degree, communicator), axes};
  }

#define INSTANTIATE(Number) template struct Space<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
