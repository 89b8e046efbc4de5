#pragma once

#include <mutex>

#include "import/sorted_import.hpp"

namespace slim {

/// The ids of a graph whose ids are small numbers, as declared ranges and a bitmap. An id's vertex
/// number is its position among them, so sorting edges by id also sorts them by vertex number.
class SmallIds {
 public:
  explicit SmallIds(Context& context) : context_(context) {}

  void declare(u64 first, u64 count);
  /// Makes the bitmap, before the first `note`. It takes `bytes` at most.
  void reserve(u64 bytes);
  /// The further memory that `write` takes.
  [[nodiscard]] u64 index_bytes() const { return bits_.words().size() * sizeof(u32); }

  /// False, with nothing noted, if an id is not small. From any thread.
  bool note(const EdgeBatch& batch);
  /// Whether `write` can number the ids of all the ranks. Collective.
  bool can_number();
  /// Writes the ids of all the ranks, and returns what turns ids into vertex numbers. Collective.
  Renumber write(StoreWriter& store);

  /// After the last `note`: frees the bitmap if it is empty, and returns the bytes freed.
  u64 free_if_unused();
  /// Hands out all ids as batches of vertices, some of them twice, and frees the bitmap.
  void hand_over(const std::function<void(const EdgeBatch&)>& take);

 private:
  struct Range {
    u64 first;
    u64 last;
    auto operator<=>(const Range&) const = default;  // NOLINT(modernize-use-nullptr)
  };

  [[nodiscard]] u64 capacity() const { return bits_.words().size() * 64; }
  [[nodiscard]] bool is_one_range() const { return used_words_ == 0 && declared_.size() == 1; }
  [[nodiscard]] bool is_declared(const EdgeBatch& batch) const;
  template <typename Visit>
  void for_each_noted(Visit visit) const;

  Context& context_;
  std::vector<Range> declared_;
  Bitmap bits_;
  Buffer<u32> ids_before_;
  std::mutex mutex_;
  u64 used_words_ = 0;
};

}  // namespace slim
