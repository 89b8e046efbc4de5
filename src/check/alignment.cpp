#include "check/alignment.hpp"

#include "algorithms/column_output.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "store/tables/edge_writer.hpp"
#include "store/tables/vertex_mapping.hpp"
#include "system/progress.hpp"
#include "traverse/edge_sorter.hpp"
#include "traverse/factors.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

constexpr std::string_view kPurpose = "matching the vertices of the two graphs";

/// `map_vertices` for a graph with names and one with numbers: a number matches its decimal form.
Buffer<Vertex> map_across_kinds(Context& context, const Store& original, const Store& compressed) {
  Buffer<Vertex> mapped(context, original.info().vertices, kPurpose);
  std::ranges::fill(mapped, kNoVertex);
  const bool ours_named = original.info().named;
  Sorter<Pair> sorter(context, available_memory(context));
  IdCursor names(ours_named ? original : compressed);
  for (u64 vertex = 0; names.next(); ++vertex) {
    const auto number = parse_count(names.text());
    if (!number || std::to_string(*number) != names.text()) continue;
    const Pair record = Pair::of(*number, vertex);
    sorter.add({&record, 1});
  }
  sorter.finish();
  SortedCursor sorted(sorter);
  IdCursor numbers(ours_named ? compressed : original);
  for (Vertex numbered = 0; numbers.next(); ++numbered) {
    while (!sorted.done() && sorted.peek().key < numbers.number()) sorted.take();
    if (sorted.done() || sorted.peek().key != numbers.number()) continue;
    const auto named = static_cast<Vertex>(sorted.peek().value);
    mapped[ours_named ? named : numbered] = ours_named ? numbered : named;
  }
  return mapped;
}

/// Notes what became of each vertex, and returns the original's number for each of `compressed`.
Buffer<Vertex> match_vertices(Context& context, const Store& original, const Store& compressed,
                              AlignedGraph& aligned) {
  Buffer<Vertex> fates = original.info().named == compressed.info().named
                             ? map_vertices(context, original, compressed)
                             : map_across_kinds(context, original, compressed);
  Buffer<Vertex> numbers(context, compressed.info().vertices, kPurpose);
  std::ranges::fill(numbers, kNoVertex);
  aligned.removed = Bitmap(context, fates.size(), kPurpose);
  bool collapsed = false;
  for (Vertex vertex = 0; vertex < fates.size(); ++vertex) {
    const Vertex theirs = std::exchange(fates[vertex], vertex);
    if (theirs == kNoVertex) {
      aligned.removed.set(vertex);
    } else if (numbers[theirs] == kNoVertex) {
      numbers[theirs] = vertex;  // A group keeps the id of its least vertex.
    } else {
      fates[vertex] = numbers[theirs];
      collapsed = true;
    }
  }
  if (collapsed) aligned.stand_ins = std::move(fates);
  return numbers;
}

/// Reads a graph's edges in the original's numbers, with all their factors as their own.
class RenumberedEdges {
 public:
  RenumberedEdges(Context& context, const Store& graph, std::span<const Vertex> numbers,
                  bool keep_weights)
      : graph_(graph),
        cursor_(edges_of(context, graph)),
        factors_(context, graph),
        numbers_(numbers),
        keep_weights_(keep_weights),
        phase_(context, "matching vertices", graph.info().edges) {}

  bool next(EdgeBlock& block) {
    if (!cursor_.next(block)) return false;
    if (keep_weights_ ? graph_.info().reweighted : !factors_.all_one()) {
      keep_weights_ ? factors_.factors(block, values_) : factors_.strengths(block, values_);
      block.factors.swap(values_);
    }
    if (!keep_weights_) block.weights.clear();
    for (u64& key : block.keys) key = edge_key(number(source_of(key)), number(target_of(key)));
    phase_.advance(block.size());
    return true;
  }

 private:
  [[nodiscard]] Vertex number(Vertex vertex) const {
    if (numbers_[vertex] != kNoVertex) return numbers_[vertex];
    fail(
        "the compressed graph has an edge at the vertex {}, which the original lacks; give the "
        "original first, and the same ids in both",
        quote(ids_of(graph_, {vertex})[0]));
  }

  const Store& graph_;
  EdgeCursor cursor_;
  Factors factors_;
  std::span<const Vertex> numbers_;
  bool keep_weights_;
  Phase phase_;
  Vec<double> values_;
};

/// Names and numbers sort differently, so the edges need sorting again. They carry one value each.
void write_sorted(Context& context, RenumberedEdges& edges, const StoreInfo& info,
                  bool keep_weights, EdgeWriter& writer) {
  if (keep_weights && info.reweighted) {
    fail("one graph has names for ids and the other numbers; check a store against its own input");
  }
  const bool valued = keep_weights || info.reweighted || info.weights == WeightKind::strengths;
  EdgeSorter sorter(context, available_memory(context), info.directed, valued);
  Vec<u64> ends;
  for (EdgeBlock block; edges.next(block); ends.clear()) {
    for (const u64 key : block.keys) ends.insert(ends.end(), {source_of(key), target_of(key)});
    sorter.add(ends, keep_weights ? block.weights : block.factors);
  }
  sorter.finish();
  writer.write_all([&](EdgeBlock& block) {
    const bool more = sorter.read(block);
    if (!keep_weights) block.factors.swap(block.weights);
    return more;
  });
}

}  // namespace

AlignedGraph align(Context& context, const Store& original, const Store& compressed) {
  const StoreInfo& before = original.info();
  const StoreInfo& after = compressed.info();
  if (before.directed != after.directed) {
    fail(
        "the original is {}directed and the compressed graph is {}directed; import both the same "
        "way, with --directed or --undirected",
        before.directed ? "" : "un", after.directed ? "" : "un");
  }
  const bool keep_weights = before.weights != WeightKind::none && after.weights != WeightKind::none;
  const WeightKind weights = keep_weights ? before.weights : WeightKind::none;
  if (same_ids(original, compressed) && weights == after.weights) return {compressed};

  edges_of(context, compressed);  // Expands a summary while the whole budget is free.
  require_memory(context,
                 (before.vertices + after.vertices) * sizeof(Vertex) + before.vertices / 8 +
                     Factors::bytes_needed(compressed) + Sorter<Pair>::kLeastBytes,
                 kPurpose);
  AlignedGraph aligned{compressed};
  const Buffer<Vertex> numbers = match_vertices(context, original, compressed, aligned);

  StoreWriter store(context);
  store.manifest().vertices = before.vertices;
  store.manifest().directed = before.directed;
  store.manifest().weights = weights;
  EdgeWriter writer(store);
  RenumberedEdges edges(context, compressed, numbers.span(), keep_weights);
  if (before.named == after.named) {
    writer.write_all([&](EdgeBlock& block) { return edges.next(block); });
  } else {
    write_sorted(context, edges, after, keep_weights, writer);
  }
  writer.finish();
  aligned.graph = store.finish();
  return aligned;
}

void scan_differences(Context& context, const Store& original, const Store& compressed,
                      const std::function<void(const Difference&)>& visit) {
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
  scan_edges_in_order(context, edges_of(context, original), "comparing edges", {},
                      [&](EdgeBlock& block) {
                        for (size_t i = 0; i < block.size(); ++i) {
                          const u64 key = block.keys[i];
                          pass_added_below(key);
                          if (head() == key) {
                            ++at;
                          } else {
                            visit({key, block.weight(i), true});
                          }
                        }
                      });
  pass_added_below(kPastAll);
}

}  // namespace slim
