#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <functional>

#include "slim/stage.hpp"

namespace slim {

struct TriangleOptions {
  /// Which triangles the kernel is called on. What earlier calls did to their edges counts.
  enum class Visit {
    all,        ///< Every triangle of the input.
    intact,     ///< Those of which no edge has been removed.
    untouched,  ///< Those of which no edge has been removed or pinned.
  };
  Visit visit = Visit::all;
  /// Whether the kernel asks for weights, and whether it reweights. Each adds 8 bytes an edge to
  /// what streams through memory.
  bool weights = true;
  bool reweights = false;
  /// Whether the kernel calls `pin`. If it neither pins nor reweights, triangles whose edges have
  /// all been removed are skipped.
  bool pins = true;
};

namespace detail {

/// The bits of an edge's mark. The edge is dropped if `kRemoved` is set and `kPinned` is not.
inline constexpr std::uint8_t kRemoved = 1;
inline constexpr std::uint8_t kPinned = 2;

/// Whether the triangles of an edge with this mark are skipped under `visit`.
constexpr bool is_settled(std::uint8_t mark, TriangleOptions::Visit visit) {
  return visit == TriangleOptions::Visit::untouched
             ? mark != 0
             : visit == TriangleOptions::Visit::intact && mark == kRemoved;
}

/// The edges of some rows, as one array for each property; an array that is not needed is null. The
/// vertices are ordered by degree, and a vertex's row holds its edges to later vertices.
struct RowColumns {
  const std::uint32_t* targets = nullptr;
  const double* weights = nullptr;
  std::uint32_t* triangles = nullptr;
  std::uint8_t* marks = nullptr;
  double* factors = nullptr;
};

/// `size` triangles u < v < w that share the edge (u, v). That edge is at index `uv` of `low`. The
/// i-th triangle's other edges are at index `uw[i]` of `low` and `vw[i]` of `high`.
struct Fan {
  const RowColumns* low;
  const RowColumns* high;
  std::uint32_t u;
  std::uint32_t v;
  std::uint32_t uv;
  std::uint32_t size;
  const std::uint32_t* uw;
  const std::uint32_t* vw;
};

/// What is the same for all triangles.
struct TriangleSetting {
  const StoreInfo* graph;
  Random random;
  TriangleOptions options;
  const Vertex* vertices = nullptr;  ///< The vertex at each position in the order by degree.
  const std::uint32_t* degrees = nullptr;
};

using TriangleLoop = std::function<void(const TriangleSetting&, const Fan&)>;

Store run_triangle_loop(Context& context, const Store& input, const Stage& stage,
                        const TriangleOptions& options, const TriangleLoop& loop);

/// Throws the usage error for a kernel that does what its `TriangleOptions` have turned off.
[[noreturn]] void fail_option(const char* member);

}  // namespace detail

/// One edge of a triangle. In a directed graph it stands for the one or two arcs between its ends.
class TriangleEdge {
 public:
  TriangleEdge(const detail::TriangleSetting& setting, const detail::RowColumns& columns,
               std::uint32_t row, std::uint32_t place)
      : setting_(setting), columns_(columns), row_(row), place_(place) {}

  /// The source is the lower end.
  [[nodiscard]] Vertex source() const { return std::min(one_end(), other_end()); }
  [[nodiscard]] Vertex target() const { return std::max(one_end(), other_end()); }

  /// The input's weight, the lesser of two arcs', or 1.
  [[nodiscard]] double weight() const {
    if (!setting_.options.weights) detail::fail_option("weights");
    return columns_.weights != nullptr ? columns_.weights[place_] : 1;
  }

  /// The triangles of the input that the edge lies in. Needs `Stage::triangles`.
  [[nodiscard]] std::uint32_t triangles() const {
    if (columns_.triangles == nullptr) detail::fail_not_requested("triangles");
    return columns_.triangles[place_];
  }

  /// Uniform in [0, 1), and the same in all the edge's triangles.
  [[nodiscard]] double random() const {
    return setting_.random.unit(std::uint64_t{source()} << 32 | target());
  }

  void remove() const { columns_.marks[place_] |= detail::kRemoved; }
  /// Keeps the edge even if `remove` is called, for this triangle or any other.
  void pin() const {
    if (!setting_.options.pins) detail::fail_option("pins");
    columns_.marks[place_] |= detail::kPinned;
  }
  /// Multiplies the edge's factor. Needs `TriangleOptions::reweights`.
  void reweight(double factor) const {
    if (columns_.factors == nullptr) detail::fail_option("reweights");
    columns_.factors[place_] *= factor;
  }

