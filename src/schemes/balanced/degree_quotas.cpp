#include "schemes/balanced/degree_quotas.hpp"

#include <array>
#include <cmath>

#include "traverse/scan.hpp"
#include "traverse/vertex_sums.hpp"

namespace slim {
namespace {

constexpr std::string_view kQuotaPurpose = "evening out the degrees";
constexpr std::array kQuotaSteps{0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1};
/// Sums are in fixed point, so that they do not depend on the threads.
constexpr float kQuotaUnit = 0x1p24F;

u64 in_quota_units(float value) { return static_cast<u64>(static_cast<i64>(value * kQuotaUnit)); }

template <typename Value>
Buffer<float> per_vertex(Context& context, u64 vertices, Value value) {
  Buffer<float> values(context, vertices, kQuotaPurpose);
  parallel_ranges(context, vertices, 1 << 16, [&](u64 begin, u64 end) {
    for (u64 v = begin; v < end; ++v) values[v] = static_cast<float>(value(v));
  });
  return values;
}

/// Turns demands into quotas in proportion to them, which add up to `total` and lie between 1 and
/// the degree. Below two edges a vertex, one each would leave the hubs nothing, so that bound
/// fades.
Buffer<float> share_out(Context& context, Buffer<float> demands, const Buffer<u32>& degrees,
                        double total) {
  const auto active = std::ranges::count_if(degrees, [](u32 degree) { return degree > 0; });
  const auto least =
      static_cast<float>(std::clamp(total / static_cast<double>(active) - 1, 0., 1.));
  const auto quota = [&](u64 v, float scale) {
    return std::min(static_cast<float>(degrees[v]), std::max(least, scale * demands[v]));
  };
  float low = 0x1p-30F;
  float high = 0x1p20F;
  while (high > 1.002F * low) {
    const float middle = std::sqrt(low * high);
    std::atomic<u64> sum = 0;
    parallel_ranges(context, demands.size(), 1 << 16, [&](u64 begin, u64 end) {
      double part = 0;
      for (u64 v = begin; v < end; ++v) part += quota(v, middle);
      sum += static_cast<u64>(16 * part);
    });
    (static_cast<double>(sum) < 16 * total ? low : high) = middle;
  }
  for (u64 v = 0; v < demands.size(); ++v) demands[v] = quota(v, high);
  return demands;
}

/// Multiplies each appetite by about (wanted / found) to the power `step`, or by less if both are
/// no larger than `slack`.
template <typename Sum>
void adjust_appetites(Context& context, const Buffer<float>& appetites, const Buffer<float>& wanted,
                      const Buffer<Sum>& found, double step, double slack) {
  parallel_ranges(context, appetites.size(), 1 << 16, [&](u64 begin, u64 end) {
    for (u64 v = begin; v < end; ++v) {
      const auto has = static_cast<double>(found[v]);
      const double gap = step * (wanted[v] - has) / (wanted[v] + has + slack);
      appetites[v] *= static_cast<float>((1 + gap) / (1 - gap));
    }
  });
}

}  // namespace

DegreeQuotas::DegreeQuotas(Context& context, const Store& input, const EdgeSelection& selection)
    : context_(context), input_(input), random_(stage_random(context, input)) {
  if (selection.size() == 0 || selection.size() == input.info().edges) {
    appetites_.out = per_vertex(context, input.info().vertices, [](u64) { return 1; });
  } else {
    input.info().directed ? fit_directed(selection) : fit_undirected(selection);
  }
}

template <typename Sum, typename Amount, typename Row>
Buffer<Sum> DegreeQuotas::tally(const EdgeSelection* selection, Amount amount, Row row) const {
  const u64 limit = priority_of(1, 0);
  PerWorker<Vec<u64>> spaces(context_);
  VertexSums<Sum> sums(context_, input_.info().vertices, kQuotaPurpose);
  scan_edges(context_, edges_of(context_, input_), "evening out degrees", [&](EdgeBlock& block) {
    Vec<u64>& priorities = spaces.local();
    if (selection != nullptr) {
      prioritize(block, priorities);
      selection->put_forest_first(block, priorities);
    } else {
      priorities.assign(block.size(), 0);
    }
    sums.adding([&](auto add) {
      u32 at = 0;
      for (const u32 end : block.row_ends) {
        const Vertex source = source_of(block.keys[at]);
        const Sum each = amount(source);
        u32 edges = 0;
        for (; at < end; ++at) {
          const u32 stays = priorities[at] < limit ? 1 : 0;
          edges += stays;
          add(target_of(block.keys[at]), each * stays);
        }
        row(add, source, edges);
      }
    });
  });
  return sums.finish();
}

void DegreeQuotas::fit_undirected(const EdgeSelection& selection) {
  const u64 vertices = input_.info().vertices;
  const auto kept = static_cast<double>(selection.size());
  const double root = std::sqrt(kept / static_cast<double>(input_.info().edges));
  auto degrees = degrees_of(context_, input_);
  const Buffer<float> quotas =
      share_out(context_, per_vertex(context_, vertices, [&](u64 v) { return degrees->out[v]; }),
                degrees->out, 2 * kept);
  appetites_.out = per_vertex(
      context_, vertices, [&](u64 v) { return quotas[v] / root / std::max(degrees->out[v], 1U); });
  degrees.reset();
  for (const double step : kQuotaSteps) {
    const auto counts = tally<u32>(
        &selection, [](Vertex) { return 1U; },
        [](auto add, Vertex v, u32 edges) { add(v, edges); });
    adjust_appetites(context_, appetites_.out, quotas, counts, step, 1);
  }
}

void DegreeQuotas::fit_directed(const EdgeSelection& selection) {
  const u64 vertices = input_.info().vertices;
  const auto kept = static_cast<double>(selection.size());
  const double mean = static_cast<double>(input_.info().edges) / static_cast<double>(vertices);
  auto degrees = degrees_of(context_, input_);
  const auto sent = [&](u64 v) { return 1 + degrees->in()[v] / mean; };
  const auto arcs = [&](u64 v) { return std::max(degrees->out[v], 1U); };

  const Buffer<float> inflows = [&] {
    const auto sums = tally<u64>(
        nullptr, [&](Vertex v) { return in_quota_units(static_cast<float>(sent(v) / arcs(v))); },
        [](auto, Vertex, u32) {});
    return per_vertex(context_, vertices, [&](u64 v) { return sums[v]; });
  }();
  const Buffer<float> quotas = share_out(
      context_, per_vertex(context_, vertices, [&](u64 v) { return std::sqrt(sent(v) * arcs(v)); }),
      degrees->out, kept);
  const Buffer<float> arc_flows =
      per_vertex(context_, vertices, [&](u64 v) { return sent(v) / std::max(quotas[v], 1.0F); });
  appetites_.out =
      per_vertex(context_, vertices, [&](u64 v) { return quotas[v] / double(arcs(v)); });
  degrees.reset();
  appetites_.in_if_directed = per_vertex(context_, vertices, [](u64) { return 1; });

  for (const double step : kQuotaSteps) {
    const Buffer<u32> counts(context_, vertices, kQuotaPurpose);
    const auto flows = tally<u64>(
        &selection, [&](Vertex v) { return in_quota_units(arc_flows[v]); },
        [&](auto, Vertex v, u32 edges) {
          std::atomic_ref(counts[v]).fetch_add(edges, std::memory_order_relaxed);
        });
    adjust_appetites(context_, appetites_.out, quotas, counts, step, 1);
    adjust_appetites(context_, appetites_.in(), inflows, flows, step, 0.1 * kQuotaUnit);
  }
}

void DegreeQuotas::prioritize(const EdgeBlock& block, Vec<u64>& out) const {
  const float* const source = appetites_.out.data();
  const float* const target = appetites_.in().data();
  const Random random = random_;
  const std::span keys = block.keys;
  out.resize(keys.size());
  u64* const priorities = out.data();
  // The look-ups have a loop of their own, so that many cache misses overlap.
  for (size_t i = 0; i < keys.size(); ++i) {
    priorities[i] = std::bit_cast<u32>(source[source_of(keys[i])] * target[target_of(keys[i])]);
  }
  for (size_t i = 0; i < keys.size(); ++i) {
    const u64 key = keys[i];
    const auto appetite = std::bit_cast<float>(static_cast<u32>(priorities[i]));
    priorities[i] = priority_of(random.unit(key) / appetite, random.bits(key));
  }
}

}  // namespace slim
