#include "store/tables/edge_table.hpp"

#include <algorithm>

#include "cluster/cluster.hpp"
#include "store/tables/store_data.hpp"

namespace slim {

EdgeTable::EdgeTable(const Store& store, std::string name) : store_(store), name_(std::move(name)) {
  const Manifest& manifest = manifest_of(store);
  shape_ = {manifest.vertices, table().weighted, EdgeShape::any};
  if (name_ == kLoopTable) shape_.rule = EdgeShape::loops;
  if (name_ == kEdgeTable) shape_.rule = manifest.directed ? EdgeShape::arcs : EdgeShape::upward;
}

const Table& EdgeTable::table() const { return manifest_of(store_).table(name_); }

BlockFile::Decode EdgeTable::decoder(const EdgeTask& task, EdgeBlock& out) const {
  return [this, &task, &out](size_t block, std::span<const u8> bytes) {
    decode_edges(bytes, task.file->index()[block], shape_, out);
    out.first = task.edges_before + task.file->items_before(block);
    out.number = block;
  };
}

void EdgeTable::read(const EdgeTask& task, Vec<u8>& buffer, EdgeBlock& out) const {
  task.file->read(task.begin, buffer, decoder(task, out));
}

void EdgeTable::map(const EdgeTask& task, EdgeBlock& out,
                    const std::function<void(EdgeBlock&)>& visit) const {
  const auto decode = decoder(task, out);
  task.file->map(task.begin, task.end, [&](size_t block, std::span<const u8> bytes) {
    decode(block, bytes);
    visit(out);
  });
}

bool EdgeTasks::next(EdgeTask& task, u64 bytes) {
  if (!last_.file || last_.end == last_.file->index().size()) {
    const Table& table = table_.table();
    do {
      if (next_shard_ == table.shards.size()) return false;
      if (next_shard_ > 0) last_.edges_before += table.shards[next_shard_ - 1].count;
      ++next_shard_;
    } while (wanted_ && !wanted_(table.shards[next_shard_ - 1]));
    const Shard& shard = table.shards[next_shard_ - 1];
    last_.file = std::make_shared<BlockFile>(table_.store_, table_.name_, shard);
    last_.end = 0;
    if (source_of(last_.file->index().front().first) / table.width != shard.number ||
        source_of(last_.file->index().back().last) / table.width != shard.number) {
      fail_damaged(last_.file->name(), "it holds another shard's sources");
    }
  }
  // If blocks are tiny, `bytes` alone would put them all in one task and leave threads idle.
  constexpr size_t kMostBlocks = 16;
  const BlockFile& file = *last_.file;
  last_.begin = last_.end++;
  while (last_.end < std::min(file.index().size(), last_.begin + kMostBlocks) &&
         file.offset(last_.end + 1) - file.offset(last_.begin) <= bytes) {
    ++last_.end;
  }
  task = last_;
  return true;
}

std::vector<Shard> my_shards(const Context& context, const Table& table) {
  std::vector<u64> loads(rank_count(context));
  std::vector<Shard> mine;
  for (const Shard& shard : table.shards) {
    const auto least = std::min_element(loads.begin(), loads.end());
    *least += shard.count;
    if (least - loads.begin() == rank_of(context)) mine.push_back(shard);
  }
  return mine;
}

bool EdgeCursor::next(EdgeBlock& out) {
  EdgeTask task;
  out.clear();
  if (!tasks_.next(task)) return false;
  table_.read(task, bytes_, out);
  return true;
}

}  // namespace slim
