// Guarantees are about the graph without its directions, and about the vertices that remain.
#include "check/guarantees.hpp"

#include "algorithms/column_output.hpp"
#include "algorithms/path_search.hpp"
#include "algorithms/strengths.hpp"
#include "algorithms/vertex_values.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "check/metrics/pair_counts.hpp"
#include "cluster/cluster.hpp"
#include "traverse/degrees.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

/// Room for the rounding of sums.
constexpr double kSlack = 1e-9;

struct Finding {
  bool held;
  std::string detail;
  bool sampled = false;
};

void need_one_process(const GuaranteeSubject& subject) {
  if (in_cluster(subject.context)) {
    throw NotApplicable("its test is not distributed over MPI ranks; run check without --mpi");
  }
}

std::string vertex_name(const GuaranteeSubject& subject, Vertex vertex) {
  return quote(ids_of(subject.original, {vertex})[0]);
}

Finding test_components(const GuaranteeSubject& subject) {
  const auto [before, after] = subject.results("components");
  const PairCounts counts =
      count_pairs(subject.context, before.column("component"), after.column("component"),
                  [&](Vertex vertex) { return !subject.aligned.is_removed(vertex); });
  const u64 parted = counts.tied_in_original - counts.tied_in_both;
  const u64 joined = counts.tied_in_compressed - counts.tied_in_both;
  if (parted == 0 && joined == 0) {
    return {true, subject.original.info().directed
                      ? "the same vertices are connected if direction is ignored"
                      : "the same vertices are connected"};
  }
  return {false, fmt::format("{} pairs of vertices are no longer connected, and {} newly are",
                             format_count(parted), format_count(joined))};
}

void need_weights(const GuaranteeSubject& subject) {
  if (subject.aligned.graph.info().weights != subject.original.info().weights) {
    throw NotApplicable("the original has weights and the compressed graph has none");
  }
}

Finding test_forest(const GuaranteeSubject& subject) {
  need_one_process(subject);
  need_weights(subject);
  const auto [before, after] = subject.results("mst");
  return {std::abs(after.figure() - before.figure()) <= kSlack * std::abs(before.figure()),
          fmt::format("the forest weighed {:.12g} and weighs {:.12g}", before.figure(),
                      after.figure())};
}

/// Every distance is within the bound exactly when every lost edge has a detour that is. Searches
/// for detours stop as soon as they can. Where they are long all the same, vertices are passed over
/// so as to spread a fixed effort over the graph.
Finding test_stretch(const GuaranteeSubject& subject, double bound, bool by_weight) {
  constexpr double kLeastEffort = 3e8;
  need_one_process(subject);
  Context& context = subject.context;
  const Store& graph = subject.aligned.graph;
  if (by_weight) {
    need_weights(subject);
    require_lengths(context, subject.original);
    require_lengths(context, graph);
  }
  Plan plan(graph, {}, true);
  Workspace work(context, graph, plan);
  PathSearch search(context,
                    work.lists(Adjacency::Direction::both,
                               by_weight ? Adjacency::Values::weights : Adjacency::Values::none,
                               PathSearch::vertex_bytes(by_weight), "testing the stretch"),
                    by_weight);
  const double allowance = kLeastEffort + static_cast<double>(subject.original.info().edges);
  u64 lost = 0;
  u64 tested = 0;
  Vertex source = kNoVertex;
  bool searching = false;
  std::optional<u64> failure;
  scan_differences(context, subject.original, graph, [&](const Difference& edge) {
    const Vertex target = target_of(edge.key);
    if (!edge.lost || failure || !subject.aligned.remains(source_of(edge.key)) ||
        !subject.aligned.remains(target)) {
      return;
    }
    ++lost;
    if (std::exchange(source, source_of(edge.key)) != source) {
      searching = static_cast<double>(search.effort()) <=
                  allowance * (1 + share_of(source, work.vertices)) / 2;
      if (searching) search.start(source);
    }
    if (!searching) return;
    ++tested;
    const double limit = bound * (by_weight ? edge.weight : 1) * (1 + kSlack);
    while (search.distance(target) > limit && search.step(by_weight ? limit : limit - 1)) {
    }
    if (search.distance(target) > limit) failure = edge.key;
  });
  if (failure) {
    return {false, fmt::format("the lost edge from {} to {} has no detour within the bound",
                               vertex_name(subject, source_of(*failure)),
                               vertex_name(subject, target_of(*failure)))};
  }
  if (tested == lost)
    return {true, fmt::format("all {} lost edges have such a detour", format_count(lost))};
  return {true,
          fmt::format("{} of the {} lost edges were tested, and have such a detour",
                      format_count(tested), format_count(lost)),
          true};
}

VertexValues neighbour_counts(const GuaranteeSubject& subject, const Store& graph) {
  const u64 vertices = graph.info().vertices;
  if (!graph.info().directed) {
    const auto degrees = degrees_of(subject.context, graph);
    return {subject.context, vertices, [&](Vertex vertex) { return degrees->out[vertex]; }};
  }
  need_one_process(subject);
  const Adjacency lists(subject.context, graph, Adjacency::Direction::both, Adjacency::Values::none,
                        0);
  return {subject.context, vertices, [&](Vertex vertex) { return lists.degree(vertex); }};
}

