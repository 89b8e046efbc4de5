// The file that goes with the export of a coarsened graph, and says which group each id is in.
#pragma once

#include <functional>
#include <optional>

#include "slim/io.hpp"
#include "system/file.hpp"

namespace slim::formats {

/// Where the map for the file `output` goes; nothing if that export has none.
std::optional<fs::path> group_map_path(const Store& graph, const fs::path& output,
                                       const ExportOptions& options);

/// Calls `write_graph`. If the graph was coarsened, it then writes what `export_mapping` does to
/// `output` with ".groups.tsv" after it, less any suffix of compression. A file in the way of that
/// is refused before anything is written.
void with_group_map(Context& context, const Store& graph, const fs::path& output,
                    const ExportOptions& options, const std::function<void()>& write_graph);

}  // namespace slim::formats
