// Sending items between ranks, on top of cluster/cluster.hpp.
#pragma once

#include <optional>

#include "cluster/cluster.hpp"

namespace slim {

template <typename T>
std::string_view bytes_of(std::span<T> items) {
  static_assert(std::is_trivially_copyable_v<T>);
  return {reinterpret_cast<const char*>(items.data()), items.size_bytes()};
}

template <typename T>
std::vector<T> items_of(std::string_view bytes) {
  std::vector<T> items(bytes.size() / sizeof(T));
  bytes.copy(reinterpret_cast<char*>(items.data()), items.size() * sizeof(T));
  return items;
}

/// The items of all ranks, in the order of the ranks. Collective.
template <typename T>
std::vector<T> gather_items(Context& context, const std::vector<T>& mine) {
  std::string all;
  for (const std::string& part : gather_across(context, bytes_of(std::span(mine)))) all += part;
  return items_of<T>(all);
}

/// The size of a message such that one from every rank fits the memory set aside for them.
size_t message_bytes(const Context& context);

/// Merges the ranks' ascending series of strings, each under 64 KiB, and shows all of them to every
/// rank in order. `next` gives this rank's, or nothing at the end. `visit` also learns whether the
/// string is this rank's. Collective.
void merge_across(Context& context, const std::function<std::optional<std::string_view>()>& next,
                  const std::function<void(std::string_view, bool mine)>& visit);

}  // namespace slim
