#include "traverse/relabel/relabel.hpp"

#include <cmath>

#include "base/fail.hpp"
#include "external/array_cursors.hpp"
#include "store/tables/edge_writer.hpp"
#include "system/progress.hpp"
#include "traverse/lists/arcs.hpp"
#include "traverse/pass/block_results.hpp"
#include "traverse/relabel/edge_sorter.hpp"

namespace slim {
namespace {

using Loops = RelabelRule::Loops;
using Parallel = RelabelRule::Parallel;

double add_strengths(double a, double b) {
  if (std::isinf(a + b)) fail("the strengths of merged edges add up to infinity");
  return a + b;
}

/// The plan whose results are the edges' new keys.
PassPlan relabelling_plan(const VertexArray<Vertex>& to) {
  static constexpr auto kKey = [](const Edge&, Vertex source, Vertex target) {
    return edge_key(source, target);
  };
  return {{"relabelling"},
          {to.at_source().use, to.at_target().use},
          detail::reading_loop<u64, decltype(to.at_source()), decltype(to.at_target())>(kKey)};
}

class Relabeller {
 public:
  Relabeller(StoreWriter& output, const Store& graph, const VertexArray<Vertex>& to,
             const RelabelRule& rule)
      : context_(output.context()),
        output_(output),
        graph_(graph),
        to_(to),
        rule_(rule),
        sorts_(!keeps_order(graph.info(), to, rule)),
        sums_(rule.parallel != Parallel::strongest),
        keeps_weights_(!sums_ && output.manifest().weights != WeightKind::none),
        edges_(Traversal::of(context_, graph)) {
    if (!keeps_weights_ && output.manifest().factors.empty()) {
      values_ = strengths_of(context_, graph);
    } else if (graph.info().reweighted && output.manifest().factors.empty()) {
      values_ = sorts_ ? strengths_of(context_, graph) : factors_of(context_, graph);
    }
    keys_.emplace(*edges_, relabelling_plan(to), available_memory(context_) / (sorts_ ? 2 : 1));
  }

  void run() {
    EdgeWriter edges(output_);
    EdgeWriter loops(output_, kLoopTable);
    if (sorts_) {
      write_sorted(edges, loops);
    } else {
      if (!write_from_index(edges))
        edges.rewrite(edges_->edges, "relabelling",
                      [&](EdgeBlock& block) { relabel_edges(block); });
      for_each_loop_block([&](const EdgeBlock& block) { loops.append(block); });
    }
    edges.finish();
    loops.finish();
  }

 private:
  /// Gives a whole block of the input its new keys and values, and drops the edges that go.
  void relabel_edges(EdgeBlock& block) const {
    Vec<u64> keys;
    keys_->get(block, keys);
    if (values_) values_->get(block, block.factors);
    block.keys.swap(keys);
    finish_block(block, rule_.loops == Loops::all || rule_.loops == Loops::inner);
  }

  template <typename Visit>
  void for_each_loop_block(Visit visit) const {
    ArrayReader<Vertex> number_of(to_);
    EdgeCursor cursor({graph_, kLoopTable});
    const bool keeps_own = rule_.loops == Loops::own || rule_.loops == Loops::all;
    for (EdgeBlock block; keeps_own && cursor.next(block);) {
      for (u64& key : block.keys)
        key = edge_key(number_of[source_of(key)], number_of[source_of(key)]);
      if (values_ && sorts_ && graph_.info().weights == WeightKind::strengths)
        block.factors = block.weights;
      finish_block(block, true);
      visit(block);
    }
  }

  /// For a block that has its new keys and `values_`.
  void finish_block(EdgeBlock& block, bool keep_loops) const {
    if (!keeps_weights_) block.weights.clear();
    if (sums_) block.weights.swap(block.factors);
    if (rule_.parallel == Parallel::absolute_sum) {
      for (double& strength : block.weights) strength = std::abs(strength);
    }
    Vec<u8> gone(block.size());
    for (size_t i = 0; i < block.size(); ++i) {
      const Vertex source = source_of(block.keys[i]);
      const Vertex target = target_of(block.keys[i]);
      gone[i] = u8{std::max(source, target) == kNoVertex || (source == target && !keep_loops)};
    }
    block.remove(gone.data());
  }

