// Vertex contraction, as in contraction hierarchies. A round removes an independent set of vertices
// of low degree, joins each pair of their neighbours by an edge as long as the path was, and drops
// the edges that two others replace. No distance between the other vertices changes.
//
// A round takes seven passes and up to four sorts, and holds 4 bytes a vertex.
#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "external/array_cursors.hpp"
#include "kernels/edge/size_errors.hpp"
#include "kernels/vertex/always.hpp"
#include "kernels/vertex/length_graph.hpp"
#include "schemes/scheme_table.hpp"
#include "schemes/shortcuts/round.hpp"
#include "system/progress.hpp"
#include "traverse/lists/adjacency.hpp"

namespace slim {
namespace shortcuts {
namespace {

void refuse_negative_weights(const EdgePasses& edges) {
  if (edges.graph().info().weights == WeightKind::none) return;
  const Totals negative(edges.context(), 1);
  edges.for_each(
      {.name = "checking the weights", .weights = true},
      [](const Edge& edge, u64* count) { *count += u64{edge.weight() < 0}; }, negative.adding());
  if (const u64 count = negative.values()[0]; count > 0) {
    fail("shortcuts keeps distances, which negative weights leave undefined, and the graph has {}",
         format_count(count));
  }
}

class Shortener {
 public:
  Shortener(Context& context, const Store& input, const Arguments& arguments)
      : context_(context),
        input_(input),
        most_vertices_(vertices_to_keep(input.info(), arguments).value_or(input.info().vertices)),
        most_edges_(arguments.has("keep") ? edges_to_keep(input.info(), arguments)
                                          : input.info().edges),
        exits_(context) {}

  Store run(Stage stage) {
    const Level last = shrink();
    stage.guarantees = {{Guarantee::Kind::distances}};
    stage.facts = {{"rounds", static_cast<double>(last.rounds.size())}};
    Store output = contract_to_paths(context_, input_, fates_after(last), stage, last.graph);
    if (last.vertices() > most_vertices_) {
      warn(context_, fmt::format("shortcuts stops at {} vertices and {} edges, and not at {} "
                                 "vertices: {}. coarsen and miniature go further, without the "
                                 "distances",
                                 format_count(last.vertices()), format_count(last.edges()),
                                 format_count(most_vertices_), obstacle_));
    }
    return output;
  }

 private:
  Level first_level() {
    const Spared spared = spared_in(context_, input_);
    spared_ = spared.count;
    require_room_for_spared(most_vertices_, spared_);
    Level level{input_, {context_, input_.info().vertices}};
    for_each_vertex(
        context_,
        [](Vertex vertex, u32 member, Origin& origin) {
          origin = {vertex, member};
        },
        spared.members.reading(), level.origins.updating());
    return level;
  }

  /// The first level that meets both bounds, or else the last that meets the one on edges.
  Level shrink() {
    std::optional<Level> fitting;
    u64 fewest = input_.info().edges;
    for (std::optional<Level> level = first_level(); level; level = next_level(*level)) {
      fewest = std::min(fewest, level->edges());
      if (level->edges() > most_edges_) continue;
      if (level->vertices() <= most_vertices_) return *level;
      fitting = level;
    }
    if (!fitting) {
      throw TooFewEdges(
          fmt::format("{} edges are too few for shortcuts to keep distances, since {}; the fewest "
                      "that it reaches are {} of the {}, so use edges={} or more",
                      format_count(most_edges_), obstacle_, format_count(fewest),
                      format_count(input_.info().edges), fewest),
          fewest);
    }
    return *fitting;
  }

