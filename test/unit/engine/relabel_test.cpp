#include "slim/relabel.hpp"

#include <cmath>
#include <map>

#include "slim/groups.hpp"
#include "slim/ids.hpp"
#include "slim/schemes.hpp"
#include "store/tables/edge_table.hpp"
#include "support/catch.hpp"
#include "support/mentions.hpp"

namespace slim::test {
namespace {

using Parallel = RelabelRule::Parallel;
using Loops = RelabelRule::Loops;

struct Merged {
  double weight;
  double strength;
};
using EdgeMap = std::map<std::pair<u32, u32>, Merged>;

/// The edges and the self-loops, by their ends.
EdgeMap edge_map(Context& context, const Store& store) {
  const bool strong = store.info().weights == WeightKind::strengths;
  EdgeMap edges;
  for (const PlainEdge& edge : to_plain(context, store).edges)
    edges[{edge.u, edge.v}] = {edge.weight, (strong ? edge.weight : 1) * edge.factor};
  EdgeCursor loops({store, kLoopTable});
  for (EdgeBlock block; loops.next(block);) {
    for (size_t i = 0; i < block.size(); ++i) {
      const u32 vertex = source_of(block.keys[i]);
      edges[{vertex, vertex}] = {block.weight(i), strong ? block.weight(i) : 1};
    }
  }
  return edges;
}

EdgeMap relabel_plainly(const EdgeMap& edges, const StoreInfo& info, const std::vector<u32>& to,
                        const RelabelRule& rule) {
  EdgeMap result;
  for (auto [ends, edge] : edges) {
    u32 u = to[ends.first];
    u32 v = to[ends.second];
    if (u == kNoVertex || v == kNoVertex) continue;
    if (u == v && rule.loops != Loops::all &&
        (rule.loops == Loops::none || ends.first != ends.second))
      continue;
    if ((!info.directed || rule.undirected) && u > v) std::swap(u, v);
    if (rule.parallel == Parallel::absolute_sum) edge.strength = std::abs(edge.strength);
    const auto [place, is_new] = result.try_emplace({u, v}, edge);
    Merged& merged = place->second;
    if (rule.parallel != Parallel::strongest) {
      merged.weight = merged.strength += is_new ? 0 : edge.strength;
      continue;
    }
    merged.weight = info.weights == WeightKind::lengths ? std::min(merged.weight, edge.weight)
                                                        : std::max(merged.weight, edge.weight);
    merged.strength = std::max(merged.strength, edge.strength);
    if (u != v) continue;
    if (info.weights == WeightKind::strengths) {
      merged.weight = merged.strength;
    } else {
      merged.strength = 1;
    }
  }
  return result;
}

VertexArray<Vertex> array_with(Context& context, const std::vector<u32>& values) {
  VertexArray<Vertex> array(context, values.size());
  array.write(0, values);
  return array;
}

}  // namespace

TEST_CASE("relabel gives what a map of the edges does") {
  const bool directed = GENERATE(false, true);
  const auto weights = GENERATE(WeightKind::none, WeightKind::lengths, WeightKind::strengths);
  const bool sampled = GENERATE(false, true);
  const bool ascending = GENERATE(false, true);
  CAPTURE(directed, weights, sampled, ascending);
  Job job({.working_memory = 8 * kMiB});
  PlainGraph plain = random_graph(3, 300, 2500, directed, weights);
  for (u32 vertex = 0; vertex < 300; vertex += 7) plain.edges.push_back({vertex, vertex, 2});
  Store graph = to_store(job, plain);
  if (sampled) graph = Scheme("spectral:keep=0.6").apply(job, graph);

  const Random random(5, 0);
  std::vector<u32> to(300);
  for (u32 v = 0; v < to.size(); ++v)
    to[v] = v % 11 == 0 ? kNoVertex : ascending ? v + v / 2 : static_cast<u32>(random.bits(v) % 40);
  const EdgeMap before = edge_map(job, graph);
  for (const RelabelRule& rule :
       std::vector<RelabelRule>{{},
                                {Parallel::strongest, Loops::all, true},
                                {Parallel::strongest, Loops::none},
                                {Parallel::sum, Loops::all},
                                {Parallel::absolute_sum, Loops::own, true}}) {
    const Store result = relabel(job, graph, array_with(job, to), 450, rule);
    CHECK(result.info().vertices == 450);
    CHECK(result.info().directed == (directed && !rule.undirected));
    const EdgeMap expected = relabel_plainly(before, graph.info(), to, rule);
    const EdgeMap found = edge_map(job, result);
    const auto same = [](const auto& a, const auto& b) {
      return a.first == b.first && a.second.weight == Approx(b.second.weight) &&
             a.second.strength == Approx(b.second.strength);
    };
    CHECK(std::equal(found.begin(), found.end(), expected.begin(), expected.end(), same));
  }
}

TEST_CASE("relabel spills edges that have both weights and factors") {
  const PlainGraph plain = random_graph(4, 5000, 400'000, true, WeightKind::strengths);
  std::vector<u32> to(5000);
  for (u32 v = 0; v < to.size(); ++v) to[v] = v * 7 % 1999;
  std::vector<std::string> digests;
  for (const u64 memory : {u64{0}, 4 * kMiB}) {
    Job roomy({.tiny_layout = false});
    Job job({.working_memory = memory, .tiny_layout = false});
    const Store graph = Scheme("spectral:keep=0.9").apply(roomy, to_store(roomy, plain));
    const Store result = relabel(job, graph, array_with(job, to), 1999);
    CHECK(result.info().edges ==
          relabel_plainly(edge_map(job, graph), graph.info(), to, {}).size());
    digests.push_back(result.info().digest);
  }
  CHECK(digests[0] == digests[1]);
}

TEST_CASE("relabel and contract refuse maps that lead nowhere") {
  Job job;
  const Store graph = to_store(job, {3, false, WeightKind::none, {{0, 1}, {1, 2}}});
  CHECK(mentions(error_of([&] { relabel(job, graph, array_with(job, {0, 1}), 2); }), "3 vertices"));
  CHECK(mentions(error_of([&] {
                   relabel(job, graph, array_with(job, {0, 1, 2}), 2);
                 }),
                 "vertex 2 to 2"));
  const auto refusal = [&](const std::vector<u32>& into) {
    return error_of([&] { contract(job, graph, array_with(job, into), {"mine"}); });
  };
  CHECK(mentions(refusal({1, 2, 2}), "vertex 0 into 1"));
  CHECK(mentions(refusal({0, 1, 3}), "vertex 2 into 3"));
  CHECK(mentions(refusal({0, 1}), "3 vertices"));
  CHECK(refusal({0, 0, kNoVertex}).empty());
}

TEST_CASE("calls on groups and ids refuse numbers that are out of range") {
  Job job;
  const VertexArray<float> shares(job, 3);
  shares.write(0, std::vector{0.5F, -0.F, 0.25F});
  const auto groups = array_with(job, {1, 1, kNoVertex});
  CHECK(shares_of_groups(job, groups, shares, 2).get(1) == 0.5F);
  CHECK(greatest_members(job, groups, shares).get(1) == 0);
  CHECK(greatest_members(job, groups, shares).get(2) == kNoVertex);
  CHECK(mentions(error_of([&] { shares_of_groups(job, groups, shares, 1); }), "group 1"));
  CHECK(mentions(error_of([&] { gather(job, array_with(job, {0, 3}), shares); }), "place 3"));
  const Store graph = to_store(job, {3, false, WeightKind::none, {{0, 1}}});
  CHECK(mentions(error_of([&] { ids_of(graph, {3}); }), "no vertex 3"));
}

}  // namespace slim::test
