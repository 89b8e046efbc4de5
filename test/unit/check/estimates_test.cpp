// Estimates from a sample against sums over all pairs of triangles and wedges, and their intervals
// against the truth over many seeds.
#include <fmt/core.h>

#include <cmath>
#include <map>
#include <set>

#include "algorithms/support/top_vertices.hpp"
#include "base/exact_sum.hpp"
#include "base/text.hpp"
#include "kernels/triangle/triangle_estimates.hpp"
#include "slim/edge_kernel.hpp"
#include "slim/io.hpp"
#include "slim/schemes.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"

namespace slim::test {
namespace {

using VertexPair = std::pair<u32, u32>;
using Motif = std::set<VertexPair>;  ///< The edges of a triangle or a wedge.

Store after_schemes(Context& context, Store graph, const std::vector<std::string>& specs) {
  for (const std::string& spec : specs) graph = Scheme(spec).apply(context, graph);
  return graph;
}

/// Horvitz and Thompson's sums as they are defined.
class PlainEstimates {
 public:
  PlainEstimates(const PlainGraph& sample, double scale) {
    for (const PlainEdge& edge : sample.edges) {
      double& weight = weights_[std::minmax(edge.u, edge.v)];
      weight = 1 - (1 - weight) * (1 - scale * edge.factor);
    }
    const auto neighbours = sample.neighbours();
    for (u32 centre = 0; centre < sample.vertices; ++centre) {
      for (const u32 a : neighbours[centre]) {
        for (const u32 b : neighbours[centre]) {
          if (a >= b) continue;
          wedges.push_back({std::minmax(centre, a), std::minmax(centre, b)});
          if (centre < a && weights_.contains({a, b}))
            triangles.push_back({{centre, a}, {centre, b}, {a, b}});
        }
      }
    }
  }

  [[nodiscard]] double total(const std::vector<Motif>& motifs) const {
    double sum = 0;
    for (const Motif& motif : motifs) sum += product(motif);
    return sum;
  }

  /// The product of the estimates, less the estimate of the product.
  [[nodiscard]] double covariance(const std::vector<Motif>& some,
                                  const std::vector<Motif>& others) const {
    double sum = 0;
    for (const Motif& a : some) {
      for (const Motif& b : others) {
        if (std::ranges::none_of(a, [&](auto& edge) { return b.contains(edge); })) continue;
        Motif both = a;
        both.insert(b.begin(), b.end());
        sum += product(a) * product(b) - product(both);
      }
    }
    return sum;
  }

  std::vector<Motif> triangles;
  std::vector<Motif> wedges;

 private:
  [[nodiscard]] double product(const Motif& motif) const {
    double result = 1;
    for (const VertexPair& edge : motif) result *= weights_.at(edge);
    return result;
  }

