#pragma once

#include <map>
#include <mutex>

namespace SuperLDG::internal
{
  /** Tables that are computed at first use and shared between threads. References stay valid. */
  template <typename Key, typename Value>
  class Memo
  {
  public:
    template <typename Compute>
    const Value &get(const Key &key, const Compute &compute)
    {
      const std::lock_guard<std::mutex> lock(mutex);
      const auto known = values.find(key);
      return known != values.end() ? known->second : values.emplace(key, compute()).first->second;
    }

  private:
    std::mutex mutex;
    std::map<Key, Value> values;
  };
} // namespace SuperLDG::internal
