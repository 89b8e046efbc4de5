// The container of every table: blocks, then their index, then a footer.
#pragma once

#include <functional>

#include "store/tables/manifest.hpp"
#include "system/mapped_file.hpp"

namespace slim {

/// One entry of the index, as it lies on disk.
struct BlockEntry {
  u64 first = 0;  ///< The block's least and greatest edge key, or vertex number.
  u64 last = 0;
  u32 count = 0;
  u32 size = 0;
  u64 checksum = 0;
};

struct EncodedBlock {
  Vec<u8> bytes;
  BlockEntry entry;
  u64 digest = 0;
  bool has_factors = false;

  /// Fills in the entry, once the bytes are complete.
  void seal(u64 first, u64 last, size_t count, u64 content_digest);
};

class BlockFileWriter {
 public:
  BlockFileWriter(File file, u64 shard_number) : file_(std::move(file)), shard_{shard_number} {}

  [[nodiscard]] u64 number() const { return shard_.number; }
  void append(const EncodedBlock& block);
  /// Writes the index and closes the file.
  Shard finish();

 private:
  File file_;
  Shard shard_;
  std::vector<BlockEntry> index_;
};

/// A shard, open for reading from any number of threads. No byte is handed out unverified.
class BlockFile {
 public:
  /// Receives a block's number and bytes. A `BadBlock` from it becomes an error naming the place.
  using Decode = std::function<void(size_t, std::span<const u8>)>;

  BlockFile(const Store& store, const std::string& table, const Shard& shard);

  [[nodiscard]] const std::vector<BlockEntry>& index() const { return index_; }
  /// How many items of this file come before a block.
  [[nodiscard]] u64 items_before(size_t block) const { return items_[block]; }
  [[nodiscard]] u64 offset(size_t block) const { return offsets_[block]; }
  [[nodiscard]] const std::string& name() const { return file_.name(); }

  void read(size_t block, Vec<u8>& buffer, const Decode& decode) const;
  /// Passes on all the bytes of the file, in order.
  void copy(const std::function<void(std::span<const u8>)>& write) const;
  /// Maps the blocks `begin` to `end - 1` with mmap only while they are being decoded, so that they
  /// do not pile up in the resident set. Without `catch_bus_errors` it reads them instead.
  void map(size_t begin, size_t end, const Decode& decode) const;

 private:
  void deliver(size_t block, const u8* bytes, const Decode& decode) const;

  MappedFile file_;
  std::vector<BlockEntry> index_;
  std::vector<u64> offsets_;
  std::vector<u64> items_;
};

}  // namespace slim
