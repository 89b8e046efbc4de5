#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "slim/store.hpp"

namespace slim {

class Array;

namespace detail {

/// Describes one parameter of a kernel: its array, which item of it the kernel gets (`at`), and
/// what the kernel may do with that item (`to`).
struct Use {
  enum class At { vertex, source, target, edge, totals };
  enum class To { read, add, update };

  At at;
  To to;
  Array* array;
  std::size_t word = 0;   ///< For sums: the size of each integer in a value, 4 or 8 bytes.
  bool* tiled = nullptr;  ///< For edge arrays; see `EdgeItems`.
};

template <typename T, Use::At kAt, Use::To kTo>
struct Binding {
  using Value = T;
  static constexpr Use::At at = kAt;
  static constexpr Use::To to = kTo;
  Use use;
};

std::shared_ptr<Array> make_array(Context& context, std::uint64_t size, std::size_t width);
std::uint64_t array_size(const Array& array);
void read_array(const Array& array, std::uint64_t first, std::uint64_t count, void* items);
void write_array(Array& array, std::uint64_t first, std::uint64_t count, const void* items);

/// The storage of an `EdgeArray`. Its items are in the store's order of edges or, if `tiled`, in
/// the order that a tiled pass visits them.
struct EdgeItems {
  std::shared_ptr<Array> array;
  bool tiled = false;

  Use use(Use::To to) { return {Use::At::edge, to, array.get(), 0, &tiled}; }
};

template <typename T>
struct WordOf {
  using Type = T;
};
template <typename T, std::size_t N>
struct WordOf<std::array<T, N>> {
  using Type = T;
};

template <typename T>
constexpr std::size_t word_bytes() {
  using Word = typename WordOf<T>::Type;
  static_assert(std::is_integral_v<Word> && (sizeof(Word) == 4 || sizeof(Word) == 8),
                "sums are integers of 32 or 64 bits, since only those add up alike in any order");
  return sizeof(Word);
}

}  // namespace detail

/// A vertex's sum as a kernel sees it: it can only be added to.
template <typename T>
class Sum {
 public:
  Sum(T& value, bool shared) : value_(&value), shared_(shared) {}

  void operator+=(const T& amount) const {
    if constexpr (std::is_integral_v<T>) {
      add(*value_, amount);
    } else {
      for (std::size_t i = 0; i < amount.size(); ++i) add((*value_)[i], amount[i]);
    }
  }

 private:
  template <typename Word>
  void add(Word& word, Word amount) const {
    if (shared_) {
      std::atomic_ref(word).fetch_add(amount, std::memory_order_relaxed);
    } else {
      word += amount;
    }
  }

  T* value_;
  bool shared_;
};

/// A value for each vertex, all zero bytes at first. It is in memory while the budget has room and
/// in scratch space when not, where untouched ranges cost next to nothing. Copies share the values.
///
/// A kernel gets at the values through its parameters. Each of the members below that is passed to
/// `for_each_vertex` or to a pass over the edges (see passes.hpp) adds one parameter.
template <typename T>
class VertexArray {
  static_assert(std::is_trivially_copyable_v<T> && alignof(T) <= 16);
  using At = detail::Use::At;
  using To = detail::Use::To;

 public:
  VertexArray(Context& context, std::uint64_t size)
      : array_(detail::make_array(context, size, sizeof(T))) {}

  [[nodiscard]] std::uint64_t size() const { return detail::array_size(*array_); }

  /// One value. This may cost a read from the disk.
  [[nodiscard]] T get(Vertex vertex) const {
    T value{};
    read(vertex, {&value, 1});
    return value;
  }
  void read(std::uint64_t first, std::span<T> values) const {
    detail::read_array(*array_, first, values.size(), values.data());
  }
  void write(std::uint64_t first, std::span<const T> values) const {
    detail::write_array(*array_, first, values.size(), values.data());
  }

  /// For `for_each_vertex`: a `const T&`, and a `T&`.
  [[nodiscard]] auto reading() const { return bind<At::vertex, To::read>(); }
  [[nodiscard]] auto updating() const { return bind<At::vertex, To::update>(); }

  /// For a pass over the edges: the value at one end, as a `const T&`.
  [[nodiscard]] auto at_source() const { return bind<At::source, To::read>(); }
  [[nodiscard]] auto at_target() const { return bind<At::target, To::read>(); }
  /// As a `Sum<T>`. `T` is an integer of 32 or 64 bits, or a `std::array` of them.
  [[nodiscard]] auto sum_at_source() const { return bind<At::source, To::add>(); }
  [[nodiscard]] auto sum_at_target() const { return bind<At::target, To::add>(); }
  /// As a `T&`. The pass then has the result of visiting the edges by source and then by target.
  /// In a directed graph, an array that is updated at one end may not be used at the other.
  [[nodiscard]] auto update_at_source() const { return bind<At::source, To::update>(); }
  [[nodiscard]] auto update_at_target() const { return bind<At::target, To::update>(); }

  /// For the library's own use.
  [[nodiscard]] const std::shared_ptr<Array>& data() const { return array_; }

