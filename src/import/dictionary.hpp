#pragma once

#include <string_view>

#include "external/records.hpp"
#include "system/memory.hpp"

namespace slim {

/// Numbers strings in the order in which they are first seen, within a fixed amount of memory.
class Dictionary {
 public:
  Dictionary(Context& context, u64 memory);

  [[nodiscard]] u32 size() const { return size_; }
  /// Whether `count` new strings of `bytes` bytes in all would fit.
  [[nodiscard]] bool has_room(u64 count, u64 bytes) const;

  /// Looks up or enters each string. Working on many at once hides the cache misses.
  void number(std::span<const std::string_view> strings, u32* numbers);

  [[nodiscard]] std::string_view string(u64 number) const {
    return {text_.data() + ends_[number], ends_[number + 1] - ends_[number]};
  }

  /// The strings' numbers, as the records' values, in the order of their bytes. No string may be
  /// another with zero bytes added. Only `string` and `clear` may follow.
  std::span<const Pair> sort();
  void clear();

 private:
  void resize_table(u64 slots);
  [[nodiscard]] u64* table() const { return reinterpret_cast<u64*>(space_.data()); }
  void sort_from(std::span<Pair> records, size_t depth) const;

  Buffer<Pair> space_;  ///< The hash table, two slots to a string; later the records to sort.
  Buffer<u32> ends_;
  Buffer<char> text_;
  u64 slots_ = 0;
  u32 size_ = 0;
};

}  // namespace slim
