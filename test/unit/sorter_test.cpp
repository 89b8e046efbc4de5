#include "external/sorter.hpp"

#include <algorithm>
#include <random>

#include "support/catch.hpp"
#include "support/fixture.hpp"
#include "system/parallel.hpp"

namespace slim::test {
namespace {

template <typename Record>
bool sorts(Context& context, u64 memory, std::vector<Record> records) {
  Sorter<Record> sorter(context, memory);
  parallel_ranges(context, records.size(), 10007, [&](u64 begin, u64 end) {
    sorter.add(std::span(records).subspan(begin, end - begin));
  });
  sorter.finish();
  std::vector<Record> sorted;
  for (SortedCursor<Record> cursor(sorter); !cursor.done();) sorted.push_back(cursor.take());
  std::sort(records.begin(), records.end());
  return sorted == records;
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
  CHECK(sorts(job, memory, keys));
  CHECK(sorts(job, memory, pairs));
}

TEST_CASE("records that fit the sorter's memory touch no disk") {
  Job job;
  CHECK(sorts(job, 8 * kMiB, std::vector<u64>(800000, 7)));
  CHECK(fs::is_empty(job.path("")));
}

}  // namespace
}  // namespace slim::test
