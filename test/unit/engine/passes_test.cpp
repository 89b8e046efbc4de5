// Vertex arrays and the passes over the edges, against plain loops over a graph in memory.
#include "slim/passes.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "external/gather.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"
#include "system/memory.hpp"
#include "traverse/pass/spread.hpp"

namespace slim::test {
namespace {

/// In memory on one thread and on several, in a few groups of stripes, and a stripe at a time.
JobOptions any_room() {
  return GENERATE(JobOptions{.threads = 1}, JobOptions{}, JobOptions{.array_memory = 4 * kKiB},
                  JobOptions{.threads = 1, .array_memory = kKiB},
                  JobOptions{.threads = 5, .array_memory = 64});
}

template <typename T>
std::vector<T> all_of(const VertexArray<T>& array) {
  std::vector<T> values(array.size());
  array.read(0, values);
  return values;
}

VertexArray<u64> numbered(Context& context, u64 vertices) {
  VertexArray<u64> array(context, vertices);
  for_each_vertex(
      context, [](Vertex vertex, u64& value) { value = Random::mix(vertex); }, array.updating());
  return array;
}

/// So few edges that most ranges of the vertices have none.
PlainGraph scattered_graph(bool directed) {
  PlainGraph graph = random_graph(5, 150, 400, directed, WeightKind::strengths);
  graph.vertices = 150 * 700;
  for (PlainEdge& edge : graph.edges) edge = {edge.u * 700, edge.v * 700, edge.weight};
  return graph;
}

}  // namespace

TEST_CASE("an array moves to scratch space when its memory is needed, and keeps its values") {
  Job job({.working_memory = kMiB, .tiny_layout = false});
  const VertexArray<u64> array = numbered(job, 100000);
  CHECK(budget_of(job).unused() < kMiB / 2);
  CHECK(available_memory(job) == kMiB);
  {
    const Buffer<u8> all(job, kMiB, "a test");
    CHECK(array.get(99999) == Random::mix(99999));
    array.write(7, std::array<u64, 1>{42});
  }
  const Array::Pin pin = array.data()->load();
  CHECK(available_memory(job) < kMiB / 2);
  CHECK(array.get(7) == 42);
  CHECK(array.get(8) == Random::mix(8));
  CHECK_THAT(error_of([&] { std::ignore = array.get(100000); }), Catch::Contains("100000"));
}

TEST_CASE("a loop over the nonzero vertices passes over ranges that were never written") {
  Job job({.array_memory = 64});
  const VertexArray<u32> array(job, kMaxVertices);
  for (const u64 vertex : {u64{5}, u64{3} << 30, kMaxVertices - 1})
    array.write(vertex, std::array<u32, 1>{3});
  std::atomic<u64> visited = 0;
  CHECK(for_each_nonzero_vertex(
            job, [&](Vertex, u32 value) { return ++visited, value; }, array.reading()) == 9);
  CHECK(visited < 10000);
}

TEST_CASE("spreading equals a plain loop, with few different strengths and with too many to code") {
  const auto weights = GENERATE(WeightKind::none, WeightKind::strengths);
  const bool all_different = weights != WeightKind::none && GENERATE(false, true);
  PlainGraph plain =
      random_graph(3, 700, all_different ? 90000 : 9000, GENERATE(false, true), weights);
  for (size_t i = 0; all_different && i < plain.edges.size(); ++i)
    plain.edges[i].weight = static_cast<double>(i) / 7 - 100;
  REQUIRE((!all_different || plain.edges.size() > 33000));
  Job job(GENERATE(JobOptions{}, JobOptions{.array_memory = 4 * kKiB}));
  const EdgePasses edges(job, to_store(job, plain), EdgePasses::Expect::many);
  const auto sent = [](Vertex vertex) { return 1000.5 + 3 * vertex; };
  const VertexArray<double> sends(job, plain.vertices);
  for_each_vertex(
      job, [&](Vertex vertex, double& value) { value = sent(vertex); }, sends.updating());
  const VertexArray<u64> receives(job, plain.vertices);
  std::vector<u64> expected(plain.vertices);
  for (int round = 0; round < 2; ++round) {
    spread(edges, "a test", sends, receives);
    for (const PlainEdge& edge : plain.edges) {
      const double strength = weights == WeightKind::none ? 1 : std::abs(edge.weight);
      expected[edge.v] += static_cast<u64>(sent(edge.u) * strength);
      if (!plain.directed) expected[edge.u] += static_cast<u64>(sent(edge.v) * strength);
    }
    CHECK(all_of(receives) == expected);
  }
}

TEST_CASE("sums at both ends equal those of a plain loop") {
  const bool directed = GENERATE(false, true);
  const bool sparse = GENERATE(false, true);
  const auto expect = GENERATE(EdgePasses::Expect::few, EdgePasses::Expect::many);
  Job job(any_room());
  const PlainGraph graph = sparse ? scattered_graph(directed)
                                  : random_graph(1, 700, 6000, directed, WeightKind::strengths);
  const EdgePasses edges(job, to_store(job, graph), expect);
  const VertexArray<u64> given = numbered(job, graph.vertices);
  const VertexArray<u64> sums = numbered(job, graph.vertices);
  const VertexArray<std::array<u32, 3>> wide(job, graph.vertices);
  const Totals totals(job, 5);
  edges.for_each(
      {.name = "summing", .weights = true, .strengths = true, .degrees = true},
      [](const Edge& edge, u64 a, u64 b, Sum<u64> at_source, Sum<u64> at_target,
         Sum<std::array<u32, 3>> three, u64* counts) {
        at_source += b * static_cast<u64>(edge.weight());
        at_target += a + static_cast<u64>(edge.strength());
        three += {1, edge.source(), edge.source_degree()};
        ++counts[static_cast<size_t>(edge.weight())];
      },
      given.at_source(), given.at_target(), sums.sum_at_source(), sums.sum_at_target(),
      wide.sum_at_target(), totals.adding());

  std::vector<u64> plain_sums = all_of(given);
  std::vector<std::array<u32, 3>> plain_wide(graph.vertices);
  std::vector<u64> counts(5);
  std::vector<u32> degrees(graph.vertices);
  for (const PlainEdge& edge : graph.edges) {
    ++degrees[edge.u];
    if (!directed) ++degrees[edge.v];
  }
  for (const PlainEdge& edge : graph.edges) {
    const auto weight = static_cast<u64>(edge.weight);
    plain_sums[edge.u] += Random::mix(edge.v) * weight;
    plain_sums[edge.v] += Random::mix(edge.u) + weight;
    plain_wide[edge.v] = {plain_wide[edge.v][0] + 1, plain_wide[edge.v][1] + edge.u,
                          plain_wide[edge.v][2] + degrees[edge.u]};
    ++counts[weight];
  }
  CHECK((all_of(sums) == plain_sums));
  CHECK((all_of(wide) == plain_wide));
  CHECK(totals.values() == counts);
}

TEST_CASE("an ordered pass has the result of visiting the edges by source and target") {
  const bool directed = GENERATE(false, true);
  const bool sparse = GENERATE(false, true);
  const auto expect = GENERATE(EdgePasses::Expect::few, EdgePasses::Expect::many);
  Job job(any_room());
  const PlainGraph graph =
      sparse ? scattered_graph(directed) : random_graph(2, 700, 6000, directed);
  const Store store = to_store(job, graph);
  const EdgePasses edges(job, store, expect);
  const VertexArray<u64> sources = numbered(job, graph.vertices);
  const VertexArray<u64> targets = directed ? numbered(job, graph.vertices) : sources;
  std::vector<u64> plain_sources = all_of(sources);
  std::vector<u64> plain_targets = plain_sources;
  const auto stir = [](u64& a, u64& b) { return b = Random::mix(b + (a = Random::mix(a ^ b))); };
  const EdgeArray<u64> seen(job, store);
  edges.for_each(
      {"stirring"}, [&](const Edge&, u64& a, u64& b, u64& result) { result = stir(a, b); },
      sources.update_at_source(), targets.update_at_target(), seen.updating());

  PlainGraph expected = graph;
  std::erase_if(expected.edges, [&](const PlainEdge& edge) {
    return stir(plain_sources[edge.u], (directed ? plain_targets : plain_sources)[edge.v]) % 2 == 0;
  });
  CHECK((all_of(sources) == plain_sources));
  if (directed) CHECK((all_of(targets) == plain_targets));
  const auto drop_even = [](Edge& edge, u64 result) {
    if (result % 2 == 0) edge.remove();
  };
  CHECK(to_plain(job, edges.rewrite({"odd"}, drop_even, seen.reading())) == expected);
}

TEST_CASE("a kernel that reweights by its ends' values gives the same store in any room") {
  const PlainGraph graph = random_graph(3, 500, 4000, true, WeightKind::strengths);
  Job job(any_room());
  const VertexArray<u64> given = numbered(job, graph.vertices);
  const auto kernel = [](Edge& edge, u64 a, u64 b) {
    if (a % 3 == 0) edge.remove();
    if (b % 50 == 0) edge.reweight(edge.strength() + 1);
  };
  PlainGraph expected = graph;
  std::erase_if(expected.edges, [](const PlainEdge& edge) { return Random::mix(edge.u) % 3 == 0; });
  for (PlainEdge& edge : expected.edges)
    edge.factor = Random::mix(edge.v) % 50 == 0 ? edge.weight + 1 : 1;
  CHECK(to_plain(job, EdgePasses(job, to_store(job, graph))
                          .rewrite({"some"}, kernel, given.at_source(), given.at_target())) ==
        expected);
}

TEST_CASE("the best edges by a score are exactly those that a sort finds") {
  const PlainGraph graph = random_graph(5, 300, 3000, true, WeightKind::lengths);
  const u64 count = GENERATE(0U, 1U, 1234U);
  Job job(any_room());
  const VertexArray<u64> given = numbered(job, graph.vertices);
  // The scores differ far below the precision of a float, and some are not numbers.
  const auto score_of = [](double weight, u64 a, u64 b) {
    return weight == 4 ? std::nan("")
                       : weight - 2 + static_cast<double>((a ^ b >> 1) >> 24) * 0x1p-50;
  };
  const Store best =
      EdgePasses(job, to_store(job, graph))
          .keep_best(
              {"best"}, {count},
              [&](const Edge& edge, u64 a, u64 b) { return score_of(edge.weight(), a, b); },
              given.at_source(), given.at_target());
  PlainGraph expected = graph;
  std::erase_if(expected.edges, [](const PlainEdge& edge) { return edge.weight == 4; });
  std::ranges::sort(expected.edges, {}, [&](const PlainEdge& edge) {
    return -score_of(edge.weight, Random::mix(edge.u), Random::mix(edge.v));
  });
  expected.edges.resize(count);
  expected.tidy();
  CHECK(to_plain(job, best) == expected);
}

TEST_CASE("connecting marks the fewest further edges that restore the components") {
  const PlainGraph graph = random_graph(6, 600, GENERATE(900U, 8000U), GENERATE(false, true));
  Job job(any_room());
  const Store store = to_store(job, graph);
  const EdgePasses edges(job, store);
  const EdgeArray<u8> marks(job, store);
  const auto marked = [&] {
    const auto drop = [](Edge& edge, u8 mark) {
      if (mark == 0) edge.remove();
    };
    return to_plain(job, edges.rewrite({"marked"}, drop, marks.reading()));
  };
  const auto count_of = [](const PlainGraph& of) {
    const auto roots = plain_components(of);
    return std::set(roots.begin(), roots.end()).size();
  };
  edges.for_each(
      {"marking"}, [](const Edge& edge, u8& mark) { mark = edge.random() < 0.05 ? 7 : 0; },
      marks.updating());
  const PlainGraph before = marked();
  const u64 added =
      edges.connect({"connecting"}, marks, [](const Edge& edge) { return edge.random(1); });
  const PlainGraph after = marked();
  CHECK(added == count_of(before) - count_of(graph));
  CHECK(after.edges.size() == before.edges.size() + added);
  CHECK(plain_components(after) == plain_components(graph));
}

TEST_CASE("positions are each edge's places in its ends' sorted lists") {
  const bool directed = GENERATE(false, true);
  const auto counting = GENERATE(Counting::all_arcs, Counting::by_direction);
  Job job(any_room());
  PlainGraph graph = random_graph(7, 300, 2000, directed, WeightKind::lengths);
  const EdgePasses edges(job, to_store(job, graph));
  const auto positions = edges.positions({.name = "lining up", .weights = true}, counting,
                                         [](const Edge& edge) { return edge.weight(); });
  const auto show = [](Edge& edge, const Positions& at) {
    edge.reweight(1000.0 * at.at_source + at.at_target);
  };
  const PlainGraph found = to_plain(job, edges.rewrite({"positions"}, show, positions.reading()));

  std::ranges::stable_sort(graph.edges, {}, &PlainEdge::weight);
  std::map<std::pair<u32, bool>, u32> counts;
  const bool apart = directed && counting == Counting::by_direction;
  for (PlainEdge& edge : graph.edges)
    edge.factor = 1000.0 * ++counts[{edge.u, false}] + ++counts[{edge.v, apart}];
  graph.tidy();
  CHECK(found == graph);
}

TEST_CASE("marking the best edges agrees with a sort, and passes over those without a score") {
  Job job(any_room());
  const PlainGraph graph = random_graph(6, 400, 3000, true);
  const EdgePasses edges(job, to_store(job, graph));
  const VertexArray<u64> values = numbered(job, graph.vertices);
  const auto score_of = [](u64 a, u64 b) { return static_cast<float>((a + b) % 50) - 30; };
  std::vector<float> scores;
  for (const PlainEdge& edge : graph.edges) {
    const float score = score_of(Random::mix(edge.u), Random::mix(edge.v));
    if (score > 0) scores.push_back(score);
  }
  std::ranges::sort(scores, std::greater());
  const u64 count = GENERATE(100U, 5000U);
  scores.resize(std::min<size_t>(count, scores.size()));

  const EdgeArray<u8> marks(job, edges.graph());
  CHECK(edges.mark_best(
            {"test"}, marks, 7, count, [&](const Edge&, u64 a, u64 b) { return score_of(a, b); },
            values.at_source(), values.at_target()) == scores.size());
  const auto keep_marked = [](Edge& edge, u8 mark) {
    if (mark != 7) edge.remove();
  };
  std::vector<float> found;
  for (const PlainEdge& edge :
       to_plain(job, edges.rewrite({"test"}, keep_marked, marks.reading())).edges) {
    found.push_back(score_of(Random::mix(edge.u), Random::mix(edge.v)));
  }
  std::ranges::sort(found, std::greater());
  CHECK(found == scores);
}

TEST_CASE("gathering and scattering by vertex agree with plain indexing") {
  Job job(any_room());
  const VertexArray<u64> values = numbered(job, 5000);
  const VertexArray<Vertex> places(job, 9000);
  const auto place_of = [](Vertex i) {
    return i % 9 == 0 ? kNoVertex : static_cast<Vertex>(Random::mix(i) % 5000);
  };
  for_each_vertex(
      job, [&](Vertex i, Vertex& place) { place = place_of(i); }, places.updating());
  const std::vector<u64> found = all_of(gather(job, places, values, u64{17}));
  std::vector<u64> expected;
  std::vector<u64> sums = all_of(values);
  Scatter<u64> scatter(job, values, 4 * kMiB);
  for (Vertex i = 0; i < places.size(); ++i) {
    expected.push_back(place_of(i) == kNoVertex ? 17 : Random::mix(place_of(i)));
    if (place_of(i) == kNoVertex) continue;
    sums[place_of(i)] += i;
    scatter.adding([&](auto add) { add(place_of(i), i); });
  }
  scatter.finish();
  CHECK((found == expected));
  CHECK((all_of(values) == sums));
}

TEST_CASE("a pass refuses arrays that do not suit it, and passes a kernel's failure on") {
  Job job(any_room());
  const EdgePasses edges(job, to_store(job, random_graph(8, 400, 3000, true)),
                         EdgePasses::Expect::many);
  const VertexArray<u64> array(job, 400);
  const VertexArray<u64> other(job, 400);
  const auto error_with = [&](auto... arrays) {
    return error_of([&] {
      edges.for_each(
          {"test"}, [](const Edge&, auto&&...) {}, arrays...);
    });
  };
  CHECK_THAT(error_with(VertexArray<u64>(job, 399).at_source()), Catch::Contains("399 values"));
  CHECK_THAT(error_with(array.at_source(), array.sum_at_target()), Catch::Contains("the same way"));
  CHECK_THAT(error_with(array.update_at_source(), array.update_at_target()),
             Catch::Contains("different arrays"));
  const auto asks_too_much = [](const Edge& edge, u64& a, u64& b) {
    a = b = edge.target() == 200 ? edge.target_degree() : 0;
  };
  CHECK_THAT(error_of([&] {
               edges.for_each({"test"}, asks_too_much, array.update_at_source(),
                              other.update_at_target());
             }),
             Catch::Contains("degrees"));
}

}  // namespace slim::test
