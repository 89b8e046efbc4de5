#include "import/ids/dictionary.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <array>

namespace slim {
namespace {

/// With more, sorting them would delay cancellation for seconds.
constexpr u64 kMostIds = u64{1} << 25;

u32 hash_of(std::string_view id) { return static_cast<u32>(XXH3_64bits(id.data(), id.size())); }
u64 slot_for(u32 hash, u64 number) { return u64{hash} << 32 | (number + 1); }
u32 number_in(u64 slot) { return static_cast<u32>(slot) - 1; }

}  // namespace

Dictionary::Dictionary(Context& context, u64 memory, bool named)
    : space_(context, std::clamp(memory, kLeastBytes, 4 * kGiB) / 8 * 8, "numbering the ids"),
      named_(named),
      ids_{space_.data()} {}

/// Lays `space_` out for twice as many ids of this mean length, or for as many as fit.
bool Dictionary::make_room(u64 ids, u64 text_bytes) {
  // The table has three slots for two ids.
  const u64 overhead = sizeof(u64) * 3 / 2 + (named_ ? sizeof(u32) : 0);
  const u64 usable = space_.size() - IdList::kPadding - sizeof(u32);
  const u64 fitting = std::min(usable * ids / (text_bytes + overhead * ids), kMostIds);
  if (ids_.size > 0 && fitting < ids + ids / 8) return false;
  most_ids_ = std::min(fitting, std::max({2 * ids, most_ids_, 4 * kPieceIds}));
  most_text_bytes_ = usable - overhead * most_ids_;
  const u64 slots = most_ids_ * 3 / 2;
  table_ = {reinterpret_cast<u64*>(space_.end()) - slots, slots};
  if (named_) {
    u32* const starts = reinterpret_cast<u32*>(table_.data()) - (most_ids_ + 1);
    if (ids_.size > 0) std::memmove(starts, ids_.starts, (ids_.size + 1) * sizeof(u32));
    starts[0] = 0;
    ids_.starts = starts;
  }
  fill_table();
  return true;
}

void Dictionary::fill_table() {
  std::fill(table_.begin(), table_.end(), 0);
  std::array<u32, kPieceIds> hashes;
  for (size_t first = 0; first < ids_.size; first += kPieceIds) {
    const size_t count = std::min(kPieceIds, ids_.size - first);
    for (size_t i = 0; i < count; ++i) {
      hashes[i] = hash_of(ids_[first + i]);
      __builtin_prefetch(&table_[home_of(hashes[i])]);
    }
    for (size_t i = 0; i < count; ++i) {
      u64 at = home_of(hashes[i]);
      while (table_[at] != 0) at = after(at);
      table_[at] = slot_for(hashes[i], first + i);
    }
  }
}

bool Dictionary::number(std::span<const std::string_view> piece, u32* numbers) {
  const size_t count = piece.size();
  u64 text_bytes = ids_.text_bytes();
  for (const std::string_view id : piece) text_bytes += id.size();
  const bool fits = ids_.size + count <= most_ids_ && text_bytes <= most_text_bytes_;
  if (!fits && !make_room(ids_.size + count, text_bytes)) return false;

  std::array<u32, kPieceIds> hashes;
  std::array<u64, kPieceIds> places;
  const auto skip_other_hashes = [&](u64 at, u32 hash) {
    while (table_[at] != 0 && table_[at] >> 32 != hash) at = after(at);
    return at;
  };
  // Software pipelining: four steps for an id, each `kLag` rounds after its memory's prefetch. An
  // index that would be below zero wraps round, and so is not below `count`.
  constexpr size_t kLag = 16;
  for (size_t round = 0; round < count + 3 * kLag; ++round) {
    if (const size_t i = round; i < count) {
      hashes[i] = hash_of(piece[i]);
      __builtin_prefetch(&table_[home_of(hashes[i])]);
    }
    if (const size_t i = round - kLag; i < count) {
      places[i] = skip_other_hashes(home_of(hashes[i]), hashes[i]);
      numbers[i] = table_[places[i]] == 0 ? 0 : number_in(table_[places[i]]);
      ids_.prefetch_start(numbers[i]);
    }
    if (const size_t i = round - 2 * kLag; i < count) ids_.prefetch_text(numbers[i]);
    if (const size_t i = round - 3 * kLag; i < count) {
      u64 at = skip_other_hashes(places[i], hashes[i]);
      while (table_[at] != 0 && !same_id(ids_[number_in(table_[at])], piece[i]))
        at = skip_other_hashes(after(at), hashes[i]);
      if (table_[at] == 0) {
        table_[at] = slot_for(hashes[i], ids_.size);
        ids_.push_back(piece[i]);
      }
      numbers[i] = number_in(table_[at]);
    }
  }
  return true;
}

std::span<const u64> Dictionary::sort() {
  sort_ids(ids_, table_.first(ids_.size));
  return table_.first(ids_.size);
}

void Dictionary::clear() {
  // The layout stays, since the next ids are likely to be as many and as long.
  ids_.clear();
  fill_table();
}

}  // namespace slim
