#include "traverse/degrees.hpp"

#include <limits>

#include "cluster/cluster.hpp"
#include "store/tables/store_data.hpp"
#include "system/parallel.hpp"
#include "traverse/factors.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

void add_shared(u32& sum, u32 amount) {
  std::atomic_ref(sum).fetch_add(amount, std::memory_order_relaxed);
}

/// Counts the edges at each target. If memory allows, each worker counts in bytes of its own, which
/// stay in the cache and need no atomic step until one overflows.
class TargetCounter {
 public:
  TargetCounter(Context& context, std::span<u32> totals) : context_(context), totals_(totals) {
    if (worker_count(context) * totals.size() > available_memory(context)) return;
    for (unsigned i = 0; i < worker_count(context); ++i) {
      low_bytes_.emplace_back(context, totals.size(), "counting degrees");
    }
  }

  void count(std::span<const u64> keys) const {
    if (low_bytes_.empty()) {
      for (const u64 key : keys) add_shared(totals_[target_of(key)], 1);
      return;
    }
    u8* const low = low_bytes_[this_worker()].data();
    for (size_t i = 0; i < keys.size(); ++i) {
      prefetch_target(low, keys, i);
      if (++low[target_of(keys[i])] == 0) add_shared(totals_[target_of(keys[i])], 256);
    }
  }

  void finish() const {
    parallel_ranges(context_, totals_.size(), 1 << 16, [&](u64 begin, u64 end) {
      for (const Buffer<u8>& low : low_bytes_) {
        std::transform(&low[begin], &low[end], &totals_[begin], &totals_[begin], std::plus());
      }
    });
  }

 private:
  Context& context_;
  std::span<u32> totals_;
  std::vector<Buffer<u8>> low_bytes_;
};

template <typename T>
BothEnds<float> to_floats(Context& context, const BothEnds<T>& values) {
  const auto convert = [&](const Buffer<T>& from) {
    Buffer<float> to(context, from.size(), "holding the strengths of vertices");
    std::transform(from.begin(), from.end(), to.begin(), [](T value) {
      return static_cast<float>(std::min<double>(value, std::numeric_limits<float>::max()));
    });
    return to;
  };
  return {convert(values.out), convert(values.in_if_directed)};
}

}  // namespace

u64 degree_bytes(const StoreInfo& info) {
  return info.vertices * sizeof(u32) * (info.directed ? 2 : 1);
}

std::shared_ptr<const Degrees> degrees_of(Context& context, const Store& store,
                                          const std::function<void(const EdgeBlock&)>& watch) {
  if (auto held = store.data().degrees.lock()) return held;
  constexpr std::string_view kPurpose = "counting degrees";
  const StoreInfo& info = store.info();
  const EdgeTable edges = edges_of(context, store);
  require_memory(context, degree_bytes(info), kPurpose);
  auto degrees = std::make_shared<Degrees>();
  degrees->out = Buffer<u32>(context, info.vertices, kPurpose);
  if (info.directed) degrees->in_if_directed = Buffer<u32>(context, info.vertices, kPurpose);
  TargetCounter targets(context, degrees->in().span());
  scan_share(context, edges, "counting degrees", [&](EdgeBlock& block) {
    if (watch) watch(block);
    targets.count(block.keys);
    u32 begin = 0;
    for (const u32 end : block.row_ends) {
      add_shared(degrees->out[source_of(block.keys[begin])], end - begin);
      begin = end;
    }
  });
  targets.finish();
  sum_across(context, degrees->out.span());
  sum_across(context, degrees->in_if_directed.span());
  store.data().degrees = degrees;
  return degrees;
}

u64 strength_sum_bytes(const Store& store) {
  return Factors::bytes_needed(store) +
         degree_bytes(store.info()) * (has_strengths(store.info()) ? 3 : 2);
}

BothEnds<float> strength_sums(Context& context, const Store& store) {
  constexpr std::string_view kPurpose = "adding up the strengths of vertices";
  const StoreInfo& info = store.info();
  const EdgeTable edges = edges_of(context, store);
  require_memory(context, strength_sum_bytes(store), kPurpose);
  if (!has_strengths(info)) return to_floats<u32>(context, *degrees_of(context, store));

  const Factors factors(context, store);
  const BothEnds<double> sums{Buffer<double>(context, info.vertices, kPurpose),
                              Buffer<double>(context, info.directed ? info.vertices : 0, kPurpose)};
  const auto put_strengths_as_weights = [&](EdgeBlock& block) {
    Vec<double> strengths;
    factors.strengths(block, strengths);
    block.weights.swap(strengths);
  };
  scan_edges_in_order(context, edges, "adding up strengths", put_strengths_as_weights,
                      [&, in = sums.in().data()](EdgeBlock& block) {
                        for (size_t i = 0; i < block.size(); ++i) {
                          prefetch_target(in, block.keys, i);
                          sums.out[source_of(block.keys[i])] += std::abs(block.weights[i]);
                          in[target_of(block.keys[i])] += std::abs(block.weights[i]);
                        }
                      });
  return to_floats(context, sums);
}

}  // namespace slim
