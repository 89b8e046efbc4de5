#include "formats/group_map.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "formats/store_parts.hpp"
#include "formats/stream/compression.hpp"
#include "system/output.hpp"
#include "system/progress.hpp"

namespace slim::formats {

void with_group_map(Context& context, const Store& graph, const fs::path& output,
                    const ExportOptions& options, const std::function<void()>& write_graph) {
  const bool coarsened =
      std::ranges::count(graph.info().history, "coarsen", &StageRecord::scheme) > 0;
  if (output == "-" || is_stream(output)) {
    if (coarsened) {
      notice(context,
             "each vertex stands for a group of ids; write to a file to get the map between them");
    }
    return write_graph();
  }
  fs::path path = output;
  if (compression_by_name(path) != Compression::none) path.replace_extension();
  path += ".groups.tsv";
  // An earlier export's map must not outlive it.
  std::error_code error;
  if (!coarsened && !(options.overwrite && fs::exists(path, error))) return write_graph();

  open_output(context, path, options.overwrite);  // Only to be refused now and not later.
  write_graph();
  export_mapping(context, graph, path, options);
  notice(context, fmt::format("{} has each id and the vertex that it is part of", path.string()));
}

}  // namespace slim::formats
