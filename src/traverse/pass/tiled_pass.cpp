#include "traverse/pass/tiled_pass.hpp"

#include <algorithm>

#include "cluster/cluster.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

constexpr u64 kMostLanes = 32;
/// So many values cost more to copy than a new read does.
constexpr u64 kWorthSkipping = 512;

class TiledPass {
 public:
  TiledPass(Context& context, const Store& graph, const Tiles& tiles, const PassPlan& plan,
            u64 stride)
      : context_(context),
        tiles_(tiles),
        stripes_(tiles.stripes()),
        plan_(plan),
        uses_(plan.uses),
        stride_(stride),
        ordered_(is_ordered(uses_)),
        common_{&graph.info(), stage_random(context, graph)},
        held_(uses_.size()),
        totals_(context, uses_),
        workers_(context),
        phase_(context, plan.pass.name, graph.info().edges / stride) {
    common_.weights_known = plan.pass.weights;
    common_.strengths_known = plan.pass.strengths;
    // The tiles' directory is worth its memory, unless the stripes are very many.
    if (tiles.directory_bytes() <= available_memory(context) / 16) tile_pins_ = tiles.pin(true);
    const u64 room = budget_of(context).array_room();
    const u64 copies =
        ordered_ ? 0 : worker_count(context) * stripes_.width() * bytes_at(Use::At::target, true);
    in_place_ = cost_to_load(uses_) + copies <= room;
    in_place_ ? hold_in_place() : hold_groups(room);
    pins_.resize(uses_.size());
    for (size_t i = 0; i < uses_.size(); ++i) {
      if (pins_[i].data() == nullptr) pins_[i] = uses_[i].array->pin();
    }
    tile_pins_ = tiles.pin();
  }

  void run(const std::vector<Tiles::Task>& tasks) {
    for (u64 first = 0; first < stripes_.count; first += group_stripes_) {
      const u64 last = std::min(first + group_stripes_, stripes_.count);
      begin_ = first << stripes_.shift;
      end_ = std::min(last << stripes_.shift, common_.graph->vertices);
      if (!in_place_) load_group();
      if (ordered_) {
        run_wave(tasks, first, last);
      } else {
        parallel_for(context_, tasks.size(),
                     [&](size_t task) { run_task(tasks, task, first, last); });
      }
      store_group();
    }
    totals_.finish();
  }

 private:
  struct Worker {
    Slice slice;
    std::vector<Bound> bounds;
    std::vector<Buffer<u8>>
        windows;  ///< For each use at the source, and its own sums at the target.
    std::vector<Vec<u8>> edge_spaces;
    std::vector<u8*> edge_items;
    std::vector<std::pair<u32, u32>> tiles;  ///< The edges of each that are still to be visited.
    bool has_sums = false;
  };

  [[nodiscard]] bool is_summed(const Use& use) const { return use.to == Use::To::add && !ordered_; }

  [[nodiscard]] u64 bytes_at(Use::At end, bool only_sums = false) const {
    u64 bytes = 0;
    for (const Use& use : uses_) {
      if (use.at == end && (!only_sums || is_summed(use))) bytes += use.array->width();
    }
    return bytes;
  }

  /// Gives each worker a buffer of `vertices` values for each use at `end` that `wanted` takes.
  template <typename Wanted>
  void give_windows(Use::At end, u64 vertices, Wanted wanted) {
    workers_.for_each([&](Worker& worker) {
      worker.windows.resize(uses_.size());
      for (size_t i = 0; i < uses_.size(); ++i) {
        if (uses_[i].at != end || !wanted(uses_[i])) continue;
        worker.windows[i] =
            Buffer<u8>(context_, vertices * uses_[i].array->width(), plan_.pass.name);
      }
    });
  }

