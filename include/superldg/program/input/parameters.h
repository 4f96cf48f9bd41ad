#pragma once

#include <superldg/expression/expression.h>

#include <array>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace SuperLDG::internal
{
  struct ParameterEntry
  {
    std::string path; ///< "Mesh/Cells"
    std::string default_value;
    std::string documentation;
    bool is_function = false; ///< Then it may also be a subsection of deal.II's ParsedFunction.
  };

  std::vector<ParameterEntry> parameter_entries();

  /** The reference of all entries, as a Markdown page. */
  std::string parameter_reference();

  /** One assignment as it was typed. */
  struct Assignment
  {
    std::string path;
    std::string value;
    std::string place; ///< "FILE:LINE"
  };

  /**
   * The assignments of a .prm, JSON or XML file, with their paths corrected in case and spacing.
   * ParameterHandler's own reader stops at a byte-order mark, and passes over worse in silence.
   */
  std::vector<Assignment> read_assignments(const std::filesystem::path &file,
                                           std::vector<std::string> &warnings);

  /** The entries of a ParsedFunction subsection. */
  inline const std::array<std::string, 3> function_parts = {
    {"Function expression", "Function constants", "Variable names"}};

  /** One expression in x, y, z and t from the values of those entries. */
  std::string expand_parsed_function(const std::array<std::string, 3> &parts, unsigned int dim,
                                     const std::string &place);

  /** The declared path that @p typed means. Throws an InputError with the nearest one. */
  std::string canonical_path(const std::string &typed, const std::string &place);

  /** The value of each entry, and where it was set. */
  class Parameters
  {
  public:
    Parameters();

    void read(const std::filesystem::path &file);
    void set(const std::string &path, const std::string &value, const std::string &place);

    std::string get(const std::string &path) const;

    /** Empty if the entry has its default. */
    std::string place_of(const std::string &path) const;

    /** All entries, as the .prm file that dealii::ParameterHandler writes. */
    std::string text(bool with_documentation) const;

    /** In one case of Problem/Sweep, the values of its constants. */
    std::vector<std::pair<std::string, Expression>> swept;
    /** Then "-value1", "-value2" and so on, for the names of its files. */
    std::string suffix;
    std::string title = "SuperLDG study";
    std::vector<std::string> warnings;

  private:
    std::map<std::string, std::string> values, places;
    std::map<std::string, std::array<std::string, 3>> parsed_functions;
  };
} // namespace SuperLDG::internal
