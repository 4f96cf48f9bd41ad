#pragma once

#include <superldg/base/exceptions.h>

#include <deque>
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
      if (find(plugin.name) != nullptr || plugin.name == "auto" || plugin.name == "all")
        throw InputError("The name '" + plugin.name + "' is taken.");
      plugins.push_back(plugin);
    }

    const Plugin *find(const std::string &name) const
    {
      for (const Plugin &plugin : plugins)
        if (plugin.name == name)
          return &plugin;
      return nullptr;
    }

    std::vector<std::string> names() const
    {
      std::vector<std::string> result;
      for (const Plugin &plugin : plugins)
        result.push_back(plugin.name);
      return result;
    }

  private:
    std::deque<Plugin> plugins;
  };
} // namespace SuperLDG::internal
