#include "check/alignment.hpp"

#include <algorithm>
#include "base/fail.hpp"
#include "base/text.hpp"
#include "check/promises.hpp"
#include "external/gather.hpp"
#include "slim/passes.hpp"
#include "store/tables/vertex_mapping.hpp"
#include "traverse/relabel/relabel.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

/// For each vertex of `from`, the one of `to` with its id, or `kNoVertex`. One graph has names and
/// the other numbers; a number matches its decimal form.
VertexArray<Vertex> map_across_kinds(Context& context, const Store& from, const Store& to) {
  const bool from_names = from.info().named;
  Sorter<Pair> sorter(context, available_memory(context) / 2,
                      (from_names ? from : to).info().vertices);
  SorterFeed<Pair> feed(sorter);
  IdCursor names(from_names ? from : to);
  for (u64 vertex = 0; names.next(); ++vertex) {
    const auto number = parse_count(names.text());
    if (number && std::to_string(*number) == names.text()) feed.add(Pair::of(*number, vertex));
  }
  feed.flush();
  sorter.finish();

  VertexArray<Vertex> mapped(context, from.info().vertices);
  Scatter<Vertex> matches(context, mapped, available_memory(context), sorter.size());
  const auto match = [&](auto add) {
    SortedCursor sorted(sorter);
    IdCursor numbers(from_names ? to : from);
    for (Vertex numbered = 0; numbers.next(); ++numbered) {
      while (!sorted.done() && sorted.peek().key < numbers.number()) sorted.take();
      if (sorted.done() || sorted.peek().key != numbers.number()) continue;
      const auto named = static_cast<Vertex>(sorted.peek().value);
      add(from_names ? named : numbered, (from_names ? numbered : named) + 1);
    }
  };
  matches.adding(match, true);
  matches.finish();
  for_each_vertex(
      context, [](Vertex, Vertex& match_plus_one) { --match_plus_one; }, mapped.updating());
  return mapped;
}

/// Notes what became of each vertex, and returns the original's number for each of `compressed`.
VertexArray<Vertex> match_vertices(Context& context, const Store& original, const Store& compressed,
                                   AlignedGraph& aligned) {
  const bool alike = original.info().named == compressed.info().named;
  VertexArray<Vertex> numbers = alike ? map_vertices(context, compressed, original, false)
                                      : map_across_kinds(context, compressed, original);
  const VertexArray<Vertex> theirs = alike ? map_vertices(context, original, compressed)
                                           : map_across_kinds(context, original, compressed);
  if (!alike || manifest_of(compressed).merged.count == 0) {
    for_each_vertex(
        context, [](Vertex vertex, Vertex& fate) { fate = fate == kNoVertex ? fate : vertex; },
        theirs.updating());
    aligned.fates = theirs;
    return numbers;
  }
  aligned.fates = gather(context, theirs, numbers, kNoVertex);
  const u64 collapsed = for_each_vertex(
      context,
      [](Vertex vertex, Vertex fate, Vertex& representative) {
        representative = fate == kNoVertex ? vertex : fate;
        return u64{representative != vertex};
      },
      aligned.fates->reading(), theirs.updating());
  if (collapsed > 0) aligned.representatives = theirs;
  return numbers;
}

/// Tells removed vertices from missing ones. A history has only the number that its stages removed,
/// so if more are absent than that, none is known to have been removed.
void account_for_absent_vertices(Context& context, u64 lost_to_stages, AlignedGraph& aligned) {
  const VertexArray<Vertex>& fates = aligned.fates.value();
  const u64 absent = for_each_vertex(
      context, [](Vertex, Vertex fate) { return u64{fate == kNoVertex}; }, fates.reading());
  const u64 not_remaining = for_each_vertex(
      context, [](Vertex vertex, Vertex fate) { return u64{fate != vertex}; }, fates.reading());
  if (not_remaining <= lost_to_stages) {
    aligned.removed = absent;
    return;
  }
  aligned.missing = std::min(absent, not_remaining - lost_to_stages);
  for_each_vertex(
      context, [](Vertex vertex, Vertex& fate) { fate = fate == kNoVertex ? vertex : fate; },
      fates.updating());
}

