#include "algorithms/support/spreading.hpp"

#include "algorithms/support/groups.hpp"

namespace slim {

VertexArray<Site> sites_of(Workspace& work, Arcs arcs) {
  const bool directed = work.graph.info().directed;
  const bool adds_both = directed && arcs == Arcs::both;
  const double loop_ends = directed && !adds_both ? 1 : 2;
  const BothEnds<double>& sums = work.strengths();
  const VertexArray<double> loops = inner_strengths(work);
  const VertexArray<i64> further = further_members(work);
  VertexArray<Site> sites(work.context, work.vertices);
  for_each_vertex(
      work.context,
      [=](Vertex, double out, double in, double loop, i64 others, Site& site) {
        const double outer = adds_both ? out + in : arcs == Arcs::in ? in : out;
        site = {outer + loop_ends * loop, loop_ends * loop, static_cast<double>(others + 1)};
        refuse_extreme_strength(site.strength);
      },
      sums.out.reading(), sums.in.reading(), loops.reading(), further.reading(), sites.updating());
  return sites;
}

void pool_groups(const Workspace& work, const VertexArray<Site>& sites,
                 const VertexArray<Lanes<>>& values) {
  constexpr double kLift = 256;  // `group_sums` takes no negative values, so add this first.
  for (size_t lane = 0; lane < kLanes && work.has_collapsed(); ++lane) {
    const VertexArray<u64> sums = work.group_sums(
        values_of(values, [lane](Vertex, const Lanes<>& own) { return own[lane] + kLift; }));
    for_each_vertex(
        work.context,
        [lane](Vertex, const Site& site, u64 sum, Lanes<>& pooled) {
          pooled[lane] =
              share_of(static_cast<double>(sum) - kLift * site.members, std::sqrt(site.members));
        },
        sites.reading(), sums.reading(), values.updating());
  }
}

}  // namespace slim
