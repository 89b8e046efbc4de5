#pragma once

#include "slim/store.hpp"
#include "system/file.hpp"
#include "system/memory.hpp"

namespace slim {

/// Reads a file of `id cluster` lines and returns a label for each vertex, equal for those of one
/// cluster. A vertex that the file leaves out gets a label of its own. It takes 24 bytes a vertex.
///
/// The two fields are parted by a tab, else a comma, a semicolon or a space, and may be in double
/// quotes; a cluster is any text. The header `id cluster`, empty lines, and lines that begin with #
/// or % and name no vertex are passed over.
Buffer<u64> read_mapping_file(Context& context, const Store& graph, const fs::path& path);

}  // namespace slim
