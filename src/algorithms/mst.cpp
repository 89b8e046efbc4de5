// The minimum spanning forest by the input's weights, ignoring direction; exact. The method is in
// traverse/forest/spanning_forest.hpp. Each tree is rooted at its least vertex.
#include "algorithms/algorithm_table.hpp"
#include "traverse/forest/spanning_forest.hpp"
#include "traverse/scratch_estimate.hpp"

namespace slim {
namespace {

void run_mst(Workspace& work, Findings& findings) {
  const bool weighted = work.graph.info().weights != WeightKind::none;
  // Without weights any forest will do. Random scores let `best_forest` start with a small share of
  // the edges, and skip most of the rest.
  Forest forest = best_forest(
      work.edges, {.name = "spanning forest", .weights = true},
      [weighted](const Edge& edge) { return weighted ? -edge.weight() : edge.random(); });
  double weight = 0;
  forest.for_each_score([&](double score) { weight += weighted ? -score : 1; });
  findings.set_figures(weight, forest.size());
  if (!work.plan.options.columns || work.plan.comparing) return;
  findings.add_vertex_column("parent", values_of(forest.parent_gaps(), [](Vertex vertex, u32 gap) {
                               return vertex - gap;
                             }));
}

}  // namespace

AlgorithmEntry mst_algorithm() {
  return {"mst",
          "a minimum spanning forest",
          AlgorithmEntry::kUsesWeights,
          {{"value", "weight of the forest"}, {"edges", "edges in the forest"}},
          {"parent"},
          run_mst,
          {kSizeOf<ForestVertex>}};
}

}  // namespace slim
