// Low-diameter decomposition in hops, ignoring direction, with the same shifts on every graph. The
// method is in traverse/search/decomposition.hpp.
#include "algorithms/algorithm_table.hpp"
#include "base/fail.hpp"
#include "traverse/search/decomposition.hpp"

namespace slim {
namespace {

void run_ldd(Workspace& work, Findings& findings) {
  constexpr double kBeta = 0.2;
  const Adjacency& lists = work.lists<DecompositionVertex>(
      Adjacency::Direction::both, Adjacency::Values::none, "low-diameter decomposition");
  const Decomposition found = decompose(work.context, lists, kBeta, work.random("shifts"));
  std::atomic<u64> cut = 0;
  lists.visit_all([&](const Neighbours& list) {
    const auto count = std::ranges::count_if(list.targets, [&](Vertex target) {
      return found.centres[target] != found.centres[list.vertex];
    });
    if (count > 0) cut.fetch_add(static_cast<u64>(count), std::memory_order_relaxed);
  });
  findings.set_figures(found.clusters - work.collapsed_count(), found.radius(),
                       share_of(cut.load(), lists.arcs()));
  findings.describe(Exactness::heuristic, fmt::format("random shifts with beta = {}", kBeta));
  findings.add_vertex_column("centre", found.centres.span());
}

}  // namespace

AlgorithmEntry ldd_algorithm() {
  return {
      "ldd",
      "low-diameter decomposition",
      AlgorithmEntry::kTraverses,
      {{"value", "clusters"}, {"radius", "greatest radius"}, {"cut_share", "share of edges cut"}},
      {"centre"},
      run_ldd};
}

}  // namespace slim
