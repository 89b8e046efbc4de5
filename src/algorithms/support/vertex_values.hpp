// Making `VertexValues` from arrays, and reading them in order.
#pragma once

#include <algorithm>

#include "base/types.hpp"
#include "slim/algorithms.hpp"
#include "slim/arrays.hpp"
#include "system/parallel.hpp"

namespace slim {

struct VertexValues::Data {
  u64 size;
  std::function<void(u64 first, std::span<double>)> read;
};

/// The values `convert(vertex, the array's value)`, worked out when they are read. The array must
/// not change any more.
template <typename T, typename Convert>
VertexValues values_of(const VertexArray<T>& array, Convert convert) {
  const auto read = [array, convert](u64 first, std::span<double> out) {
    Vec<T> items(out.size());
    array.read(first, items);
    for (size_t i = 0; i < out.size(); ++i)
      out[i] = static_cast<double>(convert(static_cast<Vertex>(first + i), items[i]));
  };
  return VertexValues(std::make_shared<VertexValues::Data>(VertexValues::Data{array.size(), read}));
}

template <typename T>
VertexValues values_of(const VertexArray<T>& array) {
  return values_of(array, [](Vertex, T value) { return value; });
}

inline constexpr u64 kValuesPerRead = 1 << 14;

/// Calls `visit(vertex, value)` for the vertices `begin` to `end - 1`.
template <typename Visit>
void for_each_value(const VertexValues& values, u64 begin, u64 end, Visit visit) {
  Vec<double> piece;
  for (u64 first = begin; first < end; first += kValuesPerRead) {
    piece.resize(std::min(kValuesPerRead, end - first));
    values.read(first, piece);
    for (size_t i = 0; i < piece.size(); ++i) visit(static_cast<Vertex>(first + i), piece[i]);
  }
}

template <typename Visit>
void for_each_value(const VertexValues& values, Visit visit) {
  for_each_value(values, 0, values.size(), visit);
}

/// Calls `visit(vertex, a's value, b's value)` for every vertex.
template <typename Visit>
void for_each_value(const VertexValues& a, const VertexValues& b, Visit visit) {
  Vec<double> piece;
  for_each_value(a, [&](Vertex vertex, double value) {
    if (vertex % kValuesPerRead == 0) {
      piece.resize(std::min(kValuesPerRead, a.size() - vertex));
      b.read(vertex, piece);
    }
    visit(vertex, value, piece[vertex % kValuesPerRead]);
  });
}

/// The array of `convert(vertex, value)`.
template <typename Convert>
auto array_of(Context& context, const VertexValues& values, Convert convert) {
  using T = std::invoke_result_t<Convert, Vertex, double>;
  VertexArray<T> array(context, values.size());
  parallel_ranges(context, values.size(), kValuesPerRead, [&](u64 begin, u64 end) {
    const auto items = std::make_unique<T[]>(end - begin);
    for_each_value(values, begin, end, [&](Vertex vertex, double value) {
      items[vertex - begin] = convert(vertex, value);
    });
    array.write(begin, {items.get(), end - begin});
  });
  return array;
}

}  // namespace slim
