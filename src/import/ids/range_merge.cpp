#include "import/ids/range_merge.hpp"

#include <algorithm>
#include <queue>

#include "system/heap_reservation.hpp"
#include "system/memory.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"

namespace slim {

/// The blocks of one run that may have ids of a range. Only the first and the last can have others.
struct IdSlice {
  IdPlace first;
  IdPlace last;
  IdPlace end;
};

namespace {

constexpr u64 kMostBlockCost = kIdBlockCost + merging_cost(kLongestIdRecord, 1);

/// Goes through the blocks of all runs in the order of their first ids.
class RangeCutter {
 public:
  RangeCutter(const IdFiles& files, std::span<const IdRun> runs) : runs_(runs) {
    indexes_.reserve(runs.size());
    for (size_t run = 0; run < runs.size(); ++run) {
      indexes_.push_back(IdRunReader::of_index(files, runs[run]));
      const IdPlace start{runs[run].offset, 0};
      slices_.push_back({start, start, start});
      if (indexes_[run].next()) heads_.emplace(indexes_[run].id(), run);
    }
  }

  [[nodiscard]] bool done() const { return heads_.empty(); }
  /// The id at which the next range starts; empty if there is none.
  [[nodiscard]] std::string_view bound() const { return done() ? "" : heads_.top().first; }

  /// The next range, which has `blocks` new blocks and the last of each run from before.
  const std::vector<IdSlice>& cut(u64 blocks) {
    for (IdSlice& slice : slices_) slice.first = slice.last;
    for (; blocks > 0 && !done(); --blocks) {
      const size_t run = heads_.top().second;
      heads_.pop();
      IdRunReader& index = indexes_[run];
      const bool more = index.next();
      if (more) heads_.emplace(index.id(), run);
      slices_[run].last = slices_[run].end;
      slices_[run].end =
          more ? index.place() : IdPlace{runs_[run].offset + runs_[run].bytes, runs_[run].count};
    }
    return slices_;
  }

 private:
  using Head = std::pair<std::string_view, size_t>;

  std::span<const IdRun> runs_;
  std::vector<IdRunReader> indexes_;
  std::vector<IdSlice> slices_;
  std::priority_queue<Head, std::vector<Head>, std::greater<>> heads_;
};

/// Takes an array off the front of `space`.
template <typename T>
T* carve(u64*& space, u64 count) {
  return reinterpret_cast<T*>(
      std::exchange(space, space + ceil_div(count * sizeof(T), sizeof(u64))));
}

IdList carve_list(u64*& space, bool named, u64 count, u64 bytes) {
  IdList list{carve<char>(space, bytes + IdList::kPadding),
              named ? carve<u32>(space, count + 1) : nullptr};
  list.clear();
  return list;
}

}  // namespace

struct RangeMerge::Range {
  std::string least;
  std::string beyond;  ///< Empty for the last range.
  std::vector<IdSlice> slices;

