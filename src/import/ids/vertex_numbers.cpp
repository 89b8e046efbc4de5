// Runs that are too many for one merge are first merged in groups, which makes a tree. Each run
// then knows where its ids are in its parent, and the vertex numbers are handed down from the top.
// Under MPI each rank merges its runs into one, and the ranks merge those.
#include "import/ids/vertex_numbers.hpp"

#include <algorithm>
#include <array>

#include "cluster/messages.hpp"
#include "import/ids/range_merge.hpp"
#include "system/memory.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

constexpr size_t kNumbersAtOnce = 4096;

void merge_with_other_ranks(Context& context, IdFiles& files, const IdRun& run, IdWriter& writer) {
  Phase phase(context, "sorting ids", run.count, "ids");
  auto reader = IdRunReader::of_records(files, run);
  Vec<u32> vertices;
  u64 offset = run.vertices;
  const auto flush = [&] {
    if (vertices.empty()) return;
    files.numbers.write_at(offset, vertices.data(), vertices.size() * sizeof(u32));
    offset += vertices.size() * sizeof(u32);
    phase.advance(vertices.size());
    vertices.clear();
  };
  std::string last;
  u32 vertex = kNoVertex;
  const auto next = [&] { return reader.next() ? std::optional(reader.id()) : std::nullopt; };
  merge_across(context, next, [&](std::string_view id, bool mine) {
    if (!same_id(id, last)) {
      last = id;
      if (files.named) {
        writer.add(id);
      } else {
        writer.add(number_of_id(id));
      }
      ++vertex;
    }
    if (mine) vertices.push_back(vertex);
    if (vertices.size() == kNumbersAtOnce) flush();
  });
  flush();
}

/// Replaces the children's positions in the parent by the parent's vertex numbers. Positions
/// ascend, so the parent's numbers are read a chunk at a time.
void hand_down(Context& context, ScratchFile& file, const IdRun& parent,
               std::span<const IdRun> children) {
  const u64 room = std::min(available_memory(context) / 2, 64 * kMiB) / sizeof(u32);
  const Buffer<u32> chunk(context, std::clamp<u64>(room, 1, parent.count), "numbering the ids");
  std::vector<u64> done(children.size());
  for (u64 first = 0; first < parent.count; first += chunk.size()) {
    const u64 size = std::min<u64>(chunk.size(), parent.count - first);
    file.read_at(parent.vertices + first * sizeof(u32), chunk.data(), size * sizeof(u32));
    parallel_for(context, children.size(), [&](size_t child) {
      std::array<u32, kNumbersAtOnce> numbers;
      for (size_t inside = numbers.size(); inside == numbers.size(); done[child] += inside) {
        const size_t count = std::min<u64>(numbers.size(), children[child].count - done[child]);
        const u64 offset = children[child].vertices + done[child] * sizeof(u32);
        file.read_at(offset, numbers.data(), count * sizeof(u32));
        for (inside = 0; inside < count && numbers[inside] - first < size; ++inside)
          numbers[inside] = chunk[numbers[inside] - first];
        file.write_at(offset, numbers.data(), inside * sizeof(u32));
      }
    });
  }
}

}  // namespace

void number_vertices(Context& context, IdFiles& files, std::vector<IdRun> runs, IdWriter& writer) {
  const RangeMerge merge(context, files);
  const bool alone = rank_count(context) == 1;
  const size_t most_roots = alone ? merge.fan_in() : 1;
  // Groups are taken from the front of `runs`, and their parents are added at its end.
  std::vector<size_t> group_sizes;
  size_t merged = 0;
  while (runs.size() - merged > most_roots) {
    const size_t size = std::min(merge.fan_in(), runs.size() - merged - most_roots + 1);
    runs.push_back(merge.into_run(std::span(runs).subspan(merged, size)));
    group_sizes.push_back(size);
    merged += size;
  }
  if (alone) {
    merge.into_store(std::span(runs).subspan(merged), writer);
  } else {
    merge_with_other_ranks(context, files, runs.empty() ? IdRun() : runs.back(), writer);
  }
  files.ids.reset();
  for (; !group_sizes.empty(); group_sizes.pop_back(), runs.pop_back()) {
    merged -= group_sizes.back();
    hand_down(context, files.numbers, runs.back(),
              std::span(runs).subspan(merged, group_sizes.back()));
  }
}

}  // namespace slim
