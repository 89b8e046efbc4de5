// A file of `id cluster` rows, for `MappingFile`.
#include <algorithm>
#include <numeric>

#include "base/checksum.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "external/records.hpp"
#include "formats/vertices/pair_file.hpp"
#include "kernels/subgraph/mappings.hpp"
#include "store/tables/ids.hpp"

namespace slim {
namespace {

constexpr std::string_view kReadingMapping = "reading the mapping";

/// Finds vertices by id. It keeps 96 bits of each name's hash, so long names take no more memory.
class VertexFinder {
 public:
  VertexFinder(Context& context, const Store& graph)
      : named_(graph.info().named), entries_(context, graph.info().vertices, kReadingMapping) {
    IdCursor ids(graph);
    for (Vertex vertex = 0; ids.next(); ++vertex) {
      entries_[vertex] = named_ ? entry_of(ids.text()) : Pair::of(ids.number(), 0);
      entries_[vertex].value |= vertex;
    }
    if (named_) sort_in_memory(entries_.span());
  }

  [[nodiscard]] std::optional<Vertex> find(std::string_view id) const {
    const auto number = parse_count(id);
    if (!named_ && !number) return std::nullopt;
    const Pair wanted = named_ ? entry_of(id) : Pair::of(number.value_or(0), 0);
    const Pair* found = std::lower_bound(entries_.begin(), entries_.end(), wanted);
    if (found == entries_.end() || found->key != wanted.key ||
        source_of(found->value) != source_of(wanted.value)) {
      return std::nullopt;
    }
    return target_of(found->value);
  }

 private:
  static Pair entry_of(std::string_view name) {
    return Pair::of(checksum(name.data(), name.size()), std::hash<std::string_view>{}(name) << 32);
  }

  bool named_;
  Buffer<Pair> entries_;
};

}  // namespace

Buffer<u64> read_mapping_file(Context& context, const Store& graph, const fs::path& path) {
  const u64 vertices = graph.info().vertices;
  require_memory(context, vertices * (sizeof(u64) + sizeof(Pair)), kReadingMapping);
  Buffer<u64> labels(context, vertices, kReadingMapping);
  std::iota(labels.begin(), labels.end(), u64{0});
  const VertexFinder finder(context, graph);
  const auto is_id = [&](std::string_view id) { return finder.find(id).has_value(); };
  const auto add = [&](const formats::Input& input, const std::string& id,
                       const std::string& cluster) {
    const auto refuse = [&](const std::string& cause) {
      fail("{}, line {}: {}", input.name(), input.line, cause);
    };
    if (input.line == 1 && id == "id" && cluster == "cluster") return;
    if (cluster.empty()) refuse(quote(id) + " has no cluster; write each line as 'id cluster'");
    const Vertex vertex = finder.find(id).value_or(kNoVertex);
    if (vertex == kNoVertex) {
      refuse("the graph has no vertex " + quote(id) +
             "; use the graph's own ids, and remove this line or put # in front of it");
    }
    const u64 label = checksum(cluster.data(), cluster.size()) | u64{1} << 63;
    if (labels[vertex] != vertex && labels[vertex] != label)
      refuse("vertex " + quote(id) + " is already in another cluster; list each vertex once");
    labels[vertex] = label;
  };
  formats::read_pairs(context, path, {"an id and a cluster", true, is_id}, add);
  return labels;
}

}  // namespace slim
