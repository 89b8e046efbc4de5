// Vertices are numbered in the order of (compressed, original) values, then visited in the order of
// (original value, that number). Ties then cause no inversions, so the inversions of the numbers
// are the pairs in opposite orders.
#include "check/metrics/pair_counts.hpp"

#include "algorithms/support/vertex_values.hpp"
#include "external/sorted_keys.hpp"
#include "external/spool.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

constexpr std::string_view kPurpose = "comparing orders";

/// A set of numbers that counts those below a bound: a bitmap, and a Fenwick tree over its words.
class CountingSet {
 public:
  CountingSet(Context& context, u64 limit)
      : bits_(context, limit, kPurpose), tree_(context, ceil_div(limit, 64) + 1, kPurpose) {}

  void clear() {
    std::ranges::fill(bits_.words(), 0);
    std::ranges::fill(tree_, 0);
  }

  /// Adds a new number and returns how many lesser ones there are.
  u64 insert(u64 number) {
    const u64 word = number / 64;
    u64 below =
        static_cast<u64>(std::popcount(bits_.words()[word] & ((u64{1} << number % 64) - 1)));
    bits_.set(number);
    for (u64 node = word; node > 0; node &= node - 1) below += tree_[node];
    for (u64 node = word + 1, end = tree_.size(); node < end; node += node & -node) ++tree_[node];
    return below;
  }

 private:
  Bitmap bits_;
  Buffer<u32> tree_;
};

/// Counts the pairs of equal keys in a sorted series.
template <typename Key>
struct TieCounter {
  Key last{};
  u64 run = 0;
  u64 pairs = 0;

  void add(const Key& key) {
    if (!(key == last)) run = 0;
    last = key;
    pairs += run++;
  }
};

/// Counts the inversions in a series of distinct numbers, one range of them at a time. A range is
/// as wide as a `CountingSet` can hold in a fifth of the memory.
class InversionCounter {
 public:
  InversionCounter(Context& context, u64 limit)
      : context_(context),
        limit_(limit),
        width_(std::clamp<u64>(budget_of(context).array_room(), 1, std::max<u64>(limit, 1))),
        seen_(context, width_) {
    if (width_ < limit) series_.emplace(context, 256 * kKiB);
  }

  void add(u64 number) {
    count(number);
    if (series_) series_->put(static_cast<u32>(number));
  }

  u64 finish() {
    while (series_ && (first_ += width_) < limit_) {
      check_cancelled(context_);
      seen_.clear();
      not_below_ = 0;
      for (series_->rewind(); !series_->at_end();) count(series_->get<u32>());
    }
    return inversions_;
  }

 private:
  void count(u64 number) {
    if (number < first_) return;
    if (number - first_ < width_) inversions_ += not_below_ - seen_.insert(number - first_);
    ++not_below_;
  }

  Context& context_;
  u64 limit_;
  u64 width_;
  u64 first_ = 0;
  u64 not_below_ = 0;  ///< The numbers so far that are in the range or above it.
  u64 inversions_ = 0;
  CountingSet seen_;
  std::optional<Spool> series_;
};

}  // namespace

bool are_equal(Context& context, const VertexValues& original, const VertexValues& compressed) {
  std::atomic<bool> equal = true;
  parallel_ranges(context, original.size(), kValuesPerRead, [&](u64 begin, u64 end) {
    if (!equal) return;
    Vec<double> before(end - begin);
    Vec<double> after(end - begin);
    original.read(begin, before);
    compressed.read(begin, after);
    if (before != after) equal = false;
  });
  return equal;
}

PairCounts count_pairs(Context& context, const VertexValues& original,
                       const VertexValues& compressed, const std::function<bool(Vertex)>& counted) {
  const u64 vertices = original.size();
  Phase phase(context, std::string(kPurpose), 3 * vertices, "values");
  const auto step = [&](u64 count) {
    if ((count + 1) % kValuesPerRead == 0) phase.advance(kValuesPerRead);
  };
  InversionCounter inversions(context, vertices);

  Sorter<Pair> by_compressed(context, available_memory(context) / 2, vertices);
  SorterFeed<Pair> first(by_compressed);
  for_each_value(original, compressed, [&](Vertex vertex, double before, double after) {
    // Adding 0 turns -0 into 0.
    if (!counted || counted(vertex))
      first.add(Pair::of(ordered_bits(after + 0.0), ordered_bits(before + 0.0)));
    step(vertex);
  });
  first.flush();
  by_compressed.finish();

  Sorter<Pair> by_original(context, available_memory(context), vertices);
  SorterFeed<Pair> second(by_original);
  TieCounter<u64> compressed_ties;
  TieCounter<Pair> joint_ties;
  u64 count = 0;
  for (SortedCursor cursor(by_compressed); !cursor.done(); step(count++)) {
    const Pair record = cursor.take();
    compressed_ties.add(record.key);
    joint_ties.add(record);
    second.add(Pair::of(record.value, count));
  }
  second.flush();
  by_original.finish();

  TieCounter<u64> original_ties;
  PairCounts counts;
  count = 0;
  for (SortedCursor cursor(by_original); !cursor.done(); step(count++)) {
    const Pair record = cursor.take();
    original_ties.add(record.key);
    counts.pairs += count;
    inversions.add(record.value);
  }
  counts.opposite = inversions.finish();
  counts.tied_in_original = original_ties.pairs;
  counts.tied_in_compressed = compressed_ties.pairs;
  counts.tied_in_both = joint_ties.pairs;
  return counts;
}

}  // namespace slim
