#pragma once

#include <algorithm>
#include <atomic>

#include "system/memory.hpp"
#include "system/parallel.hpp"

namespace slim {

/// One integer sum for each vertex, which all the workers add to. Each gets an array of its own if
/// memory allows; otherwise they share one and add atomically. Integer sums are the same either
/// way.
template <std::integral T>
class VertexSums {
 public:
  /// `spare` bytes of the budget are left alone.
  VertexSums(Context& context, u64 vertices, std::string_view purpose, u64 spare = 0)
      : context_(context) {
    constexpr unsigned kMostCopies = 8;  // Beyond that, adding them up costs more than it saves.
    const unsigned workers = worker_count(context);
    const bool own = workers <= kMostCopies &&
                     workers * vertices * sizeof(T) + spare <= available_memory(context);
    for (unsigned i = 0; i < (own ? workers : 1); ++i)
      sums_.emplace_back(context, vertices, purpose);
  }

  /// Calls `work(add)`, where `add(vertex, amount)` adds to a sum.
  template <typename Work>
  void adding(Work work) {
    if (sums_.size() == worker_count(context_)) {
      work([sums = sums_[this_worker()].data()](u32 vertex, T amount) { sums[vertex] += amount; });
    } else {
      work([sums = sums_[0].data()](u32 vertex, T amount) {
        std::atomic_ref(sums[vertex]).fetch_add(amount, std::memory_order_relaxed);
      });
    }
  }

  Buffer<T> finish() {
    parallel_ranges(context_, sums_[0].size(), 1 << 16, [&](u64 begin, u64 end) {
      for (size_t copy = 1; copy < sums_.size(); ++copy) {
        for (u64 vertex = begin; vertex < end; ++vertex) sums_[0][vertex] += sums_[copy][vertex];
      }
    });
    Buffer<T> total = std::move(sums_[0]);
    sums_.clear();
    return total;
  }

 private:
  Context& context_;
  std::vector<Buffer<T>> sums_;
};

}  // namespace slim
