#include "traverse/export/packed_ids.hpp"

#include <random>

#include "store/tables/ids.hpp"
#include "store/tables/store_writer.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"

namespace slim::test {
namespace {

TEST_CASE("packed ids are the store's ids, however far apart those lie") {
  const int gap_bits = GENERATE(range(0, 55));
  std::mt19937_64 random(static_cast<u64>(gap_bits));
  std::vector<u64> ids{random() % 3};
  // The first group of vertices has no gaps, and the last id is the greatest there is.
  while (ids.size() < 700)
    ids.push_back(ids.back() + 1 + (ids.size() < 128 ? 0 : random() % (u64{1} << gap_bits)));
  ids.push_back(~u64{0});

  Job job;
  StoreWriter output(job);
  IdWriter writer(output, false);
  for (const u64 id : ids) writer.add(id);
  writer.finish();
  const Store store = output.finish();
  {
    const std::optional<PackedIds> packed = PackedIds::of(job, store);
    std::vector<u64> found;
    for (Vertex vertex = 0; packed && vertex < ids.size(); ++vertex)
      found.push_back((*packed)[vertex]);
    CHECK(found == ids);
  }
  budget_of(job).limit(kKiB);
  CHECK_FALSE(PackedIds::of(job, store));
}

}  // namespace
}  // namespace slim::test
