#pragma once

#include <superldg/base/exceptions.h>
#include <superldg/base/ranges.h>

#include <string>
#include <vector>

namespace SuperLDG::internal
{
  std::string trim(const std::string &text);

  std::string lower_case(std::string text);

  /** Split at the separators outside parentheses. A trailing one adds no item. */
  std::vector<std::string> split_list(const std::string &text, char separator = ',');

  std::string join(const std::vector<std::string> &items, const std::string &separator);

  /** The candidate at the least edit distance from @p name, ignoring case. */
  std::string nearest_name(const std::string &name, const std::vector<std::string> &candidates);

  /** Replace typographic characters (no-break space, minus sign, pi, ...) by what they mean. */
  std::string plain_characters(std::string text);

  /** Break @p text at spaces into lines of at most @p width characters. */
  std::string wrap(const std::string &text, std::size_t width, const std::string &indent = "");

  std::string right_aligned(const std::string &text, std::size_t width);

  /** The text cut to a length that suits a message. */
  std::string abbreviate(const std::string &text);

  std::string scientific(double value, int decimals);

  std::string fixed(double value, int decimals);

  /** Like printf's %g. */
  std::string general(double value, int digits = 6);
} // namespace SuperLDG::internal
