#pragma once

#include "import/ids/id_list.hpp"
#include "system/memory.hpp"

namespace slim {

/// Numbers ids in the order in which they are first seen, within a fixed amount of memory.
class Dictionary {
 public:
  /// The most ids in one call of `number`. Working on many at once hides the cache misses.
  static constexpr size_t kPieceIds = 256;
  /// This much has room for a piece of the longest names.
  static constexpr u64 kLeastBytes = 272 * kKiB;

  Dictionary(Context& context, u64 memory, bool named);

  /// Looks up or enters each id. False, with nothing done, if the dictionary is full.
  bool number(std::span<const std::string_view> piece, u32* numbers);

  /// The ids, by their numbers.
  [[nodiscard]] const IdList& ids() const { return ids_; }
  /// Their numbers in ascending order of id. `clear` must come before the next `number`.
  std::span<const u64> sort();
  void clear();

 private:
  bool make_room(u64 ids, u64 text_bytes);
  void fill_table();
  [[nodiscard]] u64 home_of(u32 hash) const { return hash * table_.size() >> 32; }
  [[nodiscard]] u64 after(u64 slot) const { return slot + 1 == table_.size() ? 0 : slot + 1; }

  /// The ids' text, the starts of names, and the hash table. Their boundaries move as it fills, so
  /// that short and long names both use all of it.
  Buffer<char> space_;
  bool named_;
  IdList ids_;
  /// A slot has an id's hash in its upper half, and its number plus one in the lower; 0 is empty.
  std::span<u64> table_;
  u64 most_ids_ = 0;
  u64 most_text_bytes_ = 0;
};

}  // namespace slim
