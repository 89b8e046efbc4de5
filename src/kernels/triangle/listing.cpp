#include "kernels/triangle/listing.hpp"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <numeric>

#include "cluster/cluster.hpp"
#include "external/records.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

static_assert(Array::kPadding >= RowIndex::kOverrun);

/// For rounding up and padding the arrays of a band or a piece.
constexpr u64 kSlackBytes = 1024;
/// A worker cannot be cancelled while it sorts a band's steps, so this bounds that time.
constexpr u64 kMostBandBytes = 768 * kMiB;
/// Each worker gets several bands, so that all end at about the same time.
constexpr u64 kBandsPerWorker = 8;

u64 band_bytes(u64 rows, u64 edges, u64 edge_bytes) {
  return rows * sizeof(ListingTask::Rest) + edges * (sizeof(u64) + edge_bytes);
}

/// A bump allocator over a buffer.
class Arena {
 public:
  explicit Arena(const Buffer<u8>& buffer) : next_(buffer.data()) {}

  template <typename T>
  T* take(u64 count) {
    return reinterpret_cast<T*>(std::exchange(next_, next_ + ceil_div(count * sizeof(T), 8) * 8));
  }
  /// The column's items, padded as in memory, or null if there is no such column.
  template <typename T>
  T* fetch(const Array* column, u64 first, u64 count) {
    if (column == nullptr || !column->exists()) return nullptr;
    const size_t width = column->space_per_item();
    u8* space = take<u8>((count + Array::kPadding) * width);
    std::fill_n(space + count * width, Array::kPadding * width, 0);
    return static_cast<T*>(column->fetch(first, count, space));
  }

 private:
  u8* next_;
};

/// Makes a band wait before each piece until all lower bands have finished with it; listing.hpp
/// says why. Bands start in order, so the lowest unfinished one never waits.
class Wavefront {
 public:
  static constexpr size_t kEnded = ~size_t{0};

  Wavefront(size_t bands, bool ordered) : next_piece_(bands), ordered_(ordered) {}

  /// The band is done with all pieces before this one.
  void move_to(size_t band, size_t piece) {
    if (!ordered_) return;
    const std::lock_guard lock(mutex_);
    next_piece_[band] = piece;
    while (lowest_ < next_piece_.size() && next_piece_[lowest_] == kEnded) ++lowest_;
    moved_.notify_all();
  }

  /// Waits until the lower bands have left the piece. False if the listing has failed.
  [[nodiscard]] bool wait_for(size_t band, size_t piece) {
    if (!ordered_) return !failed_;
    std::unique_lock lock(mutex_);
    moved_.wait(lock, [&] {
      return failed_ || std::all_of(&next_piece_[lowest_], &next_piece_[band],
                                    [piece](size_t next) { return next > piece; });
    });
    return !failed_;
  }

  void abort() {
    const std::lock_guard lock(mutex_);
    failed_ = true;
    moved_.notify_all();
  }

 private:
  std::vector<size_t> next_piece_;
  size_t lowest_ = 0;
  bool ordered_;
  std::atomic<bool> failed_{false};
  std::mutex mutex_;
  std::condition_variable moved_;
};

class Lister {
 public:
  Lister(const OrientedGraph& graph, const ListingPlan& plan,
         const std::function<void(ListingTask&)>& visit)
      : graph_(graph),
        context_(graph.context()),
        pieces_(graph.pieces()),
        plan_(plan),
        visit_(visit),
        phase_(context_, plan.phase, graph.edges()) {
    for (const Array* column : std::initializer_list<const Array*>{
             &graph.targets(), &graph.weights(), triangles(), plan.marks, plan.factors}) {
      if (column != nullptr) edge_bytes_ += column->space_per_item();
    }
    cut_bands();
  }

  void run() {
    const size_t bands = bands_.size() - 1;
    Wavefront front(bands,
                    plan_.tallies != nullptr || plan_.marks != nullptr || plan_.factors != nullptr);
    std::atomic<size_t> next{0};
    std::vector<Worker> workers;
    while (workers.size() < std::min<u64>(workers_, bands)) {
      workers.push_back({RowIndex(context_, graph_.rows()),
                         Buffer<u8>(context_, band_room_ + kSlackBytes, "finding triangles"),
                         Buffer<u8>(context_, piece_room_ + kSlackBytes, "finding triangles")});
    }
    parallel_for(context_, workers.size(), [&](size_t worker) {
      try {
        for (size_t band = next++; band < bands; band = next++) {
          if (!run_band(band, workers[worker], front)) return;
          front.move_to(band, Wavefront::kEnded);
        }
      } catch (...) {
        front.abort();
        throw;
      }
    });
  }

