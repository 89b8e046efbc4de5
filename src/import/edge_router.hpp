#pragma once

#include <mutex>

#include "traverse/edge_sorter.hpp"

namespace slim {

/// Takes each edge to the sorter of the rank that writes it: shards go round the ranks in turn, and
/// self-loops go to the leader. In a single process it passes the edges straight on.
class EdgeRouter {
 public:
  EdgeRouter(Context& context, EdgeSorter& sorter, u64 vertices, bool directed, bool weighted);

  /// As `EdgeSorter::add`, in vertex numbers. Ranks may call it any number of times.
  void add(std::span<const u64> ends, std::span<const double> weights);
  /// Collective.
  void finish();

 private:
  /// One exchange, during which the lock is held. Returns whether all ranks were `finished`.
  bool send(std::unique_lock<std::mutex>& lock, bool finished);

  Context& context_;
  EdgeSorter& sorter_;
  u64 width_;
  bool directed_;
  bool weighted_;
  std::mutex mutex_;
  std::vector<Vec<u64>> outgoing_;  ///< For each rank: keys, each before its weight if it has one.
};

}  // namespace slim
