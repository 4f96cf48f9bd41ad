#include <superldg/base/exceptions.h>
#include <superldg/base/files.h>
#include <superldg/base/text.h>
#include <superldg/input/parameters.h>

#define BOOST_BIND_GLOBAL_PLACEHOLDERS // silences a notice in Boost 1.74's JSON parser
#include <boost/property_tree/json_parser.hpp>

#include <regex>
#include <sstream>

namespace SuperLDG::internal
{
  namespace
  {
    constexpr unsigned int max_includes = 100, max_json_depth = 20;

    /** Lower case, with single spaces, and none around a slash. */
    std::string comparable(const std::string &name)
    {
      std::istringstream words(lower_case(plain_characters(name)));
      std::string result;
      for (std::string word; words >> word;)
        result += (result.empty() || result.back() == '/' || word[0] == '/' ? "" : " ") + word;
      return result;
    }

    std::string canonical_subsection(const std::string &typed, const std::string &place)
    {
      std::vector<std::string> names;
      for (const ParameterEntry &entry : parameter_entries())
        if (const std::size_t slash = entry.path.find('/'); slash != std::string::npos)
          names.push_back(entry.path.substr(0, slash));
      std::string nearest = nearest_name(comparable(typed), names);
      if (comparable(nearest) != comparable(typed))
        throw InputError(place + ": there is no subsection '" + abbreviate(typed) +
                         "'; the nearest is '" + nearest + "'.");
      return nearest;
    }

    class FileReader
    {
    public:
      void read(const std::filesystem::path &file)
      {
        const std::string text = read_text_file(file);
        if (trim(text).rfind('{', 0) == 0)
          read_json(text, file.string());
        else
          read_prm(text, file);
      }

      std::vector<Assignment> assignments;

    private:
      void assign(const std::string &name, const std::string &value, const std::string &place)
      {
        assignments.push_back(
          {canonical_path(subsection.empty() ? name : subsection + "/" + name, place), value,
           place});
      }

      void read_prm(const std::string &text, const std::filesystem::path &file)
      {
        const std::string enclosing = subsection;
        std::istringstream lines(text);
        std::string statement, place;
        std::size_t number = 0;
        for (std::string line; std::getline(lines, line);)
        {
          ++number;
          if (statement.empty())
            place = file.string() + ":" + std::to_string(number);
          statement += trim(line.substr(0, line.find('#')));
          if (!statement.empty() && statement.back() == '\\' && lines.peek() != EOF)
            statement.pop_back();
          else
            read_statement(std::exchange(statement, ""), place, file);
        }
        if (subsection != enclosing)
          throw InputError(place + ": the file ends inside subsection " + subsection +
                           "; an 'end' is missing.");
      }

      void read_statement(const std::string &typed, const std::string &place,
                          const std::filesystem::path &file)
      {
        const std::string statement = trim(plain_characters(typed));
        const std::size_t space = std::min(statement.find(' '), statement.size());
        const std::string keyword = lower_case(statement.substr(0, space)),
                          rest = trim(statement.substr(space));
        const auto fail = [&](const std::string &reason) {
          throw InputError(place + ": " + reason);
        };
        if (keyword == "set")
        {
          if (rest.find('=') == std::string::npos)
            fail("the '=' is missing in '" + abbreviate(statement) + "'.");
          assign(trim(rest.substr(0, rest.find('='))), typed.substr(typed.find('=') + 1), place);
        }
        else if (keyword == "subsection")
        {
          if (!subsection.empty())
            fail("subsection " + subsection + " is still open; an 'end' is missing.");
          subsection = canonical_subsection(rest, place);
        }
        else if (keyword == "end" && rest.empty())
        {
          if (std::exchange(subsection, "").empty())
            fail("this 'end' closes no subsection.");
        }
        else if (keyword == "include")
        {
          if (++n_includes > max_includes)
            fail("more than " + std::to_string(max_includes) +
                 " files are included; does one include itself?");
          read(file.parent_path() / rest);
        }
        else if (!statement.empty())
          fail("cannot read '" + abbreviate(statement) +
               "'. A line is 'set NAME = VALUE', 'subsection NAME', 'end' or 'include FILE'.");
      }

      void read_json(const std::string &text, const std::string &file)
      {
        long depth = 0; // Boost's parser recurses
        for (const char c : text)
          if ((depth += static_cast<int>(c == '{' || c == '[') -
                        static_cast<int>(c == '}' || c == ']')) > max_json_depth)
            throw InputError(file + ": the JSON is nested too deeply.");
        boost::property_tree::ptree tree;
        std::istringstream in(text);
        try
        {
          boost::property_tree::read_json(in, tree);
        }
        catch (const boost::property_tree::json_parser_error &error)
        {
          throw InputError(file + ":" + std::to_string(error.line()) +
                           ": not valid JSON: " + error.message() + ".");
        }
        read_json_entries(tree, text, file);
      }

      void read_json_entries(const boost::property_tree::ptree &tree, const std::string &text,
                             const std::string &file)
      {
        for (const auto &[key, node] : tree)
        {
          const auto position =
            static_cast<long>(std::min(text.find('"' + key + '"'), text.size()));
          const std::string place =
            file + ":" +
            std::to_string(1 + std::count(text.begin(), text.begin() + position, '\n'));
          const std::string name = std::regex_replace(abbreviate(key), std::regex("_20"),
                                                      " "); // as ParameterHandler writes it
          if (node.empty() || node.count("value") != 0)
            assign(name, node.get("value", node.data()), place);
          else if (node.front().first.empty())
          {
            std::vector<std::string> items;
            for (const auto &item : node)
              items.push_back(item.second.data());
            assign(name, join(items, ", "), place);
          }
          else
          {
            subsection =
              canonical_subsection(subsection.empty() ? name : subsection + "/" + name, place);
            read_json_entries(node, text, file);
            subsection.clear();
          }
        }
      }

      std::string subsection;
      unsigned int n_includes = 0;
    };
  } // namespace

  std::string canonical_path(const std::string &typed, const std::string &place)
  {
    const std::string wanted = comparable(typed),
                      wanted_name = wanted.substr(wanted.rfind('/') + 1);
    std::vector<std::string> paths, names;
    for (const ParameterEntry &entry : parameter_entries())
    {
      if (lower_case(entry.path) == wanted)
        return entry.path;
      paths.push_back(entry.path);
      names.push_back(entry.path.substr(entry.path.find('/') + 1));
    }
    const auto nearest = std::find(names.begin(), names.end(), nearest_name(wanted_name, names));
    throw InputError(place + ": there is no parameter '" + abbreviate(typed) +
                     "'; the nearest is '" + paths[nearest - names.begin()] + "'.");
  }

  std::vector<Assignment> read_assignments(const std::filesystem::path &file)
  {
    FileReader reader;
    reader.read(file);
    return reader.assignments;
  }
} // namespace SuperLDG::internal
