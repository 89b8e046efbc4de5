// Short names and small helpers that every layer uses.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "slim/store.hpp"

namespace slim {

static_assert(std::endian::native == std::endian::little, "stores are read and written in place");

using std::size_t;
using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using i64 = std::int64_t;

inline constexpr u64 kKiB = 1024;
inline constexpr u64 kMiB = 1024 * kKiB;
inline constexpr u64 kGiB = 1024 * kMiB;

inline constexpr u64 kMaxVertices = 0xfffffffeULL;
inline constexpr double kUnreachable = std::numeric_limits<double>::infinity();

/// An edge as one integer that sorts by source, then target.
constexpr u64 edge_key(u32 source, u32 target) { return u64{source} << 32 | target; }
constexpr u32 source_of(u64 key) { return static_cast<u32>(key >> 32); }
constexpr u32 target_of(u64 key) { return static_cast<u32>(key); }
constexpr u64 reversed(u64 key) { return std::rotl(key, 32); }
/// The key of the undirected edge between `a` and `b`.
constexpr u64 pair_key(u32 a, u32 b) { return a < b ? edge_key(a, b) : edge_key(b, a); }

constexpr u64 ceil_div(u64 a, u64 b) { return (a + b - 1) / b; }

template <typename T>
T load(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <typename T>
void store_at(void* to, T value) {
  std::memcpy(to, &value, sizeof value);
}

/// Maps doubles to integers of the same order, and back.
constexpr u64 ordered_bits(double value) {
  const auto bits = std::bit_cast<u64>(value);
  return (bits >> 63) != 0 ? ~bits : bits | u64{1} << 63;
}
constexpr double from_ordered_bits(u64 bits) {
  return std::bit_cast<double>((bits >> 63) != 0 ? bits & ~(u64{1} << 63) : ~bits);
}

template <typename T>
struct UninitializedAllocator : std::allocator<T> {
  template <typename U>
  struct rebind {
    using other = UninitializedAllocator<U>;
  };
  template <typename U, typename... Args>
  void construct(U* place, Args&&... args) {
    if constexpr (sizeof...(Args) == 0) {
      ::new (static_cast<void*>(place)) U;
    } else {
      ::new (static_cast<void*>(place)) U(std::forward<Args>(args)...);
    }
  }
};

/// A vector whose `resize` leaves new elements uninitialised. For block-sized data; anything that
/// grows with the graph is a `Buffer`.
template <typename T>
using Vec = std::vector<T, UninitializedAllocator<T>>;

/// Appends with one copy; `insert` would construct the elements one by one.
template <typename T>
void append(Vec<T>& to, const T* from, size_t count) {
  if (count == 0) return;
  const size_t size = to.size();
  to.resize(size + count);
  std::memcpy(to.data() + size, from, count * sizeof(T));
}

}  // namespace slim
