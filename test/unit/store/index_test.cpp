#include "slim/index.hpp"

#include <chrono>
#include <future>
#include <map>
#include <random>

#include "jobs/subgraph/subgraph.hpp"
#include "slim/batches.hpp"
#include "slim/schemes.hpp"
#include "support/catch.hpp"
#include "support/mentions.hpp"
#include "traverse/lists/adjacency.hpp"

namespace slim::test {
namespace {

using Lists = std::vector<std::map<Vertex, double>>;

/// By way of an export, which shares no code with the index.
Lists exported_lists(Context& context, const Store& graph, Arcs arcs) {
  Lists lists(graph.info().vertices);
  EdgeReader reader(context, graph, {.both_directions = true, .renumber = true});
  for (Edges edges; reader.next(edges);) {
    if (arcs == Arcs::in) edges.sources.swap(edges.targets);
    for (size_t i = 0; i < edges.size(); ++i)
      lists[edges.sources[i]][static_cast<Vertex>(edges.targets[i])] =
          edges.weights.empty() ? 1 : edges.weights[i];
  }
  return lists;
}

/// Read whole and, for some places, item by item.
Lists indexed_lists(const IndexReader& reader, u64 vertices, Arcs arcs) {
  Lists lists(vertices);
  for (Vertex vertex = 0; vertex < vertices; ++vertex) {
    const std::vector<Vertex> targets = reader.neighbours(vertex, arcs);
    const std::vector<double> weights = reader.weights(vertex, arcs);
    bool agree = reader.degree(vertex, arcs) == targets.size() && std::ranges::is_sorted(targets);
    for (u32 k = 0; k < targets.size(); ++k) {
      lists[vertex][targets[k]] = weights[k];
      agree = agree && reader.neighbour(vertex, k, arcs) == targets[k] &&
              reader.weight(vertex, k, arcs) == weights[k];
    }
    if (!agree) lists[vertex][kNoVertex] = 0;
  }
  return lists;
}

Store graph_with_loops(Context& context, u64 seed, bool directed, WeightKind weights) {
  PlainGraph plain = random_graph(seed, 700, 9000, directed, weights);
  for (u32 vertex = 0; vertex < 700; vertex += 9) plain.edges.push_back({vertex, vertex, 2.5});
  return to_store(context, plain);
}

/// A copy in a place of its own, with an index.
Store indexed_copy(Job& job, const Store& graph) {
  graph.save(job, job.path("copy.slim"), true);
  Store copy = Store::open(job.path("copy.slim"));
  write_index(job, copy, true);
  return copy;
}

std::vector<std::tuple<Vertex, Vertex, double, u64>> arcs_in(const Adjacency& lists) {
  std::vector<std::tuple<Vertex, Vertex, double, u64>> arcs;
  lists.reader().visit_range(0, lists.vertices(), [&](const Neighbours& part) {
    for (size_t i = 0; i < part.targets.size(); ++i)
      arcs.emplace_back(part.vertex, part.targets[i], part.value(i), part.first_arc + i);
  });
  Adjacency::Reader reader(lists);
  for (Vertex vertex = 0; vertex < lists.vertices(); vertex += 9) {
    for (u32 k = 0; k < std::min(lists.degree(vertex), 200U); ++k)
      arcs.emplace_back(vertex, reader.targets_from(vertex, k)[0], 0, k);
  }
  return arcs;
}

}  // namespace

TEST_CASE("an index has the lists and weights of an export") {
  const bool directed = GENERATE(false, true);
  const auto weights = GENERATE(WeightKind::none, WeightKind::lengths, WeightKind::strengths);
  const bool sampled = GENERATE(false, true);
  CAPTURE(directed, weights, sampled);
  Job job({.working_memory = 8 * kMiB});
  Store graph = graph_with_loops(job, 1, directed, weights);
  if (sampled) graph = Scheme("balanced:keep=0.6").apply(job, graph);
  const Store copy = indexed_copy(job, graph);
  for (const Arcs arcs : {Arcs::out, Arcs::in}) {
    const Lists expected = exported_lists(job, graph, arcs);
    CHECK(indexed_lists(IndexReader(job, copy), 700, arcs) == expected);
    CHECK(indexed_lists(IndexReader(job, graph, 1), 700, arcs) == expected);
  }

  Job roomy({.threads = 1, .tiny_layout = false});
  CHECK(read_file(index_path(indexed_copy(roomy, graph))) == read_file(index_path(copy)));
}

TEST_CASE("an index holds hubs, and weights that all differ, through a small cache") {
  constexpr u32 kVertices = 150'000;
  Job job({.working_memory = 8 * kMiB, .tiny_layout = false});
  PlainGraph plain{kVertices, false, WeightKind::strengths, {{70'000, 70'000, 3}}};
  for (u32 vertex = 0; vertex < kVertices; ++vertex) {
    if (vertex != 70'000 && vertex % 7 != 0) plain.edges.push_back({70'000, vertex, vertex / 3.0});
    if (vertex > 140'000) plain.edges.push_back({1, vertex, 1});
  }
  const Store graph = to_store(job, plain);
  const Store copy = indexed_copy(job, graph);
  const IndexReader reader(job, copy, 1);
  const auto read = [&] { return indexed_lists(reader, kVertices, Arcs::out); };
  auto other_thread = std::async(std::launch::async, read);
  const Lists expected = exported_lists(job, graph, Arcs::out);
  CHECK((read() == expected));
  CHECK((other_thread.get() == expected));

  const auto arcs_of = [&](const Store& store, u64 spare) {
    return arcs_in(Adjacency(job, store, Direction::out, Adjacency::Values::weights, spare));
  };
  CHECK((arcs_of(copy, kGiB) == arcs_of(graph, kGiB)));
  CHECK(mentions(error_of([&] { std::ignore = reader.neighbour(0, 0); }), "0 neighbours"));
  CHECK(mentions(error_of([&] { std::ignore = reader.degree(kVertices); }), "no vertex"));
}

TEST_CASE("threads share a reader whose pages all fit") {
  Job job;
  const Store graph = graph_with_loops(job, 5, true, WeightKind::lengths);
  const IndexReader reader(job, graph);
  std::vector<std::future<Lists>> found(4);
  for (auto& lists : found)
    lists = std::async(std::launch::async, indexed_lists, reader, 700, Arcs::in);
  for (auto& lists : found) CHECK(lists.get() == exported_lists(job, graph, Arcs::in));
}

TEST_CASE("single items are those of the whole lists, in a mapped index too") {
  Job job;
  const Store copy = indexed_copy(job, graph_with_loops(job, 7, false, WeightKind::none));
  const auto index = IndexFile::of(job, copy, {.map = GENERATE(false, true)});
  std::vector<IndexList> lists;
  std::vector<IndexFile::Pick> picks;
  std::vector<Vertex> expected;
  for (const auto& neighbours : exported_lists(job, copy, Arcs::out)) {
    const auto vertex = static_cast<Vertex>(lists.size());
    lists.push_back(index->list(vertex, Arcs::out));
    for (u32 place = 0; place < neighbours.size(); ++place) picks.push_back({vertex, place});
    for (const auto& entry : neighbours) expected.push_back(entry.first);
  }
  std::vector<Vertex> found(picks.size());
  index->select(lists, picks, found.data());
  CHECK(found == expected);
}

TEST_CASE("an index finds ids of every kind") {
  const std::vector<std::string> ids =
      GENERATE(std::vector<std::string>{"5", "6", "7"}, std::vector<std::string>{"0", "90", "4000"},
               std::vector<std::string>{"1", "72057594037927936", "18446744073709551615"},
               std::vector<std::string>{"10", "9", std::string(1024, 'x')});
  Job job;
  write_file(job.path("g.el"), ids[0] + " " + ids[1] + "\n" + ids[1] + " " + ids[2] + "\n");
  const Store graph =
      load_graph(job, {job.path("g.el")}, {.header = false, .named = ids[0] == "10"});
  const IndexReader reader(job, graph);
  for (Vertex vertex = 0; vertex < 3; ++vertex) {
    CHECK(reader.id(vertex) == ids[vertex]);
    CHECK(reader.find(ids[vertex]) == vertex);
  }
  for (const char* other : {"4", "8", "y", "", "-1"}) CHECK(!reader.find(other));
}

TEST_CASE("adjacency lists are the same from a sort, a temporary index and the store's own") {
  const bool directed = GENERATE(false, true);
  const auto weights = GENERATE(WeightKind::none, WeightKind::lengths, WeightKind::strengths);
  Job job;
  const Store graph =
      Scheme("spectral:keep=0.7").apply(job, graph_with_loops(job, 2, directed, weights));
  const Store copy = indexed_copy(job, graph);
  using Values = Adjacency::Values;
  for (const Direction direction : {Direction::out, Direction::in, Direction::both}) {
    for (const Values values : {Values::none, Values::weights, Values::strengths}) {
      CAPTURE(directed, weights, direction, values);
      const auto expected = arcs_in(Adjacency(job, graph, direction, values, 0));
      CHECK(arcs_in(Adjacency(job, graph, direction, values, kGiB)) == expected);
      CHECK(arcs_in(Adjacency(job, copy, direction, values, 0)) == expected);
      CHECK(arcs_in(Adjacency(job, copy, direction, values, kGiB)) == expected);
    }
  }
}

TEST_CASE("a damaged, cut or stale index is refused, and gives no wrong list") {
  Job job;
  const Store copy = indexed_copy(job, graph_with_loops(job, 3, true, WeightKind::strengths));
  const fs::path path = index_path(copy);
  const std::string sound = read_file(path);
  const Lists expected = exported_lists(job, copy, Arcs::out);
  const auto refusal = [&](const std::string& bytes, u64 memory) {
    write_file(path, bytes);
    return error_of([&] {
      const IndexReader reader(job, copy, memory);
      const Lists found = indexed_lists(reader, 700, Arcs::out);
      CHECK(found == expected);
      IndexFile::of(job, copy, {.map = memory == 0})->pages().verify(job);
    });
  };
  for (size_t at = 0; at < sound.size(); at += at < 600 || at > sound.size() - 200 ? 37 : 1999) {
    std::string bytes = sound;
    bytes[at] ^= 4;
    CAPTURE(at);
    CHECK(mentions(refusal(bytes, at % 2), "copy.slim.index", "slim-stream index", "--force"));
    CHECK(mentions(refusal(sound.substr(0, at), 0), "slim-stream index"));
  }
  CHECK(mentions(refusal(sound.substr(0, 2 * (kIndexPageBytes + 8)), 0), "damaged"));
  CHECK(refusal(sound, 0).empty());
  graph_with_loops(job, 4, true, WeightKind::strengths).save(job, job.path("copy.slim"), true);
  CHECK(mentions(error_of([&] { IndexReader(job, Store::open(job.path("copy.slim"))); }), "stale"));
}

TEST_CASE("a neighbourhood is that of a plain search, with an index and without") {
  const bool directed = GENERATE(false, true);
  const std::string scheme = GENERATE("uniform:keep=1", "spectral:keep=0.8");
  Job job({.working_memory = 16 * kMiB});
  Job roomy;
  const Store graph = Scheme(scheme).apply(
      job, to_store(job, random_graph(6, 4000, 6000, directed, WeightKind::strengths)));
  const Store copy = indexed_copy(job, graph);
  const PlainGraph plain = to_plain(job, graph);
  const Vertex start = plain.edges[plain.edges.size() / 2].u;
  const auto around = [&](Context& context, const Store& store, const Reach& reach) {
    return induced_subgraph(
        context, store,
        neighbourhood(context, store, vertex_set(context, store, {&start, 1}), reach));
  };
  const std::vector<double> distances = plain_distances(plain, start, false);
  for (u64 hops = 0; hops < 4; ++hops) {
    const auto is_near = [&](u32 vertex) { return distances[vertex] <= static_cast<double>(hops); };
    std::vector<u32> numbers(4000);
    PlainGraph expected{0, directed, WeightKind::strengths};
    for (u32 vertex = 0; vertex < 4000; ++vertex)
      numbers[vertex] = is_near(vertex) ? expected.vertices++ : 0;
    for (const PlainEdge& edge : plain.edges) {
      if (is_near(edge.u) && is_near(edge.v))
        expected.edges.push_back({numbers[edge.u], numbers[edge.v], edge.weight, edge.factor});
    }
    const Store scanned = around(job, graph, {hops});
    CHECK(to_plain(job, scanned) == expected);
    CHECK(around(roomy, copy, {hops}).info().digest == scanned.info().digest);
  }
  const Store capped = around(job, graph, {3, 2, Direction::both});
  CHECK(capped.info().vertices > 2);
  CHECK(capped.info().vertices <= (directed ? 1 + 4 + 16 + 64 : 1 + 2 + 4 + 8));
  CHECK(around(roomy, copy, {3, 2, Direction::both}).info().digest == capped.info().digest);
}

// Not run by default. It prints the reader's rates in docs/performance.md, for the indexed store
// graph.slim in the current folder.
TEST_CASE("the rate of sampling in a cache smaller than the index", "[.reader-rate]") {
  Context context(Settings{.memory = 4 * fs::file_size("graph.slim.index") + (256 << 20)});
  const Store graph = Store::open("graph.slim");
  for (const u64 quarters : {5U, 1U}) {
    const IndexReader reader(context, graph, fs::file_size("graph.slim.index") * quarters / 4);
    std::mt19937_64 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
    const auto draw_batch = [&] {
      std::vector<Vertex> frontier(1024);
      for (Vertex& seed : frontier) seed = static_cast<Vertex>(random() % graph.info().vertices);
      u64 drawn = 0;
      for (const u32 fanout : {15U, 10U, 5U}) {
        std::vector<Vertex> next;
        for (const Vertex vertex : frontier) {
          const u32 degree = reader.degree(vertex);
          for (u32 i = 0; i < std::min(fanout, degree); ++i)
            next.push_back(reader.neighbour(vertex, static_cast<u32>(random() % degree)));
        }
        drawn += next.size();
        frontier = std::move(next);
      }
      return drawn;
    };
    for (int batch = 0; batch < 10; ++batch) draw_batch();
    const auto start = std::chrono::steady_clock::now();
    u64 drawn = 0;
    for (int batch = 0; batch < 30; ++batch) drawn += draw_batch();
    const std::chrono::duration<double, std::micro> time = std::chrono::steady_clock::now() - start;
    fmt::print("{}/4 of the index: {:.2f} million neighbours a second\n", quarters,
               static_cast<double>(drawn) / time.count());
    CHECK(drawn > 0);
  }
}

}  // namespace slim::test
