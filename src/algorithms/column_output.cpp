#include "algorithms/column_output.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "store/tables/ids.hpp"
#include "store/tables/store_data.hpp"
#include "system/memory.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

void append_id(std::string_view id, std::string& out) {
  for (const char c : id) {
    if (c == '\t' || c == '\n' || c == '\r') {
      out += c == '\t' ? "\\t" : c == '\n' ? "\\n" : "\\r";
    } else {
      out += c;
    }
  }
}

/// Any vertex's id: 8 bytes a vertex and the names, or nothing if the ids are consecutive.
class IdLookup {
 public:
  IdLookup(Context& context, const Store& graph) : info_(manifest_of(graph).ids) {
    if (info_.kind == IdInfo::Kind::range) return;
    constexpr std::string_view kPurpose = "writing vertices as ids";
    require_memory(context, graph.info().vertices * sizeof(u64) + info_.name_bytes, kPurpose);
    entries_ = Buffer<u64>(context, graph.info().vertices, kPurpose);
    names_ = Buffer<char>(context, info_.name_bytes, kPurpose);
    IdCursor ids(graph);
    u64 end = 0;
    for (u64 vertex = 0; ids.next(); ++vertex) {
      if (graph.info().named) end += ids.text().copy(names_.data() + end, names_.size() - end);
      entries_[vertex] = graph.info().named ? end : ids.number();
    }
  }

  void append(u64 vertex, std::string& out) const {
    if (info_.kind == IdInfo::Kind::names) {
      append_id({names_.data() + (vertex == 0 ? 0 : entries_[vertex - 1]),
                 names_.data() + entries_[vertex]},
                out);
    } else {
      out += fmt::format_int(entries_.empty() ? info_.first + vertex : entries_[vertex]).c_str();
    }
  }

 private:
  IdInfo info_;
  Buffer<u64> entries_;  ///< Numbers, or where each name ends.
  Buffer<char> names_;
};

}  // namespace

std::vector<std::string> ids_of(const Store& graph, const std::vector<Vertex>& vertices) {
  std::multimap<Vertex, size_t> places;
  for (size_t i = 0; i < vertices.size(); ++i) places.emplace(vertices[i], i);
  std::vector<std::string> found(vertices.size());
  IdCursor ids(graph);
  u64 passed = 0;
  for (const auto& [vertex, place] : places) {
    for (; passed <= vertex; ++passed) ids.next();
    found[place] = ids.text();
  }
  return found;
}

void write_columns(Context& context, const Store& graph, const AlgorithmResult& result,
                   std::string_view name, const std::function<void(std::string_view)>& write) {
  constexpr u64 kLines = 512;
  constexpr u64 kWriteBytes = 256 * kKiB;
  std::vector<VertexValues> columns;
  std::optional<IdLookup> lookup;
  for (const auto& column : result.columns) {
    if (column.name != name) continue;
    columns.push_back(column.values);
    if (column.of_vertices && !lookup) lookup.emplace(context, graph);
  }
  const u64 vertices = graph.info().vertices;
  Phase phase(context, "writing the result", vertices, "vertices");
  IdCursor ids(graph);
  std::vector<double> values(kLines * columns.size());
  std::string text;
  for (u64 first = 0; first < vertices; first += kLines) {
    const u64 lines = std::min(kLines, vertices - first);
    for (size_t i = 0; i < columns.size(); ++i)
      columns[i].read(first, {&values[i * kLines], lines});
    for (u64 line = 0; line < lines; ++line) {
      ids.next();
      append_id(ids.text(), text);
      for (size_t i = 0; i < columns.size(); ++i) {
        const double value = values[i * kLines + line];
        text += graph.info().named ? '\t' : ' ';
        if (std::isnan(value)) {
          text += '-';
        } else if (lookup) {
          lookup->append(static_cast<u64>(value), text);
        } else {
          fmt::format_to(std::back_inserter(text), "{}", value);
        }
      }
      text += '\n';
      if (text.size() < kWriteBytes) continue;
      write(text);
      text.clear();
    }
    phase.advance(lines);
  }
  write(text);
}

}  // namespace slim
