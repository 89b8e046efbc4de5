// Spectral sparsification: an edge stays with probability q = min(1, Y / min(deg u, deg v)) and
// gets the factor 1 / q, so the Laplacian is unbiased and vertices of low degree keep their edges.
// Two passes, and perhaps one more to solve Y for `keep`; 4 bytes a vertex, 12 with strengths.
// With `connected=yes`, a spanning forest takes part of an exact size, in 16 bytes a vertex.
#include <numbers>

#include "base/portable_math.hpp"
#include "schemes/edge_selection.hpp"
#include "schemes/spectral_chance.hpp"
#include "slim/edge_kernel.hpp"
#include "traverse/factors.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

double threshold_for(const StoreInfo& info, const Arguments& arguments) {
  const auto vertices = static_cast<double>(std::max<u64>(info.vertices, 1));
  return arguments.real("p") * (arguments.text("base") == "log"
                                    ? portable_log(vertices) / std::numbers::ln2
                                    : static_cast<double>(info.edges) / vertices);
}

/// Keeps the share `keep`, or as many edges as `p` keeps without the forest.
Store run_connected_spectral(Context& context, const Store& input, const Arguments& arguments) {
  const StoreInfo& info = input.info();
  require_memory(
      context,
      std::max(strength_sum_bytes(input), degree_bytes(info) + 2 * Factors::bytes_needed(input) +
                                              EdgeSelection::bytes_needed(info, true)),
      "spectral with connected=yes");
  const SpectralChance chance(context, input);
  const Factors factors(context, input);
  const Random random = stage_random(context, input);
  const auto prioritize = [&](const EdgeBlock& block, Vec<u64>& out) {
    Vec<double> strengths;
    factors.strengths(block, strengths);
    out.resize(block.size());
    for (size_t i = 0; i < block.size(); ++i) {
      const u64 key = block.keys[i];
      const double drawn = random.unit(key) * chance.lesser_sum(source_of(key), target_of(key));
      out[i] = priority_of(drawn / std::abs(strengths[i]), random.bits(key));
    }
  };
  std::atomic<u64> edges = 0;
  if (arguments.has("keep")) {
    edges = edges_to_keep(info, arguments.real("keep"));
  } else {
    const u64 limit = priority_of(threshold_for(info, arguments), 0);
    scan_edges(context, edges_of(context, input), "counting the sample", [&](EdgeBlock& block) {
      Vec<u64> drawn;
      prioritize(block, drawn);
      edges += static_cast<u64>(std::ranges::count_if(drawn, [&](u64 p) { return p < limit; }));
    });
  }
  return keep_lowest(context, input, arguments, edges, prioritize, [&](double threshold) {
    Stage stage = stage_of(arguments);
    stage.facts = {{"threshold", threshold}};
    if (edges < info.edges) stage.factors = {chance.factor(threshold)};
    return stage;
  });
}

Store run_spectral(Context& context, const Store& input, const Arguments& arguments) {
  if (arguments.flag("connected")) return run_connected_spectral(context, input, arguments);
  const SpectralChance chance(context, input);
  const double threshold =
      arguments.has("keep")
          ? chance.solve(context, input,
                         arguments.real("keep") * static_cast<double>(input.info().edges))
          : threshold_for(input.info(), arguments);
  Stage stage = stage_of(arguments);
  stage.degrees = chance.uses_degrees();
  stage.facts = {{"threshold", threshold}};
  stage.factors = {chance.factor(threshold)};
  if (threshold > 0) stage.guarantees = {{Guarantee::Kind::unbiased_laplacian}};
  return run_edge_kernel(context, input, stage, [&chance, threshold](Edge& edge) {
    const double lesser = chance.lesser_sum(edge);
    if (edge.random() * lesser >= threshold * std::abs(edge.strength())) edge.remove();
  });
}

}  // namespace

SchemeEntry spectral_scheme() {
  return {"spectral",
          "an edge stays with probability Y / min(deg u, deg v) and is reweighted to match",
          "unbiased Laplacian",
          {keep_parameter(), Parameter::real("p", 0, 1e9, "instead of keep: Y is p times the base"),
           Parameter::choice("base", {"log", "average"}, "log2 n, or m / n"),
           connected_parameter(false)},
          [](const Arguments& arguments) {
            arguments.require_one_of({"keep", "p"});
          },
          run_spectral,
          [](const Arguments& arguments) { return !arguments.flag("connected"); }};
}

}  // namespace slim
