#include "schemes/summary/summary_merger.hpp"

#include <algorithm>

namespace slim {
namespace {

constexpr size_t kPartnersTried = 4;
/// A merge saves at most the cost that the two have in common, plus about this much on the edges
/// within and between them.
constexpr float kInnerSaving = 1;

/// The cheaper way to store `edges` of `pairs` possible ones: as additions, or as one superedge and
/// a removal for each missing pair.
i64 encoding_cost(i64 edges, i64 pairs) { return std::min(edges, 1 + pairs - edges); }

i64 inner_cost(i64 arcs, i64 size) { return encoding_cost(arcs / 2, size / 2 * ((size - 1) | 1)); }

/// a * b, capped at 2^62.
i64 pairs_between(u64 a, u64 b) { return static_cast<i64>(std::min(a * b, u64{1} << 62)); }

}  // namespace

void GroupMerger::run(Subgraph& group, double threshold) {
  std::span<const Vertex> rest = group.members();
  if (group.supervertex_size(rest[0]) == rest.size()) return;
  u64 arcs = 0;
  for (const Vertex member : rest) arcs += group.degree(member) + 1;
  while (!rest.empty()) {
    start_batch(arcs);
    while (!rest.empty() && items_.size() < kMostItems) {
      const auto members = rest.first(group.supervertex_size(rest[0]));
      const bool fits = load(group, members);
      if (fits || items_.empty()) rest = rest.subspan(members.size());
      if (!fits) break;
    }
    if (items_.size() > 1) merge_batch(group, threshold);
  }
}

void GroupMerger::start_batch(u64 arcs) {
  const u64 most_nodes = std::min<u64>(arcs, kMostLinks);
  table_.assign(std::min<u64>(std::bit_ceil(4 * most_nodes), 2 * kMostLinks), kNone);
  if (own_.arcs.empty()) {
    for (Row* row : {&own_, &other_}) {
      row->arcs.resize(kMostLinks);
      row->nodes.reserve(kMostLinks);
    }
    table_.reserve(2 * kMostLinks);
    nodes_.reserve(kMostLinks);
    links_.reserve(kMostLinks);
    postings_.reserve(kMostLinks);
  }
  nodes_.clear();
  items_.clear();
  links_.clear();
}

inline u32 GroupMerger::node_of(const Subgraph& group, Vertex name) {
  const size_t mask = table_.size() - 1;
  for (size_t slot = (name * 0x9e3779b97f4a7c15ULL) >> 40;; ++slot) {
    u32& node = table_[slot & mask];
    if (node == kNone) {
      if (nodes_.size() == kMostLinks) return kNone;
      node = static_cast<u32>(nodes_.size());
      nodes_.push_back({name, group.supervertex_size(name), node, 0});
    }
    if (nodes_[node].name == name) return node;
  }
}

bool GroupMerger::load(Subgraph& group, std::span<const Vertex> members) {
  const u32 own = node_of(group, group.supervertex(members[0]));
  bool fits = own != kNone;
  own_.clear();
  group.for_each_edge(members, [&](const SubgraphEdge& edge) {
    const u32 node = node_of(group, group.supervertex(edge.neighbour()));
    if (node == kNone) {
      fits = false;
    } else {
      own_.add(node, 1);
    }
  });
  if (!fits || links_.size() + own_.nodes.size() > kMostLinks) return false;
  const auto begin = static_cast<u32>(links_.size());
  for (const u32 node : own_.nodes) {
    links_.push_back({node, static_cast<u32>(std::min<i64>(own_.arcs[node], kNone))});
  }
  items_.push_back({own, begin, static_cast<u32>(links_.size()), static_cast<u32>(items_.size())});
  return true;
}

i64 GroupMerger::cost_between(u32 a, u32 b, i64 arcs) const {
  return a == b ? inner_cost(arcs, nodes_[a].size)
                : encoding_cost(arcs, pairs_between(nodes_[a].size, nodes_[b].size));
}

void GroupMerger::index_links() {
  for (const Link& link : links_) ++nodes_[link.node].postings;
  u32 total = 0;
  for (Node& node : nodes_) total += std::exchange(node.postings, total);
  postings_.resize(total);
  for (Item& item : items_) {
    for (u32 i = item.links_begin; i < item.links_end; ++i) {
      const auto [node, arcs] = links_[i];
      const i64 cost = cost_between(item.node, node, arcs);
      item.cost += cost;
      postings_[nodes_[node].postings++] = {item.head, static_cast<float>(cost)};
    }
  }
}

void GroupMerger::gather(u32 item, Row& row) const {
  row.clear();
  for (; item != kNone; item = items_[item].next) {
    for (u32 i = items_[item].links_begin; i < items_[item].links_end; ++i) {
      row.add(nodes_[links_[i].node].merged_into, links_[i].arcs);
    }
  }
}

void GroupMerger::order_partners(u32 item, double threshold) {
  shared_.assign(items_.size(), 0);
  for (const u32 node : own_.nodes) {
    const u32 begin = node == 0 ? 0 : nodes_[node - 1].postings;
    const u32 end = nodes_[node].postings;
    if (end - begin < 2) continue;
    const auto cost = static_cast<float>(cost_between(items_[item].node, node, own_.arcs[node]));
    for (u32 i = begin; i < end; ++i) {
      shared_[postings_[i].item] += std::min(cost, postings_[i].cost);
    }
  }
  for (u32 other = 0; other < items_.size(); ++other) {
    float& whole = shared_[items_[other].head];
    whole = std::max(whole, shared_[other]);
  }
  partners_.clear();
  for (u32 other = 0; other < items_.size(); ++other) {
    if (other == item || items_[other].head != other || shared_[other] == 0) continue;
    const auto costs = static_cast<float>(items_[item].cost + items_[other].cost);
    const float best_saving = (shared_[other] + kInnerSaving) / (costs - 1);
    if (best_saving >= threshold) partners_.emplace_back(-shared_[other] / costs, other);
  }
  const auto tried = static_cast<i64>(std::min(partners_.size(), kPartnersTried));
  std::partial_sort(partners_.begin(), partners_.begin() + tried, partners_.end());
  partners_.erase(partners_.begin() + tried, partners_.end());
}

GroupMerger::Choice GroupMerger::try_partner(u32 item, u32 other) {
  gather(other, other_);
  const u32 a = items_[item].node;
  const u32 b = items_[other].node;
  const u64 size = u64{nodes_[a].size} + nodes_[b].size;
  const i64 inside = own_.arcs[a] + other_.arcs[b] + 2 * own_.arcs[b];
  i64 apart = -cost_between(a, b, own_.arcs[b]);
  i64 merged = inner_cost(inside, static_cast<i64>(size));
  for (const u32 node : own_.nodes) {
    apart += cost_between(a, node, own_.arcs[node]);
    if (node == a || node == b) continue;
    merged +=
        encoding_cost(own_.arcs[node] + other_.arcs[node], pairs_between(size, nodes_[node].size));
  }
  for (const u32 node : other_.nodes) {
    apart += cost_between(b, node, other_.arcs[node]);
    if (node == a || node == b || own_.arcs[node] != 0) continue;
    merged += encoding_cost(other_.arcs[node], pairs_between(size, nodes_[node].size));
  }
  return {other, static_cast<double>(apart - merged) / static_cast<double>(apart), merged};
}

GroupMerger::Choice GroupMerger::best_partner(u32 item, double threshold) {
  order_partners(item, threshold);
  Choice best;
  for (const auto& [order, other] : partners_) {
    const Choice choice = try_partner(item, other);
    if (choice.saving > best.saving) best = choice;
  }
  return best;
}

void GroupMerger::absorb(u32 item, const Choice& choice) {
  Item& kept = items_[item];
  nodes_[kept.node].size += nodes_[items_[choice.item].node].size;
  kept.cost = choice.cost;
  u32 last = choice.item;
  for (u32 part = last; part != kNone; part = items_[part].next) {
    items_[part].head = item;
    nodes_[items_[part].node].merged_into = kept.node;
    last = part;
  }
  items_[last].next = std::exchange(kept.next, choice.item);
}

void GroupMerger::merge_batch(Subgraph& group, double threshold) {
  index_links();
  for (u32 item = 0; item < items_.size(); ++item) {
    while (items_[item].head == item) {
      gather(item, own_);
      const Choice choice = best_partner(item, threshold);
      if (choice.item == kNone || choice.saving < threshold) break;
      group.merge(nodes_[items_[item].node].name, nodes_[items_[choice.item].node].name);
      absorb(item, choice);
    }
  }
}

}  // namespace slim
