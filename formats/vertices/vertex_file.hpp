// A list of ids, one to a line, joined to a graph's vertices in any budget.
#pragma once

#include "slim/arrays.hpp"
#include "system/file.hpp"

namespace slim::formats {

struct ListedVertices {
  VertexArray<u32> members;     ///< Not 0 for those that the file lists.
  u64 unknown = 0;              ///< The rows whose id the graph lacks.
  std::string first_unknown{};  ///< Describes the first of those, with its file and line.
};

/// A line is an id, perhaps in quotes, or a table's row with the id in its first column. A header,
/// blank lines and comments are skipped.
ListedVertices read_vertex_file(Context& context, const Store& graph, const fs::path& path);

/// Says that the graph has no vertex with this id, and what may have been meant.
std::string unknown_vertex(const Store& graph, std::string_view id);

}  // namespace slim::formats
