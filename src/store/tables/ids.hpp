// The users' ids: vertex number v has the v-th smallest. Names sort by their bytes.
#pragma once

#include <string>
#include <string_view>

#include "slim/ids.hpp"
#include "store/codec/block_file.hpp"
#include "store/tables/manifest.hpp"

namespace slim {

/// One decoded block of an id table; one of the two forms is filled.
struct IdBlock {
  Vec<u64> numbers;
  std::string text;
  Vec<u32> ends;  ///< Where each name ends in `text`.

  [[nodiscard]] size_t size() const { return numbers.size() + ends.size(); }
  [[nodiscard]] std::string_view name(size_t index) const {
    const size_t begin = index == 0 ? 0 : ends[index - 1];
    return {text.data() + begin, ends[index] - begin};
  }
};

/// Reads a store's ids in the order of its vertices.
class IdCursor {
 public:
  /// `table` is `kIdTable` or `kMergedIdTable`.
  explicit IdCursor(const Store& store, const std::string& table = kIdTable);

  /// Moves to the next vertex, at first to vertex 0. False after the last.
  bool next();
  [[nodiscard]] bool named() const { return ids_.kind == IdInfo::Kind::names; }
  /// The id, in a store of numbers.
  [[nodiscard]] u64 number() const;
  /// The id as text, in any store. Valid until the next call.
  std::string_view text();
  /// The digest of the table's blocks read so far.
  [[nodiscard]] u64 digest() const { return digest_; }

 private:
  IdInfo ids_;
  u64 vertices_;
  std::unique_ptr<BlockFile> file_;
  IdBlock block_;
  Vec<u8> bytes_;
  std::string text_;
  u64 read_ = 0;
  u64 digest_ = 0;
  size_t next_block_ = 0;
  size_t index_ = 0;
};

/// Compares the ids that two cursors are at. Both read names, or both numbers.
std::strong_ordering compare_ids(IdCursor& a, IdCursor& b);

/// Whether the two stores have the same ids, and so the same vertex numbers.
bool same_ids(const Store& a, const Store& b);

[[noreturn]] void fail_too_many_vertices();

class StoreWriter;

/// Writes a store's ids, which come in ascending order. Consecutive numbers take no file.
class IdWriter {
 public:
  /// Full blocks on their way to the file.
  struct Blocks {
    void encode();

    u64 first = 0;  ///< The vertex number of their first id.
    std::vector<IdBlock> plain;
    std::vector<EncodedBlock> encoded;
  };

  /// `table` is `kIdTable` or `kMergedIdTable`.
  IdWriter(StoreWriter& store, bool named, std::string table = kIdTable);

  void add(u64 number);
  void add(std::string_view name);
  /// The id that the cursor is at.
  void add(IdCursor& id) {
    if (id.named()) return add(id.text());
    add(id.number());
  }
  /// Enters the ids and their count in the manifest.
  void finish();

  /// For a pipeline. After this call `add` leaves its full blocks to be taken, encoded on any
  /// thread, and written in the order of their taking.
  void hold_blocks() { holding_ = true; }
  void take_blocks(Blocks& blocks);
  void write(Blocks& blocks);

 private:
  void count_one();
  void buffer(u64 number);
  void close_block();

  StoreWriter& store_;
  std::string table_;
  IdInfo ids_;
  u64 count_ = 0;
  u64 closed_ = 0;  ///< The ids before `block_`.
  IdBlock block_;
  Blocks full_;
  bool holding_ = false;
  std::unique_ptr<BlockFileWriter> file_;
};

}  // namespace slim