  /// Unset if no round is worth its cost; `obstacle_` then says why. A round that has to be cut
  /// short while the edges grow is the last.
  std::optional<Level> next_level(const Level& level) {
    constexpr u64 kSlowest = 1000;  // A round removes at least one of so many vertices.
    constexpr int kMostTries = 3;
    if (!obstacle_.empty()) return std::nullopt;
    const u64 removable = level.vertices() - std::max<u64>(spared_, 1);
    if (removable == 0) {
      obstacle_ = "the vertices that --always lists must stay";
      return std::nullopt;
    }
    const bool has_too_many = level.vertices() > most_vertices_;
    const u64 wanted = has_too_many ? level.vertices() - most_vertices_ : removable;
    const EdgePasses edges(context_, level.graph);
    const Choice choice = choose_vertices(edges, level.origins,
                                          stage_random(context_, input_).fork(level.rounds.size()));
    u64 count = std::min(choice.count, wanted);
    if (count < std::min(wanted, ceil_div(removable, kSlowest))) {
      obstacle_ = "the vertices that are left have too many neighbours";
      return std::nullopt;
    }
    const u64 limit = input_.info().edges;
    const std::string full =
        fmt::format("further shortcuts would outnumber the input's {} edges", format_count(limit));
    for (int tries = 0; tries < kMostTries && count > 0; ++tries) {
      Level next = remove_vertices(level, edges, choice, count, exits_);
      if (next.edges() > limit) {
        const double room = static_cast<double>(limit - level.edges()) /
                            static_cast<double>(next.edges() - level.edges());
        count = static_cast<u64>(std::clamp(room, 0.1, 0.7) * static_cast<double>(count));
        continue;
      }
      if (!has_too_many && next.edges() <= most_edges_)
        return remove_fewer(level, edges, choice, std::move(next));
      if (tries > 0 && next.edges() > level.edges()) obstacle_ = full;
      return next;
    }
    obstacle_ = full;
    return std::nullopt;
  }

  /// `level` has too many edges and `under` has not. Searches between them for the bound.
  Level remove_fewer(const Level& level, const EdgePasses& edges, const Choice& choice,
                     Level under) {
    constexpr int kMostTries = 12;
    constexpr u64 kTolerance = 200;  // Close enough is within one in so many.
    u64 over_count = 0;
    u64 over_edges = level.edges();
    for (int i = 0; i < kMostTries && most_edges_ - under.edges() > most_edges_ / kTolerance; ++i) {
      const u64 gap = level.vertices() - under.vertices() - over_count;
      if (gap < 2) break;
      // Interpolation is quick where the sizes run smoothly, and halving is sure where they do not.
      const u64 aim = most_edges_ - most_edges_ / kTolerance / 2;
      const double share = i % 2 == 1 ? 0.5
                                      : static_cast<double>(over_edges - aim) /
                                            static_cast<double>(over_edges - under.edges());
      const u64 count =
          over_count +
          std::clamp<u64>(static_cast<u64>(share * static_cast<double>(gap)), 1, gap - 1);
      Level tried = remove_vertices(level, edges, choice, count, exits_);
      if (tried.edges() <= most_edges_) {
        under = std::move(tried);
      } else {
        over_count = count;
        over_edges = tried.edges();
      }
    }
    return under;
  }

  [[nodiscard]] VertexArray<Vertex> fates_after(const Level& level) const {
    VertexArray<Vertex> fates(context_, input_.info().vertices);
    for_each_vertex(
        context_, [](Vertex, Vertex& fate) { fate = kNoVertex; }, fates.updating());
    ArrayReader<Origin> origin_of(level.origins);
    ArrayEditor<Vertex> fate_of(fates);
    for (u64 number = 0; number < level.vertices(); ++number) {
      const Vertex vertex = origin_of[number].vertex;
      fate_of[vertex] = vertex;
    }
    fate_of.flush();
    exits_.find_nearest(level.rounds, fates);
    return fates;
  }

  Context& context_;
  const Store& input_;
  u64 most_vertices_;
  u64 most_edges_;
  u64 spared_ = 0;
  Exits exits_;
  std::string obstacle_;
};

Store run(Context& context, const Store& input, const Arguments& arguments) {
  refuse_negative_weights({context, input});
  if (input.info().weights == WeightKind::strengths) {
    notice(context,
           "shortcuts takes the weights as lengths, as sssp does, and the result's are lengths");
  }
  return Shortener(context, input, arguments).run(stage_of(arguments));
}

}  // namespace
}  // namespace shortcuts

SchemeEntry shortcuts_scheme() {
  return {"shortcuts",
          "removes vertices of low degree, and joins their neighbours by edges with lengths",
          "the vertices that remain are exactly as far apart as they were",
          {keep_parameter(), vertices_parameter()},
          require_a_size,
          shortcuts::run,
          nullptr,
          [](const StoreInfo& graph, const Arguments&, unsigned) {
            return Needs{kSizeOf<shortcuts::Origin, shortcuts::Origin, u64, u64, u64>,
                         kSizeOf<Pair, Pair, Pair, Pair>,
                         Adjacency::bytes_needed(graph) + 2 * Sorter<Pair>::kLeastBytes};
          }};
}

}  // namespace slim
