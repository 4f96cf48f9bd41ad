#include <superldg/base/files.h>
#include <superldg/base/text.h>
#include <superldg/program/input/parameters.h>

#include <deal.II/base/parameter_handler.h>

namespace SuperLDG::internal
{
  struct Parameters::Handler : dealii::ParameterHandler
  {
    /** Call work(name) inside the subsection of an entry. */
    template <typename Work>
    void at(const std::string &path, const Work &work)
    {
      const std::size_t slash = path.find('/');
      if (slash != std::string::npos)
        enter_subsection(path.substr(0, slash));
      work(path.substr(slash + 1));
      if (slash != std::string::npos)
        leave_subsection();
    }
  };

  Parameters::Parameters()
    : handler(std::make_unique<Handler>())
  {
    // Nearly every value may be an expression, so Settings checks them, not a pattern.
    for (const ParameterEntry &entry : parameter_entries())
      handler->at(entry.path, [&](const std::string &name) {
        handler->declare_entry(name, entry.default_value, dealii::Patterns::Anything(),
                               entry.documentation);
      });
  }

  Parameters::Parameters(const Parameters &other)
    : Parameters()
  {
    title = other.title;
    warnings = other.warnings;
    for (const auto &[path, place] : other.places)
      store(path, other.get(path), place);
  }

  Parameters::~Parameters() = default;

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
    const std::string path = canonical_path(typed_path, place);
    const std::string value =
      trim(path == "Output/Directory" ? typed_value : plain_characters(decode_text(typed_value)));
    const std::size_t slash = path.rfind('/');
    const auto part =
      std::find(function_parts.begin(), function_parts.end(), path.substr(slash + 1));
    if (part == function_parts.end())
    {
      parsed_functions.erase(path);
      store(path, value, place);
    }
    else
    {
      parsed_functions[path.substr(0, slash)][part - function_parts.begin()] = value;
      places[path.substr(0, slash)] = place;
    }
  }

  void Parameters::store(const std::string &path, const std::string &value,
                         const std::string &place)
  {
    handler->at(path, [&](const std::string &name) { handler->set(name, value); });
    places[path] = place;
  }

  std::string Parameters::get(const std::string &path) const
  {
    if (const auto function = parsed_functions.find(path); function != parsed_functions.end())
      return expand_parsed_function(function->second,
                                    std::clamp(std::atoi(get("Dimension").c_str()), 1, 3),
                                    place_of(path) + ": " + path);
    const std::size_t slash = path.find('/');
    return slash == std::string::npos
             ? handler->get(path)
             : handler->get({path.substr(0, slash)}, path.substr(slash + 1));
  }

  std::string Parameters::place_of(const std::string &path) const
  {
    const auto entry = places.find(path);
    return entry == places.end() ? "" : entry->second;
  }

  std::string Parameters::text(const bool with_documentation) const
  {
    std::ostringstream out;
    handler->print_parameters(out, (with_documentation ? Handler::PRM : Handler::ShortPRM) |
                                     Handler::KeepDeclarationOrder);
    return out.str();
  }
} // namespace SuperLDG::internal
