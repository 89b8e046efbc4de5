#pragma once

#include "base/text.hpp"
#include "slim/passes.hpp"
#include "system/progress.hpp"
#include "traverse/pass/traversal.hpp"

namespace slim {

/// For work that takes absolute strengths: gives notice if that changes any. `takers` names the
/// work, as in "pagerank". One pass, if the graph's weights are strengths and no pass
/// over tiles has seen them all.
inline void notice_negative_strengths(const EdgePasses& edges, std::string_view takers) {
  const StoreInfo& info = edges.graph().info();
  if (!edges.data().may_have_negative_strengths()) return;
  const Totals negative(edges.context(), 1);
  edges.for_each(
      {.name = "looking for negative strengths", .weights = true},
      [](const Edge& edge, u64* count) { *count += static_cast<u64>(edge.weight() < 0); },
      negative.adding());
  const u64 count = negative.values()[0];
  if (count == 0) return;
  notice(edges.context(), "the strength is negative on " + format_count(count) + " of the " +
                              format_count(info.edges) + " edges; absolute values are used by " +
                              std::string(takers) + ", so -5 ties as closely as 5");
}

}  // namespace slim