 private:
  [[nodiscard]] Vertex one_end() const { return setting_.vertices[row_]; }
  [[nodiscard]] Vertex other_end() const { return setting_.vertices[columns_.targets[place_]]; }

  const detail::TriangleSetting& setting_;
  const detail::RowColumns& columns_;
  std::uint32_t row_;
  std::uint32_t place_;
};

/// What a triangle kernel sees. Its corners 0, 1 and 2 ascend by degree, then by number.
class Triangle {
 public:
  Triangle(const detail::TriangleSetting& setting, const detail::Fan& fan, Random random,
           std::uint32_t index)
      : setting_(setting), fan_(fan), random_(random), uw_(fan.uw[index]), vw_(fan.vw[index]) {}

  [[nodiscard]] Vertex vertex(int corner) const {
    return setting_.vertices[corner == 0 ? fan_.u : corner == 1 ? fan_.v : w()];
  }
  /// The corner's neighbours in the input, whatever the direction.
  [[nodiscard]] std::uint32_t degree(int corner) const {
    if (setting_.degrees == nullptr) detail::fail_not_requested("degrees");
    return setting_.degrees[vertex(corner)];
  }
  /// The edge opposite a corner.
  [[nodiscard]] TriangleEdge edge(int corner) const {
    return {setting_, *(corner == 0 ? fan_.high : fan_.low), corner == 0 ? fan_.v : fan_.u,
            corner == 0   ? vw_
            : corner == 1 ? uw_
                          : fan_.uv};
  }

  /// Uniform in [0, 1), and the same for this seed, stage, triangle and `draw` in every run.
  [[nodiscard]] double random(std::uint32_t draw = 0) const {
    return random_.unit(std::uint64_t{draw} << 32 | w());
  }

  [[nodiscard]] const StoreInfo& graph() const { return *setting_.graph; }

 private:
  [[nodiscard]] std::uint32_t w() const { return fan_.low->targets[uw_]; }

  const detail::TriangleSetting& setting_;
  const detail::Fan& fan_;
  Random random_;
  std::uint32_t uw_;
  std::uint32_t vw_;
};

/// Called from many threads at once, so it must not change shared state. The result is that of
/// calling it on one triangle after another, in ascending order of their corners.
template <typename Kernel>
concept TriangleKernel = std::invocable<const Kernel&, Triangle&>;

namespace detail {

template <TriangleKernel Kernel>
TriangleLoop triangle_loop(const Kernel& kernel) {
  return [&kernel](const TriangleSetting& setting, const Fan& shared) {
    // Local copies stay in registers, though marks are written through pointers.
    const RowColumns low = *shared.low;
    const RowColumns high = *shared.high;
    const Fan fan{&low, &high, shared.u, shared.v, shared.uv, shared.size, shared.uw, shared.vw};
    const TriangleOptions::Visit visit = setting.options.visit;
    const bool only_removes = !setting.options.pins && !setting.options.reweights;
    const Random random = setting.random.fork(std::uint64_t{fan.u} << 32 | fan.v);
    for (std::uint32_t i = 0; i < fan.size; ++i) {
      const std::uint8_t uw = low.marks[fan.uw[i]];
      const std::uint8_t vw = high.marks[fan.vw[i]];
      if (visit == TriangleOptions::Visit::all ? only_removes && (low.marks[fan.uv] & uw & vw) != 0
                                               : is_settled(uw, visit) || is_settled(vw, visit)) {
        continue;
      }
      Triangle triangle(setting, fan, random, i);
      kernel(triangle);
      if (is_settled(low.marks[fan.uv], visit)) return;
    }
  };
}

}  // namespace detail

/// Runs the kernel on the triangles of the underlying undirected graph and returns the graph that
/// is left, as a temporary store.
template <TriangleKernel Kernel>
Store run_triangle_kernel(Context& context, const Store& input, const Stage& stage,
                          const Kernel& kernel, const TriangleOptions& options = {}) {
  return detail::run_triangle_loop(context, input, stage, options, detail::triangle_loop(kernel));
}

}  // namespace slim
