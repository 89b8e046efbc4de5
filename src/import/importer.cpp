// From batches of edges to a store.
//
// Most files have small numbers as ids. Their edges go straight to the sorter while `SmallIds`
// notes the ids. Batches with other ids are set aside; if there are any, the whole graph goes
// through an `IdMapper`. Each rank sorts what it has read, and the ranks then swap sorted runs.
// Arcs that a reader gives in order are written as they come.
#include "cluster/cluster.hpp"
#include "import/batch_spool.hpp"
#include "import/graph_kind.hpp"
#include "import/id_mapper.hpp"
#include "import/shaping_sink.hpp"
#include "import/small_ids.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

class Importer final : public GraphSink {
 public:
  Importer(Context& context, const ImportOptions& options)
      : context_(context), options_(options), kind_(options), small_ids_(context) {}

  void begin(const GraphHeader& header) override {
    kind_.add(context_, header);
    take_memory();
  }

  void declare_vertices(u64 first, u64 count) override { small_ids_.declare(first, count); }

  void add(const EdgeBatch& batch) override {
    if (batch.ends.empty() && batch.vertices.empty()) return;
    edges_read_ += batch.ends.size() / 2;
    const bool small = small_ids_.note(batch);
    if (!small) all_small_ = false;
    small ? sorter_->add(batch.ends, batch.weights) : set_aside_->put(batch);
  }

  bool begin_sorted() override {
    if (rank_count(context_) > 1 || !kind_.directed() || !small_ids_.can_number()) return false;
    sorter_.reset();
    small_ids_.write(start_store());
    start_tables({});
    return true;
  }

  void add_sorted(const SortedArcs& next) override {
    tables_->write([&](EdgeBlock& block, EdgeBlock& loops) {
      if (!next(block.keys, loops.keys)) return false;
      edges_read_ += block.size() + loops.size();
      return true;
    });
  }

  Store finish(ImportReport& report) {
    if (!tables_) number_and_sort();
    count_work(context_, edges_read_);
    tables_->finish(sum_across(context_, edges_read_), report);
    return store_->finish();
  }

 private:
  StoreWriter& start_store() {
    StoreWriter& store = store_.emplace(context_, Sharing::ranks);
    store.manifest().directed = kind_.directed();
    store.manifest().weights = kind_.weights();
    return store;
  }

  SortedImport& start_tables(Renumber renumber) {
    return tables_.emplace(*store_, std::move(renumber),
                           MergeRules{kind_.duplicates(), options_.drop_loops});
  }

  void number_and_sort() {
    kind_.agree(context_);
    take_memory();
    StoreWriter& store = start_store();
    Renumber renumber;
    if (min_across(context_, all_small_ ? 1 : 0) == 0 || !small_ids_.can_number()) {
      map_all_ids(store);
    } else {
      renumber = small_ids_.write(store);
    }
    start_tables(renumber).write(*sorter_);
  }

  void take_memory() {
    if (set_aside_) return;
    const u64 memory = available_memory(context_);
    small_ids_.reserve(memory / 10);
    set_aside_.emplace(context_, memory / 32);
    start_sorter(small_ids_.index_bytes());
  }

  void start_sorter(u64 spare) {
    sorter_.emplace(context_, available_memory(context_) - spare, kind_.directed(),
                    kind_.weighted());
  }

  /// Moves the edges with small ids, which went straight to the sorter, to the batches set aside.
  void set_all_aside() {
    sorter_->finish();
    EdgeBatch batch;
    for (EdgeBlock block; sorter_->read(block); set_aside_->put(batch)) {
      batch.set_ends(block.keys);
      batch.weights = block.weights;
    }
    sorter_.reset();
    small_ids_.hand_over([&](const EdgeBatch& vertices) { set_aside_->put(vertices); });
  }

  /// Leaves the sorter with this rank's edges in vertex numbers.
  void map_all_ids(StoreWriter& store) {
    set_all_aside();
    const bool named = max_across(context_, set_aside_->named() ? 1 : 0) != 0;
    IdMapper mapper(context_, named, kind_.weighted());
    {
      Phase phase(context_, "collecting ids", set_aside_->ids(), "ids");
      set_aside_->rewind();
      for (EdgeBatch batch; set_aside_->take(batch);) {
        mapper.add(batch);
        phase.advance(batch.ends.size() + batch.vertices.size());
      }
    }
    set_aside_.reset();
    IdWriter ids(store, named);
    mapper.write_ids(ids);
    ids.finish();
    start_sorter(mapper.table_bytes());
    mapper.translate(*sorter_);
  }

  Context& context_;
  const ImportOptions& options_;
  GraphKind kind_;
  SmallIds small_ids_;
  std::optional<BatchSpool> set_aside_;
  std::optional<EdgeSorter> sorter_;
  std::optional<StoreWriter> store_;
  std::optional<SortedImport> tables_;
  std::atomic<u64> edges_read_{0};
  std::atomic<bool> all_small_{true};
};

}  // namespace

Store build_store(Context& context, const ImportOptions& options, ImportReport& report,
                  const std::function<void(GraphSink&)>& read) {
  Importer importer(context, options);
  ShapingSink shaped(importer, options);
  read(shaped);
  return importer.finish(report);
}

}  // namespace slim
