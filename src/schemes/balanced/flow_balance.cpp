#include "schemes/balanced/flow_balance.hpp"

#include "system/parallel.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

constexpr std::string_view kFitPurpose = "fitting the factors of balanced";
constexpr int kFitPasses = 10;

float bounded(double value) { return static_cast<float>(std::clamp(value, 0x1p-100, 0x1p100)); }

/// Rounds to 6 bits of mantissa, within 0.8%, so that a stored factor takes about a byte.
float coarse(float value) {
  constexpr u32 kUnit = 1U << 17;
  return std::bit_cast<float>((std::bit_cast<u32>(value) + kUnit / 2) & ~(kUnit - 1));
}

Buffer<float> ones(Context& context, u64 count) {
  Buffer<float> values(context, count, kFitPurpose);
  std::fill(values.begin(), values.end(), 1.0F);
  return values;
}

/// One pass that adds up |strength| * source[u] * target[v] at the chosen ends of the edges; a null
/// `target` is all 1. The sums are taken in the order of the edges.
template <bool kAtSource, bool kAtTarget>
void add_flows(Context& context, const Store& graph, const Factors& factors, const float* source,
               const float* target, double* sums) {
  const auto weigh = [&](EdgeBlock& block) {
    if (factors.all_one()) {
      block.weights.resize(block.size());
    } else {
      Vec<double> strengths;
      factors.strengths(block, strengths);
      block.weights.swap(strengths);
    }
    const std::span keys = block.keys;
    double* const flows = block.weights.data();
    const bool plain = factors.all_one();
    for (size_t i = 0; i < keys.size(); ++i) {
      const double flow = (plain ? 1 : std::abs(flows[i])) * source[source_of(keys[i])];
      flows[i] = target != nullptr ? flow * target[target_of(keys[i])] : flow;
    }
  };
  const auto add = [sums](EdgeBlock& block) {
    const std::span keys = block.keys;
    const double* const flows = block.weights.data();
    size_t at = 0;
    for (const u32 end : block.row_ends) {
      double row = 0;
      for (; at < end; ++at) {
        row += flows[at];
        if (!kAtTarget) continue;
        prefetch_target(sums, keys, at);
        sums[target_of(keys[at])] += flows[at];
      }
      if (kAtSource) sums[source_of(keys[end - 1])] += row;
    }
  };
  scan_edges_in_order(context, edges_of(context, graph), "adding up flows", weigh, add);
}

/// Multiplies the scale of each vertex that has a sum by `change(vertex, sum)`, and clears the
/// sums.
template <typename Change>
void rescale(Context& context, const Buffer<float>& scales, const Buffer<double>& sums,
             Change change) {
  parallel_ranges(context, scales.size(), 1 << 16, [&](u64 begin, u64 end) {
    for (u64 v = begin; v < end; ++v) {
      const double sum = std::exchange(sums[v], 0);
      scales[v] = sum > 0 && std::isfinite(sum) ? bounded(scales[v] * change(v, sum)) : 1;
    }
  });
}

}  // namespace

u64 FlowBalance::bytes_needed(const Store& input) {
  const StoreInfo& info = input.info();
  return info.vertices * (info.directed ? 28 : 16) + Factors::bytes_needed(input);
}

FlowBalance::FlowBalance(Context& context, const Store& input)
    : context_(context),
      directed_(input.info().directed),
      strengths_(strength_sums(context, input)),
      factors_(std::in_place, context, input) {
  if (!directed_) return;
  const u64 vertices = input.info().vertices;
  const Buffer<float>& in = strengths_.in_if_directed;
  double mean = 0;
  for (const float strength : in) mean += strength / static_cast<double>(vertices);
  sent_ = Buffer<float>(context, vertices, kFitPurpose);
  for (u64 v = 0; v < vertices; ++v) {
    if (strengths_.out[v] > 0) sent_[v] = bounded((1 + in[v] / mean) / strengths_.out[v]);
  }
  const Buffer<double> inflows(context, vertices, kFitPurpose);
  add_flows<false, true>(context, input, *factors_, sent_.data(), nullptr, inflows.data());
  std::transform(inflows.begin(), inflows.end(), in.begin(), bounded);
}

void FlowBalance::loads(const EdgeBlock& block, Vec<double>& out) const {
  const float* const sums = strengths_.out.data();
  const float* const in = strengths_.in().data();
  const auto lesser = [&](u64 key) {
    const float at_target = in[target_of(key)];
    return std::min(sums[source_of(key)],
                    directed_ ? at_target / sent_[source_of(key)] : at_target);
  };
  if (factors_->all_one()) {
    out.resize(block.size());
    std::transform(block.keys.begin(), block.keys.end(), out.begin(), lesser);
    return;
  }
  factors_->strengths(block, out);
  for (size_t i = 0; i < block.size(); ++i) {
    out[i] = out[i] != 0 ? lesser(block.keys[i]) / std::abs(out[i]) : 0x1p120;
  }
}

u64 FlowBalance::active_vertices() const {
  u64 count = 0;
  for (u64 v = 0; v < strengths_.out.size(); ++v) {
    count += std::max(strengths_.out[v], strengths_.in()[v]) > bounded(0) ? 1 : 0;
  }
  return count;
}

Factor FlowBalance::fit(const Store& kept) {
  factors_.reset();
  const Factors factors(context_, kept);
  scales_.out = ones(context_, kept.info().vertices);
  directed_ ? fit_directed(kept, factors) : fit_undirected(kept, factors);
  return {Factor::Kind::product, 1, [this](Vertex v) { return coarse(scales_.out[v]); },
          [this](Vertex v) { return coarse(scales_.in()[v]); }};
}

// Both ends of an edge move at once, so each goes half the way.
void FlowBalance::fit_undirected(const Store& kept, const Factors& factors) {
  const Buffer<double> sums(context_, kept.info().vertices, kFitPurpose);
  const float* const scales = scales_.out.data();
  for (int pass = 0; pass < kFitPasses; ++pass) {
    add_flows<true, true>(context_, kept, factors, scales, scales, sums.data());
    rescale(context_, scales_.out, sums,
            [this](u64 v, double sum) { return std::sqrt(strengths_.out[v] / sum); });
  }
}

// Sinkhorn's scaling: the outflows and the inflows take turns. The last pass turns the flows back
// into strengths, which leaves the shares of each vertex's arcs as they are.
void FlowBalance::fit_directed(const Store& kept, const Factors& factors) {
  const Buffer<double> sums(context_, kept.info().vertices, kFitPurpose);
  const Buffer<float>& out = scales_.out;
  const Buffer<float>& in = scales_.in_if_directed = ones(context_, kept.info().vertices);
  for (int pass = 0;; pass += 2) {
    const bool last = pass == kFitPasses;
    add_flows<true, false>(context_, kept, factors, out.data(), in.data(), sums.data());
    rescale(context_, out, sums,
            [&](u64 v, double sum) { return strengths_.out[v] / sum * (last ? 1 : sent_[v]); });
    if (last) return;
    add_flows<false, true>(context_, kept, factors, out.data(), in.data(), sums.data());
    rescale(context_, in, sums, [this](u64 v, double sum) { return strengths_.in()[v] / sum; });
  }
}

}  // namespace slim
