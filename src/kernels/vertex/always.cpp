#include "kernels/vertex/always.hpp"

#include "base/decimals.hpp"
#include "external/array_cursors.hpp"
#include "store/tables/edge_writer.hpp"
#include "store/tables/vertex_mapping.hpp"
#include "system/runtime.hpp"
#include "traverse/relabel/merged_edges.hpp"

namespace slim {
namespace {

/// The edges that have a spared end, or those that have none, in a store with the input's history.
Store part_of(Context& context, const Store& input, const VertexArray<u32>& members, bool spared) {
  const auto is_out = [spared](const Edge&, u32 source, u32 target) {
    return ((source | target) != 0) != spared;
  };
  const auto edges = Traversal::of(context, input);
  const BlockResults<u8> removed(
      *edges,
      {{"setting edges aside"},
       {members.at_source().use, members.at_target().use},
       detail::reading_loop<u8, decltype(members.at_source()), decltype(members.at_target())>(
           is_out)},
      available_memory(context) / 2);
  StoreWriter output(context, input);
  EdgeWriter writer(output);
  writer.rewrite(edges->edges, "setting edges aside", [&](EdgeBlock& block) {
    Vec<u8> flags;
    removed.get(block, flags);
    block.remove(flags.data());
  });
  writer.finish();
  return output.finish();
}

/// The edges of `aside`, with factors of their own that undo what the sample's new rules give them.
EdgeTable undoing_new_rules(Context& context, const Store& aside, const Store& sample) {
  if (manifest_of(sample).factors.size() == manifest_of(aside).factors.size())
    return edges_of(context, aside);
  const auto before = factors_of(context, aside);
  const auto edges = Traversal::of(context, aside);
  const EdgeReals after(*edges,
                        Traversal::of(context, sample)->rules().plan(Rules::Result::factors),
                        available_memory(context) / 2);
  StoreWriter output(context, StoreShape::like(aside.info()));
  EdgeWriter writer(output);
  writer.rewrite(edges->edges, "restoring weights", [&](EdgeBlock& block) {
    Vec<double> was(block.size(), 1.0);
    Vec<double> would_be;
    if (before) before->get(block, was);
    after.get(block, would_be);
    block.factors.resize(block.size(), 1.0);
    for (size_t i = 0; i < block.size(); ++i) {
      if (would_be[i] != was[i] && would_be[i] != 0)
        block.factors[i] *= was[i] * reciprocal(would_be[i]);
    }
  });
  writer.finish();
  return {output.finish(), kEdgeTable};
}

/// The sample's record, as if the stage had seen the whole input.
void describe_whole(StageRecord& stage, const StoreInfo& input, u64 vertices, u64 edges) {
  stage.edges_before = input.edges;
  stage.digest_before = input.digest;
  stage.facts["always_vertices"] = static_cast<double>(vertices);
  stage.facts["always_edges"] = static_cast<double>(edges);
  using enum Guarantee::Kind;
  std::erase_if(stage.guarantees,
                [](const Guarantee& guarantee) { return guarantee.kind == unbiased_counts; });
  for (Guarantee& guarantee : stage.guarantees) {
    if (guarantee.kind == edge_count) guarantee.bound += static_cast<double>(edges);
  }
}

}  // namespace

SparedVertices::SparedVertices(Context& context)
    : context_(context), earlier_(std::exchange(context.runtime().always, std::nullopt)) {}

SparedVertices::SparedVertices(Context& context, const Store& graph,
                               const VertexArray<u32>& members)
    : SparedVertices(context) {
  StoreWriter output(context);
  IdWriter writer(output, graph.info().named);
  ArrayReader<u32> is_member(members);
  IdCursor ids(graph);
  for (Vertex vertex = 0; ids.next(); ++vertex) {
    if (is_member[vertex] != 0) writer.add(ids);
  }
  writer.finish();
  context.runtime().always = output.finish();
}

SparedVertices::~SparedVertices() { context_.runtime().always = std::move(earlier_); }

bool spares_vertices(const Context& context) { return context.runtime().always.has_value(); }

Spared spared_in(Context& context, const Store& input) {
  Spared spared{{context, input.info().vertices}};
  const auto& ids = context.runtime().always;
  if (!ids) return spared;
  spared.count = for_each_vertex(
      context,
      [](Vertex, Vertex found, u32& member) { return u64{member = u32{found != kNoVertex}}; },
      map_vertices(context, input, *ids).reading(), spared.members.updating());
  return spared;
}

Store sample_other_edges(Context& context, const Store& input,
                         const std::function<Store(const Store&, u64)>& sample) {
  const Spared spared = spared_in(context, input);
  const Store aside = part_of(context, input, spared.members, true);
  const Store rest = [&] {
    const SparedVertices none(context);
    return sample(part_of(context, input, spared.members, false), aside.info().edges);
  }();
  MergedEdges edges({edges_of(context, rest), undoing_new_rules(context, aside, rest)});
  StoreWriter output(context, rest);
  describe_whole(output.last_stage(), input.info(), spared.count, aside.info().edges);
  EdgeWriter writer(output);
  writer.write_all([&](EdgeBlock& block) { return edges.next(block, kMaxBlockItems); });
  writer.finish();
  return output.finish();
}

}  // namespace slim
