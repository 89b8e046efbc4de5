// A cut into two sides of nearly equal size and little strength between them, ignoring direction.
// METIS finds it if the budget holds the graph. If not, one side is grown breadth first, and then
// passes over the lists move each vertex to the side to which it has more strength, if that has
// room; this takes 5 bytes a vertex beside the lists.

#include <array>
#include <cmath>

#include "algorithms/algorithm_table.hpp"
#include "algorithms/support/cut_weight.hpp"
#include "traverse/search/frontier.hpp"
#include "traverse/solvers/metis_cut.hpp"

namespace slim {
namespace {

constexpr std::string_view kCutting = "finding a cut";
/// How far a side may exceed half the vertices, in thousandths of that half.
constexpr int kImbalance = 30;

/// Puts half the vertices on side 1.
void grow_side(Workspace& work, const Adjacency& lists, const Buffer<u8>& sides) {
  Frontier frontier(work.context, work.vertices, kCutting);
  u64 room = work.vertices / 2;
  const auto take = [&](Vertex vertex) {
    if (room == 0 || sides[vertex] == 1) return;
    --room;
    sides[vertex] = 1;
    frontier.push(vertex);
  };
  for (Vertex seed = 0; room > 0; ++seed) {
    for (take(seed); room > 0 && frontier.advance();) {
      lists.reader().visit(frontier.level(), [&](const Neighbours& list) {
        std::ranges::for_each(list.targets, take);
      });
    }
  }
}

void improve_sides(Workspace& work, const Adjacency& lists, const Buffer<u8>& sides) {
  constexpr int kMostPasses = 10;
  const u64 most = std::max(ceil_div(work.vertices, 2), work.vertices * (1000 + kImbalance) / 2000);
  std::array<u64, 2> sizes{ceil_div(work.vertices, 2), work.vertices / 2};
  std::array<double, 2> strength_to{};
  Phase phase(work.context, "improving the cut", kMostPasses * lists.arcs(), "arcs");
  bool moved = true;
  const auto consider = [&](const Neighbours& list) {
    if (list.first) strength_to = {};
    for (size_t i = 0; i < list.targets.size(); ++i)
      strength_to[sides[list.targets[i]]] += std::abs(list.value(i));
    const u8 here = sides[list.vertex];
    const u8 there = here ^ 1;
    // A move that costs nothing is made if it leaves more room for those that gain.
    const bool wanted = strength_to[there] > strength_to[here] ||
                        (strength_to[there] == strength_to[here] && sizes[there] + 1 < sizes[here]);
    if (!list.last || !wanted || sizes[there] == most) return;
    sides[list.vertex] = there;
    --sizes[here];
    ++sizes[there];
    moved = true;
  };
  constexpr u64 kPiece = 1 << 16;
  for (int pass = 0; pass < kMostPasses && std::exchange(moved, false); ++pass) {
    for (u64 begin = 0; begin < work.vertices; begin += kPiece) {
      const u64 end = std::min(begin + kPiece, work.vertices);
      lists.reader().visit_range(begin, end, consider);
      phase.advance(lists.start(end) - lists.start(begin));
    }
  }
}

void run_cut(Workspace& work, Findings& findings) {
  const Adjacency& lists =
      work.lists<u8, Vertex>(Adjacency::Direction::both, Adjacency::Values::strengths, kCutting);
  const Buffer<u8> sides(work.context, work.vertices, kCutting);
  // The original decides, so that two graphs are cut by one method, and leaves some room for what a
  // check holds by the time it cuts the other.
  const bool metis = work.plan.cut_with_metis.value_or(metis_fits(work.context, lists, 0.75)) &&
                     metis_fits(work.context, lists, 1) && lists.arcs() > 0;
  if (!work.plan.cut_with_metis) work.plan.cut_with_metis = metis;
  if (metis) {
    cut_with_metis(work.context, lists, kImbalance, work.random("cut").bits(0), sides.span());
  } else {
    grow_side(work, lists, sides);
    improve_sides(work, lists, sides);
  }
  work.drop_lists();

  const auto side = [&](Vertex vertex) { return sides[vertex]; };
  const auto ones = static_cast<u64>(std::ranges::count(sides, 1));
  findings.set_figures(cut_weight(work.context, work.graph, {work.context, work.vertices, side}),
                       share_of(std::max(ones, work.vertices - ones), work.vertices));
  findings.describe(Exactness::heuristic, metis ? "METIS" : "streaming partitioner");
  findings.add_column("side", side);
}

}  // namespace

AlgorithmEntry cut_algorithm() {
  using enum AlgorithmEntry::Trait;
  return {"cut",
          "a balanced cut in two",
          kTraverses | kSides | kUsesFactors,
          {{"value", "weight of the cut"}, {"larger_side", "share of the larger side", false}},
          {"side"},
          run_cut};
}

}  // namespace slim
