// The spanner of Miller, Peng, Vladu and Xu (SPAA 2015): decompose the graph with shifts from
// Exp(ln n / 2k), keep a shortest-path tree in each cluster, and keep one edge from each vertex, or
// each cluster, to each adjacent cluster. If no cluster's radius is above R, a removed edge has a
// detour of at most 2R + 1 hops, or 4R + 1.
//
// With lengths, each class of lengths gets a round, the shortest first. A round decomposes by
// distance, with the class's longest length as one hop, and removes edges of its class alone. The
// shorter edges that are left serve as tree edges and links where they can.
//
// Each class sorts the edges, and then those that stay; 20 bytes a vertex, or 28 with lengths.
#include <cmath>

#include "base/fail.hpp"
#include "base/portable_math.hpp"
#include "kernels/needs.hpp"
#include "schemes/scheme_table.hpp"
#include "schemes/spanner/spanner_classes.hpp"
#include "slim/subgraph_kernel.hpp"
#include "system/progress.hpp"
#include "traverse/scratch_estimate.hpp"

namespace slim {
namespace {

/// Here the shifts are below one hop, so that every edge stays.
constexpr double kLeastK = 0.25;
constexpr double kGreatestK = 10000;

struct SpannerKernel {
  bool per_cluster;
  std::vector<LengthClass> classes;  ///< Empty to go by hops.

  void operator()(Subgraph& cluster) const {
    if (classes.empty()) return by_hops(cluster);
    by_length(cluster, classes[cluster.round()]);
  }

  /// Whether this outgoing edge is the first to its cluster. Of two clusters, the lower chooses.
  bool links(Subgraph& cluster, const SubgraphEdge& edge) const {
    return (!per_cluster || cluster.id() < edge.neighbour_subgraph()) &&
           cluster.mark(edge.neighbour_subgraph());
  }

  void by_hops(Subgraph& cluster) const {
    cluster.remove_edges();
    const Vertex centre = cluster.id();
    Vertex in_tree = centre;
    cluster.for_each_edge([&](const SubgraphEdge& edge) {
      if (edge.neighbour_subgraph() != centre) {
        if (links(cluster, edge)) edge.pin();
      } else if (edge.member() != in_tree && edge.leads_to_centre()) {
        in_tree = edge.member();
        edge.pin();
      }
    });
  }

