// Which two columns of a table are the ends of its edges.
#pragma once

#include "formats/text/column_names.hpp"
#include "formats/text/table_sample.hpp"

namespace slim::formats {

struct SampledTable {
  std::vector<Field> names;  ///< Empty without a header.
  SampleRows rows;
  size_t width = 0;
  std::optional<size_t> weight;  ///< A column that the user has given to the weights.
  bool bipartite = false;        ///< The ends need not share ids.
  bool any_text = false;         ///< The user has said that the ids are names.
};

struct EndChoice {
  Ends ends{};
  /// If not empty, why the first two columns were rejected, when no other pair is a clear choice.
  std::string doubt{};
};

EndChoice choose_ends(const SampledTable& table);

/// Whether column 0 is R's row names, given a header one field short. Nothing if it may be an end.
std::optional<bool> has_row_names(const SampleRow& header, SampleRows rows);

}  // namespace slim::formats
