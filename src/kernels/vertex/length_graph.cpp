#include "kernels/vertex/length_graph.hpp"

#include <algorithm>

#include "kernels/edge/stage_writer.hpp"
#include "store/tables/edge_writer.hpp"
#include "store/tables/vertex_mapping.hpp"
#include "traverse/lists/adjacency.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

/// Finds the edges of a block that two others replace. Both must come before the edge in the order
/// of length and then key. So by induction in that order every edge that goes has a path of edges
/// that stay, even among ties and zero lengths.
class ReplacementSearch {
 public:
  ReplacementSearch(const Adjacency& lists, const EdgeBlock& block)
      : lists_(lists), block_(block), replaced_(block.size(), 0) {
    for (size_t begin = 0, end = 0; begin < block.size(); begin = end) {
      const Vertex source = source_of(block.keys[begin]);
      while (end < block.size() && source_of(block.keys[end]) == source) ++end;
      if (lists.degree(source) > 1 && lists.degree(source) <= kHubDegree) search(begin, end);
    }
  }

  [[nodiscard]] const u8* replaced() const { return replaced_.data(); }

 private:
  static constexpr u32 kHubDegree = 1024;
  static_assert(kHubDegree <= Adjacency::kWindowArcs, "a list must come in one part");
  static constexpr int kSlotBits = 13;
  using Place = std::pair<double, u64>;

  [[nodiscard]] Place place(Vertex from, Vertex to, double length) const {
    return {length, lists_.is_symmetric() ? pair_key(from, to) : edge_key(from, to)};
  }

  /// For the edges `begin` to `end - 1`, which have one source.
  void search(size_t begin, size_t end) {
    const Vertex source = source_of(block_.keys[begin]);
    Place last{};
    for (size_t i = begin; i < end; ++i) {
      last = std::max(last, {block_.weights[i], block_.keys[i]});
      const size_t slot = slot_of(target_of(block_.keys[i]));
      longest_[slot] = std::max(longest_[slot], block_.weights[i]);
      ++in_slot_[slot];
    }
    Adjacency::Reader& reader = lists_.reader();
    first_steps_.clear();
    reader.visit(source, [&](const Neighbours& list) {
      for (size_t i = 0; i < list.targets.size(); ++i) {
        const Place step = place(source, list.targets[i], list.value(i));
        if (step < last && lists_.degree(list.targets[i]) <= kHubDegree)
          first_steps_.emplace_back(list.targets[i], step);
      }
    });
    for (const auto& step : first_steps_) {
      reader.visit(step.first,
                   [&](const Neighbours& list) { go_on(step.second, list, begin, end); });
    }
    for (size_t i = begin; i < end; ++i) {
      if (replaced_[i] == 0) forget(i);
    }
  }

  void go_on(const Place& first, const Neighbours& list, size_t begin, size_t end) {
    const std::span keys(block_.keys.data() + begin, end - begin);
    for (size_t i = 0; i < list.targets.size(); ++i) {
      const Vertex target = list.targets[i];
      const double length = first.first + list.values[i];
      if (length > longest_[slot_of(target)]) continue;
      const u64 key = edge_key(source_of(keys[0]), target);
      const size_t at =
          begin + static_cast<size_t>(std::ranges::lower_bound(keys, key) - keys.begin());
      if (at == end || block_.keys[at] != key || replaced_[at] != 0) continue;
      const Place edge{block_.weights[at], key};
      if (length > edge.first ||
          std::max(first, place(list.vertex, target, list.values[i])) >= edge)
        continue;
      replaced_[at] = 1;
      forget(at);
    }
  }

  static size_t slot_of(Vertex target) { return (target * 0x9e3779b1U) >> (32 - kSlotBits); }

  void forget(size_t edge) {
    const size_t slot = slot_of(target_of(block_.keys[edge]));
    if (--in_slot_[slot] == 0) longest_[slot] = -1;
  }

  const Adjacency& lists_;
  const EdgeBlock& block_;
  std::vector<u8> replaced_;
  std::vector<std::pair<Vertex, Place>> first_steps_;
  /// By a hash of the target: how many of the source's edges are still there, and a bound on their
  /// lengths. That rules most paths out at one look.
  std::vector<u32> in_slot_ = std::vector<u32>(1 << kSlotBits);
  std::vector<double> longest_ = std::vector<double>(1 << kSlotBits, -1);
};

Store finish_without_loops(StoreWriter& output, EdgeWriter& edges) {
  edges.finish();
  EdgeWriter(output, kLoopTable).finish();
  return output.finish();
}

}  // namespace

Store graph_of_lengths(Context& context, Sorter<Pair>& edges, u64 vertices, bool directed) {
  edges.finish();
  StoreWriter output(context, StoreShape{vertices, directed, WeightKind::lengths});
  EdgeWriter writer(output);
  SortedCursor<Pair> sorted(edges);
  writer.write_all([&](EdgeBlock& block) {
    while (!sorted.done() && block.size() < kMaxBlockItems / 4) {
      const Pair shortest = sorted.take();
      block.keys.push_back(shortest.key);
      block.weights.push_back(length_in(shortest.value));
      while (!sorted.done() && sorted.peek().key == shortest.key) sorted.take();
    }
    return block.size() > 0;
  });
  return finish_without_loops(output, writer);
}

Store without_replaced_edges(Context& context, const Store& graph) {
  if (graph.info().edges < 3) return graph;
  const Adjacency lists(context, graph, graph.info().directed ? Direction::out : Direction::both,
                        Adjacency::Values::weights, available_memory(context) / 8);
  StoreWriter output(context, StoreShape::like(graph.info()));
  EdgeWriter writer(output);
  writer.rewrite(edges_of(context, graph), "dropping replaced edges", [&](EdgeBlock& block) {
    block.remove(ReplacementSearch(lists, block).replaced());
  });
  return finish_without_loops(output, writer);
}

Store contract_to_paths(Context& context, const Store& input, const VertexArray<Vertex>& into,
                        const Stage& stage, const Store& paths) {
  const StoreInfo& info = input.info();
  StoreWriter output(context, StoreShape{0, info.directed, WeightKind::lengths, info.history});
  VertexMapping(context, input, into).write_ids(output);
  record_stage(output, input, stage);
  EdgeWriter writer(output);
  writer.rewrite(edges_of(context, paths), "writing edges", [](EdgeBlock& block) {
    block.factors.clear();
    if (block.weights.empty()) block.weights.assign(block.size(), 1);
  });
  return finish_without_loops(output, writer);
}

}  // namespace slim
