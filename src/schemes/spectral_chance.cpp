#include "schemes/spectral_chance.hpp"

#include <numeric>

#include "cluster/cluster.hpp"
#include "store/tables/store_data.hpp"
#include "system/parallel.hpp"
#include "traverse/factors.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

// Loads are counted by the leading bits of their floats: exact for degrees up to 2,048, and within
// 0.1% beyond. Counts, unlike sums of reals, do not depend on the order of the edges.
constexpr u32 kDroppedBits = 13;
constexpr u32 kOne = std::bit_cast<u32>(1.0F) >> kDroppedBits;
constexpr u32 kBuckets = 1 << 16;

u32 bucket_of(float load) {
  return std::clamp(std::bit_cast<u32>(load) >> kDroppedBits, kOne, kOne + kBuckets - 1) - kOne;
}

double load_of(u32 bucket) { return std::bit_cast<float>((bucket + kOne) << kDroppedBits); }

constexpr u64 kSampleEdges = 1 << 19;
constexpr u64 kLeastStretch = 8;

}  // namespace

SpectralChance::SpectralChance(Context& context, const Store& input) {
  const StoreInfo& info = input.info();
  if (has_strengths(info)) {
    sums_ = strength_sums(context, input);
    return;
  }
  const u64 stretch = ceil_div(info.edges, kSampleEdges);
  if (stretch >= kLeastStretch) {
    require_memory(context, degree_bytes(info) + kSampleEdges * sizeof(u64), "counting degrees");
    sample_ = Buffer<u64>(context, ceil_div(info.edges, stretch), "counting degrees");
    input.data().degrees.reset();  // The sample comes from the pass that counts them.
  }
  degrees_ = degrees_of(context, input, [&](const EdgeBlock& block) {
    if (sample_.empty()) return;
    for (u64 part = block.first / stretch; part * stretch < block.first + block.size(); ++part) {
      const u64 index = part * stretch + Random::mix(part) % stretch - block.first;
      if (index < block.size()) sample_[part] = block.keys[index];
    }
  });
}

double SpectralChance::solve(Context& context, const Store& input, double edges) const {
  const Factors factors(context, input);
  PerWorker<std::vector<u64>> histograms(context);
  const auto count = [&](const EdgeBlock& block) {
    histograms.local().resize(kBuckets);
    u64* const counts = histograms.local().data();
    Vec<double> strengths;
    factors.strengths(block, strengths);
    for (size_t i = 0; i < block.size(); ++i) {
      if (strengths[i] == 0) continue;
      const double lesser = lesser_sum(source_of(block.keys[i]), target_of(block.keys[i]));
      ++counts[bucket_of(static_cast<float>(std::min(lesser / std::abs(strengths[i]), 0x1p100)))];
    }
  };
  // Towards either end the share depends on rare edges, which a sample misses.
  const double share = edges / static_cast<double>(std::max<u64>(input.info().edges, 1));
  const bool sampled = !sample_.empty() && share >= 0.1 && share <= 0.9;
  if (sampled) {
    parallel_ranges(context, sample_.size(), kMaxBlockItems, [&](u64 begin, u64 end) {
      EdgeBlock block;
      std::remove_copy(&sample_[begin], &sample_[end], std::back_inserter(block.keys), u64{0});
      count(block);
    });
  } else {
    scan_share(context, edges_of(context, input), "solving for the size", count);
  }
  std::vector<u64> totals(kBuckets);
  histograms.for_each([&](const std::vector<u64>& histogram) {
    for (size_t i = 0; i < histogram.size(); ++i) totals[i] += histogram[i];
  });
  sum_across(context, std::span(totals));
  const std::vector<double> counts(totals.begin(), totals.end());
  if (sampled) edges = share * std::accumulate(counts.begin(), counts.end(), 0.0);

  // Between two loads, the expected size is the edges below plus Y times the sum of 1 / load above.
  std::vector<double> above(kBuckets + 1);
  for (u32 i = kBuckets; i-- > 0;) above[i] = above[i + 1] + counts[i] / load_of(i);
  double below = 0;
  u32 bucket = 0;
  for (; above[bucket] > 0; below += counts[bucket++]) {
    const double threshold = (edges - below) / above[bucket];
    if (threshold < load_of(bucket) && share < 1) return threshold;
  }
  return 2 * load_of(bucket);
}

Factor SpectralChance::factor(double threshold) const {
  return {Factor::Kind::inverse_chance, threshold, [this](Vertex v) { return source_sum(v); },
          [this](Vertex v) { return target_sum(v); }};
}

}  // namespace slim
