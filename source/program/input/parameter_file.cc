#include <superldg/base/files.h>
#include <superldg/base/text.h>
#include <superldg/program/input/parameters.h>

#define BOOST_BIND_GLOBAL_PLACEHOLDERS // silences a notice in Boost 1.74's JSON parser
#include <boost/property_tree/json_parser.hpp>
#include <boost/property_tree/xml_parser.hpp>

#include <sstream>

namespace SuperLDG::internal
{
  namespace
  {
    constexpr unsigned int max_includes = 100, max_depth = 20;

    /** Lower case, with single spaces, and none around a slash. */
    std::string comparable(const std::string &name)
    {
      std::istringstream words(lower_case(plain_characters(name)));
      std::string result;
      for (std::string word; words >> word;)
        result += (result.empty() || result.back() == '/' || word[0] == '/' ? "" : " ") + word;
      return result;
    }

    std::vector<std::string> subsection_names()
    {
      std::vector<std::string> names;
      for (const ParameterEntry &entry : parameter_entries())
      {
        if (const std::size_t slash = entry.path.find('/'); slash != std::string::npos)
          names.push_back(entry.path.substr(0, slash));
        if (entry.is_function)
          names.push_back(entry.path);
      }
      return names;
    }

    /** ParameterHandler writes each character but letters and digits as _ and its code. */
    std::string demangled(const std::string &key)
    {
      std::string name;
      for (std::size_t i = 0; i < key.size(); ++i)
        if (key[i] == '_' && key.find_first_not_of("0123456789abcdef", i + 1) > i + 2 &&
            i + 2 < key.size())
        {
          name += static_cast<char>(std::stoi(key.substr(i + 1, 2), nullptr, 16));
          i += 2;
        }
        else
          name += key[i];
      return name;
    }

    class FileReader
    {
    public:
      explicit FileReader(std::vector<std::string> &warnings)
        : warnings(warnings)
      {}

      void read(const std::filesystem::path &file)
      {
        const std::string text = read_text_file(file), first = trim(text).substr(0, 1);
        if (first == "{" || first == "<")
          read_tree(text, file.string(), first == "<");
        else
          read_prm(text, file);
      }

      std::vector<Assignment> assignments;

    private:
      std::string path_to(const std::string &name) const
      {
        return open_sections.empty() ? name : open_sections.back() + "/" + name;
      }

      void assign(const std::string &name, const std::string &value, const std::string &place)
      {
        assignments.push_back({canonical_path(path_to(name), place), value, place});
      }

      void enter(const std::string &typed, const std::string &place)
      {
        const std::vector<std::string> names = subsection_names();
        const std::string wanted = comparable(path_to(typed));
        const std::string nearest = nearest_name(wanted, names);
        if (!open_sections.empty() &&
            comparable(nearest_name(comparable(typed), names)) == comparable(typed))
          throw InputError(place + ": subsection " + open_sections.back() +
                           " is still open; an 'end' is missing.");
        if (comparable(nearest) != wanted)
          throw InputError(place + ": there is no subsection '" + abbreviate(path_to(typed)) +
                           "'; the nearest is '" + nearest + "'.");
        open_sections.push_back(nearest);
      }

      void read_prm(const std::string &text, const std::filesystem::path &file)
      {
        const std::vector<std::string> enclosing = open_sections;
        std::istringstream lines(text);
        std::string statement, place;
        std::size_t number = 0;
        for (std::string line; std::getline(lines, line);)
        {
          ++number;
          if (statement.empty())
            place = file.string() + ":" + std::to_string(number);
          line = trim(line);
          if (statement.find('#') != std::string::npos && !line.empty() && line[0] != '#')
            warnings.push_back(place +
                               ": the comment ends in '\\', so the next line is part of it.");
          statement += line;
          if (const std::string code = trim(statement.substr(0, statement.find('#')));
              !code.empty() && code.back() == '\\')
            statement = code;
          if (!statement.empty() && statement.back() == '\\' && lines.peek() != EOF)
            statement.pop_back();
          else
          {
            read_statement(trim(statement.substr(0, statement.find('#'))), place, file);
            statement.clear();
          }
        }
        if (open_sections != enclosing)
          throw InputError(place + (open_sections.size() < enclosing.size()
                                      ? ": the file closes a subsection that it has not opened."
                                      : ": the file ends inside subsection " +
                                          open_sections.back() + "; an 'end' is missing."));
      }

      void read_statement(const std::string &typed, const std::string &place,
                          const std::filesystem::path &file)
      {
        const std::string statement = trim(plain_characters(typed));
        const std::size_t space = std::min(statement.find(' '), statement.size());
        const std::string keyword = lower_case(statement.substr(0, space));
        const std::string rest = trim(statement.substr(space));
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
          enter(rest, place);
        else if (keyword == "end" && rest.empty())
        {
          if (open_sections.empty())
            fail("this 'end' closes no subsection.");
          open_sections.pop_back();
        }
        else if (keyword == "include")
        {
          if (++n_includes > max_includes)
            fail("more than " + std::to_string(max_includes) +
                 " files are included; does one include itself?");
          read(included_file(rest, file, place));
        }
        else if (!statement.empty())
          fail("cannot read '" + abbreviate(statement) +
               "'. A line is 'set NAME = VALUE', 'subsection NAME', 'end' or 'include FILE'.");
      }

