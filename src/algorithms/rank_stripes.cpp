#include "algorithms/rank_stripes.hpp"

#include "cluster/cluster.hpp"
#include "store/tables/edge_writer.hpp"
#include "system/progress.hpp"
#include "system/runtime.hpp"

namespace slim {
namespace {

constexpr std::string_view kStriping = "cutting the edges into stripes";

// An edge is a word: how far its source is from the last, then its target's place in the stripe. A
// longer gap is crossed by edges to a place past the stripe, which sends nothing.
constexpr u32 kPlaceBits = 20;
constexpr u32 kPlaceMask = (1U << kPlaceBits) - 1;
constexpr u32 kLongestGap = (1U << (32 - kPlaceBits)) - 1;

struct StripeShape {
  StripeShape(Context& context, const Store& graph) {
    const StoreInfo& info = graph.info();
    const Layout& layout = context.runtime().layout;
    // Each stripe costs a sweep over the sources, so a large graph gets wide ones.
    width = std::clamp(std::bit_ceil(info.vertices / 32), layout.min_shard_width,
                       4 * layout.min_shard_width);
    stripes = ceil_div(info.vertices, width);
    run_edges = layout.block_items / 2;
    edge_bytes = info.reweighted || info.weights == WeightKind::strengths ? 12 : 4;
    const u64 shards = ceil_div(info.vertices, shard_width(context, info.vertices));
    index_bytes = 32 * (info.edges / run_edges + stripes * shards);
    pending_bytes = worker_count(context) * stripes * run_edges * edge_bytes;
    cell_bytes = (info.vertices + worker_count(context) * (width + 1)) * sizeof(RankCell);
  }

  /// The cells take the place of the pending runs.
  [[nodiscard]] u64 bytes() const { return index_bytes + std::max(pending_bytes, cell_bytes); }

