#include "traverse/pass/tiled_pass.hpp"

#include <algorithm>

#include "cluster/cluster.hpp"
#include "system/progress.hpp"
#include "traverse/pass/tile_arrays.hpp"

namespace slim {
namespace {

/// Runs a task's tiles in the stripes `first` to `last - 1`.
using TaskRunner = std::function<void(size_t task, u64 first, u64 last)>;

/// Cuts the stripes into panels, each of which follows the one before it through the tasks.
void run_wavefront(Context& context, size_t tasks, u64 first, u64 last, u64 panels,
                   const TaskRunner& run) {
  std::vector<std::atomic<u32>> finished(panels);
  std::atomic<bool> failed = false;
  const auto announce = [&](size_t panel, size_t count) {
    finished[panel] = static_cast<u32>(count);
    finished[panel].notify_all();
  };
  // A panel that has been started always runs, or the next would wait for ever.
  std::atomic<size_t> next = 0;
  parallel_for(context, panels, [&](size_t) {
    const size_t panel = next++;
    try {
      for (size_t task = 0; task < tasks; announce(panel, ++task)) {
        for (u32 seen = 0; panel > 0 && (seen = finished[panel - 1]) <= task;)
          finished[panel - 1].wait(seen);
        if (failed) break;
        run(task, first + (last - first) * panel / panels,
            first + (last - first) * (panel + 1) / panels);
      }
    } catch (...) {
      failed = true;
      announce(panel, tasks);
      throw;
    }
    announce(panel, tasks);
  });
}

/// In a wavefront no two workers are at one vertex, so a sum is an update like any other.
std::vector<Use> effective_uses(std::vector<Use> uses) {
  if (!is_ordered(uses)) return uses;
  for (Use& use : uses) {
    if (is_by_vertex(use) && use.to == Use::To::add) use.to = Use::To::update;
  }
  return uses;
}

class TiledPass {
 public:
  TiledPass(Context& context, const Store& graph, const Tiles& tiles, const PassPlan& plan)
      : context_(context),
        tiles_(tiles),
        plan_(plan),
        uses_(effective_uses(plan.uses)),
        common_{&graph.info(), stage_random(context, graph)},
        totals_(context, uses_),
        workers_(context) {
    common_.weights_known = plan.pass.weights;
    common_.strengths_known = plan.pass.strengths;
    // The tiles' directory is worth its memory, unless the stripes are very many.
    if (tiles.directory_bytes() <= available_memory(context) / 16) pins_ = tiles.pin(true);
    arrays_ = TileArrays::of(context, tiles, uses_, plan.pass.name);
    pins_ = tiles.pin();
    for (const Use& use : uses_) pins_.push_back(use.array->pin());
  }

  void run(const std::vector<Tiles::Task>& tasks, u64 stride) {
    Phase phase(context_, plan_.pass.name, common_.graph->edges / stride);
    const bool ordered = is_ordered(uses_);
    const TaskRunner run_task = [&](size_t task, u64 first, u64 last) {
      const Tiles::Walk walk{first, last, stride, ordered ? 1 : worker_count(context_),
                             [this](const Slice& slice) { read_ahead(slice); }};
      Worker& worker = workers_.local();
      const u64 edges = tiles_.walk(walk, tasks, task, worker.slice, [&] {
        tiles_.unpack(walk, worker.slice);
        run_slice(worker);
      });
      phase.advance(edges);
      count_work(context_, edges);
    };
    const Stripes& stripes = tiles_.stripes();
    for (u64 first = 0; first < stripes.count; first += arrays_->group_stripes()) {
      const u64 last = std::min(first + arrays_->group_stripes(), stripes.count);
      const u64 panels = std::min(last - first, arrays_->most_panels());
      const u64 end = std::min(last << stripes.shift, common_.graph->vertices);
      arrays_->with_group(first << stripes.shift, end, [&] {
        if (ordered) return run_wavefront(context_, tasks.size(), first, last, panels, run_task);
        parallel_for(context_, tasks.size(), [&](size_t task) { run_task(task, first, last); });
      });
    }
    totals_.finish();
  }

 private:
  struct Worker {
    Slice slice;
    std::vector<Bound> bounds;  ///< This and the next two are by use.
    std::vector<Vec<u8>> edge_spaces;
    std::vector<u8*> edge_items;
  };

  void read_ahead(const Slice& slice) const {
    const u64 sources = slice.greatest_source - slice.least_source + 1;
    for (const Use& use : uses_) {
      if (use.at == Use::At::edge) use.array->read_ahead(slice.first, slice.size);
      if (use.at == Use::At::source && sources < slice.size * kWorthSkipping)
        use.array->read_ahead(slice.least_source, sources);
    }
  }

  void run_slice(Worker& worker) {
    const Slice& slice = worker.slice;
    std::pair<RowLocks::Lock, RowLocks::Lock> held;
    if (arrays_->adds_to_sources() && worker_count(context_) > 1) held = row_locks_.lock(slice);
    worker.bounds.resize(uses_.size());
    worker.edge_spaces.resize(uses_.size());
    worker.edge_items.resize(uses_.size());
    for (size_t i = 0; i < uses_.size(); ++i) {
      if (uses_[i].at == Use::At::totals) worker.bounds[i] = totals_.bound(i);
      if (uses_[i].at != Use::At::edge) continue;
      worker.edge_items[i] =
          uses_[i].array->fetch(slice.first, slice.keys.size(), worker.edge_spaces[i]);
    }
    arrays_->visit(slice, worker.bounds,
                   [&](size_t begin, size_t end) { run_edges(worker, begin, end); });
    for (size_t i = 0; i < uses_.size(); ++i) {
      if (uses_[i].at != Use::At::edge || uses_[i].to == Use::To::read) continue;
      uses_[i].array->write(slice.first, slice.keys.size(), worker.edge_items[i]);
    }
  }

  void run_edges(Worker& worker, size_t begin, size_t end) {
    for (size_t i = 0; i < uses_.size(); ++i) {
      if (uses_[i].at != Use::At::edge) continue;
      worker.bounds[i] = bound_at(worker.edge_items[i] + begin * uses_[i].array->width(), 0, 0);
    }
    EdgeColumns columns = common_;
    columns.size = end - begin;
    columns.first = worker.slice.first + begin;
    columns.keys = &worker.slice.keys[begin];
    columns.arrays = worker.bounds.data();
    plan_.loop(columns);
  }

  Context& context_;
  const Tiles& tiles_;
  const PassPlan& plan_;
  std::vector<Use> uses_;
  EdgeColumns common_;
  std::unique_ptr<TileArrays> arrays_;
  std::vector<Array::Pin> pins_;
  RowLocks row_locks_;
  WorkerTotals totals_;
  PerWorker<Worker> workers_;
};

}  // namespace

void run_tiled_pass(Context& context, const Store& graph, const Tiles& tiles,
                    const std::vector<Tiles::Task>& tasks, const PassPlan& plan, u64 stride) {
  TiledPass(context, graph, tiles, plan).run(tasks, stride);
}

}  // namespace slim
