// Degrees, which count edges whatever their weights. One pass; 4 bytes a vertex, 8 if directed.
#include "traverse/degrees.hpp"

#include "algorithms/algorithm_table.hpp"

namespace slim {
namespace {

void run_degrees(Workspace& work, Findings& findings) {
  const auto degrees = degrees_of(work.context, work.graph);
  const StoreInfo& info = work.graph.info();
  u32 greatest = 0;
  u64 isolated = 0;
  for (Vertex vertex = 0; vertex < work.vertices; ++vertex) {
    greatest = std::max(greatest, degrees->out[vertex]);
    isolated += static_cast<u64>(degrees->out[vertex] == 0 && degrees->in()[vertex] == 0 &&
                                 !work.is_collapsed(vertex));
  }
  findings.set_figures(share_of(info.edges * (info.directed ? 1 : 2), work.vertices), greatest,
                       isolated);
  if (info.directed) findings.describe(Exactness::exact, "out-degrees");
  findings.add_column("degree", [&](Vertex vertex) { return degrees->out[vertex]; });
  if (work.plan.comparing) return;
  findings.add_column("in-degree", [&](Vertex vertex) { return degrees->in()[vertex]; });
}

}  // namespace

AlgorithmEntry degrees_algorithm() {
  using enum AlgorithmEntry::Trait;
  return {"degrees",
          "the number of edges at each vertex",
          kDefault | kDistributed | kHistogram | kOrder,
          {{"value", "mean degree"},
           {"greatest", "greatest degree"},
           {"isolated", "isolated vertices"}},
          {"degree", "in-degree"},
          run_degrees};
}

}  // namespace slim
