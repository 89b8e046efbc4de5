// Refusing tables, such as matrices, that would give a wrong graph if each row were an edge.
#pragma once

#include "formats/stream/input.hpp"
#include "formats/text/table_sample.hpp"
#include "slim/io.hpp"

namespace slim::formats {

inline constexpr std::string_view kColumnOptions = "--source-column and --target-column";

struct ShapeCheck {
  const Input& input;
  const ImportOptions& options;
  char delimiter = kBlanks;
  bool edge_rows = false;  ///< The format, a comment or an option says that each row is an edge.

  /// For all the rows, before a header is looked for.
  void whole_table(SampleRows rows) const;
  /// For the rows below any header.
  void body(SampleRows rows, bool headed) const;
};

}  // namespace slim::formats
