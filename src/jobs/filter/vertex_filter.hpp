// The rows of a table of vertices, less those whose vertices a smaller graph lacks.
#pragma once

#include "jobs/filter/filter.hpp"

namespace slim::formats {

enum class Side { source, target };

struct VertexTableOptions {
  std::string id_column{};     ///< Its number, from 1, or its name. Empty means to find it.
  std::optional<Side> side{};  ///< Of a bipartite graph.
};

struct VertexFilterReport : FilterReport {
  u64 id_column = 0;           ///< From 1.
  std::string id_column_text;  ///< For messages.
  u64 vertices_without_row = 0;
};

/// The table is one text file, or Parquet files.
VertexFilterReport filter_vertex_rows(Context& context, const std::vector<fs::path>& inputs,
                                      const ImportOptions& import,
                                      const VertexTableOptions& options, const Store& small,
                                      const FilterOutputs& outputs);

}  // namespace slim::formats
