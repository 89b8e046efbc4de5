// Edges as rows of text, for every format that has one edge to a line.
#pragma once

#include "traverse/export/export_stream.hpp"

namespace slim::formats {

struct RowStyle {
  char separator = ' ';
  std::string_view prefix{};  ///< Of each line.
  bool unit_weights = false;  ///< Edges without a weight get 1.
  bool swap_ends = false;
  bool guard_formulas = false;
  u64 first_number = 0;  ///< Of the vertices, for batches that have no ids.
};

/// Fills `batch.bytes`.
void render_rows(const RowStyle& style, ExportBatch& batch);

/// Appends the name, in quotes if a reader would otherwise take it for something else.
void append_name(std::string& out, std::string_view name, const RowStyle& style);

}  // namespace slim::formats