/// `allowed(the original's degree, the vertex's value)` must hold for each vertex that remains.
Finding test_vertices(const GuaranteeSubject& subject, const VertexValues& values,
                      const std::function<bool(double, double)>& allowed, std::string_view fault) {
  u64 faults = 0;
  Vertex first = 0;
  for_each_value(neighbour_counts(subject, subject.original), values,
                 [&](Vertex vertex, double degree, double value) {
                   if (!subject.aligned.remains(vertex) || allowed(degree, value)) return;
                   if (faults++ == 0) first = vertex;
                 });
  if (faults == 0) return {true, fmt::format("no vertex has {}", fault)};
  return {false, fmt::format("vertex {} has {}, as have {} others", vertex_name(subject, first),
                             fault, format_count(faults - 1))};
}

Finding test_neighbourhoods(const GuaranteeSubject& subject, double bound) {
  const Buffer<u32> errors(subject.context, subject.original.info().vertices,
                           "comparing neighbourhoods");
  scan_differences(subject.context, subject.original, subject.aligned.graph,
                   [&](const Difference& edge) {
                     ++errors[source_of(edge.key)];
                     ++errors[target_of(edge.key)];
                   });
  return test_vertices(
      subject, {subject.context, errors.size(), [&](Vertex vertex) { return errors[vertex]; }},
      [&](double degree, double wrong) { return wrong <= bound * degree * (1 + kSlack); },
      "too many wrong neighbours");
}

/// A sum of independent terms, none further than `most` from its mean, fails this less than once in
/// a billion times, by Bernstein's inequality.
Finding test_sum(std::string_view what, double found, double expected, double variance,
                 double most) {
  const double log_odds = std::log(2e9);
  const double third = log_odds * most / 3;
  const double margin =
      third + std::sqrt(third * third + 2 * log_odds * variance) + 1e-6 * expected;
  return {
      std::abs(found - expected) <= margin,
      fmt::format("{} is {:.7g}; chance allows {:.7g} +- {:.3g}", what, found, expected, margin),
      true};
}

Finding test_counts(const GuaranteeSubject& subject, double chance) {
  const double expected = chance * static_cast<double>(subject.original.info().edges);
  const double variance = expected * (1 - chance);
  return test_sum("the number of edges", static_cast<double>(subject.compressed.info().edges),
                  expected, variance, variance > 0 ? 1 : 0);
}

/// Tests the Laplacian's trace. The store's rules say what factor f each edge of the original would
/// have got, and so that it stayed with probability 1 / f.
Finding test_trace(const GuaranteeSubject& subject) {
  const Strengths before(subject.context, subject.original);
  const Strengths after(subject.context, subject.compressed);
  if (&subject.aligned.graph.data() != &subject.compressed.data() ||
      after.edges().table().has_factors ||
      subject.original.info().weights != subject.compressed.info().weights) {
    throw NotApplicable("the store does not say how likely each lost edge was to stay");
  }
  double found = 0;
  after.in_order("adding up strengths",
                 [&](Vertex, Vertex, double strength) { found += strength; });

  const auto put_new_strengths_as_factors = [&](EdgeBlock& block) {
    thread_local EdgeBlock copy;
    copy.clear();
    copy.append(block, 0, block.size());
    after.put_as_weights(copy);
    before.put_as_weights(block);
    block.factors.swap(copy.weights);
  };
  double expected = 0;
  double variance = 0;
  double most = 0;
  scan_edges_in_order(subject.context, before.edges(), "adding up strengths",
                      put_new_strengths_as_factors, [&](EdgeBlock& block) {
                        for (size_t i = 0; i < block.size(); ++i) {
                          const double gain = std::max(block.factor(i) - block.weight(i), 0.0);
                          expected += block.weight(i);
                          variance += block.weight(i) * gain;
                          most = std::max(most, gain > 0 ? block.factor(i) : 0);
                        }
                      });
  return test_sum("the total strength", found, expected, variance, most);
}

Finding run_test(const GuaranteeSubject& subject, Guarantee::Kind kind, double bound) {
  using enum Guarantee::Kind;
  const u64 edges = subject.compressed.info().edges;
  switch (kind) {
    case components:
      return test_components(subject);
    case hop_stretch:
    case stretch:
      return test_stretch(subject, bound,
                          kind == stretch && subject.original.info().weights != WeightKind::none);
    case degree_share:
      return test_vertices(
          subject, neighbour_counts(subject, subject.aligned.graph),
          [&](double degree, double left) { return left * (1 + kSlack) >= bound * degree; },
          "lost too many neighbours");
    case mst_weight:
      return test_forest(subject);
    case neighbourhood_error:
      return test_neighbourhoods(subject, bound);
    case edge_count:
      return {static_cast<double>(edges) == bound,
              fmt::format("{} edges remain", format_count(edges))};
    case no_isolated_vertices:
      return test_vertices(
          subject, neighbour_counts(subject, subject.aligned.graph),
          [](double degree, double left) { return degree == 0 || left > 0; }, "lost all its edges");
    case unbiased_counts:
      return test_counts(subject, bound);
    case unbiased_laplacian:
      return test_trace(subject);
  }
  throw NotApplicable("this version has no test for it");
}

}  // namespace

GuaranteeResult test_guarantee(const GuaranteeSubject& subject, const Guarantee& guarantee) {
  using enum GuaranteeResult::Verdict;
  const Finding finding = run_test(subject, guarantee.kind, guarantee.bound);
  return {guarantee, finding.held ? held : broken, finding.sampled, finding.detail};
}

}  // namespace slim
