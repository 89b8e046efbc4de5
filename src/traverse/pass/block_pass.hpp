// A pass whose vertex arrays are all in memory, and which can therefore take the store's blocks as
// they are.
#pragma once

#include "traverse/pass/rules.hpp"
#include "traverse/pass/tile_order.hpp"

namespace slim {

class BlockPass {
 public:
  /// The memory that it takes at least. `rules` are null unless the pass needs strengths.
  static u64 cost(const PassPlan& plan, const Rules* rules);

  /// If `run` will be called from many threads, each gets its own copy of the sums where memory
  /// allows; otherwise they add atomically.
  BlockPass(Context& context, const Store& graph, PassPlan plan, const Rules* rules,
            bool many_threads);

  /// The block's strengths, or nothing if the pass does not need them. From any thread.
  void find_strengths(const EdgeBlock& block, Vec<double>& out) const;

  /// Runs the loop on a whole block, and returns what that does. For `results` and `factors`, see
  /// `EdgeColumns`.
  bool run(const EdgeBlock& block, const Vec<double>& strengths, void* results = nullptr,
           double* factors = nullptr);

  /// Of the calling worker's latest block, if the pass has an edge array in tile order.
  const TileOrder& order() { return workers_.local().order; }

  /// Adds up the workers' sums.
  void finish();

 private:
  struct Worker {
    std::vector<Bound> bounds;
    std::vector<Vec<u8>> spaces;
    TileOrder order;
  };

  void copy_sums();
  void bind(Worker& worker);

  Context& context_;
  PassPlan plan_;
  const Rules* rules_;
  Stripes stripes_;
  EdgeColumns common_;
  std::vector<Array::Pin> pins_;  ///< Of the plan's uses, and then of the rules'.
  std::vector<Bound> rule_bounds_;
  bool shared_;
  std::map<const Array*, std::vector<Buffer<u8>>> copies_;  ///< For the workers from 1 on.
  WorkerTotals totals_;
  PerWorker<Worker> workers_;
};

}  // namespace slim
