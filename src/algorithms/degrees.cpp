// Degrees, which count edges whatever their weights. One pass.
#include "algorithms/algorithm_table.hpp"

namespace slim {
namespace {

void run_degrees(Workspace& work, Findings& findings) {
  const VertexArray<u32> out = work.edges.out_degrees();
  const VertexArray<u32> in = work.edges.in_degrees();
  const auto [active, greatest] = for_each_nonzero_vertex(
      work.context,
      [](Vertex, u32 arcs_out, u32 arcs_in) {
        return CountAndGreatest<u32>{(arcs_out | arcs_in) != 0, arcs_out};
      },
      out.reading(), in.reading());
  const StoreInfo& info = work.graph.info();
  findings.set_figures(share_of(info.edges * (info.directed ? 1 : 2), work.vertices), greatest,
                       work.vertices - active - work.collapsed_count());
  if (info.directed) findings.describe(Exactness::exact, "out-degrees");
  findings.add_column("degree", values_of(out));
  if (!work.plan.comparing) findings.add_column("in-degree", values_of(in));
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
          run_degrees,
          {kSizeOf<u32>}};
}

}  // namespace slim
