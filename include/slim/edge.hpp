#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <tuple>

#include "slim/arrays.hpp"
#include "slim/stage.hpp"

namespace slim {

namespace detail {

/// Where the values of one `Use` are in memory while a batch of edges is processed.
struct Bound {
  /// The address that item 0 would have; only the items that the batch needs are there.
  std::uintptr_t origin = 0;
  bool shared = false;  ///< Other threads add to the same sums.

  template <typename T>
  [[nodiscard]] T* item(std::uint64_t index) const {
    return reinterpret_cast<T*>(origin + index * sizeof(T));  // NOLINT(performance-no-int-to-ptr)
  }
};

/// A batch of edges as the engine hands it to a kernel's loop. Absent columns are null.
struct EdgeColumns {
  const StoreInfo* graph;
  Random random;
  std::size_t size = 0;
  std::uint64_t first = 0;  ///< The first edge's index in the edge arrays.
  const std::uint64_t* keys = nullptr;
  std::span<const std::uint32_t> row_ends{};  ///< Where each source's edges end; may be empty.
  const double* weights = nullptr;
  bool weights_known = false;
  const double* strengths = nullptr;
  bool strengths_known = false;
  const double* own_factors = nullptr;  ///< Factors stored for single edges, not given by a rule.
  const Bound* arrays = nullptr;        ///< One for each of the pass's uses.
  const Bound* degrees = nullptr;       ///< At the source, and at the target.
  const std::uint32_t* triangles = nullptr;
  void* results = nullptr;    ///< One for each edge, in a pass that has them.
  double* factors = nullptr;  ///< For `Edge::reweight`; all 1 on entry.
};

/// Runs a kernel on one batch, and returns whether it changed any factor.
using EdgeLoop = std::function<bool(const EdgeColumns&)>;

}  // namespace detail

/// What an edge kernel sees. Everything it reads is as in the stage's input.
class Edge {
 public:
  Edge(const detail::EdgeColumns& columns, std::size_t index)
      : columns_(columns), index_(index), key_(columns.keys[index]) {}

  /// In an undirected graph the source is the lower end.
  [[nodiscard]] Vertex source() const { return static_cast<Vertex>(key_ >> 32); }
  [[nodiscard]] Vertex target() const { return static_cast<Vertex>(key_); }

  /// The input's weight, or 1.
  [[nodiscard]] double weight() const {
    if (!columns_.weights_known) detail::fail_not_requested("weights");
    return columns_.weights != nullptr ? columns_.weights[index_] : 1;
  }
  /// The weight if weights are strengths, else 1, times the factors of earlier stages.
  [[nodiscard]] double strength() const {
    if (!columns_.strengths_known) detail::fail_not_requested("strengths");
    return columns_.strengths != nullptr ? columns_.strengths[index_] : 1;
  }

  /// In a directed graph, the source's out-degree and the target's in-degree.
  [[nodiscard]] std::uint32_t source_degree() const { return degree(0, source()); }
  [[nodiscard]] std::uint32_t target_degree() const { return degree(1, target()); }

  /// The triangles that the edge lies in. Needs `Stage::triangles`.
  [[nodiscard]] std::uint32_t triangles() const {
    if (columns_.triangles == nullptr) detail::fail_not_requested("triangles");
    return columns_.triangles[index_];
  }

  /// Uniform in [0, 1), and the same for this seed, stage, edge and `draw` in every run.
  [[nodiscard]] double random(std::uint64_t draw = 0) const {
    return (draw == 0 ? columns_.random : columns_.random.fork(draw)).unit(key_);
  }

  [[nodiscard]] const StoreInfo& graph() const { return *columns_.graph; }

  void remove() { removed_ = true; }
  /// Keeps the edge even if `remove` is called.
  void pin() { pinned_ = true; }
  /// Multiplies the edge's factor. The store then holds a number for each edge; `Stage::factors`
  /// takes far less disk.
  void reweight(double factor) { factor_ *= factor; }

  [[nodiscard]] bool removed() const { return removed_ && !pinned_; }
  [[nodiscard]] double factor() const { return factor_; }

 private:
  [[nodiscard]] std::uint32_t degree(std::size_t end, Vertex vertex) const {
    if (columns_.degrees == nullptr) detail::fail_not_requested("degrees");
    return *columns_.degrees[end].item<std::uint32_t>(vertex);
  }

  const detail::EdgeColumns& columns_;
  std::size_t index_;
  std::uint64_t key_;
  bool removed_ = false;
  bool pinned_ = false;
  double factor_ = 1;
};

namespace detail {

/// Supplies one of a kernel's parameters: for each edge, it finds the right item of one array.
template <typename Binding>
struct Lookup {
  using T = typename Binding::Value;
  static_assert(Binding::at != Use::At::vertex,
                "a pass over the edges looks a vertex array up at the source or at the target");
  static constexpr bool kSumsRows = Binding::at == Use::At::source && Binding::to == Use::To::add;

