#include "store/tables/summary.hpp"

#include <algorithm>

#include "slim/random.hpp"
#include "slim/schemes.hpp"
#include "store/tables/store_writer.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"
#include "support/mentions.hpp"

namespace slim::test {
namespace {

/// Groups of twins, with one pair in twenty flipped among the groups that are joined.
PlainGraph noisy_blocks(u64 seed, u32 vertices, u32 groups) {
  const Random random(seed, 0);
  PlainGraph graph = random_graph(seed, vertices, vertices);
  for (u32 u = 0; u < vertices; ++u) {
    for (u32 v = u + 1; v < vertices; ++v) {
      const bool joined = random.fork(1).unit(pair_key(u % groups, v % groups)) * groups < 3;
      if (joined && random.unit(edge_key(u, v)) > 0.05) graph.edges.push_back({u, v});
    }
  }
  graph.tidy();
  return graph;
}

double summary_fact(const Store& store, const std::string& name) {
  return store.info().history.back().facts.at(name);
}

}  // namespace

TEST_CASE("a lossless summary stands for the exact graph, and holds only its parts") {
  const u64 seed = GENERATE(1U, 2U, 3U);
  Job job({.seed = seed});
  const PlainGraph graph = seed == 1 ? random_graph(seed, 400, 3000) : noisy_blocks(seed, 400, 40);
  const Store input = to_store(job, graph);
  Scheme("summary").apply(job, input).save(job, job.path("summary.slim"));
  const Store store = Store::open(job.path("summary.slim"));
  store.verify(job);
  CHECK(to_plain(job, store) == graph);
  CHECK(store.info().digest == input.info().digest);

  const Manifest& manifest = manifest_of(store);
  CHECK(manifest.table(kEdgeTable).shards.empty());
  const u64 size = manifest.table(kSuperedgeTable).count() +
                   manifest.table(kAdditionTable).count() + manifest.table(kRemovalTable).count();
  const double relative = summary_fact(store, "relative_size");
  CHECK(relative == static_cast<double>(size) / static_cast<double>(graph.edges.size()));
  CHECK(relative < (seed == 1 ? 1 : 0.25));
}

TEST_CASE("no neighbourhood of a summary differs in more than epsilon x degree places") {
  const u64 seed = GENERATE(1U, 2U, 3U);
  const double epsilon = GENERATE(0.1, 0.35, 1.0);
  Job job({.seed = seed});
  const PlainGraph graph = seed == 1 ? random_graph(seed, 300, 2500) : noisy_blocks(seed, 300, 60);
  const Store input = to_store(job, graph);
  const Store store = Scheme("summary:epsilon=" + std::to_string(epsilon)).apply(job, input);
  const auto before = graph.neighbours();
  const auto after = to_plain(job, store).neighbours();
  for (u32 vertex = 0; vertex < graph.vertices; ++vertex) {
    std::vector<u32> wrong;
    std::ranges::set_symmetric_difference(before[vertex], after[vertex], std::back_inserter(wrong));
    REQUIRE(static_cast<double>(wrong.size()) <=
            epsilon * static_cast<double>(before[vertex].size()));
  }
  CHECK(store.info().history.back().guarantees.at(0).bound == epsilon);
  CHECK(summary_fact(store, "relative_size") <
        summary_fact(Scheme("summary").apply(job, input), "relative_size"));
}

TEST_CASE("a clique and a star are one superedge each, however large") {
  constexpr u32 kClique = 1300;
  constexpr u32 kVertices = 80000;  // The hub has more neighbours than a batch has room for.
  PlainGraph graph{kVertices};
  for (u32 u = 0; u < kClique; ++u) {
    for (u32 v = u + 1; v < kClique; ++v) graph.edges.push_back({u, v});
  }
  for (u32 leaf = kClique + 1; leaf < kVertices; ++leaf) graph.edges.push_back({kClique, leaf});
  Job job({.tiny_layout = false});
  const Store store = Scheme("summary:iterations=12").apply(job, to_store(job, graph));
  CHECK(summary_fact(store, "superedges") == 2);
  CHECK(summary_fact(store, "additions") + summary_fact(store, "removals") == 0);
  budget_of(job).limit(kExpansionBytes);
  CHECK(edges_of(job, store).size() == graph.edges.size());
}

TEST_CASE("a summary has the same bytes at any threads and budget") {
  const PlainGraph graph = noisy_blocks(4, 1500, 200);
  const auto bytes = [&](const JobOptions& options) {
    Job job(options);
    return store_bytes(Scheme("summary:epsilon=0.2").apply(job, to_store(job, graph)));
  };
  CHECK((bytes({.threads = 1}) == bytes({.threads = 4, .working_memory = 23 * kMiB})));
}

TEST_CASE("a stage reads a summary as the graph that it stands for") {
  const std::string spec =
      GENERATE("uniform:keep=0.5", "spectral:keep=0.5", "balanced:keep=0.5", "triangle:p=0.5",
               "local-degree:keep=0.5", "local-similarity:keep=0.5", "collapse:p=0.5", "low-degree",
               "spanner:k=2", "summary:epsilon=0.2");
  CAPTURE(spec);
  Job job({.threads = 2, .working_memory = 16 * kMiB, .tiny_layout = false});
  const Store input = to_store(job, noisy_blocks(5, 300, 50));
  const Store from_summary = Scheme(spec).apply(job, Scheme("summary").apply(job, input));
  const Store from_edges = Scheme(spec).apply(job, Scheme("uniform:keep=1").apply(job, input));
  CHECK(from_summary.info().digest == from_edges.info().digest);
  from_summary.verify(job);
}

TEST_CASE("a summary whose tables do not give its graph is damaged") {
  Job job;
  const Store sound = Scheme("summary").apply(job, to_store(job, noisy_blocks(6, 200, 20)));
  const std::string lost =
      GENERATE(kSupervertexTable, kSuperedgeTable, kAdditionTable, kRemovalTable);
  StoreWriter copy(job, sound);
  copy.set_summary(manifest_of(sound).summary.value_or(SummaryInfo{}));
  for (const auto& [name, table] : manifest_of(sound).tables) {
    if (name != lost) copy.copy_table(sound, name);
  }
  CHECK(mentions(error_of([&] { copy.finish().verify(job); }), "is damaged"));
}

TEST_CASE("a summary takes empty graphs, and refuses direction, weights and factors") {
  Job job;
  const Scheme scheme("summary");
  for (const u32 vertices : {0U, 5U}) {
    CHECK(to_plain(job, scheme.apply(job, to_store(job, {vertices}))) == PlainGraph{vertices});
  }
  const auto error_on = [&](const Store& graph) {
    return error_of([&] { (void)scheme.apply(job, graph); });
  };
  CHECK(mentions(error_on(to_store(job, random_graph(1, 20, 50, true))), "--undirected"));
  CHECK(mentions(error_on(to_store(job, random_graph(1, 20, 50, false, WeightKind::lengths))),
                 "--weights none"));
  const Store plain = to_store(job, random_graph(1, 20, 50));
  CHECK(mentions(error_on(Scheme("spectral:keep=0.5").apply(job, plain)), "factors"));
}

}  // namespace slim::test
