#include <superldg/base/exceptions.h>
#include <superldg/base/files.h>
#include <superldg/base/text.h>
#include <superldg/program/report/output_folder.h>

#include <fcntl.h>
#include <optional>
#include <regex>
#include <sys/file.h>
#include <unistd.h>
#include <utility>

namespace SuperLDG::internal
{
  namespace
  {
    using Kind = OutputFolder::Kind;

    std::string record_of(const Kind kind)
    {
      return kind == Kind::study ? "effective.prm" : "analysis.prm";
    }

    /** Only names that the program gives, so that a user's own files are safe. */
    bool is_result(const std::string &name, const Kind kind)
    {
      static const std::regex of_study(
        R"(effective\.prm|(errors|quantities|solution)\.csv|report\.html|tables\.(md|tex)|)"
        R"((convergence|pointwise|filtered|time|quantity)-[-\w]+\.svg|(profile|map)-\d+\.svg|)"
        R"((path|modes|mode-\d+)\.svg|)"
        R"((solution|coefficients)(-[-\w]+-k\d+-N\d+(-step\d+)?)?(-value\d+)?(-\d{4,}(\.\d+)?)?)"
        R"(\.(csv|vtu|pvtu|pvd|gnuplot))");
      static const std::regex of_analysis(
        R"(analysis\.(csv|prm)|(leading-error|spectrum|dispersion|dissipation)-k\d+\.svg)");
      return std::regex_match(name, kind == Kind::study ? of_study : of_analysis);
    }

    /** By the entries of subsection Problem. A run replaces "auto" by what it takes. */
    bool state_same_problem(const std::string &first, const std::string &second)
    {
      const auto entries_of = [](const std::string &text) {
        const std::size_t begin = std::min(text.find("subsection Problem"), text.size());
        return split_list(text.substr(begin, text.find("\nend", begin) - begin), '\n');
      };
      const std::vector<std::string> own = entries_of(first), other = entries_of(second);
      const auto is_open = [](const std::string &line) {
        return line.find("= auto") != std::string::npos;
      };
      return std::equal(own.begin(), own.end(), other.begin(), other.end(),
                        [&](const std::string &a, const std::string &b) {
                          return a == b || is_open(a) || is_open(b);
                        });
    }
  } // namespace

  OutputFolder::OutputFolder(std::filesystem::path new_directory, const Kind kind,
                             std::string new_parameters)
    : directory(std::move(new_directory))
    , kind(kind)
    , parameters(std::move(new_parameters))
  {
    prepare_directory(directory);
    const Kind other = kind == Kind::study ? Kind::analysis : Kind::study;
    std::error_code ignored;
    std::optional<bool> keeps_other;
    for (const auto &entry : std::filesystem::directory_iterator(directory, ignored))
    {
      const std::string name = entry.path().filename().string();
      if (!entry.is_regular_file(ignored))
        continue;
      if (!keeps_other && is_result(name, other))
        keeps_other = std::filesystem::is_regular_file(directory / record_of(other), ignored) &&
                      state_same_problem(parameters, read_text_file(directory / record_of(other)));
      if (is_result(name, kind) || (is_result(name, other) && keeps_other == false))
        old_files[entry.path()] = entry.last_write_time(ignored);
    }

    // The system drops the lock with the process. Some file systems have none.
    lock = open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock >= 0 && flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    {
      close(lock);
      throw InputError("Another run is writing to the output folder '" + directory.string() +
                       "'. Wait for it, or choose another with --output or Output/Directory.");
    }
  }

  OutputFolder::~OutputFolder()
  {
    if (lock >= 0)
      close(lock);
  }

  void OutputFolder::take_over()
  {
    if (std::exchange(is_taken, true))
      return;
    std::error_code ignored;
    for (const auto &[file, time] : std::exchange(old_files, {}))
      if (file.filename() != record_of(kind) &&
          std::filesystem::last_write_time(file, ignored) == time) // else this run has written it
        std::filesystem::remove(file, ignored);
    replace_file(directory / record_of(kind), parameters);
  }
} // namespace SuperLDG::internal
