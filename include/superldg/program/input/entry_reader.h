#pragma once

#include <superldg/expression/parser.h>
#include <superldg/program/input/parameters.h>

#include <optional>

namespace SuperLDG::internal
{
  /**
   * Turns the text of entries into values. Its InputErrors name the file, the line and the entry.
   */
  class EntryReader
  {
  public:
    explicit EntryReader(const Parameters &parameters);

    /** The default if the entry is blank. */
    std::string text(const std::string &path) const;
    bool is(const std::string &path, const std::string &word) const;
    bool was_set(const std::string &path) const;
    bool has_default(const std::string &path) const
    {
      return is(path, defaults.at(path)) || text(path) == defaults.at(path);
    }
    /** Whether it is neither blank nor "none". */
    bool has(const std::string &path) const { return !text(path).empty() && !is(path, "none"); }

    std::vector<std::string> items(const std::string &path) const;
    Expression expression(const std::string &path, const Symbols &symbols) const;
    std::optional<Expression> optional_expression(const std::string &path,
                                                  const Symbols &symbols) const;
    /** One item of a list. */
    Expression item(const std::string &path, const std::string &typed,
                    const Symbols &symbols) const;
    /** The same, or the values of FIRST:STEP:LAST. */
    std::vector<Expression> range(const std::string &path, const std::string &typed,
                                  const Symbols &symbols) const;

    std::vector<Expression> expressions(const std::string &path, const Symbols &symbols) const;

    /**
     * Rows between ';', each with its entries between ','. Nothing if the entry is blank or
     * "none".
     */
    std::vector<std::vector<Expression>> table(const std::string &path,
                                               const Symbols &symbols) const;
    /** One expression for each of @p count unknowns, or one for all; or nothing. */
    std::vector<Expression> column(const std::string &path, const Symbols &symbols,
                                   unsigned int count, const Grammar &grammar = {}) const;
    bool flag(const std::string &path) const;
    double number(const std::string &path, const Expression &value) const;
    std::uint64_t whole_number(const std::string &path, const Expression &value,
                               std::uint64_t least, std::uint64_t greatest) const;

    /** Ascending, each once, and at least one. For an answer, the @p hint may stand in. */
    std::vector<unsigned int> whole_numbers(const std::string &path, unsigned int least,
                                            unsigned int greatest,
                                            std::optional<unsigned int> hint = std::nullopt) const;

    std::string choice(const std::string &path, const std::vector<std::string> &allowed) const;
    std::vector<std::string> choices(const std::string &path,
                                     const std::vector<std::string> &allowed) const;

    /** That of the file in which the entry is set. */
    std::filesystem::path folder_of(const std::string &path) const;

    /** "FILE:LINE: PATH", for messages. */
    std::string prefix(const std::string &path) const;
    [[noreturn]] void fail(const std::string &path, const std::string &reason) const;

    const Parameters &parameters;
    Symbols constants; ///< With the functions of Problem/Data, and with i if an unknown is complex.
    std::string data_with_full_paths;

  private:
    /** Only the values of the unknowns may be complex. */
    Expression real(const std::string &path, const Expression &value) const;
    std::map<std::string, std::string> defaults;
  };
} // namespace SuperLDG::internal
