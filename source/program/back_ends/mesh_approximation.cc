#include <superldg/base/text.h>

#include "mesh_back_end.h"

namespace SuperLDG::internal
{
  namespace
  {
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
        add_round(indicators, threshold, [](const std::string &name) { return std::vector{name}; });
      }

      /** Where a higher degree has gained little, the solution is singular. */
      void improve(const std::vector<ErrorIndicator> &indicators, double /*negligible*/) override
      {
        // One more degree leaves 0.55 of the jumps at a re-entrant corner, and 0.3 in a layer.
        constexpr double slow_fall = 0.45, share_of_largest = 0.2, share_for_children = 0.6;
        const double largest = processes.max(largest_of(indicators));
        const bool can_rise = choice.degree < (study.source->dim == 2 ? 10U : 6U);
        constexpr double smooth_fall = 3e-3; // after a split; at a singularity it gains far less
        is_singular = largest > (is_singular ? smooth_fall : slow_fall) * before;
        before = largest;
        if (!can_rise)
          split_above(indicators, 0);
        else if (is_singular && splits_locally())
        {
          split_above(indicators, share_of_largest * largest);
          split_children_above(indicators, share_for_children * largest);
        }
        choice.degree += can_rise ? 1 : 0;
      }

    private:
      /** Of the cells whose indicators exceed the threshold, @p chosen gives the ones to split. */
      void add_round(const std::vector<ErrorIndicator> &indicators, const double threshold,
                     const std::function<std::vector<std::string>(const std::string &)> &chosen)
      {
        std::string own;
        for (std::size_t cell = 0; cell < names.size(); ++cell)
          own += indicators[cell].size > threshold ? join(chosen(names[cell]), ";") + ";" : "";
        std::set<std::string> &round = choice.rounds.emplace_back();
        for (const std::string &list : processes.all_gather(own))
          for (const std::string &name : split_list(list, ';'))
            round.insert(name);
        cell_count += static_cast<double>(round.size() * ((1U << study.source->dim) - 1));
      }

      /** A name is "COARSE CELL_DEPTH:CHILDREN". */
      void split_children_above(const std::vector<ErrorIndicator> &indicators,
                                const double threshold)
      {
        add_round(indicators, threshold, [this](const std::string &name) {
          const std::string path = name.substr(name.find(':') + 1);
          std::vector<std::string> children;
          for (unsigned int child = 0; child < 1U << study.source->dim; ++child)
            children.push_back(name.substr(0, name.find('_') + 1) +
                               std::to_string(path.size() + 1) + ":" + path +
                               std::to_string(child));
          return children;
        });
      }

      /** deal.II cannot split single tetrahedra. */
      bool splits_locally() const { return !study.source->is_simplex || study.source->dim == 2; }

      const Settings &settings;
      const MeshStudy &study;
      const Communicator &processes;
      SpaceChoice choice;
      double cell_count;
      std::vector<std::string> names; ///< Of the owned cells in the last trial.
      double before = HUGE_VAL;       ///< The largest indicator at the last improvement.
      bool is_singular = false;
    };
  } // namespace

  std::unique_ptr<Approximation>
  MeshBackEnd::first_approximation(const Settings &settings, const Communicator &processes) const
  {
    return std::make_unique<MeshApproximation>(settings, *study, processes);
  }
} // namespace SuperLDG::internal
