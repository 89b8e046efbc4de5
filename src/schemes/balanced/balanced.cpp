// Balanced sampling.
#include <algorithm>

#include "kernels/edge/size_errors.hpp"
#include "kernels/edge/stage_writer.hpp"
#include "schemes/balanced/fitting.hpp"
#include "schemes/balanced/steering.hpp"
#include "schemes/scheme_table.hpp"
#include "traverse/scratch_estimate.hpp"

namespace slim {
namespace balanced {
namespace {

/// Draws until the sample is within a small part of `aim`, and returns its size.
u64 draw_near(Steering& steering, double aim, double tolerance) {
  constexpr int kMostDraws = 4;
  double asked = aim;
  for (int draws = 1;; ++draws) {
    const u64 size = steering.draw(asked);
    const double miss = aim - static_cast<double>(size);
    if (std::abs(miss) <= tolerance || draws == kMostDraws) return size;
    asked += miss;
  }
}

Store run(Context& context, const Store& input, const Arguments& arguments) {
  const StoreInfo& info = input.info();
  const u64 size = edges_to_keep(info, arguments);
  const bool connected = arguments.flag("connected");
  Stage stage = stage_of(arguments);
  stage.degrees = false;
  const EdgePasses edges(context, input, EdgePasses::Expect::many);
  if (size == 0 || size == info.edges) {
    Quota quota{size, connected};
    return edges.keep_best(stage, quota, [](const Edge&) { return 0; });
  }

  const bool factors = arguments.flag("weights");
  const EdgePasses sample = edges.sample();  // Comes with the degrees.
  const Flows flows(edges);
  auto steering = Steering::of(edges, flows, size, factors);
  const auto wanted = static_cast<double>(size);
  const double tolerance = 0.002 * wanted + std::sqrt(wanted);
  Quota quota{size};
  if (!connected) {
    draw_near(*steering, wanted, tolerance);
  } else if (info.weights == WeightKind::lengths ||
             wanted < 2 * static_cast<double>(flows.active_vertices) || (!factors && 1 > 0)) {
    const u64 forest = steering->force_forest();
    if (forest > size) fail_below_forest(size, forest, info.edges);
    draw_near(*steering, wanted, tolerance);
  } else {
    double aim = wanted - 1 * tolerance;
    for (int tries = 0; tries < 1; ++tries) {
      const u64 drawn = draw_near(*steering, aim, tolerance);
      const u64 bridges = steering->force_bridges();
      quota.connected = drawn + bridges > size;
      if (!quota.connected) break;
      aim -= 2 * static_cast<double>(drawn + bridges - size);
    }
  }
  if (connected && !quota.connected) stage.guarantees = {{Guarantee::Kind::components}};
  stage.facts = {{"threshold", steering->threshold()}};
  if (!factors) return steering->settle(stage, quota);

  stage.factors = {steering->factor()};
  stage.factor_digits = int(2);
  const bool fits = steering->mean_square_error() > 0;
  Store kept = steering->settle(stage, quota);
  steering.reset();
  return fits ? with_factor(context, input, kept, stage, fit_scales(context, kept, flows)) : kept;
}

}  // namespace
}  // namespace balanced

SchemeEntry balanced_scheme() {
  return {
      "balanced",
      "a sample by degree, steered and reweighted so that every vertex keeps its strength",
      "components, exact size",
      {keep_parameter(),
       Parameter::flag("weights", true, "no: even out the degrees, for tools that ignore weights"),
       connected_parameter(true)},
      [](const Arguments& arguments) { arguments.require_one_of({"keep"}); },
      balanced::run,
      [](const Arguments&) { return true; },
      [](const StoreInfo& graph, const Arguments&, unsigned) {
        return Needs{
            graph.directed ? kSizeOf<std::array<float, 17>> : kSizeOf<std::array<float, 7>>,
            kSizeOf<u8, u8, SortedEdge>};
      }};
}

}  // namespace slim
