#include "formats/group_map.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "formats/store_parts.hpp"
#include "formats/stream/compression.hpp"
#include "system/output.hpp"
#include "system/progress.hpp"

namespace slim::formats {

namespace {

bool is_coarsened(const Store& graph) {
  return std::ranges::count(graph.info().history, "coarsen", &StageRecord::scheme) > 0;
}

}  // namespace

std::optional<fs::path> group_map_path(const Store& graph, const fs::path& output,
                                       const ExportOptions& options) {
  fs::path path = without_compression(output);
  path += ".groups.tsv";
  // An earlier export's map must not outlive it.
  std::error_code error;
  if (is_coarsened(graph) || (options.overwrite && fs::exists(path, error))) return path;
  return std::nullopt;
}

void with_group_map(Context& context, const Store& graph, const fs::path& output,
                    const ExportOptions& options, const std::function<void()>& write_graph) {
  if (output == "-" || is_stream(output)) {
    if (is_coarsened(graph)) {
      notice(context,
             "each vertex stands for a group of ids; write to a file to get the map between them");
    }
    return write_graph();
  }
  const auto wanted = group_map_path(graph, output, options);
  if (!wanted) return write_graph();
  const fs::path& path = *wanted;

  open_output(context, path, options.overwrite);  // Fails early if the file is in the way.
  write_graph();
  export_mapping(context, graph, path, options);
  notice(context, fmt::format("{} has each id and the vertex that it is part of", path.string()));
}

}  // namespace slim::formats
