#include "slim/groups.hpp"

#include <cmath>

#include "base/fail.hpp"
#include "external/gather.hpp"

namespace slim {
namespace {

void check_groups(Context& context, const VertexArray<Vertex>& groups,
                  const VertexArray<float>& shares, u64 count) {
  if (groups.size() != shares.size())
    fail_usage("there are {} shares for {} vertices", shares.size(), groups.size());
  const auto check = [count](Vertex vertex, Vertex group, float share) {
    if (group >= count && group != kNoVertex)
      fail_usage("vertex {} is in group {}, of {} groups", vertex, group, count);
    if (!(share >= 0 && share <= 2))
      fail_usage("vertex {} has the share {}; shares are from 0 to 1", vertex, share);
  };
  for_each_vertex(context, check, groups.reading(), shares.reading());
}

}  // namespace

VertexArray<float> shares_of_groups(Context& context, const VertexArray<Vertex>& groups,
                                    const VertexArray<float>& shares, u64 count) {
  check_groups(context, groups, shares, count);
  constexpr double kWhole = 0x1p60;  // In fixed point, the order of the additions does not matter.
  const VertexArray<u64> sums(context, count);
  Scatter<u64> scatter(context, sums, available_memory(context) / 2, groups.size());
  const auto add_all = [&](auto add) {
    ArrayReader<Vertex> group_of(groups);
    ArrayReader<float> share_of(shares);
    for (Vertex vertex = 0; vertex < groups.size(); ++vertex) {
      const double share = share_of[vertex];
      if (share > 0 && group_of[vertex] != kNoVertex)
        add(group_of[vertex], static_cast<u64>(share * kWhole));
    }
  };
  scatter.adding(add_all, true);
  scatter.finish();
  VertexArray<float> totals(context, count);
  for_each_nonzero_vertex(
      context,
      [](Vertex, u64 sum, float& total) {
        total = static_cast<float>(static_cast<double>(sum) / kWhole);
      },
      sums.reading(), totals.updating());
  return totals;
}

VertexArray<Vertex> greatest_members(Context& context, const VertexArray<Vertex>& groups,
                                     const VertexArray<float>& shares) {
  check_groups(context, groups, shares, groups.size());
  const VertexArray<Vertex> greatest(context, groups.size());
  {
    Sorter<Pair> members(context, available_memory(context) / 2, groups.size());
    SorterFeed<Pair> feed(members);
    ArrayReader<Vertex> group_of(groups);
    ArrayReader<float> share_of(shares);
    for (Vertex vertex = 0; vertex < groups.size(); ++vertex)
      feed.add(Pair::of(group_of[vertex],
                        edge_key(~std::bit_cast<u32>(std::abs(share_of[vertex])), vertex)));
    feed.flush();
    members.finish();
    ArrayEditor<Vertex> editor(greatest);
    u64 group = kNoVertex;
    for (SortedCursor<Pair> cursor(members); !cursor.done();) {
      const Pair member = cursor.take();
      if (member.key == kNoVertex) break;
      if (std::exchange(group, member.key) != member.key) editor[group] = target_of(member.value);
    }
    editor.flush();
  }
  return gather(context, groups, greatest, kNoVertex);
}

}  // namespace slim
