#include <superldg/assembly/any_mesh/point_function.h>
#include <superldg/expression/graph.h>
#include <superldg/simulation/any_mesh/data_features.h>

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
  } // namespace

  DataFeatures::DataFeatures(const MeshStudy &study)
    : study(study)
    , in_time(free_parts(study.form.parts(), bit_of(time_variable)))
  {
    std::vector<Expression> in_cells = study.form.source;
    for (const std::vector<Expression> *list :
         {&study.form.diffusive_flux, &study.form.convective_flux})
      append_range(in_cells, *list);
    for (unsigned int c = 0; c < study.problem.n_stated_unknowns && !study.problem.is_steady; ++c)
      in_cells.push_back(
        study.initial_value[c].substitute(time_variable, exact_number(study.initial_time)));
    in_space = free_parts(in_cells, space_bits);

    Box whole = study.source->box;
    whole[time_variable] = {study.initial_time, study.final_time};
    for (const Expression &part : in_time)
    {
      const FeatureFinder finder(part);
      if (const double size = finder.hidden_size(whole, time_variable, visible_steepness); size > 0)
        pulses.emplace_back(finder, std::isfinite(size) ? size : 1);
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

  std::vector<double> DataFeatures::hidden_in_cells(const MeshSpace &space) const
  {
    constexpr double most = 1e3; // a singularity has no bound
    const double steepness = 4 * std::pow(space.cell_points.size(), 1. / space.dim);
    const std::pair times(study.initial_time, study.final_time);
    std::vector<double> hidden(space.n_owned);
    std::vector<Box> boxes;
    for (unsigned int cell = 0; cell < space.n_owned && !in_space.empty(); ++cell)
      boxes.push_back(box_of(space, cell, times));
    for (const Expression &part : in_space)
    {
      PointFunction function({part});
      double size = 0;
      constexpr std::array<double, 3> early_middle_and_late = {{0.1, 0.5, 1}};
      for (const double share : early_middle_and_late)
        for (const std::vector<double> &values : function.values(
               [&](const Variable &position, std::vector<double> &x) {
                 x = space.cell_points.positions[position.index];
               },
               times.first + share * (times.second - times.first)))
          size = std::max(size, max_norm(values));
      size = space.communicator->max(size) + least_accurate_size;
      const FeatureFinder finder(part);
      for (unsigned int cell = 0; cell < space.n_owned; ++cell)
        for (unsigned int d = 0; d < space.dim; ++d)
          hidden[cell] = std::max(
            hidden[cell], std::fmin(most, finder.hidden_size(boxes[cell], d, steepness) / size));
    }
    return hidden;
  }
} // namespace SuperLDG::internal
