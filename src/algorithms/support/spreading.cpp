#include "algorithms/support/spreading.hpp"

#include "algorithms/support/groups.hpp"

namespace slim {

VertexArray<GroupInfo> group_infos(Workspace& work, Along arcs) {
  const bool directed = work.graph.info().directed;
  const bool adds_both = directed && arcs == Along::both;
  const double loop_ends = directed && !adds_both ? 1 : 2;
  const BothEnds<double>& sums = work.strengths();
  const VertexArray<double> loops = inner_strengths(work);
  const VertexArray<i64> further = further_members(work);
  VertexArray<GroupInfo> groups(work.context, work.vertices);
  for_each_vertex(
      work.context,
      [=](Vertex, double out, double in, double loop, i64 others, GroupInfo& group) {
        const double outer = adds_both ? out + in : arcs == Along::in ? in : out;
        group = {outer + loop_ends * loop, loop_ends * loop, static_cast<double>(others + 1)};
        refuse_extreme_strength(group.strength);
      },
      sums.out.reading(), sums.in.reading(), loops.reading(), further.reading(), groups.updating());
  return groups;
}

void pool_groups(const Workspace& work, const VertexArray<GroupInfo>& groups,
                 const VertexArray<Channels<>>& values) {
  constexpr double kOffset = 256;  // `group_sums` takes no negative values, so add this first.
  for (size_t channel = 0; channel < kChannels && work.has_collapsed(); ++channel) {
    const VertexArray<u64> sums = work.group_sums(values_of(
        values, [channel](Vertex, const Channels<>& own) { return own[channel] + kOffset; }));
    for_each_vertex(
        work.context,
        [channel](Vertex, const GroupInfo& group, u64 sum, Channels<>& pooled) {
          pooled[channel] = share_of(static_cast<double>(sum) - kOffset * group.members,
                                     std::sqrt(group.members));
        },
        groups.reading(), sums.reading(), values.updating());
  }
}

}  // namespace slim
