#pragma once

#include "import/ids/id_run.hpp"
#include "store/tables/ids.hpp"

namespace slim {

/// Merges runs of ids on all threads. One thread goes through the runs' indexes and cuts the ids
/// into ranges. Any thread then fetches a range's part of every run, and sorts it in memory.
///
/// A merge writes to each run's `vertices` the position of each of its ids in the result.
class RangeMerge {
 public:
  /// Plans with the memory that is available now.
  RangeMerge(Context& context, IdFiles& files);

  /// The most runs in one merge.
  [[nodiscard]] size_t fan_in() const { return range_blocks_ / 4; }

  IdRun into_run(std::span<const IdRun> runs) const;
  void into_store(std::span<const IdRun> runs, IdWriter& writer) const;

 private:
  struct Range;

  /// `take` sees each range in order. `writer` is null unless `take` adds to it.
  void merge(std::span<const IdRun> runs, const std::function<void(const IdList&)>& take,
             IdWriter* writer) const;
  void sort(Range& range) const;

  Context& context_;
  IdFiles& files_;
  u64 range_blocks_;  ///< The most that a range has room for.
};

}  // namespace slim
