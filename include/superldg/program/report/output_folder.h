#pragma once

#include <filesystem>
#include <map>
#include <string>

namespace SuperLDG::internal
{
  /**
   * The folder of one run, which no other run may write to meanwhile. What an earlier run has left
   * there stays until this one has a result.
   */
  class OutputFolder
  {
  public:
    /** An analysis and a study may share a folder, if they are of the same problem. */
    enum class Kind : unsigned char
    {
      study,
      analysis
    };

    /** Creates it. Throws an InputError if it cannot be written, or is in use. */
    OutputFolder(std::filesystem::path directory, Kind kind, std::string parameters);
    OutputFolder(const OutputFolder &) = delete;
    ~OutputFolder();

    bool holds_old_results() const { return !old_files.empty(); }

    /** Before each result. The first call removes the old files, and records the parameters. */
    void take_over();

  private:
    const std::filesystem::path directory;
    const Kind kind;
    const std::string parameters;
    int lock = -1;
    bool is_taken = false;
    std::map<std::filesystem::path, std::filesystem::file_time_type> old_files;
  };
} // namespace SuperLDG::internal
