// Vertices are numbered in the order of (compressed, original) values, then visited in the order of
// (original value, that number). Ties then cause no inversions, so the inversions of the numbers
// are the pairs in opposite orders.
#include "check/metrics/pair_counts.hpp"

#include "algorithms/vertex_values.hpp"
#include "external/sorter.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

constexpr std::string_view kPurpose = "comparing orders";

/// A set of numbers that counts those below a bound: a bitmap, and a Fenwick tree over its words.
class CountingSet {
 public:
  CountingSet(Context& context, u64 limit)
      : bits_(context, limit, kPurpose), tree_(context, ceil_div(limit, 64) + 1, kPurpose) {}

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

class PairBatcher {
 public:
  explicit PairBatcher(Sorter<Pair>& sorter) : sorter_(sorter) {}

  void add(u64 key, u64 value) {
    batch_.push_back(Pair::of(key, value));
    if (batch_.size() == kValuesPerRead) flush();
  }
  void finish() {
    flush();
    sorter_.finish();
  }

 private:
  void flush() {
    sorter_.add(batch_);
    batch_.clear();
  }

  Sorter<Pair>& sorter_;
  Vec<Pair> batch_;
};

}  // namespace

PairCounts count_pairs(Context& context, const VertexValues& original,
                       const VertexValues& compressed, const std::function<bool(Vertex)>& counted) {
  const u64 vertices = original.size();
  require_memory(context, vertices / 4 + 2 * Sorter<Pair>::kLeastBytes, kPurpose);
  Phase phase(context, std::string(kPurpose), 3 * vertices, "values");
  const auto step = [&](u64 count) {
    if ((count + 1) % kValuesPerRead == 0) phase.advance(kValuesPerRead);
  };
  CountingSet seen(context, vertices);

  Sorter<Pair> by_compressed(context, available_memory(context) / 2, vertices);
  PairBatcher first(by_compressed);
  for_each_value(original, compressed, [&](Vertex vertex, double before, double after) {
    // Adding 0 turns -0 into 0.
    if (!counted || counted(vertex))
      first.add(ordered_bits(after + 0.0), ordered_bits(before + 0.0));
    step(vertex);
  });
  first.finish();

  Sorter<Pair> by_original(context, available_memory(context), vertices);
  PairBatcher second(by_original);
  TieCounter<u64> compressed_ties;
  TieCounter<Pair> joint_ties;
  u64 count = 0;
  for (SortedCursor cursor(by_compressed); !cursor.done(); step(count++)) {
    const Pair record = cursor.take();
    compressed_ties.add(record.key);
    joint_ties.add(record);
    second.add(record.value, count);
  }
  second.finish();

  TieCounter<u64> original_ties;
  PairCounts counts;
  count = 0;
  for (SortedCursor cursor(by_original); !cursor.done(); step(count++)) {
    const Pair record = cursor.take();
    original_ties.add(record.key);
    counts.pairs += count;
    counts.opposite += count - seen.insert(record.value);
  }
  counts.tied_in_original = original_ties.pairs;
  counts.tied_in_compressed = compressed_ties.pairs;
  counts.tied_in_both = joint_ties.pairs;
  return counts;
}

}  // namespace slim
