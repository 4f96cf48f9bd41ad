#include "generators.h"

#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** By argument, and then by entry. */
    using Arguments = std::vector<std::vector<double>>;

    /** What the arguments must meet together. */
    struct Condition
    {
      std::function<bool(const Arguments &)> holds;
      std::string text;
    };

    struct Generator
    {
      /**
       * Each after the letter of its kind: a number x, a length l that is positive, a width w that
       * may be zero, a count n that is positive, an integer i that may be zero, a flag f, a point
       * p, a count for each axis N, an integer for each side I, or a list of points P.
       */
      std::vector<std::string> arguments;
      std::vector<Condition> conditions = {};
      unsigned int only_dim = 0;
    };

    Condition is_less(const std::size_t lower, const std::size_t upper)
    {
      return {[=](const Arguments &x) {
                return std::equal(x[lower].begin(), x[lower].end(), x[upper].begin(),
                                  std::less<>());
              },
              "argument " + std::to_string(lower + 1) + " must be less than argument " +
                std::to_string(upper + 1)};
    }

    Condition is_among(const std::size_t argument, const std::vector<double> &values)
    {
      return {[=](const Arguments &x) { return contains(values, x[argument][0]); },
              "argument " + std::to_string(argument + 1) + " must be one of " +
                join(mapped<std::string>(values, [](const double x) { return general(x); }), ", ")};
    }

    /** With @p has_default, 0 stands for a number that deal.II chooses. */
    Condition is_at_least(const std::size_t argument, const double least,
                          const bool has_default = true)
    {
      return {[=](const Arguments &x) {
                return x[argument][0] >= least || (has_default && x[argument][0] == 0);
              },
              "argument " + std::to_string(argument + 1) + " must be " +
                (has_default ? "0 or " : "") + "at least " + general(least)};
    }

    Condition has_points(const std::size_t count, const unsigned int dim)
    {
      return {[=](const Arguments &x) { return x[0].size() == count * dim; },
              "it needs " + std::to_string(count) + " points between ';'"};
    }

    std::map<std::string, Generator> generators_in(const unsigned int dim)
    {
      const std::vector<std::string> of_cube = {"x lower", "x upper", "f colorize"};
      const std::vector<std::string> of_shell = {"p center", "l inner radius", "l outer radius",
                                                 "i cells", "f colorize"};
      const auto cells_around = [dim](const std::size_t argument) {
        return dim == 2 ? is_at_least(argument, 3)
                        : is_among(argument, {0, 6, 12, 24, 48, 96, 192});
      };
      const Condition is_inside = {[](const Arguments &x) {
                                     double square = 0;
                                     for (std::size_t d = 0; d < x[0].size(); ++d)
                                       square += std::pow(x[0][d] - x[1][d], 2);
                                     return std::sqrt(square) + x[2][0] < x[3][0];
                                   },
                                   "the inner sphere must lie inside the outer one"};
      const Condition fits_channel = {[](const Arguments &x) { return x[0][0] < 0.05; },
                                      "the shells must be narrower than 0.05"};
      const Condition is_within_turn = {[](const Arguments &x) { return x[3][0] <= 2 * M_PI; },
                                        "the angle must be at most 2*pi"};
      return {
        {"hyper_cube", {of_cube, {is_less(0, 1)}}},
        {"hyper_L", {of_cube, {is_less(0, 1)}}},
        {"hyper_cube_slit", {of_cube, {is_less(0, 1)}}},
        {"subdivided_hyper_cube",
         {{"n cells", "x lower", "x upper", "f colorize"}, {is_less(1, 2)}}},
        {"enclosed_hyper_cube",
         {{"x lower", "x upper", "l thickness", "f colorize"}, {is_less(0, 1)}}},
        {"hyper_rectangle", {{"p corner", "p opposite corner", "f colorize"}}},
        {"subdivided_hyper_rectangle",
         {{"N cells", "p corner", "p opposite corner", "f colorize"}}},
        {"cheese", {{"N holes"}}},
        {"hyper_cross", {{"I lengths of the arms", "f colorize"}}},
        {"general_cell", {{"P vertices", "f colorize"}, {has_points(1U << dim, dim)}}},
        {"simplex", {{"P vertices"}, {has_points(dim + 1, dim)}}},
        {"hyper_ball", {{"p center", "l radius", "f curved inside"}}},
        {"hyper_ball_balanced", {{"p center", "l radius"}}},
        {"half_hyper_ball", {{"p center", "l radius"}}},
        {"quarter_hyper_ball", {{"p center", "l radius"}}},
        {"cylinder", {{"l radius", "l half length"}}},
        {"subdivided_cylinder", {{"n slices", "l radius", "l half length"}}},
        {"truncated_cone", {{"l first radius", "l second radius", "l half length"}}},
        {"hyper_shell", {of_shell, {is_less(1, 2), cells_around(3)}}},
        {"half_hyper_shell", {of_shell, {is_less(1, 2), is_at_least(3, 2)}}},
        {"quarter_hyper_shell",
         {of_shell, {is_less(1, 2), dim == 2 ? is_at_least(3, 1) : is_among(3, {0, 3})}}},
        {"eccentric_hyper_shell",
         {{"p inner center", "p outer center", "l inner radius", "l outer radius", "i cells"},
          {is_inside, cells_around(4)}}},
        {"concentric_hyper_shells",
         {{"p center", "l inner radius", "l outer radius", "n shells", "w skewness",
           "i cells of a shell", "f colorize"},
          {is_less(1, 2), cells_around(5)}}},
        {"hyper_cube_with_cylindrical_hole",
         {{"l radius", "l half side", "l length", "n slices", "f colorize"}, {is_less(0, 1)}}},
        {"plate_with_a_hole",
         {{"l radius", "l half side", "w bottom pad", "w top pad", "w left pad", "w right pad",
           "p center", "i polar manifold id", "i transfinite manifold id", "l length", "n slices",
           "f colorize"},
          {is_less(0, 1),
           is_at_least(10, dim - 1, false),
           {[](const Arguments &x) { return x[7] != x[8]; }, "the manifold ids must differ"}}}},
        {"channel_with_cylinder",
         {{"w width of the shells", "i shells", "w skewness", "f colorize"}, {fits_channel}}},
        {"cylinder_shell",
         {{"l length", "l inner radius", "l outer radius", "i cells around", "i cells along"},
          {is_less(1, 2), is_at_least(3, 3)},
          3}},
        {"torus",
         {{"l major radius", "l minor radius", "n cells around", "l angle"},
          {is_less(1, 0), is_at_least(2, 3, false), is_within_turn},
          3}},
        {"moebius",
         {{"n cells around", "i quarter turns", "l major radius", "l minor radius"},
          {is_less(3, 2), is_at_least(0, 5, false), is_among(1, {0, 1, 2, 3, 4})},
          3}}};
    }

    /** Returns the entries of one argument, and writes them for deal.II in place of the @p text. */
    std::vector<double> read_argument(const char kind, std::string &text, const unsigned int dim,
                                      const Symbols &constants)
    {
      constexpr double greatest_count = 1e6, greatest_size = 1e50;
      if (kind == 'f')
      {
        text = lower_case(text);
        if (text != "true" && text != "false")
          throw InputError("must be true or false");
        return {};
      }
      const bool is_whole = contains(std::string("nNiI"), kind),
                 is_positive = contains(std::string("lnN"), kind);
      std::size_t count = contains(std::string("pPN"), kind) ? dim : 1;
      count = kind == 'I' ? 2 * dim : count;
      std::vector<double> values;
      std::vector<std::string> rows = kind == 'P' ? split_list(text, ';') : std::vector{text};
      for (std::string &row : rows)
      {
        std::vector<std::string> items = split_list(row);
        if (items.size() != count)
          throw InputError("needs " + std::to_string(count) + " number(s)");
        for (std::string &item : items)
        {
          const double value = values.emplace_back(
            constant_value<double>(parse_expression(item, constants, "is no constant")));
          if ((is_positive && value <= 0) || ((is_whole || kind == 'w') && value < 0))
            throw InputError(is_positive ? "must be positive" : "must not be negative");
          if (std::abs(value) > (is_whole ? greatest_count : greatest_size) ||
              (is_whole && value != std::round(value)))
            throw InputError(is_whole ? "must be a whole number up to a million" : "is too large");
          item = general(value, std::numeric_limits<double>::max_digits10);
        }
        row = join(items, ", ");
      }
      text = join(rows, "; ");
      return values;
    }

    /** The other form of subdivided_hyper_rectangle: for each axis, the widths of the cells. */
    void read_widths(std::string &text, const Arguments &corners, const unsigned int dim,
                     const Symbols &constants)
    {
      constexpr double round_off = 1e-12; // deal.II's own
      std::vector<std::string> axes = split_list(text, ';');
      if (axes.size() != dim)
        throw InputError("The widths of the cells need a list for each axis, between ';'.");
      for (unsigned int d = 0; d < dim; ++d)
      {
        std::vector<std::string> widths = split_list(axes[d]);
        double sum = 0;
        for (std::string &width : widths)
          sum += read_argument('l', width, dim, constants)[0];
        if (!(std::abs(sum - std::abs(corners[2][d] - corners[1][d])) <= round_off * sum))
          throw InputError("The widths of the cells do not add up to the sides of the box.");
        axes[d] = join(widths, ", ");
      }
      text = join(axes, "; ");
    }
  } // namespace

  std::string checked_arguments(const std::string &name, const std::string &arguments,
                                const unsigned int dim, const Symbols &constants)
  {
    constexpr double most_cells = 1e8;
    const std::map<std::string, Generator> generators = generators_in(dim);
    if (generators.count(name) == 0)
      throw InputError(
        "'" + abbreviate(name) + "' is not one of " +
        join(mapped<std::string>(generators, [](const auto &entry) { return entry.first; }), ", ") +
        ".");
    const Generator &generator = generators.at(name);
    if (generator.only_dim != 0 && generator.only_dim != dim)
      throw InputError(name + " needs Dimension = 3.");
    const std::vector<std::string> labels = mapped<std::string>(
      generator.arguments, [](const std::string &own) { return own.substr(2); });
    const std::string usage = " Write " + name + ": " + join(labels, " : ") + ".";
    std::vector<std::string> texts = split_list(arguments, ':');
    if (texts.size() != labels.size())
      throw InputError("It has " + std::to_string(texts.size()) + " argument(s)." + usage);

    const bool has_widths = name == "subdivided_hyper_rectangle" && contains(texts[0], ';');
    Arguments values(texts.size());
    double n_cells = 1;
    for (std::size_t i = has_widths ? 1 : 0; i < texts.size(); ++i)
      try
      {
        const char kind = generator.arguments[i][0];
        values[i] = read_argument(kind, texts[i], dim, constants);
        for (const double count : kind == 'n' || kind == 'N' ? values[i] : std::vector<double>())
          n_cells *= std::pow(count, name == "subdivided_hyper_cube" ? dim : 1);
      }
      catch (const InputError &error)
      {
        const std::string reason = error.what();
        throw InputError("The argument '" + labels[i] + "' " + reason +
                         (reason.back() == '.' ? "" : ".") + usage);
      }
    if (has_widths)
      read_widths(texts[0], values, dim, constants);
    if (n_cells > most_cells)
      throw InputError("It would have " + general(n_cells) + " cells or more.");
    for (const Condition &condition : generator.conditions)
      if (!condition.holds(values))
        throw InputError("For " + name + ", " + condition.text + "." + usage);
    return join(texts, " : ");
  }
} // namespace SuperLDG::internal
