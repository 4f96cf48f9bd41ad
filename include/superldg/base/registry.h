#pragma once

#include <superldg/base/exceptions.h>
#include <superldg/base/ranges.h>

#include <algorithm>
#include <deque>
#include <set>
#include <string>
#include <vector>

namespace SuperLDG::internal
{
  /** Plugins by name, in the order of their registration. References stay valid. */
  template <typename Plugin>
  class Registry
  {
  public:
    /** Names go into column heads and file names, so they are kept plain. */
    void add(const Plugin &plugin)
    {
      if (plugin.name.empty() || plugin.name.find_first_not_of(
                                   "abcdefghijklmnopqrstuvwxyz0123456789_-") != std::string::npos)
        throw InputError("The name '" + plugin.name + "' may hold only a-z, 0-9, '_' and '-'.");
      if (replaceable.erase(plugin.name) != 0) // it moves to the end, as a new one would
        listed.erase(std::find(listed.begin(), listed.end(), find(plugin.name)));
      if (find(plugin.name) != nullptr || plugin.name == "auto" || plugin.name == "all")
        throw InputError("The name '" + plugin.name + "' is taken.");
      listed.push_back(&plugins.emplace_back(plugin));
    }

    /** A built-in that gives way to a user's of the same name, who may have had it first. */
    void add_replaceable(const Plugin &plugin)
    {
      add(plugin);
      replaceable.insert(plugin.name);
    }

    const Plugin *find(const std::string &name) const
    {
      for (const Plugin *plugin : listed)
        if (plugin->name == name)
          return plugin;
      return nullptr;
    }

    std::vector<std::string> names() const { return mapped<std::string>(listed, &Plugin::name); }

  private:
    std::deque<Plugin> plugins;
    std::vector<const Plugin *> listed;
    std::set<std::string> replaceable;
  };
} // namespace SuperLDG::internal
