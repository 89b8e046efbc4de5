#include "kernels/subgraph/mappings.hpp"

#include <cmath>
#include <numeric>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "external/sorted_keys.hpp"
#include "store/tables/ids.hpp"
#include "traverse/scan.hpp"
#include "traverse/search/decomposition.hpp"

namespace slim {
namespace {

constexpr std::string_view kPurpose = "mapping vertices to subgraphs";

/// Two min-hashes of each supervertex's neighbourhood, as the halves of one number.
Buffer<u64> shingles(Context& context, const Adjacency& lists,
                     std::span<const Vertex> supervertices, Random random) {
  const auto name = [&](u64 vertex) {
    return supervertices.empty() ? vertex : supervertices[vertex];
  };
  const Buffer<u32> hashes(context, lists.vertices(), kPurpose);
  for (u64 vertex = 0; vertex < hashes.size(); ++vertex) {
    hashes[vertex] = static_cast<u32>(random.bits(name(vertex)));
  }
  const auto second_hash = [](u32 hash) { return std::rotl(hash, 15) * 0x9e3779b1U; };
  Buffer<u64> least(context, lists.vertices(), kPurpose);
  lists.visit_all([&](const Neighbours& list) {
    const u32 own = hashes[list.vertex];
    u32 first = list.first ? own : source_of(least[list.vertex]);
    u32 second = list.first ? second_hash(own) : target_of(least[list.vertex]);
    for (const Vertex target : list.targets) {
      first = std::min(first, hashes[target]);
      second = std::min(second, second_hash(hashes[target]));
    }
    least[list.vertex] = edge_key(first, second);
  });
  for (u64 vertex = 0; vertex < least.size(); ++vertex) {
    u64& whole = least[name(vertex)];
    whole = edge_key(std::min(source_of(whole), source_of(least[vertex])),
                     std::min(target_of(whole), target_of(least[vertex])));
  }
  return least;
}

std::string id_of(const Store& graph, Vertex vertex) {
  IdCursor ids(graph);
  for (u64 i = 0; i <= vertex; ++i) ids.next();
  return quote(ids.text());
}

void require_no_negative_length(Context& context, const Store& graph) {
  if (graph.info().weights == WeightKind::none) return;
  scan_edges_in_order(context, edges_of(context, graph), "checking lengths", {}, [&](EdgeBlock& b) {
    for (size_t i = 0; i < b.size(); ++i) {
      if (b.weights[i] >= 0) continue;
      fail(
          "the edge between {} and {} has the negative length {}, so the graph has no distances; "
          "correct it, or import with --weights-are strengths to go by hops",
          id_of(graph, source_of(b.keys[i])), id_of(graph, target_of(b.keys[i])), b.weights[i]);
    }
  });
}

}  // namespace

u64 Mapper::peak_bytes(u64 vertices, const Mapping& mapping) {
  if (const auto* distance = std::get_if<LowDiameter>(&mapping)) {
    return decomposition_bytes(vertices, distance->longest.has_value());
  }
  return (std::holds_alternative<JaccardClusters>(mapping) ? 16 : 8) * vertices +
         Sorter<Pair>::kLeastBytes;
}

void Mapper::prepare(const Mapping& mapping) {
  if (const auto* distance = std::get_if<LowDiameter>(&mapping)) {
    if (!std::isfinite(distance->beta) || distance->beta <= 0) {
      fail_usage("LowDiameter::beta is {}; it must be above 0", distance->beta);
    }
    if (distance->longest && !std::exchange(lengths_checked_, true)) {
      require_no_negative_length(context_, graph_);
    }
  } else if (const auto* label = std::get_if<VertexLabels>(&mapping); label != nullptr && !*label) {
    fail_usage("the plan's VertexLabels is an empty function");
  } else if (const auto* file = std::get_if<MappingFile>(&mapping);
             file != nullptr && file->path != file_) {
    file_labels_ = {};
    file_labels_ = read_mapping_file(context_, graph_, file->path);
    file_ = file->path;
  }
}

Grouping Mapper::map(const Mapping& mapping, const Adjacency& lists,
                     std::span<const Vertex> supervertices, Random random) {
  if (const auto* distance = std::get_if<LowDiameter>(&mapping)) {
    return by_distance(*distance, lists, random);
  }
  if (const auto* jaccard = std::get_if<JaccardClusters>(&mapping)) {
    const Buffer<u64> labels = shingles(context_, lists, supervertices, random);
    return by_label([&](Vertex vertex) { return labels[vertex]; }, supervertices, 32,
                    jaccard->largest);
  }
  if (const auto* label = std::get_if<VertexLabels>(&mapping)) {
    return by_label(*label, supervertices);
  }
  return by_label([&](Vertex vertex) { return file_labels_[vertex]; }, supervertices);
}

Grouping Mapper::by_distance(const LowDiameter& mapping, const Adjacency& lists, Random random) {
  Decomposition parts = decompose(context_, lists, mapping.beta, random, mapping.longest);
  Grouping out;
  out.count = parts.clusters;
  out.radius = parts.radius();
  out.longest = mapping.longest;
  out.subgraphs = std::move(parts.centres);
  out.depths = std::move(parts.depths);
  if (!list_members_) return out;
  out.members = Buffer<Vertex>(context_, lists.vertices(), kPurpose);
  const Buffer<u32> places(context_, lists.vertices(), kPurpose);
  for (const Vertex centre : out.subgraphs) ++places[centre];
  std::exclusive_scan(places.begin(), places.end(), places.begin(), 0U);
  for (Vertex vertex = 0; vertex < places.size(); ++vertex) {
    out.members[places[out.subgraphs[vertex]]++] = vertex;
  }
  return out;
}

Grouping Mapper::by_label(const VertexLabels& label, std::span<const Vertex> supervertices,
                          unsigned order_bits, u64 largest) {
  const u64 vertices = graph_.info().vertices;
  Grouping out;
  out.subgraphs = Buffer<Vertex>(context_, vertices, kPurpose);
  out.members = Buffer<Vertex>(context_, list_members_ ? vertices : 0, kPurpose);
  Sorter<Pair> sorter(context_, available_memory(context_), vertices);
  parallel_ranges(context_, vertices, 1 << 13, [&](u64 begin, u64 end) {
    Vec<Pair> records;
    for (auto vertex = static_cast<Vertex>(begin); vertex < end; ++vertex) {
      const Vertex name = supervertices.empty() ? vertex : supervertices[vertex];
      records.push_back(Pair::of(label(name), edge_key(name, vertex)));
    }
    sorter.add(records);
  });
  sorter.finish();

  u64 place = 0;
  for (SortedCursor<Pair> records(sorter); !records.done(); ++out.count) {
    const Pair first = records.peek();
    for (u64 held = 0; !records.done(); ++place) {
      const auto [value, key] = records.peek();
      const bool new_supervertex = source_of(value) == target_of(value);
      if (key >> order_bits != first.key >> order_bits) break;
      if (new_supervertex && held++ >= std::max<u64>(largest, 1)) break;
      out.subgraphs[target_of(value)] = target_of(first.value);
      if (list_members_) out.members[place] = target_of(value);
      records.take();
    }
  }
  return out;
}

}  // namespace slim
