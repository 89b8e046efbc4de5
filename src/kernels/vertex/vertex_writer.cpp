#include "kernels/vertex/vertex_writer.hpp"

#include "external/array_cursors.hpp"
#include "kernels/edge/stage_writer.hpp"
#include "store/tables/edge_writer.hpp"
#include "system/progress.hpp"
#include "traverse/pass/block_results.hpp"
#include "traverse/pass/factors.hpp"
#include "traverse/relabel/edge_sorter.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

/// Gives the keys that a whole block's edges have between the new vertices.
using NewKeys = std::function<void(const EdgeBlock&, Vec<u64>&)>;

/// Gives the block these keys, and drops the edges that have lost an end or have become loops.
void renumber(EdgeBlock& block, Vec<u64>& keys) {
  Vec<u8> gone(block.size());
  for (size_t i = 0; i < block.size(); ++i) {
    const Vertex source = source_of(keys[i]);
    const Vertex target = target_of(keys[i]);
    const bool new_loop = source == target && block.keys[i] != reversed(block.keys[i]);
    gone[i] = source == kNoVertex || target == kNoVertex || new_loop ? 1 : 0;
  }
  block.keys.swap(keys);
  block.remove(gone.data());
}

/// Sorts the renumbered edges and merges the parallel ones. With `factors`, each keeps the greatest
/// strength among them, through a factor of its own.
void write_merged(EdgeWriter& writer, Context& context, const StoreInfo& info,
                  const EdgeTable& edges, const NewKeys& new_keys, const Factors* factors) {
  // An edge takes one number through a sort: its weight, or else its strength. To have both it is
  // sorted twice, and sorters of one kind give the same keys in the same blocks.
  const bool weighted = info.weights != WeightKind::none;
  const bool twice = weighted && factors != nullptr;
  const u64 memory = available_memory(context) / (twice ? 2 : 1);
  EdgeSorter sorter(context, memory, info.directed, weighted || factors != nullptr);
  std::optional<EdgeSorter> strengths;
  if (twice) strengths.emplace(context, memory, info.directed, true);
  scan_edges(context, edges, "merging vertices", [&](EdgeBlock& block) {
    Vec<u64> keys;
    new_keys(block, keys);
    if (factors != nullptr) {
      Vec<double> values;
      factors->strengths(block, values);
      block.factors.swap(values);
    }
    renumber(block, keys);
    Vec<u64> ends(2 * block.size());
    for (size_t i = 0; i < block.size(); ++i) {
      ends[2 * i] = source_of(block.keys[i]);
      ends[2 * i + 1] = target_of(block.keys[i]);
    }
    sorter.add(ends, weighted ? block.weights : block.factors);
    if (strengths) strengths->add(ends, block.factors);
  });
  sorter.finish();
  if (strengths) strengths->finish();

  const bool strong = info.weights == WeightKind::strengths;
  const Duplicates rule = info.weights == WeightKind::lengths ? Duplicates::min : Duplicates::max;
  Phase phase(context, "sorting merged edges", sorter.size());
  EdgeBlock strongest;
  writer.write_all([&](EdgeBlock& block) {
    if (!sorter.read_merged(block, rule)) return false;
    phase.advance(block.size());
    if (!weighted) block.factors.swap(block.weights);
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
                const std::string& table, bool merges, const NewKeys& new_keys) {
  EdgeWriter writer(output, table);
  if (merges) {
    std::optional<Factors> factors;
    if (table == kEdgeTable && input.info().reweighted) factors.emplace(output.context(), input);
    write_merged(writer, output.context(), input.info(), edges, new_keys,
                 factors ? &*factors : nullptr);
  } else {
    writer.rewrite(edges, "removing vertices", [&](EdgeBlock& block) {
      Vec<u64> keys;
      new_keys(block, keys);
      renumber(block, keys);
    });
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
    for (const auto& table : before.factor_tables()) mapping.copy_values(input, table, output);
  }
  if (stage != nullptr) record_stage(output, input, *stage);
  {
    const auto edges = Traversal::of(context, input);
    const Renumbering numbers(*edges, mapping.numbers(),
                              available_memory(context) / (mapping.merges() ? 2 : 1));
    move_edges(output, input, edges->edges, kEdgeTable, mapping.merges(),
               [&](const EdgeBlock& block, Vec<u64>& keys) { numbers.get(block, keys); });
  }
  if (input.info().self_loops > 0) {
    move_edges(output, input, EdgeTable(input, kLoopTable), kLoopTable, mapping.merges(),
               [&](const EdgeBlock& block, Vec<u64>& keys) {
                 ArrayReader<Vertex> numbers(mapping.numbers());
                 for (const u64 key : block.keys)
                   keys.push_back(edge_key(numbers[source_of(key)], numbers[source_of(key)]));
               });
  }
  return output.finish();
}

}  // namespace

Store rewrite_vertices(Context& context, const Store& input, const Stage& stage,
                       const VertexMapping& mapping) {
  if (stage.factors.empty()) return apply_mapping(context, input, &stage, mapping);
  const Store reweighted =
      rewrite_edges(context, input, stage, [](const EdgeBlock& block, u8* removed, double*) {
        std::fill_n(removed, block.size(), 0);
        return false;
      });
  return apply_mapping(context, reweighted, nullptr, mapping);
}

}  // namespace slim
