// Which modes lead. The first shift lies just right of the origin. Further ones go to each leading
// candidate that has not converged, and outwards along both axes.

#include <superldg/base/exceptions.h>
#include <superldg/base/ranges.h>
#include <superldg/numerics/matrix.h>
#include <superldg/time/arnoldi.h>

#include "mode_candidates.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** Those at the front, as far as their growth rates tell; of these the slowest. */
    void sort_by_rank(std::vector<ModeCandidate> &list)
    {
      for (auto next = list.begin(); next != list.end(); ++next)
      {
        double front = -HUGE_VAL;
        for (auto other = next; other != list.end(); ++other)
          front = std::max(front, other->value.real() - other->error - other->blur);
        const auto rank_of = [front](const ModeCandidate &own) {
          const double spread = own.error + own.blur;
          const bool is_behind = own.value.real() + spread < front;
          const double frequency = std::abs(own.value.imag());
          return std::tuple(is_behind, frequency > spread ? frequency : 0, -own.value.real());
        };
        std::iter_swap(next, std::min_element(next, list.end(),
                                              [&](const ModeCandidate &a, const ModeCandidate &b) {
                                                return rank_of(a) < rank_of(b);
                                              }));
      }
    }

    template <typename Number>
    class ModeSearch
    {
    public:
      ModeSearch(const Eigenproblem<Number> &problem, const unsigned int count)
        : problem(problem)

        , processes(problem.system.communicator())
        , size(problem.system.size())
        , count(count)
      {
        search_near(problem.natural_rate);
        follow_candidates();
        if (candidates.size() < count)
          throw Breakdown("The mesh has only " + std::to_string(candidates.size()) +
                          " modes that can be found, and not " + std::to_string(count) + ".");
        if (problem.may_grow)
          look_along(1);
        if (problem.may_oscillate)
          look_along({0, 1});
        follow_candidates();
      }

      std::vector<Mode> modes(const std::set<unsigned int> &wanted) const
      {
        std::vector<Mode> list;
        for (std::size_t i = 0; i < count; ++i)
        {
          const ModeCandidate &own = candidates[i];
          list.push_back({{own.value.real(), unbounded},
                          {std::abs(own.value.imag()), unbounded},
                          own.shape,
                          gap_of(cluster_of(i))});
        }
        std::set<std::size_t> done;
        for (const unsigned int number : wanted)
        {
          const std::vector<std::size_t> members = cluster_of(number - 1);
          if (!is_complete || !done.insert(members[0]).second)
            continue;
          const auto cluster =
            mapped<ModeCandidate>(members, [this](const std::size_t i) { return candidates[i]; });
          std::vector<Mode> refined = refined_modes(problem, cluster, gap_of(members));
          const bool oscillates =
            std::abs(cluster[0].value.imag()) > std::abs(cluster[0].value.real());
          std::sort(refined.begin(), refined.end(), [oscillates](const Mode &a, const Mode &b) {
            return oscillates ? a.frequency.value < b.frequency.value
                              : a.growth_rate.value > b.growth_rate.value;
          });
          for (std::size_t j = 0; j < members.size() && members[j] < count; ++j)
            std::tie(list[members[j]].growth_rate, list[members[j]].frequency) =
              std::tie(refined[j].growth_rate, refined[j].frequency);
        }
        return list;
      }

    private:
      using Rate = std::complex<double>;
      using Vector = std::vector<double>;

      double scale_at(const Rate &value) const { return problem.scale_at(value); }

      std::vector<std::size_t> cluster_of(const std::size_t i) const
      {
        std::vector<std::size_t> members;
        for (std::size_t j = 0; j < candidates.size(); ++j)
          if (candidates[j].is_converged && std::abs(candidates[j].value - candidates[i].value) <=
                                              cluster_share * scale_at(candidates[i].value))
            members.push_back(j);
        return contains(members, i) ? members : std::vector{i};
      }

      double gap_of(const std::vector<std::size_t> &members) const
      {
        const Rate value = candidates[members[0]].value;
        double gap = scale_at(value);
        if (std::abs(value.imag()) > cluster_share * gap)
          gap = std::min(gap, 2 * std::abs(value.imag()));
        for (std::size_t j = 0; j < candidates.size(); ++j)
          if (const double distance = std::abs(candidates[j].value - value);
              !contains(members, j) && distance > candidates[j].error)
            gap = std::min(gap, distance);
        return gap;
      }

      /** What it finds takes the place of what was known there. A block holds only as many copies
       * of an eigenvalue as it has vectors. */
      void search_near(const Rate &shift)
      {
        constexpr std::size_t vectors_for_mode = 3, vectors_for_copy = 10;
        // The first search is to find them all, and each wave is a pair of eigenvalues.
        const std::size_t n_for_all =
          (vectors_for_mode * count + vectors_for_copy * block) * (problem.may_oscillate ? 2 : 1);
        const auto [found, radius] = candidates_near(
          problem, shift,
          candidates.empty() ? n_for_all : vectors_for_mode * count + vectors_for_copy * block / 2,
          block, true);
        const auto is_replaced = [&, &found = found, radius = radius](const ModeCandidate &known) {
          return std::abs(known.value - shift) + known.error < radius * (1 - cluster_share) &&
                 !found.empty();
        };
        candidates.erase(std::remove_if(candidates.begin(), candidates.end(), is_replaced),
                         candidates.end());
        add_new(found);
      }

      void add_new(const std::vector<ModeCandidate> &found)
      {
        const auto are_near = [this](const ModeCandidate &a, const ModeCandidate &b) {
          return std::abs(a.value - b.value) <=
                 a.error + b.error + cluster_share * scale_at(a.value);
        };
        const auto is_outdated = [&](const ModeCandidate &known) {
          return !known.is_converged && any_of(found, [&](const ModeCandidate &other) {
            return other.error <= known.error && are_near(known, other);
          });
        };
        candidates.erase(std::remove_if(candidates.begin(), candidates.end(), is_outdated),
                         candidates.end());
        const std::size_t n_known = candidates.size();
        for (const ModeCandidate &own : found)
          if (std::none_of(candidates.begin(), candidates.begin() + n_known,
                           [&](const ModeCandidate &known) { return are_near(known, own); }))
            candidates.push_back(own);
        sort_by_rank(candidates);
      }

      /** The one after the leading ones need only lie behind them, since it may be one of a crowd.
       */
      bool is_settled(const std::size_t i) const
      {
        constexpr double safety = 2;
        const ModeCandidate &own = candidates[i];
        if (i < count)
          return own.is_converged && (cluster_of(i).size() < block || block > count);
        const ModeCandidate &last = candidates[count - 1];
        return own.is_converged ||
               own.value.real() + safety * own.error + own.blur < last.value.real() - last.blur;
      }

      /** Until the leading ones, and the next, are settled. */
      void follow_candidates()
      {
        constexpr unsigned int max_searches = 24;
        constexpr double least_offset = 1e-3, multiple_of_error = 100;
        for (unsigned int search = 0; search < max_searches + count && !candidates.empty();
             ++search)
        {
          const std::size_t n_needed = std::min<std::size_t>(count + 1, candidates.size());
          std::size_t next = 0;
          while (next < n_needed && is_settled(next))
            ++next;
          is_complete = next == n_needed && (n_needed > count || search > 0);
          if (is_complete)
            return;

          next = std::min(next, n_needed - 1);
          const ModeCandidate own = candidates[next];
          const double reach = own.is_converged ? HUGE_VAL : multiple_of_error * own.error;
          const double offset = std::max({std::min(gap_of(cluster_of(next)) / 3, reach), own.error,
                                          least_offset * scale_at(own.value)});
          if (own.is_converged && cluster_of(next).size() >= block)
            block *= 2;
          if (!own.is_converged)
            candidates.erase(candidates.begin() + next);
          search_near({own.value.real() + offset,
                       std::abs(own.value.imag()) < offset ? 0 : own.value.imag()});
        }
      }

      /** For modes that lead, although they lie far out in a @p direction. Each is the nearest to
       * one of these shifts. */
      void look_along(const Rate &direction)
      {
        constexpr std::size_t n_vectors = 10, vectors_for_radius = 6;
        constexpr double error_of_solves = 1e-3;
        const double ratio_of_shifts = direction.imag() == 0 ? 8 : 3;
        const Arnoldi outer(
          [this](Vector v) {
            std::vector<Number> image;
            problem.restrict(v);
            problem.jacobian.apply({v.begin(), v.end()}, image);
            return Vector(image.begin(), image.end());
          },
          size, vectors_for_radius, processes);
        double radius = 0;
        for (const RitzValue &ritz :
             outer.is_finite() ? outer.ritz_values() : std::vector<RitzValue>())
          radius = std::max(radius, std::abs(ritz.value) + ritz.residual);

        const ModeCandidate last = candidates[count - 1];
        const double origin = candidates[0].value.real() + problem.natural_rate;
        for (double distance = std::abs(origin - last.value); distance < ratio_of_shifts * radius;
             distance *= ratio_of_shifts)
        {
          std::vector<ModeCandidate> found =
            candidates_near(problem, origin + direction * distance, n_vectors, 1, false).first;
          for (ModeCandidate &own : found)
          {
            own.error += error_of_solves * std::abs(own.value - origin - direction * distance);
            own.is_converged = false;
          }
          const auto is_behind = [&last](const ModeCandidate &own) {
            return own.value.real() - own.error - own.blur < last.value.real() + last.blur;
          };
          found.erase(std::remove_if(found.begin(), found.end(), is_behind), found.end());
          add_new(found);
        }
      }

      const Eigenproblem<Number> &problem;

      const Communicator &processes;
      const std::size_t size, count;
      std::size_t block = std::min<std::size_t>(count + 1, 3);
      std::vector<ModeCandidate> candidates; ///< By rank.
      bool is_complete = false;              ///< Unless it is, a mode may have been missed.
    };
  } // namespace

  template <typename Number>
  std::vector<Mode> leading_modes(const Eigenproblem<Number> &problem,
                                  const std::set<unsigned int> &wanted)
  {
    SUPERLDG_ASSERT(!wanted.empty() && *wanted.begin() > 0, "the modes count from 1");
    return ModeSearch<Number>(problem, *wanted.rbegin()).modes(wanted);
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(leading_modes<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
