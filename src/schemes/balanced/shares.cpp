#include "schemes/balanced/shares.hpp"

#include <array>

#include "schemes/strength_scale.hpp"

namespace slim::balanced {
namespace {

/// A vertex that is lighter than the heaviest by more than a `float` can span counts as weightless.
float bounded(double value) {
  return value >= 0.5 / StrengthRange::kLimit ? static_cast<float>(value) : 0;
}

}  // namespace

float quantise(double value, unsigned steps) {
  // 2 to the power i / 64, as products, which are the same on every machine.
  static constexpr auto kRoots = [] {
    std::array<float, 65> roots{};
    double root = 1;
    for (size_t i = 0; i < 64; ++i, root *= 1.0108892860517005) roots[i] = static_cast<float>(root);
    roots[64] = 2;
    return roots;
  }();
  if (value == 0) return 0;
  const float octave =
      std::bit_cast<float>(std::bit_cast<u32>(static_cast<float>(value)) & 0xff800000U);
  const size_t stride = 64 / steps;
  size_t step = 0;
  for (size_t border = stride / 2; border < 64; border += stride)
    step += value > octave * kRoots[border] ? stride : 0;
  return octave * kRoots[step];
}

BothEnds<float> Flows::scaled_sums(const EdgePasses& edges) {
  Context& context = edges.context();
  if (!has_strengths(edges.graph().info())) return degrees_of(edges).map(context, bounded);
  const BothEnds<double> sums = strength_sums(edges);
  scale = StrengthRange::of(context, sums).scale();
  return sums.map(context, [this](double sum) { return bounded(sum * scale); });
}

Flows::Flows(const EdgePasses& edges) : totals(scaled_sums(edges)) {
  Context& context = edges.context();
  const StoreInfo& info = edges.graph().info();
  active_vertices = for_each_nonzero_vertex(
      context, [](Vertex, float out, float in) { return u64{out > 0 || in > 0}; },
      totals.out.reading(), totals.in.reading());
  total = for_each_nonzero_vertex(
      context, [](Vertex, double in) { return in; }, totals.in.reading());
  if (!info.directed) {
    total /= 2;
    return;
  }

  const double mean = total / static_cast<double>(info.vertices);
  for_each_nonzero_vertex(
      context,
      [mean](Vertex, float out, float in, float& gain) {
        gain = out > 0 ? static_cast<float>((1 + in / mean) / out) : 0;
      },
      totals.out.reading(), totals.in.reading(), gains.emplace(context, info.vertices).updating());
  const VertexArray<double> inflows(context, info.vertices);
  edges.for_each(
      {.name = "adding up flows", .strengths = true},
      [scale = scale](const Edge& edge, float gain, double& inflow) {
        inflow += gain * (std::abs(edge.strength()) * scale);
      },
      gains->at_source(), inflows.update_at_target());
  for_each_nonzero_vertex(
      context, [](Vertex, double inflow, float& sum) { sum = bounded(inflow); }, inflows.reading(),
      totals.in.updating());
}

}  // namespace slim::balanced
