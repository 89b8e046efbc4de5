#pragma once

#include "import/graph_sink.hpp"

namespace slim {

/// Direction, weights and the rule for duplicates, from the files' headers and the user's options.
class GraphKind {
 public:
  explicit GraphKind(const ImportOptions& options) : options_(options) {}

  /// The first header decides, and under MPI that of the lowest rank. A later one that disagrees
  /// is refused. The first call includes `agree`.
  void add(Context& context, const GraphHeader& header);
  /// Waits for the first header of every rank that has one. Collective, but only the first time.
  void agree(Context& context, const GraphHeader* mine = nullptr);

  [[nodiscard]] bool directed() const;
  [[nodiscard]] WeightKind weights() const;
  [[nodiscard]] bool weighted() const { return first_.weights != WeightKind::none; }
  [[nodiscard]] Duplicates duplicates() const;

 private:
  const ImportOptions& options_;
  GraphHeader first_;
  bool agreed_ = false;
};

}  // namespace slim
