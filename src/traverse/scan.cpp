#include "traverse/scan.hpp"

#include <set>
#include "cluster/cluster.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

/// Size of the mmap window.
constexpr u64 kWindowBytes = 768 * kKiB;

/// Visits the tasks whose number leaves the remainder `share` when divided by `shares`.
void scan_tasks(Context& context, const EdgeTable& edges, const std::vector<Shard>& shards,
                const std::string& phase, u64 share, u64 shares, u64 task_bytes,
                const std::function<void(EdgeBlock&)>& visit) {
  std::set<u64> wanted;
  u64 total = 0;
  for (const Shard& shard : shards) {
    wanted.insert(shard.number);
    total += shard.count;
  }
  Phase progress(context, phase, total / shares);
  EdgeTasks tasks(edges, [&](const Shard& shard) { return wanted.contains(shard.number); });
  PerWorker<EdgeBlock> blocks(context);
  const auto visit_window = [&](EdgeTask& task) {
    edges.map(task, blocks.local(), [&](EdgeBlock& block) {
      progress.advance(block.size());
      count_work(context, block.size());
      visit(block);
    });
    task = {};
  };
  u64 number = 0;
  const auto next = [&](EdgeTask& task) {
    while (tasks.next(task, task_bytes)) {
      if (number++ % shares == share) return true;
    }
    return false;
  };
  pipeline<EdgeTask>(context, next, {{Step<EdgeTask>::parallel, visit_window}});
}

}  // namespace

void scan_edges(Context& context, const EdgeTable& edges, const std::string& phase,
                const std::function<void(EdgeBlock&)>& visit, u64 stride) {
  scan_tasks(context, edges, edges.table().shards, phase, 0, stride, stride > 1 ? 0 : kWindowBytes,
             visit);
}

void scan_shards(Context& context, const EdgeTable& edges, const std::vector<Shard>& shards,
                 const std::string& phase, const std::function<void(EdgeBlock&)>& visit) {
  scan_tasks(context, edges, shards, phase, 0, 1, kWindowBytes, visit);
}

void scan_share(Context& context, const EdgeTable& edges, const std::string& phase,
                const std::function<void(EdgeBlock&)>& visit) {
  scan_tasks(context, edges, edges.table().shards, phase, rank_of(context), rank_count(context),
             kWindowBytes, visit);
}

void scan_edges_in_order(Context& context, const EdgeTable& edges, const std::string& phase,
                         const std::function<void(EdgeBlock&)>& prepare,
                         const std::function<void(EdgeBlock&)>& visit) {
  struct Item {
    EdgeTask task;
    Vec<u8> bytes;
    EdgeBlock block;
  };
  Phase progress(context, phase, edges.size());
  EdgeTasks tasks(edges);
  const auto decode = [&](Item& item) {
    edges.read(item.task, item.bytes, item.block);
    item.task = {};
    progress.advance(item.block.size());
    if (prepare) prepare(item.block);
  };
  pipeline<Item>(context, [&](Item& item) { return tasks.next(item.task); },
                 {{Step<Item>::parallel, decode},
                  {Step<Item>::in_order, [&](Item& item) { visit(item.block); }}});
}

}  // namespace slim
