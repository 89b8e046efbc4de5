// Edge kernels, built in and users' own, against their definitions applied one edge at a time.
#include "slim/edge_kernel.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "slim/schemes.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"

namespace slim::test {
namespace {

/// A graph in memory, and how many stages it has been through.
struct SequentialStages {
  PlainGraph graph;
  u64 stages = 0;

  [[nodiscard]] double strength(const PlainEdge& edge) const {
    return edge.factor * (graph.weights == WeightKind::strengths ? edge.weight : 1);
  }

  /// For each edge, the sums of `value` over the edges at its source and at its target.
  [[nodiscard]] auto end_sums(const std::function<double(const PlainEdge&)>& value) const {
    std::vector<double> sums(2 * graph.vertices);
    const u32 in = graph.directed ? graph.vertices : 0;
    for (const PlainEdge& edge : graph.edges) {
      sums[edge.u] += value(edge);
      sums[in + edge.v] += value(edge);
    }
    return [sums, in](const PlainEdge& edge) { return std::pair(sums[edge.u], sums[in + edge.v]); };
  }

  /// `stays` gets each edge, which it may reweight, and the edge's random number.
  void filter(const std::function<bool(PlainEdge&, double)>& stays) {
    const Random random(1, stages++);
    std::vector<PlainEdge> kept;
    for (PlainEdge edge : graph.edges) {
      if (stays(edge, random.unit(edge_key(edge.u, edge.v)))) kept.push_back(edge);
    }
    graph.edges = kept;
  }

  void uniform(double keep, bool reweight) {
    filter([&](PlainEdge& edge, double random) {
      if (reweight) edge.factor /= keep;
      return random < keep;
    });
  }

  /// Returns the expected number of edges that stay.
  double spectral(double threshold) {
    const auto sums = end_sums([&](const PlainEdge& edge) { return strength(edge); });
    double expected = 0;
    filter([&](PlainEdge& edge, double random) {
      const auto [a, b] = sums(edge);
      const double chance =
          std::min(1.0, threshold * strength(edge) / static_cast<float>(std::min(a, b)));
      expected += chance;
      const double factor = std::stod(fmt::format("{:.3g}", 1 / chance));
      edge.factor *= factor;
      return random < 1 / factor;
    });
    return expected;
  }

