#include <superldg/base/exceptions.h>
#include <superldg/base/files.h>

#include <boost/algorithm/string/replace.hpp>
#include <boost/locale/encoding_utf.hpp>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <unistd.h>

namespace SuperLDG::internal
{
  namespace
  {
    namespace encoding = boost::locale::conv;

    std::string from_utf16(const std::string &bytes, const bool big_endian)
    {
      std::u16string units;
      for (std::size_t i = 0; i + 1 < bytes.size(); i += 2)
      {
        const auto high = static_cast<unsigned char>(bytes[big_endian ? i : i + 1]);
        const auto low = static_cast<unsigned char>(bytes[big_endian ? i + 1 : i]);
        units += static_cast<char16_t>(high << 8 | low);
      }
      return encoding::utf_to_utf<char>(units);
    }

    /** Line by line, since a file may be UTF-8 with one pasted Latin-1 comment. */
    std::string from_utf8_or_latin1(const std::string &line)
    {
      try
      {
        return encoding::utf_to_utf<char>(line, encoding::stop);
      }
      catch (const encoding::conversion_error &)
      {
        std::u16string units;
        for (const unsigned char byte : line)
          units += byte == 0x96 ? u'\u2013' : static_cast<char16_t>(byte); // Windows's dash
        return encoding::utf_to_utf<char>(units);
      }
    }

    std::filesystem::path temporary_beside(const std::filesystem::path &path)
    {
      return path.parent_path() / ("." + path.filename().string() + "." + std::to_string(getpid()));
    }
  } // namespace

  std::string decode_text(const std::string &bytes)
  {
    std::string text = bytes;
    const auto starts_with = [&](const char *mark) { return text.rfind(mark, 0) == 0; };
    if (starts_with("\xff\xfe") || starts_with("\xfe\xff"))
      text = from_utf16(text, text[0] == '\xfe');
    else if (text.size() >= 2 && (text[0] == 0) != (text[1] == 0)) // UTF-16 without a mark
      text = from_utf16(text, text[0] == 0);
    if (starts_with("\xef\xbb\xbf"))
      text.erase(0, 3);
    boost::algorithm::replace_all(text, "\r\n", "\n");
    std::replace(text.begin(), text.end(), '\r', '\n');

    std::string decoded;
    for (std::size_t start = 0, end = 0; start < text.size(); start = end)
    {
      end = std::min(text.find('\n', start), text.size() - 1) + 1;
      decoded += from_utf8_or_latin1(text.substr(start, end - start));
    }
    return decoded;
  }

  std::filesystem::path find_file(const std::string &name, const std::filesystem::path &folder)
  {
    std::error_code ignored;
    for (const std::filesystem::path &candidate : {std::filesystem::path(name), folder / name})
      if (!name.empty() && std::filesystem::exists(candidate, ignored))
        return std::filesystem::absolute(candidate).lexically_normal();
    return name;
  }

  std::string read_text_file(const std::filesystem::path &path, const std::size_t max_size)
  {
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored))
      throw InputError("'" + path.string() + "' is a folder, not a file.");
    std::ifstream file(path, std::ios::binary);
    if (!file)
      throw InputError("Cannot read '" + path.string() + "': " + std::strerror(errno) + ".");
    constexpr std::size_t chunk = 1 << 16;
    std::string bytes;
    while (file && bytes.size() <= max_size)
    {
      const std::size_t before = bytes.size();
      bytes.resize(before + chunk);
      bytes.resize(before + file.read(&bytes[before], chunk).gcount());
    }
    if (bytes.size() > max_size)
      throw InputError("'" + path.string() + "' is larger than the limit of " +
                       std::to_string(max_size) + " bytes.");
    std::string text = decode_text(bytes);
    if (text.find('\0') != std::string::npos)
      throw InputError("'" + path.string() + "' is not a text file.");
    return text;
  }

  void prepare_directory(const std::filesystem::path &directory)
  {
    const auto fail = [&](const std::string &reason) {
      throw InputError("Cannot write to the output folder '" + directory.string() + "': " + reason +
                       ".");
    };
    std::error_code error;
    std::filesystem::create_directories(directory, error);
    if (error)
      fail(error.message());
    if (std::filesystem::is_directory(directory / "errors.csv", error))
      fail("errors.csv there is a folder");
    const std::filesystem::path probe = temporary_beside(directory / "probe");
    if (!std::ofstream(probe))
      fail(std::strerror(errno));
    std::filesystem::remove(probe, error);
  }

  void replace_file(const std::filesystem::path &path, const std::string &contents)
  {
    const std::filesystem::path temporary = temporary_beside(path);
    std::ofstream file(temporary, std::ios::binary);
    file << contents;
    file.close();
    std::error_code error(file ? 0 : errno, std::generic_category());
    if (file)
      std::filesystem::rename(temporary, path, error);
    if (file && !error)
      return;
    const std::string reason = error.message();
    std::filesystem::remove(temporary, error);
    throw std::runtime_error("Cannot write '" + path.string() + "': " + reason + ".");
  }
} // namespace SuperLDG::internal
