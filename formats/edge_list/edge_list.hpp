// Edge lists: SNAP, TSV, CSV, and GAPBS's .el and .wel.
#pragma once

#include "formats/reading.hpp"
#include "import/generators.hpp"

namespace slim::formats {

void read_edge_list(Reading& reading, Input& input);

/// Looks at the start of one of several files. Parts without a header then follow the first file's
/// columns, and if one part has names for ids, all have.
void survey_edge_list(Reading& reading, Input& input);

/// Writes a generator's edges as it draws them, repeats and self-loops included.
void write_drawn_edges(Context& context, const Generator& generator, const fs::path& output,
                       bool overwrite);

}  // namespace slim::formats
