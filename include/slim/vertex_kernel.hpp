#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>

#include "slim/error.hpp"
#include "slim/stage.hpp"

namespace slim {

struct VertexOptions {
  /// Whether the kernel asks about its neighbours, which takes a sort of the edges.
  bool neighbours = true;
  /// Whether vertices that lose a neighbour are judged again, until a round removes none.
  bool repeat = false;
};

namespace detail {

enum class Verdict : std::uint8_t { open, removed, pinned };

/// A batch of vertices as the engine hands it to a kernel's loop. Absent columns are null.
struct VertexColumns {
  const StoreInfo* graph;
  Random random;
  const std::uint32_t* degrees;  ///< This and the next two are by vertex number.
  Verdict* verdicts;
  float* factors;
  std::span<const Vertex> vertices;
  /// The i-th vertex's list is items `starts[i]` to `starts[i + 1] - 1` of the next three.
  const std::uint64_t* starts = nullptr;
  const Vertex* neighbours = nullptr;
  const double* weights = nullptr;
  const std::uint32_t* triangles = nullptr;
};

Store run_vertex_loop(Context& context, const Store& input, const Stage& stage,
                      const VertexOptions& options,
                      const std::function<void(const VertexColumns&)>& loop);

}  // namespace detail

/// What a vertex kernel sees: the underlying undirected graph, less what earlier rounds removed.
class VertexView {
 public:
  VertexView(const detail::VertexColumns& columns, std::size_t index)
      : columns_(columns), index_(index) {}

  [[nodiscard]] Vertex vertex() const { return columns_.vertices[index_]; }
  [[nodiscard]] std::uint32_t degree() const { return columns_.degrees[vertex()]; }

  /// Ascending. The next three take an index `i` into this list.
  [[nodiscard]] std::span<const Vertex> neighbours() const {
    return {columns_.neighbours + start(), degree()};
  }
  [[nodiscard]] std::uint32_t neighbour_degree(std::size_t i) const {
    return columns_.degrees[neighbours()[i]];
  }
  /// The input's weight of the edge, the lesser of two arcs', or 1.
  [[nodiscard]] double weight(std::size_t i) const {
    const std::size_t place = start() + i;
    return columns_.weights != nullptr ? columns_.weights[place] : 1;
  }
  /// The triangles of the input that the edge lies in. Needs `Stage::triangles`.
  [[nodiscard]] std::uint32_t triangles(std::size_t i) const {
    const std::size_t place = start() + i;
    if (columns_.triangles == nullptr) detail::fail_not_requested("triangles");
    return columns_.triangles[place];
  }

  /// Uniform in [0, 1), and the same for this seed, stage, vertex and `draw` in every run and
  /// round.
  [[nodiscard]] double random(std::uint32_t draw = 0) const {
    return columns_.random.unit(std::uint64_t{draw} << 32 | vertex());
  }

  /// The totals of the stage's input.
  [[nodiscard]] const StoreInfo& graph() const { return *columns_.graph; }

  /// Removes the vertex with its edges and self-loops. The others keep their ids.
  void remove() { removed_ = true; }
  /// Keeps the vertex even if `remove` is called. The kernel is not called on it again.
  void pin() { pinned_ = true; }
  /// Multiplies the factors of all its edges, by a number that is rounded to `float`. Only the
  /// vertex's last round counts.
  void reweight(double factor) { factor_ *= factor; }

  [[nodiscard]] bool removed() const { return removed_ && !pinned_; }
  [[nodiscard]] bool pinned() const { return pinned_; }
  [[nodiscard]] double factor() const { return factor_; }

 private:
  [[nodiscard]] std::size_t start() const {
    if (columns_.starts == nullptr) {
      throw Error(Error::Kind::usage, "the kernel needs VertexOptions::neighbours turned on");
    }
    return columns_.starts[index_];
  }

  const detail::VertexColumns& columns_;
  std::size_t index_;
  bool removed_ = false;
  bool pinned_ = false;
  double factor_ = 1;
};

/// Called for each vertex, from many threads at once, so it must not change shared state.
template <typename Kernel>
concept VertexKernel = std::invocable<const Kernel&, VertexView&>;

/// Runs the kernel on every vertex and returns the graph that is left, as a temporary store.
template <VertexKernel Kernel>
Store run_vertex_kernel(Context& context, const Store& input, const Stage& stage,
                        const Kernel& kernel, const VertexOptions& options = {}) {
  using detail::Verdict;
  return detail::run_vertex_loop(
      context, input, stage, options, [&kernel](const detail::VertexColumns& columns) {
        for (std::size_t i = 0; i < columns.vertices.size(); ++i) {
          VertexView view(columns, i);
          kernel(view);
          columns.verdicts[view.vertex()] = view.pinned()    ? Verdict::pinned
                                            : view.removed() ? Verdict::removed
                                                             : Verdict::open;
          columns.factors[view.vertex()] = static_cast<float>(view.factor());
        }
      });
}

}  // namespace slim
