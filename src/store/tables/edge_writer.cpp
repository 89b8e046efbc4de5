#include "store/tables/edge_writer.hpp"

#include <algorithm>
#include <set>

#include "cluster/messages.hpp"
#include "store/codec/edge_codec.hpp"
#include "store/publish/journal.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"
#include "system/runtime.hpp"

namespace slim {
u64 shard_width(Context& context, u64 vertices) {
  constexpr u64 kMostShards = 1024;
  return std::max(context.runtime().layout.min_shard_width,
                  std::bit_ceil(ceil_div(vertices, kMostShards)));
}

struct EdgeWriter::Batch {
  EdgeTask task{};
  Vec<u8> bytes{};
  EdgeBlock edges{};
  /// The finished blocks: `completed`, if it is not empty, and the parts of `edges` between cuts.
  EdgeBlock completed{};
  std::vector<size_t> cuts{};
  std::vector<EncodedBlock> encoded{};
};

EdgeWriter::EdgeWriter(StoreWriter& store, std::string table)
    : store_(store), name_(std::move(table)) {
  block_items_ = store.context().runtime().layout.block_items;
  table_.weighted = store.manifest().weights != WeightKind::none;
  table_.width =
      name_ == kLoopTable ? u64{1} << 32 : shard_width(store.context(), store.manifest().vertices);
}

void EdgeWriter::cut(const EdgeBlock& edges, Batch& batch) {
  // The index in `edges` at which a block ends, because it is full or its shard ends. The block has
  // `held` earlier edges and goes on at `begin`; `key` is any edge in it.
  const auto block_end = [&](size_t begin, size_t held, u64 key) {
    const u64 shard_end = (source_of(key) / table_.width + 1) * table_.width;
    const auto* keys = edges.keys.data();
    return static_cast<size_t>(
        std::partition_point(keys + begin,
                             keys + std::min(edges.size(), begin + block_items_ - held),
                             [&](u64 other) { return source_of(other) < shard_end; }) -
        keys);
  };
  batch.completed.clear();
  batch.cuts.clear();
  size_t at = 0;
  if (pending_.size() > 0) {
    at = block_end(0, pending_.size(), pending_.keys[0]);
    pending_.append(edges, 0, at);
    if (at == edges.size() && pending_.size() < block_items_) return;
    std::swap(pending_, batch.completed);
  }
  batch.cuts.push_back(at);
  while (at < edges.size()) {
    const size_t end = block_end(at, 0, edges.keys[at]);
    if (end == edges.size() && end - at < block_items_) break;
    batch.cuts.push_back(at = end);
  }
  pending_.append(edges, at, edges.size());
}

void EdgeWriter::encode(Batch& batch) {
  const size_t whole = batch.completed.size() > 0 ? 1 : 0;
  batch.encoded.resize(whole + std::max<size_t>(batch.cuts.size(), 1) - 1);
  if (whole > 0) encode_edges(batch.completed, 0, batch.completed.size(), batch.encoded[0]);
  for (size_t i = 1; i < batch.cuts.size(); ++i) {
    encode_edges(batch.edges, batch.cuts[i - 1], batch.cuts[i], batch.encoded[whole + i - 1]);
  }
}

void EdgeWriter::write(const Batch& batch) {
  for (const EncodedBlock& block : batch.encoded) {
    const u64 number = source_of(block.entry.first) / table_.width;
    if (shard_ && shard_->number() != number) close_shard();
    if (!shard_) shard_ = store_.create_shard(name_, number);
    shard_->append(block);
    shard_has_factors_ |= block.has_factors;
  }
}

void EdgeWriter::close_shard() {
  table_.shards.push_back(std::exchange(shard_, nullptr)->finish());
  if (store_.folder().sharing() == Sharing::ranks) {
    // Saving a result waits for the disk. Starting the write now lets it overlap with the work.
    const std::string file = shard_file_name(name_, table_.shards.back().number);
    File::open(store_.folder().path() / file).start_sync();
  }
  if (finished_) finished_->keep({table_.shards.back(), shard_has_factors_});
  table_.has_factors |= std::exchange(shard_has_factors_, false);
}

void EdgeWriter::append(const EdgeBlock& edges) {
  Batch batch;
  cut(edges, batch);
  if (batch.cuts.size() > 1) batch.edges = edges;
  encode(batch);
  write(batch);
}

void EdgeWriter::run(const std::function<bool(Batch&)>& produce, std::vector<Step<Batch>> steps) {
  steps.push_back({Step<Batch>::in_order, [&](Batch& batch) { cut(batch.edges, batch); }});
  // With weights and factors, batches that kept all their buffers would outgrow `kWorkerBytes`.
  const bool frees = table_.weighted;
  steps.push_back({Step<Batch>::parallel, [frees](Batch& batch) {
                     encode(batch);
                     if (frees) batch = {.encoded = std::move(batch.encoded)};
                   }});
  steps.push_back({Step<Batch>::in_order, [&](Batch& batch) {
                     write(batch);
                     if (frees) batch = {};
                   }});
  pipeline<Batch>(store_.context(), produce, steps);
}

void EdgeWriter::write_all(const std::function<bool(EdgeBlock&)>& produce,
                           const std::function<void(EdgeBlock&)>& change) {
  std::vector<Step<EdgeBlock>> steps;
  if (change) steps.push_back({Step<EdgeBlock>::parallel, change});
  write_through(produce, steps);
}

void EdgeWriter::write_through(const std::function<bool(EdgeBlock&)>& produce,
                               const std::vector<Step<EdgeBlock>>& steps) {
  std::vector<Step<Batch>> on_batches;
  on_batches.reserve(steps.size());
  for (const Step<EdgeBlock>& step : steps) {
    const bool parallel = step.order == Step<EdgeBlock>::parallel;
    on_batches.push_back({parallel ? Step<Batch>::parallel : Step<Batch>::in_order,
                          [&step](Batch& batch) { step.run(batch.edges); }});
  }
  const auto fill = [&](Batch& batch) {
    batch.edges.clear();
    return produce(batch.edges);
  };
  run(fill, std::move(on_batches));
}

void EdgeWriter::rewrite(const EdgeTable& from, const std::string& phase,
                         const std::function<void(EdgeBlock&)>& change) {
  Context& context = store_.context();
  std::vector<Shard> shards = from.table().shards;
  // With equal widths, each shard of the output depends on one shard of the input.
  if (store_.folder().sharing() == Sharing::ranks && from.table().width == table_.width) {
    shards = my_shards(context, from.table());
    finished_ = FinishedShards::of(store_);
    if (finished_) finished_->reuse(shards, table_, phase);
  } else if (!store_.folder().is_mine()) {
    shards.clear();
  }
  std::set<u64> wanted;
  u64 edges = 0;
  for (const Shard& shard : shards) {
    wanted.insert(shard.number);
    edges += shard.count;
  }
  count_work(context, edges);
  Phase progress(context, phase, edges);
  EdgeTasks tasks(from, [&](const Shard& shard) { return wanted.contains(shard.number); });
  const auto decode = [&](Batch& batch) {
    from.read(batch.task, batch.bytes, batch.edges);
    progress.advance(batch.edges.size());
    change(batch.edges);
  };
  run([&](Batch& batch) { return tasks.next(batch.task); }, {{Step<Batch>::parallel, decode}});
}

void EdgeWriter::gather_shards() {
  Context& context = store_.context();
  table_.has_factors = max_across(context, table_.has_factors ? 1 : 0) != 0;
  table_.shards = gather_items(context, table_.shards);
  std::sort(table_.shards.begin(), table_.shards.end(),
            [](const Shard& a, const Shard& b) { return a.number < b.number; });
}

void EdgeWriter::finish() {
  Batch last;
  std::swap(last.completed, pending_);
  encode(last);
  write(last);
  if (shard_) close_shard();
  if (store_.folder().sharing() == Sharing::ranks) gather_shards();
  store_.add_table(name_, table_);
}

}  // namespace slim
