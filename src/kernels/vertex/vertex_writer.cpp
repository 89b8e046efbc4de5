#include "kernels/vertex/vertex_writer.hpp"

#include "kernels/edge/stage_writer.hpp"
#include "store/tables/edge_writer.hpp"
#include "system/progress.hpp"
#include "traverse/edge_sorter.hpp"
#include "traverse/factors.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

/// Renumbers the block's edges, and drops those that have lost an end or have become loops.
void renumber(EdgeBlock& block, const VertexMapping& mapping) {
  Vec<u8> gone(block.size());
  for (size_t i = 0; i < block.size(); ++i) {
    const u64 key = block.keys[i];
    const Vertex source = mapping[source_of(key)];
    const Vertex target = mapping[target_of(key)];
    const bool new_loop = source == target && key != reversed(key);
    gone[i] = source == kNoVertex || target == kNoVertex || new_loop ? 1 : 0;
    block.keys[i] = edge_key(source, target);
  }
  block.remove(gone.data());
}

/// Sorts the renumbered edges and merges the parallel ones. With `factors`, each keeps the greatest
/// strength among them, through a factor of its own.
void write_merged(EdgeWriter& writer, Context& context, const StoreInfo& info,
                  const EdgeTable& edges, const VertexMapping& mapping, const Factors* factors) {
  const u64 memory = available_memory(context) / (factors != nullptr ? 2 : 1);
  EdgeSorter sorter(context, memory, info.directed, info.weights != WeightKind::none);
  std::optional<EdgeSorter> strengths;
  if (factors != nullptr) strengths.emplace(context, memory, info.directed, true);
  scan_edges(context, edges, "merging vertices", [&](EdgeBlock& block) {
    if (strengths) {
      Vec<double> values;
      factors->strengths(block, values);
      block.factors.swap(values);
    }
    renumber(block, mapping);
    Vec<u64> ends(2 * block.size());
    for (size_t i = 0; i < block.size(); ++i) {
      ends[2 * i] = source_of(block.keys[i]);
      ends[2 * i + 1] = target_of(block.keys[i]);
    }
    sorter.add(ends, block.weights);
    if (strengths) strengths->add(ends, block.factors);
  });
  sorter.finish();
  if (strengths) strengths->finish();

  const bool strong = info.weights == WeightKind::strengths;
  Phase phase(context, "sorting merged edges", sorter.size());
  EdgeBlock strongest;
  writer.write_all([&](EdgeBlock& block) {
    if (!sorter.read_merged(block, strong ? Duplicates::max : Duplicates::min)) return false;
    phase.advance(block.size());
    if (!strengths) return true;
    strengths->read_merged(strongest, Duplicates::max);
    block.factors = strongest.weights;
    for (size_t i = 0; strong && i < block.size(); ++i) {
      block.factors[i] = block.weights[i] != 0 ? block.factors[i] / block.weights[i] : 1;
    }
    return true;
  });
}

void move_edges(StoreWriter& output, const Store& input, const EdgeTable& edges,
                const std::string& table, const VertexMapping& mapping) {
  EdgeWriter writer(output, table);
  if (mapping.merges()) {
    std::optional<Factors> factors;
    if (table == kEdgeTable && input.info().reweighted) factors.emplace(output.context(), input);
    write_merged(writer, output.context(), input.info(), edges, mapping,
                 factors ? &*factors : nullptr);
  } else {
    writer.rewrite(edges, "removing vertices", [&](EdgeBlock& block) { renumber(block, mapping); });
  }
  writer.finish();
}

/// `stage` is null if the input's history has it already.
Store apply_mapping(Context& context, const Store& input, const Stage* stage,
                    const VertexMapping& mapping) {
  const Manifest& before = manifest_of(input);
  StoreWriter output(context);
  Manifest& manifest = output.manifest();
  manifest.directed = before.directed;
  manifest.weights = before.weights;
  manifest.history = before.history;
  mapping.write_ids(input, output);
  if (!mapping.merges()) {
    manifest.factors = before.factors;
    for (const auto& table : factor_tables(before)) mapping.copy_values(input, table, output);
  }
  if (stage != nullptr) record_stage(output, input, *stage);
  move_edges(output, input, edges_of(context, input), kEdgeTable, mapping);
  if (input.info().self_loops > 0) {
    move_edges(output, input, EdgeTable(input, kLoopTable), kLoopTable, mapping);
  }
  return output.finish();
}

}  // namespace

u64 merge_vertices_bytes(const Store& input) {
  const u64 vertices = input.info().vertices;
  return vertices * sizeof(Vertex) + ceil_div(vertices, 64) * sizeof(u64) +
         Factors::bytes_needed(input) + 2 * Sorter<Pair>::kLeastBytes;
}

Store rewrite_vertices(Context& context, const Store& input, const Stage& stage,
                       const VertexMapping& mapping) {
  if (stage.factors.empty()) return apply_mapping(context, input, &stage, mapping);
  const Store reweighted = rewrite_edges(context, input, stage, [](EdgeBlock&) {});
  return apply_mapping(context, reweighted, nullptr, mapping);
}

}  // namespace slim
