#include "formats/adjacency/lists.hpp"

namespace slim::formats {

void Symmetry::suggest_direction(Reading& reading, const Input& input) const {
  if (holds() || reading.options.directed) return;
  reading.notice(input, "read as undirected, though not every arc has its reverse; see --directed");
}

bool ListOwners::add_offset(u64 offset) {
  if (offset < last_offset_ || offset > (lists_ == 0 ? 0 : entries_)) return false;
  if (lists_++ > 0) offsets_.put(offset);
  last_offset_ = offset;
  return true;
}

u64 ListOwners::next() {
  if (entry_ == 0) {
    offsets_.put(entries_);
    offsets_.rewind();
    list_end_ = offsets_.get<u64>();
  }
  for (; entry_ == list_end_; ++owner_) list_end_ = offsets_.get<u64>();
  ++entry_;
  return owner_;
}

void DeferredBytes::copy_to(const std::function<void(std::string_view)>& write) {
  spool_.rewind();
  std::string piece;
  for (; size_ > 0; size_ -= piece.size()) {
    check_cancelled(context_);
    piece.resize(std::min(size_, 128 * kKiB));
    spool_.read(piece.data(), piece.size());
    write(piece);
  }
}

void stream_lists(Writing& writing, const std::function<void(u64)>& offset,
                  const ExportAction& render, const ExportAction& write, bool transposed) {
  u64 vertex = 0;
  u64 entries = 0;
  const auto count = [&](ExportBatch& batch) {
    for (const u64 key : batch.keys) {
      for (; vertex <= source_of(key); ++vertex) offset(entries);
      ++entries;
    }
    write(batch);
  };
  writing.stream(render, count, transposed);
  for (; vertex < writing.info().vertices; ++vertex) offset(entries);
}

}  // namespace slim::formats
