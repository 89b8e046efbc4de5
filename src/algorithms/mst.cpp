// The minimum spanning forest by the input's weights, ignoring direction; exact. The method is in
// traverse/spanning_forest.hpp. 4 bytes a vertex, and 8 more to give each vertex its parent.
#include "algorithms/algorithm_table.hpp"
#include "traverse/spanning_forest.hpp"

namespace slim {
namespace {

/// Roots a forest without holding its edges: a vertex keeps only its degree and the XOR of its
/// neighbours, which is its parent once its children have been taken off.
class ForestParents {
 public:
  ForestParents(Context& context, u64 vertices)
      : degrees_(context, vertices, "holding a forest"),
        others_(context, vertices, "holding a forest") {}

  void add(Vertex a, Vertex b) {
    ++degrees_[a];
    ++degrees_[b];
    others_[a] ^= b;
    others_[b] ^= a;
  }

  /// A root is its own parent.
  std::span<const Vertex> finish() {
    constexpr u32 kTaken = ~u32{0};
    for (Vertex first = 0; first < others_.size(); ++first) {
      for (Vertex leaf = first; degrees_[leaf] == 1; leaf = others_[leaf]) {
        degrees_[leaf] = kTaken;
        --degrees_[others_[leaf]];
        others_[others_[leaf]] ^= leaf;
      }
    }
    for (Vertex vertex = 0; vertex < others_.size(); ++vertex) {
      if (degrees_[vertex] == 0) others_[vertex] = vertex;
    }
    return others_.span();
  }

 private:
  Buffer<u32> degrees_;
  Buffer<Vertex> others_;
};

void run_mst(Workspace& work, Findings& findings) {
  const bool rooted = work.plan.options.columns && !work.plan.comparing;
  require_memory(
      work.context,
      spanning_forest_bytes(work.graph.info()) + (rooted ? 2 * sizeof(u32) * work.vertices : 0),
      "finding a spanning forest");
  ForestParents parents(work.context, rooted ? work.vertices : 0);
  const bool weighted = work.graph.info().weights != WeightKind::none;
  const Random random = work.random("forest");
  const auto priorities = [&](const EdgeBlock& block, Vec<u64>& out) {
    out.resize(block.size());
    // Without weights any forest will do, and distinct priorities let the first pass filter.
    for (size_t i = 0; i < out.size(); ++i) {
      out[i] = weighted ? ordered_bits(block.weights[i]) : random.bits(block.keys[i]);
    }
  };
  double weight = 0;
  u64 edges = 0;
  spanning_forest(work.context, work.graph, priorities, [&](u64 key, u64 priority) {
    weight += weighted ? from_ordered_bits(priority) : 1;
    ++edges;
    if (rooted) parents.add(source_of(key), target_of(key));
  });
  findings.set_figures(weight, edges);
  if (rooted) findings.add_vertex_column("parent", parents.finish());
}

}  // namespace

AlgorithmEntry mst_algorithm() {
  return {"mst",
          "a minimum spanning forest",
          AlgorithmEntry::kUsesWeights,
          {{"value", "weight of the forest"}, {"edges", "edges in the forest"}},
          {"parent"},
          run_mst};
}

}  // namespace slim