/// Vertices that the original lacks do no harm as long as they have no edges.
void refuse_unknown_vertices(Context& context, const Store& compressed,
                             const VertexArray<Vertex>& numbers) {
  const auto is_unknown = [](Vertex, Vertex number) { return u64{number == kNoVertex}; };
  if (for_each_vertex(context, is_unknown, numbers.reading()) == 0) return;
  const EdgePasses edges(context, compressed);
  ArrayReader<u32> out(edges.out_degrees());
  ArrayReader<u32> in(edges.in_degrees());
  ArrayReader<Vertex> number_of(numbers);
  for (Vertex vertex = 0; vertex < numbers.size(); ++vertex) {
    if (number_of[vertex] != kNoVertex || (out[vertex] == 0 && in[vertex] == 0)) continue;
    fail(
        "the compressed graph has an edge at the vertex {}, which the original lacks; give the "
        "original first, and the same ids in both",
        quote(ids_of(compressed, {vertex})[0]));
  }
}

}  // namespace

std::function<Vertex(Vertex)> AlignedGraph::fate_reader() const {
  if (!fates) return std::identity();
  return [reader = ArrayReader<Vertex>(*fates)](Vertex vertex) mutable { return reader[vertex]; };
}

AlignedGraph align(Context& context, const Store& original, const Store& compressed,
                   u64 lost_to_stages) {
  const StoreInfo& before = original.info();
  const StoreInfo& after = compressed.info();
  if (before.directed != after.directed) {
    fail(
        "the original is {}directed and the compressed graph is {}directed; import both the same "
        "way, with --directed or --undirected",
        before.directed ? "" : "un", after.directed ? "" : "un");
  }
  // Coarsening leaves lengths out, and its weights are counts of edges.
  const bool counts = before.weights == WeightKind::lengths &&
                      after.weights == WeightKind::strengths &&
                      std::ranges::count(after.history, "coarsen", &StageRecord::scheme) > 0;
  const bool keep_weights =
      before.weights != WeightKind::none && after.weights != WeightKind::none && !counts;
  const bool has_paths =
      after.weights == WeightKind::lengths && promises_between(before, after).has_shortcuts();
  const WeightKind weights = has_paths      ? after.weights
                             : keep_weights ? before.weights
                                            : WeightKind::none;
  AlignedGraph aligned{.graph = compressed, .has_paths = has_paths};
  if (same_ids(original, compressed) && weights == after.weights) return aligned;

  edges_of(context, compressed);  // Expands a summary while the whole budget is free.
  const VertexArray<Vertex> numbers = match_vertices(context, original, compressed, aligned);
  account_for_absent_vertices(context, lost_to_stages, aligned);
  // Merged vertices are not followed from names to numbers, and then count as removed.
  aligned.has_merged = aligned.representatives.has_value() ||
                       (before.named != after.named && manifest_of(compressed).merged.count > 0);

  refuse_unknown_vertices(context, compressed, numbers);
  StoreWriter store(context, StoreShape{before.vertices, before.directed, weights});
  write_relabelled(store, compressed, numbers, {.loops = RelabelRule::Loops::none});
  aligned.graph = store.finish();
  return aligned;
}

void scan_differences(Context& context, const Store& original, const Store& compressed,
                      const std::function<void(const Difference&)>& visit,
                      const std::function<void(double before, double after)>& shared) {
  constexpr u64 kPastAll = ~u64{0};
  EdgeCursor cursor(edges_of(context, compressed));
  EdgeBlock theirs;
  size_t at = 0;
  const auto head = [&] {
    if (at == theirs.size()) {
      at = 0;
      if (!cursor.next(theirs)) return kPastAll;
    }
    return theirs.keys[at];
  };
  const auto pass_added_below = [&](u64 key) {
    for (; head() < key; ++at) visit({theirs.keys[at], theirs.weight(at), false});
  };
  const auto strength = [weighted = original.info().weights == WeightKind::strengths](
                            const EdgeBlock& block, size_t index) {
    return (weighted ? block.weight(index) : 1) * block.factor(index);
  };
  scan_edges_in_order(context, edges_of(context, original), "comparing edges", {},
                      [&](EdgeBlock& block) {
                        for (size_t i = 0; i < block.size(); ++i) {
                          const u64 key = block.keys[i];
                          pass_added_below(key);
                          if (head() == key) {
                            if (shared) shared(strength(block, i), strength(theirs, at));
                            ++at;
                          } else {
                            visit({key, block.weight(i), true});
                          }
                        }
                      });
  pass_added_below(kPastAll);
}

}  // namespace slim