  void by_length(Subgraph& cluster, const LengthClass& lengths) const {
    // Edges of shorter classes stay anyway, so first note what they already provide: mark each
    // cluster that one of them links to, and each member that one of them leads towards the centre.
    // Both kinds share one set of marks, since no other cluster's id is a member of this one.
    cluster.for_each_edge([&](const SubgraphEdge& edge) {
      if (edge.weight() >= lengths.shortest) return;
      if (!edge.inner()) cluster.mark(edge.neighbour_subgraph());
      if (edge.leads_to_centre()) cluster.mark(edge.member());
    });
    cluster.for_each_edge([&](const SubgraphEdge& edge) {
      if (edge.weight() < lengths.shortest || edge.weight() > lengths.longest) return;
      if (edge.inner() ? edge.leads_to_centre() && cluster.mark(edge.member())
                       : links(cluster, edge)) {
        edge.pin();
      } else if (edge.member() < edge.neighbour()) {
        edge.remove();
      }
    });
  }
};

Store build_spanner(Context& context, const Store& input, Stage stage, const SpannerKernel& kernel,
                    double k) {
  const StoreInfo& info = input.info();
  const std::vector<LengthClass>& classes = kernel.classes;
  const double beta = portable_log(static_cast<double>(std::max<u64>(info.vertices, 2))) / (2 * k);
  const auto mapping_of = [&](size_t round) {
    return classes.empty() ? LowDiameter{beta} : LowDiameter{beta, classes[round].longest};
  };
  stage.facts["k"] = k;
  stage.guarantees = {{Guarantee::Kind::components},
                      {info.weights == WeightKind::lengths ? Guarantee::Kind::stretch
                                                           : Guarantee::Kind::hop_stretch,
                       1}};
  u64 left = info.edges;
  SubgraphPlan plan{mapping_of(0)};
  plan.member_by_member = !kernel.per_cluster;
  plan.converged = [&](const SubgraphRound& round, Mapping& mapping, Stage& record) {
    double stretch = (kernel.per_cluster ? 4 : 2) * round.radius + 1;
    if (!classes.empty() && classes[round.number].shortest > 0) {
      const auto [shortest, longest] = classes[round.number];
      stretch = std::ceil(stretch * (longest / shortest));
    }
    double& bound = record.guarantees.back().bound;
    if (round.edges_removed > 0) bound = std::max(bound, stretch);
    left -= round.edges_removed;
    record.facts["kept"] =
        info.edges == 0 ? 1 : static_cast<double>(left) / static_cast<double>(info.edges);
    if (round.number + 1 >= classes.size()) return true;
    mapping = mapping_of(round.number + 1);
    return false;
  };
  return run_subgraph_kernel(context, input, stage, plan, kernel);
}

double fact(const Store& spanner, const std::string& name) {
  return spanner.info().history.back().facts.at(name);
}

/// Bisects log k, from a first guess that suits most graphs. All the tries scale the same shifts,
/// so the share falls fairly smoothly as k grows. Returns the try that came nearest.
Store search_spanner(const std::function<Store(double)>& build, double keep) {
  constexpr double kNearEnough = 0.005;
  constexpr int kMostTries = 12;
  const auto miss = [keep](const Store& spanner) { return fact(spanner, "kept") - keep; };
  double low = 0;  // A k that keeps too much, and one that keeps too little; 0 until one is found.
  double high = 0;
  double k = 4;
  Store best = build(k);
  double last_miss = miss(best);
  for (int tries = 1; tries < kMostTries && std::abs(miss(best)) > kNearEnough; ++tries) {
    if (last_miss > 0) {
      low = k;
    } else {
      high = k;
    }
    const double next = low == 0    ? std::max(kLeastK, high / 4)
                        : high == 0 ? std::min(kGreatestK, low * std::max(low, 4.0))
                                    : std::round(1000 * std::sqrt(low * high)) / 1000;
    if (next == low || next == high) break;
    const Store spanner = build(k = next);
    last_miss = miss(spanner);
    if (std::abs(last_miss) < std::abs(miss(best))) best = spanner;
  }
  return best;
}

Store run(Context& context, const Store& input, const Arguments& arguments) {
  SpannerKernel kernel{arguments.text("links") == "cluster", {}};
  if (input.info().weights == WeightKind::lengths) kernel.classes = length_classes(context, input);
  const auto build = [&](double k) {
    return build_spanner(context, input, stage_of(arguments), kernel, k);
  };
  if (arguments.has("k")) return build(arguments.real("k"));
  Store spanner = search_spanner(build, arguments.real("keep"));
  notice(
      context,
      fmt::format("spanner: k={} keeps {:.1f}% of the edges, the nearest found to {:g}%",
                  fact(spanner, "k"), 100 * fact(spanner, "kept"), 100 * arguments.real("keep")));
  return spanner;
}

}  // namespace

SchemeEntry spanner_scheme() {
  return {"spanner",
          "a tree in each cluster of low diameter, and single edges between clusters",
          "components; the stretch that the run certifies",
          {Parameter::real("k", kLeastK, kGreatestK, "larger means fewer edges and more stretch"),
           Parameter::share("keep", "instead of k: search for the k that keeps about this share"),
           Parameter::choice("links", {"vertex", "cluster"},
                             "what keeps an edge to each adjacent cluster")},
          [](const Arguments& arguments) {
            arguments.require_one_of({"k", "keep"});
          },
          run,
          nullptr,
          [](const StoreInfo& graph, const Arguments&, unsigned threads) {
            require_undirected(graph, "spanner");
            const SubgraphPlan plan{graph.weights == WeightKind::lengths ? LowDiameter{1, 1}
                                                                         : LowDiameter{1}};
            return Needs{0, kSizeOf<Vertex, Vertex, SortedEdge>,
                         subgraph_kernel_bytes(graph, plan, threads)};
          }};
}

}  // namespace slim
