// The bytes of an index, for any number of threads. None is handed out before its page is verified.
#pragma once

#include <mutex>
#include <optional>

#include "store/index/index_format.hpp"
#include "system/mapped_file.hpp"

namespace slim {

/// How an index is held.
struct IndexAccess {
  /// The most memory that it may take. It is mapped if all of it fits and the program catches bus
  /// errors. Otherwise its pages go through a cache.
  u64 memory = 0;
  /// Maps the file in any case, outside the budget, so that processes share its pages.
  bool map = false;
  bool one_thread = false;  ///< Only one reads at a time, so that the cache needs no locks.
};

class IndexPages {
 public:
  /// Refuses a file that is no index of this store, or has the wrong size.
  IndexPages(Context& context, const Store& store, File file, const IndexAccess& access);

  [[nodiscard]] const IndexHeader& header() const { return header_; }

  [[nodiscard]] bool is_mapped() const { return mapping_.has_value(); }
  /// Fails if the file has been written to since it was opened. A mapped page is verified only
  /// once, so whoever keeps an index open for long calls this before each batch of work.
  void require_unchanged() const;

  /// The bytes, in place or in `space`. `size` is from 1 to `kIndexPageBytes`. Call
  /// `confirm` after reading them.
  const u8* fetch(u64 offset, size_t size, u8* space) const {
    if (offset >= mapped_bytes_ || size > mapped_bytes_ - offset) [[unlikely]]
      return copy_from_cache(offset, size, space);
    if (!is_ready(offset / kIndexPageBytes) || !is_ready((offset + size - 1) / kIndexPageBytes))
        [[unlikely]] {
      make_ready(offset / kIndexPageBytes);
      make_ready((offset + size - 1) / kIndexPageBytes);
    }
    return bytes_ + offset;
  }
  /// The bits from this one on: at least 57 of them, and 64 if it starts a byte.
  [[nodiscard]] u64 word_at(u64 bit) const {
    std::array<u8, sizeof(u64)> space;
    const auto word = load<u64>(fetch(bit / 8, space.size(), space.data()));
    confirm();
    return word >> bit % 8;
  }
  void confirm() const {
    if (mapping_ && mapping_->lost()) [[unlikely]]
      fail_damaged("it was cut short, or its disk failed, while it was being read");
  }
  [[nodiscard]] u64 item(const PackedColumn& column, u64 index) const {
    return word_at(column.first_bit + index * column.stride) & low_mask(column.bits);
  }
  void prefetch(u64 bit) const {
    if (bit / 8 < mapped_bytes_) __builtin_prefetch(bytes_ + bit / 8);
    asm volatile("");  // Or else GCC finds that a loop of these has no effect, and deletes it.
  }
  void prefetch(const PackedColumn& column, u64 index) const {
    prefetch(column.first_bit + index * column.stride);
  }

  /// Verifies every page.
  void verify(Context& context) const;
  /// Throws the error that names the command which makes the index again.
  [[noreturn]] void fail_damaged(std::string_view cause) const;

 private:
  [[nodiscard]] bool is_ready(u64 page) const {
    return std::atomic_ref(ready_[page]).load(std::memory_order_relaxed) != 0;
  }
  void read_header(const Store& store);
  void read_at(u64 offset, void* to, size_t size) const;
  void make_ready(u64 page) const;
  const u8* copy_from_cache(u64 offset, size_t size, u8* space) const;
  void check(u64 first_page, u64 count, const u8* bytes) const;
  [[noreturn]] void refuse(std::string_view state) const;

  File file_;
  std::array<std::int64_t, 3> stamp_;  ///< The file's size, and the time of its last change.
  std::string store_name_;
  bool one_thread_;
  u64 pages_ = 0;
  IndexHeader header_;
  Reservation reservation_;
  std::optional<MappedWindow> mapping_;
  const u8* bytes_ = nullptr;  ///< Of the mapping.
  u64 mapped_bytes_ = 0;       ///< Those of its pages; 0 if there is a cache.
  Pages cache_{nullptr, Unmapper{}};
  mutable std::vector<u8> ready_;    ///< By page, without a cache.
  mutable std::vector<u64> cached_;  ///< The page in each slot of the direct-mapped cache.
  struct alignas(64) Lock : std::mutex {};
  mutable std::array<Lock, 64> locks_;
};

}  // namespace slim
