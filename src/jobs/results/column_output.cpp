#include "jobs/results/column_output.hpp"

#include <fmt/format.h>

#include <cmath>

#include "store/tables/ids.hpp"
#include "system/progress.hpp"
#include "traverse/export/id_finder.hpp"

namespace slim {

void append_id(std::string_view id, std::string& out) {
  for (const char c : id) {
    if (c == '\t' || c == '\n' || c == '\r') {
      out += c == '\t' ? "\\t" : c == '\n' ? "\\n" : "\\r";
    } else {
      out += c;
    }
  }
}

void write_columns(Context& context, const Store& graph, const AlgorithmResult& result,
                   std::string_view name, const std::function<void(std::string_view)>& write) {
  constexpr u64 kLines = 512;
  constexpr u64 kWriteBytes = 256 * kKiB;
  std::vector<VertexValues> columns;
  bool of_vertices = false;
  for (const auto& column : result.columns) {
    if (column.name != name) continue;
    columns.push_back(column.values);
    of_vertices |= column.of_vertices;
  }
  const u64 vertices = graph.info().vertices;
  std::vector<double> values(kLines * columns.size());
  const auto read_lines = [&](u64 first) {
    const u64 lines = std::min(kLines, vertices - first);
    for (size_t i = 0; i < columns.size(); ++i)
      columns[i].read(first, {&values[i * kLines], lines});
    return lines;
  };
  // The vertices that those lines name, in the order that they are written.
  const auto named_in = [&](u64 lines) {
    std::vector<Vertex> named;
    for (u64 line = 0; line < lines; ++line) {
      for (size_t i = 0; i < columns.size(); ++i) {
        const double value = values[i * kLines + line];
        if (!std::isnan(value)) named.push_back(static_cast<Vertex>(value));
      }
    }
    return named;
  };
  std::optional<IdFinder> finder;
  if (of_vertices) {
    finder.emplace(context, graph, [&](const auto& ask) {
      for (u64 first = 0; first < vertices; first += kLines) ask(named_in(read_lines(first)));
    });
  }

  Phase phase(context, "writing the result", vertices, "vertices");
  IdCursor ids(graph);
  std::string text;
  for (u64 first = 0; first < vertices; first += kLines) {
    const u64 lines = read_lines(first);
    if (finder) finder->find(named_in(lines));
    for (u64 line = 0; line < lines; ++line) {
      ids.next();
      append_id(ids.text(), text);
      for (size_t i = 0; i < columns.size(); ++i) {
        const double value = values[i * kLines + line];
        text += graph.info().named ? '\t' : ' ';
        if (std::isnan(value)) {
          text += '-';
        } else if (finder) {
          append_id(finder->next(), text);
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
