#include "slim/subgraph_kernel.hpp"

#include <algorithm>
#include <mutex>
#include <set>

#include "support/catch.hpp"
#include "support/fixture.hpp"
#include "support/mentions.hpp"
#include "system/memory.hpp"

namespace slim::test {
namespace {

/// The members of each subgraph that a mapping makes.
std::set<std::vector<Vertex>> subgraphs_of(Context& context, const Store& graph, Mapping mapping) {
  std::set<std::vector<Vertex>> all;
  std::mutex mutex;
  run_subgraph_kernel(context, graph, {"list"}, {std::move(mapping)}, [&](Subgraph& subgraph) {
    std::vector members(subgraph.members().begin(), subgraph.members().end());
    std::sort(members.begin(), members.end());
    const std::lock_guard lock(mutex);
    all.insert(members);
  });
  return all;
}

}  // namespace

TEST_CASE("a subgraph kernel sees every edge from both ends, and pins beat removals") {
  const bool directed = GENERATE(false, true);
  const bool member_by_member = GENERATE(false, true);
  Job job({.working_memory = GENERATE(5 * kMiB, u64{0})});
  const PlainGraph graph = random_graph(4, 500, 4000, directed, WeightKind::strengths);
  SubgraphPlan plan{[](Vertex vertex) { return vertex % 7; }};
  plan.member_by_member = member_by_member;
  std::vector<std::vector<u32>> seen(graph.vertices);
  const Store result =
      run_subgraph_kernel(job, to_store(job, graph), {"mine"}, plan, [&](Subgraph& subgraph) {
        if (subgraph.id() == 3) subgraph.remove_edges();
        subgraph.for_each_edge([&](const SubgraphEdge& edge) {
          seen[edge.member()].push_back(edge.neighbour());
          if (edge.inner()) edge.remove();
          if (edge.member() % 5 == 0) edge.pin();
        });
      });

  CHECK(seen == graph.neighbours());
  PlainGraph expected = graph;
  std::erase_if(expected.edges, [](const PlainEdge& e) {
    return (e.u % 7 == e.v % 7 || e.u % 7 == 3 || e.v % 7 == 3) && e.u % 5 != 0 && e.v % 5 != 0;
  });
  CHECK(to_plain(job, result) == expected);
}

TEST_CASE("rounds go on over the graph that is left until the plan has converged") {
  Job job;
  const PlainGraph graph = random_graph(5, 400, 900);
  SubgraphPlan plan{[](Vertex vertex) { return vertex / 50; }};
  plan.converged = [](const SubgraphRound& round, Mapping&, Stage& stage) {
    stage.facts["rounds"] = round.number + 1;
    return round.edges_removed == 0;
  };
  const Store core =
      run_subgraph_kernel(job, to_store(job, graph), {"peel"}, plan, [](Subgraph& subgraph) {
        subgraph.for_each_edge([&](const SubgraphEdge& edge) {
          if (subgraph.degree(edge.member()) < 3) edge.remove();
        });
      });

  PlainGraph expected = graph;
  double rounds = 0;
  for (size_t removed = 1; removed > 0; ++rounds) {
    const auto lists = expected.neighbours();
    removed = std::erase_if(expected.edges, [&](const PlainEdge& edge) {
      return std::min(lists[edge.u].size(), lists[edge.v].size()) < 3;
    });
  }
  REQUIRE(rounds > 2);
  CHECK(to_plain(job, core) == expected);
  REQUIRE(core.info().history.size() == 1);
  CHECK(core.info().history[0].facts.at("rounds") == rounds);
  CHECK(core.info().history[0].edges_before == graph.edges.size());
}

TEST_CASE("one subgraph may have more edges than the budget holds") {
  constexpr u32 kVertices = 1800;
  PlainGraph clique{kVertices};
  for (u32 u = 0; u < kVertices; ++u) {
    for (u32 v = u + 1; v < kVertices; ++v) clique.edges.push_back({u, v});
  }
  Job job({.tiny_layout = false});
  const Store input = to_store(job, clique);
  budget_of(job).limit(5 * kMiB);
  const SubgraphPlan plan{[](Vertex) { return 0; }};
  const Store result = run_subgraph_kernel(job, input, {"mine"}, plan, [](Subgraph& subgraph) {
    subgraph.for_each_edge([](const SubgraphEdge& edge) {
      if ((edge.member() + edge.neighbour()) % 2 == 0) edge.remove();
      if (edge.member() % 3 == 0) edge.pin();
    });
  });
  std::erase_if(clique.edges, [](const PlainEdge& e) {
    return (e.u + e.v) % 2 == 0 && e.u % 3 != 0 && e.v % 3 != 0;
  });
  budget_of(job).limit(64 * kMiB);
  CHECK((to_plain(job, result) == clique));
}

TEST_CASE("Jaccard clusters hold twins together and strangers apart") {
  PlainGraph cliques{60};
  for (u32 u = 0; u < 60; ++u) {
    for (u32 v = u + 1; v < 60; ++v) {
      if (u % 6 == v % 6) cliques.edges.push_back({u, v});
    }
  }
  Job job;
  const Store graph = to_store(job, cliques);
  CHECK(subgraphs_of(job, graph, JaccardClusters{}) ==
        subgraphs_of(job, graph, [](Vertex vertex) { return vertex % 6; }));
  CHECK(subgraphs_of(job, graph, JaccardClusters{4}).size() == 6 * 3);
}

TEST_CASE("a mapping file names the clusters") {
  Job job;
  const Store graph = to_store(job, {6, false, WeightKind::none, {{0, 1}, {2, 3}, {4, 5}}});
  const auto read = [&](const std::string& text) {
    write_file(job.path("map.txt"), text);
    return subgraphs_of(job, graph, MappingFile{job.path("map.txt")});
  };
  const std::set<std::vector<Vertex>> expected{{0, 3}, {1, 2}, {4}, {5}};
  CHECK(read("0 a\n3 a\n1 7\n2 7\n") == expected);
  CHECK(read("\xef\xbb\xbfid,cluster\r\n0,\"a, b\"\r\n\r\n\"3\", \"a, b\"\r\n1,x\r\n2,x") ==
        expected);
  CHECK(read("# a note\n0\tred wine\n3\tred wine\n1\tred\n2\tred\n2\tred\n") == expected);

  CHECK(read("0 red wine\n3,red wine\n\"1\" x, y\n  2\tx, y\n") == expected);
  CHECK(read("0,a\t\n3 a\t\n1\t\"7\"\t0.9\n2\t\"7\"\t0.8\n") == expected);
  CHECK(read("0,\"a\n3,\"a\n1,b\"\n2,b\"\n") == expected);
  CHECK(read("0 a\r3 a\r1 7\r2 7\r") == expected);

  CHECK(mentions(error_of([&] { read("0 a\n9 a\n"); }), "map.txt, line 2", "no vertex", "own ids"));
  CHECK(mentions(error_of([&] { read("0 a\n0 b\n"); }), "line 2", "once"));
  CHECK(mentions(error_of([&] { read("0\n"); }), "line 1", "no cluster"));
  CHECK(mentions(error_of([&] { read(std::string(kMiB, '1')); }), "too long"));
}

TEST_CASE("a subgraph kernel that asks for what its plan lacks is told so") {
  Job job;
  const Store graph = to_store(job, random_graph(1, 50, 200));
  const auto error_in = [&](const Mapping& mapping, const std::function<void(Subgraph&)>& kernel) {
    return error_of([&] { run_subgraph_kernel(job, graph, {"mine"}, {mapping}, kernel); });
  };
  const Mapping whole = [](Vertex) { return 0; };
  CHECK(mentions(error_in(whole, [](Subgraph& s) { s.merge(0, 1); }), "summary_error"));
  CHECK(mentions(error_in(whole, [](Subgraph& s) { s.mark(50); }), "vertex 50"));
  CHECK(mentions(error_in(LowDiameter{0}, [](Subgraph&) {}), "above 0"));
  const auto climb = [](Subgraph& s) {
    s.for_each_edge([](const SubgraphEdge& edge) { (void)edge.leads_to_centre(); });
  };
  CHECK(mentions(error_in(whole, climb), "LowDiameter"));
  const auto nest = [](Subgraph& s) {
    s.for_each_edge([&](const SubgraphEdge&) { s.for_each_edge([](const SubgraphEdge&) {}); });
  };
  CHECK(mentions(error_in(whole, nest), "inside for_each_edge"));
}

}  // namespace slim::test
