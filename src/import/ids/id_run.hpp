// Sorted runs of distinct ids, in ascending order, in scratch space.
//
// A run is a series of records: a number's eight bytes, or a name after its 16-bit length. It is
// divided into small logical blocks, and its index has the place and the first id of each. So a
// range of ids can be fetched from many runs without reading the rest of them.
#pragma once

#include <optional>

#include "import/ids/id_list.hpp"
#include "store/tables/manifest.hpp"
#include "system/scratch.hpp"

namespace slim {

struct IdFiles {
  IdFiles(Context& context, bool are_names)
      : named(are_names), ids(std::in_place, context), numbers(context) {}

  bool named;
  std::optional<ScratchFile> ids;  ///< Records and indexes; dropped once they are merged.
  ScratchFile numbers;             ///< Arrays with 32 bits for each id of a run.
};

/// Where a record lies.
struct IdPlace {
  u64 offset = 0;
  u64 position = 0;  ///< How many ids of its run come before it.
};

struct IdRun {
  u64 offset = 0;
  u64 bytes = 0;
  u64 count = 0;
  u64 index_offset = 0;
  u64 index_bytes = 0;
  /// The offset of the array that merging fills with the vertex number of each id.
  u64 vertices = 0;
};

/// The memory that merging takes for these records. A block ends once it has `kIdBlockCost`.
constexpr u64 merging_cost(u64 bytes, u64 count) { return 2 * bytes + 20 * count; }
inline constexpr u64 kIdBlockCost = 8 * kKiB;
inline constexpr u64 kLongestIdRecord = sizeof(u16) + kMaxNameBytes;

/// Returns the id of the record at `at`, and moves past it.
inline std::string_view take_id_record(const char*& at, bool named) {
  const size_t size = named ? load<u16>(std::exchange(at, at + sizeof(u16))) : kNumberIdBytes;
  return {std::exchange(at, at + size), size};
}

/// Writes one run to files that others may be writing to.
class IdRunWriter {
 public:
  /// The run will have no more than `count` ids, of `text_bytes` in all.
  IdRunWriter(IdFiles& files, u64 count, u64 text_bytes);

  void add(std::string_view id) {
    if (block_cost_ >= kIdBlockCost) start_block(id);
    const size_t bytes = put_record(id, records_.data() + used_);
    used_ += bytes;
    block_cost_ += merging_cost(bytes, 1);
    ++run_.count;
  }
  IdRun finish();

 private:
  size_t put_record(std::string_view id, char* to) const {
    const size_t head = files_.named ? sizeof(u16) : 0;
    store_at(to, static_cast<u16>(id.size()));
    move_id(id, to + head);
    return head + id.size();
  }
  void start_block(std::string_view first);
  void flush();

  IdFiles& files_;
  IdRun run_;
  Vec<char> records_;
  size_t used_ = 0;
  Vec<char> index_;
  u64 block_cost_ = kIdBlockCost;
};

/// Reads a run's records, or its index, in order.
class IdRunReader {
 public:
  static IdRunReader of_records(const IdFiles& files, const IdRun& run);
  static IdRunReader of_index(const IdFiles& files, const IdRun& run);

  /// Moves to the next id; the first call moves to the first. False after the last.
  bool next();
  /// Valid until the next move.
  [[nodiscard]] std::string_view id() const { return id_; }
  /// Of the id's block, if this reads an index.
  [[nodiscard]] IdPlace place() const { return load<IdPlace>(id_.data() + id_.size()); }

 private:
  IdRunReader(const IdFiles& files, u64 offset, u64 bytes, size_t trailer, size_t buffer)
      : files_(files), offset_(offset), left_(bytes), trailer_(trailer), buffer_(buffer) {}

  const IdFiles& files_;
  u64 offset_;
  u64 left_;
  size_t trailer_;  ///< The bytes after each record.
  Vec<char> buffer_;
  size_t at_ = 0;
  size_t end_ = 0;
  std::string_view id_;
};

}  // namespace slim
