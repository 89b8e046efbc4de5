// Tables that are not just an edge per row: those with a size line, matrices, and adjacency lists.
#pragma once

#include "formats/text/table_sample.hpp"

namespace slim::formats {

/// "n m", "n n m" or "n", or "n" and "m" on a line each.
struct SizeLine {
  size_t rows = 1;  ///< The rows that the size line takes up.
  std::optional<u64> vertices{};
  std::optional<u64> edges{};
  bool matrix = false;       ///< Matrix Market's form, in which a third column has weights.
  bool rectangular = false;  ///< Of a matrix: its rows and columns differ in number.
  bool doubtful = false;     ///< It could also be an edge.
};

/// `whole` says that the sample has all the rows.
std::optional<SizeLine> find_size_line(SampleRows rows, bool whole);

/// Whether the rows are those of an adjacency matrix, with or without labels around it.
bool is_dense_matrix(SampleRows rows);

/// Whether the second field is itself a list of neighbours, as in "1<tab>2,3" and "1<tab>[2, 3]".
bool has_inner_lists(SampleRows rows);
/// The items of such a field.
std::vector<std::string> inner_list(std::string_view field);

/// Whether the fields were cut inside brackets, or a row is a whole list of pairs.
bool has_broken_brackets(SampleRows rows);

enum class Raggedness {
  none,
  lists,        ///< Each line is a vertex and its neighbours.
  many_widths,  ///< Whole numbers, on lines of many lengths.
  words,        ///< Names with blanks in them, or lists.
};

Raggedness raggedness_of(SampleRows rows, char delimiter);

}  // namespace slim::formats
