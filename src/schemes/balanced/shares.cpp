#include "schemes/balanced/shares.hpp"

#include <algorithm>
#include <array>

namespace slim::balanced {
namespace {

/// Keeps products and quotients of two such values within the range of a `float`.
float bounded(double value) {
  return value > 0 ? static_cast<float>(std::clamp(value, 0x1p-60, 0x1p60)) : 0;
}

}  // namespace

float in_steps(double value, unsigned steps) {
  // 2 to the power i / 64, as products, which are the same on every machine.
  static constexpr auto kRoots = [] {
    std::array<float, 65> roots{};
    double root = 1;
    for (size_t i = 0; i < 64; ++i, root *= 1.0108892860517005) roots[i] = static_cast<float>(root);
    roots[64] = 2;
    return roots;
  }();
  if (value == 0) return 0;
  const float octave = std::bit_cast<float>(std::bit_cast<u32>(bounded(value)) & 0xff800000U);
  const size_t stride = 64 / steps;
  size_t step = 0;
  for (size_t border = stride / 2; border < 64; border += stride)
    step += value > octave * kRoots[border] ? stride : 0;
  return octave * kRoots[step];
}

Flows::Flows(const EdgePasses& edges)
    : totals(has_strengths(edges.graph().info())
                 ? strength_sums(edges).map(edges.context(), bounded)
                 : degrees_of(edges).map(edges.context(), bounded)) {
  Context& context = edges.context();
  const StoreInfo& info = edges.graph().info();
  active_vertices = for_each_nonzero_vertex(
      context, [](Vertex, float out, float in) { return u64{out > 0 || in > 0}; },
      totals.out.reading(), totals.in.reading());
  if (!info.directed) return;

  const double mean = for_each_nonzero_vertex(
                          context, [](Vertex, double in) { return in; }, totals.in.reading()) /
                      static_cast<double>(info.vertices);
  for_each_nonzero_vertex(
      context,
      [mean](Vertex, float out, float in, float& gain) {
        gain = out > 0 ? bounded((1 + in / mean) / out) : 0;
      },
      totals.out.reading(), totals.in.reading(), gains.emplace(context, info.vertices).updating());
  const VertexArray<double> inflows(context, info.vertices);
  edges.for_each(
      {.name = "adding up flows", .strengths = true},
      [](const Edge& edge, float gain, double& inflow) {
        inflow += gain * std::abs(edge.strength());
      },
      gains->at_source(), inflows.update_at_target());
  for_each_nonzero_vertex(
      context, [](Vertex, double inflow, float& total) { total = bounded(inflow); },
      inflows.reading(), totals.in.updating());
}

}  // namespace slim::balanced
