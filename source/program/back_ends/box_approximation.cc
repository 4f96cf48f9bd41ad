#include <superldg/base/by_dimension.h>
#include <superldg/base/faces.h>
#include <superldg/base/text.h>
#include <superldg/numerics/by_digits.h>
#include <superldg/program/back_ends/box_back_end.h>

#include "following_approximation.h"
#include "given_nodes.h"

namespace SuperLDG::internal
{
  namespace
  {
    unsigned int highest_degree(const unsigned int dim)
    {
      return by_dimension<unsigned int>(dim, 48, 14, 8);
    }

    /** A tensor-product mesh and a degree. */
    class BoxApproximation : public Approximation
    {
    public:
      /** With nodes at the break points, at the points of at(), and at the kinks of the data. */
      BoxApproximation(const Settings &settings, const MeshFamily &mesh);

      std::unique_ptr<Approximation> clone() const override
      {
        return std::make_unique<BoxApproximation>(*this);
      }
      unsigned int degree() const override { return k; }
      double n_cells() const override;
      double finest_share() const override;

      std::unique_ptr<Discretization> discretize(const SolveOptions &options) override
      {
        const auto in_digits = by_digits(options.digits, &BoxApproximation::discretize_in<double>,
                                         &BoxApproximation::discretize_in<DoubleDouble>,
                                         &BoxApproximation::discretize_in<Float100>);
        return (this->*in_digits)(options);
      }

      void split_all() override
      {
        split([](std::size_t /*interval*/) { return true; }, false);
      }

      /** It grades towards a node at which that goes on. */
      void split_above(const std::vector<ErrorIndicator> &indicators, double threshold) override;

      void improve(const std::vector<ErrorIndicator> &indicators, double negligible,
                   double factor) override;

    private:
      struct Node
      {
        Float100 place;
        bool is_given = false;     ///< By the problem, so that the solution may be singular there.
        unsigned int n_splits = 0; ///< Of a cell beside it, in a row.
      };

      template <typename Number>
      std::unique_ptr<Discretization> discretize_in(const SolveOptions &options) const
      {
        Axes<Number> axes;
        for (unsigned int d = 0; d < dim; ++d)
          for (std::size_t i = 0; i + 1 < nodes[d].size(); ++i)
            axes[d].push_back(
              {narrow<Number>(nodes[d][i].place),
               narrow<Number>(Float100(nodes[d][i + 1].place - nodes[d][i].place))});
        return discretize_box(settings, axes, k, options);
      }

      /** As far as the mesh reaches. */
      void add_given_nodes(unsigned int d);

      void add_node(unsigned int d, const Float100 &place);

      /** Of the far end on one side, from the nearest break point. */
      Float100 far_distance(const unsigned int end) const
      {
        return abs((end == 0 ? nodes[0].front() : nodes[0].back()).place - anchors[end]);
      }

      /** Adds a cell beyond the far end, which multiplies that distance by this @p factor. */
      void extend(unsigned int end, double factor);

      /** By ever more, as long as the solution has not settled at this end. */
      void leap_outwards(unsigned int end);
      /** The intervals of all axes are numbered in turn. */
      void split(const std::function<bool(std::size_t interval)> &test, bool grades);

      const Settings &settings;
      unsigned int dim, k = 0;
      unsigned int least_rise; ///< Of the degree.
      std::array<std::vector<Node>, 3> nodes;

      /** For the ends at infinity. */
      std::array<Float100, 2> anchors;
      std::array<unsigned int, 2> n_leaps = {};
    };

