#pragma once

#include <filesystem>
#include <string>

namespace SuperLDG::internal
{
  constexpr std::size_t max_input_file_size = 4'000'000;

  /** UTF-8 with '\n' line ends, from UTF-8, UTF-16 or Latin-1 with any line ends. */
  std::string decode_text(const std::string &bytes);

  /** The decoded text of a file. Throws an InputError if it cannot be read. */
  std::string read_text_file(const std::filesystem::path &path,
                             std::size_t max_size = max_input_file_size);

  /** The full path of a file in the working directory, or else in the @p folder. The name itself if
   * it is in neither. */
  std::filesystem::path find_file(const std::string &name, const std::filesystem::path &folder);

  /** Create the folder, and throw an InputError unless files can be written there. */
  void prepare_directory(const std::filesystem::path &directory);

  /** A reader finds the old contents or the new, never a part. */
  void replace_file(const std::filesystem::path &path, const std::string &contents);
} // namespace SuperLDG::internal
