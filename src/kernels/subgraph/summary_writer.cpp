#include "kernels/subgraph/summary_writer.hpp"

#include "base/fail.hpp"
#include "external/array_cursors.hpp"
#include "external/spool.hpp"
#include "kernels/needs.hpp"
#include "slim/passes.hpp"
#include "store/tables/edge_writer.hpp"
#include "store/tables/summary.hpp"
#include "store/tables/values.hpp"
#include "system/progress.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

constexpr std::string_view kEncoding = "encoding the summary";
constexpr u64 kSpoolBytes = 512 * kKiB;

/// Writes a table of a summary key by key.
class KeyWriter {
 public:
  KeyWriter(StoreWriter& store, const std::string& table) : writer_(store, table) {}

  void add(u64 key) {
    block_.keys.push_back(key);
    ++count_;
    if (block_.size() < kMaxBlockItems) return;
    writer_.append(block_);
    block_.clear();
  }
  /// Returns the number of keys.
  u64 finish() {
    writer_.append(block_);
    writer_.finish();
    return count_;
  }

 private:
  EdgeWriter writer_;
  EdgeBlock block_;
  u64 count_ = 0;
};

class SummaryEncoder {
 public:
  SummaryEncoder(StoreWriter& output, const Store& graph, const Supervertices& supervertices)
      : output_(output),
        context_(output.context()),
        graph_(graph),
        edges_(edges_of(context_, graph)),
        names_(supervertices.names()),
        sizes_(supervertices.sizes()),
        superedges_(context_, kSpoolBytes),
        result_{edges_.size(), edges_.table().digest()} {}

  void allow_error(double share) {
    allowances_ = Buffer<u32>(context_, names_.size(), kEncoding);
    if (share == 0) return;
    ArrayReader<u32> degrees(EdgePasses(context_, graph_).out_degrees());
    for (size_t vertex = 0; vertex < names_.size(); ++vertex) {
      allowances_[vertex] = static_cast<u32>(share * degrees[vertex]);
    }
  }

  /// Counts the edges between each two supervertices by sorting them.
  void choose_superedges() {
    Sorter<u64> sorter(context_, available_memory(context_), edges_.size());
    scan_edges(context_, edges_, "choosing superedges", [&](EdgeBlock& block) {
      for (u64& key : block.keys) key = pair_key(names_[source_of(key)], names_[target_of(key)]);
      std::erase_if(block.keys, [&](u64 key) { return pairs_covered_by(key) == 1; });
      sorter.add(block.keys);
    });
    sorter.finish();
    for (SortedCursor<u64> keys(sorter); !keys.done();) {
      const u64 key = keys.peek();
      u64 count = 0;
      for (; !keys.done() && keys.peek() == key; keys.take()) ++count;
      const u64 missing = pairs_covered_by(key) - count;
      if (1 + missing >= count) continue;
      superedges_.put(Superedge{key, missing});
      covered_ += count + missing;
    }
  }

  /// The corrections are where the covered pairs and the edges differ.
  void write_corrections(Stage& stage) {
    superedges_.rewind();
    const NextKey next_superedge = [&](u64& key) {
      if (superedges_.at_end()) return false;
      key = superedges_.get<Superedge>().key;
      return true;
    };
    const auto covered = covered_pairs(
        context_, names_.size(), [&](Vertex vertex) { return names_[vertex]; }, next_superedge,
        covered_);
    SortedCursor<u64> pairs(*covered);
    KeyWriter additions(output_, kAdditionTable);
    KeyWriter removals(output_, kRemovalTable);
    const auto remove_pairs_below = [&](u64 limit) {
      while (!pairs.done() && pairs.peek() < limit) {
        const u64 key = pairs.take();
        if (spend_allowance(key)) {
          gain_edge(key);
        } else {
          removals.add(key);
        }
      }
    };
    scan_edges_in_order(context_, edges_, "writing corrections", {}, [&](EdgeBlock& block) {
      for (const u64 key : block.keys) {
        remove_pairs_below(key);
        if (!pairs.done() && pairs.peek() == key) {
          pairs.take();
        } else if (spend_allowance(key)) {
          lose_edge(key);
        } else {
          additions.add(key);
        }
      }
    });
    remove_pairs_below(~u64{0});
    stage.facts["additions"] = static_cast<double>(additions.finish());
    stage.facts["removals"] = static_cast<double>(removals.finish());
  }