  void hold_in_place() {
    pins_ = load_vertex_arrays(uses_);
    // Unless the targets are summed, a tile too small to fill the cache joins its neighbours.
    const bool whole = ordered_ || bytes_at(Use::At::target) == 0;
    group_stripes_ = whole                                 ? stripes_.count
                     : bytes_at(Use::At::target, true) > 0 ? 1
                                                           : stripes_.count / kMostLanes;
    group_stripes_ = std::max<u64>(group_stripes_, 1);
    give_windows(Use::At::target, stripes_.width(), [&](const Use& use) { return is_summed(use); });
  }

  void hold_groups(u64 room) {
    constexpr u64 kWindowBytes = 512 * kKiB;
    const u64 source_bytes = std::max<u64>(bytes_at(Use::At::source), 1);
    const u64 all_windows = std::min(worker_count(context_) * kWindowBytes, room / 8);
    window_ = std::max<u64>(all_windows / worker_count(context_) / source_bytes, 1);
    give_windows(Use::At::source, window_, [](const Use&) { return true; });
    const u64 stripe_bytes = std::max<u64>(bytes_at(Use::At::target), 1) << stripes_.shift;
    const u64 groups =
        ceil_div(stripes_.count, std::max<u64>((room - all_windows) / stripe_bytes, 1));
    group_stripes_ = std::max<u64>(ceil_div(stripes_.count, std::max<u64>(groups, 1)), 1);
    for (size_t i = 0; i < uses_.size(); ++i) {
      if (uses_[i].at != Use::At::target) continue;
      held_[i] = Buffer<u8>(context_, (group_stripes_ << stripes_.shift) * uses_[i].array->width(),
                            plan_.pass.name);
    }
  }

  /// Calls `visit(use, first vertex, count)` side by side, for the parts of the group that edges
  /// touch, and each use at the target.
  template <typename Visit>
  void for_each_part(Visit visit) {
    parallel_ranges(context_, end_ - begin_, 1 << 15, [&](u64 from, u64 to) {
      tiles_.touched().for_each_run(begin_ + from, begin_ + to, [&](u64 first, u64 stop) {
        for (size_t i = 0; i < uses_.size(); ++i) {
          if (uses_[i].at == Use::At::target) visit(i, first, stop - first);
        }
      });
    });
  }

  void load_group() {
    for_each_part([&](size_t i, u64 first, u64 count) {
      const Array& array = *uses_[i].array;
      if (!is_summed(uses_[i]))
        array.read(first, count, &held_[i][(first - begin_) * array.width()]);
    });
  }

  void store_group() {
    if (ordered_ ? in_place_ : bytes_at(Use::At::target, true) == 0) return;
    for_each_part([&](size_t i, u64 first, u64 count) {
      const Use& use = uses_[i];
      const u64 offset = (first - begin_) * use.array->width();
      if (use.to == Use::To::read) return;
      if (!is_summed(use)) return use.array->write(first, count, &held_[i][offset]);
      const u64 bytes = count * use.array->width();
      if (in_place_) {
        workers_.for_each([&](Worker& worker) {
          if (!worker.has_sums) return;
          add_sums(pins_[i].data() + first * use.array->width(), &worker.windows[i][offset], bytes,
                   use.word);
          std::fill_n(&worker.windows[i][offset], bytes, 0);
        });
        return;
      }
      Vec<u8> space;
      add_sums(&held_[i][offset], use.array->fetch(first, count, space), bytes, use.word);
      use.array->write(first, count, &held_[i][offset]);
      std::fill_n(&held_[i][offset], bytes, 0);
    });
    workers_.for_each([](Worker& worker) { worker.has_sums = false; });
  }

