#include "external/key_join.hpp"

#include <map>
#include <random>
#include <set>

#include "support/catch.hpp"
#include "support/fixture.hpp"

namespace slim::test {

TEST_CASE("a join answers as a map does, however often its parts are dealt out") {
  const u64 memory = GENERATE(512 * kKiB, 16 * kMiB);
  const u64 estimate = GENERATE(0, 60000);
  Job job;
  KeyJoin join(job, memory, estimate, 0);
  std::mt19937_64 random(1);
  std::map<u64, std::string> table;
  constexpr u64 kEntries = 90000;
  for (u64 i = 0; i < kEntries; ++i) {
    const u64 key = i % 3 == 0 ? 7 : random() % 100000;
    const std::string value(random() % 40, static_cast<char>('a' + i % 26));
    table.emplace(key, value);
    join.put({key, ~key}, value);
  }
  std::vector<u64> questions(100000);
  for (u64& key : questions) {
    key = random() % 150000;
    join.ask({key, ~key});
  }
  join.solve();
  u64 found = 0;
  u64 wrong = 0;
  std::set<u64> used;
  for (const u64 key : questions) {
    const auto entry = table.find(key);
    const auto answer = join.answer();
    wrong += (entry == table.end() ? !answer : answer == entry->second) ? 0 : 1;
    if (entry == table.end()) continue;
    ++found;
    used.insert(key);
  }
  CHECK(wrong == 0);
  CHECK(join.totals().found == found);
  CHECK(join.totals().repeats == kEntries - table.size());
  CHECK(join.totals().unused == table.size() - used.size());
}

}  // namespace slim::test
