// Scalars, break points that move or are infinite, and interfaces.

#include <superldg/base/text.h>
#include <superldg/expression/complex_parts.h>
#include <superldg/expression/evaluator.h>
#include <superldg/expression/functions.h>
#include <superldg/program/input/read_statement.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The text of each value, by the name before it: the scalars in their order, and then their
     * rates. */
    std::vector<std::pair<std::string, std::string>> items_of_scalars(const EntryReader &entries)
    {
      constexpr std::size_t max_scalars = 64;
      const std::string path = "Problem/Scalars";
      std::vector<std::pair<std::string, std::string>> items;
      for (const std::string &part :
           entries.has(path) ? split_list(entries.text(path), ';') : std::vector<std::string>())
        for (const std::string &item : split_list(part))
        {
          const std::size_t equals = std::min(item.find('='), item.size());
          const std::string name = trim(item.substr(0, equals));
          if (!is_name(name))
            entries.fail(path, "'" + abbreviate(item) + "' is not of the form 'name = value'.");
          const bool is_repeated =
            any_of(items, [&name](const auto &other) { return other.first == name; });
          if (is_repeated || with_variables(entries.constants, 3, true).count(name) != 0 ||
              is_reserved_function(name))
            entries.fail(
              path, "'" + name +
                      "' is given twice, or is the name of a variable, a function or a constant.");
          items.emplace_back(name, item.substr(std::min(equals + 1, item.size())));
        }
      if (items.size() > max_scalars)
        entries.fail(path, "there are more than the limit of " + std::to_string(max_scalars) + ".");
      return items;
    }

    /** "LABEL: condition; condition; LABEL: ...", by label. */
    std::vector<std::pair<std::string, std::vector<std::string>>>
    labelled_conditions(const EntryReader &entries, const std::string &path)
    {
      std::vector<std::pair<std::string, std::vector<std::string>>> lists;
      for (std::string item : split_list(entries.text(path), ';'))
      {
        if (const std::size_t colon = item.find(':'); colon < item.find('?'))
        {
          lists.emplace_back(trim(item.substr(0, colon)), std::vector<std::string>());
          item = trim(item.substr(colon + 1));
        }
        if (lists.empty())
          entries.fail(path, "'" + abbreviate(item) +
                               "' needs its break point or its id in front, as in 1: jump(u) = 0.");
        lists.back().second.push_back(item);
      }
      return lists;
    }
  } // namespace

  std::vector<Scalar> read_scalars(const EntryReader &entries)
  {
    const std::string path = "Problem/Scalars", of_exact = "Problem/Exact solution";
    std::vector<std::pair<std::string, std::string>> items = items_of_scalars(entries);
    const std::map<std::string, std::string> texts(items.begin(), items.end());
    const auto is_rate = [&texts](const auto &item) {
      const std::string stem = item.first.substr(0, item.first.rfind('_'));
      return item.first == stem + "_t" && texts.count(stem) != 0;
    };
    items.erase(std::remove_if(items.begin(), items.end(), is_rate), items.end());
    const auto exact =
      entries.has(of_exact) ? split_list(entries.text(of_exact), ';') : std::vector<std::string>();
    if (!items.empty() && !exact.empty() && exact.size() <= items.size())
      entries.fail(
        of_exact, "give an expression for each unknown, and then one for each of Problem/Scalars.");

    const Expression start = entries.expression("Problem/Initial time", entries.constants),
                     t = Expression::variable(time_variable);
    Symbols at_start = entries.constants, in_time = with_variables(entries.constants, 0, true);
    std::vector<Scalar> scalars;
    for (std::size_t i = 0; i < items.size(); ++i)
    {
      const auto &[name, text] = items[i];
      const auto rate = texts.find(name + "_t");
      const bool has_value = !trim(text).empty();
      if (!has_value && exact.empty())
        entries.fail(path,
                     "give '" + name + "' its initial value or a guess, as in " + name + " = 1.");
      Expression value = has_value ? parse_expression(text, at_start, entries.prefix(path)) : 0;
      const Expression typical = in_time[name] =
        !exact.empty()
          ? parse_expression(exact[exact.size() - items.size() + i], in_time,
                             entries.prefix(of_exact))
          : value + (rate == texts.end()
                       ? 0
                       : parse_expression(rate->second, at_start, entries.prefix(path))) *
                      (t - start);
      at_start[name] = value = has_value ? value : typical.substitute(time_variable, start);

      const bool has_two_parts = contains(split_list(entries.text("Problem/Complex")), name);
      if (!has_two_parts && (is_complex(value) || is_complex(typical)))
        entries.fail(path, "'" + name + "' has a complex value, but is not in Problem/Complex.");
      for (unsigned int part = 0; part < (has_two_parts ? 2U : 1U); ++part)
      {
        const ScalarMark mark{static_cast<unsigned int>(scalars.size()),
                              name + (has_two_parts ? complex_suffixes[part] : ""),
                              complex_parts(typical)[part]};
        scalars.push_back({mark, complex_parts(value)[part].named(path), rate != texts.end()});
        entries.number(path, scalars.back().initial_value);
      }
    }
    return scalars;
  }

  std::array<std::vector<Expression>, 2>
  BreakPoints::with_windows(const std::array<double, 2> &windows) const
  {
    std::vector<Expression> present = finite;
    if (is_infinite[0])
      present.insert(present.begin(),
                     (finite.front() - exact_number(windows[0])).named(finite[0].name()));
    if (is_infinite[1])
      present.push_back((finite.back() + exact_number(windows[1])).named(finite[0].name()));
    return {{mapped<Expression>(present,
                                [this](const Expression &point) {
                                  return point.substitute(time_variable, initial_time);
                                }),
             present}};
  }

  BreakPoints read_break_points(const EntryReader &entries, const std::string &path,
                                Symbols symbols, const unsigned int dim)
  {
    BreakPoints points{{}, {}, entries.expression("Problem/Initial time", entries.constants)};
    symbols.emplace("t", Expression::variable(time_variable));
    for (const Scalar &scalar : read_scalars(entries))
      symbols[scalar.mark.name] = scalar.mark.expression();
    const std::vector<std::string> items = entries.items(path);
    if (items.size() < 2)
      entries.fail(path, "give at least the two ends of the domain.");
    for (std::size_t i = 0; i < items.size(); ++i)
    {
      const std::string word =
        lower_case(items[i].substr(std::min(items[i].find_first_not_of("+- "), items[i].size())));
      if ((word != "inf" && word != "infinity" && word != "∞") || symbols.count(word) != 0)
      {
        points.finite.push_back(entries.item(path, items[i], symbols));
        continue;
      }
      const bool is_lower = items[i][0] == '-';
      if (i != (is_lower ? 0 : items.size() - 1))
        entries.fail(path, "-inf may only be the first point, and inf the last.");
      points.is_infinite[is_lower ? 0 : 1] = true;
    }
    if (points.finite.empty())
      points.finite.push_back(Expression(0).named(path));

    const bool is_unbounded = points.is_infinite[0] || points.is_infinite[1];
    const bool moves = any_of(
      points.finite, [](const Expression &point) { return point.depends_on(time_variable); });
    if ((moves || is_unbounded) && dim > 1)
      entries.fail(path, "points that move, and ends at infinity, are for 1D.");
    if (is_unbounded && !entries.has("Output/Accuracy"))
      entries.fail(path,
                   "an end at infinity is for answers. Give Output/Accuracy, or a finite end.");
    if ((moves || is_unbounded) &&
        any_of(points.finite, std::mem_fn(&Expression::depends_on_state)))
      entries.fail(path, "beside a point that moves or is infinite, none may use N or k.");
    const std::vector<Expression> initial = points.with_windows({{1, 1}})[0];
    for (std::size_t i = 0; moves && i + 1 < initial.size(); ++i)
      if (!(entries.number(path, initial[i + 1] - initial[i]) > 0))
        entries.fail(path, "at the start the points must increase. If a layer grows from nothing, "
                           "start a little later with a thin one.");
    return points;
  }

  void read_interfaces(const EntryReader &entries, const bool is_box, Statement &statement)
  {
    const std::string path = "Boundary/Interfaces";
    if (!entries.has(path))
      return;
    for (const auto &[label, conditions] : labelled_conditions(entries, path))
    {
      Interface interface {
        {}, entries.prefix(path) + " (" + abbreviate(label) + ")"
      };
      std::string places = label;
      if (const std::size_t equals = label.find('='); is_box && equals != std::string::npos)
      {
        const std::string axis = trim(label.substr(0, equals));
        interface.direction =
          axis.size() == 1 ? std::min<std::size_t>(std::string("xyz").find(axis), 3) : 3;
        if (interface.direction >= statement.dim)
          entries.fail(path, "'" + abbreviate(axis) +
                               "' is no axis. Write the place as in 1: or as in y = 1:.");
        places = label.substr(equals + 1);
      }
      std::vector<Expression> normal = variables_for(Variable::normal, statement.dim);
      for (unsigned int d = 0; d < statement.dim && is_box; ++d)
        normal[d] = d == interface.direction ? 1 : 0;
      for (const auto &[left, right] : statement.parse_relations(
             join(conditions, ";"), normal, statement.symbols(entries.constants), interface.place))
        interface.conditions.push_back(left - right);

      for (const std::string &place : split_list(places))
      {
        interface.position =
          entries.item(path, place, statement.symbols_of_data(entries.constants));
        if ((interface.position.nodes().back().variables & space_bits) != 0 ||
            (!is_box && !interface.position.is_constant()))
          entries.fail(path, "'" + abbreviate(place) + "' is no " + (is_box ? "point." : "id."));
        if (!is_box)
          interface.id =
            entries.whole_number(path, interface.position, 0, std::numeric_limits<int>::max());
        if (any_of(statement.interfaces, [&](const Interface &other) {
              return other.direction == interface.direction &&
                     statement.form.notation.vanishes(other.position - interface.position);
            }))
          entries.fail(path, "'" + abbreviate(place) + "' stands twice.");
        statement.interfaces.push_back(interface);
      }
    }
  }
} // namespace SuperLDG::internal
