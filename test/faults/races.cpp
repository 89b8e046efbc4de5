// Shows that ThreadSanitizer, told the order of work by src/system/parallel.cpp, is neither blind
// nor jumpy. With "loop" or "pipeline" as its argument this has a race there; without, none.
#include <string_view>
#include <thread>

#include "system/parallel.hpp"

int main(int argc, char** argv) {
  using namespace slim;
  const std::string_view race = argc > 1 ? argv[1] : "";
  Context context({.memory = 256 * kMiB, .threads = 4});
  const auto give_way = [] { std::this_thread::sleep_for(std::chrono::milliseconds(1)); };
  constexpr size_t kItems = 200;

  std::vector<u64> counts(kItems);
  PerWorker<u64> visits(context);
  parallel_for(context, kItems, [&](size_t index) {
    give_way();
    ++counts[race == "loop" ? 0 : index];
    ++visits.local();
  });

  size_t next = 0;
  u64 total = 0;
  const auto produce = [&](u64& item) {
    if (next == kItems) return false;
    item = counts[next++];
    return true;
  };
  const auto twice = [&](u64& item) {
    give_way();
    item *= 2;
    ++visits.local();
  };
  const auto add = [&](u64& item) {
    give_way();
    total += item;
  };
  pipeline<u64>(context, produce,
                {{Step<u64>::parallel, twice},
                 {race == "pipeline" ? Step<u64>::parallel : Step<u64>::in_order, add}});
  visits.for_each([&](u64 count) { total += count; });
  return total == 4 * kItems ? 0 : 1;
}
