// Any graph can take an ordinary pass. A dense undirected one whose vertices fit in memory takes a
// loop of its own, which gives the same sums: it reads the tiles' words as they are stored, and has
// what a target sends and receives in one cache line.
#include "traverse/pass/spread.hpp"

#include "cluster/cluster.hpp"
#include "system/progress.hpp"
#include "traverse/pass/traversal.hpp"

namespace slim {
namespace {

template <bool kWeighted>
void spread_by_pass(const EdgePasses& edges, const std::string& name,
                    const VertexArray<double>& sends, const VertexArray<u64>& receives) {
  const Pass pass{.name = name, .strengths = kWeighted};
  const auto along = [](const Edge& edge, double sent) {
    return to_fixed(kWeighted ? sent * std::abs(edge.strength()) : sent);
  };
  if (edges.graph().info().directed) {
    return edges.for_each(
        pass,
        [=](const Edge& edge, double from_source, Sum<u64> to_target) {
          to_target += along(edge, from_source);
        },
        sends.at_source(), receives.sum_at_target());
  }
  edges.for_each(
      pass,
      [=](const Edge& edge, double from_source, double from_target, Sum<u64> to_source,
          Sum<u64> to_target) {
        to_source += along(edge, from_target);
        to_target += along(edge, from_source);
      },
      sends.at_source(), sends.at_target(), receives.sum_at_source(), receives.sum_at_target());
}

class DenseSpread {
 public:
  /// The number of stripes that a worker holds at a time.
  static constexpr u64 kStripes = 2;

  /// Whether it fits, and the edges are enough to repay a copy of each vertex for each worker.
  static bool suits(const Traversal& edges, const std::vector<Use>& uses) {
    constexpr u64 kLeastEdgesPerVertex = 4;
    const StoreInfo& info = edges.graph.info();
    const u64 window = kStripes * Stripes(edges.context, info.vertices).width() * sizeof(Target);
    const u64 room = budget_of(edges.context).array_room();
    const u64 arrays = cost_to_load(uses);
    return edges.many_passes && !info.directed && !in_cluster(edges.context) &&
           info.edges > kLeastEdgesPerVertex * info.vertices && arrays <= room &&
           worker_count(edges.context) * window <= room - arrays;
  }

  DenseSpread(Traversal& edges, const std::string& name, const std::vector<Use>& uses)
      : context_(edges.context),
        vertices_(edges.graph.info().vertices),
        strengths_(has_strengths(edges.graph.info()) ? &edges.tiled_strengths() : nullptr),
        tiles_(edges.tiles()),
        tasks_(tiles_.cut(edges.edges.table().shards)),
        arrays_(load_vertex_arrays(uses)),
        sends_(reinterpret_cast<const double*>(arrays_[0].data())),
        receives_(reinterpret_cast<u64*>(arrays_[1].data())),
        workers_(context_),
        phase_(context_, name, edges.edges.size()) {
    workers_.for_each([&](Worker& worker) {
      worker.targets =
          Buffer<Target>(context_, std::min(kStripes * tiles_.stripes().width(), vertices_), name);
    });
    pins_ = tiles_.pin();
    if (strengths_ != nullptr) pins_.push_back(strengths_->items.array->pin());
  }

  void run() {
    const Stripes& stripes = tiles_.stripes();
    for (first_stripe_ = 0; first_stripe_ < stripes.count; first_stripe_ += kStripes) {
      end_stripe_ = std::min(first_stripe_ + kStripes, stripes.count);
      first_target_ = first_stripe_ << stripes.shift;
      target_count_ = std::min(end_stripe_ << stripes.shift, vertices_) - first_target_;
      parallel_for(context_, tasks_.size(), [&](size_t task) { run_task(task); });
      parallel_ranges(context_, target_count_, 1 << 15, [&](u64 begin, u64 end) {
        workers_.for_each([&](const Worker& worker) {
          if (!worker.has_targets) return;
          u64* const sums = receives_ + first_target_;
          const Target* const targets = worker.targets.data();
          for (u64 i = begin; i < end; ++i) sums[i] += targets[i].receives;
        });
      });
      workers_.for_each([](Worker& worker) { worker.has_targets = false; });
    }
  }

