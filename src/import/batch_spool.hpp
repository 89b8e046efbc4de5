#pragma once

#include <mutex>

#include "external/spool.hpp"
#include "import/graph_sink.hpp"

namespace slim {

/// Batches set aside until their ids can be numbered.
class BatchSpool {
 public:
  BatchSpool(Context& context, u64 memory) : spool_(context, memory) {}

  /// From any thread.
  void put(const EdgeBatch& batch);
  /// Ends the writing.
  void rewind() { spool_.rewind(); }
  /// False after the last batch.
  bool take(EdgeBatch& batch);

  /// How many ends and vertices the batches have.
  [[nodiscard]] u64 ids() const { return ids_; }
  [[nodiscard]] bool named() const { return named_; }

 private:
  std::mutex mutex_;
  Spool spool_;
  u64 ids_ = 0;
  bool named_ = false;
};

}  // namespace slim