  std::map<VertexPair, double> weights_;
};

bool agrees(double found, double expected) {
  return std::abs(found - expected) <= 1e-8 * std::abs(expected);
}

/// The algorithms that give an estimate, each with its name for the figure.
const std::array<std::pair<std::string, std::string>, 3> kEstimated{
    {{"triangles", "value"}, {"clustering", "transitivity"}, {"strengths", "total_strength"}}};

struct Coverage {
  unsigned covered = 0;
  double mean_ratio = 0;      ///< Of the estimate to the truth.
  std::vector<double> spans;  ///< Each interval's high end over its low one.
};

constexpr unsigned kCoverageSeeds = 200;

/// For each of `kEstimated`, over the seeds from 1 on.
std::array<Coverage, 3> measure_coverage(Context& context, const Store& graph,
                                         const std::vector<std::string>& specs) {
  std::array<double, 3> truths{};
  for (size_t i = 0; i < truths.size(); ++i)
    truths[i] = run_algorithm(context, kEstimated[i].first, graph).figure(kEstimated[i].second);
  std::array<Coverage, 3> found;
  for (u64 seed = 1; seed <= kCoverageSeeds; ++seed) {
    Job job({.threads = 1, .seed = seed, .tiny_layout = false});
    const Store sample = after_schemes(job, graph, specs);
    for (size_t i = 0; i < truths.size(); ++i) {
      const auto estimate =
          run_algorithm(job, kEstimated[i].first, sample, {.columns = false}).estimate;
      if (!estimate) continue;
      found[i].covered += unsigned{estimate->low <= truths[i] && truths[i] <= estimate->high};
      found[i].mean_ratio += estimate->value / truths[i] / kCoverageSeeds;
      found[i].spans.push_back(estimate->high / estimate->low);
    }
  }
  return found;
}

}  // namespace

TEST_CASE("an exact sum loses nothing, in any order") {
  std::vector<double> terms{1e300, 0.1, -1e300, 3, -0x1p-40, -5, 1e-200, -0.1, -1e-200};
  for (int turn = 0; turn < 9; ++turn) {
    std::rotate(terms.begin(), terms.begin() + 1, terms.end());
    std::array<ExactSum, 2> halves;
    for (size_t i = 0; i < terms.size(); ++i) halves[i % 2].add(terms[i]);
    halves[0] += halves[1];
    CHECK(halves[0].value() == -2 - 0x1p-40);
  }
}

TEST_CASE("estimates and their variances equal the sums over all triangles and wedges") {
  const bool directed = GENERATE(false, true);
  const u64 seed = GENERATE(1U, 2U);
  const PlainGraph graph = random_graph(seed, 70, 500, directed, WeightKind::strengths);
  const std::vector<std::string> specs{"spectral:keep=0.8", "uniform:keep=0.8",
                                       "resistance:keep=0.8"};
  const InverseChances chances{1 / 0.8};
  Job job({.working_memory = 5 * kMiB});
  const Store sample = after_schemes(job, to_store(job, graph), specs);
  const TriangleEstimates found = estimate_triangles(job, sample, chances, true);
  const PlainGraph kept = to_plain(job, sample);
  const PlainEstimates plain(kept, chances.scale);
  REQUIRE(plain.triangles.size() > 20);
  CHECK(found.in_sample == plain.triangles.size());
  CHECK(agrees(found.triangles, plain.total(plain.triangles)));
  CHECK(agrees(found.wedges, plain.total(plain.wedges)));
  CHECK(agrees(found.triangle_variance, plain.covariance(plain.triangles, plain.triangles)));
  CHECK(agrees(found.wedge_variance, plain.covariance(plain.wedges, plain.wedges)));
  CHECK(agrees(found.covariance, plain.covariance(plain.triangles, plain.wedges)));

  double total = 0;
  for (const PlainEdge& edge : kept.edges) total += edge.weight * edge.factor * chances.scale;
  CHECK(agrees(run_algorithm(job, "strengths", sample).estimate.value().value, total));
  CHECK(agrees(run_algorithm(job, "triangles", sample).estimate.value().value,
               std::max(found.triangles, static_cast<double>(found.in_sample))));
}

TEST_CASE("an estimate is the same at any threads and budget") {
  const bool directed = GENERATE(false, true);
  const PlainGraph graph = random_graph(3, 3000, 150000, directed, WeightKind::strengths);
  std::set<std::vector<double>> results;
  for (const JobOptions& options : {JobOptions{.threads = 1, .tiny_layout = false},
                                    JobOptions{.threads = 4, .working_memory = 5 * kMiB}}) {
    Job job(options);
    const Store sample = Scheme("spectral:keep=0.9").apply(job, to_store(job, graph));
    std::vector<double> numbers;
    for (const auto& [algorithm, figure] : kEstimated) {
      const Estimate estimate = run_algorithm(job, algorithm, sample).estimate.value();
      numbers.insert(numbers.end(), {estimate.value, estimate.low, estimate.high});
    }
    results.insert(numbers);
  }
  CHECK(results.size() == 1);
}

TEST_CASE("the intervals cover the truth about 95 times in 100") {
  using Specs = std::vector<std::string>;
  const auto [directed, specs] = GENERATE(table<bool, Specs>({
      {false, {"uniform:keep=0.2"}},
      {false, {"resistance:keep=0.6"}},
      {false, {"uniform:keep=0.8,reweight=yes", "spectral:keep=0.8"}},
      {true, {"uniform:keep=0.4"}},
  }));
  Job job({.tiny_layout = false});
  const Store graph = to_store(job, random_graph(5, 200, 3000, directed, WeightKind::strengths));
  for (const Coverage& found : measure_coverage(job, graph, specs)) {
    INFO(specs[0]);
    CHECK(found.covered >= 180);
    CHECK(found.covered <= 198);
    CHECK(std::abs(found.mean_ratio - 1) < 0.05);
  }
}

TEST_CASE("a sample without a triangle still has an interval") {
  Job job;
  PlainGraph ring{100};
  for (u32 v = 0; v < 100; ++v) ring.edges.push_back({v, (v + 1) % 100});
  ring.tidy();
  const Store sample = Scheme("uniform:keep=0.5").apply(job, to_store(job, ring));
  const Estimate estimate = run_algorithm(job, "triangles", sample).estimate.value();
  CHECK((estimate.value == 0 && estimate.low == 0));
  // So many separate triangles are all missed a few times in 100.
  const double chance_of_none = std::pow(1 - 0.125, estimate.high);
  CHECK((chance_of_none > 0.01 && chance_of_none < 0.05));
}

TEST_CASE("only a lossy store has a caveat, and only independent draws an estimate") {
  Job job;
  const Store graph = to_store(job, random_graph(1, 200, 1500));
  const auto triangles_after = [&](const std::vector<std::string>& specs) {
    return run_algorithm(job, "triangles", after_schemes(job, graph, specs));
  };
  CHECK(triangles_after({}).caveat.empty());
  for (const char* spec : {"summary", "uniform:keep=1", "uniform:keep=1,reweight=yes",
                           "spectral:keep=1", "resistance:keep=1", "balanced:keep=1"}) {
    INFO(spec);
    const AlgorithmResult result = triangles_after({spec});
    CHECK((result.caveat.empty() && !result.estimate && result.no_estimate.empty()));
  }
  for (const char* spec : {"balanced:keep=0.5", "uniform:keep=0.5,connected=yes", "uniform:keep=0",
                           "spectral:keep=0.5,connected=yes", "summary:epsilon=0.5", "collapse:p=1",
                           "coarsen:keep=0.5", "low-degree:max=3", "affinity:keep=0.5"}) {
    INFO(spec);
    const AlgorithmResult result = triangles_after({spec});
    CHECK((!result.caveat.empty() && !result.estimate && !result.no_estimate.empty()));
  }
  CHECK(!triangles_after({"triangle:p=1", "uniform:keep=0.5"}).estimate);
  CHECK(triangles_after({"summary", "uniform:keep=0.5", "summary"}).estimate);
  const Store doubled =
      run_edge_kernel(job, graph, {"double"}, [](Edge& edge) { edge.reweight(2); });
  CHECK(!run_algorithm(job, "pagerank", doubled).caveat.empty());
}

TEST_CASE("the highest values are those that a sort puts first") {
  Job job;
  std::vector<std::pair<double, Vertex>> sorted;
  const VertexValues values(job, 40000, [&](Vertex vertex) {
    if (vertex % 7 == 0) return vertex % 2 == 0 ? HUGE_VAL : std::nan("");
    const auto value = static_cast<double>(Random(1, 0).bits(vertex) % 5000);
    sorted.emplace_back(-value, vertex);
    return value;
  });
  std::ranges::sort(sorted);
  for (const size_t count : {50000U, 100U, 1U}) {
    std::vector<std::pair<double, Vertex>> found;
    for (const auto& [vertex, value] : highest_values(values, count))
      found.emplace_back(-value, vertex);
    sorted.resize(std::min(count, sorted.size()));
    CHECK(found == sorted);
  }
}

// Not run by default. It prints the table in docs/checking.md, from the folder of public graphs.
TEST_CASE("the intervals' coverage on public graphs", "[.coverage]") {
  Job job({.tiny_layout = false});
  const std::vector<std::pair<std::string, bool>> graphs{
      {"real/CA-GrQc.txt", false},
      {"real/CollegeMsg.txt.gz", false},
      {"real/konect/out.sociopatterns-infectious", false},
      {"formats/snap/email-Eu-core.txt.gz", true}};
  for (const auto& [file, directed] : graphs) {
    const Store graph = load_graph(job, {file}, {.directed = directed});
    for (const char* spec : {"uniform:keep=0.1", "uniform:keep=0.5", "spectral:keep=0.2",
                             "spectral:keep=0.5", "resistance:keep=0.5"}) {
      fmt::print("| {} | `{}` |", fs::path(file).filename().string(), spec);
      for (Coverage& found : measure_coverage(job, graph, {spec})) {
        std::ranges::sort(found.spans);
        fmt::print(" {}% ({}) |", 100.0 * found.covered / kCoverageSeeds,
                   format_number(found.spans.at(found.spans.size() / 2)));
        CHECK(found.covered >= 180);
      }
      fmt::print("\n");
    }
  }
}

}  // namespace slim::test
