#include "schemes/local/local_order.hpp"

#include "base/portable_math.hpp"
#include "external/column.hpp"
#include "external/sorter.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"
#include "traverse/degrees.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

constexpr std::string_view kRankPurpose = "ranking each vertex's edges";

class RankCosts {
 public:
  RankCosts() {
    for (u32 i = 1; i < logs_.size(); ++i) logs_[i] = static_cast<float>(portable_log(i));
  }
  float operator()(u32 rank, u32 degree) const { return log(rank) / log(std::max(degree, 2U)); }

 private:
  [[nodiscard]] float log(u32 count) const {
    return count < logs_.size() ? logs_[count] : static_cast<float>(portable_log(count));
  }
  std::vector<float> logs_ = std::vector<float>(1 << 16);
};

/// The costs in the order of the edges; in memory if `spare` bytes remain.
Column collect_costs(Context& context, std::unique_ptr<Sorter<Pair>> by_key, u64 spare) {
  const u64 bytes = (by_key->size() + Column::kPadding) * sizeof(float);
  Column costs(context, by_key->size(), sizeof(float), bytes + spare <= available_memory(context));
  Phase phase(context, "collecting scores", by_key->size());
  Vec<Pair> records(kMaxBlockItems);
  Vec<u32> part(kMaxBlockItems);
  u64 first = 0;
  while (const size_t count = by_key->read(records)) {
    for (size_t i = 0; i < count; ++i) part[i] = static_cast<u32>(records[i].value);
    costs.put(first, count, part.data());
    first += count;
    phase.advance(count);
  }
  return costs;
}

Buffer<u32> total_degrees(Context& context, const Store& input) {
  const auto degrees = degrees_of(context, input);
  Buffer<u32> totals(context, input.info().vertices, kRankPurpose);
  std::copy(degrees->out.begin(), degrees->out.end(), totals.begin());
  for (u64 v = 0; v < degrees->in_if_directed.size(); ++v) {
    totals[v] = static_cast<u32>(std::min<u64>(u64{totals[v]} + degrees->in()[v], kNoVertex));
  }
  return totals;
}

struct RankedEdges {
  std::unique_ptr<Sorter<Pair>> costs_by_key;
  u64 firsts = 0;  ///< The edges that are some vertex's best.
};

RankedEdges rank_edges(Context& context, const Store& input, const EdgeOrder& order) {
  const u64 edges = input.info().edges;
  const Buffer<u32> degrees = total_degrees(context, input);
  const Buffer<u32> ranks(context, degrees.size(), kRankPurpose);
  Sorter<Pair> by_order(context, available_memory(context) / 2, edges);
  scan_edges(context, edges_of(context, input), "ordering edges", [&](EdgeBlock& block) {
    Vec<u64> orders(block.size());
    order(block, degrees.span(), orders);
    Vec<Pair> records(block.size());
    for (size_t i = 0; i < block.size(); ++i) records[i] = Pair::of(orders[i], block.keys[i]);
    by_order.add(records);
  });
  by_order.finish();

  RankedEdges result{std::make_unique<Sorter<Pair>>(context, available_memory(context) / 2, edges)};
  Phase phase(context, "ranking edges", edges);
  const RankCosts cost_of;
  std::atomic<u64> firsts = 0;
  const auto read = [&](Vec<Pair>& records) {
    records.resize(kMaxBlockItems);
    records.resize(by_order.read(records));
    return !records.empty();
  };
  const auto count_ranks = [&](Vec<Pair>& records) {
    for (Pair& record : records) {
      const u64 key = record.value;
      record = Pair::of(key, edge_key(++ranks[source_of(key)], ++ranks[target_of(key)]));
    }
  };
  const auto score = [&](Vec<Pair>& records) {
    u64 best = 0;
    for (Pair& record : records) {
      const float cost = std::min(cost_of(source_of(record.value), degrees[source_of(record.key)]),
                                  cost_of(target_of(record.value), degrees[target_of(record.key)]));
      record.value = std::bit_cast<u32>(cost);
      best += cost == 0 ? 1 : 0;
    }
    firsts += best;
    result.costs_by_key->add(records);
    phase.advance(records.size());
  };
  using RankStep = Step<Vec<Pair>>;
  pipeline<Vec<Pair>>(context, read,
                      {{RankStep::in_order, count_ranks}, {RankStep::parallel, score}});
  result.costs_by_key->finish();
  result.firsts = firsts;
  return result;
}

}  // namespace

u64 local_rank_bytes(const StoreInfo& info, const Arguments& arguments) {
  return std::max(degree_bytes(info) + info.vertices * sizeof(u32) + 3 * Sorter<Pair>::kLeastBytes,
                  EdgeSelection::bytes_needed(info, arguments.flag("connected")));
}

Store keep_best_ranked(Context& context, const Store& input, const Arguments& arguments,
                       const EdgeOrder& order) {
  const StoreInfo& info = input.info();
  require_memory(context, local_rank_bytes(info, arguments), arguments.name());
  RankedEdges ranked = rank_edges(context, input, order);
  const Column costs =
      collect_costs(context, std::move(ranked.costs_by_key),
                    EdgeSelection::bytes_needed(info, arguments.flag("connected")));

  const u64 edges = edges_to_keep(info, arguments.real("keep"));
  Stage stage = stage_of(arguments);
  if (edges >= ranked.firsts) stage.guarantees = {{Guarantee::Kind::no_isolated_vertices}};
  const Random random = stage_random(context, input);
  const auto prioritize = [&](const EdgeBlock& block, Vec<u64>& out) {
    Vec<float> space;
    const float* const cost = costs.fetch(block.first, block.size(), space);
    out.resize(block.size());
    for (size_t i = 0; i < block.size(); ++i)
      out[i] = priority_of(cost[i], random.bits(block.keys[i]));
  };
  return keep_lowest(context, input, arguments, edges, prioritize, [&](double cost) {
    stage.facts = {{"threshold", cost}};
    return stage;
  });
}

}  // namespace slim
