#include "store/codec/block_file.hpp"

#include "base/checksum.hpp"
#include "base/fail.hpp"
#include "store/codec/edge_block.hpp"
#include "store/codec/series.hpp"
#include "store/tables/store_data.hpp"

namespace slim {
namespace {

struct Footer {
  u64 blocks;
  u64 magic;
};

constexpr u64 kMagic = 0x314b4c424d494c53;  // "SLIMBLK1"
constexpr u64 kMaxBlockBytes = 2 * kMiB;
static_assert(sizeof(BlockEntry) == 32 && sizeof(Footer) == 16);

}  // namespace

void EncodedBlock::seal(u64 first, u64 last, size_t count, u64 content_digest) {
  entry = {first, last, static_cast<u32>(count), static_cast<u32>(bytes.size()),
           checksum(bytes.data(), bytes.size())};
  digest = content_digest;
}

void BlockFileWriter::append(const EncodedBlock& block) {
  file_.write(block.bytes.data(), block.bytes.size());
  index_.push_back(block.entry);
  shard_.bytes += block.bytes.size();
  shard_.count += block.entry.count;
  shard_.digest += block.digest;
}

Shard BlockFileWriter::finish() {
  const size_t index_bytes = index_.size() * sizeof(BlockEntry);
  const Footer footer{index_.size(), kMagic};
  file_.write(index_.data(), index_bytes);
  file_.write(&footer, sizeof footer);
  file_.close();
  shard_.bytes += index_bytes + sizeof footer;
  shard_.checksum = checksum(index_.data(), index_bytes);
  return shard_;
}

BlockFile::BlockFile(const Store& store, const std::string& table, const Shard& shard)
    : file_(store.data().open(shard_file_name(table, shard.number))) {
  const auto expect = [&](bool condition, std::string_view cause) {
    if (!condition) fail_damaged(name(), cause);
  };
  const u64 size = file_.size();
  expect(size == shard.bytes && size >= sizeof(Footer),
         fmt::format("it has {} bytes, and the manifest says {}", size, shard.bytes));
  Footer footer{};
  file_.read_at(size - sizeof footer, &footer, sizeof footer);
  expect(footer.magic == kMagic && footer.blocks > 0 && footer.blocks <= shard.count &&
             footer.blocks <= (size - sizeof footer) / sizeof(BlockEntry),
         "its footer is wrong");
  index_.resize(footer.blocks);
  const u64 index_bytes = footer.blocks * sizeof(BlockEntry);
  file_.read_at(size - sizeof footer - index_bytes, index_.data(), index_bytes);
  expect(checksum(index_.data(), index_bytes) == shard.checksum,
         "its index does not match the manifest's checksum");

  offsets_.assign(1, 0);
  items_.assign(1, 0);
  for (size_t block = 0; block < index_.size(); ++block) {
    const BlockEntry& entry = index_[block];
    expect(entry.count > 0 && entry.count <= kMaxBlockItems && entry.size > 0 &&
               entry.size <= kMaxBlockBytes && entry.first <= entry.last &&
               (block == 0 || index_[block - 1].last < entry.first),
           "an entry of its index is out of range");
    offsets_.push_back(offsets_.back() + entry.size);
    items_.push_back(items_.back() + entry.count);
  }
  expect(offsets_.back() + index_bytes + sizeof footer == size && items_.back() == shard.count,
         "its index does not add up");
}

void BlockFile::deliver(size_t block, const u8* bytes, const Decode& decode) const {
  try {
    const BlockEntry& entry = index_[block];
    if (checksum(bytes, entry.size) != entry.checksum) throw BadBlock("its checksum is wrong");
    decode(block, {bytes, entry.size});
  } catch (const BadBlock& cause) {
    fail_damaged(name(),
                 fmt::format("block {} at offset {}: {}", block, offset(block), cause.what()));
  }
}

void BlockFile::read(size_t block, Vec<u8>& buffer, const Decode& decode) const {
  buffer.resize(index_[block].size);
  file_.read_at(offset(block), buffer.data(), buffer.size());
  deliver(block, buffer.data(), decode);
}

void BlockFile::copy(const std::function<void(std::span<const u8>)>& write) const {
  Vec<u8> buffer;
  for (size_t block = 0; block < index_.size(); ++block)
    read(block, buffer, [&](size_t, std::span<const u8> bytes) { write(bytes); });
  const Footer footer{index_.size(), kMagic};
  write({reinterpret_cast<const u8*>(index_.data()), index_.size() * sizeof(BlockEntry)});
  write({reinterpret_cast<const u8*>(&footer), sizeof footer});
}

void BlockFile::map(size_t begin, size_t end, const Decode& decode) const {
  if (!catches_bus_errors()) {
    Vec<u8> buffer;
    for (size_t block = begin; block < end; ++block) read(block, buffer, decode);
    return;
  }
  const MappedWindow window = file_.map(offset(begin), offset(end) - offset(begin));
  const auto fail_if_lost = [&] {
    if (window.lost())
      fail("{} was cut short, or its disk failed, while it was being read", name());
  };
  for (size_t block = begin; block < end; ++block) {
    try {
      deliver(block, window.data() + (offset(block) - offset(begin)), decode);
    } catch (const Error&) {
      fail_if_lost();
      throw;
    }
    fail_if_lost();
  }
}

}  // namespace slim
