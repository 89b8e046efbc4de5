#include "traverse/search/decomposition.hpp"

#include <array>
#include <numeric>

#include "base/portable_math.hpp"
#include "external/records.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

constexpr std::string_view kDecomposing = "decomposing the graph";
/// Shifts are cut off here, so that times fit 32 bits.
constexpr u32 kMostLevels = 1U << 19;

/// A list that all the workers append to.
struct SharedList {
  Buffer<Vertex> items;
  std::atomic<u64> size{0};

  void append(Vec<Vertex>& found) {
    std::copy(found.begin(), found.end(), items.data() + size.fetch_add(found.size()));
    found.clear();
  }
};

/// A multi-source search in which a vertex's shift sets its start time. A vertex's claim is the
/// pair (time of arrival, centre), and the least claim wins whichever thread makes it. A level is
/// one hop of time.
class ShiftedSearch {
 public:
  ShiftedSearch(Context& context, const Adjacency& lists, std::optional<double> longest)
      : context_(context),
        lists_(lists),
        longest_(longest),
        claims_(context, lists.vertices(), kDecomposing) {}

  void draw_starts(double beta, Random random) {
    parallel_ranges(context_, claims_.size(), 1 << 16, [&](u64 begin, u64 end) {
      for (u64 vertex = begin; vertex < end; ++vertex) {
        const double shift = -portable_log(1 - random.unit(vertex)) / beta;
        claims_[vertex] = static_cast<u64>(std::clamp<double>(shift, 0, kMostLevels - 1) * kHop);
      }
    });
    const u64 greatest = *std::max_element(claims_.begin(), claims_.end());
    for (Vertex vertex = 0; vertex < claims_.size(); ++vertex) {
      claims_[vertex] = edge_key(static_cast<u32>(greatest - claims_[vertex]), vertex);
    }
    levels_ = static_cast<u32>(greatest / kHop) + 1;
  }

  void run() {
    const u64 vertices = claims_.size();
    Buffer<u32> ends(context_, levels_ + 1, kDecomposing);
    const Buffer<Vertex> by_start(context_, vertices, kDecomposing);
    for (const u64 claim : claims_) ++ends[level_of(claim) + 1];
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    for (const u64 claim : claims_) by_start[ends[level_of(claim)]++] = target_of(claim);

    SharedList queue{{context_, vertices, kDecomposing}};
    SharedList improved{{context_, longest_ ? vertices : 0, kDecomposing}};
    Buffer<Vertex> repeated(context_, improved.items.size(), kDecomposing);
    flags_ = Bitmap(context_, vertices, kDecomposing);
    Phase phase(context_, "decomposing", vertices, "vertices");
    u64 head = 0;
    for (u32 level = 0, started = 0; level < levels_; ++level) {
      u64 tail = queue.size;
      for (; started < ends[level]; ++started) {
        const Vertex vertex = by_start[started];
        if (level_of(claims_[vertex]) == level) queue.items[tail++] = vertex;
      }
      queue.size = tail;
      auto frontier = queue.items.span().subspan(head, tail - head);
      phase.advance(tail - std::exchange(head, tail));
      while (!frontier.empty()) {
        sort_in_memory(frontier);
        if (longest_) {
          for (const Vertex vertex : frontier) flags_.clear(vertex);
        } else {
          for (const Vertex vertex : frontier) flags_.set(vertex);
        }
        expand(frontier, level, queue, improved);
        std::swap(repeated, improved.items);
        frontier = repeated.span().first(improved.size.exchange(0));
      }
    }
  }

  Decomposition result() {
    Decomposition out{{context_, claims_.size(), kDecomposing},
                      {context_, claims_.size(), kDecomposing}};
    for (Vertex vertex = 0; vertex < claims_.size(); ++vertex) {
      const Vertex centre = target_of(claims_[vertex]);
      out.centres[vertex] = centre;
      out.depths[vertex] = source_of(claims_[vertex]) - source_of(claims_[centre]);
      out.deepest = std::max(out.deepest, out.depths[vertex]);
      out.clusters += centre == vertex ? 1 : 0;
    }
    return out;
  }