  void write_superedges(Stage& stage) {
    link_members();
    KeyWriter table(output_, kSuperedgeTable);
    Phase phase(context_, "writing superedges", 0, "superedges");
    for (superedges_.rewind(); !superedges_.at_end(); phase.advance(1)) {
      const auto [key, missing] = superedges_.get<Superedge>();
      if (missing > 0 || !drop_superedge(source_of(key), target_of(key))) table.add(key);
    }
    stage.facts["superedges"] = static_cast<double>(table.finish());
  }

  [[nodiscard]] const SummaryInfo& result() const { return result_; }

 private:
  struct Superedge {
    u64 key;
    u64 missing;  ///< The pairs that it covers but that are not edges.
  };

  [[nodiscard]] u64 pairs_covered_by(u64 key) const {
    const u64 size = sizes_[source_of(key)];
    return source_of(key) == target_of(key) ? size * (size - 1) / 2 : size * sizes_[target_of(key)];
  }

  /// Each vertex may have `error` x degree wrong neighbours. Uses up one at both ends of the pair,
  /// and returns false if either end has none left.
  bool spend_allowance(u64 key) {
    u32& a = allowances_[source_of(key)];
    u32& b = allowances_[target_of(key)];
    if (a == 0 || b == 0) return false;
    --a;
    --b;
    return true;
  }

  // The digest of unweighted edges is the sum of their mixed keys; see `edge_digest`.
  void gain_edge(u64 key) {
    ++result_.edges;
    result_.digest += Random::mix(key);
  }
  void lose_edge(u64 key) {
    --result_.edges;
    result_.digest -= Random::mix(key);
  }

  void link_members() {
    next_member_ = Buffer<Vertex>(context_, names_.size(), kEncoding);
    std::fill(next_member_.begin(), next_member_.end(), kNoVertex);
    for (Vertex vertex = 0; vertex < names_.size(); ++vertex) {
      if (names_[vertex] == vertex) continue;
      next_member_[vertex] = std::exchange(next_member_[names_[vertex]], vertex);
    }
  }

  [[nodiscard]] bool all_allow(Vertex supervertex, u32 errors) const {
    for (Vertex member = supervertex; member != kNoVertex; member = next_member_[member]) {
      if (allowances_[member] < errors) return false;
    }
    return true;
  }

  bool drop_superedge(Vertex lower, Vertex upper) {
    const u32 itself = lower == upper ? 1 : 0;
    if (!all_allow(lower, sizes_[upper] - itself) || !all_allow(upper, sizes_[lower] - itself)) {
      return false;
    }
    for (Vertex a = lower; a != kNoVertex; a = next_member_[a]) {
      for (Vertex b = lower == upper ? next_member_[a] : upper; b != kNoVertex;
           b = next_member_[b]) {
        spend_allowance(edge_key(a, b));
        lose_edge(pair_key(a, b));
      }
    }
    return true;
  }

  StoreWriter& output_;
  Context& context_;
  const Store& graph_;
  EdgeTable edges_;
  std::span<const Vertex> names_;
  std::span<const u32> sizes_;
  Buffer<u32> allowances_;
  Buffer<Vertex> next_member_;
  Spool superedges_;
  u64 covered_ = 0;
  SummaryInfo result_;
};

}  // namespace

void require_summarisable(const StoreInfo& info) {
  require_undirected(info, "a summary");
  if (info.weights != WeightKind::none || info.reweighted) {
    fail(
        "a summary cannot hold {}, and this graph has them; write it to a graph file with "
        "'export --weights none' or 'slim-convert --weights none', and summarise that file",
        info.reweighted ? "the factors of a reweighting scheme" : "weights");
  }
}

u64 summary_writer_bytes(u64 vertices) { return 8 * vertices + kExpansionBytes + kSpoolBytes; }

void write_summary(StoreWriter& output, const Store& graph, const Supervertices& supervertices,
                   double error, Stage& stage) {
  SummaryEncoder encoder(output, graph, supervertices);
  encoder.allow_error(error);
  encoder.choose_superedges();
  encoder.write_corrections(stage);
  encoder.write_superedges(stage);
  write_values(output, kSupervertexTable,
               [&](Vertex vertex) { return vertex - supervertices.names()[vertex]; });
  output.set_summary(encoder.result());
  stage.facts["supervertices"] = static_cast<double>(supervertices.count());
}

}  // namespace slim