 private:
  struct Worker {
    RowIndex index;
    Buffer<u8> band;
    Buffer<u8> piece;
    Vec<u32> lengths{};
    Vec<u32> starts{};
  };

  [[nodiscard]] const Array* triangles() const {
    return plan_.tallies != nullptr ? plan_.tallies : plan_.triangles;
  }
  [[nodiscard]] u32 rows_in(size_t begin, size_t end) const {
    return pieces_[end].first_row - pieces_[begin].first_row;
  }
  [[nodiscard]] u64 edges_in(size_t begin, size_t end) const {
    return pieces_[end].first_edge - pieces_[begin].first_edge;
  }
  [[nodiscard]] u64 bytes_in(size_t begin, size_t end) const {
    return band_bytes(rows_in(begin, end), edges_in(begin, end), edge_bytes_);
  }

  void cut_bands() {
    const size_t count = pieces_.size() - 1;
    u64 least_band = 0;
    for (size_t piece = 0; piece < count; ++piece) {
      least_band = std::max(least_band, bytes_in(piece, piece + 1));
      piece_room_ = std::max(piece_room_, edges_in(piece, piece + 1) * edge_bytes_);
    }
    const u64 fixed = RowIndex::bytes_needed(graph_.rows()) + piece_room_ + 2 * kSlackBytes;
    require_memory(context_, fixed + least_band, "finding triangles");
    const u64 memory = available_memory(context_);
    workers_ = std::min<u64>(worker_count(context_), memory / (fixed + least_band));
    band_room_ = std::max(least_band, std::min({memory / workers_ - fixed, kMostBandBytes,
                                                bytes_in(0, count) / workers_ / kBandsPerWorker}));
    for (size_t piece = 1; piece <= count; ++piece) {
      if (piece == count || bytes_in(bands_.back(), piece + 1) > band_room_) {
        bands_.push_back(piece);
      }
    }
  }

  /// Sets `worker.starts` for the piece's rows, counting from `start`.
  void read_starts(size_t piece, u32 start, Worker& worker) const {
    const u32 rows = rows_in(piece, piece + 1);
    const u32* lengths = graph_.lengths().fetch(pieces_[piece].first_row, rows, worker.lengths);
    worker.starts.resize(rows + 1);
    worker.starts[0] = start;
    std::inclusive_scan(lengths, lengths + rows, worker.starts.begin() + 1, std::plus<>(), start);
  }

  RowColumns fetch_read_only(Arena& arena, size_t begin, size_t end) const {
    const u64 first = pieces_[begin].first_edge;
    RowColumns columns;
    columns.targets = arena.fetch<u32>(&graph_.targets(), first, edges_in(begin, end));
    columns.weights = arena.fetch<double>(&graph_.weights(), first, edges_in(begin, end));
    return columns;
  }

  void fetch_mutable(Arena& arena, size_t begin, size_t end, RowColumns& columns) const {
    const u64 first = pieces_[begin].first_edge;
    columns.triangles = arena.fetch<u32>(triangles(), first, edges_in(begin, end));
    columns.marks = arena.fetch<u8>(plan_.marks, first, edges_in(begin, end));
    columns.factors = arena.fetch<double>(plan_.factors, first, edges_in(begin, end));
  }

  void write_back(size_t begin, size_t end, const RowColumns& columns) const {
    const auto put = [&](Array* column, const void* items) {
      if (column != nullptr) column->write(pieces_[begin].first_edge, edges_in(begin, end), items);
    };
    put(plan_.tallies, columns.triangles);
    put(plan_.marks, columns.marks);
    put(plan_.factors, columns.factors);
  }

