// The algorithms that C++20 has for whole ranges.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

namespace SuperLDG::internal
{
  template <typename Range, typename Test>
  bool any_of(const Range &range, const Test &test)
  {
    return std::any_of(std::begin(range), std::end(range), test);
  }

  template <typename Range, typename Test>
  bool all_of(const Range &range, const Test &test)
  {
    return std::all_of(std::begin(range), std::end(range), test);
  }

  template <typename Range, typename Value>
  bool contains(const Range &range, const Value &value)
  {
    return std::find(std::begin(range), std::end(range), value) != std::end(range);
  }

  /** The list of the values of a function. */
  template <typename Value, typename Range, typename Function>
  std::vector<Value> mapped(const Range &range, const Function &function)
  {
    std::vector<Value> list;
    list.reserve(std::size(range));
    for (const auto &item : range)
      list.push_back(std::invoke(function, item));
    return list;
  }

  template <typename List, typename Range>
  void append_range(List &list, const Range &range)
  {
    list.insert(list.end(), std::begin(range), std::end(range));
  }
} // namespace SuperLDG::internal
