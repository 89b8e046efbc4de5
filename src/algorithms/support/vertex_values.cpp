#include "algorithms/support/vertex_values.hpp"

#include "base/fail.hpp"
#include "external/array_cursors.hpp"
#include "system/progress.hpp"

namespace slim {

VertexValues::VertexValues(Context& context, u64 size, const std::function<double(Vertex)>& value) {
  const VertexArray<double> array(context, size);
  ArrayEditor<double> values(array);
  for (Vertex vertex = 0; vertex < size; ++vertex) {
    if (vertex % kValuesPerRead == 0) check_cancelled(context);
    values[vertex] = value(vertex);
  }
  values.flush();
  *this = values_of(array);
}

u64 VertexValues::size() const { return data_->size; }

void VertexValues::read(u64 first, std::span<double> out) const {
  if (first > size() || out.size() > size() - first) {
    fail_usage("cannot read {} values from vertex {} on; there are {}", out.size(), first, size());
  }
  data_->read(first, out);
}

}  // namespace slim
