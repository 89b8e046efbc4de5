#include "import/ids/id_run.hpp"

#include <algorithm>
#include <array>

namespace slim {
namespace {

constexpr size_t kRunBufferBytes = 128 * kKiB;

}  // namespace

IdRunWriter::IdRunWriter(IdFiles& files, u64 count, u64 text_bytes)
    : files_(files), records_(kRunBufferBytes + kIdBlockCost + kLongestIdRecord) {
  // The unused part of these extents stays a hole in the sparse file.
  const u64 bytes = text_bytes + (files.named ? count * sizeof(u16) : 0);
  const u64 blocks = merging_cost(bytes, count) / kIdBlockCost + 1;
  const u64 entry = sizeof(IdPlace) + (files.named ? kLongestIdRecord : kNumberIdBytes);
  run_.offset = files.ids->allocate(bytes);
  run_.index_offset = files.ids->allocate(blocks * entry);
}

void IdRunWriter::start_block(std::string_view first) {
  if (used_ >= kRunBufferBytes) flush();
  std::array<char, kLongestIdRecord + sizeof(IdPlace)> entry;
  const size_t bytes = put_record(first, entry.data());
  store_at(entry.data() + bytes, IdPlace{run_.offset + run_.bytes + used_, run_.count});
  append(index_, entry.data(), bytes + sizeof(IdPlace));
  block_cost_ = 0;
}

void IdRunWriter::flush() {
  files_.ids->write_at(run_.offset + run_.bytes, records_.data(), used_);
  run_.bytes += std::exchange(used_, 0);
  files_.ids->write_at(run_.index_offset + run_.index_bytes, index_.data(), index_.size());
  run_.index_bytes += index_.size();
  index_.clear();
}

IdRun IdRunWriter::finish() {
  flush();
  run_.vertices = files_.numbers.allocate(run_.count * sizeof(u32));
  return run_;
}

IdRunReader IdRunReader::of_records(const IdFiles& files, const IdRun& run) {
  return {files, run.offset, run.bytes, 0, kRunBufferBytes};
}

IdRunReader IdRunReader::of_index(const IdFiles& files, const IdRun& run) {
  return {files, run.index_offset, run.index_bytes, sizeof(IdPlace), 4 * kKiB};
}

bool IdRunReader::next() {
  if (end_ - at_ < kLongestIdRecord + trailer_ && left_ > 0) {
    const size_t held = end_ - at_;
    std::memmove(buffer_.data(), buffer_.data() + at_, held);
    const u64 more = std::min<u64>(left_, buffer_.size() - held);
    files_.ids->read_at(offset_, buffer_.data() + held, more);
    offset_ += more;
    left_ -= more;
    at_ = 0;
    end_ = held + more;
  }
  if (at_ == end_) return false;
  const char* record = buffer_.data() + at_;
  id_ = take_id_record(record, files_.named);
  at_ = static_cast<size_t>(record - buffer_.data()) + trailer_;
  return true;
}

}  // namespace slim
