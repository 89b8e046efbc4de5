// Many walks take each step together, so that their cache misses overlap.
#include "jobs/sampling/random_walks.hpp"

#include "slim/random.hpp"

namespace slim {

std::vector<Vertex> random_walks(const IndexFile& index, std::span<const Vertex> starts, u32 steps,
                                 Arcs arcs, u64 seed) {
  constexpr size_t kTogether = 512;
  const Random random(seed, 0);
  const u64 width = steps + u64{1};
  std::vector<Vertex> walks(starts.size() * width);
  std::vector<IndexFile::Pick> picks;
  std::array<Vertex, kTogether> found{};
  for (size_t first = 0; first < starts.size(); first += kTogether) {
    const auto group = starts.subspan(first, std::min(kTogether, starts.size() - first));
    std::vector<Vertex> now(group.begin(), group.end());
    for (u64 step = 0;; ++step) {
      const auto cell = [&](u32 walk) { return (first + walk) * width + step; };
      for (u32 walk = 0; walk < now.size(); ++walk) walks[cell(walk)] = now[walk];
      if (step == steps) break;
      const std::vector<IndexList> lists = lists_of(index, now, arcs);
      picks.clear();
      for (u32 walk = 0; walk < now.size(); ++walk) {
        if (lists[walk].size > 0)
          picks.push_back({walk, place_below(lists[walk].size, random.bits(cell(walk)))});
      }
      index.select(lists, picks, found.data());
      for (size_t i = 0; i < picks.size(); ++i) now[picks[i].list] = found[i];
    }
  }
  return walks;
}

}  // namespace slim
