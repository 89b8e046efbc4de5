// Cache blocking for PageRank. The edges are written out once more, in stripes by their targets,
// each narrow enough for its targets to stay in cache while its sources ascend. An edge takes 4
// bytes, and 8 more for a strength other than 1: in memory as far as there is room, and else in
// scratch space.
#pragma once

#include <mutex>

#include "algorithms/strengths.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"
#include "system/scratch.hpp"

namespace slim {

/// What a vertex sends and what it receives share a cache line, so that one miss serves both
/// directions of an edge.
struct RankCell {
  double sends;  ///< Rank over strength, or the rank itself where the strength is 0.
  u64 receives;
};

inline u64 to_fixed(double rank) { return static_cast<u64>(static_cast<i64>(rank)); }

class RankStripes {
 public:
  /// Whether stripes would be faster than the store's own blocks, and the budget has room for them
  /// beside a cell for each vertex. It is the same on all MPI ranks.
  static bool worthwhile(Context& context, const Store& graph);

  /// Takes this rank's share of the shards. Call it before the cells are allocated.
  RankStripes(Context& context, const Store& graph, const Strengths& strengths);

  /// Adds what each cell sends along each of its edges to what the other end receives.
  void spread(const std::string& phase, std::span<RankCell> cells);

 private:
  /// A run of one stripe's edges. Only its first and last source can be in another run too.
  struct Run {
    u64 offset;
    u32 count;
    Vertex first_source;
  };
  struct Pending;
  struct Worker {
    Buffer<RankCell> targets;  ///< Its own copy of the stripe's cells.
    bool has_stripe = false;
    Vec<u8> fetched;
  };

  void add_shard(const Shard& shard, const Strengths& strengths, std::vector<Pending>& pending,
                 Phase& phase);
  void keep(size_t stripe, Pending& pending);
  void spread_run(const Run& run, Worker& worker, RankCell* cells);

  Context& context_;
  bool directed_;
  bool weighted_;
  u64 width_;
  u64 edges_ = 0;
  Reservation index_room_;
  std::vector<std::vector<Run>> stripes_;
  std::mutex mutex_;
  Buffer<u8> held_;  ///< The start of the runs' bytes; the rest is in the file.
  u64 held_bytes_ = 0;
  ScratchFile file_;
  PerWorker<Worker> workers_;
};

}  // namespace slim
