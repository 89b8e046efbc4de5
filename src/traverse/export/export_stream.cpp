#include "traverse/export/export_stream.hpp"

#include <algorithm>

#include "store/tables/ids.hpp"
#include "store/tables/store_data.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"
#include "traverse/export/id_finder.hpp"
#include "traverse/export/packed_ids.hpp"
#include "traverse/relabel/merged_edges.hpp"

namespace slim {
namespace {

/// Turns blocks into batches.
class Exporter {
 public:
  Exporter(Context& context, const Store& store, const ExportPlan& plan)
      : store_(store),
        manifest_(manifest_of(store)),
        plan_(plan),
        scaled_(applies_factors(store.info(), plan.weights)),
        stored_ids_(plan.ids && manifest_.ids.kind != IdInfo::Kind::range) {
    if (!scaled_ && !(plan.factors && store.info().reweighted)) return;
    edges_ = Traversal::of(context, store);
    factors_ = factors_of(context, store);
  }

  /// Takes memory for numeric ids if they fit. False if the ids need an `EndpointJoin`.
  bool load_ids(Context& context) {
    if (stored_ids_ && !store_.info().named) packed_ids_ = PackedIds::of(context, store_);
    return !stored_ids_ || packed_ids_;
  }

  /// Factors whose values are not in memory are known only for the store's own blocks. The edges
  /// then take them along.
  [[nodiscard]] const EdgeReals* carried_factors() const {
    return factors_ && !factors_->on_demand() ? factors_.get() : nullptr;
  }

  /// So that a batch of the longest names stays small.
  [[nodiscard]] size_t batch_edges() const {
    return 192 * kKiB / (32 + 2 * manifest_.ids.longest_name);
  }

  void fill(EdgeBlock& block, const Endpoints& ends, ExportBatch& batch) const {
    batch.keys = block.keys;
    batch.bytes.clear();
    if (plan_.ids) fill_ids(block, ends, batch);
    if (factors_) find_factors(block);
    if (factors_ && plan_.factors) batch.factors = block.factors;
    if (!exports_weights(store_.info(), plan_.weights)) return;
    if (scaled_) {
      batch.weights = block.factors;
      edges_->rules().scale(block.weights.empty() ? nullptr : block.weights.data(), batch.weights);
    } else {
      batch.weights = block.weights;
      batch.weights.resize(block.size(), 1.0);
    }
  }

 private:
  /// Gives each edge its whole factor as its own.
  void find_factors(EdgeBlock& block) const {
    block.factors.resize(block.size(), 1.0);
    if (carried_factors() != nullptr) return;
    if (plan_.transposed) std::ranges::transform(block.keys, block.keys.begin(), reversed);
    factors_->get(block, block.factors);
    for (size_t i = 0; i < block.size(); ++i) {
      if (block.keys[i] == reversed(block.keys[i]))
        block.factors[i] = 1;  // Loops are never sampled.
    }
  }

  void fill_ids(const EdgeBlock& block, const Endpoints& ends, ExportBatch& batch) const {
    const size_t count = 2 * block.size();
    if (store_.info().named) {
      batch.names.resize(count);
      for (size_t i = 0; i < count; ++i) batch.names[i] = ends.records[i];
      return;
    }
    batch.ids.resize(count);
    if (packed_ids_) {
      for (const u64 key : block.keys) packed_ids_->prefetch(target_of(key));
      for (size_t i = 0; i < block.size(); ++i) {
        batch.ids[2 * i] = (*packed_ids_)[source_of(block.keys[i])];
        batch.ids[2 * i + 1] = (*packed_ids_)[target_of(block.keys[i])];
      }
      return;
    }
    if (stored_ids_) {
      for (size_t i = 0; i < count; ++i) batch.ids[i] = load<u64>(ends.records[i].data());
      return;
    }
    for (size_t i = 0; i < block.size(); ++i) {
      batch.ids[2 * i] = manifest_.ids.first + source_of(block.keys[i]);
      batch.ids[2 * i + 1] = manifest_.ids.first + target_of(block.keys[i]);
    }
  }

  const Store& store_;
  const Manifest& manifest_;
  const ExportPlan& plan_;
  bool scaled_;
  bool stored_ids_;
  std::shared_ptr<Traversal> edges_;
  std::unique_ptr<EdgeReals> factors_;
  std::optional<PackedIds> packed_ids_;
};

}  // namespace

bool applies_factors(const StoreInfo& info, ExportWeights weights) {
  return info.reweighted &&
         (weights == ExportWeights::scaled ||
          (weights == ExportWeights::automatic && info.weights != WeightKind::lengths));
}

bool exports_weights(const StoreInfo& info, ExportWeights weights) {
  if (weights == ExportWeights::none) return false;
  return info.weights != WeightKind::none || weights == ExportWeights::scaled ||
         applies_factors(info, weights);
}

void stream_edges(Context& context, const Store& store, const ExportPlan& plan,
                  const std::function<void(ExportBatch&)>& render,
                  const std::function<void(ExportBatch&)>& write) {
  Exporter exporter(context, store, plan);
  std::vector<EdgeTable> tables;
  const bool twice = plan.both_directions && !store.info().directed;
  const bool forward = twice || !plan.transposed;
  if (forward) tables.push_back(edges_of(context, store));
  if (twice || plan.transposed)
    tables.push_back(reverse_edges(context, store, exporter.carried_factors()));
  if (plan.loops) tables.emplace_back(store, kLoopTable);
  u64 total = 0;
  for (const EdgeTable& table : tables) total += table.size();

  std::optional<EndpointJoin> join;
  if (!exporter.load_ids(context)) {
    join.emplace(context, id_records(store), [&](const auto& visit) {
      Phase phase(context, "listing targets", total);
      MergedEdges edges(tables);
      for (EdgeBlock block; edges.next(block, kMaxBlockItems); phase.advance(block.size()))
        visit(block);
    });
  }

  struct Item {
    EdgeBlock block;
    Endpoints ends;
    ExportBatch batch;
  };
  Phase phase(context, "writing", total);
  MergedEdges edges(tables, forward ? exporter.carried_factors() : nullptr);
  const auto read = [&](Item& item) {
    if (!edges.next(item.block, exporter.batch_edges())) return false;
    if (join) join->take(item.block, item.ends);
    return true;
  };
  const auto prepare = [&](Item& item) {
    if (join) join->finish(item.block, item.ends);
    exporter.fill(item.block, item.ends, item.batch);
    render(item.batch);
  };
  const auto deliver = [&](Item& item) {
    write(item.batch);
    phase.advance(item.block.size());
  };
  pipeline<Item>(context, read, {{Step<Item>::parallel, prepare}, {Step<Item>::in_order, deliver}});
}

}  // namespace slim
