#pragma once

#include <superldg/assembly/any_mesh/mesh_space.h>
#include <superldg/space/adapted_values.h>

namespace SuperLDG::internal
{
  /** The values of a form's PointData. Those of a formula are kept until the time changes them. */
  class DataTables
  {
  public:
    /** Both must outlive it. */
    DataTables(const MeshSpace &space, const std::vector<PointData> &data)
      : space(space)
      , data(data)
    {}

    /** At the points of one cell or face, which begin at @p first. */
    void append(const unsigned int group, const bool is_on_face, const std::size_t first,
                const unsigned int material, const double time, Samples<double> &samples)
    {
      const PointData &own = data[group];
      const auto &positions = is_on_face ? space.face_positions : space.cell_points.positions;
      const std::size_t count = is_on_face ? space.n_face_points : space.cell_points.size();
      samples.resize(own.size);
      if (!own.evaluate)
        return append_range(samples[0], of_formula(group, is_on_face, first, time));
      entries.resize(own.size);
      for (std::size_t q = first; q < first + count; ++q)
      {
        Coordinates point{};
        for (unsigned int d = 0; d < space.dim; ++d)
          point[d] = positions[d][q];
        own.evaluate(point, material, entries.data());
        for (unsigned int i = 0; i < own.size; ++i)
          samples[i].push_back(entries[i]);
      }
    }

  private:
    struct Table
    {
      AdaptedValues rule;
      double time = 0;
      double size = 0; ///< The largest plain value at that time.
      std::map<std::size_t, std::vector<double>> values = {};
    };

    Samples<double> positions_for(const Table &table, const bool is_on_face,
                                  const std::size_t first, const std::size_t count) const
    {
      const auto &positions = is_on_face ? space.face_positions : space.cell_points.positions;
      return mapped<std::vector<double>>(table.rule.variables(), [&](const Variable &position) {
        const double *const begin = positions[position.index].data() + first;
        return std::vector<double>(begin, begin + count);
      });
    }

    const std::vector<double> &of_formula(const unsigned int group, const bool is_on_face,
                                          const std::size_t first, const double time)
    {
      const PointData &own = data[group];
      const unsigned int dim = space.dim - (is_on_face ? 1 : 0);
      const std::size_t count = is_on_face ? space.n_face_points : space.cell_points.size();
      auto entry = tables.find({group, is_on_face});
      if (entry == tables.end())
        entry = tables
                  .emplace(std::pair(group, is_on_face),
                           Table{{own.formula, dim, points_along_axis(count, dim), own.tolerance}})
                  .first;
      Table &table = entry->second;
      if (table.values.empty() || (table.time != time && own.formula.depends_on(time_variable)))
      {
        table.values.clear();
        table.time = time;
        const std::size_t all = is_on_face ? 0 : space.cell_points.weights.size();
        const double size =
          all > 0 ? max_norm(table.rule.plain(positions_for(table, false, 0, all), time)) : 0;
        table.size = std::isfinite(size) ? size : 0;
      }
      if (table.values.count(first) == 0)
      {
        const Samples<double> places = positions_for(table, is_on_face, first, count);
        const auto adapted = table.rule.adapted(places, time, table.size);
        table.values[first] = adapted ? adapted->values : table.rule.plain(places, time);
      }
      return table.values[first];
    }

    const MeshSpace &space;
    const std::vector<PointData> &data;
    std::vector<double> entries;
    std::map<std::pair<unsigned int, bool>, Table> tables;
  };
} // namespace SuperLDG::internal
