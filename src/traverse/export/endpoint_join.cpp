#include "traverse/export/endpoint_join.hpp"

#include <algorithm>

#include "system/progress.hpp"

namespace slim {

EndpointJoin::EndpointJoin(
    Context& context, VertexRecords records,
    const std::function<void(const std::function<void(const EdgeBlock&)>&)>& scan)
    : records_(std::move(records)) {
  const u64 memory = available_memory(context);
  if (table_bytes(records_.count, records_.total_bytes) <= memory) {
    load_table(context, records_.open(), records_.count, records_.total_bytes);
    return;
  }

  std::vector<u64> range_bytes(1);
  auto next = records_.open();
  for (u64 vertex = 0, first = 0; vertex < records_.count; ++vertex) {
    const size_t size = records_.width > 0 ? records_.width : next().size();
    if (table_bytes(vertex + 1 - first, range_bytes.back() + size) > memory / 4 * 3) {
      check_cancelled(context);
      range_ends_.push_back(first = vertex);
      range_bytes.push_back(0);
    }
    range_bytes.back() += size;
  }
  range_ends_.push_back(records_.count);

  const u64 buffer = std::min(kMiB, memory / 4 / (range_ends_.size() + 1));
  const auto targets_file = std::make_shared<ScratchFile>(context);
  for (size_t i = 0; i < range_ends_.size(); ++i)
    queues_.emplace_back(context, targets_file, buffer);
  u64 edges = 0;
  scan([&](const EdgeBlock& block) {
    for (const u64 key : block.keys) queues_[range_of(target_of(key))].put(target_of(key));
    edges += block.size();
  });

  Phase phase(context, "looking up ids", edges);
  const auto records_file = std::make_shared<ScratchFile>(context);
  next = records_.open();
  for (size_t range = 0; range < queues_.size(); ++range) {
    const u64 first = range == 0 ? 0 : range_ends_[range - 1];
    load_table(context, next, range_ends_[range] - first, range_bytes[range]);
    Spool targets = std::exchange(queues_[range], Spool(context, records_file, buffer));
    targets.rewind();
    for (u64 done = 1; !targets.at_end(); ++done) {
      const auto record = look_up(targets.get<u32>() - first);
      if (records_.width == 0) queues_[range].put(static_cast<u16>(record.size()));
      queues_[range].write(record.data(), record.size());
      if (done % kMaxBlockItems == 0) phase.advance(kMaxBlockItems);
    }
    queues_[range].rewind();
    table_ = {};
    offsets_ = {};
  }
  sources_ = records_.open();
}

u64 EndpointJoin::table_bytes(u64 count, u64 bytes) const {
  return bytes + (records_.width > 0 ? 0 : (count + 1) * sizeof(u64));
}

void EndpointJoin::load_table(Context& context, const VertexRecords::Reader& next, u64 count,
                              u64 bytes) {
  table_ = Buffer<char>(context, bytes, "looking up ids");
  if (records_.width == 0) offsets_ = Buffer<u64>(context, count + 1, "looking up ids");
  for (u64 index = 0, at = 0; index < count; ++index) {
    const auto record = next().substr(0, bytes - at);
    std::copy(record.begin(), record.end(), table_.data() + at);
    at += record.size();
    if (records_.width == 0) offsets_[index + 1] = at;
    if (index % kMaxBlockItems == 0) check_cancelled(context);
  }
}

std::string_view EndpointJoin::look_up(u64 index) const {
  if (records_.width > 0) return {table_.data() + index * records_.width, records_.width};
  return {table_.data() + offsets_[index], offsets_[index + 1] - offsets_[index]};
}

size_t EndpointJoin::range_of(u32 vertex) const {
  return static_cast<size_t>(std::upper_bound(range_ends_.begin(), range_ends_.end(), vertex) -
                             range_ends_.begin());
}

void EndpointJoin::take(const EdgeBlock& block, Endpoints& out) {
  if (queues_.empty()) return;
  out.bytes.clear();
  out.sizes.clear();
  for (const u64 key : block.keys) {
    for (; sources_read_ <= source_of(key); ++sources_read_) source_record_ = sources_();
    Spool& queue = queues_[range_of(target_of(key))];
    const size_t size = records_.width > 0 ? records_.width : queue.get<u16>();
    out.bytes.append(source_record_).append(size, '\0');
    queue.read(out.bytes.data() + out.bytes.size() - size, size);
    out.sizes.push_back(static_cast<u32>(source_record_.size()));
    out.sizes.push_back(static_cast<u32>(size));
  }
}

void EndpointJoin::finish(const EdgeBlock& block, Endpoints& out) const {
  out.records.resize(2 * block.size());
  if (queues_.empty()) {
    for (size_t i = 0; i < block.size(); ++i) {
      out.records[2 * i] = look_up(source_of(block.keys[i]));
      out.records[2 * i + 1] = look_up(target_of(block.keys[i]));
    }
    return;
  }
  for (size_t i = 0, at = 0; i < out.sizes.size(); at += out.sizes[i++]) {
    out.records[i] = {out.bytes.data() + at, out.sizes[i]};
  }
}

}  // namespace slim