 private:
  static u32 level_of(u64 claim) { return source_of(claim) / kHop; }

  /// An atomic minimum. Returns the claim that this one replaced, or 0 if it lost.
  u64 write_min(Vertex vertex, u64 claim) {
    const std::atomic_ref held(claims_[vertex]);
    for (u64 old = held.load(std::memory_order_relaxed); claim < old;) {
      if (held.compare_exchange_weak(old, claim, std::memory_order_relaxed)) return old;
    }
    return 0;
  }

  void expand(std::span<const Vertex> frontier, u32 level, SharedList& queue,
              SharedList& improved) {
    const u64 grain = std::clamp<u64>(frontier.size() / (16 * worker_count(context_)), 256, 4096);
    parallel_ranges(context_, frontier.size(), grain, [&](u64 begin, u64 end) {
      Vec<Vertex> next;
      Vec<Vertex> again;
      lists_.reader().visit(frontier.subspan(begin, end - begin), [&](const Neighbours& list) {
        const u64 own = std::atomic_ref(claims_[list.vertex]).load(std::memory_order_relaxed);
        if (level_of(own) != level) return;
        if (longest_) {
          claim_by_length(list, own, next, again);
        } else {
          claim_by_hops(list, own, next);
        }
        if (next.size() + again.size() < 4096) return;
        queue.append(next);
        improved.append(again);
      });
      queue.append(next);
      improved.append(again);
    });
  }

  void claim_by_hops(const Neighbours& list, u64 own, Vec<Vertex>& next) {
    const u64 claim = own + edge_key(kHop, 0);
    // Gathers a piece's unsettled targets without a branch, and prefetches their claims together.
    std::array<Vertex, 64> open{};
    for (auto rest = list.targets; !rest.empty();) {
      const auto piece = rest.first(std::min(rest.size(), open.size()));
      rest = rest.subspan(piece.size());
      size_t count = 0;
      for (const Vertex target : piece) {
        open[count] = target;
        count += flags_.test(target) ? 0U : 1U;
      }
      const auto targets = std::span(open).first(count);
      for (const Vertex target : targets) __builtin_prefetch(&claims_[target]);
      for (const Vertex target : targets) {
        if (level_of(write_min(target, claim)) > level_of(claim)) next.push_back(target);
      }
    }
  }

  void claim_by_length(const Neighbours& list, u64 own, Vec<Vertex>& next, Vec<Vertex>& again) {
    const double longest = longest_.value_or(1);
    for (size_t i = 0; i < list.targets.size(); ++i) {
      if (list.value(i) > longest) continue;
      const Vertex target = list.targets[i];
      const u64 claim = own + edge_key(distance_along(list.value(i), longest), 0);
      const u64 old = write_min(target, claim);
      if (old == 0) continue;
      if (level_of(claim) == level_of(own)) {
        if (flags_.set_shared(target)) again.push_back(target);
      } else if (level_of(old) > level_of(claim)) {
        next.push_back(target);
      }
    }
  }

  Context& context_;
  const Adjacency& lists_;
  std::optional<double> longest_;
  Buffer<u64> claims_;
  /// By hops, the vertices that are settled; by length, those that wait to be read again.
  Bitmap flags_;
  u32 levels_ = 0;
};

}  // namespace

u64 decomposition_bytes(u64 vertices, bool by_length) {
  return vertices * (by_length ? 24 : 16) + vertices / 8 + (kMostLevels + 4) * sizeof(u32);
}

Decomposition decompose(Context& context, const Adjacency& lists, double beta, Random random,
                        std::optional<double> longest) {
  if (lists.vertices() == 0) return {};
  require_memory(context, decomposition_bytes(lists.vertices(), longest.has_value()), kDecomposing);
  ShiftedSearch search(context, lists, longest);
  search.draw_starts(beta, random);
  search.run();
  return search.result();
}

}  // namespace slim
