// Edge tables turned round, and several of them read as one.
#pragma once

#include "traverse/scan.hpp"

namespace slim {

/// A temporary table with every edge of the store reversed, weights and own factors included.
EdgeTable reverse_edges(Context& context, const Store& store);

/// Reads tables that share no edge as one sorted series.
class MergedEdges {
 public:
  explicit MergedEdges(const std::vector<EdgeTable>& tables);

  /// The next `most` edges; false at the end.
  bool next(EdgeBlock& out, size_t most);

 private:
  struct Input {
    EdgeCursor cursor;
    EdgeBlock block{};
    size_t at = 0;

    [[nodiscard]] u64 head() const { return at < block.size() ? block.keys[at] : ~u64{0}; }
  };
  std::vector<Input> inputs_;
};

}  // namespace slim