 private:
  template <At kAt, To kTo>
  [[nodiscard]] detail::Binding<T, kAt, kTo> bind() const {
    if constexpr (kTo == To::add) return {{kAt, kTo, array_.get(), detail::word_bytes<T>()}};
    return {{kAt, kTo, array_.get()}};
  }

  std::shared_ptr<Array> array_;
};

/// A value for each edge of one graph, all zero bytes at first. One pass over the edges can write
/// it for a later one to read. Like a `VertexArray`, it moves to scratch space if need be.
template <typename T>
class EdgeArray {
  static_assert(std::is_trivially_copyable_v<T> && sizeof(T) <= 16);
  using At = detail::Use::At;
  using To = detail::Use::To;

 public:
  EdgeArray(Context& context, const Store& graph)
      : items_(new detail::EdgeItems{detail::make_array(context, graph.info().edges, sizeof(T))}) {}

  /// The edge's value as a `const T&`, and as a `T&`.
  [[nodiscard]] detail::Binding<T, At::edge, To::read> reading() const {
    return {items_->use(To::read)};
  }
  [[nodiscard]] detail::Binding<T, At::edge, To::update> updating() const {
    return {items_->use(To::update)};
  }

  /// For the library's own use.
  [[nodiscard]] detail::EdgeItems& data() const { return *items_; }

 private:
  std::shared_ptr<detail::EdgeItems> items_;
};

/// A few counts, or a histogram, that all the edges of a pass add to. At most 65,536 of them.
class Totals {
  using At = detail::Use::At;
  using To = detail::Use::To;

 public:
  Totals(Context& context, std::size_t size);

  /// The counts as a `std::uint64_t*`, to be added to but not read.
  [[nodiscard]] detail::Binding<std::uint64_t, At::totals, To::add> adding() const {
    return {{At::totals, To::add, array_.get(), sizeof(std::uint64_t)}};
  }

  [[nodiscard]] std::vector<std::uint64_t> values() const;

 private:
  std::shared_ptr<Array> array_;
};

namespace detail {

/// `for_each_vertex` cuts the vertices into ranges, called pieces, and runs at most this many in
/// parallel before it adds up their results. That is one round.
inline constexpr std::size_t kPiecesPerRound = 1024;

/// Gets a piece's number in its round, its first vertex, its count of vertices, and a pointer to
/// each array's values for them.
using PieceLoop = std::function<void(std::size_t, Vertex, std::size_t, void* const*)>;

void run_vertex_pieces(Context& context, const std::vector<Use>& uses, bool skip_zeros,
                       const PieceLoop& loop, const std::function<void()>& end_round);

template <typename Binding>
using ValueOf = std::conditional_t<Binding::to == Use::To::read, const typename Binding::Value,
                                   typename Binding::Value>;

template <typename Kernel, typename... Bindings>
auto visit_vertices(Context& context, bool skip_zeros, const Kernel& kernel, Bindings... arrays) {
  static_assert(sizeof...(arrays) > 0 && ((Bindings::at == Use::At::vertex) && ...));
  using Result = std::invoke_result_t<const Kernel&, Vertex, ValueOf<Bindings>&...>;
  using Total = std::conditional_t<std::is_void_v<Result>, int, Result>;
  Total total{};
  std::vector<Total> parts(kPiecesPerRound);
  const auto run = [&](Total& part, Vertex first, std::size_t count, ValueOf<Bindings>*... values) {
    Total sum = part;
    for (std::size_t i = 0; i < count; ++i) {
      if constexpr (std::is_void_v<Result>) {
        kernel(static_cast<Vertex>(first + i), values[i]...);
      } else {
        sum += kernel(static_cast<Vertex>(first + i), values[i]...);
      }
    }
    part = sum;
  };
  run_vertex_pieces(
      context, {arrays.use...}, skip_zeros,
      [&](std::size_t piece, Vertex first, std::size_t count, void* const* values) {
        [&]<std::size_t... kIndex>(std::index_sequence<kIndex...>) {
          run(parts[piece], first, count, static_cast<ValueOf<Bindings>*>(values[kIndex])...);
        }
        (std::index_sequence_for<Bindings...>());
      },
      [&] {
        for (Total& part : parts) total += std::exchange(part, Total{});
      });
  if constexpr (!std::is_void_v<Result>) return total;
}

}  // namespace detail

/// Calls `kernel(vertex, values...)` for every vertex, from many threads. `arrays` are what
/// `reading()` and `updating()` give, of arrays of one size. If the kernel returns something, those
/// are added up with `+=`, in an order that is the same in every run, and the sum is returned.
template <typename Kernel, typename... Bindings>
auto for_each_vertex(Context& context, const Kernel& kernel, Bindings... arrays) {
  return detail::visit_vertices(context, false, kernel, arrays...);
}

/// The same for a kernel that does nothing to a vertex whose values are all zero. Such vertices may
/// be passed over, so the cost follows the ranges that are in use.
template <typename Kernel, typename... Bindings>
auto for_each_nonzero_vertex(Context& context, const Kernel& kernel, Bindings... arrays) {
  return detail::visit_vertices(context, true, kernel, arrays...);
}

}  // namespace slim
