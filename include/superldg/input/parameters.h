#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace SuperLDG::internal
{
  struct ParameterEntry
  {
    std::string path; ///< "Mesh/Cells"
    std::string default_value;
    std::string documentation;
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
   * The assignments of a .prm or .json file, with their paths corrected in case and spacing.
   * ParameterHandler's own reader stops at a byte-order mark, and passes over worse in silence.
   */
  std::vector<Assignment> read_assignments(const std::filesystem::path &file);

  /** The declared path that @p typed means. Throws an InputError with the nearest one. */
  std::string canonical_path(const std::string &typed, const std::string &place);

  /** The entries in a dealii::ParameterHandler, and where each was set. */
  class Parameters
  {
  public:
    Parameters();
    Parameters(const Parameters &other);
    ~Parameters();

    void read(const std::filesystem::path &file);
    void set(const std::string &path, const std::string &value, const std::string &place);

    std::string get(const std::string &path) const;

    /** Empty if the entry has its default. */
    std::string place_of(const std::string &path) const;

    /** All entries, as a .prm file. */
    std::string text(bool with_documentation) const;

    std::string title = "SuperLDG study";
    std::vector<std::string> warnings;

  private:
    struct Handler;
    std::unique_ptr<Handler> handler;
    std::map<std::string, std::string> places;
  };
} // namespace SuperLDG::internal