      /**
       * From the working folder, as ParameterHandler takes it; else from beside the including file.
       */
      std::filesystem::path included_file(const std::filesystem::path &name,
                                          const std::filesystem::path &file,
                                          const std::string &place)
      {
        std::error_code ignored;
        std::filesystem::path beside = file.parent_path() / name;
        if (!std::filesystem::exists(name, ignored))
          return beside;
        if (std::filesystem::exists(beside, ignored) &&
            !std::filesystem::equivalent(name, beside, ignored))
          warnings.push_back(place + ": '" + name.string() +
                             "' is read from the working folder, not from '" + beside.string() +
                             "'.");
        return name;
      }

      void read_tree(const std::string &text, const std::string &file, const bool is_xml)
      {
        const std::string format = is_xml ? "XML" : "JSON";
        long depth = 0; // Boost's parsers recurse
        for (std::size_t i = 0; i < text.size() && depth <= max_depth; ++i)
          if (!is_xml)
            depth += static_cast<int>(text[i] == '{' || text[i] == '[') -
                     static_cast<int>(text[i] == '}' || text[i] == ']');
          else if (text[i] == '<' && text[i + 1] != '?' && text[i + 1] != '!')
            depth = std::max(0L, depth + (text[i + 1] == '/' ? -1 : 1));
          else if (text[i] == '/' && text[i + 1] == '>')
            depth = std::max(0L, depth - 1);
        if (depth > max_depth)
          throw InputError(file + ": the " + format + " is nested too deeply.");

        boost::property_tree::ptree tree;
        std::istringstream in(text);
        try
        {
          if (is_xml)
            boost::property_tree::read_xml(in, tree, boost::property_tree::xml_parser::no_comments);
          else
            boost::property_tree::read_json(in, tree);
        }
        catch (const boost::property_tree::file_parser_error &error)
        {
          throw InputError(file + ":" + std::to_string(error.line()) + ": not valid " + format +
                           ": " + error.message() + ".");
        }
        if (is_xml && (tree.size() != 1 || tree.count("ParameterHandler") == 0))
          throw InputError(file + ": the XML must be one element <ParameterHandler>.");
        read_entries(is_xml ? tree.front().second : tree, text, file, is_xml);
      }

      void read_entries(const boost::property_tree::ptree &tree, const std::string &text,
                        const std::string &file, const bool is_xml)
      {
        for (const auto &[key, node] : tree)
        {
          const auto position = static_cast<long>(
            std::min(text.find(is_xml ? '<' + key : '"' + key + '"'), text.size()));
          const std::string place =
            file + ":" +
            std::to_string(1 + std::count(text.begin(), text.begin() + position, '\n'));
          const std::string name = demangled(abbreviate(key));
          if (node.empty() || node.count("value") != 0)
          {
            std::string value = node.get("value", node.data());
            std::replace(value.begin(), value.end(), '\n', ' ');
            assign(name, value, place);
          }
          else if (node.front().first.empty())
          {
            std::vector<std::string> items;
            for (const auto &item : node)
              items.push_back(item.second.data());
            assign(name, join(items, ", "), place);
          }
          else
          {
            enter(name, place);
            read_entries(node, text, file, is_xml);
            open_sections.pop_back();
          }
        }
      }

      std::vector<std::string> &warnings;
      std::vector<std::string> open_sections; ///< Each with its whole path.
      unsigned int n_includes = 0;
    };
  } // namespace

  std::string canonical_path(const std::string &typed, const std::string &place)
  {
    const std::string wanted = comparable(typed);
    const std::string wanted_name = wanted.substr(wanted.rfind('/') + 1);
    std::vector<std::string> paths, names;
    for (const ParameterEntry &entry : parameter_entries())
    {
      if (lower_case(entry.path) == wanted)
        return entry.path;
      paths.push_back(entry.path);
      names.push_back(entry.path.substr(entry.path.find('/') + 1));
      for (const std::string &part : function_parts)
        if (entry.is_function && wanted.rfind(lower_case(entry.path) + "/", 0) == 0)
        {
          if (wanted == lower_case(entry.path + "/" + part))
            return entry.path + "/" + part;
          paths.push_back(entry.path + "/" + part);
          names.push_back(part);
        }
    }
    const auto nearest = std::find(names.begin(), names.end(), nearest_name(wanted_name, names));
    throw InputError(place + ": there is no parameter '" + abbreviate(typed) +
                     "'; the nearest is '" + paths[nearest - names.begin()] + "'.");
  }

  std::vector<Assignment> read_assignments(const std::filesystem::path &file,
                                           std::vector<std::string> &warnings)
  {
    FileReader reader(warnings);
    reader.read(file);
    return reader.assignments;
  }
} // namespace SuperLDG::internal
