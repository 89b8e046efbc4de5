#pragma once

#include <vector>

#include "base/types.hpp"
#include "slim/subgraph_kernel.hpp"

namespace slim {

/// Merges the supervertices of one group where that makes the summary smaller. This is one
/// worker's work space, which serves group after group.
///
/// A supervertex's cost is the superedges and corrections that its edges need. Each supervertex in
/// turn orders the others by the cost that they have in common, found through an index of their
/// neighbours; works out the exact saving for the best few; and merges with the best of those for
/// as long as the saving, as a share of the two costs, reaches the threshold.
class GroupMerger {
 public:
  /// The most memory that one holds. The limits behind it shape the result, so they are the same
  /// under every budget.
  static constexpr u64 kBytes = 4 * kMiB;

  void run(Subgraph& group, double threshold);

 private:
  /// A group is taken in batches with at most this many supervertices and links. A supervertex with
  /// more neighbouring supervertices than that stays as it is.
  static constexpr size_t kMostItems = 256;
  static constexpr size_t kMostLinks = 1 << 16;
  static constexpr u32 kNone = ~u32{0};

  /// A supervertex in the batch or next to it.
  struct Node {
    Vertex name;
    u32 size;
    u32 merged_into;  ///< The node that it has been merged into, or itself.
    u32 postings;     ///< Where its part of `postings_` ends.
  };
  /// The arcs from an item to a node; those inside a supervertex count from both ends.
  struct Link {
    u32 node;
    u32 arcs;
  };
  struct Posting {
    u32 item;
    float cost;
  };
  /// A supervertex of the batch. Those that have been merged form a chain.
  struct Item {
    u32 node;
    u32 links_begin;
    u32 links_end;
    u32 head;
    u32 next = kNone;
    i64 cost = 0;
  };
  /// Arcs by node, with the list of the nodes that have some.
  struct Row {
    std::vector<i64> arcs;
    Vec<u32> nodes;

    void add(u32 node, i64 count) {
      if (arcs[node] == 0) nodes.push_back(node);
      arcs[node] += count;
    }
    void clear() {
      for (const u32 node : nodes) arcs[node] = 0;
      nodes.clear();
    }
  };
  struct Choice {
    u32 item = kNone;
    double saving = 0;
    i64 cost = 0;
  };

  void start_batch(u64 arcs);
  /// `kNone` if there is no room for another.
  u32 node_of(const Subgraph& group, Vertex name);
  /// False if the batch has no room for it.
  bool load(Subgraph& group, std::span<const Vertex> members);
  void index_links();
  void merge_batch(Subgraph& group, double threshold);
  void absorb(u32 item, const Choice& choice);
  void gather(u32 item, Row& row) const;
  [[nodiscard]] i64 cost_between(u32 a, u32 b, i64 arcs) const;
  /// These three expect the item's arcs in `own_`.
  void order_partners(u32 item, double threshold);
  Choice best_partner(u32 item, double threshold);
  Choice try_partner(u32 item, u32 other);

  std::vector<u32> table_;  ///< Nodes by name, with open addressing.
  std::vector<Node> nodes_;
  std::vector<Item> items_;
  Vec<Link> links_;
  Vec<Posting> postings_;
  Row own_;
  Row other_;
  std::vector<float> shared_;
  std::vector<std::pair<float, u32>> partners_;
};

}  // namespace slim
