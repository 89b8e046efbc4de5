// Which rows of a table are edges of a compressed graph. It knows nothing of the rows' format.
#pragma once

#include "external/key_join.hpp"
#include "import/graph_sink.hpp"

namespace slim::formats {

struct Verdicts {
  Vec<u8> stays;        ///< For each row.
  Vec<double> factors;  ///< For each row that stays, if the graph is reweighted.
};

/// Call `ask` for all the rows, then `solve`, then `answer` for the same rows, each in their order
/// and from one thread at a time. It works in any budget, and leaves a third of it to the caller.
class EdgeJoin {
 public:
  EdgeJoin(Context& context, const Store& small);

  /// Whether the graph is bipartite. The rows' ids are then without the marks of their sides.
  [[nodiscard]] bool bipartite() const { return sources_.has_value(); }

  /// The next rows are the batch's first `rows` edges. The name "7" is the number 7.
  void ask(const EdgeBatch& batch, size_t rows);
  /// Gives notice of edges that no row has, and fails if that is all of them.
  void solve();
  /// As `solve`, for rows that need not cover the graph.
  void solve_for_some() { join_.solve(); }
  /// After `solve`: how many rows stay.
  [[nodiscard]] u64 kept() const { return join_.totals().found; }
  void answer(size_t rows, Verdicts& verdicts);

 private:
  [[nodiscard]] JoinKey key_of(u64 source, u64 target) const {
    return ordered_ || source <= target ? JoinKey{source, target} : JoinKey{target, source};
  }
  [[nodiscard]] JoinKey key_of(std::string_view source, std::string_view target) const;

  Context& context_;
  u64 edges_;
  bool reweighted_;
  std::optional<u64> sources_;
  bool ordered_;
  KeyJoin join_;
};

}  // namespace slim::formats
