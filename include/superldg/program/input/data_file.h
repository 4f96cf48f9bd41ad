#pragma once

#include <superldg/expression/parser.h>

#include <filesystem>

namespace SuperLDG::internal
{
  constexpr std::size_t max_data_rows = 5'000'000;

  /** Two columns of a file, as decimal text. The arguments ascend. */
  struct DataColumns
  {
    std::vector<std::string> arguments, values;
  };

  /** The first column of a text as spreadsheets save it, and that with this @p number from 1 or, if
   * that is 0, with this @p header. Throws an InputError that begins with @p name and gives the
   * line. */
  DataColumns parse_data(const std::string &text, const std::string &name, std::size_t number,
                         const std::string &header = "");

  /** Problem/Data. */
  struct DataFunctions
  {
    /** Files are sought in the working directory, and then in the @p folder. Errors begin with @p
     * place. */
    DataFunctions(const std::string &text, const std::filesystem::path &folder,
                  const std::string &place);

    Symbols symbols;
    std::string with_full_paths; ///< The entry, as it holds from any folder.
  };
} // namespace SuperLDG::internal
