// What a store holds beside a plain graph, as text in the input's own ids. Fields are parted by
// tabs; a file named .csv gets commas and a header.
#pragma once

#include "slim/io.hpp"
#include "system/file.hpp"

namespace slim::formats {

/// Writes a summary as lines of `kind a b`, the kinds in this order: `member` (each vertex and its
/// supervertex, which goes by its least member), `superedge`, `add`, `remove`, `loop`.
void export_summary(Context& context, const Store& summary, const fs::path& output,
                    const ExportOptions& options);

/// Writes `id vertex` for each of the store's vertices and each that was merged into one of them,
/// in the order of the ids.
void export_mapping(Context& context, const Store& graph, const fs::path& output,
                    const ExportOptions& options);

}  // namespace slim::formats
