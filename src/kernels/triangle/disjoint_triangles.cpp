// The greedy choice is made in rounds. A listing finds the first few candidates, about as many as
// there are vertices, whose corners are all still free, and these are then tried in order. A vertex
// with many candidates left would have been taken, so each round leaves far fewer.
#include "kernels/triangle/disjoint_triangles.hpp"

#include <mutex>
#include <numeric>

#include "cluster/cluster.hpp"
#include "external/records.hpp"
#include "kernels/triangle/listing.hpp"

namespace slim {
namespace {

constexpr std::string_view kChoosing = "choosing disjoint triangles";
/// For each vertex: its result, room for half a candidate, and a bit (counted as a byte).
constexpr OrientedGraph::Needs kChoiceNeeds{.vertex_bytes = sizeof(Vertex) + sizeof(Pair) / 2 + 1};

/// Sorts by the upper half of its random bits, then by its corners' positions.
Pair candidate_of(u64 bits, u32 u, u32 v, u32 w) {
  return Pair::of(edge_key(source_of(bits), u), edge_key(v, w));
}

/// Collects the candidates that sort first. Whenever its buffer is full it drops the later half,
/// and from then on refuses any that sort after the ones it kept.
class FirstCandidates {
 public:
  FirstCandidates(Context& context, u64 room) : held_(context, room, kChoosing) {}

  /// A candidate whose random bits are above this would be refused.
  [[nodiscard]] u64 bound() const { return bound_.load(std::memory_order_relaxed); }
  [[nodiscard]] bool has_all() const { return cut_off_ == kNone; }

  /// From any thread.
  void add(std::span<const Pair> candidates) {
    const std::lock_guard lock(mutex_);
    for (const Pair& candidate : candidates) {
      if (!(candidate < cut_off_)) continue;
      held_[size_++] = candidate;
      if (size_ < held_.size()) continue;
      size_ /= 2;
      std::nth_element(held_.begin(), held_.begin() + size_, held_.end());
      cut_off_ = held_[size_];
      bound_ = cut_off_.key | kNoVertex;
    }
  }

  std::span<const Pair> sorted() {
    sort_in_memory(held_.span().first(size_));
    return held_.span().first(size_);
  }

 private:
  static constexpr Pair kNone = Pair::of(~u64{0}, ~u64{0});

  Pair cut_off_ = kNone;
  Buffer<Pair> held_;
  size_t size_ = 0;
  std::atomic<u64> bound_{~u64{0}};
  std::mutex mutex_;
};

void find_candidates(ListingTask& task, Random random, double chance, const Bitmap& taken,
                     FirstCandidates& first) {
  constexpr size_t kBatch = 4096;
  Vec<Pair> found;
  task.for_each_step([&](const ListingStep& step) {
    task.for_each_fan(step, [&](const Fan& fan) {
      const Random of_edge = random.fork(edge_key(fan.u, fan.v));
      const u64 bound = first.bound();
      for (u32 i = 0; i < fan.size; ++i) {
        const u32 w = task.low.targets[fan.uw[i]];
        if (of_edge.bits(w) > bound || taken.test(w) || of_edge.unit(w) >= chance) continue;
        found.push_back(candidate_of(of_edge.bits(w), fan.u, fan.v, w));
      }
      if (found.size() >= kBatch) first.add(std::exchange(found, {}));
      return true;
    });
  });
  first.add(found);
}

}  // namespace

u64 disjoint_triangles_bytes(const StoreInfo& info) {
  return OrientedGraph::bytes_needed(info, kChoiceNeeds);
}

Buffer<Vertex> disjoint_triangles(Context& context, const Store& store, Random random,
                                  double chance) {
  refuse_in_cluster(context, "collapse");
  const OrientedGraph graph(context, store, kChoiceNeeds);
  Bitmap taken(context, graph.rows(), kChoosing);
  Buffer<Vertex> least(context, graph.rows(), kChoosing);
  std::iota(least.begin(), least.end(), 0U);
  const u64 room = 2 + std::clamp(available_memory(context) / 3 / sizeof(Pair), graph.rows() / 2,
                                  2 * graph.rows());
  for (int round = 1;; ++round) {
    FirstCandidates first(context, room);
    list_triangles(
        graph, {.phase = "choosing triangles, round " + std::to_string(round), .skipped = &taken},
        [&](ListingTask& task) { find_candidates(task, random, chance, taken, first); });
    for (const Pair& candidate : first.sorted()) {
      std::array corners{target_of(candidate.key), source_of(candidate.value),
                         target_of(candidate.value)};
      if (std::ranges::any_of(corners, [&](u32 position) { return taken.test(position); }))
        continue;
      for (u32& corner : corners) {
        taken.set(corner);
        corner = graph.vertices()[corner];
      }
      for (const Vertex corner : corners) least[corner] = std::ranges::min(corners);
    }
    if (first.has_all()) return least;
  }
}

}  // namespace slim
