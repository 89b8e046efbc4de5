#pragma once

#include <optional>

#include "external/spool.hpp"
#include "store/tables/edge_writer.hpp"

namespace slim {

/// Writes the table of self-loops, which is one file and so the leader's. The ranks hold ascending
/// ranges of vertices; the others set their loops aside, and hand them over in turn at the end.
class LoopWriter {
 public:
  explicit LoopWriter(StoreWriter& store);

  /// In ascending order.
  void append(const EdgeBlock& loops);
  /// Collective.
  void finish();

 private:
  Context& context_;
  bool weighted_;
  EdgeWriter writer_;
  std::optional<Spool> set_aside_;  ///< Not on the leader.
};

}  // namespace slim
