// Uniform sampling: each edge stays with probability `keep`. One pass, and nothing for the
// vertices. With `connected=yes`, a random spanning forest and a uniform sample of the other edges
// make up the exact size, in five passes.
#include "schemes/loss.hpp"
#include "schemes/scheme_table.hpp"
#include "slim/passes.hpp"
#include "traverse/scratch_estimate.hpp"

namespace slim {
namespace {

Store sample_uniformly(Context& context, const Store& input, const Arguments& arguments) {
  const double keep = arguments.real("keep");
  Stage stage = stage_of(arguments);
  stage.degrees = stage.strengths = false;
  stage.guarantees = {{Guarantee::Kind::unbiased_counts, keep}};
  if (arguments.flag("reweight") && keep > 0) {
    stage.factors = {{Factor::Kind::constant, 1 / keep}};
    stage.factor_digits = 6;  // Enough for the bias to stay below what chance does to any graph.
    stage.guarantees.push_back({Guarantee::Kind::unbiased_laplacian});
  }
  const EdgePasses edges(context, input);
  const auto draw = [&] {
    if (!arguments.flag("connected")) {
      return edges.rewrite(stage, [keep](Edge& edge) {
        if (edge.random() >= keep) edge.remove();
      });
    }
    stage.guarantees.clear();  // The forest's edges are not drawn like the others.
    const Quota quota{
        .edges = edges_to_keep(input.info(), arguments), .connected = true, .exact_bridges = true};
    return edges.keep_best(stage, quota, [](const Edge& edge) { return -edge.random(); });
  };
  return stage.factors.empty() ? draw() : with_strength_loss(edges, draw());
}

}  // namespace

SchemeEntry uniform_scheme() {
  return {"uniform",
          "each edge stays with the same probability",
          "unbiased counts",
          {keep_parameter(), Parameter::flag("reweight", false, "give each edge the factor 1/keep"),
           connected_parameter(false)},
          [](const Arguments& arguments) { arguments.require_one_of({"keep"}); },
          sample_uniformly,
          [](const Arguments& arguments) { return !arguments.flag("connected"); },
          [](const StoreInfo&, const Arguments& arguments, unsigned) {
            return Needs{arguments.flag("connected") ? kSizeOf<ForestVertex> : 0};
          }};
}

}  // namespace slim
