#include "algorithms/algorithm_table.hpp"

#include "algorithms/estimates/sample_report.hpp"
#include "base/spec.hpp"
#include "cluster/cluster.hpp"
#include "traverse/negative_strengths.hpp"
#include "traverse/scratch_estimate.hpp"

namespace slim {

// Each is defined in the file of its name, or of its family.
AlgorithmEntry degrees_algorithm();
AlgorithmEntry components_algorithm();
AlgorithmEntry pagerank_algorithm();
AlgorithmEntry triangles_algorithm();
AlgorithmEntry clustering_algorithm();
AlgorithmEntry mst_algorithm();
AlgorithmEntry matching_algorithm();
AlgorithmEntry vertex_cover_algorithm();
AlgorithmEntry edge_cover_algorithm();
AlgorithmEntry laplacian_algorithm();
AlgorithmEntry bfs_algorithm();
AlgorithmEntry diameter_algorithm();
AlgorithmEntry betweenness_algorithm();
AlgorithmEntry cores_algorithm();
AlgorithmEntry ldd_algorithm();
AlgorithmEntry independent_set_algorithm();
AlgorithmEntry coloring_algorithm();
AlgorithmEntry sssp_algorithm();
AlgorithmEntry cut_algorithm();
AlgorithmEntry strengths_algorithm();
AlgorithmEntry ppr_algorithm();
AlgorithmEntry propagation_algorithm();
AlgorithmEntry communities_algorithm();
AlgorithmEntry labels_algorithm();
AlgorithmEntry likeness_algorithm();

const std::vector<AlgorithmEntry>& algorithm_table() {
  static const std::vector<AlgorithmEntry> table{
      degrees_algorithm(),     components_algorithm(),
      pagerank_algorithm(),    triangles_algorithm(),
      clustering_algorithm(),  mst_algorithm(),
      matching_algorithm(),    vertex_cover_algorithm(),
      edge_cover_algorithm(),  laplacian_algorithm(),
      bfs_algorithm(),         diameter_algorithm(),
      betweenness_algorithm(), cores_algorithm(),
      ldd_algorithm(),         independent_set_algorithm(),
      coloring_algorithm(),    sssp_algorithm(),
      cut_algorithm(),         strengths_algorithm(),
      ppr_algorithm(),         labels_algorithm(),
      propagation_algorithm(), communities_algorithm(),
      likeness_algorithm(),
  };
  return table;
}

const AlgorithmEntry& find_algorithm(std::string_view name) {
  return find_entry(algorithm_table(), name, "algorithm");
}

std::vector<std::string> algorithm_names() { return entry_names(algorithm_table()); }

Needs needs_of(const AlgorithmEntry& entry) {
  // A temporary index holds each edge twice, in less than this, and is sorted first.
  return entry.has(AlgorithmEntry::kTraverses) ? Needs{0, kSizeOf<Vertex, Vertex, SortedEdge>}
                                               : entry.needs;
}

void validate_options(const AlgorithmEntry& entry, const AlgorithmOptions& options) {
  if (entry.has(AlgorithmEntry::kNeedsLabels) && !options.labels)
    fail_usage("{} needs the vertices' classes; give a file of 'id label' rows with --labels",
               entry.name);
}

void notice_dropped_signs(const EdgePasses& edges,
                          const std::vector<const AlgorithmEntry*>& entries) {
  std::vector<std::string> names;
  for (const AlgorithmEntry* entry : entries) {
    if (entry->has(AlgorithmEntry::kUsesFactors)) names.emplace_back(entry->name);
  }
  if (!names.empty()) notice_negative_strengths(edges, join(names, ", "));
}

AlgorithmResult run_entry(const AlgorithmEntry& entry, Workspace& workspace) {
  if (!entry.has(AlgorithmEntry::kDistributed)) refuse_in_cluster(workspace.context, entry.name);
  if (!entry.has(AlgorithmEntry::kTraverses)) workspace.drop_lists();
  const double start = workspace.seconds();
  Findings findings(workspace);
  entry.run(workspace, findings);

  AlgorithmResult result = std::move(findings.result);
  result.algorithm = entry.name;
  for (size_t i = 0; i < entry.figures.size(); ++i) {
    const FigureEntry& figure = entry.figures[i];
    result.figures.push_back(
        {std::string(figure.name), std::string(figure.label), findings.figures.at(i)});
  }
  result.seconds = workspace.seconds() - start;
  return result;
}

AlgorithmResult run_algorithm(Context& context, std::string_view name, const Store& graph,
                              const AlgorithmOptions& options) {
  const AlgorithmEntry& entry = find_algorithm(name);
  validate_options(entry, options);
  Plan plan(graph, options, false);
  if (entry.has(AlgorithmEntry::kNeedsLabels)) plan.read_labels(context);
  announce_scratch(context, scratch_for(context, graph.info(), needs_of(entry)));
  Workspace workspace(context, graph, plan);
  notice_dropped_signs(workspace.edges, {&entry});
  AlgorithmResult result = run_entry(entry, workspace);
  workspace.drop_lists();
  report_on_sample(context, graph, options.estimate ? entry.estimator : nullptr, result);
  return result;
}

double AlgorithmResult::figure(std::string_view name) const {
  return find_entry(figures, name, "figure").value;
}

const VertexValues& AlgorithmResult::column(std::string_view name) const {
  return find_entry(columns, name, "column").values;
}

std::string_view to_string(Exactness exactness) {
  if (exactness == Exactness::exact) return "exact";
  return exactness == Exactness::estimate ? "estimate" : "heuristic";
}

}  // namespace slim
