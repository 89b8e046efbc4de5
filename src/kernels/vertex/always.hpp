// The vertices that a job's schemes must spare, as `--always` names them.
#pragma once

#include <functional>
#include <optional>

#include "base/types.hpp"
#include "slim/arrays.hpp"

namespace slim {

/// While it lives, the context's schemes spare these vertices of `graph`, which later stages know
/// by their ids. `members` is not 0 for them.
class SparedVertices {
 public:
  SparedVertices(Context& context, const Store& graph, const VertexArray<u32>& members);
  /// While this one lives they spare none.
  explicit SparedVertices(Context& context);
  ~SparedVertices();
  SparedVertices(const SparedVertices&) = delete;
  SparedVertices& operator=(const SparedVertices&) = delete;

 private:
  Context& context_;
  std::optional<Store> earlier_;
};

bool spares_vertices(const Context& context);

struct Spared {
  VertexArray<u32> members;  ///< 1 for each vertex to spare, and 0 for the others.
  u64 count = 0;
};
/// Those among the vertices of a stage's input; none without `--always`.
Spared spared_in(Context& context, const Store& input);

/// Runs an edge sampler so that the spared vertices keep all their edges, at the weights that they
/// had. `sample` gets the graph of the other edges, and the number of those set aside. It must make
/// one stage that keeps the vertices.
Store sample_other_edges(Context& context, const Store& input,
                         const std::function<Store(const Store&, u64)>& sample);

}  // namespace slim
