// What two layers of a graph convolution do to features, without any learned weights: twice
// x <- D^-1/2 (A + I) D^-1/2 x, where A has the absolute strengths and D the row sums of A + I.
// Features travel along the arcs of a directed graph. There are eight, seeded, and so two passes.
#include "algorithms/algorithm_table.hpp"
#include "algorithms/support/spreading.hpp"

namespace slim {
namespace {

/// Odd numbers from -255 to 255.
Lanes<> seeded_features(Random random, Vertex vertex) {
  const auto bytes = std::bit_cast<std::array<u8, kLanes>>(random.bits(vertex));
  Lanes<> features{};
  for (size_t i = 0; i < kLanes; ++i) features[i] = 2 * bytes[i] - 255;
  return features;
}

void convolve(const Workspace& work, const VertexArray<Site>& sites,
              const VertexArray<Lanes<>>& features, int layer) {
  const auto scale_of = [](const Site& site) {
    return share_of(1, std::sqrt(site.strength + site.members));
  };
  for_each_vertex(
      work.context,
      [=](Vertex, const Site& site, Lanes<>& own) {
        for (double& feature : own) feature *= scale_of(site);
      },
      sites.reading(), features.updating());
  const VertexArray<Lanes<>> received(work.context, work.vertices);
  spread_lanes<kLanes>(work, fmt::format("propagating features, layer {}", layer), features,
                       received);
  for_each_vertex(
      work.context,
      [=](Vertex, const Site& site, const Lanes<>& others, Lanes<>& own) {
        for (size_t i = 0; i < kLanes; ++i)
          own[i] = scale_of(site) * (others[i] + (site.inner + site.members) * own[i]);
      },
      sites.reading(), received.reading(), features.updating());
}

void run_propagation(Workspace& work, Findings& findings) {
  const Random random = work.random("features");
  const VertexArray<Site> sites = sites_of(work, Arcs::in);
  const VertexArray<Lanes<>> features(work.context, work.vertices);
  for_each_vertex(
      work.context,
      [random](Vertex vertex, Lanes<>& own) { own = seeded_features(random, vertex); },
      features.updating());
  pool_groups(work, sites, features);
  for (const int layer : {1, 2}) convolve(work, sites, features, layer);
  const double squares = for_each_vertex(
      work.context,
      [](Vertex, const Site& site, Lanes<>& own) {
        double sum = 0;
        for (double& feature : own) {
          sum += feature * feature;
          feature = share_of(feature, std::sqrt(site.members));
        }
        return sum;
      },
      sites.reading(), features.updating());
  findings.set_figures(std::sqrt(squares));
  findings.describe(Exactness::estimate, fmt::format("{} seeded features", kLanes));
  for (size_t lane = 0; lane < kLanes; ++lane)
    findings.add_column("output", lane_of<kLanes>(features, lane));
  for (size_t lane = 0; lane < kLanes && !work.plan.comparing; ++lane) {
    findings.add_column("input", values_of(sites, [random, lane](Vertex vertex, const Site&) {
                          return seeded_features(random, vertex)[lane];
                        }));
  }
}

}  // namespace

AlgorithmEntry propagation_algorithm() {
  using enum AlgorithmEntry::Trait;
  return {"propagation",
          "two layers of a graph convolution, on seeded features",
          kFeatures | kUsesFactors,
          {{"norm", "norm of the result", false}},
          {"output", "input"},
          run_propagation,
          {kSizeOf<Site, Lanes<>, Lanes<>>}};
}

}  // namespace slim
