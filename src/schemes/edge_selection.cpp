#include "schemes/edge_selection.hpp"

#include <cmath>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "external/sorter.hpp"
#include "kernels/edge/stage_writer.hpp"
#include "system/parallel.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

// A bucket is a cost's exponent and the first 8 bits of its mantissa.
constexpr u32 kBucketShift = 47;
constexpr size_t kBucketCount = 1 << 16;

/// The share of four digits that keeps at least `edges` of `all`.
double least_share(u64 edges, u64 all) {
  const double share = static_cast<double>(edges) / static_cast<double>(all);
  double unit = 1e4;
  while (share * unit < 1000) unit *= 10;
  return std::ceil(share * unit) / unit;
}

}  // namespace

u64 edges_to_keep(const StoreInfo& info, double keep) {
  return static_cast<u64>(std::llround(keep * static_cast<double>(info.edges)));
}

u64 EdgeSelection::bytes_needed(const StoreInfo& info, bool forest) {
  return forest ? spanning_forest_bytes(info) + info.vertices * sizeof(u64)
                : Sorter<Pair>::kLeastBytes;
}

EdgeSelection::EdgeSelection(Context& context, const Store& input, u64 edges)
    : context_(context), input_(input), edges_(std::min(edges, input.info().edges)) {}

void EdgeSelection::keep_forest(const Priorities& priorities) {
  constexpr std::string_view kPurpose = "keeping a spanning forest";
  const StoreInfo& info = input_.info();
  require_memory(context_, bytes_needed(info, true), kPurpose);
  forest_space_ = Buffer<u64>(context_, std::min(info.vertices, info.edges), kPurpose);
  u64 size = 0;
  spanning_forest(context_, input_, priorities, [&](u64 key, u64) { forest_space_[size++] = key; });
  if (size > edges_) {
    fail(
        "{} edges cannot keep this graph's components, which takes {} of its {}; use keep={} or "
        "more, or give up the components, as in --scheme balanced:connected=no",
        format_count(edges_), format_count(size), format_count(info.edges),
        least_share(size, info.edges));
  }
  forest_ = forest_space_.span().first(size);
  sort_in_memory(forest_);
  connected_ = true;
}

void EdgeSelection::put_forest_first(const EdgeBlock& block, Vec<u64>& priorities) const {
  if (block.size() == 0) return;
  size_t at = 0;
  for (auto key = std::lower_bound(forest_.begin(), forest_.end(), block.keys.front());
       key != forest_.end() && *key <= block.keys.back(); ++key) {
    while (block.keys[at] < *key) ++at;
    priorities[at] = 0;
  }
}

void EdgeSelection::prioritize(const EdgeBlock& block, Vec<u64>& out) const {
  priorities_(block, out);
  put_forest_first(block, out);
}

double EdgeSelection::choose(Priorities priorities) {
  priorities_ = std::move(priorities);
  if (edges_ == 0) return 0;
  const EdgeTable edges = edges_of(context_, input_);
  struct Space {
    std::vector<u64> counts = std::vector<u64>(kBucketCount);
    Vec<u64> priorities;
    Vec<Pair> records;
  };
  PerWorker<Space> spaces(context_);
  scan_edges(context_, edges, "counting priorities", [&](EdgeBlock& block) {
    Space& space = spaces.local();
    prioritize(block, space.priorities);
    for (const u64 priority : space.priorities) ++space.counts[priority >> kBucketShift];
  });
  u64 bucket = 0;
  u64 inside = 0;
  u64 wanted = edges_;
  for (;; wanted -= std::exchange(inside, 0), ++bucket) {
    spaces.for_each([&](const Space& space) { inside += space.counts[bucket]; });
    if (inside >= wanted) break;
  }

  Sorter<Pair> sorter(context_, available_memory(context_), inside);
  scan_edges(context_, edges, "finding the cut", [&](EdgeBlock& block) {
    Space& space = spaces.local();
    prioritize(block, space.priorities);
    space.records.clear();
    for (size_t i = 0; i < block.size(); ++i) {
      if (space.priorities[i] >> kBucketShift != bucket) continue;
      space.records.push_back(Pair::of(space.priorities[i], block.keys[i]));
    }
    sorter.add(space.records);
  });
  sorter.finish();
  for (SortedCursor<Pair> cursor(sorter); wanted > 0; --wanted) last_ = cursor.take();
  return std::bit_cast<float>(static_cast<u32>((std::max<u64>(last_.key, 1) - 1) >> 32));
}

Store EdgeSelection::write(Stage& stage) {
  if (connected_) stage.guarantees.push_back({Guarantee::Kind::components});
  stage.guarantees.push_back({Guarantee::Kind::edge_count, static_cast<double>(edges_)});
  struct Space {
    Vec<u64> priorities;
    Vec<u8> removed;
  };
  PerWorker<Space> spaces(context_);
  Store output = rewrite_edges(context_, input_, stage, [&](EdgeBlock& block) {
    Space& space = spaces.local();
    prioritize(block, space.priorities);
    space.removed.resize(block.size());
    const Pair last = last_;
    for (size_t i = 0; i < block.size(); ++i) {
      const u64 priority = space.priorities[i];
      space.removed[i] = priority == last.key ? block.keys[i] > last.value : priority > last.key;
    }
    block.remove(space.removed.data());
  });
  forest_ = {};
  forest_space_ = {};
  return output;
}

Store keep_lowest(Context& context, const Store& input, const Arguments& arguments, u64 edges,
                  const Priorities& priorities, const std::function<Stage(double)>& stage_at_cost) {
  EdgeSelection selection(context, input, edges);
  if (arguments.flag("connected")) selection.keep_forest(priorities);
  Stage stage = stage_at_cost(selection.choose(priorities));
  return selection.write(stage);
}

}  // namespace slim
