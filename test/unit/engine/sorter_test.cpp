#include "external/sorter.hpp"

#include <algorithm>
#include <numeric>
#include <random>

#include "support/catch.hpp"
#include "support/fixture.hpp"
#include "system/parallel.hpp"

namespace slim::test {
namespace {

template <typename Record>
bool sorts(Context& context, u64 memory, std::vector<Record> records, bool by_windows = false) {
  Sorter<Record> sorter(context, memory);
  parallel_ranges(context, records.size(), 10007, [&](u64 begin, u64 end) {
    sorter.add(std::span(records).subspan(begin, end - begin));
  });
  sorter.finish();
  std::vector<Record> sorted;
  if (by_windows) {
    Vec<Record> window;
    for (sorter.read_unmerged(window, 5000); !window.empty(); sorter.read_unmerged(window, 5000)) {
      if (window.size() > 5000) return false;
      merge_in_memory<Record>(window);
      sorted.insert(sorted.end(), window.begin(), window.end());
    }
  } else {
    for (SortedCursor<Record> cursor(sorter); !cursor.done();) sorted.push_back(cursor.take());
  }
  std::sort(records.begin(), records.end());
  return sorted == records;
}

TEST_CASE("any number of ascending series of any lengths merge as std::sort orders them") {
  std::mt19937_64 random(GENERATE(range(0U, 40U)));
  std::vector<Pair> pairs;
  for (u64 series = random() % 40; series > 0; --series) {
    const auto start = static_cast<i64>(pairs.size());
    for (u64 i = random() % (u64{2} << random() % 8); i > 0; --i)
      pairs.push_back(Pair::of(random() % 50 << 58, random() % 3 << 62));
    std::sort(pairs.begin() + start, pairs.end());
  }
  std::vector<u64> keys(pairs.size());
  std::ranges::transform(pairs, keys.begin(), &Pair::key);
  std::vector<Pair> expected = pairs;
  std::sort(expected.begin(), expected.end());
  merge_in_memory<Pair>(pairs);
  merge_in_memory<u64>(keys);
  CHECK(pairs == expected);
  CHECK(std::ranges::equal(keys, expected, {}, {}, &Pair::key));
}

TEST_CASE("the sorter agrees with std::sort in memory, spilled, and merged in several passes") {
  const auto count = GENERATE(0U, 1U, 16384U, 100000U, 1500000U);
  const u64 memory = GENERATE(2U, 4U, 64U) * kMiB;
  Job job;
  std::mt19937_64 random(count);
  std::vector<u64> keys;
  std::vector<Pair> pairs;
  for (u32 i = 0; i < count; ++i) {
    // Many ties, and the extremes that STXXL's own sorter reserves.
    const u64 kind = random() % 8;
    keys.push_back(kind == 0 ? 0 : kind == 1 ? ~u64{0} : kind == 2 ? random() % 100 : random());
    pairs.push_back(Pair::of(keys.back(), random() % 2 == 0 ? ~u64{0} : random()));
  }
  const bool by_windows = GENERATE(false, true);
  CHECK(sorts(job, memory, keys, by_windows));
  CHECK(sorts(job, memory, pairs, by_windows));
}

TEST_CASE("runs of an input that was sorted are merged in large windows") {
  Job job({.threads = 1});
  Sorter<u64> sorter(job, 4 * kMiB);
  std::vector<u64> keys(3000000);
  std::iota(keys.begin(), keys.end(), 0);
  sorter.add(keys);
  sorter.finish();
  std::vector<u64> merged;
  size_t windows = 0;
  Vec<u64> window;
  for (sorter.read_unmerged(window, 4096); !window.empty(); sorter.read_unmerged(window, 4096)) {
    merge_in_memory<u64>(window);
    merged.insert(merged.end(), window.begin(), window.end());
    ++windows;
  }
  CHECK((merged == keys));
  CHECK(windows < keys.size() / 2048);
}

TEST_CASE("records that fit the sorter's memory touch no disk") {
  Job job;
  CHECK(sorts(job, 8 * kMiB, std::vector<u64>(800000, 7)));
  CHECK(fs::is_empty(job.path("")));
}

}  // namespace
}  // namespace slim::test
