// Tables with one real number for each vertex.
#pragma once

#include <functional>

#include "slim/arrays.hpp"
#include "slim/random.hpp"
#include "store/tables/store_writer.hpp"

namespace slim {

/// Writes `value(v)` for each vertex; it is called in ascending order on the calling thread.
void write_values(StoreWriter& store, const std::string& table,
                  const std::function<double(Vertex)>& value);

/// Writes a table of sparse values.
void write_values(StoreWriter& store, const std::string& table, const VertexArray<float>& values);

/// Passes each block of a table of either kind, and the vertex that it starts at, to `visit`, in
/// parallel.
void scan_values(Context& context, const Store& store, const std::string& table,
                 const std::function<void(u64, std::span<const double>)>& visit);

/// A table of either kind whose values are floats.
VertexArray<float> read_values(Context& context, const Store& store, const std::string& table);

/// Reads a table that is not sparse in the order of the vertices.
class ValueCursor {
 public:
  ValueCursor(const Store& store, const std::string& table);

  /// At most once for each vertex.
  double next() {
    if (at_ == values_.size()) read_block();
    return values_[at_++];
  }

 private:
  void read_block();

  std::unique_ptr<BlockFile> file_;
  Vec<u8> bytes_;
  Vec<double> values_;
  size_t at_ = 0;
  size_t next_block_ = 0;
};

/// A vertex's share of its table's digest.
constexpr u64 item_digest(u64 vertex, u64 bits) {
  return Random::mix(Random::mix(vertex + 1) ^ bits);
}
constexpr u64 value_digest(u64 vertex, double value) {
  return item_digest(vertex, std::bit_cast<u64>(value));
}

}  // namespace slim
