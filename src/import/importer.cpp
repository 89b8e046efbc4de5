// From batches of edges to a store.
//
// `EdgeIntake` numbers the ids and sorts the edges. Each rank sorts what it has read, and the ranks
// then swap sorted runs. Arcs that a reader gives in order are written as they come.
#include "cluster/cluster.hpp"
#include "import/edge_intake.hpp"
#include "import/graph_kind.hpp"
#include "import/shaping_sink.hpp"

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
    intake_->add(batch);
  }

  bool begin_sorted() override {
    if (rank_count(context_) > 1 || !kind_.directed() || !small_ids_.can_number()) return false;
    intake_.reset();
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
    if (!tables_) {
      kind_.agree(context_);
      take_memory();
      start_tables(intake_->finish(start_store())).write(intake_->sorter());
    }
    count_work(context_, edges_read_);
    tables_->finish(sum_across(context_, edges_read_), report);
    return store_->finish();
  }

 private:
  void take_memory() {
    if (!intake_) intake_.emplace(context_, small_ids_, kind_.directed(), kind_.weighted());
  }

  StoreWriter& start_store() {
    return store_.emplace(context_, StoreShape{0, kind_.directed(), kind_.weights()},
                          Sharing::ranks);
  }

  SortedImport& start_tables(Renumber renumber) {
    return tables_.emplace(*store_, std::move(renumber),
                           MergeRules{kind_.duplicates(), options_.drop_loops});
  }

  Context& context_;
  const ImportOptions& options_;
  GraphKind kind_;
  SmallIds small_ids_;
  std::optional<EdgeIntake> intake_;
  std::optional<StoreWriter> store_;
  std::optional<SortedImport> tables_;
  std::atomic<u64> edges_read_{0};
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