  /// Reads only the lists of the vertices that stay, if those are few and the store has an index.
  /// That has no edge's own factor apart from the rules'.
  bool write_from_index(EdgeWriter& edges) {
    const StoreInfo& info = graph_.info();
    if (output_.manifest().vertices > info.vertices / 16 || values_ ||
        edges_->edges.table().has_factors || !keys_->on_demand())
      return false;
    const auto index = IndexFile::of(context_, graph_, {available_memory(context_) / 2});
    if (!index) return false;
    const Array::Pin pin = to_.data()->pin();
    const std::span to(reinterpret_cast<const Vertex*>(pin.data()), info.vertices);
    ListCursor lists(*index, Arcs::out,
                     keeps_weights_ ? std::optional(ArcValue::weight) : std::nullopt,
                     [&](Vertex vertex) { return to[vertex] != kNoVertex; });
    edges.write_all([&](EdgeBlock& block) { return lists.next(block); },
                    [&](EdgeBlock& block) {
                      for (u64& key : block.keys) {
                        const bool is_reverse = !info.directed && target_of(key) < source_of(key);
                        key = edge_key(to[source_of(key)],
                                       is_reverse ? kNoVertex : to[target_of(key)]);
                      }
                      finish_block(block, false);
                    });
    return true;
  }

  void write_sorted(EdgeWriter& edges, EdgeWriter& loops) {
    const Manifest& manifest = output_.manifest();
    EdgeSorter sorter(context_, available_memory(context_), manifest.directed,
                      sums_ ? values_ != nullptr : keeps_weights_, !sums_ && values_,
                      edges_->edges.size() + graph_.info().self_loops);
    scan_edges(context_, edges_->edges, "relabelling", [&](EdgeBlock& block) {
      relabel_edges(block);
      sorter.add(block);
    });
    for_each_loop_block([&](const EdgeBlock& block) { sorter.add(block); });
    keys_.reset();
    values_.reset();
    sorter.finish();

    MergeRule merge(manifest.weights == WeightKind::lengths ? Duplicates::min : Duplicates::max);
    if (sums_) merge = {add_strengths, true};
    const bool divides = keeps_weights_ && graph_.info().weights == WeightKind::strengths;
    Phase phase(context_, "merging parallel edges", sorter.size());
    EdgeBlock own_loops;
    edges.write_all([&](EdgeBlock& block) {
      if (!sorter.read_merged(block, merge)) return false;
      phase.advance(block.size());
      for (size_t i = 0; i < block.factors.size(); ++i) {
        const double strength = block.factors[i];
        if (!std::isfinite(strength)) fail("an edge's weight times its factors is infinite");
        if (!divides) continue;
        if (block.keys[i] == reversed(block.keys[i])) block.weights[i] = strength;
        block.factors[i] = block.weights[i] != 0 ? strength / block.weights[i] : 1;
      }
      take_loops(block, own_loops);
      loops.append(own_loops);
      return true;
    });
  }

  Context& context_;
  StoreWriter& output_;
  const Store& graph_;
  const VertexArray<Vertex>& to_;
  RelabelRule rule_;
  bool sorts_;
  bool sums_;
  bool keeps_weights_;
  std::shared_ptr<Traversal> edges_;
  /// What goes in each edge's factor, unless that stays as it is. Parallel edges are compared by
  /// their strengths, from which their factors follow afterwards.
  std::unique_ptr<EdgeReals> values_;
  std::optional<BlockResults<u64>> keys_;
};

}  // namespace

StoreShape relabelled_shape(const StoreInfo& graph, u64 vertices, const RelabelRule& rule) {
  return {vertices, graph.directed && !rule.undirected,
          rule.parallel == Parallel::strongest ? graph.weights : WeightKind::strengths};
}

bool keeps_order(const StoreInfo& graph, const VertexArray<Vertex>& to, const RelabelRule& rule) {
  if (rule.parallel != Parallel::strongest || (graph.directed && rule.undirected)) return false;
  ArrayReader<Vertex> number_of(to);
  for (u64 vertex = 0, least = 0; vertex < to.size(); ++vertex) {
    if (number_of[vertex] == kNoVertex) continue;
    if (number_of[vertex] < least) return false;
    least = number_of[vertex] + u64{1};
  }
  return true;
}

void write_relabelled(StoreWriter& output, const Store& graph, const VertexArray<Vertex>& to,
                      const RelabelRule& rule) {
  Relabeller(output, graph, to, rule).run();
}

Store relabel(Context& context, const Store& graph, const VertexArray<Vertex>& to, u64 vertices,
              const RelabelRule& rule) {
  if (to.size() != graph.info().vertices || vertices > kMaxVertices)
    fail_usage("relabel cannot map {} vertices to {} by {} numbers", graph.info().vertices,
               vertices, to.size());
  const auto check = [vertices](Vertex vertex, Vertex number) {
    if (number >= vertices && number != kNoVertex)
      fail_usage("relabel maps vertex {} to {}, in a graph of {} vertices", vertex, number,
                 vertices);
  };
  for_each_vertex(context, check, to.reading());
  StoreWriter output(context, relabelled_shape(graph.info(), vertices, rule));
  write_relabelled(output, graph, to, rule);
  return output.finish();
}

}  // namespace slim
