// From batches of edges to a store.
//
// Most files have small numbers as ids. Their edges go straight to the sorter while `SmallIds`
// notes the ids. Batches with other ids are set aside; if there are any, the whole graph goes
// through an `IdMapper`. Several ranks set all batches aside, since an edge's rank depends on its
// vertex numbers, and those on the ids that all ranks have read.
#include "cluster/cluster.hpp"
#include "import/batch_spool.hpp"
#include "import/graph_kind.hpp"
#include "import/id_mapper.hpp"
#include "import/shaping_sink.hpp"
#include "import/small_ids.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

class Importer final : public GraphSink {
 public:
  Importer(Context& context, const ImportOptions& options)
      : context_(context), options_(options), kind_(options), small_ids_(context) {}

  void begin(const GraphHeader& header) override {
    alone_ ? kind_.add(header) : headers_.push_back(header);
    take_memory();
  }

  void declare_vertices(u64 first, u64 count) override { small_ids_.declare(first, count); }

  void add(const EdgeBatch& batch) override {
    if (batch.ends.empty() && batch.vertices.empty()) return;
    edges_read_ += batch.ends.size() / 2;
    const bool small = small_ids_.note(batch);
    if (!small) all_small_ = false;
    small&& alone_ ? sorter_->add(batch.ends, batch.weights) : set_aside_->put(batch);
  }

  Store finish(ImportReport& report) {
    take_memory();
    count_work(context_, edges_read_);
    report.edges_read += sum_across(context_, edges_read_);
    kind_.add_across(context_, headers_);
    StoreWriter store(context_, Sharing::ranks);
    store.manifest().directed = kind_.directed();
    store.manifest().weights = kind_.weights();
    if (alone_) sorter_->finish();
    Renumber renumber;
    if (min_across(context_, all_small_ ? 1 : 0) == 0 || !small_ids_.can_number()) {
      map_all_ids(store);
    } else if (alone_) {
      renumber = small_ids_.write(store);
    } else {
      route_small_ids(store);
    }
    write_sorted_edges(store, *sorter_, renumber, {kind_.duplicates(), options_.drop_loops},
                       report);
    return store.finish();
  }

 private:
  void take_memory() {
    if (set_aside_) return;
    const u64 memory = available_memory(context_);
    small_ids_.reserve(memory / 10);
    set_aside_.emplace(context_, memory / 32);
    if (alone_) start_sorter(small_ids_.index_bytes());
  }

  void start_sorter(u64 spare) {
    sorter_.emplace(context_, available_memory(context_) - spare, kind_.directed(),
                    kind_.weighted());
  }

  EdgeRouter router_for(StoreWriter& store) {
    return {context_, *sorter_, store.manifest().vertices, kind_.directed(), kind_.weighted()};
  }

  /// Leaves the sorter with this rank's edges in vertex numbers.
  void route_small_ids(StoreWriter& store) {
    const Renumber renumber = small_ids_.write(store);
    start_sorter(0);
    EdgeRouter router = router_for(store);
    Phase phase(context_, "exchanging edges", edges_read_);
    const auto pass_on = [&](EdgeBatch& batch) {
      Vec<u64> keys(batch.ends.size() / 2);
      for (size_t i = 0; i < keys.size(); ++i) {
        keys[i] = batch.ends[2 * i] << 32 | batch.ends[2 * i + 1];
      }
      renumber(keys);
      put_ends(keys, batch);
      router.add(batch.ends, batch.weights);
      phase.advance(keys.size());
    };
    set_aside_->rewind();
    pipeline<EdgeBatch>(context_, [&](EdgeBatch& batch) { return set_aside_->take(batch); },
                        {{Step<EdgeBatch>::parallel, pass_on}});
    set_aside_.reset();
    router.finish();
  }

  static void put_ends(const Vec<u64>& keys, EdgeBatch& batch) {
    batch.ends.resize(2 * keys.size());
    for (size_t i = 0; i < keys.size(); ++i) {
      batch.ends[2 * i] = source_of(keys[i]);
      batch.ends[2 * i + 1] = target_of(keys[i]);
    }
  }

  /// Moves what went the direct way to the batches set aside.
  void set_all_aside() {
    EdgeBatch batch;
    for (EdgeBlock block; sorter_ && sorter_->read(block); set_aside_->put(batch)) {
      put_ends(block.keys, batch);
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
    EdgeRouter router = router_for(store);
    mapper.translate(router);
    router.finish();
  }

  Context& context_;
  const ImportOptions& options_;
  const bool alone_ = rank_count(context_) == 1;
  GraphKind kind_;
  std::vector<GraphHeader> headers_;  ///< Kept until all ranks have theirs.
  SmallIds small_ids_;
  std::optional<BatchSpool> set_aside_;
  std::optional<EdgeSorter> sorter_;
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
