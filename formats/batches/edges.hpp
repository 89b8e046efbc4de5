#pragma once

#include "slim/batches.hpp"
#include "traverse/export/export_stream.hpp"

namespace slim {

/// Copies the edges from `begin` to `end` of an export's batch, which has ids or vertex numbers.
void append_edges(const ExportBatch& from, size_t begin, size_t end, Edges& to);

}  // namespace slim
