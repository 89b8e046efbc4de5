// The memory budget. Whatever grows with the graph is a `Buffer`, or is covered by a `Reservation`.
// Block-sized work space needs neither: each worker has an allowance for it (`kWorkerBytes`).
#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "base/types.hpp"
#include "slim/error.hpp"

namespace slim {

class Context;

inline constexpr u64 kMinimumBudget = 64 * kMiB;
/// Code, libraries, stacks and the allocator's slack.
inline constexpr u64 kProcessBytes = 15 * kMiB;
/// The blocks that one worker has in flight, and its zstd state.
inline constexpr u64 kWorkerBytes = 5 * kMiB;

/// How many of `threads` may run: their `kWorkerBytes` must fit in a quarter of `budget`.
unsigned workers_within(u64 budget, unsigned threads);

/// Thrown when the budget is too small for a step.
class BudgetError : public Error {
 public:
  BudgetError(const std::string& cause, u64 budget);

  /// What needs how much, without the advice.
  [[nodiscard]] std::string cause() const;
  /// The least `--memory` that would do.
  [[nodiscard]] u64 enough() const { return enough_; }

 private:
  u64 enough_;
};

/// Reserved memory whose content can move to scratch space when something else needs the room.
class Spillable {
 public:
  /// Gives the memory back, and withdraws the offer. Called with the budget locked.
  virtual void spill() = 0;

 protected:
  ~Spillable() = default;
};

/// Keeps count of the bytes reserved.
class Budget {
 public:
  Budget(u64 total, unsigned threads);

  /// All that can be reserved at once.
  [[nodiscard]] u64 capacity() const { return reservable_; }
  /// The bytes that can still be reserved, if need be by spilling what is on offer.
  [[nodiscard]] u64 available() const;
  /// The bytes that can be reserved without spilling anything.
  [[nodiscard]] u64 unused() const;
  /// Unless `bytes` are available, refuses `purpose` and names a budget that would do.
  /// A step calls this with its whole need before it starts.
  void require(u64 bytes, std::string_view purpose) const;
  /// The same for a need that grows with the number of workers. The budget that it names allows for
  /// the further workers that a larger budget would start.
  void require(const std::function<u64(unsigned workers)>& bytes, std::string_view purpose) const;

  /// Offers the owner's memory for spilling: a reservation that does not fit makes the owners
  /// spill, the oldest offer first. The caller of these two holds `lock()`.
  void offer(Spillable& owner, u64 bytes);
  void withdraw(Spillable& owner);
  [[nodiscard]] std::unique_lock<std::recursive_mutex> lock() { return std::unique_lock(mutex_); }

  /// The most that the vertex arrays of one step may take: `available()`, except in tests.
  [[nodiscard]] u64 array_room() const { return std::min(available(), array_limit_); }

  /// For tests, which reach spills and many stripes with small graphs by shrinking these.
  void limit(u64 bytes) { reservable_ = bytes; }
  void limit_arrays(u64 bytes) { array_limit_ = bytes; }

 private:
  friend class Reservation;
  unsigned threads_;
  unsigned workers_;
  u64 reservable_;
  u64 array_limit_ = ~u64{0};
  std::atomic<u64> reserved_{0};
  std::atomic<u64> offered_{0};
  std::vector<std::pair<Spillable*, u64>> offers_;
  std::recursive_mutex mutex_;
};

/// Holds part of the budget for as long as it lives.
class Reservation {
 public:
  Reservation() = default;
  Reservation(Context& context, u64 bytes, std::string_view purpose);
  Reservation(Reservation&& other) noexcept
      : budget_(std::move(other.budget_)), bytes_(std::exchange(other.bytes_, 0)) {}
  Reservation& operator=(Reservation&& other) noexcept;
  ~Reservation();

 private:
  std::shared_ptr<Budget> budget_;
  u64 bytes_ = 0;
};

struct Unmapper {
  size_t bytes = 0;
  void operator()(void* pages) const noexcept;
};
using Pages = std::unique_ptr<void, Unmapper>;
Pages map_pages(size_t bytes);

/// A zeroed array counted against the budget. A large one's pages become resident when first
/// touched. They go back to the system with it.
template <typename T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Buffer() = default;
  Buffer(Context& context, u64 count, std::string_view purpose)
      : reservation_(context, count * sizeof(T), purpose), pages_(map_pages(count * sizeof(T))) {}

  [[nodiscard]] T* data() const { return static_cast<T*>(pages_.get()); }
  [[nodiscard]] size_t size() const { return pages_ ? pages_.get_deleter().bytes / sizeof(T) : 0; }
  [[nodiscard]] bool empty() const { return !pages_; }
  [[nodiscard]] T* begin() const { return data(); }
  [[nodiscard]] T* end() const { return data() + size(); }
  [[nodiscard]] std::span<T> span() const { return {data(), size()}; }
  T& operator[](size_t index) const { return data()[index]; }

 private:
  Reservation reservation_;
  Pages pages_{nullptr, Unmapper{}};
};

/// One bit for each vertex or edge, all clear at first.
class Bitmap {
 public:
  Bitmap() = default;
  Bitmap(Context& context, u64 bits, std::string_view purpose)
      : words_(context, ceil_div(bits, 64), purpose) {}

  [[nodiscard]] bool test(u64 bit) const { return (words_[bit / 64] >> (bit % 64) & 1) != 0; }
  void set(u64 bit) { words_[bit / 64] |= u64{1} << (bit % 64); }
  void clear(u64 bit) { words_[bit / 64] &= ~(u64{1} << (bit % 64)); }
  /// `set` for several threads at once. True for the one call that changed the bit.
  bool set_shared(u64 bit) {
    const std::atomic_ref word(words_[bit / 64]);
    const u64 mask = u64{1} << (bit % 64);
    return (word.load(std::memory_order_relaxed) & mask) == 0 &&
           (word.fetch_or(mask, std::memory_order_relaxed) & mask) == 0;
  }
  [[nodiscard]] std::span<u64> words() const { return words_.span(); }

 private:
  Buffer<u64> words_;
};

Budget& budget_of(Context& context);
inline u64 available_memory(Context& context) { return budget_of(context).available(); }
inline void require_memory(Context& context, u64 bytes, std::string_view purpose) {
  budget_of(context).require(bytes, purpose);
}

}  // namespace slim
