#include "kernels/subgraph/mapping_file.hpp"

#include <algorithm>
#include <numeric>

#include "base/checksum.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "external/records.hpp"
#include "store/tables/ids.hpp"
#include "system/progress.hpp"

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

std::string_view without_blanks(std::string_view text) {
  const size_t first = text.find_first_not_of(" \t\r");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\r") + 1 - first);
}

/// Takes a field in double quotes off the front of `text`; two quotes inside it stand for one.
std::string take_quoted(std::string_view& text) {
  std::string field;
  size_t at = 1;
  for (; at < text.size(); ++at) {
    if (text[at] == '"' && (++at == text.size() || text[at] != '"')) break;
    field += text[at];
  }
  text.remove_prefix(at);
  return field;
}

/// The id and the cluster; the second is empty if the line has none.
std::pair<std::string, std::string> split_mapping_line(std::string_view line) {
  const bool quoted = line.starts_with('"');
  std::string id = quoted ? take_quoted(line) : "";
  size_t cut = quoted ? line.find_first_of("\t,; ") : line.find('\t');
  for (const char separator : {',', ';', ' '}) {
    if (cut == std::string_view::npos) cut = line.find(separator);
  }
  if (!quoted) id = without_blanks(line.substr(0, cut));
  line = cut == std::string_view::npos ? "" : without_blanks(line.substr(cut + 1));
  return {id, line.starts_with('"') ? take_quoted(line) : std::string(line)};
}

void for_each_line(Context& context, const File& file,
                   const std::function<void(std::string_view, u64)>& visit) {
  constexpr size_t kChunk = 256 * kKiB;
  Phase phase(context, std::string(kReadingMapping), 0, "bytes");
  std::string text;
  u64 number = 0;
  for (bool more = true; more;) {
    const size_t held = text.size();
    if (held > kChunk) {
      fail(
          "{}, line {}: the line is too long; a mapping is plain text with one 'id cluster' a line",
          file.name(), number + 1);
    }
    text.resize(held + kChunk);
    text.resize(held + file.read(text.data() + held, kChunk));
    phase.advance(text.size() - held);
    more = text.size() == held + kChunk;
    if (!more) text += '\n';
    size_t begin = number == 0 && text.starts_with("\xef\xbb\xbf") ? 3 : 0;
    for (size_t end = 0; (end = text.find('\n', begin)) != std::string::npos; begin = end + 1) {
      visit(std::string_view(text).substr(begin, end - begin), ++number);
    }
    text.erase(0, begin);
  }
}

}  // namespace

Buffer<u64> read_mapping_file(Context& context, const Store& graph, const fs::path& path) {
  const File file = File::open(path);
  const u64 vertices = graph.info().vertices;
  require_memory(context, vertices * (sizeof(u64) + sizeof(Pair)), kReadingMapping);
  Buffer<u64> labels(context, vertices, kReadingMapping);
  std::iota(labels.begin(), labels.end(), u64{0});
  const VertexFinder finder(context, graph);
  for_each_line(context, file, [&](std::string_view line, u64 number) {
    line = without_blanks(line);
    if (line.empty()) return;
    const auto [id, cluster] = split_mapping_line(line);
    if (number == 1 && id == "id" && cluster == "cluster") return;
    const auto vertex = finder.find(id);
    if (!vertex && (line[0] == '#' || line[0] == '%')) return;
    if (cluster.empty()) {
      fail("{}, line {}: {} has no cluster; write each line as 'id cluster'", file.name(), number,
           quote(line));
    }
    if (!vertex) {
      fail(
          "{}, line {}: the graph has no vertex {}; use the graph's own ids, and remove this line "
          "or put # in front of it",
          file.name(), number, quote(id));
    }
    const u64 label = checksum(cluster.data(), cluster.size()) | u64{1} << 63;
    if (labels[*vertex] != *vertex && labels[*vertex] != label) {
      fail("{}, line {}: vertex {} is already in another cluster; list each vertex once",
           file.name(), number, quote(id));
    }
    labels[*vertex] = label;
  });
  return labels;
}

}  // namespace slim
