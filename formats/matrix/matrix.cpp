#include "formats/matrix/matrix.hpp"

#include <fmt/core.h>

#include "formats/text/rows.hpp"
#include "import/sides.hpp"

namespace slim::formats {

MatrixEntries::MatrixEntries(Reading& reading, const Input& input, const MatrixKind& kind)
    : reading_(reading) {
  const ImportOptions& options = reading.options;
  const bool two_sides = options.bipartite && !kind.symmetric;
  const bool square = kind.rows == kind.columns && !two_sides;
  const bool directed = square && kind.directed;
  const bool folded = square && !kind.symmetric && !options.directed.value_or(directed);
  GraphHeader header{.origin = input.name(),
                     .directed = directed,
                     .weights = kind.valued ? WeightKind::strengths : WeightKind::none,
                     .sides = two_sides ? Sides::two : Sides::one};
  if (!folded) header.duplicates = Duplicates::sum;
  const bool add_first = folded && kind.valued && kind.repeats && !options.ignore_weights &&
                         !options.duplicates && reading.tap == nullptr;
  const u64 memory = add_first ? reading.reserve_memory() : 0;
  weighted_ = reading.begin(header);
  if (two_sides) {
    check_vertex_count(input, kind.rows + kind.columns);
    declare_side(reading.sink, kSourceMark, kind.first, kind.rows);
    declare_side(reading.sink, kTargetMark, kind.first, kind.columns);
    return;
  }
  reading.declare_vertices(input, kind.first, square ? kind.rows : kind.rows + kind.columns);
  if (add_first) arcs_.emplace(reading.context, memory, true, true);
  if (square) return;
  shift_ = kind.rows;
  reading.notice(input, fmt::format("a rectangular matrix is a bipartite graph, in which column j "
                                    "is vertex {} + j; --bipartite keeps the columns' own numbers",
                                    kind.rows));
}

void MatrixEntries::add(EdgeBatch& batch) {
  if (shift_ > 0) shift_targets(batch, shift_);
  if (arcs_) return arcs_->add(batch.ends, batch.weights);
  reading_.sink.add(batch);
}

void MatrixEntries::finish() {
  if (!arcs_) return;
  arcs_->finish();
  EdgeBuffer edges(reading_, true);
  u64 distinct = 0;
  for (EdgeBlock block; arcs_->read_merged(block, Duplicates::sum); distinct += block.size()) {
    for (size_t i = 0; i < block.size(); ++i)
      edges.add(source_of(block.keys[i]), target_of(block.keys[i]), block.weights[i]);
  }
  edges.flush();
  reading_.note_added_up(arcs_->size() - distinct);
}

}  // namespace slim::formats
