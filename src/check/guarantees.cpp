// Guarantees are about the vertices that remain, and most about the graph without its directions.
#include "check/guarantees.hpp"

#include "algorithms/support/vertex_values.hpp"
#include "algorithms/support/workspace.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "check/metrics/pair_counts.hpp"
#include "check/remaining_distances.hpp"
#include "cluster/cluster.hpp"
#include "external/gather.hpp"
#include "external/spool.hpp"
#include "slim/ids.hpp"
#include "traverse/pass/block_results.hpp"
#include "traverse/scan.hpp"
#include "traverse/search/path_search.hpp"
#include "traverse/undirected_degrees.hpp"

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
  PairCounts counts;
  if (!are_equal(subject.context, before.column("component"), after.column("component"))) {
    counts = count_pairs(subject.context, before.column("component"), after.column("component"),
                         [fate_of = subject.aligned.fate_reader()](Vertex vertex) {
                           return fate_of(vertex) != kNoVertex;
                         });
  }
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

using Direction = Adjacency::Direction;

struct Detours {
  double bound;  ///< On their length, as a multiple of the lost edge's.
  bool by_weight;
  Direction direction;
};

/// Every distance is within the bound exactly when every lost edge has a detour that is. Searches
/// for detours stop as soon as they can. Where they are long all the same, vertices are passed over
/// so as to spread a fixed effort over the graph.
Finding test_detours(const GuaranteeSubject& subject, const Detours& detours) {
  const double bound = detours.bound;
  const bool by_weight = detours.by_weight;
  const bool bounded = bound < std::numeric_limits<double>::max();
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
  const Adjacency& lists =
      work.lists_for_paths(detours.direction, by_weight, "testing the stretch");
  PathSearch search(context, lists, by_weight);
  Bitmap remains(context, work.vertices, "testing the stretch");
  const auto fate_of = subject.aligned.fate_reader();
  for (Vertex vertex = 0; vertex < work.vertices; ++vertex) {
    if (fate_of(vertex) == vertex) remains.set(vertex);
  }
  const double allowance = kLeastEffort + static_cast<double>(subject.original.info().edges);
  u64 lost = 0;
  u64 tested = 0;
  Vertex source = kNoVertex;
  bool searching = false;
  std::optional<u64> failure;
  scan_differences(context, subject.original, graph, [&](const Difference& edge) {
    const Vertex target = target_of(edge.key);
    if (!edge.lost || failure || !remains.test(source_of(edge.key)) || !remains.test(target)) {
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
    const double limit = bounded ? bound * (by_weight ? edge.weight : 1) * (1 + kSlack) : bound;
    while (search.distance(target) > limit && search.step(by_weight ? limit : limit - 1)) {
    }
    if (search.distance(target) > limit) failure = edge.key;
  });
  if (failure) {
    return {false, fmt::format("the lost edge from {} to {} has no detour{}",
                               vertex_name(subject, source_of(*failure)),
                               vertex_name(subject, target_of(*failure)),
                               bounded ? " within the bound" : "")};
  }
  const char* const detour = bounded ? "such a detour" : "a detour along the arcs";
  if (tested == lost)
    return {true, fmt::format("all {} lost edges have {}", format_count(lost), detour)};
  return {true,
          fmt::format("{} of the {} lost edges were tested, and have {}", format_count(tested),
                      format_count(lost), detour),
          true};
}

/// Calls `visit(source, target, distance)` for each source and each vertex that remains.
template <typename Visit>
void visit_distances(const GuaranteeSubject& subject, const Store& graph,
                     const std::vector<Vertex>& sources, Visit visit) {
  require_lengths(subject.context, graph);
  const bool by_weight = graph.info().weights != WeightKind::none;
  Plan plan(graph, {}, true);
  Workspace work(subject.context, graph, plan);
  const Adjacency& lists = work.lists_for_paths(Direction::out, by_weight, "testing the distances");
  PathSearch search(subject.context, lists, by_weight);
  for (const Vertex source : sources) {
    for (search.start(source); search.step();) {
    }
    const auto fate_of = subject.aligned.fate_reader();
    for (Vertex target = 0; target < work.vertices; ++target) {
      if (fate_of(target) == target) visit(source, target, search.distance(target));
    }
  }
}

/// Searches both graphs from as many of the remaining vertices as a fixed effort allows.
Finding test_distances(const GuaranteeSubject& subject) {
  constexpr u64 kEffort = 30'000'000;  // Vertices and edges, over all the searches of a graph.
  constexpr u64 kLeastSources = 4;
  need_one_process(subject);
  if (!subject.aligned.has_paths) need_weights(subject);
  const StoreInfo& info = subject.original.info();
  const u64 remaining = count_remaining(subject.context, subject.aligned);
  const std::vector<Vertex> sources =
      sample_remaining(subject.context, subject.aligned,
                       std::max(kEffort / (info.vertices + info.edges + 1), kLeastSources));
  Spool originals(subject.context, 64 * kKiB);
  visit_distances(subject, subject.original, sources,
                  [&](Vertex, Vertex, double distance) { originals.put(distance); });
  originals.rewind();
  std::string fault;
  visit_distances(
      subject, subject.aligned.graph, sources, [&](Vertex source, Vertex target, double after) {
        const auto before = originals.get<double>();
        if (!fault.empty() || std::max(before, after) <= std::min(before, after) * (1 + kSlack))
          return;
        fault =
            fmt::format("the distance from {} to {} was {:.12g} and is {:.12g}",
                        vertex_name(subject, source), vertex_name(subject, target), before, after);
      });
  if (!fault.empty()) return {false, fault};
  if (sources.size() == remaining) {
    return {true, fmt::format("all distances among the {} vertices that remain are the same",
                              format_count(remaining))};
  }
  return {true,
          fmt::format("the distances from {} of the {} vertices that remain to all the others were "
                      "tested, and are the same",
                      format_count(sources.size()), format_count(remaining)),
          true};
}

VertexValues neighbour_counts(const GuaranteeSubject& subject, const Store& graph) {
  return values_of(undirected_degrees(subject.context, graph));
}

/// `allowed(the original's degree, the vertex's value)` must hold for each vertex that remains.
/// The degree is the number of neighbours, unless `degrees` are given.
Finding test_vertices(const GuaranteeSubject& subject, const VertexValues& values,
                      const std::function<bool(double, double)>& allowed, std::string_view fault,
                      const std::optional<VertexValues>& degrees = {}) {
  u64 faults = 0;
  Vertex first = 0;
  const auto fate_of = subject.aligned.fate_reader();
  for_each_value(degrees ? *degrees : neighbour_counts(subject, subject.original), values,
                 [&](Vertex vertex, double degree, double value) {
                   if (fate_of(vertex) != vertex || allowed(degree, value)) return;
                   if (faults++ == 0) first = vertex;
                 });
  if (faults == 0) return {true, fmt::format("no vertex has {}", fault)};
  return {false, fmt::format("vertex {} has {}, as have {} others", vertex_name(subject, first),
                             fault, format_count(faults - 1))};
}

Finding test_neighbourhoods(const GuaranteeSubject& subject, double bound) {
  const VertexArray<u32> errors(subject.context, subject.original.info().vertices);
  Scatter<u32> counts(subject.context, errors, available_memory(subject.context));
  scan_differences(subject.context, subject.original, subject.aligned.graph,
                   [&](const Difference& edge) {
                     const auto count = [&](auto add) {
                       add(source_of(edge.key), 1);
                       add(target_of(edge.key), 1);
                     };
                     counts.adding(count, true);
                   });
  counts.finish();
  return test_vertices(
      subject, values_of(errors),
      [&](double degree, double wrong) { return wrong <= bound * degree * (1 + kSlack); },
      "too many wrong neighbours");
}

Finding test_least_degree(const GuaranteeSubject& subject, double bound) {
  const auto arcs_out = [&](const Store& graph) {
    return values_of(EdgePasses(subject.context, graph).out_degrees());
  };
  return test_vertices(
      subject, arcs_out(subject.aligned.graph),
      [&](double degree, double left) { return left >= std::min(degree, bound); },
      "too few edges left", arcs_out(subject.original));
}

/// Every cut that splits no group keeps its weight exactly if the strength between each two groups
/// is unchanged. All those strengths are compared at once, through a sum in which each pair of
/// groups has a random coefficient.
Finding test_group_cuts(const GuaranteeSubject& subject) {
  struct Sums {
    double plain;
    double mixed;
    double absolute;

    void operator+=(const Sums& more) {
      plain += more.plain;
      mixed += more.mixed;
      absolute += more.absolute;
    }
  };
  Context& context = subject.context;
  const StoreInfo& info = subject.original.info();
  const VertexArray<Vertex> groups =
      subject.aligned.fates ? *subject.aligned.fates : VertexArray<Vertex>(context, info.vertices);
  if (!subject.aligned.fates) {
    for_each_vertex(
        context, [](Vertex vertex, Vertex& group) { group = vertex; }, groups.updating());
  }
  const auto add = [random = Random(context.settings().seed, ~u64{0}), directed = info.directed](
                       const Edge& edge, Vertex a, Vertex b, Sums& sums) {
    if (a == b) return;
    const double coefficient = 1 + random.unit(directed ? edge_key(a, b) : pair_key(a, b));
    sums += {edge.strength(), coefficient * edge.strength(), std::abs(edge.strength())};
  };
  const auto between_groups = [&](const Store& graph) {
    const VertexArray<Sums> sums(context, info.vertices);
    EdgePasses(context, graph)
        .for_each({.name = "adding up cuts", .strengths = true}, add, groups.at_source(),
                  groups.at_target(), sums.update_at_source());
    return for_each_nonzero_vertex(
        context, [](Vertex, const Sums& own) { return own; }, sums.reading());
  };
  const Sums before = between_groups(subject.original);
  const Sums after = between_groups(subject.aligned.graph);
  const bool held = std::abs(after.mixed - before.mixed) <= 1e-11 * before.absolute;
  return {held, fmt::format("the edges between groups weighed {:.12g} and weigh {:.12g}, {}",
                            before.plain, after.plain,
                            held ? "pair by pair the same" : "but not the same for each pair")};
}

/// A sum of independent terms, none further than `most` from its mean, fails this less than once in
/// a billion times, by Bernstein's inequality.
Finding test_sum(std::string_view what, double found, double expected, double variance,
                 double most) {
  const double log_odds = std::log(2e9);
  const double third = log_odds * most / 3;
  const double margin = third + std::sqrt(third * third + 2 * log_odds * variance) +
                        1e-5 * expected;  // Factors are rounded.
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

double total_strength_of(Context& context, const Store& graph) {
  double total = 0;
  EdgePasses(context, graph)
      .for_each_in_order({.name = "adding up strengths", .strengths = true},
                         [&](const Edge& edge) { total += std::abs(edge.strength()); });
  return total;
}

/// Tests the Laplacian's trace. The store's rules say what factor f each edge of the original would
/// have got, and so that it stayed with probability 1 / f. A stage that gives each edge a factor of
/// its own records what follows from those probabilities.
Finding test_trace(const GuaranteeSubject& subject) {
  Context& context = subject.context;
  const auto& history = subject.compressed.info().history;
  if (!history.empty() && history.back().digest_before == subject.original.info().digest &&
      history.back().facts.contains("trace_variance") &&
      history.back().facts.contains("trace_step")) {
    const auto& facts = history.back().facts;
    const double total = total_strength_of(context, subject.original);
    return test_sum("the total strength", total_strength_of(context, subject.compressed), total,
                    facts.at("trace_variance") * total * total, facts.at("trace_step") * total);
  }
  if (&subject.aligned.graph.data() != &subject.compressed.data() ||
      edges_of(context, subject.compressed).table().has_factors ||
      subject.original.info().weights != subject.compressed.info().weights) {
    throw NotApplicable("the store does not say how likely each lost edge was to stay");
  }
  const double found = total_strength_of(context, subject.compressed);
  const auto before = strengths_of(context, subject.original);
  const auto after = strengths_of(context, subject.original, &subject.compressed);
  // Each edge's old strength takes the place of its weight, and its new one that of its factor.
  const auto prepare = [&](EdgeBlock& block) {
    Vec<double> old_strengths;
    Vec<double> new_strengths;
    if (before) before->get(block, old_strengths);
    if (after) after->get(block, new_strengths);
    block.weights.swap(old_strengths);
    block.factors.swap(new_strengths);
  };
  double expected = 0;
  double variance = 0;
  double most = 0;
  scan_edges_in_order(context, edges_of(context, subject.original), "adding up strengths", prepare,
                      [&](EdgeBlock& block) {
                        for (size_t i = 0; i < block.size(); ++i) {
                          const double was = std::abs(block.weight(i));
                          const double gain = std::max(std::abs(block.factor(i)) - was, 0.0);
                          expected += was;
                          variance += was * gain;
                          most = std::max(most, gain > 0 ? was + gain : 0);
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
      return test_detours(
          subject, {bound, kind == stretch && subject.original.info().weights != WeightKind::none,
                    Direction::both});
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
    case least_degree:
      return test_least_degree(subject, bound);
    case group_cuts:
      return test_group_cuts(subject);
    case reachability:
      return test_detours(subject, {std::numeric_limits<double>::max(), false, Direction::out});
    case distances:
      return test_distances(subject);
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
