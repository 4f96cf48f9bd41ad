#include <superldg/base/text.h>

#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <charconv>
#include <iomanip>
#include <numeric>
#include <sstream>

namespace SuperLDG::internal
{
  namespace
  {
    /** Insertions, deletions, replacements and swaps of neighbors. */
    std::size_t edit_distance(const std::string &a, const std::string &b)
    {
      std::vector<std::size_t> row(b.size() + 1), previous(row), before_previous(row);
      std::iota(row.begin(), row.end(), 0);
      for (std::size_t i = 1; i <= a.size(); ++i)
      {
        before_previous = previous;
        previous = row;
        row[0] = i;
        for (std::size_t j = 1; j <= b.size(); ++j)
        {
          row[j] = std::min(
            {previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
          if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
            row[j] = std::min(row[j], before_previous[j - 2] + 1);
        }
      }
      return row.back();
    }

    std::string print(const double value, const int precision, const std::chars_format style)
    {
      constexpr std::size_t digits_before_point =
        320; // of the largest double, with a sign and an exponent
      std::string text(digits_before_point + std::max(precision, 0), ' ');
      text.resize(
        std::to_chars(text.data(), text.data() + text.size(), value, style, precision).ptr -
        text.data());
      return text;
    }
  } // namespace

  std::string trim(const std::string &text)
  {
    const char *const blank = " \t\r\n\f\v";
    const auto first = text.find_first_not_of(blank);
    return first == std::string::npos
             ? ""
             : text.substr(first, text.find_last_not_of(blank) - first + 1);
  }

  std::string lower_case(std::string text)
  {
    for (char &c : text)
      if (c >= 'A' && c <= 'Z')
        c = static_cast<char>(c - 'A' + 'a');
    return text;
  }

  std::vector<std::string> split_list(const std::string &text, const char separator)
  {
    std::vector<std::string> items(1);
    int depth = 0;
    for (const char c : text)
    {
      depth += static_cast<int>(c == '(') - static_cast<int>(c == ')');
      if (c == separator && depth <= 0)
        items.emplace_back();
      else
        items.back() += c;
    }
    std::transform(items.begin(), items.end(), items.begin(), trim);
    if (items.back().empty())
      items.pop_back();
    return items;
  }

  std::string join(const std::vector<std::string> &items, const std::string &separator)
  {
    return boost::algorithm::join(items, separator);
  }

  std::string nearest_name(const std::string &name, const std::vector<std::string> &candidates)
  {
    const std::string typed = lower_case(abbreviate(name));
    std::string best;
    std::pair<std::size_t, long> least(std::string::npos, 0);
    for (const std::string &candidate : candidates)
    {
      const std::string lower = lower_case(candidate);
      const bool is_part = typed.size() > 2 && lower.find(typed) != std::string::npos;
      const auto agreement = std::mismatch(typed.begin(), typed.end(), lower.begin(), lower.end());
      // Of equally near names, take the one that starts most like the typed one.
      const std::pair<std::size_t, long> distance(
        std::min(2 * edit_distance(typed, lower), is_part ? 3 : std::string::npos),
        typed.begin() - agreement.first);
      if (distance < least)
      {
        least = distance;
        best = candidate;
      }
    }
    return best;
  }

  std::string plain_characters(std::string text)
  {
    static const std::vector<std::pair<std::string, std::string>> meanings = {
      {"\t", " "},      {"\u00a0", " "}, {"\u202f", " "}, {"\u2009", " "},  {"\u2007", " "},
      {"\u2002", " "},  {"\u2003", " "}, {"\u3000", " "}, {"\u200b", ""},   {"\ufeff", ""},
      {"\u2212", "-"},  {"\u2013", "-"}, {"\u2010", "-"}, {"\u2011", "-"},  {"\u03c0", "pi"},
      {"\u00d7", "*"},  {"\u00b7", "*"}, {"\u22c5", "*"}, {"\u00b2", "^2"}, {"\u00b3", "^3"},
      {"\u2264", "<="}, {"\u2265", ">="}};
    for (const auto &[typed, meant] : meanings)
      boost::algorithm::replace_all(text, typed, meant);
    return text;
  }

  std::string wrap(const std::string &text, const std::size_t width, const std::string &indent)
  {
    std::istringstream words(text);
    std::string result, line;
    for (std::string word; words >> word;)
      if (line.empty())
        line = word;
      else if (line.size() + 1 + word.size() <= width)
        line += ' ' + word;
      else
      {
        result += line + '\n';
        line = indent + word;
      }
    return result + line;
  }

  std::string right_aligned(const std::string &text, const std::size_t width)
  {
    return std::string(width - std::min(width, text.size()), ' ') + text;
  }

  std::string abbreviate(const std::string &text)
  {
    std::size_t length = 120;
    if (text.size() <= length)
      return text;
    while (length > 0 && (text[length] & 0xc0) == 0x80) // inside a UTF-8 sequence
      --length;
    return text.substr(0, length) + "...";
  }

  std::string scientific(const double value, const int decimals)
  {
    return print(value, decimals, std::chars_format::scientific);
  }

  std::string fixed(const double value, const int decimals)
  {
    return print(value, decimals, std::chars_format::fixed);
  }

  std::string general(const double value, const int digits)
  {
    return print(value, digits, std::chars_format::general);
  }

  void fail_assertion(const char *const place, const char *const message)
  {
    throw std::logic_error(std::string("A fault in SuperLDG: ") + message + " (" + place + ").");
  }
} // namespace SuperLDG::internal
