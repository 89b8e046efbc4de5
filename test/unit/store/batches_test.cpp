#include "slim/batches.hpp"

#include <fmt/core.h>

#include "slim/arrow.hpp"
#include "slim/schemes.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"
#include "support/mentions.hpp"

namespace slim::test {
namespace {

/// Ids far apart, and some above 2^63.
u64 sparse_id(u32 vertex) { return u64{vertex} * 0x7654321'0000001ULL; }

template <typename Id>
Store build_in_batches(Job& job, const PlainGraph& graph, Id (*id_of)(u32)) {
  const auto fill = [&](GraphBuilder& builder) {
    // Backwards, and in batches that grow.
    for (size_t end = graph.edges.size(), size = 1; end > 0; size *= 3) {
      std::vector<Id> sources;
      std::vector<Id> targets;
      std::vector<double> weights;
      for (; end > 0 && sources.size() < size; --end) {
        sources.push_back(id_of(graph.edges[end - 1].u));
        targets.push_back(id_of(graph.edges[end - 1].v));
        weights.push_back(graph.edges[end - 1].weight);
      }
      builder.add_edges(sources, targets, weights);
    }
  };
  return build_graph(job, fill, {.directed = graph.directed, .weights_are = graph.weights});
}

}  // namespace

TEST_CASE("batches give the graph that the same edges give as text, in any budget") {
  Job job({.working_memory = 6 * kMiB});
  const bool directed = GENERATE(false, true);
  const PlainGraph graph = random_graph(4, 3000, 300000, directed, WeightKind::strengths);
  const auto from_text = [&](std::string (*id_of)(u32)) {
    std::string text = "source,target,weight\n";
    for (const PlainEdge& edge : graph.edges)
      text += fmt::format("{},{},{}\n", id_of(edge.u), id_of(edge.v), edge.weight);
    write_file(job.path("g.csv"), text);
    return load_graph(job, {job.path("g.csv")}, {.directed = directed}).info().digest;
  };
  const auto name = +[](u32 vertex) { return fmt::format("v{}", vertex); };
  CHECK(build_in_batches(job, graph, name).info().digest == from_text(name));
  CHECK(build_in_batches(job, graph, sparse_id).info().digest ==
        from_text([](u32 vertex) { return std::to_string(sparse_id(vertex)); }));
}

TEST_CASE("a reader gives each edge once, with its weight and its factor") {
  Job job;
  const PlainGraph graph = random_graph(5, 300, 4000, false, WeightKind::strengths);
  const Store small = Scheme("spectral:keep=0.5").apply(job, to_store(job, graph));
  const std::vector<PlainEdge> expected = to_plain(job, small).edges;
  std::vector<PlainEdge> found;
  EdgeReader reader(job, small, {ExportWeights::input, true, false, false, 100});
  for (Edges edges; reader.next(edges);) {
    REQUIRE(edges.size() == std::min<size_t>(100, expected.size() - found.size()));
    for (size_t i = 0; i < edges.size(); ++i) {
      found.push_back({static_cast<u32>(edges.sources[i]), static_cast<u32>(edges.targets[i]),
                       edges.weights[i], edges.factors[i]});
    }
  }
  CHECK(found == expected);
  Edges after;
  CHECK_FALSE(reader.next(after));
}

TEST_CASE("a reader can be dropped or cancelled half way") {
  Job job;
  const Store graph = to_store(job, random_graph(6, 300, 4000));
  Edges edges;
  CHECK(EdgeReader(job, graph, {.batch_edges = 7}).next(edges));
  EdgeReader reader(job, graph, {.batch_edges = 7});
  CHECK(reader.next(edges));
  static_cast<Context&>(job).cancel();
  CHECK(error_of([&] {
          while (reader.next(edges)) continue;
        }) == "interrupted");
}

TEST_CASE("a builder keeps isolated vertices, refuses bad batches and can be cancelled") {
  Job job;
  const std::vector<u64> ids{7, 9};
  const auto error = [&](const std::function<void(GraphBuilder&)>& fill, bool weighted = false) {
    ImportOptions options;
    if (weighted) options.weights_are = WeightKind::lengths;
    return error_of([&] { build_graph(job, fill, options); });
  };
  CHECK(build_graph(job, [&](GraphBuilder& to) { to.add_vertices(ids); }).info().vertices == 2);
  const std::vector<double> weights{1, NAN};
  CHECK(mentions(error([&](GraphBuilder& to) { to.add_edges(ids, ids, weights); }, true),
                 "from 9 to 9 weighs nan"));
  CHECK(mentions(error([&](GraphBuilder& to) { to.add_edges(ids, ids, weights); }), "weights_are"));
  CHECK(mentions(error([&](GraphBuilder& to) { to.add_edges(ids, std::span(ids).first(1), {}); }),
                 "2 sources, 1 targets"));
  CHECK(mentions(error([&](GraphBuilder& to) { to.add_vertices(std::vector<std::string>{""}); }),
                 "cannot be empty"));
  CHECK(error([&](GraphBuilder& to) {
          static_cast<Context&>(job).cancel();
          to.add_edges(ids, ids, {});
        }) == "interrupted");
}

TEST_CASE("a graph comes back whole through an Arrow stream") {
  Job job;
  const PlainGraph plain = random_graph(7, 500, 5000, GENERATE(false, true), WeightKind::lengths);
  const Store graph = GENERATE(false, true)
                          ? build_in_batches(job, plain, sparse_id)
                          : build_in_batches(
                                job, plain, +[](u32 vertex) { return fmt::format("é{}", vertex); });
  ArrowArrayStream stream;
  export_arrow(std::make_shared<Context>(Settings{.scratch = job.path("")}), graph, &stream,
               {.batch_edges = 999});
  ImportReport report;
  CHECK(load_arrow(job, &stream, {}, &report).info().digest == graph.info().digest);
  CHECK(report.edges_read == plain.edges.size());
  CHECK(stream.release == nullptr);
  CHECK(mentions(error_of([&] { load_arrow(job, &stream); }), "read already"));
}

TEST_CASE("a failure behind an Arrow stream reaches its reader") {
  Job job;
  const auto context = std::make_shared<Context>(Settings{.scratch = job.path("")});
  ArrowArrayStream stream;
  export_arrow(context, to_store(job, random_graph(8, 50, 200)), &stream);
  context->cancel();
  CHECK(error_of([&] { load_arrow(job, &stream); }) == "cannot read the table: interrupted");
}

}  // namespace slim::test
