// How a text table of vertices is written, worked out from its first lines and the user's options.
#pragma once

#include "formats/text/row_parser.hpp"
#include "jobs/filter/vertex_join.hpp"

namespace slim::formats {

struct VertexLayout {
  RowSyntax syntax;
  size_t head_bytes = 0;  ///< Of the header, and of the comments and titles above the rows.
  u64 head_lines = 0;
  std::vector<std::string> header;
  std::string doubt;  ///< The first row, if it is taken for data but could be a header.
};

/// `sample` is the first lines.
VertexLayout guess_vertex_layout(std::string_view sample, const WantedVertices& wanted);

/// Takes the first record off `text`. A comment or a blank line has no fields.
void take_vertex_row(std::string_view& text, const RowSyntax& syntax, Record& record);

}  // namespace slim::formats
