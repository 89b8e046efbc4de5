// Lossy summaries after SWeG (Shin, Ghoting, Kim and Raghavan, WWW 2019). Each round groups the
// supervertices by min-hash and merges within the groups, asking for a smaller saving each time and
// for any at all in the last. The engine then encodes superedges and corrections, and drops
// those that each vertex's share of errors allows.
//
// Two reads of the adjacency lists in each round; 32 bytes a vertex and 4 MiB a thread.
#include "kernels/needs.hpp"
#include "schemes/scheme_table.hpp"
#include "schemes/summary/summary_merger.hpp"
#include "system/parallel.hpp"
#include "traverse/scratch_estimate.hpp"

namespace slim {
namespace {

/// Falls from about 0.4 to 0. SWeG's 1 / (1 + t) lets poor merges in sooner and keeps fair ones out
/// until the last round, which makes summaries about 1% larger.
double least_saving(u64 round, u64 rounds) {
  const double rest = static_cast<double>(rounds - 1 - round) / static_cast<double>(rounds);
  return 0.44 * rest * rest;
}

SubgraphPlan plan_of(const Arguments& arguments) {
  SubgraphPlan plan{JaccardClusters{}};
  if (arguments.has("mapping")) plan.mapping = MappingFile{arguments.text("mapping")};
  plan.summary_error = arguments.real("epsilon");
  plan.thread_memory = GroupMerger::kBytes;
  return plan;
}

Store run(Context& context, const Store& input, const Arguments& arguments) {
  const u64 rounds = arguments.count("iterations");
  Stage stage = stage_of(arguments);
  if (arguments.has("mapping")) stage.parameters["mapping"] = "file";  // A store holds no paths.
  SubgraphPlan plan = plan_of(arguments);
  plan.converged = [rounds](const SubgraphRound& round, Mapping&, Stage&) {
    return round.number + 1 == rounds;
  };
  PerWorker<GroupMerger> mergers(context);
  return run_subgraph_kernel(context, input, stage, plan, [&](Subgraph& group) {
    mergers.local().run(group, least_saving(group.round(), rounds));
  });
}

}  // namespace

SchemeEntry summary_scheme() {
  return {"summary",
          "similar vertices become supervertices, stored with superedges and corrections",
          "no neighbourhood differs in more than epsilon x degree places",
          {Parameter::real("epsilon", 0, 1, "the error allowed; 0 is lossless", "0"),
           Parameter::count("iterations", 1, 1000, "rounds of grouping and merging", "20"),
           Parameter::text("mapping", "a file of 'id cluster' lines to group by, not min-hash")},
          nullptr,
          run,
          nullptr,
          [](const StoreInfo& graph, const Arguments& arguments, unsigned threads) {
            require_undirected(graph, "a summary");
            return Needs{0, kSizeOf<Vertex, Vertex, SortedEdge>,
                         subgraph_kernel_bytes(graph, plan_of(arguments), threads)};
          }};
}

}  // namespace slim
