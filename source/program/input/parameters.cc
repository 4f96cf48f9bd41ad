#include <superldg/base/files.h>
#include <superldg/base/text.h>
#include <superldg/program/input/parameters.h>

#include <deal.II/base/parameter_handler.h>

namespace SuperLDG::internal
{
  Parameters::Parameters()
  {
    for (const ParameterEntry &entry : parameter_entries())
      values[entry.path] = entry.default_value;
  }

  void Parameters::read(const std::filesystem::path &file)
  {
    const std::vector<Assignment> assignments = read_assignments(file, warnings);
    if (assignments.empty())
      throw InputError(
        file.string() +
        ": the file is empty; it sets no parameter. See 'superldg --print-parameters'.");
    std::map<std::string, std::string> seen;
    for (const auto &[path, value, place] : assignments)
    {
      if (const auto earlier = seen.find(path); earlier != seen.end())
        warnings.push_back(place + ": " + path + " is set twice; this value replaces the one at " +
                           earlier->second + ".");
      seen[path] = place;
      set(path, value, place);
    }
    title = decode_text(file.stem().string());
  }

  void Parameters::set(const std::string &typed_path, const std::string &typed_value,
                       const std::string &place)
  {
    const std::string path =
      values.count(typed_path) != 0 ? typed_path : canonical_path(typed_path, place);
    const std::string value =
      trim(path == "Output/Directory" ? typed_value : plain_characters(decode_text(typed_value)));
    const std::size_t slash = path.rfind('/');
    const auto part =
      std::find(function_parts.begin(), function_parts.end(), path.substr(slash + 1));
    if (part == function_parts.end())
    {
      parsed_functions.erase(path);
      values[path] = value;
      places[path] = place;
    }
    else
    {
      parsed_functions[path.substr(0, slash)][part - function_parts.begin()] = value;
      places[path.substr(0, slash)] = place;
    }
  }

  std::string Parameters::get(const std::string &path) const
  {
    if (const auto function = parsed_functions.find(path); function != parsed_functions.end())
      return expand_parsed_function(function->second,
                                    std::clamp(std::atoi(get("Dimension").c_str()), 1, 3),
                                    place_of(path) + ": " + path);
    // A term may have been registered after this object was made.
    return values.count(path) != 0 ? values.at(path) : Parameters().values.at(path);
  }

  std::string Parameters::place_of(const std::string &path) const
  {
    const auto entry = places.find(path);
    return entry == places.end() ? "" : entry->second;
  }

  std::string Parameters::text(const bool with_documentation) const
  {
    using Handler = dealii::ParameterHandler;
    Handler handler;
    for (const ParameterEntry &entry : parameter_entries())
    {
      const std::size_t slash = entry.path.find('/');
      if (slash != std::string::npos)
        handler.enter_subsection(entry.path.substr(0, slash));
      // Nearly every value may be an expression, so Settings checks them, not a pattern.
      const std::string name = entry.path.substr(slash + 1);
      handler.declare_entry(name, entry.default_value, dealii::Patterns::Anything(),
                            entry.documentation);
      handler.set(name, get(entry.path));
      if (slash != std::string::npos)
        handler.leave_subsection();
    }
    std::ostringstream out;
    handler.print_parameters(out, (with_documentation ? Handler::PRM : Handler::ShortPRM) |
                                    Handler::KeepDeclarationOrder);
    return out.str();
  }
} // namespace SuperLDG::internal
