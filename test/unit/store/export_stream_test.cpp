#include "traverse/export/export_stream.hpp"

#include <algorithm>

#include "base/decimals.hpp"
#include "slim/edge_kernel.hpp"
#include "slim/schemes.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"

namespace slim::test {
namespace {

/// A store with self-loops, a constant factor, a rule over vertices and factors of single edges.
Store reweighted_every_way(Context& context, const PlainGraph& graph) {
  Store store = to_store(context, graph);
  for (const char* spec : {"uniform:keep=0.9,reweight=yes", "spectral:keep=0.8"}) {
    store = Scheme(spec).apply(context, store);
  }
  return run_edge_kernel(context, store, {"own"}, [](Edge& edge) {
    if (edge.source() % 100 == 0) edge.reweight(1 + edge.random());
  });
}

/// Absent weights are -1.
std::vector<PlainEdge> streamed_edges(Context& context, const Store& store,
                                      const ExportPlan& plan) {
  std::vector<PlainEdge> edges;
  stream_edges(
      context, store, plan, [](ExportBatch&) {},
      [&](ExportBatch& batch) {
        for (size_t i = 0; i < batch.keys.size(); ++i) {
          edges.push_back({static_cast<u32>(batch.ids[2 * i]),
                           static_cast<u32>(batch.ids[2 * i + 1]),
                           batch.weights.empty() ? -1 : batch.weights[i]});
        }
      });
  return edges;
}

TEST_CASE("an export has the weights, order and directions that were asked for") {
  const bool directed = GENERATE(false, true);
  const auto kind = GENERATE(WeightKind::none, WeightKind::lengths, WeightKind::strengths);
  PlainGraph graph = random_graph(1, 500, 3000, directed, kind);
  const double loop_weight = kind == WeightKind::none ? 1 : 2.5;
  const std::vector<PlainEdge> loops{{0, 0, loop_weight}, {77, 77, 1}, {499, 499, loop_weight}};
  graph.edges.insert(graph.edges.end(), loops.begin(), loops.end());
  Job job;
  const Store store = reweighted_every_way(job, graph);
  const PlainGraph stored = to_plain(job, store);

  for (const ExportPlan& plan : {ExportPlan{}, ExportPlan{ExportWeights::input},
                                 ExportPlan{.weights = ExportWeights::none, .loops = false},
                                 ExportPlan{.weights = ExportWeights::scaled, .transposed = true},
                                 ExportPlan{.both_directions = true}}) {
    CAPTURE(directed, kind, plan.weights, plan.transposed, plan.both_directions);
    const bool scaled = plan.weights == ExportWeights::scaled ||
                        (plan.weights == ExportWeights::automatic && kind != WeightKind::lengths);
    const bool weighted =
        plan.weights != ExportWeights::none && (scaled || kind != WeightKind::none);
    std::vector<PlainEdge> expected = plan.loops ? loops : std::vector<PlainEdge>{};
    for (const PlainEdge& edge : stored.edges) {
      double weight = edge.weight * (scaled ? edge.factor : 1);
      if (weight != edge.weight && kind != WeightKind::none) weight = round_to_digits(weight, 12);
      if (!plan.transposed) expected.push_back({edge.u, edge.v, weight});
      if (plan.transposed || (plan.both_directions && !directed)) {
        expected.push_back({edge.v, edge.u, weight});
      }
    }
    for (PlainEdge& edge : expected) edge.weight = weighted ? edge.weight : -1;
    std::sort(expected.begin(), expected.end());
    CHECK((streamed_edges(job, store, plan) == expected));
  }
}

TEST_CASE("factors that outgrow the budget are joined to the edges through scratch space") {
  Job roomy({.tiny_layout = false});
  Store store = reweighted_every_way(roomy, random_graph(2, 200000, 60000, GENERATE(0, 1)));
  if (GENERATE(false, true)) {  // Too many different factors for codes of 2 bytes.
    store = run_edge_kernel(roomy, store, {"all"},
                            [](Edge& edge) { edge.reweight(1 + edge.random()); });
    REQUIRE(store.info().edges > 33000);
  }
  Job tight({.threads = 5, .working_memory = 256 * kKiB});
  CHECK((streamed_edges(tight, store, {}) == streamed_edges(roomy, store, {})));
  CHECK(!fs::is_empty(tight.path("")));
}

}  // namespace
}  // namespace slim::test
