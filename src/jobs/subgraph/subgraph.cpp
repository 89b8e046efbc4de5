#include "jobs/subgraph/subgraph.hpp"

#include <queue>

#include "external/gather.hpp"
#include "slim/passes.hpp"
#include "slim/relabel.hpp"
#include "system/progress.hpp"
#include "traverse/strength_sums.hpp"

namespace slim {
namespace {

void scan_arcs_at(Context& context, const Store& graph, const VertexSet& set, Arcs arcs,
                  const ArcVisitor& visit) {
  const StoreInfo& info = graph.info();
  const bool lengths = info.weights == WeightKind::lengths;
  const bool forward = !info.directed || arcs == Arcs::out;
  const bool backward = !info.directed || arcs == Arcs::in;
  const EdgePasses edges(context, graph);
  EdgeSorter sorter(context, available_memory(context) / 2, true, true, false,
                    2 * info.edges + info.self_loops);
  const auto add = [&](EdgeBlock& block, Vertex vertex, Vertex other, double weight) {
    block.keys.push_back(edge_key(vertex, other));
    block.weights.push_back(weight);
    if (block.size() < kCursorItems) return;
    sorter.add(block);
    block.clear();
  };
  PerWorker<EdgeBlock> blocks(context);
  edges.for_each(
      {"finding neighbours", lengths, !lengths},
      [&](const Edge& edge, u32 has_source, u32 has_target) {
        if ((has_source | has_target) == 0) return;
        const double weight = lengths ? edge.weight() : edge.strength();
        if (forward && has_source != 0) add(blocks.local(), edge.source(), edge.target(), weight);
        if (backward && has_target != 0) add(blocks.local(), edge.target(), edge.source(), weight);
      },
      set.at_source(), set.at_target());
  ArrayReader<u32> has(set);
  EdgeCursor loops({graph, kLoopTable});
  for (EdgeBlock block; loops.next(block);) {
    for (size_t i = 0; i < block.size(); ++i) {
      const Vertex vertex = source_of(block.keys[i]);
      if (has[vertex] != 0) add(blocks.local(), vertex, vertex, block.weight(i));
    }
  }
  blocks.for_each([&](const EdgeBlock& block) { sorter.add(block); });
  sorter.finish();
  for (EdgeBlock block; sorter.read(block);) visit(block);
}

/// Passes on, of each vertex's neighbours, the `fanout` whose arcs have the least hashes.
class FanoutCap {
 public:
  FanoutCap(u64 fanout, Random random, std::function<void(Vertex)> take)
      : fanout_(fanout), random_(random), take_(std::move(take)) {}

  void add(u64 key) {
    if (std::exchange(vertex_, source_of(key)) != source_of(key)) flush();
    least_.push(edge_key(source_of(random_.bits(key)), target_of(key)));
    if (least_.size() > fanout_) least_.pop();
  }
  void flush() {
    for (; !least_.empty(); least_.pop()) take_(target_of(least_.top()));
  }

 private:
  u64 fanout_;
  Random random_;
  std::function<void(Vertex)> take_;
  Vertex vertex_ = kNoVertex;
  std::priority_queue<u64> least_;
};

VertexSet next_hop(Context& context, const Store& graph, const VertexSet& frontier,
                   const Reach& reach) {
  VertexSet reached(context, frontier.size());
  Scatter<u32> scatter(context, reached, available_memory(context) / 4);
  const auto follow = [&](Arcs arcs, auto add) {
    FanoutCap cap(reach.fanout.value_or(0), stage_random(context, graph),
                  [&](Vertex vertex) { add(vertex, 1); });
    visit_arcs_at(context, graph, frontier, arcs, [&](const EdgeBlock& block) {
      for (const u64 key : block.keys) {
        if (!reach.fanout) {
          add(target_of(key), 1);
        } else if (source_of(key) != target_of(key)) {
          cap.add(key);
        }
      }
    });
    cap.flush();
  };
  scatter.adding(
      [&](auto add) {
        follow(reach.direction == Direction::in ? Arcs::in : Arcs::out, add);
        if (reach.direction == Direction::both && graph.info().directed) follow(Arcs::in, add);
      },
      true);
  scatter.finish();
  return reached;
}

}  // namespace

VertexSet vertex_set(Context& context, const Store& graph, std::span<const Vertex> vertices) {
  VertexSet set(context, graph.info().vertices);
  const u32 member = 1;
  for (const Vertex vertex : vertices) set.write(vertex, {&member, 1});
  return set;
}

void visit_arcs_at(Context& context, const Store& graph, const VertexSet& set, Arcs arcs,
                   const ArcVisitor& visit) {
  const auto index = IndexFile::of(context, graph, {available_memory(context) / 4});
  if (!index) return scan_arcs_at(context, graph, set, arcs, visit);
  ArrayReader<u32> has(set);
  ListCursor lists(*index, arcs, ArcValue::exported,
                   [&](Vertex vertex) { return has[vertex] != 0; });
  for (EdgeBlock block; lists.next(block); check_cancelled(context)) visit(block);
}

VertexSet neighbourhood(Context& context, const Store& graph, const VertexSet& set,
                        const Reach& reach) {
  VertexSet all(context, set.size());
  // Leaves in the frontier only the vertices that are new, and counts them.
  const auto admit = [&](const VertexSet& frontier) {
    return for_each_nonzero_vertex(
        context,
        [](Vertex, u32& is_new, u32& is_known) {
          is_new = u32{is_new != 0 && is_known == 0};
          is_known |= is_new;
          return u64{is_new};
        },
        frontier.updating(), all.updating());
  };
  VertexSet frontier = map_array(context, set, [](u32 member) { return member; });
  for (u64 hop = 0; admit(frontier) > 0 && hop < reach.hops; ++hop)
    frontier = next_hop(context, graph, frontier, reach);
  return all;
}

Store induced_subgraph(Context& context, const Store& graph, const VertexSet& set,
                       const std::map<std::string, std::string>& parameters) {
  const VertexArray<Vertex> fates(context, set.size());
  for_each_vertex(
      context,
      [](Vertex vertex, u32 stays, Vertex& fate) { fate = stays != 0 ? vertex : kNoVertex; },
      set.reading(), fates.updating());
  return contract(context, graph, fates, {"subgraph", parameters}).graph;
}

}  // namespace slim
