// What two layers of a graph convolution do to features, without any learned weights: twice
// x <- D^-1/2 (A + I) D^-1/2 x, where A has the absolute strengths and D the row sums of A + I.
// Features travel along the arcs of a directed graph. There are eight, seeded, and so two passes.
#include "algorithms/algorithm_table.hpp"
#include "algorithms/support/spreading.hpp"

namespace slim {
namespace {

/// Odd numbers from -255 to 255.
Channels<> seeded_features(Random random, Vertex vertex) {
  const auto bytes = std::bit_cast<std::array<u8, kChannels>>(random.bits(vertex));
  Channels<> features{};
  for (size_t i = 0; i < kChannels; ++i) features[i] = 2 * bytes[i] - 255;
  return features;
}

void convolve(const Workspace& work, const VertexArray<GroupInfo>& groups,
              const VertexArray<Channels<>>& features, int layer) {
  const auto scale_of = [](const GroupInfo& group) {
    return share_of(1, std::sqrt(group.strength + group.members));
  };
  for_each_vertex(
      work.context,
      [=](Vertex, const GroupInfo& group, Channels<>& own) {
        for (double& feature : own) feature *= scale_of(group);
      },
      groups.reading(), features.updating());
  const VertexArray<Channels<>> received(work.context, work.vertices);
  spread_channels<kChannels>(work, fmt::format("propagating features, layer {}", layer), features,
                             received);
  for_each_vertex(
      work.context,
      [=](Vertex, const GroupInfo& group, const Channels<>& others, Channels<>& own) {
        for (size_t i = 0; i < kChannels; ++i)
          own[i] = scale_of(group) * (others[i] + (group.inner + group.members) * own[i]);
      },
      groups.reading(), received.reading(), features.updating());
}

void run_propagation(Workspace& work, Findings& findings) {
  const Random random = work.random("features");
  const VertexArray<GroupInfo> groups = group_infos(work, Along::in);
  const VertexArray<Channels<>> features(work.context, work.vertices);
  for_each_vertex(
      work.context,
      [random](Vertex vertex, Channels<>& own) { own = seeded_features(random, vertex); },
      features.updating());
  pool_groups(work, groups, features);
  for (const int layer : {1, 2}) convolve(work, groups, features, layer);
  const double squares = for_each_vertex(
      work.context,
      [](Vertex, const GroupInfo& group, Channels<>& own) {
        double sum = 0;
        for (double& feature : own) {
          sum += feature * feature;
          feature = share_of(feature, std::sqrt(group.members));
        }
        return sum;
      },
      groups.reading(), features.updating());
  findings.set_figures(std::sqrt(squares));
  findings.describe(Exactness::estimate, fmt::format("{} seeded features", kChannels));
  for (size_t channel = 0; channel < kChannels; ++channel)
    findings.add_column("output", channel_of<kChannels>(features, channel));
  for (size_t channel = 0; channel < kChannels && !work.plan.comparing; ++channel) {
    findings.add_column("input",
                        values_of(groups, [random, channel](Vertex vertex, const GroupInfo&) {
                          return seeded_features(random, vertex)[channel];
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
          {kSizeOf<GroupInfo, Channels<>, Channels<>>}};
}

}  // namespace slim
