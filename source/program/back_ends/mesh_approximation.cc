#include <superldg/base/text.h>

#include "mesh_back_end.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** The name of a cell is "COARSE CELL_DEPTH:PATH", where the path has the number of each child.
     */
    std::string path_of(const std::string &name)
    {
      return name.substr(name.find(':') + 1);
    }

    std::string child_of(const std::string &name, const char child)
    {
      const std::string path = path_of(name) + child;
      return name.substr(0, name.find('_') + 1) + std::to_string(path.size()) + ":" + path;
    }

    /** The same for siblings. */
    std::string family_of(const std::string &name)
    {
      return name.substr(0, name.size() - 1);
    }

    class MeshApproximation : public Approximation
    {
    public:
      MeshApproximation(const Settings &settings, const MeshStudy &study,
                        const Communicator &processes)
        : settings(settings)
        , study(study)
        , processes(processes)
        , choice{std::max(settings.runs[0].degree, study.source->dim == 2 ? 3U : 2U), 0,
                 settings.runs[0].refinements}
        , cell_count(settings.runs[0].cells)
      {
        constexpr double least_cells = 8;
        while (cell_count < least_cells)
          MeshApproximation::split_all();
      }

      std::unique_ptr<Approximation> clone() const override
      {
        return std::make_unique<MeshApproximation>(*this);
      }
      unsigned int degree() const override { return choice.degree; }
      double n_cells() const override { return cell_count; }

      std::unique_ptr<Discretization> discretize(const SolveOptions &options) override
      {
        choice.mapping_degree = choice.degree + 1;
        const std::shared_ptr<const MeshSpace> space = study.source->space(choice, processes);
        cell_count = static_cast<double>(space->n_global);
        names.clear();
        for (std::size_t cell = 0; cell < space->n_owned; ++cell)
          names.push_back(space->name_of(cell));
        return discretize_mesh(settings, study, choice, space, settings.runs[0], options);
      }

      void split_all() override
      {
        ++choice.n_refinements;
        choice.rounds.clear();
        cell_count = std::ldexp(study.source->n_cells,
                                static_cast<int>(study.source->dim * choice.n_refinements));
      }

      void split_above(const std::vector<ErrorIndicator> &indicators,
                       const double threshold) override
      {
        if (!splits_locally())
          return split_all();
        const Sizes large = gather_above(indicators, threshold);
        const std::set<std::string> tips = tips_among(large);
        add_round(apart_from(tips, large));
        grade_towards(tips, large, threshold);
      }

      /** Where a higher degree has gained little, the solution is singular. */
      void improve(const std::vector<ErrorIndicator> &indicators, double /*negligible*/,
                   double /*factor*/) override
      {
        // One more degree leaves 0.55 of the jumps at a re-entrant corner, and 0.3 in a layer.
        constexpr double slow_fall = 0.45, share_of_largest = 0.2, share_for_children = 0.6;
        constexpr double smooth_fall = 3e-3; // after a split; at a singularity it gains far less
        constexpr double share_of_accuracy = 0.03; // for the jumps at a singular vertex
        const double largest = processes.max(largest_of(indicators));
        const double aim = share_of_accuracy * settings.accuracy;
        is_singular = largest > std::max((is_singular ? smooth_fall : slow_fall) * before,
                                         well_above_round_off<double>());
        before = largest;
        if (choice.degree >= (study.source->dim == 2 ? 10U : 6U))
          return splits_locally() ? add_round(apart_from({}, gather_above(indicators, 0)))
                                  : split_all();
        ++choice.degree;
        if (!splits_locally())
          return;

        const Sizes large = gather_above(indicators, share_of_largest * largest);
        const std::set<std::string> tips = tips_among(large);
        if (!tips.empty() && (is_singular || has_singular_vertex) &&
            apart_from(tips, large).empty())
        {
          has_singular_vertex = true;
          is_singular = false;
          return grade_towards(tips, large, aim);
        }
        if (!is_singular)
          return;
        add_round(apart_from({}, large));
        std::set<std::string> children;
        for (const auto &[name, size] : large)
          for (char child = '0';
               child < '0' + (1 << study.source->dim) && size > share_for_children * largest;
               ++child)
            children.insert(child_of(name, child));
        add_round(children);
      }

    private:
      /** Indicators by the names of their cells. */
      using Sizes = std::map<std::string, double>;

      /** Of all processes. */
      Sizes gather_above(const std::vector<ErrorIndicator> &indicators,
                         const double threshold) const
      {
        std::string own;
        for (std::size_t cell = 0; cell < names.size(); ++cell)
          if (indicators[cell].size > threshold)
            own += names[cell] + "=" + scientific(indicators[cell].size, 6) + ";";
        Sizes all;
        for (const std::string &list : processes.all_gather(own))
          for (const std::string &entry : split_list(list, ';'))
            all[entry.substr(0, entry.find('='))] = std::stod(entry.substr(entry.find('=') + 1));
        return all;
      }

      /** The cells at a singular vertex of a plane mesh: the splits have closed in on it, and they
       * stand out from their siblings. */
      std::set<std::string> tips_among(const Sizes &large) const
      {
        constexpr double lead = 1.3;
        std::set<std::string> tips;
        for (const auto &cell : large)
        {
          const std::string path = path_of(cell.first);
          bool is_tip = study.source->dim == 2 && path.size() >= 2 && path.back() == path.end()[-2];
          for (char child = '0'; child < '4' && is_tip; ++child)
            if (const auto sibling = large.find(family_of(cell.first) + child);
                child != path.back() && sibling != large.end())
              is_tip = cell.second > lead * sibling->second;
          if (is_tip)
            tips.insert(cell.first);
        }
        return tips;
      }

      /** The names of those that are neither @p tips nor their siblings. */
      static std::set<std::string> apart_from(const std::set<std::string> &tips, const Sizes &large)
      {
        std::set<std::string> list;
        for (const auto &cell : large)
          if (!any_of(tips, [&](const std::string &tip) {
                return family_of(tip) == family_of(cell.first);
              }))
            list.insert(cell.first);
        return list;
      }

      /** Child c of a cell lies at its vertex c. Each level about halves the indicator there. */
      void grade_towards(const std::set<std::string> &tips, const Sizes &large, const double aim)
      {
        constexpr std::size_t telling_repeats = 4, most_levels_at_once = 10,
                              deepest_level = 26; // p4est has 29
        std::vector<std::set<std::string>> rounds(most_levels_at_once);
        for (const std::string &tip : tips)
        {
          // The longer the splits have closed in on the vertex, the less likely that is by chance.
          const std::size_t n_repeats = tip.size() - 1 - tip.find_last_not_of(tip.back());
          has_singular_vertex = has_singular_vertex || n_repeats >= telling_repeats;
          const std::size_t depth = path_of(tip).size();
          const double to_aim = std::max(1., std::log2(large.at(tip) / (aim + almost_zero)));
          const std::size_t n_levels =
            std::min({static_cast<std::size_t>(std::ceil(to_aim)), 3 * n_repeats - 4,
                      most_levels_at_once, depth < deepest_level ? deepest_level - depth : 1});
          std::string name = tip;
          for (std::size_t level = 0; level < n_levels; ++level)
          {
            rounds[level].insert(name);
            name = child_of(name, tip.back());
          }
        }
        for (const std::set<std::string> &round : rounds)
          add_round(round);
      }

      void add_round(const std::set<std::string> &round)
      {
        if (round.empty())
          return;
        choice.rounds.push_back(round);
        cell_count += static_cast<double>(round.size() * ((1U << study.source->dim) - 1));
      }

      /** deal.II cannot split single tetrahedra, nor single triangles beside a periodic face. */
      bool splits_locally() const
      {
        return !study.source->is_simplex || (study.source->dim == 2 && !study.source->is_periodic);
      }

      const Settings &settings;
      const MeshStudy &study;
      const Communicator &processes;
      SpaceChoice choice;
      double cell_count;
      std::vector<std::string> names; ///< Of the owned cells in the last trial.
      double before = HUGE_VAL;       ///< The largest indicator at the last improvement.
      bool is_singular = false, has_singular_vertex = false;
    };
  } // namespace

  std::unique_ptr<Approximation>
  MeshBackEnd::first_approximation(const Settings &settings, const Communicator &processes) const
  {
    return std::make_unique<MeshApproximation>(settings, *study, processes);
  }
} // namespace SuperLDG::internal
