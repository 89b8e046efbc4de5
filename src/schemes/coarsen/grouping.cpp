#include "schemes/coarsen/grouping.hpp"

#include <cmath>

#include "external/gather.hpp"
#include "import/sides.hpp"
#include "kernels/vertex/always.hpp"
#include "schemes/coarsen/propagation.hpp"
#include "schemes/coarsen/two_hop.hpp"
#include "slim/relabel.hpp"
#include "traverse/strength_sums.hpp"

namespace slim::coarsen {
namespace {

constexpr u64 kNoKey = ~u64{0};

/// The `count`-th least of the values, from 1.
u64 kth_least(Context& context, const VertexArray<u64>& values, u64 count) {
  Sorter<u64> keys(context, available_memory(context) / 2, values.size());
  SorterFeed<u64> feed(keys);
  ArrayReader<u64> value_of(values);
  for (Vertex vertex = 0; vertex < values.size(); ++vertex) {
    if (value_of[vertex] != kNoKey) feed.add(value_of[vertex]);
  }
  feed.flush();
  keys.finish();
  u64 last = 0;
  for (SortedCursor<u64> cursor(keys); count > 0 && !cursor.done(); --count) last = cursor.take();
  return last;
}

/// Groups are found about as well on a few edges for each vertex, and much sooner. Each edge stays
/// with a chance that falls with its ends' lesser strength, and is reweighted to match. The
/// components stay.
Store sparsified(const EdgePasses& edges, const VertexArray<float>& shares, double unit) {
  constexpr double kEdgesForEach = 3;
  const StoreInfo& info = edges.graph().info();
  if (info.edges < 4'000'000 || info.edges < 8 * info.vertices || unit == 0) return edges.graph();
  Stage stage{.name = "sparsifying", .degrees = false, .strengths = false};
  const double scale = std::min(kEdgesForEach * unit, 1e300);
  stage.factors = {{.kind = Factor::Kind::inverse_chance, .scale = scale, .source_values = shares}};
  stage.factor_digits = 2;
  const EdgeArray<u8> kept(edges.context(), edges.graph());
  const auto draw = [scale](const Edge& edge, float source, float target, u8& stays) {
    stays = u8{edge.random() * std::min(source, target) < scale * std::abs(edge.strength())};
  };
  edges.for_each({.name = stage.name, .strengths = true}, draw, shares.at_source(),
                 shares.at_target(), kept.updating());
  std::ignore =
      edges.connect({"reconnecting"}, kept, [](const Edge& edge) { return edge.random(1); });
  return edges.rewrite(
      stage,
      [](Edge& edge, u8 stays) {
        if (stays == 0) edge.remove();
      },
      kept.reading());
}

class Grouper {
 public:
  Grouper(const EdgePasses& edges, u64 groups, u64 singles)
      : context_(edges.context()),
        random_(stage_random(context_, edges.graph())),
        graph_(edges.graph()),
        vertices_(graph_.info().vertices),
        sources_(count_sources(graph_).value_or(0)),
        shares_(context_, vertices_),
        sizes_(context_, vertices_),
        numbers_(context_, vertices_) {
    const BothEnds<double> strengths = strengths_of_vertices(edges);
    unit_ = measure_shares(edges, strengths, shares_);
    freeze(strengths.in, singles);
    const u64 least = frozen_ + (sources_ > 0 && sources_ < vertices_ ? 2 : 1);
    wanted_ = std::min(std::max(groups, least), vertices_);
    limits_.size =
        std::min(2.F / static_cast<float>(std::max(wanted_, least) - frozen_), kGreatestLimit);
    graph_ = sparsified(edges, shares_, unit_);
  }

  Grouping run() {
    for_each_vertex(
        context_, [](Vertex vertex, Vertex& number) { number = vertex; }, numbers_.updating());
    u64 level = 0;
    for (u64 count = vertices_; count > wanted_;) {
      const u64 before = count;
      const VertexArray<Vertex> fates = plan_level(random_.fork(++level));
      count = std::max(count_groups(fates), wanted_);
      if (count == wanted_) keep_some_merges(fates, before - wanted_);
      if (count < before) descend(fates, count);
      if (10 * (before - count) < before - frozen_) relax();
    }
    return {greatest_members(context_, numbers_, shares_), level};
  }

 private:
  static constexpr float kGreatestLimit = 1.5;

  /// Freezes the singles, and sets the sizes. Half of a vertex's is by its strength and half is the
  /// same for all, so that groups are even in both.
  void freeze(const VertexArray<double>& strengths, u64 singles) {
    const Spared spared = spared_in(context_, graph_);
    frozen_ = std::max(singles, spared.count);
    const VertexArray<u64> keys(context_, vertices_);
    for_each_vertex(
        context_,
        [](Vertex vertex, double strength, u32 is_spared, u64& key) {
          key = edge_key(is_spared != 0 ? 0 : ~source_of(std::bit_cast<u64>(strength)), vertex);
        },
        strengths.reading(), spared.members.reading(), keys.updating());
    const u64 last = frozen_ == 0 ? 0 : kth_least(context_, keys, frozen_);
    const auto is_free = [&](u64 key) { return frozen_ == 0 || key > last; };
    const double free_share = for_each_vertex(
        context_, [&](Vertex, u64 key, float share) { return is_free(key) ? double{share} : 0.; },
        keys.reading(), shares_.reading());
    const double even = 1 / static_cast<double>(vertices_ - frozen_);
    for_each_vertex(
        context_,
        [&](Vertex, u64 key, float share, float& size) {
          size =
              is_free(key)
                  ? static_cast<float>((free_share > 0 ? share / free_share + even : 2 * even) / 2)
                  : kFrozen;
        },
        keys.reading(), shares_.reading(), sizes_.updating());
  }

