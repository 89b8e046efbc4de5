// Weighted degrees: the sum of each vertex's absolute strengths, with the factors. At most one
// pass, which PageRank shares. The members of a group divide its strength equally.
#include "algorithms/algorithm_table.hpp"
#include "algorithms/support/groups.hpp"

namespace slim {
namespace {

bool has_groups(const Workspace& work) { return work.has_collapsed() || keeps_inner_edges(work); }

/// `sums` with the edges inside each group, for each of its members.
VertexArray<double> with_inner_edges(const Workspace& work, const VertexArray<double>& sums) {
  if (!has_groups(work)) return sums;
  const VertexArray<i64> further = further_members(work);
  VertexArray<double> loops = inner_strengths(work);
  for_each_vertex(
      work.context,
      [ends = work.graph.info().directed ? 1 : 2](Vertex, double sum, i64 others, double& loop) {
        loop = share_of(sum + ends * loop, others + 1);
      },
      sums.reading(), further.reading(), loops.updating());
  return loops;
}

void run_strengths(Workspace& work, Findings& findings) {
  const StoreInfo& info = work.graph.info();
  const bool use_degrees = !has_strengths(info) && !has_groups(work);
  const VertexValues out = use_degrees ? values_of(work.edges.out_degrees())
                                       : values_of(with_inner_edges(work, work.strengths().out));
  const VertexValues of_members = work.at_stand_ins(out);
  double total = 0;
  double greatest = 0;
  for_each_value(of_members, [&](Vertex, double strength) {
    total += strength;
    greatest = std::max(greatest, strength);
  });
  if (!std::isfinite(total)) throw NotApplicable("the strengths are too large; scale the weights");
  findings.set_figures(share_of(total, work.vertices), greatest, info.directed ? total : total / 2);
  if (info.directed) findings.describe(Exactness::exact, "out-strengths");
  findings.add_column("strength", out);
  if ((work.plan.comparing && !info.directed) || !work.plan.options.columns) return;
  findings.add_column("in-strength", use_degrees
                                         ? values_of(work.edges.in_degrees())
                                         : values_of(with_inner_edges(work, work.strengths().in)));
}

}  // namespace

AlgorithmEntry strengths_algorithm() {
  using enum AlgorithmEntry::Trait;
  return {"strengths",
          "weighted degrees, with the factors",
          kDefault | kDistributed | kAmounts | kArrivals | kUsesFactors,
          {{"value", "mean strength"},
           {"greatest", "greatest strength"},
           {"total_strength", "total strength", false}},
          {"strength", "in-strength"},
          run_strengths,
          {kSizeOf<double>},
          total_strength_in_original};
}

}  // namespace slim