  Buffer<u64> space;  ///< For `distinct`, `positions` and the work of sorting.
  IdList distinct;
  /// For each run, the position of its first id in the range, and how many it has there.
  std::vector<std::pair<u64, size_t>> parts;
  std::span<u32> positions;  ///< In `distinct`, of those ids, run after run.
  u64 ids_before = 0;        ///< In the result.
  IdWriter::Blocks blocks;
};

RangeMerge::RangeMerge(Context& context, IdFiles& files) : context_(context), files_(files) {
  // The other half is for the indexes, and for the store's blocks while they are encoded.
  const u64 each = available_memory(context) / 2 / pipeline_slots(context);
  range_blocks_ = std::clamp<u64>(each / kMostBlockCost, 8, 4096);
}

void RangeMerge::sort(Range& range) const {
  u64 count = 0;
  u64 bytes = 0;
  for (const IdSlice& slice : range.slices) {
    count += slice.end.position - slice.first.position;
    bytes += slice.end.offset - slice.first.offset;
  }
  u64* space = range.space.data();
  IdList ids = carve_list(space, files_.named, count, bytes);
  range.distinct = carve_list(space, files_.named, count, bytes);

  range.parts.clear();
  for (const IdSlice& slice : range.slices) {
    // The records are read to the end of the list, and those in the range move up in place.
    char* const records = ids.text + ids.text_bytes();
    const char* const last_block = records + (slice.last.offset - slice.first.offset);
    const char* const end = records + (slice.end.offset - slice.first.offset);
    files_.ids->read_at(slice.first.offset, records, slice.end.offset - slice.first.offset);
    const size_t before = ids.size;
    u64 position = slice.first.position;
    for (const char* at = records; at < end;) {
      const std::string_view id = take_id_record(at, files_.named);
      if (at > last_block && !range.beyond.empty() && id >= range.beyond) break;
      if (ids.size == before && id < range.least) {
        ++position;
      } else {
        ids.push_back(id);
      }
    }
    range.parts.emplace_back(position, ids.size - before);
  }

  const std::span order(carve<u64>(space, ids.size), ids.size);
  range.positions = {carve<u32>(space, ids.size), ids.size};
  sort_ids(ids, order);
  std::string_view last;
  for (size_t i = 0; i < order.size(); ++i) {
    ids.prefetch_ahead(order, i);
    const std::string_view id = ids[order[i]];
    if (!same_id(id, std::exchange(last, id))) range.distinct.push_back(id);
    range.positions[order[i]] = static_cast<u32>(range.distinct.size - 1);
  }
}

void RangeMerge::merge(std::span<const IdRun> runs, const std::function<void(const IdList&)>& take,
                       IdWriter* writer) const {
  u64 total = 0;
  for (const IdRun& run : runs) total += run.count;
  Phase phase(context_, "sorting ids", total, "ids");
  // A small range stays in the cache, but each run should give it more than a few blocks.
  const u64 blocks = std::min(std::max<u64>(16 * runs.size(), 256), range_blocks_);
  const u64 range_bytes = blocks * kMostBlockCost + kKiB;
  const u64 memory = available_memory(context_);
  // The indexes and the store's blocks are on the heap, which must shrink again afterwards.
  const HeapReservation heap(context_,
                             memory - std::min(memory, range_bytes * pipeline_slots(context_)),
                             "sorting the ids");
  RangeCutter cutter(files_, runs);
  u64 count = 0;

  const auto cut = [&](Range& range) {
    if (cutter.done()) return false;
    if (range.space.empty()) range.space = {context_, range_bytes / sizeof(u64), "sorting the ids"};
    range.least = cutter.bound();
    range.slices = cutter.cut(blocks - runs.size());
    range.beyond = cutter.bound();
    return true;
  };
  const auto hand_on = [&](Range& range) {
    range.ids_before = std::exchange(count, count + range.distinct.size);
    if (count > kMaxVertices) fail_too_many_vertices();
    take(range.distinct);
    if (writer != nullptr) writer->take_blocks(range.blocks);
  };
  const auto tell_runs = [&](Range& range) {
    for (u32& position : range.positions) position += static_cast<u32>(range.ids_before);
    const u32* part = range.positions.data();
    for (size_t run = 0; run < runs.size(); ++run) {
      const auto [first, size] = range.parts[run];
      files_.numbers.write_at(runs[run].vertices + first * sizeof(u32), part, size * sizeof(u32));
      part += size;
    }
    range.blocks.encode();
    phase.advance(range.positions.size());
  };
  const auto write = [&](Range& range) {
    if (writer != nullptr) writer->write(range.blocks);
  };
  pipeline<Range>(context_, cut,
                  {{Step<Range>::parallel, [&](Range& range) { sort(range); }},
                   {Step<Range>::in_order, hand_on},
                   {Step<Range>::parallel, tell_runs},
                   {Step<Range>::in_order, write}});
}

IdRun RangeMerge::into_run(std::span<const IdRun> runs) const {
  u64 count = 0;
  u64 bytes = 0;
  for (const IdRun& run : runs) {
    count += run.count;
    bytes += run.bytes;
  }
  IdRunWriter merged(files_, count, bytes);
  const auto take = [&](const IdList& ids) {
    for (size_t i = 0; i < ids.size; ++i) merged.add(ids[i]);
  };
  merge(runs, take, nullptr);
  return merged.finish();
}

void RangeMerge::into_store(std::span<const IdRun> runs, IdWriter& writer) const {
  writer.hold_blocks();
  const auto take = [&](const IdList& ids) {
    for (size_t i = 0; i < ids.size; ++i)
      files_.named ? writer.add(ids[i]) : writer.add(number_of_id(ids[i]));
  };
  merge(runs, take, &writer);
}

}  // namespace slim
