// Balanced sampling: edges that are a large part of one of their ends stay, the others are sampled
// and reweighted, and the sample is steered so that every vertex keeps its strength (steering.hpp).
// Further edges then restore the components, the last few make up the exact size, and the factors
// are fitted to what is left of the errors (reweighting.hpp). With `weights=no` there are no
// factors, and the sample itself is in proportion. docs/balanced.md has more.
#include <algorithm>

#include "kernels/edge/size_errors.hpp"
#include "schemes/balanced/reweighting.hpp"
#include "schemes/balanced/steering.hpp"
#include "schemes/scheme_table.hpp"
#include "traverse/scratch_estimate.hpp"

namespace slim {
namespace balanced {
namespace {

enum class Components {
  ignored,
  by_forest,        ///< A forest has been forced, so a draw that is too large can be cut back.
  by_reconnecting,  ///< Edges that restore them come on top of the draw, and must still fit.
};

/// Draws until the sample is close to `size`. False if reconnecting it takes too many edges.
bool draw_sample(Steering& steering, u64 size, Components components) {
  constexpr int kMostDraws = 4;
  const auto wanted = static_cast<double>(size);
  const double noise = std::sqrt(wanted) / 4;
  const double margin = components == Components::by_reconnecting ? 0.0005 * wanted + noise : 0;
  double aim = std::max(wanted - margin, 0.5);
  for (int draws = 1;; ++draws) {
    u64 drawn = steering.draw(aim);
    const bool last = draws == kMostDraws;
    // Each edge that is added or dropped afterwards adds an error at both its ends. So the smaller
    // the draw's own errors are, the closer it must come to the size.
    const double tolerance =
        std::clamp(0.05 * std::sqrt(steering.mean_square_error()), 0.003, 0.02);
    const bool close =
        std::abs(wanted - margin - static_cast<double>(drawn)) <= tolerance * wanted + noise;
    if (components != Components::by_reconnecting && (close || last)) return true;
    if (components == Components::by_reconnecting && drawn <= size && (close || draws > 2)) {
      drawn += steering.reconnect();
      if (drawn <= size) return true;
    }
    if (last) return false;
    // A forced forest makes the size twice as sensitive, and a smaller draw falls into more pieces.
    const double miss = wanted - margin - static_cast<double>(drawn);
    const double gain = components == Components::by_forest ? 0.6 : miss < 0 ? 1.4 : 1;
    aim = std::max(aim + gain * miss, aim / 4);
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
  const auto draw_around = [&](u64 forest) {
    if (forest > size) fail_below_forest(size, forest, info.edges);
    draw_sample(*steering, size, Components::by_forest);
  };
  if (!connected) {
    draw_sample(*steering, size, Components::ignored);
  } else if (info.weights == WeightKind::lengths) {
    draw_around(steering->force_shortest_forest());
  } else if (!draw_sample(*steering, size, Components::by_reconnecting)) {
    draw_around(steering->force_drawn_forest());
  }
  if (connected) stage.guarantees = {{Guarantee::Kind::components}};
  stage.guarantees.push_back({Guarantee::Kind::edge_count, static_cast<double>(size)});
  stage.facts = {{"threshold", steering->threshold()}};
  if (!factors) return edges.rewrite(stage, keep_chosen, steering->settle().reading());

  // With strengths or directions, rounding the stored values adds errors that `mean_square_error`
  // does not see, so those graphs are always fitted.
  const bool fits = info.directed || has_strengths(info) || steering->mean_square_error() > 0.0003;
  Reweighting kept(edges, flows, steering->settle(), steering->factor());
  steering.reset();
  if (connected) std::ignore = edges.mark_bridges(kept.choices, kForced | kDrawn, kBridge);
  if (fits) fit_values(kept, size);
  const Weighing weighing = settle_total(kept);
  stage.facts.merge(weighing.loss.facts(info.vertices));
  if (info.directed) stage.facts[kFlowErrorFact] = weighing.flow_error;
  return kept.write(stage, weighing.exceptions);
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
        using namespace balanced;
        // At each end a degree, a total and the rule's value; then a gain or a component label.
        constexpr u64 kEnd = kSizeOf<u32, float, float>;
        return Needs{graph.directed ? 2 * kEnd + kSizeOf<Source, Target, float>
                                    : kEnd + kSizeOf<End, Vertex>,
                     kSizeOf<u8, u8, SortedEdge>};
      }};
}

}  // namespace slim