  Bound bound;
  T row{};  ///< With `kSumsRows`: the current source's sum, not yet added to the array.

  void prefetch(std::uint64_t key) const {
    if constexpr (Binding::at == Use::At::target) {
      __builtin_prefetch(bound.item<T>(static_cast<Vertex>(key)));
    } else if constexpr (Binding::at == Use::At::source && Binding::to == Use::To::update) {
      __builtin_prefetch(bound.item<T>(key >> 32));
    }
  }

  template <bool kByRows>
  decltype(auto) get(std::uint64_t key, std::size_t index) {
    if constexpr (Binding::at == Use::At::totals) {
      return bound.item<T>(0);
    } else if constexpr (kByRows && kSumsRows) {
      return Sum<T>(row, false);
    } else {
      T& value = *bound.item<T>(Binding::at == Use::At::edge     ? index
                                : Binding::at == Use::At::source ? key >> 32
                                                                 : static_cast<Vertex>(key));
      if constexpr (Binding::to == Use::To::add) {
        return Sum<T>(value, !kSumsRows && bound.shared);
      } else {
        return static_cast<ValueOf<Binding>&>(value);
      }
    }
  }

  void end_row(std::uint64_t key) {
    if constexpr (kSumsRows)
      Sum<T>(*bound.item<T>(key >> 32), bound.shared) += std::exchange(row, T{});
  }
};

/// Calls `body(columns, index, parameters...)` for each edge of the batch.
template <typename Body, typename... Lookups>
[[gnu::flatten]] void run_batch(const EdgeColumns& batch, const Body& body, Lookups... lookups) {
  const EdgeColumns columns = batch;  // A local copy stays in registers.
  const auto visit = [&]<bool kByRows>(std::size_t i, std::bool_constant<kByRows>) {
    constexpr std::size_t kAhead = 32;
    if (i + kAhead < columns.size) {
      const std::uint64_t coming = columns.keys[i + kAhead];
      (lookups.prefetch(coming), ...);
      if (columns.degrees != nullptr) {
        __builtin_prefetch(columns.degrees[1].item<std::uint32_t>(static_cast<Vertex>(coming)));
      }
    }
    [[maybe_unused]] const std::uint64_t key = columns.keys[i];
    body(columns, i, lookups.template get<kByRows>(key, i)...);
  };
  std::size_t i = 0;
  if constexpr ((Lookups::kSumsRows || ...)) {
    for (const std::size_t end : columns.row_ends) {
      for (; i < end; ++i) visit(i, std::true_type());
      (lookups.end_row(columns.keys[end - 1]), ...);
    }
  }
  for (; i < columns.size; ++i) visit(i, std::false_type());
}

template <typename... Bindings, typename Body>
void for_each_in_batch(const EdgeColumns& batch, const Body& body) {
  [&]<std::size_t... kIndex>(std::index_sequence<kIndex...>) {
    run_batch(batch, body, Lookup<Bindings>{batch.arrays[kIndex]}...);
  }
  (std::index_sequence_for<Bindings...>());
}

/// The loop that calls a kernel and, if `Result` is not void, puts what it returns in `results`.
template <typename Result, typename... Bindings, typename Kernel>
EdgeLoop reading_loop(const Kernel& kernel) {
  return [&kernel](const EdgeColumns& batch) {
    for_each_in_batch<Bindings...>(
        batch, [&kernel](const EdgeColumns& columns, std::size_t i, auto&&... values) {
          const Edge edge(columns, i);
          if constexpr (std::is_void_v<Result>) {
            kernel(edge, values...);
          } else {
            static_cast<Result*>(columns.results)[i] = static_cast<Result>(kernel(edge, values...));
          }
        });
    return false;
  };
}

/// The loop that calls a kernel, and notes in `results` which edges it removes.
template <typename... Bindings, typename Kernel>
EdgeLoop judging_loop(const Kernel& kernel) {
  return [&kernel](const EdgeColumns& batch) {
    bool reweighted = false;
    for_each_in_batch<Bindings...>(
        batch, [&](const EdgeColumns& columns, std::size_t i, auto&&... values) {
          Edge edge(columns, i);
          kernel(edge, values...);
          static_cast<std::uint8_t*>(columns.results)[i] = edge.removed() ? 1 : 0;
          if (edge.factor() != 1) {
            columns.factors[i] = edge.factor();
            reweighted = true;
          }
        });
    return reweighted;
  };
}

}  // namespace detail
}  // namespace slim
