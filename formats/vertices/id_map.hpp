// Undoing an export's renumbering, by the map that it left beside the file.
#pragma once

#include "slim/store.hpp"
#include "system/file.hpp"

namespace slim::formats {

/// A digest of how an export renumbered the file's vertices; 0 if it did not.
u64 renumbering_of(Context& context, const fs::path& file);

/// `graph`, which was read from `file`, with the ids of the map in place of its numbers. Ids that
/// could be either names or numbers are names if `prefer_names`. It holds nothing for each vertex.
Store restore_ids(Context& context, const Store& graph, const fs::path& file, bool prefer_names);

}  // namespace slim::formats
