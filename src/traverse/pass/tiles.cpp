#include "traverse/pass/tiles.hpp"

#include <algorithm>

#include "system/parallel.hpp"

namespace slim {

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
  PerWorker<TileOrder> orders(context_);
  const auto cut_one = [&](EdgeBlock& block) {
    orders.local().arrange(stripes_, block.keys);
    cut_block(block, orders.local());
  };
  if (!new_shards.empty())
    scan_shards(context_, edges_, new_shards, "cutting the edges into tiles", cut_one);

  // If edges join nearby vertices, few blocks reach any one stripe, and all the workers share
  // those. Tasks of a single block would wait for each other's `RowLocks`.
  const u64 grain = std::clamp<u64>(
      blocks / std::max<u64>(stripes_.count, 4) / (8 * worker_count(context_)), 2, 64);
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

void Tiles::finish_cutting() {
  for (auto& [number, place] : shards_) place.cut = true;
}

void Tiles::cut_block(const EdgeBlock& block, const TileOrder& order) {
  const u64 number =
      shards_.at(source_of(block.keys[0]) / edges_.table().width).blocks.begin + block.number;
  Header header{};
  headers_.read(number, 1, &header);
  const size_t bytes = word_bytes(header);
  thread_local Vec<u8> words;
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
  if (bytes == 4) {
    put_words(std::integral_constant<size_t, 4>());
  } else if (bytes == 5) {
    put_words(std::integral_constant<size_t, 5>());
  } else {
    put_words(bytes);
  }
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

std::optional<u64> Tiles::locate(const Walk& walk, u64 block, Slice& out) const {
  if (block % walk.stride != 0) return std::nullopt;
  const u64 tiles = walk.end_stripe - walk.first_stripe;
  out.starts =
      starts_.fetch(block * (stripes_.count + 1) + walk.first_stripe, tiles + 1, out.start_space);
  out.size = out.tile_start(tiles);
  if (out.size == 0) return std::nullopt;
  Header space{};
  const Header header = *static_cast<const Header*>(headers_.fetch(block, 1, &space));
  out.first = header.first_edge + out.starts[0];
  out.least_source = header.least_source;
  out.greatest_source = header.greatest_source;
  out.word_bytes = word_bytes(header);
  return header.offset + out.starts[0] * out.word_bytes;
}

u64 Tiles::walk(const Walk& walk, std::span<const Task> tasks, size_t number, Slice& slice,
                const std::function<void()>& visit) const {
  // A pass reads a small piece of each block. The OS cannot predict that, and once the files
  // outgrow the page cache each read would wait for the disk.
  const Task coming = number + walk.ahead < tasks.size() ? tasks[number + walk.ahead] : Task{};
  for (u64 block = coming.begin; block < coming.end; ++block) {
    const std::optional<u64> offset = locate(walk, block, slice);
    if (!offset) continue;
    words_.read_ahead(*offset, slice.size * slice.word_bytes);
    walk.read_ahead(slice);
  }
  u64 edges = 0;
  for (u64 block = tasks[number].begin; block < tasks[number].end; ++block) {
    const std::optional<u64> offset = locate(walk, block, slice);
    if (!offset) continue;
    const u64 bytes = slice.size * slice.word_bytes;
    slice.word_space.resize(bytes + sizeof(u64));  // The last word is read as 8 bytes too.
    slice.words = static_cast<const u8*>(
        words_.fetch(*offset, bytes, static_cast<void*>(slice.word_space.data())));
    edges += slice.size;
    visit();
  }
  return edges;
}

void Tiles::unpack(const Walk& walk, Slice& slice) const {
  slice.keys.resize(slice.size);
  slice.ends.clear();
  slice.with_words([&, keys = slice.keys.data(), begin = walk.first_stripe, end = walk.end_stripe,
                    shift = stripes_.shift, mask = stripes_.width() - 1](auto word) {
    for (u64 stripe = begin; stripe < end; ++stripe) {
      const size_t first = slice.tile_start(stripe - begin);
      const size_t last = slice.tile_start(stripe - begin + 1);
      if (first == last) continue;
      const u64 origin = edge_key(slice.least_source, static_cast<u32>(stripe << shift));
      for (size_t i = first; i < last; ++i)
        keys[i] = origin + (word(i) >> shift << 32) + (word(i) & mask);
      slice.ends.push_back(static_cast<u32>(last));
    }
  });
}

}  // namespace slim