 private:
  struct Target {
    double sends;
    u64 receives;
  };
  struct Worker {
    Buffer<Target> targets;  ///< Its own copy of the current stripes.
    bool has_targets = false;
    Slice slice;
    Vec<u8> stored;
    Vec<double> strengths;
  };

  void run_task(size_t number) {
    Worker& worker = workers_.local();
    const auto read_ahead = [this](const Slice& slice) {
      if (strengths_ != nullptr) strengths_->items.array->read_ahead(slice.first, slice.size);
    };
    const Tiles::Walk walk{first_stripe_, end_stripe_, 1, worker_count(context_), read_ahead};
    phase_.advance(tiles_.walk(walk, tasks_, number, worker.slice, [&] { run_slice(worker); }));
  }

  void run_slice(Worker& worker) {
    if (!std::exchange(worker.has_targets, true)) {
      std::ranges::transform(std::span(sends_ + first_target_, target_count_),
                             worker.targets.data(), [](double sends) {
                               return Target{sends, 0};
                             });
    }
    const Slice& slice = worker.slice;
    const double* strengths = nullptr;
    if (strengths_ != nullptr) {
      strengths =
          strengths_->values(strengths_->items.array->fetch(slice.first, slice.size, worker.stored),
                             slice.size, worker.strengths);
    }
    const auto held = row_locks_.lock(slice);
    for (u64 tile = 0; tile < end_stripe_ - first_stripe_; ++tile) {
      Target* const targets = worker.targets.data() + (tile << tiles_.stripes().shift);
      slice.with_words([&](auto word) {
        if (strengths == nullptr)
          return run_tile(slice, tile, targets, word, [](size_t) { return 1.0; });
        run_tile(slice, tile, targets, word, [=](size_t i) { return std::abs(strengths[i]); });
      });
    }
  }

  template <typename Word, typename Strength>
  [[gnu::noinline]] void run_tile(const Slice& slice, u64 tile, Target* targets, Word word,
                                  Strength strength) const {
    const int shift = tiles_.stripes().shift;
    const u64 mask = tiles_.stripes().width() - 1;
    const double* const sends = sends_ + slice.least_source;
    u64* const receives = receives_ + slice.least_source;
    const auto visit = [=](size_t i) {
      const u64 both = word(i);
      const u64 source = both >> shift;
      Target& target = targets[both & mask];
      const double by = strength(i);
      receives[source] += to_fixed(target.sends * by);
      target.receives += to_fixed(sends[source] * by);
    };
    // Neighbouring edges often add to one source, and each would wait for the one before. The two
    // halves of a tile seldom do.
    const size_t begin = slice.tile_start(tile);
    const size_t end = slice.tile_start(tile + 1);
    const size_t half = (end - begin) / 2;
    for (size_t i = begin; i < begin + half; ++i) {
      visit(i);
      visit(i + half);
    }
    if (begin + 2 * half < end) visit(end - 1);
  }

  Context& context_;
  u64 vertices_;
  const TiledColumn* strengths_;
  Tiles& tiles_;
  std::vector<Tiles::Task> tasks_;
  std::vector<Array::Pin> arrays_;
  const double* sends_;
  u64* receives_;
  std::vector<Array::Pin> pins_;
  u64 first_stripe_ = 0;  ///< These four describe the current stripes.
  u64 end_stripe_ = 0;
  u64 first_target_ = 0;
  u64 target_count_ = 0;
  RowLocks row_locks_;
  PerWorker<Worker> workers_;
  Phase phase_;
};

}  // namespace

void spread(const EdgePasses& edges, const std::string& name, const VertexArray<double>& sends,
            const VertexArray<u64>& receives) {
  const std::vector<Use> uses{sends.at_source().use, receives.sum_at_source().use};
  check_uses(uses, edges.graph().info());
  if (DenseSpread::suits(edges.data(), uses)) return DenseSpread(edges.data(), name, uses).run();
  if (has_strengths(edges.graph().info()))
    return spread_by_pass<true>(edges, name, sends, receives);
  spread_by_pass<false>(edges, name, sends, receives);
}

}  // namespace slim
