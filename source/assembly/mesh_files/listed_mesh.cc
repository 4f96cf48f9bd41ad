#include "listed_mesh.h"

#include <superldg/base/text.h>

#include <charconv>
#include <cmath>
#include <cstring>

namespace SuperLDG::internal
{
  namespace
  {
    constexpr std::string_view blanks = " \t\r\n";

    [[noreturn]] void refuse_as_cut()
    {
      throw InputError("The file is cut short.");
    }
  } // namespace

  void ListedMesh::add_node(const std::int64_t tag, const Coordinates &place)
  {
    if (!nodes.emplace(tag, place).second)
      throw InputError("The node " + std::to_string(tag) + " stands twice.");
  }

  bool FileCursor::is_at_end()
  {
    rest.remove_prefix(std::min(rest.find_first_not_of(blanks), rest.size()));
    return rest.empty();
  }

  std::string FileCursor::word()
  {
    if (is_at_end())
      refuse_as_cut();
    std::string text(rest.substr(0, rest.find_first_of(blanks)));
    rest.remove_prefix(text.size());
    return text;
  }

  std::string FileCursor::line()
  {
    const std::string text(rest.substr(0, rest.find('\n')));
    rest.remove_prefix(std::min(text.size() + 1, rest.size()));
    return trim(text);
  }

  void FileCursor::expect(const std::string &wanted)
  {
    if (const std::string found = word(); found != wanted)
      throw InputError("'" + abbreviate(found) + "' stands where " + wanted + " should.");
  }

  void FileCursor::skip_past(const std::string &text)
  {
    const std::size_t place = rest.find(text);
    if (place == std::string_view::npos)
      refuse_as_cut();
    rest.remove_prefix(place + text.size());
  }

  template <typename Value>
  Value FileCursor::next()
  {
    Value value = 0;
    if (is_binary)
    {
      if (rest.size() < sizeof(Value))
        refuse_as_cut();
      std::memcpy(&value, rest.data(), sizeof(Value));
      rest.remove_prefix(sizeof(Value));
      return value;
    }
    const std::string text = word();
    const char *const end = text.data() + text.size();
    const auto [stop, fault] = std::from_chars(text.data() + (text[0] == '+' ? 1 : 0), end, value);
    if (fault != std::errc() || stop != end)
      throw InputError("'" + abbreviate(text) + "' stands where a " +
                       (std::is_integral_v<Value> ? "whole " : "") + "number should.");
    return value;
  }

  std::int64_t FileCursor::integer()
  {
    return next<std::int32_t>();
  }

  std::int64_t FileCursor::long_integer()
  {
    return next<std::int64_t>();
  }

  double FileCursor::real()
  {
    return next<double>();
  }

  Coordinates FileCursor::point()
  {
    constexpr double farthest = 1e50; // so that volumes stay within a double
    Coordinates place{};
    for (double &coordinate : place)
      if (coordinate = real(); !(std::abs(coordinate) < farthest))
        throw InputError("A node has the coordinate " + general(coordinate) + ".");
    return place;
  }

  std::size_t FileCursor::count(const std::int64_t number) const
  {
    if (number < 0)
      throw InputError("A count is negative.");
    if (static_cast<std::uint64_t>(number) > rest.size())
      refuse_as_cut();
    return number;
  }

  std::set<unsigned int> FileCursor::group_of(const std::int64_t tag)
  {
    if (std::abs(tag) >= first_side_of_interfaces)
      throw InputError("The id " + std::to_string(tag) + " is too large.");
    return tag == 0 ? std::set<unsigned int>() : std::set{static_cast<unsigned int>(std::abs(tag))};
  }
} // namespace SuperLDG::internal
