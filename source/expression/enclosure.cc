#include <superldg/base/ranges.h>
#include <superldg/expression/data_table.h>
#include <superldg/expression/enclosure.h>
#include <superldg/expression/evaluator.h>
#include <superldg/expression/graph.h>

#include "operations.h"
#include "range.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** The range of a node, and of its derivatives by its first two operands. */
    struct Image
    {
      Range value, by_first = 0, by_second = 0;
    };

    Image smooth_image(const Operation operation, const Range &a, const Range &b)
    {
      const auto monotone = [operation](const Range &x) {
        return x.image([operation](const Range::Real y) {
          return library_function<Range::Real>(operation, y, y);
        });
      };
      const Range everything(-Range::infinity, Range::infinity);
      const auto cosh_of = [](const Range &x) {
        return x.modulus().image([](const Range::Real y) { return std::cosh(y); });
      };
      switch (operation)
      {
        case Operation::watch: // a pole just outside the box is no hidden feature either
          return {a.modulus().lower < a.size() / 16 ? hull(a, 0) : a, 1};
        case Operation::scalar:
          return {a, 1};
        case Operation::negate:
          return {-a, -1};
        case Operation::add:
          return {a + b, 1, 1};
        case Operation::multiply:
          return {&a == &b ? a.squared() : a * b, b, a};
        case Operation::divide:
          return {a * b.inverse(), b.inverse(), -a * b.squared().inverse()};
        case Operation::power: {
          const Range logarithm = a.modulus().logarithm(), value = (b * logarithm).exponential();
          return {a.lower < 0 ? hull(value, -value) : value,
                  b * ((b - 1) * logarithm).exponential(), value * logarithm};
        }
        case Operation::sqrt:
          return {a.root(), a.root().inverse() * 0.5};
        case Operation::exp:
          return {a.exponential(), a.exponential()};
        case Operation::log:
          return {a.logarithm(), a.inverse()};
        case Operation::sin:
          return {a.sine(0), a.sine(1)};
        case Operation::cos:
          return {a.sine(1), a.sine(2)};
        case Operation::tan:
          return {a.sine(1).holds(0) ? everything : monotone(a), a.sine(1).squared().inverse()};
        case Operation::asin:
          return {monotone(a.clamped(-1, 1)), (1 - a.squared()).root().inverse()};
        case Operation::acos:
          return {monotone(a.clamped(-1, 1)), -(1 - a.squared()).root().inverse()};
        case Operation::atan:
          return {monotone(a), (1 + a.squared()).inverse()};
        case Operation::atan2: {
          const Range scale = (a.squared() + b.squared()).inverse();
          return {{-M_PI, M_PI}, b * scale, -a * scale};
        }
        case Operation::sinh:
          return {monotone(a), cosh_of(a)};
        case Operation::cosh:
          return {cosh_of(a), a.image([](const Range::Real y) { return std::sinh(y); })};
        case Operation::tanh:
          return {monotone(a), cosh_of(a).squared().inverse()};
        case Operation::asinh:
          return {monotone(a), (1 + a.squared()).root().inverse()};
        case Operation::acosh:
          return {monotone(a.clamped(1, Range::infinity)), (a.squared() - 1).root().inverse()};
        case Operation::atanh:
          return {monotone(a.clamped(-1, 1)), (1 - a.squared()).inverse()};
        case Operation::erf:
          return {monotone(a), (-a.squared()).exponential() * M_2_SQRTPI};
        case Operation::erfc:
          return {monotone(a), (-a.squared()).exponential() * -M_2_SQRTPI};
        default:
          return {everything, everything};
      }
    }

    /** What lies this near to an end of a range, for its size, is the rounding of that end. */
    constexpr double edge = 1e-14;

    bool compares(const Operation operation)
    {
      return operation == Operation::less || operation == Operation::equal;
    }

    /** Also tells whether a row of the table lies inside the range, by more than the @p drift. */
    std::pair<Image, bool> table_image(const Node &node, const Range &a, const Range::Real drift)
    {
      const Range::Real margin =
        a.size() < Range::infinity ? std::min(drift + edge * a.size(), a.width() / 2) : 0;
      const auto lower = static_cast<double>(a.lower + margin),
                 upper = static_cast<double>(a.upper - margin);
      const auto range_of = [&](const unsigned int order) {
        const auto [least, greatest] = node.table->range(lower, upper, order);
        return Range(least, greatest);
      };
      const auto [first, end] = node.table->rows_between(lower, upper);
      const auto order = static_cast<unsigned int>(node.value);
      return {{range_of(order), range_of(order + 1)}, first < end};
    }

    /**
     * Also tells whether the switch flips inside the ranges. A flip at an end of the box does not
     * count: @p drift is what the rounding of that end does to the argument.
     */
    std::pair<Image, bool> switch_image(const Operation operation, const Range &a, const Range &b,
                                        const Range::Real drift)
    {
      const Range difference = compares(operation) ? a - b : a;
      const Range::Real rounding = drift + edge * std::max(a.modulus().lower, b.modulus().lower);
      const Range::Real margin = std::max(a.size(), b.size()) < Range::infinity
                                   ? std::min(rounding, difference.width() / 2)
                                   : 0;
      const Range x(difference.lower + margin, difference.upper - margin);
      const Range sign(x.lower < 0 ? -1 : 1, x.upper > 0 ? 1 : -1);
      if (operation == Operation::floor)
      {
        const Range value = x.image([](const Range::Real y) { return std::floor(y); });
        return {{value}, value.width() > 0};
      }
      const bool flips = x.lower < 0 && x.upper > 0;
      if (operation == Operation::equal)
        return {{Range(x.size() == 0 ? 1 : 0)}, false};
      if (operation == Operation::less)
        return {{Range(x.upper < 0 ? 1 : 0, x.lower < 0 ? 1 : 0)}, flips};
      return {operation == Operation::abs ? Image{a.modulus(), sign} : Image{sign}, flips};
    }

    /** Whether a switch that flips makes its value jump. */
    bool jumps_at_flip(const Node &node)
    {
      return node.operation == Operation::table ? node.table->jumps_in(node.value)
                                                : node.operation != Operation::abs;
    }

    /** Encloses each node of a program, with its slope along one variable or along paths. */
    class Enclosure
    {
    public:
      struct Entry
      {
        Range value, slope;
        Range::Real hidden = 0;
        bool moves = false;      ///< Whether its slope depends on the place.
        std::uint64_t jumps = 0; ///< As in PathBounds.
      };

      Enclosure(const Program &program, const Box &box, const unsigned int variable,
                const double steepness)
        : entries(program.nodes.size())
        , program(program)
        , box(box)
        , variable(variable)
        , limit(steepness / (box[variable].second - box[variable].first))
      {
        run(program.main_list);
      }

      Enclosure(const Program &program, const std::vector<Span> &spans)
        : entries(program.nodes.size())
        , program(program)
        , spans(&spans)
        , limit(visible_steepness)
      {
        run(program.main_list);
      }

      std::vector<Entry> entries;

    private:
      static bool is_bound(const Node &variable_node)
      {
        return (variable_node.variables & bound_bits) != 0;
      }

      void run(const std::vector<int> &list)
      {
        for (const int n : list)
        {
          const Node &node = program.nodes[n];
          if (node.operands[0] < 0)
            entries[n] = leaf(node);
          else
            entries[n] = node.binds() ? loop(n) : inner(n);
        }
      }

      Entry leaf(const Node &node) const
      {
        if (node.operation == Operation::decimal)
          return {std::strtold(node.digits.c_str(), nullptr), 0};
        if (node.operation != Operation::variable)
          return {node.operation == Operation::pi ? M_PI : static_cast<double>(node.value), 0};
        if (spans != nullptr && !is_bound(node))
        {
          const auto &[values, changes] = (*spans)[program.position_of(node.value)];
          return {{values.first, values.second}, {changes.first, changes.second}};
        }
        if (node.value <= time_variable)
          return {{box[node.value].first, box[node.value].second}, node.value == variable ? 1 : 0};
        return {is_bound(node) ? bound[node.value] : Range(0.5, 1), 0};
      }

      /**
       * Of an infinite series, the first terms stand for all. Its range stays unknown, as a root's
       * does.
       */
      Entry loop(const int n)
      {
        constexpr double max_terms = 40;
        const Node &node = program.nodes[n];
        const Range everything(-Range::infinity, Range::infinity);
        Entry sum{everything, everything};
        if (node.operation != Operation::series)
          return sum;
        const Range::Real first = entries[node.operands[2]].value.lower;
        const Range::Real count =
          node.operands[3] < 0 ? max_terms : entries[node.operands[3]].value.lower - first + 1;
        for (int i = 0; i < std::min<Range::Real>(count, 100 * max_terms); ++i)
        {
          bound[node.value] = first + i;
          run(program.loops.at(n));
          sum.hidden += entries[node.operands[0]].hidden;
        }
        return sum;
      }

      Entry inner(const int n) const
      {
        const Node &node = program.nodes[n];
        const auto operand = [&](const unsigned int i) -> const Entry & {
          return entries[node.operands[node.operands[i] < 0 ? 0 : i]];
        };
        const Entry &a = operand(0), &b = operand(1), &c = operand(2);
        if (node.operation == Operation::select)
        {
          if (!a.value.holds(0) || a.value.size() == 0)
            return a.value.holds(0) ? c : b;
          const Range value = hull(b.value, c.value);
          return {value, hull(b.slope, c.slope),
                  a.hidden > 0 ? value.width() : std::max(b.hidden, c.hidden), true,
                  a.jumps | b.jumps | c.jumps};
        }

        const auto [image, flips] = image_of(node, a, b);
        Entry result{image.value, image.by_first * a.slope + image.by_second * b.slope,
                     Range::product(image.by_first.size(), a.hidden) +
                       Range::product(image.by_second.size(), b.hidden),
                     a.moves || b.moves};
        const bool varies =
          (node.variables & (spans != nullptr ? state_bit : bit_of(variable))) != 0;
        const bool in_space = (node.variables & space_bits) != 0;
        const bool counts =
          varies && (variable != time_variable || !(node.is_switch() ? in_space : result.moves));
        const bool is_linear =
          node.operation == Operation::add || node.operation == Operation::negate;
        result.moves = result.moves || (varies && in_space && !is_linear && !scales(node));
        if (counts && (flips || (!is_linear && is_steep(node.operation, a, result))))
          result.hidden = Range::infinity;
        result.hidden = result.hidden > 0 ? std::min(result.hidden, result.value.width()) : 0;
        const bool jumps_here = flips && jumps_at_flip(node);
        if (result.hidden > 0)
          result.jumps = a.jumps | b.jumps | (jumps_here ? std::uint64_t(1) << n % 64 : 0);
        return result;
      }

      /** With whether it is a switch that flips. */
      std::pair<Image, bool> image_of(const Node &node, const Entry &a, const Entry &b) const
      {
        if (node.operation == Operation::table)
          return table_image(node, a.value, drift(node, a, b));
        if (node.is_switch())
          return switch_image(node.operation, a.value, b.value, drift(node, a, b));
        return {smooth_image(node.operation, a.value, b.value), false};
      }

      /** By the least slope, since an extremum may reach across the switch by very little. */
      Range::Real drift(const Node &node, const Entry &a, const Entry &b) const
      {
        constexpr double share_of_range = 1e-9; // stands in for a slope that is zero
        if (spans != nullptr)
          return 0;
        if ((node.variables & bit_of(variable)) == 0)
          return share_of_range * (a.value.width() + b.value.width());
        const Range slope = compares(node.operation) ? a.slope - b.slope : a.slope;
        const Range::Real place =
          std::max(std::abs(box[variable].first), std::abs(box[variable].second));
        constexpr double least_place = 1e5; // in widths, for a box at the origin
        const Range::Real width = box[variable].second - box[variable].first;
        return edge * slope.modulus().lower * std::max(place, least_place * width);
      }

      /** Whether it multiplies or divides by a constant. */
      bool scales(const Node &node) const
      {
        const auto is_constant = [&](const unsigned int i) {
          return program.nodes[node.operands[i]].variables == 0;
        };
        return (node.operation == Operation::multiply && (is_constant(0) || is_constant(1))) ||
               (node.operation == Operation::divide && is_constant(1));
      }

      /** An unbounded slope belongs to a singularity, which shows from afar. */
      bool is_steep(const Operation operation, const Entry &a, const Entry &result) const
      {
        const bool is_exponential = operation == Operation::exp || operation == Operation::sinh ||
                                    operation == Operation::cosh;
        const Range::Real slope = is_exponential ? a.slope.size() : result.slope.size();
        return slope < Range::infinity &&
               slope > limit * (is_exponential ? 1 : result.value.size());
      }

      const Program &program;
      const Box box = {};
      const unsigned int variable = 0;
      const std::vector<Span> *spans = nullptr; ///< In place of those two.
      const double limit;
      std::array<Range, first_state_variable> bound;
    };
    /** No range is known of a root or a series, unless it is a constant. */
    Expression with_constant_loops_as_numbers(const Expression &expression)
    {
      const auto is_constant_loop = [](const Node &node) {
        return node.binds() && node.variables == 0;
      };
      if (!any_of(expression.nodes(), is_constant_loop))
        return expression;
      Graph graph;
      const auto copy_of = [&](const Node &node, const Node &original) {
        const int copy = graph.rebuild(node);
        try
        {
          const double value =
            is_constant_loop(original) ? constant_value<double>(graph.extract(copy)) : HUGE_VAL;
          return std::isfinite(value) ? graph.insert(exact_number(value)) : copy;
        }
        catch (const InputError &) // whoever needs the value tells of it
        {
          return copy;
        }
      };
      return graph.extract(graph.insert_by(expression.nodes(), copy_of).back());
    }
  } // namespace

  FeatureFinder::FeatureFinder(const Expression &expression)
    : program({with_constant_loops_as_numbers(expression)})
  {}

  double FeatureFinder::hidden_size(const Box &box, const unsigned int variable,
                                    const double steepness) const
  {
    if ((program.nodes[program.outputs[0]].variables & bit_of(variable)) == 0 ||
        !(box[variable].second > box[variable].first))
      return 0;
    return static_cast<double>(
      Enclosure(program, box, variable, steepness).entries[program.outputs[0]].hidden);
  }

  PathBounds FeatureFinder::bounds_along(const std::vector<Span> &spans) const
  {
    SUPERLDG_ASSERT(spans.size() == time_variable + 1 + program.state_variables.size(),
                    "wrong number of spans");
    const Enclosure::Entry entry = Enclosure(program, spans).entries[program.outputs[0]];
    return {static_cast<double>(entry.value.lower), static_cast<double>(entry.value.upper),
            static_cast<double>(entry.hidden), entry.jumps,
            static_cast<double>(entry.slope.size())};
  }

  double lower_bound_of(const Expression &expression, const Box &box)
  {
    const Program program({with_constant_loops_as_numbers(expression)});
    return static_cast<double>(
      Enclosure(program, box, 0, 1).entries[program.outputs[0]].value.lower);
  }

  Expression watch_poles(const Expression &expression, const Box &box)
  {
    const auto divides_by_variable = [](const std::vector<Node> &nodes, const Node &node) {
      if (node.operation != Operation::divide)
        return false;
      const Node &divisor = nodes[node.operands[1]];
      return divisor.variables != 0 && divisor.variables < bit_of(first_bound_variable) &&
             divisor.operation != Operation::watch;
    };
    const std::vector<Node> &given = expression.nodes();
    if (!any_of(given, [&](const Node &node) { return divides_by_variable(given, node); }))
      return expression;

    // Above 2^-5 of its greatest size, each division by it costs less than two digits.
    constexpr int watched_exponent = -5;
    const Program program({expression});
    const Enclosure enclosure(program, box, 0, 1);
    Graph graph;
    const auto copy_of = [&](Node node, const Node &original) {
      constexpr double unbounded_size = 1e100; // such a range says nothing of a zero
      if (divides_by_variable(program.nodes, original))
        if (const Range &divisor = enclosure.entries[original.operands[1]].value;
            divisor.modulus().lower <= edge * divisor.size() && divisor.size() > 0 &&
            divisor.size() < unbounded_size &&
            divisor.lower <= edge * std::min<Range::Real>(1, divisor.size()))
          node.operands[1] = graph.rebuild({Operation::watch,
                                            {{node.operands[1], -1, -1, -1}},
                                            std::ilogb(divisor.size()) + watched_exponent,
                                            "",
                                            0});
      return graph.rebuild(node);
    };
    return graph.extract(graph.insert_by(program.nodes, copy_of)[program.outputs[0]])
      .named(expression.name());
  }
} // namespace SuperLDG::internal
