// Neighbour sampling. Each vertex orders its edges, at random or the strongest first, and an edge
// stays if it is among the first K at either end. In a directed graph only its source counts. With
// `keep`, K is the most that fits, and some of the edges that come next make up the size.
//
// In any budget. A random order takes three passes, `keep` three more, and `strongest` two sorts.
#include <algorithm>

#include "base/fail.hpp"
#include "base/shuffle.hpp"
#include "schemes/local/local_order.hpp"

namespace slim {
namespace neighbours {
namespace {

/// A vertex's degree, and how many of its edges a pass has seen.
struct Cursor {
  u32 degree;
  u32 seen;
};

/// Each edge's better position at its two ends, counted from 1.
EdgeArray<u32> places_at_random(const EdgePasses& edges) {
  Context& context = edges.context();
  const VertexArray<Cursor> cursors(context, edges.graph().info().vertices);
  for_each_nonzero_vertex(
      context, [](Vertex, u32 degree, Cursor& cursor) { cursor.degree = degree; },
      edges.out_degrees().reading(), cursors.updating());
  const auto next = [random = stage_random(context, edges.graph()).fork(1)](Vertex vertex,
                                                                            Cursor& cursor) {
    return shuffled(cursor.seen++, cursor.degree, random.bits(vertex)) + 1;
  };
  EdgeArray<u32> places(context, edges.graph());
  const Pass pass{"drawing neighbours"};
  if (edges.graph().info().directed) {
    edges.for_each(
        pass,
        [=](const Edge& edge, Cursor& cursor, u32& place) { place = next(edge.source(), cursor); },
        cursors.update_at_source(), places.updating());
  } else {
    edges.for_each(
        pass,
        [=](const Edge& edge, Cursor& source, Cursor& target, u32& place) {
          place = std::min(next(edge.source(), source), next(edge.target(), target));
        },
        cursors.update_at_source(), cursors.update_at_target(), places.updating());
  }
  return places;
}

/// The same with the strongest edges first, or the shortest if the weights are lengths.
EdgeArray<u32> places_by_weight(const EdgePasses& edges) {
  const StoreInfo& info = edges.graph().info();
  const bool lengths = info.weights == WeightKind::lengths;
  const auto order = [lengths](const Edge& edge) {
    // The lowest 12 bits of the weight are replaced by random ones, to break ties.
    constexpr u64 kTies = 1 << 12;
    const u64 bits = ordered_bits(lengths ? edge.weight() : -std::abs(edge.strength()));
    return bits / kTies * kTies + static_cast<u64>(edge.random(1) * kTies);
  };
  const EdgeArray<Positions> positions =
      edges.positions({"ordering edges", lengths, !lengths}, Counting::by_direction, order);
  EdgeArray<u32> places(edges.context(), edges.graph());
  edges.for_each(
      {"scoring edges"},
      [directed = info.directed](const Edge&, const Positions& at, u32& place) {
        place = directed ? at.at_source : std::min(at.at_source, at.at_target);
      },
      positions.reading(), places.updating());
  return places;
}

bool goes_by_weight(const StoreInfo& graph, const Arguments& arguments) {
  return arguments.text("pick") == "strongest" &&
         (graph.weights != WeightKind::none || graph.reweighted);
}

Store keep_first(Context& context, const Store& input, const Arguments& arguments) {
  const EdgePasses edges(context, input);
  const EdgeArray<u32> places =
      goes_by_weight(input.info(), arguments) ? places_by_weight(edges) : places_at_random(edges);
  Stage stage = stage_of(arguments);
  stage.degrees = stage.strengths = false;
  if (arguments.has("k")) {
    const u64 k = arguments.count("k");
    stage.guarantees = {{Guarantee::Kind::least_degree, static_cast<double>(k)}};
    const auto judge = [k](Edge& edge, u32 place) {
      if (place > k) edge.remove();
    };
    return edges.rewrite(stage, judge, places.reading());
  }

  Quota quota{edges_to_keep(input.info(), arguments), arguments.flag("connected")};
  quota.on_cut = [](double score, Stage& cut) {
    const double k = std::floor(-score) - 1;  // Every edge up to position k has stayed.
    if (k >= 1) cut.guarantees = {{Guarantee::Kind::least_degree, k}};
  };
  return edges.keep_best(
      stage, quota, [](const Edge& edge, u32 place) { return -(place + 0.99 * edge.random()); },
      places.reading());
}

}  // namespace
}  // namespace neighbours

SchemeEntry neighbours_scheme() {
  return {"neighbours",
          "each vertex keeps up to k of its edges, or of its arcs out",
          "each vertex keeps min(k, degree); exact size with keep",
          {Parameter::count("k", 1, kMaxVertices, "instead of keep: the edges that a vertex picks"),
           keep_parameter(),
           Parameter::choice("pick", {"random", "strongest"},
                             "which ones; of lengths, the strongest are the shortest"),
           connected_parameter(false)},
          [](const Arguments& arguments) {
            arguments.require_one_of({"k", "keep"});
            if (arguments.has("k") && arguments.flag("connected"))
              fail_usage("neighbours takes connected=yes with keep, not with k");
          },
          neighbours::keep_first,
          nullptr,
          [](const StoreInfo& graph, const Arguments& arguments, unsigned) {
            return neighbours::goes_by_weight(graph, arguments)
                       ? local_needs()
                       : Needs{kSizeOf<u32, neighbours::Cursor>, kSizeOf<u32>};
          }};
}

}  // namespace slim
