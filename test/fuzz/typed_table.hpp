// Any bytes as a table with typed columns, such as Arrow or the Parquet helper hands over. Those
// vouch for the layout of the buffers, so only the names, types, notes and values are arbitrary.
#pragma once

#include "formats/table/table.hpp"
#include "targets.hpp"

namespace slim::fuzz {

/// The file "graph" holds the notes, as lines of `KEY=VALUE`. Every other file is a column: a line
/// of `FORMAT NAME`, and then raw values, or for text a value on each line. FORMAT is Arrow's, with
/// a `*` before it for a dictionary, and a `?` before that for missing values. The column's bytes
/// also serve as its positions in the dictionary, and as the bits that say which values are there.
typed::Table table_of(const Files& files);

}  // namespace slim::fuzz
