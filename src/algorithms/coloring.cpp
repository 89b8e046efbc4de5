// Greedy colouring in a seeded order that is the same on every graph, ignoring direction. A vertex
// takes the least colour that no earlier neighbour has, as soon as they all have theirs (Jones and
// Plassmann). Colour 0 is then the greedy independent set of that order. Each list is read twice;
// 8 bytes a vertex beside the lists.
#include "algorithms/algorithm_table.hpp"
#include "traverse/search/frontier.hpp"

namespace slim {
namespace {

Buffer<u32> greedy_colours(Workspace& work) {
  constexpr std::string_view kPurpose = "colouring";
  const Adjacency& lists =
      work.lists<Vertex, u32>(Adjacency::Direction::both, Adjacency::Values::none, kPurpose);
  const Random order = work.random("order");
  Frontier ready(work.context, work.vertices, kPurpose);
  // Until a vertex is ready, its entry counts the earlier neighbours that it waits for.
  Buffer<u32> colours(work.context, work.vertices, kPurpose);
  lists.visit_all([&](const Neighbours& list) {
    const u64 mine = order.bits(list.vertex);
    colours[list.vertex] += static_cast<u32>(std::ranges::count_if(
        list.targets, [&](Vertex other) { return order.bits(other) < mine; }));
    if (list.last && colours[list.vertex] == 0) ready.push(list.vertex);
  });

  // For each colour, the last vertex that found it taken. There are at most sqrt(2m) + 1 colours.
  PerWorker<std::vector<Vertex>> taken(work.context);
  const auto choose = [&](const Neighbours& list) {
    std::vector<Vertex>& taken_for = taken.local();
    const u64 mine = order.bits(list.vertex);
    for (const Vertex other : list.targets) {
      if (order.bits(other) < mine) {
        if (colours[other] >= taken_for.size()) taken_for.resize(colours[other] + 1, kNoVertex);
        taken_for[colours[other]] = list.vertex;
      } else if (std::atomic_ref(colours[other]).fetch_sub(1, std::memory_order_relaxed) == 1) {
        ready.push(other);
      }
    }
    if (!list.last) return;
    u32 colour = 0;
    while (colour < taken_for.size() && taken_for[colour] == list.vertex) ++colour;
    colours[list.vertex] = colour;
  };
  Phase phase(work.context, "colouring", work.vertices, "vertices");
  while (ready.advance()) {
    visit_lists(lists, ready.level(), choose);
    phase.advance(ready.level().size());
  }
  return colours;
}

Buffer<u32> colours_of(Workspace& work) {
  return work.shared_counts<u32>("colouring", [&] { return greedy_colours(work); });
}

void run_coloring(Workspace& work, Findings& findings) {
  const Buffer<u32> colours = colours_of(work);
  findings.set_figures(colours.empty() ? 0 : std::ranges::max(colours) + 1);
  findings.describe(Exactness::heuristic, "greedy in a seeded order");
  findings.add_column("color", [&](Vertex vertex) { return colours[vertex]; });
}

void run_independent_set(Workspace& work, Findings& findings) {
  const Buffer<u32> colours = colours_of(work);
  findings.set_figures(static_cast<u64>(std::ranges::count(colours, 0U)) - work.collapsed_count());
  findings.describe(Exactness::heuristic, "maximal; greedy in a seeded order");
  findings.add_column("member", [&](Vertex vertex) { return colours[vertex] == 0; });
}

}  // namespace

AlgorithmEntry coloring_algorithm() {
  return {"coloring", "a greedy colouring", AlgorithmEntry::kTraverses, {{"value", "colours"}},
          {"color"},  run_coloring};
}

AlgorithmEntry independent_set_algorithm() {
  return {"independent-set",
          "a maximal independent set",
          AlgorithmEntry::kTraverses,
          {{"value", "vertices in the set"}},
          {"member"},
          run_independent_set};
}

}  // namespace slim
