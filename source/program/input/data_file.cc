#include <superldg/base/exceptions.h>
#include <superldg/base/files.h>
#include <superldg/base/ranges.h>
#include <superldg/base/text.h>
#include <superldg/expression/data_table.h>
#include <superldg/expression/functions.h>
#include <superldg/program/input/data_file.h>

#include <regex>
#include <string_view>

namespace SuperLDG::internal
{
  namespace
  {
    bool is_figure(const char c)
    {
      return c >= '0' && c <= '9';
    }

    std::vector<std::string_view> lines_of(const std::string_view text)
    {
      std::vector<std::string_view> lines;
      for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1)
      {
        end = std::min(text.find('\n', start), text.size());
        lines.push_back(text.substr(start, end - start));
      }
      return lines;
    }

    /** Without quotes and spaces around them, and without empty ones at the end. With a space for
     * the @p separator, any run of them is one. */
    std::vector<std::string> cells_of(const std::string_view line, const char separator)
    {
      std::vector<std::string> cells(1);
      bool is_quoted = false;
      for (const char c : line)
        if (c == '"')
          is_quoted = !is_quoted;
        else if (is_quoted || !(c == separator || (separator == ' ' && c == '\t')))
          cells.back() += c;
        else if (separator != ' ' || !cells.back().empty())
          cells.emplace_back();
      for (std::string &cell : cells)
        cell =
          trim(any_of(cell, [](const char c) { return (c & 0x80) != 0; }) ? plain_characters(cell)
                                                                          : cell);
      while (!cells.empty() && cells.back().empty())
        cells.pop_back();
      return cells;
    }

    /** With either decimal mark, and an exponent after e or d. */
    bool is_number(const std::string &cell)
    {
      std::size_t i = cell[0] == '+' || cell[0] == '-' ? 1 : 0;
      const auto pass_figures = [&] {
        const std::size_t first = i;
        while (is_figure(cell[i]))
          ++i;
        return i - first;
      };
      std::size_t n_figures = pass_figures();
      if (cell[i] == '.' || cell[i] == ',')
      {
        ++i;
        n_figures += pass_figures();
      }
      if (n_figures == 0 || i == cell.size())
        return n_figures > 0;
      if (std::string_view("eEdD").find(cell[i++]) == std::string_view::npos)
        return false;
      i += cell[i] == '+' || cell[i] == '-' ? 1 : 0;
      const std::size_t in_exponent = pass_figures();
      return in_exponent > 0 && in_exponent < 4 && i == cell.size();
    }

    /** The one with which most of the last lines begin with a number and go on. A comma comes last,
     * since it may be the decimal mark. */
    char separator_of(const std::vector<std::string_view> &lines)
    {
      constexpr std::size_t n_lines = 200;
      std::pair<std::size_t, char> best(0, ',');
      for (const char separator : {';', '\t', '|', ' ', ','})
      {
        std::size_t count = 0;
        for (std::size_t i = lines.size() - std::min(lines.size(), n_lines); i < lines.size(); ++i)
        {
          const std::vector<std::string> cells = cells_of(lines[i], separator);
          count +=
            cells.size() > 1 && is_number(cells[0]) && cells[0].back() != ',' && cells[1][0] != ','
              ? 1
              : 0;
        }
        if (count > best.first)
          best = {count, separator};
      }
      return best.second;
    }

    class DataParser
    {
    public:
      DataParser(const std::string &text, std::string name)
        : lines(lines_of(text))
        , name(std::move(name))
        , separator(separator_of(lines))
      {}

      DataColumns parse(const std::size_t number, const std::string &header)
      {
        column = number;
        for (line = 0; line < lines.size(); ++line)
        {
          const std::vector<std::string> cells = cells_of(lines[line], separator);
          if (cells.empty() || cells[0][0] == '#' ||
              cells[0][0] == '%') // a header may stand in a comment
          {
            if (columns.arguments.empty() && cells.size() > 1)
              read_head(cells, header, true);
          }
          else if (!columns.arguments.empty() || begins_data(cells))
            read_row(cells, header);
          else
            read_head(cells, header, false);
        }
        if (columns.arguments.size() < 2)
          throw InputError(name + " has fewer than two rows with a number in the first column and "
                                  "in another. Dates and times of day must be numbers.");
        require_plain_marks();
        if (is_falling)
          for (std::vector<std::string> *const list : {&columns.arguments, &columns.values})
            std::reverse(list->begin(), list->end());
        return std::move(columns);
      }

