#include "traverse/export/packed_ids.hpp"

#include "store/tables/ids.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

/// Calls `visit(ids, bits for each)` for each run of `size` vertices.
template <typename Visit>
void for_each_id_group(Context& context, const Store& store, size_t size, Visit visit) {
  IdCursor cursor(store);
  for (std::vector<u64> ids;; ids.clear()) {
    check_cancelled(context);
    while (ids.size() < size && cursor.next()) ids.push_back(cursor.number());
    if (ids.empty()) return;
    const auto bits = static_cast<u64>(std::bit_width(ids.back() - ids[0] - (ids.size() - 1)));
    visit(ids, bits > 56 ? 64 : bits);  // A value must lie within one load of 8 bytes.
  }
}

}  // namespace

std::optional<PackedIds> PackedIds::of(Context& context, const Store& store) {
  constexpr std::string_view kPurpose = "looking up ids";
  const u64 groups = ceil_div(store.info().vertices, kGroupVertices);
  u64 bytes = sizeof(u64);
  for_each_id_group(context, store, kGroupVertices,
                    [&](const auto&, u64 bits) { bytes += bits * kGroupVertices / 8; });
  if (groups * sizeof(Group) + bytes > available_memory(context)) return std::nullopt;

  PackedIds packed;
  packed.groups_ = Buffer<Group>(context, groups, kPurpose);
  packed.bytes_ = Buffer<u8>(context, bytes, kPurpose);
  Group* group = packed.groups_.data();
  u64 start = 0;
  for_each_id_group(context, store, kGroupVertices, [&](const std::vector<u64>& ids, u64 bits) {
    *group++ = {ids[0], start & (~u64{0} >> 8), bits & 0xff};
    for (u64 i = 0; bits > 0 && i < ids.size(); ++i) {
      u8* const place = &packed.bytes_[start + i * bits / 8];
      store_at(place, load<u64>(place) | (ids[i] - ids[0] - i) << i * bits % 8);
    }
    start += bits * kGroupVertices / 8;
  });
  return packed;
}

}  // namespace slim
