#include "import/dictionary.hpp"

#include <algorithm>
#include <array>

#include "base/checksum.hpp"

namespace slim {
namespace {

constexpr u64 kFirstSlots = 1024;

// A slot holds a string's hash in its upper half, and its number plus one in the lower; 0 is empty.
u32 hash_of(std::string_view text) { return static_cast<u32>(checksum(text.data(), text.size())); }
u64 home_of(u32 hash, u64 slots) { return hash * slots >> 32; }

}  // namespace

Dictionary::Dictionary(Context& context, u64 memory) {
  constexpr std::string_view kPurpose = "numbering the ids";
  const u64 strings = std::clamp<u64>(memory / 36, kFirstSlots, u64{1} << 30);
  space_ = Buffer<Pair>(context, strings, kPurpose);
  ends_ = Buffer<u32>(context, strings + 1, kPurpose);
  text_ = Buffer<char>(context, std::min<u64>(16 * strings - 4, 0xffffffff), kPurpose);
  clear();
}

bool Dictionary::has_room(u64 count, u64 bytes) const {
  return size_ + count <= space_.size() && ends_[size_] + bytes <= text_.size();
}

void Dictionary::resize_table(u64 slots) {
  slots_ = std::min(slots, 2 * space_.size());
  std::fill_n(table(), slots_, 0);
  for (u32 number = 0; number < size_; ++number) {
    const u32 hash = hash_of(string(number));
    u64 at = home_of(hash, slots_);
    while (table()[at] != 0) at = at + 1 == slots_ ? 0 : at + 1;
    table()[at] = u64{hash} << 32 | (number + 1);
  }
}

void Dictionary::number(std::span<const std::string_view> strings, u32* numbers) {
  constexpr size_t kGroup = 64;
  for (size_t first = 0; first < strings.size(); first += kGroup) {
    const size_t count = std::min(kGroup, strings.size() - first);
    if (2 * (size_ + count) > slots_) resize_table(4 * slots_);
    std::array<u32, kGroup> hashes;
    for (size_t i = 0; i < count; ++i) {
      hashes[i] = hash_of(strings[first + i]);
      __builtin_prefetch(table() + home_of(hashes[i], slots_));
    }
    for (size_t i = 0; i < count; ++i) {
      const std::string_view text = strings[first + i];
      u64 at = home_of(hashes[i], slots_);
      while (table()[at] != 0 && (table()[at] >> 32 != hashes[i] ||
                                  string(static_cast<u32>(table()[at]) - 1) != text)) {
        at = at + 1 == slots_ ? 0 : at + 1;
      }
      if (table()[at] == 0) {
        std::copy(text.begin(), text.end(), text_.data() + ends_[size_]);
        ends_[size_ + 1] = ends_[size_] + static_cast<u32>(text.size());
        table()[at] = u64{hashes[i]} << 32 | ++size_;
      }
      numbers[first + i] = static_cast<u32>(table()[at]) - 1;
    }
  }
}

/// Sorts by the eight bytes from `depth` on, and ties by the eight after those.
void Dictionary::sort_from(std::span<Pair> records, size_t depth) const {
  if (records.size() <= 16) {
    std::sort(records.begin(), records.end(),
              [&](const Pair& a, const Pair& b) { return string(a.value) < string(b.value); });
    return;
  }
  for (Pair& record : records) {
    const std::string_view text = string(record.value);
    u64 prefix = 0;
    text.copy(reinterpret_cast<char*>(&prefix), sizeof prefix, std::min(depth, text.size()));
    record.key = __builtin_bswap64(prefix);
  }
  sort_in_memory(records);
  for (size_t begin = 0, end = 0; begin < records.size(); begin = end) {
    while (end < records.size() && records[end].key == records[begin].key) ++end;
    if (end - begin > 1) sort_from(records.subspan(begin, end - begin), depth + 8);
  }
}

std::span<const Pair> Dictionary::sort() {
  for (u32 number = 0; number < size_; ++number) space_[number] = Pair::of(0, number);
  sort_from(space_.span().first(size_), 0);
  return space_.span().first(size_);
}

void Dictionary::clear() {
  // Keep the table's size, since the next run will probably need as much.
  size_ = 0;
  resize_table(std::max(slots_, kFirstSlots));
}

}  // namespace slim
