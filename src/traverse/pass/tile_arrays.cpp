#include "traverse/pass/tile_arrays.hpp"

#include <algorithm>

namespace slim {
namespace {

bool is_sum(const Use& use) { return use.to == Use::To::add; }

u64 value_bytes(const std::vector<Use>& uses, Use::At end, bool only_sums) {
  u64 bytes = 0;
  for (const Use& use : uses) {
    if (use.at == end && (!only_sums || is_sum(use))) bytes += use.array->width();
  }
  return bytes;
}

/// The arrays are used in place. Each worker adds to the targets in a zeroed copy of one stripe.
class ResidentArrays final : public TileArrays {
 public:
  ResidentArrays(Context& context, const Tiles& tiles, const std::vector<Use>& uses,
                 const std::string& purpose)
      : TileArrays(context, tiles, uses), pins_(load_vertex_arrays(uses)), workers_(context) {
    const Stripes& stripes = tiles.stripes();
    most_panels_ = 32;
    // Unless the targets are summed, a tile too small to fill the cache joins its neighbours.
    if (is_ordered(uses) || bytes_at(Use::At::target) == 0) {
      group_stripes_ = std::max<u64>(stripes.count, 1);
    } else if (bytes_at(Use::At::target, true) == 0) {
      group_stripes_ = std::max<u64>(stripes.count / most_panels_, 1);
    }
    workers_.for_each([&](Worker& worker) {
      for (const Use& use : uses) {
        const bool copied = use.at == Use::At::target && is_sum(use);
        worker.sums.emplace_back(context, copied ? stripes.width() * use.array->width() : 0,
                                 purpose);
      }
    });
  }

  void visit(const Slice& slice, std::span<Bound> bounds, const Run& run) override {
    Worker& worker = workers_.local();
    worker.has_sums = true;
    for (size_t i = 0; i < uses_.size(); ++i) {
      if (!is_by_vertex(uses_[i])) continue;
      bounds[i] = worker.sums[i].empty()
                      ? bound_at(pins_[i].data(), 0, 0)
                      : bound_at(worker.sums[i].data(), begin_, uses_[i].array->width());
    }
    run(0, slice.keys.size());
  }

 private:
  struct Worker {
    std::vector<Buffer<u8>> sums;  ///< By use.
    bool has_sums = false;
  };

  void store_group() override {
    if (bytes_at(Use::At::target, true) == 0) return;
    for_each_part([&](size_t i, u64 first, u64 count) {
      const size_t width = uses_[i].array->width();
      workers_.for_each([&](Worker& worker) {
        if (!worker.has_sums || worker.sums[i].empty()) return;
        u8* const sums = &worker.sums[i][(first - begin_) * width];
        add_sums(pins_[i].data() + first * width, sums, count * width, uses_[i].word);
        std::fill_n(sums, count * width, 0);
      });
    });
    workers_.for_each([](Worker& worker) { worker.has_sums = false; });
  }

  std::vector<Array::Pin> pins_;
  PerWorker<Worker> workers_;
};

/// The targets' values are held for as many stripes as fit, and each worker fetches the sources' as
/// it needs them, a window at a time. Sums at the targets start from zero, and are atomic.
class StreamedArrays final : public TileArrays {
 public:
  StreamedArrays(Context& context, const Tiles& tiles, const std::vector<Use>& uses,
                 const std::string& purpose)
      : TileArrays(context, tiles, uses), workers_(context) {
    constexpr u64 kWindowBytes = 512 * kKiB;
    const Stripes& stripes = tiles.stripes();
    const u64 room = budget_of(context).array_room();
    const u64 threads = worker_count(context);
    most_panels_ =
        std::min<u64>(threads, 4);  // Each panel streams the sources past its own stripes.
    const u64 all_windows = std::min(threads * kWindowBytes, room / 8);
    window_ = std::max<u64>(all_windows / threads / std::max<u64>(bytes_at(Use::At::source), 1), 1);
    const u64 stripe_bytes = std::max<u64>(bytes_at(Use::At::target), 1) << stripes.shift;
    const u64 groups =
        ceil_div(stripes.count, std::max<u64>((room - all_windows) / stripe_bytes, 1));
    group_stripes_ = std::max<u64>(ceil_div(stripes.count, std::max<u64>(groups, 1)), 1);
    const auto buffers_at = [&](Use::At end, u64 vertices, std::vector<Buffer<u8>>& buffers) {
      for (const Use& use : uses)
        buffers.emplace_back(context, use.at == end ? vertices * use.array->width() : 0, purpose);
    };
    workers_.for_each(
        [&](Worker& worker) { buffers_at(Use::At::source, window_, worker.windows); });
    buffers_at(Use::At::target, group_stripes_ << stripes.shift, held_);
  }

  void visit(const Slice& slice, std::span<Bound> bounds, const Run& run) override {
    for (size_t i = 0; i < uses_.size(); ++i) {
      if (uses_[i].at != Use::At::target) continue;
      bounds[i] = bound_at(held_[i].data(), begin_, uses_[i].array->width(),
                           is_sum(uses_[i]) && worker_count(context_) > 1);
    }
    if (bytes_at(Use::At::source) == 0) return run(0, slice.keys.size());
    run_windows(slice, bounds, run);
  }