  u64 width;
  u64 stripes;
  u64 run_edges;
  u64 edge_bytes;
  u64 index_bytes;
  u64 pending_bytes;
  u64 cell_bytes;
};

template <bool kDirected, bool kWeighted>
void spread_words(std::span<const u32> words, const double* strengths, RankCell* source,
                  RankCell* targets) {
  const auto strength = [&](size_t i) { return kWeighted ? strengths[i] : 1; };
  // Sends along an edge, and returns what comes back.
  const auto send = [&](size_t i) {
    RankCell& target = targets[words[i] & kPlaceMask];
    target.receives += to_fixed(source->sends * strength(i));
    return kDirected ? 0 : to_fixed(target.sends * strength(i));
  };
  const auto send_from_shared = [&](size_t begin, size_t end) {
    u64 sum = 0;
    for (size_t i = begin; i < end; ++i) sum += send(i);
    if (!kDirected) std::atomic_ref(source->receives).fetch_add(sum, std::memory_order_relaxed);
  };
  size_t begin = 0;
  size_t end = words.size() - 1;
  while (begin < words.size() && words[begin] <= kPlaceMask) ++begin;
  send_from_shared(0, begin);
  if (begin == words.size()) return;
  while (words[end] <= kPlaceMask) --end;

  constexpr size_t kAhead = 32;
  const RankCell* coming = source;
  for (size_t i = begin; i < std::min(begin + kAhead, end); ++i) coming += words[i] >> kPlaceBits;
  for (size_t i = begin; i < end; ++i) {
    if (i + kAhead < end) {
      __builtin_prefetch(coming += words[i + kAhead] >> kPlaceBits);
      __builtin_prefetch(targets + (words[i + kAhead] & kPlaceMask));
    }
    source += words[i] >> kPlaceBits;
    const u64 returned = send(i);
    if constexpr (!kDirected) source->receives += returned;
  }
  source += words[end] >> kPlaceBits;
  send_from_shared(end, words.size());
}

}  // namespace

/// The run that one worker is filling for one stripe.
struct RankStripes::Pending {
  std::span<u32> words;
  double* strengths = nullptr;
  u32 count = 0;
  Vertex first_source = 0;
  Vertex source = 0;
};

bool RankStripes::worthwhile(Context& context, const Store& graph) {
  const StoreInfo& info = graph.info();
  const StripeShape shape(context, graph);
  // Edges that pack into less than a byte each lie close together already.
  const bool worth = shape.stripes > 2 * rank_count(context) && info.bytes >= info.edges &&
                     shape.bytes() <= available_memory(context);
  return min_across(context, u64{worth}) == 1;
}

RankStripes::RankStripes(Context& context, const Store& graph, const Strengths& strengths)
    : context_(context),
      directed_(graph.info().directed),
      weighted_(!strengths.all_one()),
      file_(context),
      workers_(context) {
  const StripeShape shape(context, graph);
  width_ = shape.width;
  stripes_.resize(shape.stripes);
  const u64 expected = graph.info().edges * shape.edge_bytes + shape.index_bytes;
  held_ =
      Buffer<u8>(context, std::min(expected, available_memory(context) - shape.bytes()), kStriping);
  index_room_ = Reservation(context, shape.index_bytes, kStriping);
  {
    const u64 runs = worker_count(context) * shape.stripes;
    const Buffer<u32> words(context, runs * shape.run_edges, kStriping);
    const Buffer<double> values(context, weighted_ ? words.size() : 0, kStriping);
    const std::vector<Shard> shards = my_shards(context, strengths.edges().table());
    Phase phase(context, std::string(kStriping), graph.info().edges / rank_count(context));
    parallel_for(context, shards.size(), [&](size_t shard) {
      std::vector<Pending> pending;
      for (u64 stripe = 0; stripe < shape.stripes; ++stripe) {
        const u64 first = (this_worker() * shape.stripes + stripe) * shape.run_edges;
        pending.push_back(
            {words.span().subspan(first, shape.run_edges), weighted_ ? &values[first] : nullptr});
      }
      add_shard(shards[shard], strengths, pending, phase);
    });
  }
  workers_.for_each(
      [&](Worker& worker) { worker.targets = Buffer<RankCell>(context, width_ + 1, kStriping); });
}

void RankStripes::add_shard(const Shard& shard, const Strengths& strengths,
                            std::vector<Pending>& pending, Phase& phase) {
  const auto add = [&](size_t stripe, Vertex source, u32 place, double strength) {
    Pending& run = pending[stripe];
    if (run.count == 0) run.first_source = run.source = source;
    run.words[run.count] = (source - std::exchange(run.source, source)) << kPlaceBits | place;
    if (run.strengths != nullptr) run.strengths[run.count] = strength;
    if (++run.count == run.words.size()) keep(stripe, run);
  };
  const int shift = std::countr_zero(width_);
  const auto past = static_cast<u32>(width_);
  EdgeTasks tasks(strengths.edges(),
                  [&](const Shard& other) { return other.number == shard.number; });
  EdgeBlock block;
  Vec<u8> bytes;
  for (EdgeTask task; tasks.next(task); phase.advance(block.size())) {
    strengths.edges().read(task, bytes, block);
    strengths.put_as_weights(block);
    for (size_t i = 0; i < block.size(); ++i) {
      const Vertex source = source_of(block.keys[i]);
      const size_t stripe = target_of(block.keys[i]) >> shift;
      for (const Pending& run = pending[stripe];
           source - run.source > kLongestGap && run.count > 0;) {
        add(stripe, run.source + kLongestGap, past, 0);
      }
      add(stripe, source, target_of(block.keys[i]) & (past - 1), block.weight(i));
    }
  }
  for (size_t stripe = 0; stripe < pending.size(); ++stripe) {
    if (pending[stripe].count > 0) keep(stripe, pending[stripe]);
  }
}

/// A run's bytes are its strengths, if any, and then its words.
void RankStripes::keep(size_t stripe, Pending& pending) {
  const u32 count = std::exchange(pending.count, 0);
  const u64 strength_bytes = weighted_ ? count * sizeof(double) : 0;
  const u64 size = strength_bytes + ceil_div(count, 2) * sizeof(u64);
  std::unique_lock lock(mutex_);
  const u64 offset = held_bytes_ + size <= held_.size()
                         ? std::exchange(held_bytes_, held_bytes_ + size)
                         : held_.size() + file_.allocate(size);
  stripes_[stripe].push_back({offset, count, pending.first_source});
  edges_ += count;
  lock.unlock();
  const auto put = [&](u64 at, const void* from, u64 bytes) {
    if (at >= held_.size()) return file_.write_at(at - held_.size(), from, bytes);
    std::memcpy(&held_[at], from, bytes);
  };
  if (weighted_) put(offset, pending.strengths, strength_bytes);
  put(offset + strength_bytes, pending.words.data(), count * sizeof(u32));
}

void RankStripes::spread_run(const Run& run, Worker& worker, RankCell* cells) {
  const u64 strength_bytes = weighted_ ? run.count * sizeof(double) : 0;
  const u8* bytes = nullptr;
  if (run.offset < held_.size()) {
    bytes = &held_[run.offset];
  } else {
    worker.fetched.resize(strength_bytes + run.count * sizeof(u32));
    file_.read_at(run.offset - held_.size(), worker.fetched.data(), worker.fetched.size());
    bytes = worker.fetched.data();
  }
  const auto kernel = directed_
                          ? (weighted_ ? spread_words<true, true> : spread_words<true, false>)
                          : (weighted_ ? spread_words<false, true> : spread_words<false, false>);
  kernel({reinterpret_cast<const u32*>(bytes + strength_bytes), run.count},
         reinterpret_cast<const double*>(bytes), cells + run.first_source, worker.targets.data());
}

void RankStripes::spread(const std::string& phase, std::span<RankCell> cells) {
  Phase progress(context_, phase, edges_);
  count_work(context_, edges_);
  for (size_t stripe = 0; stripe < stripes_.size(); ++stripe) {
    const auto targets =
        cells.subspan(stripe * width_, std::min(width_, cells.size() - stripe * width_));
    parallel_for(context_, stripes_[stripe].size(), [&](size_t number) {
      Worker& worker = workers_.local();
      if (!std::exchange(worker.has_stripe, true)) {
        for (size_t i = 0; i < targets.size(); ++i) worker.targets[i] = {targets[i].sends, 0};
      }
      spread_run(stripes_[stripe][number], worker, cells.data());
      progress.advance(stripes_[stripe][number].count);
    });
    parallel_ranges(context_, targets.size(), 1 << 14, [&](u64 begin, u64 end) {
      workers_.for_each([&](const Worker& worker) {
        if (!worker.has_stripe) return;
        for (u64 i = begin; i < end; ++i) targets[i].receives += worker.targets[i].receives;
      });
    });
    workers_.for_each([](Worker& worker) { worker.has_stripe = false; });
  }
}

}  // namespace slim
