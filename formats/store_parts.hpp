// What a store holds beside a plain graph, as text in the input's own ids. Fields are separated by
// tabs; a file named .csv gets commas and a header.
#pragma once

#include "slim/io.hpp"
#include "system/file.hpp"

namespace slim::formats {

/// Writes a summary as lines of `kind a b`, the kinds in this order: `member` (each vertex and its
/// supervertex, which goes by its least member), `superedge`, `add`, `remove`, `loop`.
void export_summary(Context& context, const Store& summary, const fs::path& output,
                    const ExportOptions& options);

/// Writes `id vertex`, sorted by id, for the store's vertices and those merged into them.
void export_mapping(Context& context, const Store& graph, const fs::path& output,
                    const ExportOptions& options);

}  // namespace slim::formats
