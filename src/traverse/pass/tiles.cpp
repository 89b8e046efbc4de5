#include "traverse/pass/tiles.hpp"

#include <algorithm>

#include "system/parallel.hpp"

namespace slim {
namespace {

template <typename Word>
void expand(size_t count, Word word, int shift, u64 origin, u64* keys) {
  const u64 mask = (u64{1} << shift) - 1;
  for (size_t i = 0; i < count; ++i) keys[i] = origin + (word(i) >> shift << 32) + (word(i) & mask);
}

}  // namespace

Tiles::Tiles(Context& context, EdgeTable edges, u64 vertices)
    : context_(context),
      edges_(std::move(edges)),
      stripes_(context, vertices),
      sparse_(edges_.size() < vertices / 4),
      touched_(vertices) {
  if (!sparse_) touched_.add(0, vertices);
  // The shards' indexes say where each block's words will lie.
  const auto for_each_block = [&](auto visit) {
    EdgeTasks tasks(edges_);
    u64 number = 0;
    for (EdgeTask task; tasks.next(task); ++number) visit(task, number);
    return number;
  };
  const u64 blocks = for_each_block([](const EdgeTask&, u64) {});
  headers_ = Array(context, blocks, sizeof(Header));
  starts_ = Array(context, blocks * (stripes_.count + 1), sizeof(u16));
  u64 bytes = 0;
  for_each_block([&](const EdgeTask& task, u64 number) {
    const BlockEntry& entry = task.file->index()[task.begin];
    const Header header{task.edges_before + task.file->items_before(task.begin), bytes,
                        source_of(entry.first), source_of(entry.last)};
    headers_.write(number, 1, &header);
    bytes += entry.count * word_bytes(header);
    shards_[header.least_source / edges_.table().width].blocks = {number - task.begin, number + 1};
  });
  words_ = Array(context, bytes, 1);
}

size_t Tiles::word_bytes(const Header& header) const {
  const u64 span = header.greatest_source - header.least_source;
  return std::max(
      ceil_div(static_cast<u64>(std::bit_width(span)) + static_cast<u64>(stripes_.shift), 8),
      sizeof(u32));
}

std::vector<Tiles::Task> Tiles::cut(const std::vector<Shard>& shards) {
  std::vector<Shard> new_shards;
  u64 blocks = 0;
  for (const Shard& shard : shards) {
    const ShardPlace& place = shards_.at(shard.number);
    if (!place.cut) new_shards.push_back(shard);
    blocks += place.blocks.end - place.blocks.begin;
  }
  PerWorker<std::pair<TileOrder, Vec<u8>>> spaces(context_);
  scan_shards(context_, edges_, new_shards, "cutting the edges into tiles", [&](EdgeBlock& block) {
    const u64 first = shards_.at(source_of(block.keys[0]) / edges_.table().width).blocks.begin;
    cut_block(block, first + block.number, spaces.local().first, spaces.local().second);
  });

  const u64 grain = std::clamp<u64>(blocks / (32 * worker_count(context_)), 1, 64);
  std::vector<Task> tasks;
  for (const Shard& shard : shards) {
    ShardPlace& place = shards_.at(shard.number);
    place.cut = true;
    for (u64 block = place.blocks.begin; block < place.blocks.end; block += grain) {
      tasks.push_back({block, std::min(block + grain, place.blocks.end)});
    }
  }
  return tasks;
}

void Tiles::cut_block(const EdgeBlock& block, u64 number, TileOrder& order, Vec<u8>& words) {
  Header header{};
  headers_.read(number, 1, &header);
  order.arrange(stripes_, block.keys);
  const size_t bytes = word_bytes(header);
  words.resize(block.size() * bytes);
  const auto put_words = [&, keys = block.keys.data(), places = order.places().data(),
                          out = words.data(), shift = stripes_.shift,
                          origin = edge_key(header.least_source, 0)](auto width) {
    const u64 mask = (u64{1} << shift) - 1;
    for (size_t i = 0, size = block.size(); i < size; ++i) {
      const u64 word = (keys[i] - origin) >> 32 << shift | (keys[i] & mask);
      std::memcpy(out + places[i] * width, &word, width);
    }
  };
  bytes == 4   ? put_words(std::integral_constant<size_t, 4>())
  : bytes == 5 ? put_words(std::integral_constant<size_t, 5>())
               : put_words(bytes);
  words_.write(header.offset, words.size(), words.data());
  starts_.write(number * (stripes_.count + 1), stripes_.count + 1, order.starts().data());
  for (size_t i = 0; sparse_ && i < block.size(); ++i) {
    for (const u64 end : {source_of(block.keys[i]), target_of(block.keys[i])}) {
      touched_.add(end, end + 1);
    }
  }
}

std::vector<Array::Pin> Tiles::pin(bool small) const {
  std::vector<Array::Pin> pins;
  pins.push_back(headers_.pin());
  pins.push_back(starts_.pin());
  if (!small) pins.push_back(words_.pin());
  return pins;
}

bool Tiles::read(u64 block, u64 begin, u64 end, Slice& out) const {
  const u16* const starts =
      starts_.fetch(block * (stripes_.count + 1) + begin, end - begin + 1, out.starts);
  const size_t first = starts[0];
  const size_t count = starts[end - begin] - first;
  if (count == 0) return false;
  Header space{};
  const Header header = *static_cast<const Header*>(headers_.fetch(block, 1, &space));
  const size_t bytes = word_bytes(header);
  out.words.resize(count * bytes + sizeof(u64));  // The last word is read as 8 bytes too.
  const auto* const words = static_cast<const u8*>(words_.fetch(
      header.offset + first * bytes, count * bytes, static_cast<void*>(out.words.data())));

  out.first = header.first_edge + first;
  out.least_source = header.least_source;
  out.greatest_source = header.greatest_source;
  out.keys.resize(count);
  out.ends.clear();
  const int shift = stripes_.shift;
  const u64 word_mask = ~u64{0} >> (64 - 8 * bytes);
  for (u64 stripe = begin; stripe < end; ++stripe) {
    const size_t at = starts[stripe - begin] - first;
    const size_t size = starts[stripe - begin + 1] - first - at;
    if (size == 0) continue;
    const u64 origin = edge_key(header.least_source, static_cast<u32>(stripe << shift));
    const u8* const tile = words + at * bytes;
    const auto narrow = [tile](size_t i) { return u64{load<u32>(tile + 4 * i)}; };
    const auto wide = [=](size_t i) { return load<u64>(tile + bytes * i) & word_mask; };
    bytes == 4 ? expand(size, narrow, shift, origin, &out.keys[at])
               : expand(size, wide, shift, origin, &out.keys[at]);
    out.ends.push_back(static_cast<u32>(at + size));
  }
  return true;
}

}  // namespace slim
