#include <superldg/assembly/any_mesh/point_function.h>
#include <superldg/expression/graph.h>
#include <superldg/form/integrated_data.h>
#include <superldg/simulation/any_mesh/data_features.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    /** The largest parts that hold no state variable, and depend on one of these variables. */
    std::vector<Expression> free_parts(const std::vector<Expression> &expressions,
                                       const unsigned int variables)
    {
      Graph graph;
      const std::vector<int> roots = graph.insert(expressions);
      const std::vector<bool> is_needed = graph.needed_by(roots);
      std::set<int> candidates(roots.begin(), roots.end());
      for (std::size_t node = 0; node < is_needed.size(); ++node)
        if (is_needed[node] && (graph[node].variables & state_bit) != 0)
          candidates.insert(graph[node].operands.begin(), graph[node].operands.end());
      std::vector<Expression> parts;
      for (const int node : candidates)
        if (node >= 0 && (graph[node].variables & (state_bit | bound_bits)) == 0 &&
            (graph[node].variables & variables) != 0)
          parts.push_back(graph.extract(node));
      return parts;
    }

    /** Just inside, so that a switch on a face does not count. */
    Box box_of(const MeshSpace &space, const unsigned int cell,
               const std::pair<double, double> &times)
    {
      constexpr double margin = 1e-9;
      Box box = {{{0, 0}, {0, 0}, {0, 0}, times}};
      std::fill_n(box.begin(), space.dim, std::pair(HUGE_VAL, -HUGE_VAL));
      for (const Coordinates &vertex : space.reference_vertices)
      {
        const Coordinates point = space.position_of({cell, vertex});
        const double inward = margin * space.diameters[cell];
        for (unsigned int d = 0; d < space.dim; ++d)
          box[d] = {std::min(box[d].first, point[d] + inward),
                    std::max(box[d].second, point[d] - inward)};
      }
      return box;
    }

    /** The points of the scheme in the cells, or on one side: equally many for each of the cells.
     */
    struct Places
    {
      Places(const MeshSpace &space, const std::optional<unsigned int> side)
        : n_each(side ? space.n_face_points : space.cell_points.size())
      {
        if (!side)
        {
          positions = space.cell_points.positions;
          cells.resize(space.n_owned);
          std::iota(cells.begin(), cells.end(), 0);
          return;
        }
        for (const HalfFace &face : space.faces)
        {
          if (face.boundary_id != side)
            continue;
          cells.push_back(face.cell);
          for (unsigned int d = 0; d < space.dim; ++d)
            std::copy_n(&space.face_positions[d][face.points], n_each,
                        std::back_inserter(positions[d]));
        }
      }

      /** Along an axis on which its points agree, a face has no more extent. */
      void flatten(const std::size_t i, const unsigned int dim, Box &box) const
      {
        constexpr double round_off = 1e-9;
        for (unsigned int d = 0; d < dim; ++d)
        {
          const double *const first = &positions[d][i * n_each];
          const auto [least, greatest] = std::minmax_element(first, first + n_each);
          if (*greatest - *least < round_off * (box[d].second - box[d].first))
            box[d] = {*least, *least};
        }
      }

      std::size_t n_each;
      std::vector<unsigned int> cells;
      std::array<std::vector<double>, 3> positions;
    };
  } // namespace

  DataFeatures::DataFeatures(const MeshStudy &study)
    : study(study)
    , in_time(free_parts(study.form.parts(), bit_of(time_variable)))
  {
    const Box whole = study.box();
    MeshForm form = study.form;
    for (unsigned int c = 0; c < study.problem.n_stated_unknowns && !study.problem.is_steady; ++c)
      form.source.push_back(
        study.initial_value[c].substitute(time_variable, exact_number(study.initial_time)));
    form = with_integrated_data(form, whole, 0);
    add_data(form.cell_parts(), form, std::nullopt);
    for (const auto &[id, side] : form.sides)
    {
      std::vector<Expression> integrands = side.trace;
      append_range(integrands, side.term);
      add_data(integrands, form, id);
    }

    for (const Expression &part : in_time)
    {
      const FeatureFinder finder(part);
      if (const double size = finder.hidden_size(whole, time_variable, visible_steepness); size > 0)
        pulses.emplace_back(finder, std::isfinite(size) ? size : 1);
    }
  }

  void DataFeatures::add_data(const std::vector<Expression> &integrands, const MeshForm &form,
                              const std::optional<unsigned int> side)
  {
    for (const Expression &part : free_parts(integrands, space_bits))
      in_space.push_back({part, side, false});
    for (unsigned int group = 0; group < form.data.size(); ++group)
    {
      const unsigned int number =
        Variable{Variable::coefficient, group * PointData::stride}.number();
      if (any_of(integrands, [&](const Expression &own) { return own.depends_on(number); }))
        in_space.push_back({form.data[group].formula, side, true});
    }
  }

  double DataFeatures::hidden_in_time(const double from, const double to) const
  {
    Box box = study.source->box;
    box[time_variable] = {from, to};
    double largest = 0;
    for (const auto &[finder, size] : pulses)
      largest = std::max(largest, finder.hidden_size(box, time_variable, visible_steepness) / size);
    return largest;
  }

  void DataFeatures::add_hidden(const Datum &datum, const MeshSpace &space,
                                std::vector<double> &hidden) const
  {
    constexpr double most = 1e3; // a singularity has no bound
    constexpr double overestimate = 4;
    const double steepness = 4 * std::pow(space.cell_points.size(), 1. / space.dim);
    const std::pair times(study.initial_time, study.final_time);
    const Places places(space, datum.side);
    PointFunction function({datum.function});
    double size = 0;
    std::vector<double> shown(places.cells.size()); // the range of the samples
    constexpr std::array<double, 3> early_middle_and_late = {{0.1, 0.5, 1}};
    for (const double share : early_middle_and_late)
      for (const std::vector<double> &values :
           function.values([&](const Variable &x,
                               std::vector<double> &list) { list = places.positions[x.index]; },
                           times.first + share * (times.second - times.first)))
        for (std::size_t i = 0; i < shown.size(); ++i)
        {
          const double *const first = &values[i * places.n_each];
          const auto [least, greatest] = std::minmax_element(first, first + places.n_each);
          shown[i] = std::max(shown[i], *greatest - *least);
          size = std::max({size, -*least, *greatest});
        }
    size = space.communicator->max(size) + least_accurate_size;

    const FeatureFinder finder(datum.function);
    for (std::size_t i = 0; i < places.cells.size(); ++i)
    {
      const unsigned int cell = places.cells[i];
      Box box = box_of(space, cell, times);
      places.flatten(i, space.dim, box);
      for (unsigned int d = 0; d < space.dim; ++d)
        if (const double own = finder.hidden_size(box, d, steepness);
            !datum.is_integrated || own > overestimate * shown[i])
          hidden[cell] = std::max(hidden[cell], std::fmin(most, own / size));
    }
  }

  std::vector<double> DataFeatures::hidden_in_cells(const MeshSpace &space) const
  {
    std::vector<double> hidden(space.n_owned);
    for (const Datum &datum : in_space)
      add_hidden(datum, space, hidden);
    return hidden;
  }
} // namespace SuperLDG::internal
