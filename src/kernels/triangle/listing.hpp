// Triangle listing: visits every triangle u < v < w of an `OrientedGraph` once, in any budget.
//
// Each worker loads a range of rows u, its *band*, and then reads the later rows v one piece at a
// time. A *task* is the work for one band and one piece. It consists of *steps*, one for each edge
// (u, v): the triangles on that edge are the vertices w that are both in row v and in the rest of
// row u. The steps are sorted by v, so that each row v is turned into a bitmap only once.
//
// A listing that changes edges must give the result of visiting the triangles in lexicographic
// order. Only the order of two triangles that share an edge matters, and the earlier of those has
// none of u, v and w greater than the later has. So it is enough that a band starts on a piece only
// after all lower bands have finished with it.
#pragma once

#include <array>

#include "kernels/triangle/oriented_graph.hpp"
#include "kernels/triangle/row_index.hpp"
#include "slim/triangle_kernel.hpp"

namespace slim {

using detail::Fan;
using detail::RowColumns;

/// The edge (u, v). `uv` is its index among the band's edges, and `end` is where row u ends.
struct ListingStep {
  u32 u;
  u32 v;
  u32 uv;
  u32 end;
};

class ListingTask {
 public:
  /// The edges of a band's row that no step has visited yet.
  struct Rest {
    u32 begin;
    u32 end;
  };

  RowColumns low;   ///< Of the band.
  RowColumns high;  ///< Of the piece.
  u32 first_low = 0;
  u32 first_high = 0;
  Rest* rests = nullptr;
  std::span<const u32> high_starts;  ///< Where the piece's rows start, and where the last ends.
  std::span<const u64> steps;        ///< Keys of v and u - first_low.
  RowIndex* index = nullptr;

  /// Visits the steps in order. Call it exactly once.
  template <typename Visit>
  void for_each_step(Visit visit) {
    constexpr size_t kAhead = 8;
    for (size_t i = 0; i < steps.size(); ++i) {
      if (i + 2 * kAhead < steps.size()) {
        __builtin_prefetch(&rests[target_of(steps[i + 2 * kAhead])]);
        const u32 soon = rests[target_of(steps[i + kAhead])].begin;
        __builtin_prefetch(low.targets + soon);
        __builtin_prefetch(low.targets + soon + 16);
        if (low.marks != nullptr) __builtin_prefetch(low.marks + soon);
      }
      const u32 row = target_of(steps[i]);
      Rest& rest = rests[row];
      while (low.targets[rest.begin] != source_of(steps[i])) ++rest.begin;  // Skipped steps.
      visit(ListingStep{first_low + row, source_of(steps[i]), rest.begin++, rest.end});
    }
  }

  /// The number of the step's triangles.
  u32 count(const ListingStep& step) {
    return open(step.v) ? index->count_common(low.targets, step.uv + 1, step.end) : 0;
  }

  /// Passes the step's triangles to `visit`, some at a time, until it returns false.
  template <typename Visit>
  void for_each_fan(const ListingStep& step, Visit&& visit) {
    constexpr u32 kMost = 256;
    if (!open(step.v)) return;
    std::array<u32, kMost + RowIndex::kOverrun> uw;
    std::array<u32, kMost + RowIndex::kOverrun> vw;
    for (u32 at = step.uv + 1; at < step.end; at += kMost) {
      const u32 size =
          index->find_common(low.targets, at, std::min(step.end, at + kMost), uw.data(), vw.data());
      if (size > 0 && !visit(Fan{&low, &high, step.u, step.v, step.uv, size, uw.data(), vw.data()}))
        return;
    }
  }

 private:
  /// Indexes row v, unless it is empty.
  bool open(u32 v) {
    const u32 begin = high_starts[v - first_high];
    const u32 end = high_starts[v - first_high + 1];
    if (begin == end) return false;
    if (std::exchange(indexed_, v) != v) index->assign(high.targets, begin, end);
    return true;
  }

  u32 indexed_ = kNoVertex;
};

struct ListingPlan {
  std::string phase;
  /// The columns that tasks have besides the graph's own. The last three are written back, and
  /// `tallies` is `triangles` while it is being counted.
  const Array* triangles = nullptr;
  Array* tallies = nullptr;
  Array* marks = nullptr;
  Array* factors = nullptr;
  /// There is no step (u, v) if the bit of u or of v is set.
  const Bitmap* skipped = nullptr;
};

/// What one worker needs for pieces of this size, with `edge_bytes` in all columns together.
u64 least_listing_bytes(u64 vertices, u64 piece_rows, u64 piece_edges, u64 edge_bytes);

/// Visits the tasks in parallel, in all the memory that is available. Under MPI it takes this
/// rank's share of the rows u; the caller combines the results.
void list_triangles(const OrientedGraph& graph, const ListingPlan& plan,
                    const std::function<void(ListingTask&)>& visit);

}  // namespace slim