    BoxApproximation::BoxApproximation(const Settings &settings, const MeshFamily &mesh)
      : settings(settings)
      , dim(settings.problem.dim)
      , least_rise(dim == 3 || settings.problem.survey.has_fronts ? 1 : 2)
    {
      const Problem &problem = settings.problem;
      const RunKey &hint = settings.runs.front();
      const auto digits = static_cast<unsigned int>(-std::log10(settings.accuracy));
      const unsigned int least_degree = problem.scheme.least_degree.value_or(problem.traits.order);
      const unsigned int if_smooth = dim == 1 ? 4 + digits / 3 : 3 + digits / (2 * dim);
      k = problem.survey.has_fronts ? 2 : if_smooth;
      k = std::max({k, least_degree, hint.degree});

      const auto break_points = mesh.break_points_for(hint.cells, hint.degree);
      for (unsigned int d = 0; d < dim; ++d)
      {
        for (const Expression &point : break_points[d])
          nodes[d].push_back({constant_value<Float100>(point), true});
        add_given_nodes(d);
      }

      const double least_cells = std::max(dim == 3 ? 2U : 4U, hint.cells);
      constexpr double too_wide = 1.5; // in even widths; halves of less would be too narrow
      for (std::vector<bool> is_wide = {true}; contains(is_wide, true);)
      {
        is_wide.clear();
        for (unsigned int d = 0; d < dim; ++d)
          for (std::size_t i = 0; i + 1 < nodes[d].size(); ++i)
            is_wide.push_back((nodes[d][i + 1].place - nodes[d][i].place) * least_cells >
                              too_wide * (nodes[d].back().place - nodes[d].front().place));
        split([&](const std::size_t i) { return is_wide[i]; }, false);
      }

      if (!problem.domain.is_unbounded())
        return;
      for (unsigned int end = 0; end < 2; ++end)
      {
        if (!problem.domain.far_ends[end])
          continue;
        anchors[end] =
          constant_value<Float100>(end == 0 ? break_points[0][1] : break_points[0].end()[-2]);
        Float100 reach = abs(*problem.domain.far_ends[end] - anchors[end]);
        for (const Float100 &point : points_of_interest(settings, 0))
          reach = std::max<Float100>(reach, normal_of(end) * (point - anchors[end]));
        while (far_distance(end) < 2 * reach)
          extend(end, 2);
      }
      add_given_nodes(0);
    }

    void BoxApproximation::add_given_nodes(const unsigned int d)
    {
      const std::pair range(to_double(nodes[d].front().place), to_double(nodes[d].back().place));
      for (const Float100 &place : given_nodes(settings, d, range))
        add_node(d, place);
    }

    void BoxApproximation::extend(const unsigned int end, const double factor)
    {
      const Node node{anchors[end] + normal_of(end) * factor * far_distance(end)};
      nodes[0].insert(end == 0 ? nodes[0].begin() : nodes[0].end(), node);
    }

    void BoxApproximation::leap_outwards(const unsigned int end)
    {
      constexpr unsigned int most_octaves = 8;
      for (unsigned int octave = 0; octave < std::min(2 * n_leaps[end] + 1, most_octaves); ++octave)
        extend(end, 2);
      ++n_leaps[end];
    }

    void BoxApproximation::split_above(const std::vector<ErrorIndicator> &indicators,
                                       const double threshold)
    {
      constexpr unsigned int most_leaps = 6;
      const Domain &domain = settings.problem.domain;
      const std::array<std::size_t, 2> last = {{0, indicators.size() - 1}};
      const auto is_far = [&](const std::size_t i) {
        return (domain.far_ends[0] && i == last[0]) || (domain.far_ends[1] && i == last[1]);
      };
      split([&](const std::size_t i) { return indicators[i].size > threshold && !is_far(i); },
            true);
      for (unsigned int end = 0; end < 2; ++end)
      {
        if (!domain.far_ends[end] || indicators[last[end]].size <= threshold)
          continue;
        const std::string where =
          std::string(end == 0 ? "-inf" : "inf") + ": it still varies at x = " +
          general(to_double(anchors[end] + normal_of(end) * far_distance(end)), 2);
        if (n_leaps[end] >= most_leaps)
          throw InputError(settings.quantities.wanted_modes.empty()
                             ? "The solution does not settle at " + where + ". Check that " +
                                 path_of_side(end) + " states its limit."
                             : "The spectrum seems continuous there, or has fewer modes than are "
                               "asked for. A mode or the solution does not settle at " +
                                 where + ".");
        leap_outwards(end);
      }
    }

    void BoxApproximation::add_node(const unsigned int d, const Float100 &place)
    {
      constexpr double least_distance = 1e-13; // nearer ones are meant to be the same
      std::vector<Node> &axis = nodes[d];
      const auto next = std::partition_point(axis.begin(), axis.end(),
                                             [&](const Node &node) { return node.place <= place; });
      if (next != axis.begin() && next != axis.end() &&
          std::min(next->place - place, place - (next - 1)->place) >
            least_distance * (axis.back().place - axis.front().place))
        axis.insert(next, {place, true});
    }

