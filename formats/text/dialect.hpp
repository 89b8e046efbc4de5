// How one edge list is written, worked out from its first lines and the user's options.
#pragma once

#include "formats/stream/input.hpp"
#include "formats/text/row_parser.hpp"
#include "formats/text/table_shape.hpp"

namespace slim::formats {

/// The comments by which our own edge lists say what their columns cannot.
inline constexpr std::string_view kLengthsComment = "# Weights are lengths";
inline constexpr std::string_view kNamesComment = "# Ids are names";
inline constexpr std::string_view kSidesComment = "# Bipartite: the columns have separate ids";

struct Dialect {
  RowSyntax syntax;
  std::optional<bool> directed;
  WeightKind weights = WeightKind::none;
  size_t width = 0;    ///< The columns of most rows; 0 if the file has no rows.
  std::string header;  ///< Empty if there is none.
  /// What the header, or that of the first part, calls the columns, and how many it has.
  std::string names;
  size_t columns = 0;
  bool has_quotes = false;
  bool bipartite = false;  ///< The file itself says so.
  std::string id_spaces;   ///< Neo4j's, of the sources and the targets.
  std::optional<SizeLine> size_line;
  /// The leading comments that hold for any subset of the rows, and the one naming the columns.
  std::string comments;
  std::string caption;
  std::optional<u64> stated_edges;  ///< In a comment. Such counts are often wrong.
  std::vector<std::string> notices;
};

/// Leaves `input` at its first row of data. `third` is what the format has in its third column,
/// if anything. A file without a header follows `first`, the dialect of an earlier part, if given.
Dialect read_dialect(Input& input, const ImportOptions& options, WeightKind third,
                     const Dialect* first);

}  // namespace slim::formats