    private:
      [[noreturn]] void fail(const std::string &reason) const
      {
        throw InputError(name + ", line " + std::to_string(line + 1) + ": " + reason + ".");
      }

      /** A title may begin with a number, too. */
      static bool begins_data(const std::vector<std::string> &cells)
      {
        const auto is_value = [](const std::string &cell) {
          return is_number(cell) ||
                 contains(std::vector<std::string>{"", "nan", "na", "n/a", "#n/a", "null", "-"},
                          lower_case(cell));
        };
        return is_number(cells[0]) && std::any_of(cells.begin() + 1, cells.end(), is_value);
      }

      void read_head(std::vector<std::string> cells, const std::string &header,
                     const bool is_comment)
      {
        if (is_comment)
          cells[0] = trim(cells[0].substr(1));
        if (is_comment && cells[0].empty() && separator == ' ')
          cells.erase(cells.begin());
        if (!is_comment)
          n_heads = cells.size();
        if (cells.size() > 1)
          heads = join(cells, ", ");
        if (header.empty() || !contains(cells, header))
          return;
        if (std::count(cells.begin(), cells.end(), header) > 1)
          fail("two columns have the header '" + header + "'");
        column = std::find(cells.begin(), cells.end(), header) - cells.begin() + 1;
      }

      void read_row(const std::vector<std::string> &cells, const std::string &header)
      {
        if (column == 0)
          throw InputError(name + " has no column with the header '" + abbreviate(header) + "'." +
                           (heads.empty() ? "" : " It has " + abbreviate(heads) + "."));
        if (columns.arguments.size() == max_data_rows)
          fail("there are more than the limit of " + std::to_string(max_data_rows) + " rows");
        if (columns.arguments.empty())
          n_cells = n_heads > 1 ? n_heads : cells.size();
        if (cells[0].empty() || cells.size() < column || cells[column - 1].empty())
          fail("column " + std::to_string(cells[0].empty() ? 1 : column) +
               " has a gap. Fill it, or remove the row");
        if (separator == ',' && cells.size() > n_cells)
          fail("it has more cells than the lines before. If a comma is the decimal mark, the "
               "separator must be another");
        columns.arguments.push_back(number_in(cells[0]));
        columns.values.push_back(number_in(cells[column - 1]));

        const double argument = std::strtod(columns.arguments.back().c_str(), nullptr),
                     before = std::exchange(last_argument, argument);
        if (columns.arguments.size() == 2)
          is_falling = argument < before;
        if (columns.arguments.size() > 1 && argument == before)
          fail("the argument " + cells[0] + " is repeated");
        if (columns.arguments.size() > 1 && (argument < before) != is_falling)
          fail("the argument " + cells[0] + " is out of order");
      }

      /** With a point for its mark. */
      std::string number_in(std::string cell)
      {
        if (!is_number(cell))
          fail("'" + abbreviate(cell) +
               "' is not a number. Write no unit, no date and no separator of thousands, and leave "
               "no gap");
        if (const std::size_t place = cell.find_first_of(".,"); place != std::string::npos)
        {
          if (mark != 0 && cell[place] != mark)
            fail("'" + cell + "' has another decimal mark than the numbers before");
          if (std::exchange(mark, cell[place]) == 0)
            first_marked = {line, cell};
          const std::size_t first = is_figure(cell[0]) ? 0 : 1;
          may_group = may_group && place > first && place <= first + 3 && cell[first] != '0' &&
                      cell.size() == place + 4 && is_figure(cell[place + 2]) &&
                      is_figure(cell[place + 1]);
          cell[place] = '.';
        }
        std::replace_if(
          cell.begin(), cell.end(), [](const char c) { return c == 'd' || c == 'D'; }, 'e');
        if (!std::isfinite(std::strtod(cell.c_str(), nullptr)))
          fail("'" + cell + "' is too large");
        return cell[0] == '+' ? cell.substr(1) : cell;
      }

