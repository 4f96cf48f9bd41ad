#include <superldg/base/by_dimension.h>
#include <superldg/expression/graph.h>
#include <superldg/numerics/by_digits.h>
#include <superldg/program/back_ends/box_back_end.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The zeros in a range of a function of one coordinate. */
    std::vector<Float100> zeros_along(const Expression &function, const unsigned int d,
                                      const std::pair<double, double> &range)
    {
      constexpr unsigned int n_samples = 2000;
      constexpr std::size_t most_zeros = 100;
      Evaluator<double> f(function);
      const auto is_negative = [&](const double x) { return f({{x, x, x, 0}}) < 0; };
      const double step = (range.second - range.first) / n_samples;
      std::vector<Float100> zeros;
      for (unsigned int i = 0; i < n_samples && zeros.size() < most_zeros; ++i)
      {
        double lower = range.first + i * step, upper = lower + step;
        if (is_negative(lower) == is_negative(upper))
          continue;
        for (int halving = 0; halving < 50; ++halving)
          (is_negative((lower + upper) / 2) == is_negative(lower) ? lower : upper) =
            (lower + upper) / 2;
        try
        {
          const auto zero = constant_value<Float100>(
            root_of(function.substitute(d, Expression::variable(first_bound_variable)),
                    exact_number(upper)));
          zeros.push_back(magnitude(zero - upper) < step ? zero : Float100(upper));
        }
        catch (const InputError &) // the function jumps there
        {
          zeros.emplace_back(upper);
        }
      }
      return zeros;
    }

    /** Where a switch that depends on one coordinate alone flips. */
    std::vector<Float100> kinks_of(const Expression &datum, const unsigned int d,
                                   const std::pair<double, double> &range)
    {
      Graph graph;
      const int root = graph.insert(datum);
      std::vector<Float100> kinks;
      for (int n = 0; n <= root; ++n)
      {
        const Node node = graph[n];
        if (node.variables != bit_of(d) ||
            !(node.operation == Operation::less || node.operation == Operation::abs ||
              node.operation == Operation::sign))
          continue;
        const int argument = node.operation == Operation::less
                               ? graph.subtract(node.operands[0], node.operands[1])
                               : node.operands[0];
        for (const Float100 &zero : zeros_along(graph.extract(argument), d, range))
          kinks.push_back(zero);
      }
      return kinks;
    }

    std::vector<Expression> data_of(const Problem &problem)
    {
      std::vector<Expression> data = problem.coefficients;
      for (const Expression &value : problem.initial_value)
        data.push_back(value.substitute(time_variable, problem.domain.initial_time));
      append_range(data, problem.source);
      for (const Boundary &side : problem.equation.traces.boundary)
        append_range(data, side.value);
      return data;
    }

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
      void split_above(const std::vector<ErrorIndicator> &indicators,
                       const double threshold) override
      {
        split([&](const std::size_t i) { return indicators[i].size > threshold; }, true);
      }

      void improve(const std::vector<ErrorIndicator> &indicators, double negligible) override;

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

      void add_node(unsigned int d, const Float100 &place);
      /** The intervals of all axes are numbered in turn. */
      void split(const std::function<bool(std::size_t interval)> &test, bool grades);

      const Settings &settings;
      unsigned int dim, k = 0;
      unsigned int least_rise; ///< Of the degree.
      std::array<std::vector<Node>, 3> nodes;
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
        const std::pair range(to_double(nodes[d].front().place), to_double(nodes[d].back().place));
        for (const Quantity &quantity : settings.quantities.list)
          settings.quantities.notation.holds(
            quantity.expression, [&](const WrittenVariable &written) {
              if (written.is("at") && written.arguments[1 + d].is_constant())
                add_node(d, constant_value<Float100>(written.arguments[1 + d]));
              return false;
            });
        for (const Expression &datum : data_of(problem))
          for (const Float100 &kink :
               datum.is_smooth() ? std::vector<Float100>() : kinks_of(datum, d, range))
            add_node(d, kink);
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
    }

    void BoxApproximation::add_node(const unsigned int d, const Float100 &place)
    {
      constexpr double least_distance = 1e-13; // nearer ones are meant to be the same
      std::vector<Node> &axis = nodes[d];
      const auto next = std::find_if(axis.begin(), axis.end(),
                                     [&](const Node &node) { return node.place > place; });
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
                                   const double negligible)
    {
      // Over two degrees. Where the coefficients fall by less, halving a cell pays better.
      constexpr double slow_fall = 0.12, share_of_largest = 0.05;
      if (k >= highest_degree(dim))
        return split_all();
      const double threshold = std::max(negligible, share_of_largest * largest_of(indicators));
      const auto gains_from_split = [&](const std::size_t i) {
        return indicators[i].size > threshold &&
               indicators[i].size > slow_fall * indicators[i].earlier;
      };
      split(gains_from_split, true);
      k = std::min(highest_degree(dim), k + std::max(least_rise, k / 4));
    }
  } // namespace

  std::unique_ptr<Approximation>
  BoxBackEnd::first_approximation(const Settings &settings,
                                  const Communicator & /*processes*/) const
  {
    return std::make_unique<BoxApproximation>(settings, mesh);
  }
} // namespace SuperLDG::internal
