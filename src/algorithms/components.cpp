// Connected components, ignoring direction, each named by its least vertex. One pass; the method is
// in traverse/forest/components.hpp.
#include "traverse/forest/components.hpp"

#include "algorithms/algorithm_table.hpp"

namespace slim {
namespace {

void run_components(Workspace& work, Findings& findings) {
  const ComponentGaps gaps = find_components(work.context, work.graph);
  const VertexValues labels = values_of(gaps, [](Vertex vertex, u32 gap) { return vertex - gap; });
  // A collapsed vertex has no edges, and belongs where its stand-in does.
  const ComponentGaps whole =
      !work.has_collapsed()
          ? gaps
          : array_of(work.context, work.at_stand_ins(labels), [](Vertex vertex, double label) {
              return vertex - static_cast<Vertex>(label);
            });
  const ComponentSizes sizes = measure_components(work.context, whole);
  findings.set_figures(sizes.count, sizes.largest);
  if (work.graph.info().directed) findings.describe(Exactness::exact, "ignoring direction");
  findings.add_vertex_column("component", labels);
}

}  // namespace

AlgorithmEntry components_algorithm() {
  using enum AlgorithmEntry::Trait;
  return {"components",
          "connected components",
          kDefault | kDistributed | kComponents,
          {{"value", "components"}, {"largest", "vertices in the largest"}},
          {"component"},
          run_components,
          {kSizeOf<u32, u32, Vertex, Vertex>}};
}

}  // namespace slim
