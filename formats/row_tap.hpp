#pragma once

#include "formats/format.hpp"
#include "formats/text/row_parser.hpp"

namespace slim::formats {

/// What the readers tell a sink that wants the rows themselves. With a tap, batches come in the
/// order of the input, one at a time.
struct RowTap {
  /// Returns the header lines for an output of `rows` rows, with or without a column of factors.
  using Head = std::function<std::string(u64 rows, bool factors)>;

  // These describe the file, from the sink's `begin` on.
  const Format* format = nullptr;
  Head head{};           ///< Empty if the rows cannot be copied.
  std::string layout{};  ///< Files may share an output if this is equal, or empty.
  size_t columns = 0;    ///< The number of columns in the header.

  // These describe a batch of `Records::lines`, during the sink's `add`.
  const RowSyntax* syntax = nullptr;
  std::string_view text{};
  const RowPlaces* places = nullptr;
};

}  // namespace slim::formats
