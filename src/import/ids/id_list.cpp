// VQSort is several times as fast on plain 64-bit keys as on wider records. So a key has an id's
// index in its low bits, and in the rest the first bits in which the ids differ. Ids whose keys tie
// are then sorted in the same way among themselves.
#include "import/ids/id_list.hpp"

#include <algorithm>
#include <numeric>

#include "external/records.hpp"

namespace slim {
namespace {

/// The eight bytes from `depth` on as a number, padded with zero bytes, which no name contains.
u64 word_at(std::string_view id, size_t depth) {
  if (depth >= id.size()) return 0;
  const u64 word = __builtin_bswap64(load<u64>(id.data() + depth));
  const size_t excess = 8 * (sizeof(u64) - std::min(id.size() - depth, sizeof(u64)));
  return word >> excess << excess;
}

/// The ids agree in their first `depth` bytes.
void sort_from(const IdList& ids, std::span<u64> order, size_t depth) {
  constexpr size_t kFew = 8;
  if (order.size() <= kFew)
    return std::sort(order.begin(), order.end(), [&](u64 a, u64 b) { return ids[a] < ids[b]; });
  u64 least = 0;
  u64 most = 0;
  for (size_t shared = 1; shared > 0; depth += shared) {
    least = ~u64{0};
    most = 0;
    size_t longest = 0;
    for (const u64 index : order) {
      const std::string_view id = ids[index];
      const u64 word = word_at(id, depth);
      least = std::min(least, word);
      most = std::max(most, word);
      longest = std::max(longest, id.size());
    }
    const bool last_word = longest <= depth + sizeof(u64);
    if (last_word && least == most) return;
    shared = last_word ? 0 : static_cast<size_t>(std::countl_zero(least ^ most)) / 8;
  }

  const int index_bits = 64 - std::countl_zero(u64{ids.size});
  const int dropped_bits = std::max(index_bits - std::countl_zero(most - least), 0);
  for (u64& key : order) key |= (word_at(ids[key], depth) - least) >> dropped_bits << index_bits;
  sort_in_memory(order);
  const u64 mask = (u64{1} << index_bits) - 1;
  for (size_t begin = 0, end = 0; begin < order.size(); begin = end) {
    for (const u64 first = order[begin]; end < order.size() && (order[end] ^ first) <= mask;
         ++end) {
      if (ids.starts != nullptr) ids.prefetch_ahead(order, end, mask);
      order[end] &= mask;
    }
    if (end - begin > 1) sort_from(ids, order.subspan(begin, end - begin), depth);
  }
}

}  // namespace

void sort_ids(const IdList& ids, std::span<u64> order) {
  std::iota(order.begin(), order.end(), u64{0});
  sort_from(ids, order, 0);
}

}  // namespace slim
