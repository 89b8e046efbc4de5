// In this folder an id is a string of bytes: a name, or a number's eight bytes with the most
// significant first. Either way, the order of the strings is that of the vertices.
#pragma once

#include <string_view>

#include "base/types.hpp"

namespace slim {

inline constexpr size_t kNumberIdBytes = sizeof(u64);

inline u64 number_of_id(std::string_view id) { return __builtin_bswap64(load<u64>(id.data())); }

// For numeric ids, these two avoid a call to the C library.
inline bool same_id(std::string_view a, std::string_view b) {
  if (a.size() != kNumberIdBytes || b.size() != kNumberIdBytes) return a == b;
  return load<u64>(a.data()) == load<u64>(b.data());
}
/// The two places may overlap.
inline void move_id(std::string_view id, char* to) {
  if (id.size() == kNumberIdBytes) return store_at(to, load<u64>(id.data()));
  std::memmove(to, id.data(), id.size());
}

/// Ids one after the other, in memory that the caller owns and has made large enough.
struct IdList {
  /// The text must be followed by this many readable bytes.
  static constexpr size_t kPadding = sizeof(u64);

  char* text = nullptr;
  u32* starts = nullptr;  ///< Where each name starts, and the last ends. Null for numbers.
  size_t size = 0;

  [[nodiscard]] size_t start(size_t index) const {
    return starts == nullptr ? index * kNumberIdBytes : starts[index];
  }
  [[nodiscard]] size_t text_bytes() const { return start(size); }
  std::string_view operator[](size_t index) const {
    return {text + start(index), start(index + 1) - start(index)};
  }

  void clear() {
    size = 0;
    if (starts != nullptr) starts[0] = 0;
  }
  void push_back(std::string_view id) {
    const size_t end = text_bytes();
    move_id(id, text + end);
    ++size;
    if (starts != nullptr) starts[size] = static_cast<u32>(end + id.size());
  }

  /// A name is prefetched in two steps, some iterations apart. Unless these are inlined at once,
  /// GCC finds that they have no effect and drops their calls.
  [[gnu::always_inline]] void prefetch_start(size_t index) const {
    if (starts != nullptr) __builtin_prefetch(starts + index);
  }
  [[gnu::always_inline]] void prefetch_text(size_t index) const {
    __builtin_prefetch(text + start(index));
    if (starts != nullptr) __builtin_prefetch(text + starts[index + 1]);
  }
  /// For a loop that has come to `at` in a series of indices, each in the bits of `mask`.
  [[gnu::always_inline]] void prefetch_ahead(std::span<const u64> order, size_t at,
                                             u64 mask = ~u64{0}) const {
    constexpr size_t kAhead = 16;
    if (at + 2 * kAhead >= order.size()) return;
    prefetch_start(order[at + 2 * kAhead] & mask);
    prefetch_text(order[at + kAhead] & mask);
  }
};

/// Fills `order`, which is as long as the list, with the ids' indices in ascending order of id.
void sort_ids(const IdList& ids, std::span<u64> order);

}  // namespace slim
