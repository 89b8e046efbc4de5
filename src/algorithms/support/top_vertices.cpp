#include "algorithms/support/top_vertices.hpp"

#include <cmath>

#include "algorithms/support/vertex_values.hpp"

namespace slim {

std::vector<RankedVertex> highest_values(const VertexValues& values, u64 count) {
  const auto comes_before = [](const RankedVertex& a, const RankedVertex& b) {
    return a.value != b.value ? a.value > b.value : a.vertex < b.vertex;
  };
  std::vector<RankedVertex> heap;  // The last of the top is at the front.
  if (count == 0) return heap;
  for_each_value(values, [&](Vertex vertex, double value) {
    if (!std::isfinite(value)) return;
    if (heap.size() == count) {
      if (value <= heap.front().value) return;
      std::ranges::pop_heap(heap, comes_before);
      heap.pop_back();
    }
    heap.push_back({vertex, value});
    std::ranges::push_heap(heap, comes_before);
  });
  std::ranges::sort_heap(heap, comes_before);
  return heap;
}

}  // namespace slim
