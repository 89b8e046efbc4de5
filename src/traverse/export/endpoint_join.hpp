#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "external/spool.hpp"
#include "store/codec/edge_block.hpp"

namespace slim {

/// A string of bytes for each vertex, which can be read in the order of the vertices.
struct VertexRecords {
  /// Each call gives the next vertex's record, valid until the call after it.
  using Reader = std::function<std::string_view()>;

  u64 count = 0;
  u64 total_bytes = 0;
  size_t width = 0;  ///< 0 if the records differ in size.
  std::function<Reader()> open;
};

/// The records of a block's edges: source, target, source, target, ...
struct Endpoints {
  std::vector<std::string_view> records;
  std::string bytes;
  Vec<u32> sizes;
};

/// Finds the records of both ends of every edge, in any amount of memory.
///
/// Records that fit are looked up in a table. If they do not, the vertices are cut into ranges that
/// do. One pass deals the targets to a queue for each range, each queue is translated with its
/// range's table, and the edges then take their targets' records from the queues in turn. Sources
/// ascend, so theirs are read in step.
class EndpointJoin {
 public:
  /// `scan` passes all the edges, in order, to its argument; it is called at most once.
  EndpointJoin(Context& context, VertexRecords records,
               const std::function<void(const std::function<void(const EdgeBlock&)>&)>& scan);

  /// Each block, in the scan's order, goes through `take`, and then on any thread through `finish`.
  void take(const EdgeBlock& block, Endpoints& out);
  void finish(const EdgeBlock& block, Endpoints& out) const;

 private:
  [[nodiscard]] u64 table_bytes(u64 count, u64 bytes) const;
  void load_table(Context& context, const VertexRecords::Reader& next, u64 count, u64 bytes);
  [[nodiscard]] std::string_view look_up(u64 index) const;
  [[nodiscard]] size_t range_of(u32 vertex) const;

  VertexRecords records_;
  Buffer<char> table_;
  Buffer<u64> offsets_;
  std::vector<u64> range_ends_;
  std::vector<Spool> queues_;
  VertexRecords::Reader sources_;
  std::string_view source_record_;
  u64 sources_read_ = 0;
};

}  // namespace slim
