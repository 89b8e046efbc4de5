#pragma once

#include <atomic>
#include <mutex>
#include <span>
#include <vector>

#include "base/types.hpp"

namespace slim {

/// Numbers the different values of a column, so that each takes 2 bytes in place of 8. Rounded
/// factors and decimal weights have few. The codes vary from run to run; the values do not.
class CodeBook {
 public:
  /// Thrown by `encode` when the column has too many different values.
  struct Full : std::exception {};

  CodeBook() : slots_(kSlots), values_(kMostValues + 1) {}

  /// From any thread.
  void encode(std::span<const double> values, u16* codes) {
    for (const double value : values) {
      const auto bits = std::bit_cast<u64>(value);
      const u16 code = find(bits).second;
      *codes++ = code != 0 ? code : enter(bits);
    }
  }

  /// The bits of the values so far.
  [[nodiscard]] std::span<const u64> values() const { return {&values_[1], used_}; }

  /// Ends the encoding, and frees what only that needs.
  void close() {
    slots_ = std::vector<std::atomic<u16>>();
    values_.resize(used_ + size_t{1});
    values_.shrink_to_fit();
  }

  void decode(std::span<const u16> codes, double* values) const {
    for (const u16 code : codes) *values++ = std::bit_cast<double>(values_[code]);
  }

 private:
  static constexpr int kSlotBits = 16;
  static constexpr size_t kSlots = size_t{1} << kSlotBits;
  static constexpr size_t kMostValues = kSlots / 2;

  /// The value's slot and its code; or else the empty slot where it belongs, and 0.
  [[nodiscard]] std::pair<size_t, u16> find(u64 bits) const {
    size_t slot = (bits ^ bits >> 32) * 0x9e3779b97f4a7c15ULL >> (64 - kSlotBits);
    for (;; slot = (slot + 1) % kSlots) {
      const u16 code = slots_[slot].load(std::memory_order_acquire);
      if (code == 0 || values_[code] == bits) return {slot, code};
    }
  }

  u16 enter(u64 bits) {
    const std::lock_guard lock(mutex_);
    const auto [slot, code] = find(bits);  // Another thread may have been first.
    if (code != 0) return code;
    if (used_ == kMostValues) throw Full();
    values_[++used_] = bits;
    slots_[slot].store(used_, std::memory_order_release);
    return used_;
  }

  std::vector<std::atomic<u16>> slots_;  ///< An open hash table of codes.
  Vec<u64> values_;                      ///< By code, from 1 on.
  std::mutex mutex_;
  u16 used_ = 0;
};

}  // namespace slim
