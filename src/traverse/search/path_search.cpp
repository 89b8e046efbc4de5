#include "traverse/search/path_search.hpp"

#include "base/fail.hpp"
#include "external/records.hpp"
#include "system/progress.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

constexpr std::string_view kPaths = "finding shortest paths";
constexpr u64 kHeapArity = 4;

}  // namespace

PathSearch::PathSearch(Context& context, const Adjacency& lists, bool by_weight)
    : context_(context),
      reader_(lists),
      distances_(context, lists.vertices(), kPaths),
      reached_(context, lists.vertices(), kPaths),
      heap_(context, by_weight ? lists.vertices() : 0, kPaths),
      slots_(context, heap_.size(), kPaths) {
  std::ranges::fill(distances_, kUnreachable);
}

void PathSearch::start(Vertex source, Vertex* parents) {
  for (const Vertex vertex : reached()) distances_[vertex] = kUnreachable;
  count_ = settled_ = level_end_ = 0;
  parents_ = parents;
  if (parents_ != nullptr) parents_[source] = source;
  relax(source, 0);
}

bool PathSearch::step(double limit) {
  constexpr u64 kEffortPerList = 32;
  if (settled_ == count_ || distances_[heap_.empty() ? reached_[settled_] : heap_[0]] > limit)
    return false;
  check_cancelled(context_);
  const auto follow = [&](const Neighbours& list) {
    const double here = distances_[list.vertex];
    effort_ += kEffortPerList + list.targets.size();
    for (size_t i = 0; i < list.targets.size(); ++i) {
      const Vertex target = list.targets[i];
      if (here + list.value(i) >= distances_[target]) continue;
      relax(target, here + list.value(i));
      if (parents_ != nullptr) parents_[target] = list.vertex;
    }
  };
  if (heap_.empty()) {
    reader_.visit(take_from_level(), follow);
  } else {
    reader_.visit(pop_nearest(), follow);
  }
  return true;
}

/// A wide level is sorted and taken in batches, so that its lists need few reads.
std::span<const Vertex> PathSearch::take_from_level() {
  constexpr u64 kWide = 4096;
  constexpr u64 kBatch = 256;
  if (settled_ == level_end_) {
    level_end_ = count_;
    wide_level_ = count_ - settled_ >= kWide;
    if (wide_level_) sort_in_memory(reached_.span().first(count_).subspan(settled_));
  }
  const u64 size = wide_level_ ? std::min(kBatch, level_end_ - settled_) : 1;
  return reached().subspan(std::exchange(settled_, settled_ + size), size);
}

void PathSearch::place(u64 slot, Vertex vertex) {
  heap_[slot] = vertex;
  slots_[vertex] = static_cast<u32>(slot);
}

void PathSearch::relax(Vertex vertex, double distance) {
  const bool is_new = std::exchange(distances_[vertex], distance) == kUnreachable;
  if (is_new) reached_[count_++] = vertex;
  if (heap_.empty()) return;
  u64 slot = is_new ? count_ - settled_ - 1 : slots_[vertex];
  while (slot > 0) {
    const u64 above = (slot - 1) / kHeapArity;
    if (distances_[heap_[above]] <= distance) break;
    place(std::exchange(slot, above), heap_[above]);
  }
  place(slot, vertex);
}

Vertex PathSearch::pop_nearest() {
  const Vertex nearest = heap_[0];
  const u64 size = count_ - ++settled_;
  const Vertex last = heap_[size];
  u64 slot = 0;
  for (u64 first = 1; first < size; first = slot * kHeapArity + 1) {
    u64 least = first;
    for (u64 child = first + 1; child < std::min(first + kHeapArity, size); ++child) {
      if (distances_[heap_[child]] < distances_[heap_[least]]) least = child;
    }
    if (distances_[heap_[least]] >= distances_[last]) break;
    place(std::exchange(slot, least), heap_[least]);
  }
  place(slot, last);
  return nearest;
}

void require_lengths(Context& context, const Store& graph) {
  if (graph.info().weights == WeightKind::none) return;
  scan_edges(context, edges_of(context, graph), "checking the weights", [](EdgeBlock& block) {
    if (std::ranges::min(block.weights) >= 0) return;
    throw NotApplicable("distances are not defined with negative weights; bfs counts hops instead");
  });
}

}  // namespace slim