 private:
  struct Worker {
    std::vector<Buffer<u8>> windows;         ///< By use.
    std::vector<std::pair<u32, u32>> tiles;  ///< The edges of each that are still to be visited.
  };

  void load_group() override {
    for_each_part([&](size_t i, u64 first, u64 count) {
      const Array& array = *uses_[i].array;
      if (!is_sum(uses_[i])) array.read(first, count, &held_[i][(first - begin_) * array.width()]);
    });
  }

  void store_group() override {
    for_each_part([&](size_t i, u64 first, u64 count) {
      const Use& use = uses_[i];
      u8* const values = &held_[i][(first - begin_) * use.array->width()];
      if (use.to == Use::To::update) use.array->write(first, count, values);
      if (!is_sum(use)) return;
      Vec<u8> space;
      add_sums(values, use.array->fetch(first, count, space), count * use.array->width(), use.word);
      use.array->write(first, count, values);
      std::fill_n(values, count * use.array->width(), 0);
    });
  }

  /// Runs the slice a window of sources at a time.
  void run_windows(const Slice& slice, std::span<Bound> bounds, const Run& run) {
    const u64* const keys = slice.keys.data();
    auto& tiles = workers_.local().tiles;
    u32 start = 0;
    for (const u32 end : slice.ends) tiles.emplace_back(std::exchange(start, end), end);
    const auto end_below = [keys](std::pair<u32, u32> tile, u64 source) {
      return static_cast<u32>(
          std::lower_bound(keys + tile.first, keys + tile.second, source << 32) - keys);
    };
    while (!tiles.empty()) {
      u64 low = kNoVertex;
      for (const auto& tile : tiles) low = std::min<u64>(low, source_of(keys[tile.first]));
      // A window lies wholly inside the group or wholly outside it.
      u64 limit = std::min(low + window_, low < begin_ ? begin_ : low < end_ ? end_ : kNoVertex);
      u64 high = low;
      for (bool dense = false; !dense;) {
        u64 edges = 0;
        high = low;
        for (const auto& tile : tiles) {
          const u32 end = end_below(tile, limit);
          edges += end - tile.first;
          if (end > tile.first) high = std::max<u64>(high, source_of(keys[end - 1]));
        }
        dense = high - low < edges * kWorthSkipping;
        if (!dense) limit = low + kWorthSkipping;
      }
      open_window(bounds, low, high + 1 - low);
      for (auto& tile : tiles) {
        const u32 end = end_below(tile, limit);
        if (end > tile.first) run(std::exchange(tile.first, end), end);
      }
      close_window(bounds, low, high + 1 - low);
      std::erase_if(tiles, [](const auto& tile) { return tile.first == tile.second; });
    }
  }

  /// The group's copy of a source array, if that is the one to use for this vertex.
  [[nodiscard]] const u8* held_for(const Use& use, u64 vertex) const {
    if (vertex < begin_ || vertex >= end_ || is_sum(use)) return nullptr;
    for (size_t i = 0; i < uses_.size(); ++i) {
      if (uses_[i].array == use.array && !held_[i].empty()) return held_[i].data();
    }
    return nullptr;
  }

  void open_window(std::span<Bound> bounds, u64 first, u64 count) {
    for (size_t i = 0; i < uses_.size(); ++i) {
      if (uses_[i].at != Use::At::source) continue;
      const Array& array = *uses_[i].array;
      const u8* const held = held_for(uses_[i], first);
      bounds[i] =
          held != nullptr
              ? bound_at(held, begin_, array.width())
              : bound_at(array.fetch(first, count,
                                     static_cast<void*>(workers_.local().windows[i].data())),
                         first, array.width());
    }
  }

  void close_window(std::span<Bound> bounds, u64 first, u64 count) {
    for (size_t i = 0; i < uses_.size(); ++i) {
      const Use& use = uses_[i];
      if (use.at != Use::At::source || use.to == Use::To::read || held_for(use, first) != nullptr)
        continue;
      use.array->write(first, count, bounds[i].item<u8>(first * use.array->width()));
    }
  }

  u64 window_ = 0;                ///< The most sources in a window.
  std::vector<Buffer<u8>> held_;  ///< The group's values or sums, for each use at the target.
  PerWorker<Worker> workers_;
};

}  // namespace

std::unique_ptr<TileArrays> TileArrays::of(Context& context, const Tiles& tiles,
                                           const std::vector<Use>& uses,
                                           const std::string& purpose) {
  const u64 copies =
      worker_count(context) * tiles.stripes().width() * value_bytes(uses, Use::At::target, true);
  if (cost_to_load(uses) + copies <= budget_of(context).array_room())
    return std::make_unique<ResidentArrays>(context, tiles, uses, purpose);
  return std::make_unique<StreamedArrays>(context, tiles, uses, purpose);
}

u64 TileArrays::bytes_at(Use::At end, bool only_sums) const {
  return value_bytes(uses_, end, only_sums);
}

void TileArrays::for_each_part(const std::function<void(size_t, u64, u64)>& visit) const {
  parallel_ranges(context_, end_ - begin_, 1 << 15, [&](u64 from, u64 to) {
    tiles_.touched().for_each_run(begin_ + from, begin_ + to, [&](u64 first, u64 stop) {
      for (size_t i = 0; i < uses_.size(); ++i) {
        if (uses_[i].at == Use::At::target) visit(i, first, stop - first);
      }
    });
  });
}

}  // namespace slim