  VertexArray<Vertex> plan_level(Random random) {
    constexpr int kRounds = 5;
    const EdgePasses edges(context_, graph_, EdgePasses::Expect::many);
    Propagation propagation(edges, sizes_, unit_, random);
    for (int round = 0; round < kRounds; ++round) propagation.improve(limits_);
    VertexArray<Vertex> fates = leaders_by_side(propagation.groups());
    const u64 free = sizes_.size() - frozen_;
    const u64 left = count_groups(fates);
    if (left <= wanted_ || 3 * (left - frozen_) <= free) return fates;
    const Strays strays = merge_two_hops(
        edges, sizes_, {limits_.size, sources_, lumps_trapped_, lumps_isolated_, lumps_all_},
        fates);
    // Each kind can take a quarter of the groups. Beyond that it is lumped together.
    const bool at_the_end = limits_.size == kGreatestLimit;
    lumps_trapped_ = at_the_end || 4 * strays.trapped > wanted_ - frozen_;
    lumps_isolated_ = at_the_end || 4 * strays.isolated > wanted_ - frozen_;
    return fates;
  }

  /// Each group's greatest member; in a bipartite graph, its greatest on the same side.
  VertexArray<Vertex> leaders_by_side(const VertexArray<Vertex>& groups) const {
    if (sources_ == 0) return greatest_members(context_, groups, sizes_);
    const auto on_side = [&](bool sources) {
      const VertexArray<Vertex> some(context_, groups.size());
      for_each_vertex(
          context_,
          [&](Vertex vertex, Vertex group, Vertex& own) {
            own = (vertex < sources_) == sources ? group : kNoVertex;
          },
          groups.reading(), some.updating());
      return greatest_members(context_, some, sizes_);
    };
    VertexArray<Vertex> leaders = on_side(true);
    for_each_vertex(
        context_, [](Vertex, Vertex other, Vertex& leader) { leader = std::min(leader, other); },
        on_side(false).reading(), leaders.updating());
    return leaders;
  }

  [[nodiscard]] u64 count_groups(const VertexArray<Vertex>& fates, u64 below = kNoVertex) const {
    return for_each_vertex(
        context_,
        [below](Vertex vertex, Vertex fate) { return u64{fate == vertex && vertex < below}; },
        fates.reading());
  }

  /// Leaves only `count` vertices merged, the smallest, which keeps the groups even.
  void keep_some_merges(const VertexArray<Vertex>& fates, u64 count) const {
    const VertexArray<u64> keys(context_, fates.size());
    for_each_vertex(
        context_,
        [](Vertex vertex, Vertex fate, float size, u64& key) {
          key = fate == vertex ? kNoKey : edge_key(std::bit_cast<u32>(size), vertex);
        },
        fates.reading(), sizes_.reading(), keys.updating());
    const u64 last = kth_least(context_, keys, count);
    for_each_vertex(
        context_,
        [last](Vertex vertex, u64 key, Vertex& fate) { fate = key <= last ? fate : vertex; },
        keys.reading(), fates.updating());
  }

  /// Makes the `count` groups the vertices of the next level.
  void descend(const VertexArray<Vertex>& fates, u64 count) {
    VertexArray<Vertex> to(context_, fates.size());
    ArrayReader<Vertex> fate_of(fates);
    ArrayEditor<Vertex> number_of(to);
    for (Vertex vertex = 0, next = 0; vertex < fates.size(); ++vertex) {
      if (fate_of[vertex] == vertex) number_of[vertex] = next++;
    }
    number_of.flush();
    to = gather(context_, fates, to);
    numbers_ = gather(context_, numbers_, to);
    if (count == wanted_) return;
    sources_ = count_groups(fates, sources_);
    sizes_ = shares_of_groups(context_, to, sizes_, count);
    graph_ = relabel(context_, graph_, to, count,
                     {RelabelRule::Parallel::absolute_sum, RelabelRule::Loops::none, true});
  }

  /// Allows larger groups, and in the end any merge at all. Lumping comes first if it is due.
  void relax() {
    if ((lumps_trapped_ || lumps_isolated_) && !std::exchange(has_waited_, true)) return;
    has_waited_ = false;
    lumps_all_ = limits_.size == kGreatestLimit;  // Then every level merges some.
    limits_.size = std::min(1.5F * limits_.size, kGreatestLimit);
    limits_.resolution = limits_.size == kGreatestLimit ? 0 : limits_.resolution / 2;
  }

  Context& context_;
  Random random_;
  Store graph_;  ///< The present level's.
  u64 vertices_;
  u64 sources_;                  ///< Of the present level, if the graph is bipartite; else 0.
  VertexArray<float> shares_;    ///< Of the input's vertices, by strength.
  VertexArray<float> sizes_;     ///< Of the present level's.
  VertexArray<Vertex> numbers_;  ///< Each of the input's vertices at the present level.
  double unit_ = 0;
  u64 frozen_ = 0;
  u64 wanted_ = 0;
  Limits limits_{0, 1};
  bool lumps_trapped_ = false;
  bool lumps_isolated_ = false;
  bool lumps_all_ = false;
  bool has_waited_ = false;
};

}  // namespace

Grouping group_vertices(const EdgePasses& edges, u64 groups, u64 singles) {
  return Grouper(edges, groups, singles).run();
}

}  // namespace slim::coarsen