  /// Cuts the stripes into lanes, each of which follows the one before it through the tasks.
  void run_wave(const std::vector<Tiles::Task>& tasks, u64 first, u64 last) {
    constexpr u64 kMostStreams = 4;  // Each lane streams the sources past its own stripes.
    const u64 lanes = in_place_
                          ? std::min(last - first, kMostLanes)
                          : std::min<u64>({last - first, worker_count(context_), kMostStreams});
    std::vector<std::atomic<u32>> finished(lanes);
    std::atomic<bool> failed = false;
    const auto announce = [&](size_t lane, size_t count) {
      finished[lane] = static_cast<u32>(count);
      finished[lane].notify_all();
    };
    // A lane that has been started always runs, or the next would wait for ever.
    std::atomic<size_t> next = 0;
    parallel_for(context_, lanes, [&](size_t) {
      const size_t lane = next++;
      try {
        for (size_t task = 0; task < tasks.size(); announce(lane, ++task)) {
          for (u32 seen = 0; lane > 0 && (seen = finished[lane - 1]) <= task;)
            finished[lane - 1].wait(seen);
          if (failed) break;
          run_task(tasks, task, first + (last - first) * lane / lanes,
                   first + (last - first) * (lane + 1) / lanes);
        }
      } catch (...) {
        failed = true;
        announce(lane, tasks.size());
        throw;
      }
      announce(lane, tasks.size());
    });
  }

  void read_ahead(const Slice& slice) const {
    const u64 sources = slice.greatest_source - slice.least_source + 1;
    for (const Use& use : uses_) {
      if (use.at == Use::At::edge) use.array->read_ahead(slice.first, slice.size);
      if (use.at == Use::At::source && sources < slice.size * kWorthSkipping)
        use.array->read_ahead(slice.least_source, sources);
    }
  }

  void run_task(const std::vector<Tiles::Task>& tasks, size_t number, u64 first, u64 last) {
    Worker& worker = workers_.local();
    const Tiles::Walk walk{first, last, stride_, ordered_ ? 1 : worker_count(context_),
                           [this](const Slice& slice) { read_ahead(slice); }};
    const bool locks = bytes_at(Use::At::source, true) > 0 && worker_count(context_) > 1;
    const u64 edges = tiles_.walk(walk, tasks, number, worker.slice, [&] {
      tiles_.unpack(walk, worker.slice);
      const auto held =
          locks ? row_locks_.lock(worker.slice) : std::pair<RowLocks::Lock, RowLocks::Lock>();
      run_slice(worker);
    });
    phase_.advance(edges);
    count_work(context_, edges);
  }

  void run_slice(Worker& worker) {
    const Slice& slice = worker.slice;
    worker.has_sums = true;
    worker.bounds.resize(uses_.size());
    worker.edge_spaces.resize(uses_.size());
    worker.edge_items.resize(uses_.size());
    for (size_t i = 0; i < uses_.size(); ++i) {
      const Use& use = uses_[i];
      const size_t width = use.array->width();
      if (use.at == Use::At::totals) {
        worker.bounds[i] = totals_.bound(i);
      } else if (use.at == Use::At::edge) {
        worker.edge_items[i] =
            use.array->fetch(slice.first, slice.keys.size(), worker.edge_spaces[i]);
      } else if (!in_place_) {
        worker.bounds[i] =
            bound_at(held_[i].data(), begin_, width, is_summed(use) && worker_count(context_) > 1);
      } else if (use.at == Use::At::target && is_summed(use)) {
        worker.bounds[i] = bound_at(worker.windows[i].data(), begin_, width);
      } else {
        worker.bounds[i] = bound_at(pins_[i].data(), 0, width);
      }
    }
    in_place_ || bytes_at(Use::At::source) == 0 ? run_edges(worker, 0, slice.keys.size())
                                                : run_windows(worker);
    for (size_t i = 0; i < uses_.size(); ++i) {
      if (uses_[i].at != Use::At::edge || uses_[i].to == Use::To::read) continue;
      uses_[i].array->write(slice.first, slice.keys.size(), worker.edge_items[i]);
    }
  }