      /** Files with semicolons have decimal commas, and the others points. The other mark may group
       * thousands. */
      void require_plain_marks()
      {
        line = first_marked.first;
        if (mark != 0 && may_group && (mark == ',') != (separator == ';'))
          fail("in '" + first_marked.second +
               "' and all like it, the mark may separate decimals or thousands. Save the numbers "
               "without grouping, or with another number of decimals");
      }

      const std::vector<std::string_view> lines;
      const std::string name;
      const char separator;
      std::size_t line = 0, column = 0;
      std::size_t n_heads = 0, n_cells = 0;
      std::string heads;
      DataColumns columns;
      double last_argument = 0;
      bool is_falling = false;

      char mark = 0;
      bool may_group = true; ///< Whether three figures follow each mark so far.
      std::pair<std::size_t, std::string> first_marked;
    };
  } // namespace

  DataColumns parse_data(const std::string &text, const std::string &name, const std::size_t number,
                         const std::string &header)
  {
    SUPERLDG_ASSERT((number == 0) != header.empty(), "give a number or a header");
    return DataParser(text, name).parse(number, header);
  }

  DataFunctions::DataFunctions(const std::string &text, const std::filesystem::path &folder,
                               const std::string &place)
  {
    constexpr std::size_t max_bytes = 1'000'000'000, max_length = 2000;
    const std::map<std::string, DataTable::Kind> kinds = {{"steps", DataTable::Kind::steps},
                                                          {"linear", DataTable::Kind::linear},
                                                          {"pchip", DataTable::Kind::pchip},
                                                          {"spline", DataTable::Kind::spline}};
    // NAME = KIND("FILE") or NAME = KIND("FILE", COLUMN), with either kind of quotes
    const std::regex form(
      R"re(^\s*([^\s=]+)\s*=\s*(\w+)\s*\(\s*(["'])(.*?)\3\s*(?:,\s*(?:(\d{1,6})|(["'])(.+?)\6|([^\s"'();]+))\s*)?\)\s*(?:[;,]|$))re");
    for (std::string rest = text; !trim(rest).empty();)
    {
      std::smatch parts;
      const std::string start = rest.substr(0, max_length);
      if (!std::regex_search(start, parts, form))
        throw InputError(
          place + ": '" + abbreviate(trim(rest)) +
          "' is not of the form NAME = linear(\"FILE\") or NAME = linear(\"FILE\", COLUMN).");
      const std::string name = parts[1], header = parts[7].matched ? parts[7] : parts[8];
      const auto kind = kinds.find(lower_case(parts[2]));
      if (kind == kinds.end())
        throw InputError(place + ": '" + parts.str(2) +
                         "' is not one of linear, steps, pchip and spline.");
      if (!is_name(name) || is_reserved_function(name) || symbols.count(function_symbol(name)) != 0)
        throw InputError(place + ": '" + name + "' is no name, or is that of another function.");
      const std::size_t number = parts[5].matched ? std::stoul(parts[5]) : (header.empty() ? 2 : 0);
      if (number < 2 && header.empty())
        throw InputError(place + ": the first column holds the arguments, so that the values are "
                                 "in column 2 or a later one.");

      const std::filesystem::path file = find_file(parts[4], folder);
      try
      {
        DataColumns columns =
          parse_data(read_text_file(file, max_bytes), "'" + parts.str(4) + "'", number, header);
        symbols[function_symbol(name)] = function_of(std::make_shared<const DataTable>(
          name, kind->second, std::move(columns.arguments), std::move(columns.values)));
      }
      catch (const InputError &error)
      {
        throw InputError(place + ": " + error.what());
      }
      with_full_paths += start.substr(0, parts.position(4)) + file.string() +
                         start.substr(parts.position(4) + parts.length(4),
                                      parts.length(0) - parts.position(4) - parts.length(4));
      rest.erase(0, parts.length(0));
    }
  }
} // namespace SuperLDG::internal
