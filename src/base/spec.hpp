// Specs such as "spectral:p=0.3,base=log", checked against a parameter table that also gives help.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "base/types.hpp"
#include "slim/parameters.hpp"

namespace slim {

/// The name in front of a spec's colon.
std::string spec_name(std::string_view spec);

/// "name:key=value,key=value".
std::string format_spec(const std::string& name, const std::map<std::string, std::string>& values);

[[noreturn]] void fail_unknown(std::string_view what, std::string_view name,
                               const std::vector<std::string>& known);

template <typename Entry>
std::vector<std::string> entry_names(const std::vector<Entry>& table) {
  std::vector<std::string> names;
  names.reserve(table.size());
  for (const Entry& entry : table) names.emplace_back(entry.name);
  return names;
}

/// The entry of this name in a table of schemes, algorithms or the like; else a usage error.
template <typename Entry>
const Entry& find_entry(const std::vector<Entry>& table, std::string_view name,
                        std::string_view what) {
  for (const Entry& entry : table) {
    if (entry.name == name) return entry;
  }
  fail_unknown(what, name, entry_names(table));
}

}  // namespace slim
