#include "import/shaping_sink.hpp"

#include "base/fail.hpp"
#include "import/sides.hpp"

namespace slim {

void ShapingSink::begin(const GraphHeader& header) {
  const bool two_sides =
      header.sides == Sides::as_asked ? options_.bipartite : header.sides == Sides::two;
  if (!two_sides_) first_origin_ = header.origin;
  if (two_sides_.value_or(two_sides) != two_sides)
    fail("only one of {} and {} is bipartite", first_origin_, header.origin);
  two_sides_ = two_sides;
  counting_ = options_.duplicates == Duplicates::sum && header.weights == WeightKind::none;
  GraphHeader shaped = header;
  if (counting_) shaped.weights = WeightKind::strengths;
  sink_.begin(shaped);
}

void ShapingSink::add(const EdgeBatch& batch) {
  if (two_sides_ != true && !counting_) return sink_.add(batch);
  EdgeBatch shaped;
  if (two_sides_ == true) {
    mark_sides(batch, shaped);
  } else {
    shaped = batch;
  }
  if (counting_) shaped.weights.assign(batch.ends.size() / 2, 1);
  sink_.add(shaped);
}

}  // namespace slim
