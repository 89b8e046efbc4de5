#include "traverse/export_stream.hpp"

#include <algorithm>

#include "store/tables/ids.hpp"
#include "store/tables/values.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"
#include "traverse/endpoint_join.hpp"
#include "traverse/factors.hpp"
#include "traverse/merged_edges.hpp"

namespace slim {
namespace {

/// Turns blocks into batches. A vertex's record has its value in each factor table, as a float, and
/// then its id, unless that follows from its number.
class Exporter {
 public:
  Exporter(const Store& store, const ExportPlan& plan)
      : store_(store),
        manifest_(manifest_of(store)),
        plan_(plan),
        scaled_(applies_factors(store.info(), plan.weights)),
        stored_ids_(plan.ids && manifest_.ids.kind != IdInfo::Kind::range) {
    if (!scaled_ && !plan.factors) return;
    tables_ = factor_tables(manifest_);
    const auto offset = [&](const std::string& table) {
      return sizeof(float) * static_cast<size_t>(std::find(tables_.begin(), tables_.end(), table) -
                                                 tables_.begin());
    };
    for (const FactorRule& rule : manifest_.factors) {
      rule_offsets_.emplace_back(offset(rule.source), offset(rule.target));
    }
  }

  [[nodiscard]] bool needs_records() const { return stored_ids_ || !tables_.empty(); }

  /// So that a batch of the longest names stays small.
  [[nodiscard]] size_t batch_edges() const {
    return 192 * kKiB / (24 + 2 * (id_offset() + manifest_.ids.longest_name));
  }

  [[nodiscard]] VertexRecords records() const {
    const bool names = stored_ids_ && store_.info().named;
    const size_t fixed = id_offset() + (stored_ids_ && !names ? sizeof(u64) : 0);
    return {manifest_.vertices, manifest_.vertices * fixed + (names ? manifest_.ids.name_bytes : 0),
            names ? 0 : fixed, [this] { return open_records(); }};
  }

  void fill(const EdgeBlock& block, const Endpoints& ends, ExportBatch& batch) const {
    batch.keys = block.keys;
    batch.bytes.clear();
    if (plan_.ids) fill_ids(block, ends, batch);
    batch.factors.resize(plan_.factors && store_.info().reweighted ? block.size() : 0);
    for (size_t i = 0; i < batch.factors.size(); ++i) batch.factors[i] = factor(block, ends, i);
    if (!exports_weights(store_.info(), plan_.weights)) return;
    batch.weights.resize(block.size());
    for (size_t i = 0; i < block.size(); ++i) {
      batch.weights[i] = scaled_ ? factor(block, ends, i) * block.weight(i) : block.weight(i);
    }
  }

 private:
  [[nodiscard]] size_t id_offset() const { return tables_.size() * sizeof(float); }

  [[nodiscard]] VertexRecords::Reader open_records() const {
    struct Cursors {
      IdCursor ids;
      std::vector<ValueCursor> values{};
      std::string record{};
    };
    const auto cursors = std::make_shared<Cursors>(Cursors{IdCursor(store_)});
    for (const std::string& table : tables_) cursors->values.emplace_back(store_, table);
    return [this, cursors]() -> std::string_view {
      std::string& record = cursors->record;
      const auto put = [&](auto value) {
        record.append(reinterpret_cast<const char*>(&value), sizeof value);
      };
      record.clear();
      for (ValueCursor& values : cursors->values) put(static_cast<float>(values.next()));
      if (!stored_ids_) return record;
      cursors->ids.next();
      if (store_.info().named) return record.append(cursors->ids.text());
      put(cursors->ids.number());
      return record;
    };
  }

  void fill_ids(const EdgeBlock& block, const Endpoints& ends, ExportBatch& batch) const {
    const size_t count = 2 * block.size();
    if (store_.info().named) {
      batch.names.resize(count);
      for (size_t i = 0; i < count; ++i) batch.names[i] = ends.records[i].substr(id_offset());
      return;
    }
    batch.ids.resize(count);
    if (stored_ids_) {
      for (size_t i = 0; i < count; ++i)
        batch.ids[i] = load<u64>(ends.records[i].data() + id_offset());
      return;
    }
    for (size_t i = 0; i < block.size(); ++i) {
      batch.ids[2 * i] = manifest_.ids.first + source_of(block.keys[i]);
      batch.ids[2 * i + 1] = manifest_.ids.first + target_of(block.keys[i]);
    }
  }

  [[nodiscard]] double factor(const EdgeBlock& block, const Endpoints& ends, size_t i) const {
    if (source_of(block.keys[i]) == target_of(block.keys[i])) return 1;  // Never sampled.
    const double weight = manifest_.weights == WeightKind::strengths ? block.weights[i] : 1;
    const size_t source = 2 * i + (plan_.transposed ? 1 : 0);
    double product = 1;
    for (size_t r = 0; r < manifest_.factors.size(); ++r) {
      const FactorRule& rule = manifest_.factors[r];
      const auto value = [&](size_t end, size_t offset) {
        return rule.kind == FactorRule::Kind::constant
                   ? 0
                   : load<float>(ends.records[end].data() + offset);
      };
      product *= rule_factor(rule, value(source, rule_offsets_[r].first),
                             value(source ^ 1, rule_offsets_[r].second), product * weight);
    }
    return product * block.factor(i);
  }

  const Store& store_;
  const Manifest& manifest_;
  const ExportPlan& plan_;
  bool scaled_;
  bool stored_ids_;
  std::vector<std::string> tables_;
  std::vector<std::pair<size_t, size_t>> rule_offsets_;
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
  std::vector<EdgeTable> tables;
  const bool twice = plan.both_directions && !store.info().directed;
  if (twice || !plan.transposed) tables.push_back(edges_of(context, store));
  if (twice || plan.transposed) tables.push_back(reverse_edges(context, store));
  if (plan.loops) tables.emplace_back(store, kLoopTable);
  u64 total = 0;
  for (const EdgeTable& table : tables) total += table.size();

  const Exporter exporter(store, plan);
  std::optional<EndpointJoin> join;
  if (exporter.needs_records()) {
    join.emplace(context, exporter.records(), [&](const auto& visit) {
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
  MergedEdges edges(tables);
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