    double BoxApproximation::n_cells() const
    {
      double count = 1;
      for (unsigned int d = 0; d < dim; ++d)
        count *= static_cast<double>(nodes[d].size() - 1);
      return count;
    }

    double BoxApproximation::finest_share() const
    {
      double least = 1;
      for (unsigned int d = 0; d < dim; ++d)
        for (std::size_t i = 0; i + 1 < nodes[d].size(); ++i)
          least =
            std::min(least, to_double((nodes[d][i + 1].place - nodes[d][i].place) /
                                      (abs(nodes[d].front().place) + abs(nodes[d].back().place))));
      return least;
    }

    void BoxApproximation::split(const std::function<bool(std::size_t)> &test, const bool grades)
    {
      // A layer at a node shows in the cell beside it, however often that is halved.
      constexpr unsigned int splits_before_grading = 2, most_layers = 3, ratio_of_layers = 4;
      for (std::size_t d = 0, first = 0; d < dim; ++d)
      {
        const auto is_chosen = [&](const std::size_t i) { return test(first + i); };
        const std::vector<Node> &old = nodes[d];
        std::vector<Node> axis;
        for (std::size_t i = 0; i < old.size(); ++i)
        {
          const bool is_below = i > 0 && is_chosen(i - 1);
          const bool is_above = i + 1 < old.size() && is_chosen(i);
          const bool is_alone = (is_below && !(i > 1 && is_chosen(i - 2))) ||
                                (is_above && !(i + 2 < old.size() && is_chosen(i + 1)));
          const unsigned int n_splits =
            grades && old[i].is_given && is_alone ? old[i].n_splits + 1 : 0;
          axis.push_back({old[i].place, old[i].is_given, n_splits});
          if (is_above)
            axis.push_back({(old[i].place + old[i + 1].place) / 2});
          for (unsigned int layer = 1;
               layer + splits_before_grading <= n_splits && layer <= most_layers; ++layer)
            for (const int side : {-1, 1})
              if (side < 0 ? is_below : is_above)
                axis.push_back({old[i].place + (old[i + side].place - old[i].place) /
                                                 (2 * std::pow(ratio_of_layers, layer))});
        }
        std::sort(axis.begin(), axis.end(),
                  [](const Node &a, const Node &b) { return a.place < b.place; });
        first += old.size() - 1;
        nodes[d] = axis;
      }
    }

    void BoxApproximation::improve(const std::vector<ErrorIndicator> &indicators,
                                   const double negligible, double /*factor*/)
    {
      // Over two degrees. Where the coefficients fall by less, halving a cell pays better.
      constexpr double slow_fall = 0.12, share_of_largest = 0.05;
      const double threshold = std::max(negligible, share_of_largest * largest_of(indicators));
      const auto gains_from_split = [&](const std::size_t i) {
        return indicators[i].size > threshold &&
               indicators[i].size > slow_fall * indicators[i].earlier;
      };
      k >= highest_degree(dim) ? split_all() : split(gains_from_split, true);
      // Far from the accuracy, a smooth solution on a line can skip a trial.
      constexpr double far_excess = 1e4;
      const bool is_far = dim == 1 && !settings.problem.survey.has_fronts &&
                          largest_of(indicators) > far_excess * settings.accuracy;
      const unsigned int rise = std::max(is_far ? 2 * least_rise : least_rise, k / 4);
      k = std::max(k, std::min(highest_degree(dim), k + rise));

      // Each trial has another far end, so that the changes between them count its error.
      constexpr double least_extension = 1.25, negligible_tail = 1e-2; // of the accuracy
      for (unsigned int end = 0; end < 2; ++end)
        if (settings.problem.domain.far_ends[end])
        {
          const double tail = (end == 0 ? indicators.front() : indicators.back()).size;
          tail > (negligible_tail * settings.accuracy) ? leap_outwards(end)
                                                       : extend(end, least_extension);
        }
    }
  } // namespace

  std::unique_ptr<Approximation>
  BoxBackEnd::first_approximation(const Settings &settings,
                                  const Communicator & /*processes*/) const
  {
    return with_following_mesh(settings, std::make_unique<BoxApproximation>(settings, mesh));
  }
} // namespace SuperLDG::internal
