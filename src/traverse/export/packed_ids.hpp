#pragma once

#include <optional>

#include "slim/store.hpp"
#include "system/memory.hpp"

namespace slim {

/// A store's numeric ids in memory. Since they ascend, each is kept as the count of unused ids
/// since the start of its group of vertices: a bit or two where few ids are unused.
class PackedIds {
 public:
  /// Nothing if they do not fit in the available memory. Reads the ids twice.
  static std::optional<PackedIds> of(Context& context, const Store& store);

  u64 operator[](Vertex vertex) const {
    const Group& group = groups_[vertex / kGroupVertices];
    const u64 index = vertex % kGroupVertices;
    const u64 bit = index * group.bits;
    const u64 mask = group.bits == 0 ? 0 : ~u64{0} >> (64 - group.bits);
    return group.first_id + index + (load<u64>(&bytes_[group.start + bit / 8]) >> bit % 8 & mask);
  }

  void prefetch(Vertex vertex) const { __builtin_prefetch(&groups_[vertex / kGroupVertices]); }

 private:
  static constexpr u64 kGroupVertices = 128;

  struct Group {
    u64 first_id;
    u64 start : 56;  ///< In `bytes_`.
    u64 bits : 8;    ///< For each vertex.
  };

  Buffer<Group> groups_;
  Buffer<u8> bytes_;
};

}  // namespace slim
