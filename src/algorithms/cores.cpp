// Core numbers by peeling, ignoring direction: for each k in turn, vertices with k neighbours left
// are removed, until none has so few. Each list is read once; 12 bytes a vertex beside the lists.
#include <numeric>

#include "algorithms/algorithm_table.hpp"
#include "traverse/search/frontier.hpp"

namespace slim {
namespace {

void run_cores(Workspace& work, Findings& findings) {
  constexpr std::string_view kPurpose = "finding cores";
  const Adjacency& lists = work.lists<Vertex, u32, Vertex>(Adjacency::Direction::both,
                                                           Adjacency::Values::none, kPurpose);
  Frontier frontier(work.context, work.vertices, kPurpose);
  const Buffer<u32> degrees(work.context, work.vertices,
                            kPurpose);  // Each stops at its core number.
  const Buffer<Vertex> everyone(work.context, work.vertices, kPurpose);
  std::iota(everyone.begin(), everyone.end(), 0U);
  for (const Vertex vertex : everyone) degrees[vertex] = lists.degree(vertex);
  const auto degree = [&](Vertex vertex) { return degrees[vertex]; };

  u32 core = 0;
  const auto peel = [&](const Neighbours& list) {
    for (const Vertex target : list.targets) {
      const std::atomic_ref left(degrees[target]);
      u32 old = left.load(std::memory_order_relaxed);
      while (old > core && !left.compare_exchange_weak(old, old - 1, std::memory_order_relaxed)) {
      }
      if (old == core + 1) frontier.push(target);
    }
  };
  Phase phase(work.context, "peeling", work.vertices, "vertices");
  u64 innermost = 0;
  for (std::span<Vertex> rest = everyone.span(); !rest.empty();) {
    innermost = rest.size();
    core = degree(std::ranges::min(rest, {}, degree));
    for (const Vertex vertex : rest) {
      if (degree(vertex) == core) frontier.push(vertex);
    }
    while (frontier.advance()) {
      visit_lists(lists, frontier.level(), peel);
      phase.advance(frontier.level().size());
    }
    rest = {rest.begin(),
            std::remove_if(rest.begin(), rest.end(), [&](Vertex v) { return degree(v) == core; })};
  }
  findings.set_figures(core, innermost);
  findings.add_column("core", degree);
}

}  // namespace

AlgorithmEntry cores_algorithm() {
  using enum AlgorithmEntry::Trait;
  return {"cores",
          "k-core numbers",
          kTraverses | kOrder,
          {{"value", "greatest core number"}, {"innermost", "vertices in that core"}},
          {"core"},
          run_cores};
}

}  // namespace slim
