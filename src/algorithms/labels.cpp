// Classifying vertices by label spreading (Zhou and others, 2003), ignoring direction. A seeded
// tenth of the labels is known: y. Thirty rounds of x <- 0.9 D^-1/2 A D^-1/2 x + 0.1 y follow, each
// a pass for every eight classes. A vertex gets the class of its highest score, and the figure is
// how often that is right among the other nine tenths.
#include "algorithms/algorithm_table.hpp"
#include "algorithms/support/spreading.hpp"
#include "external/array_cursors.hpp"

namespace slim {
namespace {

/// For each vertex, its label if that is known to the classifier, and else NaN.
VertexArray<double> known_labels(const Workspace& work, const VertexValues& labels) {
  constexpr double kKnownShare = 0.1;
  return array_of(work.context, labels,
                  [random = work.random("known")](Vertex vertex, double label) {
                    return random.unit(vertex) < kKnownShare ? label : std::nan("");
                  });
}

/// The commonest first: it wins ties, as at a vertex that no label reaches.
std::vector<double> classes_among(const VertexValues& labels) {
  std::map<double, u64> counts;
  for_each_value(labels, [&](Vertex, double label) {
    if (!std::isnan(label)) ++counts[label];
    if (counts.size() > AlgorithmOptions::kMostClasses)
      fail("the labels have more than {} classes", AlgorithmOptions::kMostClasses);
  });
  std::vector<double> classes;
  classes.reserve(counts.size());
  for (const auto& entry : counts) classes.push_back(entry.first);
  std::ranges::stable_sort(classes, std::greater(), [&](double label) { return counts[label]; });
  return classes;
}

/// Each vertex's scores for up to eight classes, all scaled by one factor of its own.
VertexArray<Channels<>> spread_classes(const Workspace& work, const VertexArray<GroupInfo>& groups,
                                       const VertexArray<double>& known,
                                       std::span<const double> classes) {
  constexpr int kRounds = 30;
  constexpr double kFromNeighbours = 0.9;
  const VertexArray<Channels<>> given(work.context, work.vertices);
  for_each_vertex(
      work.context,
      [classes](Vertex, double label, Channels<>& marks) {
        for (size_t i = 0; i < classes.size(); ++i) marks[i] = label == classes[i] ? 1 : 0;
      },
      known.reading(), given.updating());
  pool_groups(work, groups, given);

  VertexArray<Channels<>> sends(work.context, work.vertices);
  const VertexArray<Channels<>> receives(work.context, work.vertices);
  for (int round = 0; round <= kRounds; ++round) {
    if (round > 0)
      spread_channels<kChannels>(work, fmt::format("spreading labels, round {}", round), sends,
                                 receives, true);
    for_each_vertex(
        work.context,
        [mix = round > 0 ? kFromNeighbours : 0](Vertex, const GroupInfo& group,
                                                const Channels<>& marks, Channels<>& own,
                                                Channels<>& others) {
          const double scale = group.strength > 0 ? 1 / std::sqrt(group.strength) : 1;
          for (size_t i = 0; i < kChannels; ++i) {
            const double spread = scale * (std::exchange(others[i], 0) + group.inner * own[i]);
            own[i] = scale * (mix * spread + (1 - mix) * marks[i]);
          }
        },
        groups.reading(), given.reading(), sends.updating(), receives.updating());
  }
  return sends;
}

VertexValues predict_labels(Workspace& work, const VertexArray<double>& known,
                            const std::vector<double>& classes) {
  struct Guess {
    double score;
    size_t place;  ///< Among the classes.
  };
  const VertexArray<GroupInfo> groups = group_infos(work, Along::both);
  const VertexArray<Guess> best(work.context, work.vertices);
  for (size_t first = 0; first < classes.size(); first += kChannels) {
    const auto batch =
        std::span(classes).subspan(first, std::min(kChannels, classes.size() - first));
    const VertexArray<Channels<>> scores = spread_classes(work, groups, known, batch);
    for_each_vertex(
        work.context,
        [=](Vertex, const Channels<>& own, Guess& guess) {
          for (size_t i = 0; i < batch.size(); ++i) {
            if (own[i] > guess.score) guess = {own[i], first + i};
          }
        },
        scores.reading(), best.updating());
  }
  return work.at_stand_ins(
      values_of(best, [classes](Vertex, const Guess& guess) { return classes[guess.place]; }));
}

void run_labels(Workspace& work, Findings& findings) {
  const VertexValues& labels = work.plan.labels.value();
  const VertexArray<double> known = known_labels(work, labels);
  const std::vector<double> classes = classes_among(values_of(known));
  if (classes.empty()) throw NotApplicable("too few vertices have a label to learn from a tenth");
  work.expect_many_passes();
  const VertexValues predicted = predict_labels(work, known, classes);

  u64 scored = 0;
  u64 right = 0;
  ArrayReader<double> known_label(known);
  const VertexArray<double> correct(work.context, work.vertices);
  ArrayEditor<double> marks(correct);
  for_each_value(labels, predicted, [&](Vertex vertex, double label, double guess) {
    const bool counts = !std::isnan(label) && std::isnan(known_label[vertex]);
    scored += static_cast<u64>(counts);
    right += static_cast<u64>(counts && label == guess);
    marks[vertex] = counts ? static_cast<double>(label == guess) : std::nan("");
  });
  marks.flush();
  findings.set_figures(share_of(right, scored), scored, classes.size());
  findings.describe(Exactness::estimate, "from one seeded tenth of the labels");
  if (!work.plan.comparing) findings.add_column("correct", values_of(correct));
}

}  // namespace

AlgorithmEntry labels_algorithm() {
  using enum AlgorithmEntry::Trait;
  return {"labels",
          "the accuracy of spreading a tenth of the --labels",
          kNeedsLabels | kUsesFactors,
          {{.name = "value", .label = "accuracy", .more_is_better = true},
           {"scored", "vertices scored", false},
           {"classes", "classes in the known tenth", false}},
          {"correct"},
          run_labels,
          {kSizeOf<GroupInfo, Channels<>, Channels<>, Channels<>, Channels<4>>}};
}

}  // namespace slim