  /// Runs the slice a window of sources at a time.
  void run_windows(Worker& worker) {
    const u64* const keys = worker.slice.keys.data();
    auto& tiles = worker.tiles;
    u32 start = 0;
    for (const u32 end : worker.slice.ends) tiles.emplace_back(std::exchange(start, end), end);
    const auto end_below = [keys](std::pair<u32, u32> tile, u64 source) {
      return static_cast<u32>(
          std::lower_bound(keys + tile.first, keys + tile.second, source << 32) - keys);
    };
    while (!tiles.empty()) {
      u64 low = kNoVertex;
      for (const auto& tile : tiles) low = std::min<u64>(low, source_of(keys[tile.first]));
      // A window lies wholly inside the group or wholly outside it.
      u64 limit = std::min({low + window_, low < begin_ ? begin_ : low < end_ ? end_ : kNoVertex});
      u64 high = low;
      for (bool settled = false; !settled;) {
        u64 edges = 0;
        high = low;
        for (const auto& tile : tiles) {
          const u32 end = end_below(tile, limit);
          edges += end - tile.first;
          if (end > tile.first) high = std::max<u64>(high, source_of(keys[end - 1]));
        }
        settled = high - low < edges * kWorthSkipping;
        if (!settled) limit = low + kWorthSkipping;
      }
      open_window(worker, low, high + 1 - low);
      for (auto& tile : tiles) {
        const u32 end = end_below(tile, limit);
        if (end > tile.first) run_edges(worker, std::exchange(tile.first, end), end);
      }
      close_window(worker, low, high + 1 - low);
      std::erase_if(tiles, [](const auto& tile) { return tile.first == tile.second; });
    }
  }

  /// The group's copy of a source array, if that is the one to use for this vertex.
  [[nodiscard]] const u8* held_for(const Use& use, u64 vertex) const {
    if (vertex < begin_ || vertex >= end_ || is_summed(use)) return nullptr;
    for (size_t i = 0; i < uses_.size(); ++i) {
      if (uses_[i].array == use.array && !held_[i].empty()) return held_[i].data();
    }
    return nullptr;
  }

  void open_window(Worker& worker, u64 first, u64 count) {
    for (size_t i = 0; i < uses_.size(); ++i) {
      if (uses_[i].at != Use::At::source) continue;
      const Array& array = *uses_[i].array;
      const u8* const held = held_for(uses_[i], first);
      worker.bounds[i] =
          held != nullptr
              ? bound_at(held, begin_, array.width())
              : bound_at(array.fetch(first, count, static_cast<void*>(worker.windows[i].data())),
                         first, array.width());
    }
  }

  void close_window(Worker& worker, u64 first, u64 count) {
    for (size_t i = 0; i < uses_.size(); ++i) {
      const Use& use = uses_[i];
      if (use.at != Use::At::source || use.to == Use::To::read || held_for(use, first) != nullptr)
        continue;
      use.array->write(first, count, worker.bounds[i].item<u8>(first * use.array->width()));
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
  const Stripes& stripes_;
  const PassPlan& plan_;
  const std::vector<Use>& uses_;
  u64 stride_;
  bool ordered_;
  bool in_place_ = false;
  EdgeColumns common_;
  u64 group_stripes_ = 1;
  u64 window_ = 0;  ///< The most sources in a window.
  u64 begin_ = 0;   ///< The group's vertices.
  u64 end_ = 0;
  std::vector<Array::Pin> tile_pins_;
  std::vector<Array::Pin> pins_;
  std::vector<Buffer<u8>> held_;  ///< The group's values or sums, for each use at the target.
  RowLocks row_locks_;
  WorkerTotals totals_;
  PerWorker<Worker> workers_;
  Phase phase_;
};

}  // namespace

void run_tiled_pass(Context& context, const Store& graph, const Tiles& tiles,
                    const std::vector<Tiles::Task>& tasks, const PassPlan& plan, u64 stride) {
  TiledPass(context, graph, tiles, plan, stride).run(tasks);
}

}  // namespace slim