  /// Fills `band.rests` and returns the steps in order. A row's last edge opens no triangle.
  std::span<const u64> list_steps(size_t begin, size_t end, const ListingTask& band, u64* steps,
                                  Worker& worker) const {
    const u32 ranks = rank_count(context_);
    const u32 mine = rank_of(context_);
    const auto skipped = [bits = plan_.skipped](u32 row) {
      return bits != nullptr && bits->test(row);
    };
    u64* step = steps;
    u32 row = 0;
    for (size_t piece = begin; piece < end; ++piece) {
      read_starts(piece, static_cast<u32>(edges_in(begin, piece)), worker);
      for (size_t i = 0; i + 1 < worker.starts.size(); ++i, ++row) {
        const auto [first, last] = band.rests[row] = {worker.starts[i], worker.starts[i + 1]};
        const u32 u = band.first_low + row;
        if (ranks > 1 && u % ranks != mine) continue;
        if (skipped(u)) continue;
        for (u32 uv = first; uv + 1 < last; ++uv) {
          const u32 v = band.low.targets[uv];
          *step = edge_key(v, row);
          step += skipped(v) ? 0 : 1;
        }
      }
    }
    sort_in_memory(std::span(steps, step));
    return {steps, step};
  }

  [[nodiscard]] size_t piece_of(u32 row) const {
    const auto after = std::partition_point(pieces_.begin(), pieces_.end(),
                                            [row](auto& piece) { return piece.first_row <= row; });
    return static_cast<size_t>(after - pieces_.begin()) - 1;
  }

  bool run_band(size_t number, Worker& worker, Wavefront& front) {
    const size_t begin = bands_[number];
    const size_t end = bands_[number + 1];
    Arena arena(worker.band);
    ListingTask band;
    band.index = &worker.index;
    band.first_low = pieces_[begin].first_row;
    band.low = fetch_read_only(arena, begin, end);
    band.rests = arena.take<ListingTask::Rest>(rows_in(begin, end));
    auto steps = list_steps(begin, end, band, arena.take<u64>(edges_in(begin, end)), worker);
    count_work(context_, steps.size());
    phase_.advance(edges_in(begin, end) - steps.size());
    if (!front.wait_for(number, end - 1)) return false;
    fetch_mutable(arena, begin, end, band.low);

    while (!steps.empty()) {
      const size_t piece = piece_of(source_of(steps[0]));
      front.move_to(number, piece);
      if (!front.wait_for(number, piece)) return false;
      ListingTask task = band;
      task.first_high = pieces_[piece].first_row;
      task.steps = {steps.begin(), std::lower_bound(steps.begin(), steps.end(),
                                                    edge_key(pieces_[piece + 1].first_row, 0))};
      steps = steps.subspan(task.steps.size());
      if (piece < end) {
        task.high = band.low;
      } else {
        Arena piece_arena(worker.piece);
        task.high = fetch_read_only(piece_arena, piece, piece + 1);
        fetch_mutable(piece_arena, piece, piece + 1, task.high);
      }
      read_starts(piece, piece < end ? static_cast<u32>(edges_in(begin, piece)) : 0, worker);
      task.high_starts = worker.starts;
      visit_(task);
      worker.index.clear();
      if (piece >= end) write_back(piece, piece + 1, task.high);
      phase_.advance(task.steps.size());
    }
    write_back(begin, end, band.low);
    return true;
  }

  const OrientedGraph& graph_;
  Context& context_;
  const std::vector<OrientedGraph::Piece>& pieces_;
  const ListingPlan& plan_;
  const std::function<void(ListingTask&)>& visit_;
  Phase phase_;
  u64 edge_bytes_ = 0;  ///< Of the columns that are not in memory.
  u64 band_room_ = 0;
  u64 piece_room_ = 0;
  u64 workers_ = 1;
  std::vector<size_t> bands_{0};  ///< Each band's first piece, and the end of the last.
};

}  // namespace

u64 least_listing_bytes(u64 vertices, u64 piece_rows, u64 piece_edges, u64 edge_bytes) {
  return RowIndex::bytes_needed(vertices) + band_bytes(piece_rows, piece_edges, edge_bytes) +
         piece_edges * edge_bytes + 2 * kSlackBytes;
}

void list_triangles(const OrientedGraph& graph, const ListingPlan& plan,
                    const std::function<void(ListingTask&)>& visit) {
  Lister(graph, plan, visit).run();
}

}  // namespace slim
