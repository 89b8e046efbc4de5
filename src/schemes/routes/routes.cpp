// Keeps the edges that shortest paths use most. From a few random vertices it grows shortest-path
// trees, by weight and along the arcs; in a directed graph, as many again against the arcs. An edge
// scores the square root of the number of paths that it carries in each tree, which is a damped
// estimate of its betweenness. The best edges stay, around a spanning forest or, if directed,
// around arcs that keep every route (reachability.hpp).
//
// A search and a pass for each tree, with the vertices in memory.
#include <cmath>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "external/array_cursors.hpp"
#include "kernels/edge/size_errors.hpp"
#include "schemes/routes/reachability.hpp"
#include "schemes/scheme_table.hpp"
#include "system/progress.hpp"
#include "traverse/scratch_estimate.hpp"
#include "traverse/search/path_search.hpp"

namespace slim {
namespace routes {
namespace {

constexpr std::string_view kGrowingTrees = "growing shortest-path trees";

/// A vertex in one tree.
struct Branch {
  Vertex parent;
  float score;  ///< Of the edge to its parent; 0 if there is none.
};

struct Subtree {
  u32 open_children;
  u32 descendants;
};

/// What must be in memory beside the lists, with a little for the passes.
u64 memory_for(const StoreInfo& graph) {
  constexpr u64 kSearchBytes = kSizeOf<PathSearch::InHops, PathSearch::Heap, Vertex, Subtree>;
  return 4 * kMiB + graph.vertices * (graph.directed
                                          ? std::max(Reachability::kVertexBytes,
                                                     Reachability::kHeldBytes + kSearchBytes)
                                          : kSearchBytes);
}

/// `count` vertices, each drawn with a chance that does not depend on its degree unless that is 0.
std::vector<Vertex> draw_roots(const Adjacency& lists, u64 count, Random random) {
  u64 left = 0;
  for (Vertex vertex = 0; vertex < lists.vertices(); ++vertex)
    left += u64{lists.degree(vertex) > 0};
  std::vector<Vertex> roots;
  for (Vertex vertex = 0; left > 0 && roots.size() < count; ++vertex) {
    if (lists.degree(vertex) > 0 && random.bits(vertex) % left-- < count - roots.size())
      roots.push_back(vertex);
  }
  return roots;
}

/// Adds what the edges score in `count` trees. With `reverse`, the lists are of the arcs in.
void score_trees(const EdgePasses& edges, const Adjacency& lists, bool by_weight, bool reverse,
                 u64 count, const EdgeArray<float>& scores) {
  Context& context = edges.context();
  const bool directed = edges.graph().info().directed;
  PathSearch search(context, lists, by_weight);
  const Buffer<Vertex> parents(context, lists.vertices(), kGrowingTrees);
  const Buffer<Subtree> subtrees(context, lists.vertices(), kGrowingTrees);
  const Random random = stage_random(context, edges.graph()).fork(reverse ? 2 : 1);
  for (const Vertex root : draw_roots(lists, count, random)) {
    for (search.start(root, parents.data()); search.step();) {
    }
    const std::span<const Vertex> others = search.reached().subspan(1);
    for (const Vertex vertex : others) ++subtrees[parents[vertex]].open_children;
    for (Vertex vertex : others) {
      for (; vertex != root && subtrees[vertex].open_children == 0; vertex = parents[vertex]) {
        subtrees[vertex].open_children = kNoVertex;
        --subtrees[parents[vertex]].open_children;
        subtrees[parents[vertex]].descendants += subtrees[vertex].descendants + 1;
      }
    }
    const VertexArray<Branch> branches(context, lists.vertices());
    ArrayEditor<Branch> editor(branches);
    for (Vertex vertex = 0; vertex < lists.vertices(); ++vertex) {
      const Subtree subtree = std::exchange(subtrees[vertex], {});
      if (subtree.open_children == kNoVertex)
        editor[vertex] = {parents[vertex], std::sqrt(static_cast<float>(subtree.descendants) + 1)};
    }
    editor.flush();
    edges.for_each(
        {"scoring the edges of a tree"},
        [down = !reverse, up = reverse || !directed](const Edge& edge, Branch source, Branch target,
                                                     float& score) {
          if (down && target.parent == edge.source()) score += target.score;
          if (up && source.parent == edge.target()) score += source.score;
        },
        branches.at_source(), branches.at_target(), scores.updating());
  }
}

bool has_negative_weights(const EdgePasses& edges) {
  const Totals negative(edges.context(), 1);
  edges.for_each(
      {.name = "checking the weights", .weights = true},
      [](const Edge& edge, u64* count) { *count += u64{edge.weight() < 0}; }, negative.adding());
  return negative.values()[0] > 0;
}

Store run(Context& context, const Store& input, const Arguments& arguments) {
  using Direction = Adjacency::Direction;
  const StoreInfo& info = input.info();
  const EdgePasses edges(context, input, EdgePasses::Expect::many);
  const u64 size = edges_to_keep(info, arguments);
  const bool by_weight = info.weights != WeightKind::none && !has_negative_weights(edges);
  if (info.weights != WeightKind::none && !by_weight)
    notice(context, "some weights are negative, so routes measures paths in hops");
  if (info.weights == WeightKind::strengths && by_weight) {
    notice(context,
           "routes takes the strengths for lengths, so the weakest edges stay; to count hops, read "
           "the graph with --ignore-weights");
  }

  const EdgeArray<float> scores(context, input);
  const EdgeArray<u8> needed(context, input);
  const u64 trees =
      info.directed ? ceil_div(arguments.count("trees"), 2) : arguments.count("trees");
  const auto values = by_weight ? Adjacency::Values::weights : Adjacency::Values::none;
  const u64 spare = memory_for(info) + available_memory(context) / 8;
  Stage stage = stage_of(arguments);
  stage.strengths = false;
  if (info.directed) {
    std::optional<Adjacency> lists(std::in_place, context, input, Direction::out, values, spare);
    Reachability reachability(edges, *lists);
    score_trees(edges, *lists, by_weight, false, trees, scores);
    lists.emplace(context, input, Direction::in, values, spare);
    reachability.add_trees_in(*lists);
    score_trees(edges, *lists, by_weight, true, trees, scores);
    lists.reset();
    const u64 least = std::move(reachability).mark(needed);
    if (least > size) fail_below_routes(size, least, info.edges);
    stage.guarantees = {{Guarantee::Kind::components}, {Guarantee::Kind::reachability}};
  } else {
    const Adjacency lists(context, input, Direction::both, values, spare);
    score_trees(edges, lists, by_weight, false, trees, scores);
  }

  // Of the edges that no tree uses, prefer short ones and those with a large share of an end.
  const auto score = [by_weight](const Edge& edge, float in_trees, u8 is_needed) -> double {
    if (is_needed != 0) return HUGE_VAL;
    if (in_trees > 0) return in_trees;
    return -(by_weight ? edge.weight() : 1) * std::min(edge.source_degree(), edge.target_degree());
  };
  return edges.keep_best(stage, {size, !info.directed}, score, scores.reading(), needed.reading());
}

}  // namespace
}  // namespace routes

SchemeEntry routes_scheme() {
  return {"routes",
          "keeps the edges that shortest paths use most, by length and direction",
          "components, exact size; if directed, that every vertex reaches all that it did",
          {keep_parameter(),
           Parameter::count("trees", 1, 4096, "how many shortest-path trees to sample", "32")},
          [](const Arguments& arguments) { arguments.require_one_of({"keep"}); },
          routes::run,
          nullptr,
          [](const StoreInfo& graph, const Arguments&, unsigned) {
            return Needs{kSizeOf<routes::Branch, ForestVertex>,
                         kSizeOf<float, u8, Vertex, Vertex, SortedEdge>,
                         Adjacency::bytes_needed(graph) + routes::memory_for(graph)};
          }};
}

}  // namespace slim
