#pragma once

#include "import/graph_sink.hpp"
#include "system/memory.hpp"
#include "system/scratch.hpp"

namespace slim {

/// Edges with 32-bit ends, written by one thread at a time, and later read anywhere by many. They
/// stay in the tape's buffer if they fit.
class EdgeTape {
 public:
  EdgeTape(Context& context, u64 memory, bool weighted);

  /// The edge's weight, in a graph that has them, is `weights[index]`.
  void put(u64 key, std::span<const double> weights, size_t index) {
    if (used_ == words_.size()) flush();
    words_[used_++] = key;
    if (edge_words_ > 1) words_[used_++] = std::bit_cast<u64>(weights[index]);
  }
  [[nodiscard]] u64 size() const { return (written_ + used_) / edge_words_; }

  /// Ends the writing. It gives the memory back unless all edges are in it and `may_keep` is set.
  void close(bool may_keep);
  /// Makes `batch` the edges `begin` to `end - 1`.
  void read(u64 begin, u64 end, EdgeBatch& batch) const;

 private:
  void flush();

  ScratchFile file_;
  size_t edge_words_;
  Buffer<u64> words_;
  size_t used_ = 0;
  u64 written_ = 0;
};

}  // namespace slim