  /// The definition of `run_own_kernel`.
  void own_kernel() {
    const auto degrees = end_sums([](const PlainEdge&) { return 1; });
    filter([&](PlainEdge& edge, double random) {
      const auto [a, b] = degrees(edge);
      if (edge.v % 3 == 0) edge.factor *= 1 + edge.weight / strength(edge);
      return b <= 2 || random < (a > b ? 0.9 : 0.6);
    });
  }
};

Store run_own_kernel(Context& context, const Store& input) {
  return run_edge_kernel(context, input, {"own"}, [](Edge& edge) {
    if (edge.target() % 3 == 0) edge.reweight(1 + edge.weight() / edge.strength());
    if (edge.target_degree() <= 2) edge.pin();
    if (edge.random() >= (edge.source_degree() > edge.target_degree() ? 0.9 : 0.6)) edge.remove();
  });
}

/// The same edges and weights, and the same factors but for the rounding to `float`.
bool same_but_for_rounding(const PlainGraph& a, const PlainGraph& b) {
  const auto same = [](const PlainEdge& x, const PlainEdge& y) {
    return x.u == y.u && x.v == y.v && x.weight == y.weight &&
           std::abs(x.factor / y.factor - 1) < 1e-5;
  };
  return a.vertices == b.vertices &&
         std::equal(a.edges.begin(), a.edges.end(), b.edges.begin(), b.edges.end(), same);
}

TEST_CASE("chains of edge kernels follow their definitions, at any threads and budget") {
  const bool directed = GENERATE(false, true);
  const auto weights = GENERATE(WeightKind::none, WeightKind::lengths, WeightKind::strengths);
  // u: uniform, r: uniform with reweighting, s: spectral, o: a user's own kernel.
  const std::string chain = GENERATE("uu", "rss", "sosr", "oos");
  CAPTURE(directed, weights, chain);
  SequentialStages expected{random_graph(chain.size(), 300, 5000, directed, weights)};
  Job roomy({.threads = 1});
  Job tight({.threads = 5, .working_memory = 3 * kMiB});
  Store store = to_store(roomy, expected.graph);
  Store twin = store;
  for (const char step : chain) {
    const auto apply = [step](Context& context, const Store& input) {
      if (step == 'o') return run_own_kernel(context, input);
      return Scheme(step == 's'   ? "spectral:keep=0.7"
                    : step == 'r' ? "uniform:keep=0.8,reweight=yes"
                                  : "uniform:keep=0.8")
          .apply(context, input);
    };
    const auto edges_before = static_cast<double>(store.info().edges);
    store = apply(roomy, store);
    twin = apply(tight, twin);
    if (step == 'o') {
      expected.own_kernel();
    } else if (step == 's') {
      const double size = expected.spectral(store.info().history.back().facts.at("threshold"));
      CHECK(size == Approx(0.7 * edges_before).epsilon(0.001));
    } else {
      expected.uniform(0.8, step == 'r');
    }
    REQUIRE(same_but_for_rounding(to_plain(roomy, store), expected.graph));
    REQUIRE((store_bytes(store) == store_bytes(twin)));
  }
  CHECK_NOTHROW(store.verify(roomy));
}

TEST_CASE("spectral's p scales log2 n or m / n") {
  Job job;
  const PlainGraph graph = random_graph(1, 256, 4000);
  const Store input = to_store(job, graph);
  const std::vector<std::pair<std::string, double>> thresholds{
      {"spectral:p=0.5", 4},
      {"spectral:p=0.5,base=average", static_cast<double>(graph.edges.size()) / 512}};
  for (const auto& [spec, threshold] : thresholds) {
    SequentialStages expected{graph};
    expected.spectral(threshold);
    CHECK(same_but_for_rounding(to_plain(job, Scheme(spec).apply(job, input)), expected.graph));
  }
}

TEST_CASE("two halvings with one seed keep a quarter, and another seed keeps other edges") {
  Job job({.tiny_layout = false});
  Job other({.seed = 2, .tiny_layout = false});
  const Store input = to_store(job, random_graph(1, 5000, 50000));
  const Scheme half("uniform:keep=0.5");
  const Store once = half.apply(job, input);
  const StoreInfo twice = half.apply(job, once).info();
  const auto edges = static_cast<double>(input.info().edges);
  CHECK(static_cast<double>(twice.edges) == Approx(edges / 4).margin(2 * std::sqrt(edges)));
  CHECK(half.apply(other, input).info().digest != once.info().digest);
  REQUIRE(twice.history.size() == 2);
  CHECK(twice.history[1].edges_before == once.info().edges);
  CHECK(twice.history[1].digest_before == once.info().digest);
}

TEST_CASE("keeping all or nothing works, also on a graph without edges") {
  const std::string scheme = GENERATE("uniform", "spectral");
  const PlainGraph graph = GENERATE(random_graph(1, 99, 900, false, WeightKind::strengths),
                                    PlainGraph{5}, PlainGraph{0});
  Job job;
  const Store input = to_store(job, graph);
  CHECK((to_plain(job, Scheme(scheme + ":keep=1").apply(job, input)) == graph));
  const StoreInfo none = Scheme(scheme + ":keep=0").apply(job, input).info();
  CHECK(none.edges == 0);
  CHECK(none.vertices == graph.vertices);
}

TEST_CASE("a product rule multiplies by the values at both ends") {
  const bool directed = GENERATE(false, true);
  PlainGraph graph = random_graph(1, 200, 900, directed);
  Job job;
  Stage stage{"product"};
  stage.factors = {{Factor::Kind::product, 0.5, [](Vertex v) { return static_cast<float>(v + 1); },
                    [](Vertex v) { return static_cast<float>(v % 7 + 1); }}};
  const Store output = run_edge_kernel(job, to_store(job, graph), stage, [](Edge&) {});
  for (PlainEdge& e : graph.edges) e.factor = 0.5 * (e.u + 1) * ((directed ? e.v % 7 : e.v) + 1);
  CHECK((to_plain(job, output) == graph));
}

TEST_CASE("a kernel's mistakes come out as errors") {
  Job job;
  const Store input = to_store(job, random_graph(1, 200, 900));
  const auto complaint = [&](const Stage& stage, void (*kernel)(Edge&)) {
    return error_of([&] { run_edge_kernel(job, input, stage, kernel); });
  };
  const Stage blind{.name = "blind", .degrees = false};
  CHECK(complaint(blind, [](Edge& edge) {
          edge.reweight(edge.source_degree());
        }).find("Stage::degrees") != std::string::npos);
  CHECK(complaint(blind, [](Edge& edge) { edge.reweight(NAN); }).find("finite") !=
        std::string::npos);
  CHECK(complaint(blind, [](Edge&) { throw Error(Error::Kind::input, "mine"); }) == "mine");
}

TEST_CASE(
    "a rule sees the strength from before its stage, whether or not the input has own factors") {
  Job job;
  const Store plain = to_store(job, random_graph(3, 200, 2000));
  const Store with_own = run_edge_kernel(job, plain, {"own"}, [](Edge& edge) {
    if (edge.source() == 0) edge.reweight(0.5);
  });
  Stage stage{"both"};
  stage.factors = {{Factor::Kind::inverse_chance, 1, [](Vertex) { return 6.F; }}};
  for (const Store& input : {plain, with_own}) {
    const PlainGraph result =
        to_plain(job, run_edge_kernel(job, input, stage, [](Edge& edge) { edge.reweight(2); }));
    CHECK(
        std::ranges::all_of(result.edges, [](const PlainEdge& edge) { return edge.factor == 12; }));
  }
}

}  // namespace
}  // namespace slim::test
