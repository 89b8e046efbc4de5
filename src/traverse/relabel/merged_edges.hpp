// Reversed edge tables, and several of them read as one.
#pragma once

#include "traverse/pass/block_results.hpp"
#include "traverse/scan.hpp"

namespace slim {

/// A temporary table with every edge of the store reversed, weights and own factors included. With
/// `whole`, each edge has its whole factor as its own.
EdgeTable reverse_edges(Context& context, const Store& store, const EdgeReals* whole = nullptr);

/// Reads tables that share no edge as one sorted series.
class MergedEdges {
 public:
  /// With `whole`, each edge of the first table gets its whole factor as its own.
  explicit MergedEdges(const std::vector<EdgeTable>& tables, const EdgeReals* whole = nullptr);

  /// The next `most` edges; false at the end.
  bool next(EdgeBlock& out, size_t most);

 private:
  struct Input {
    EdgeCursor cursor;
    const EdgeReals* whole;
    EdgeBlock block{};
    size_t at = 0;

    void next_block();
    [[nodiscard]] u64 head() const { return at < block.size() ? block.keys[at] : ~u64{0}; }
  };
  std::vector<Input> inputs_;
};

}  // namespace slim
