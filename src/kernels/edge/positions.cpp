// Each edge's position in the sorted edge lists of its two ends.
//
// One sort puts all the edges in an order that every vertex agrees with, so a position is a running
// count. The counts of as many vertices as fit are taken at a time, and the edges pass through
// scratch space from one range to the next. A second sort brings them back into the store's order.
#include <algorithm>

#include "external/sorter.hpp"
#include "external/spool.hpp"
#include "system/progress.hpp"
#include "traverse/pass/traversal.hpp"

namespace slim {
namespace {

void sort_by_order(Traversal& edges, PassPlan plan, Sorter<Pair>& sorter) {
  plan.loop = [&, loop = std::move(plan.loop)](const EdgeColumns& batch) {
    Vec<u64> orders(batch.size);
    EdgeColumns columns = batch;
    columns.results = orders.data();
    loop(columns);
    Vec<Pair> records(batch.size);
    for (size_t i = 0; i < batch.size; ++i) records[i] = Pair::of(orders[i], batch.keys[i]);
    sorter.add(records);
    return false;
  };
  edges.run(std::move(plan), {.on_each_rank = true});
  sorter.finish();
}

/// Adds the positions at the vertices from `first` on to records of (key, positions). The counts of
/// targets start at `targets`.
void count_range(std::span<Pair> records, u64 first, u64 size, u32* sources, u32* targets) {
  constexpr size_t kAhead = 16;
  // Ends outside the range share the count past its end, which saves a branch.
  const auto place = [=](Vertex vertex) { return std::min<u64>(vertex - first, size); };
  for (size_t i = 0; i < records.size(); ++i) {
    const u64 coming = records[std::min(i + kAhead, records.size() - 1)].key;
    __builtin_prefetch(sources + place(source_of(coming)));
    __builtin_prefetch(targets + place(target_of(coming)));
    const u64 a = place(source_of(records[i].key));
    const u64 b = place(target_of(records[i].key));
    records[i].value += edge_key(sources[a] += a < size ? 1 : 0, targets[b] += b < size ? 1 : 0);
  }
}

}  // namespace

EdgeArray<Positions> detail::find_positions(Traversal& edges, PassPlan plan, Counting counting) {
  using Records = Vec<Pair>;
  Context& context = edges.context;
  const StoreInfo& info = edges.graph.info();
  edges.resolve_degrees(plan);
  std::optional<Sorter<Pair>> by_order(
      std::in_place, context, std::min(edges.spare_memory(plan), available_memory(context) / 2),
      info.edges);
  sort_by_order(edges, std::move(plan), *by_order);

  const u64 sides = info.directed && counting == Counting::by_direction ? 2 : 1;
  std::optional<Sorter<Pair>> by_key;
  std::optional<Spool> in;
  const auto read = [&](Records& records) {
    records.resize(kMaxBlockItems);
    size_t count = by_order ? by_order->read(records) : 0;
    for (size_t i = 0; i < count; ++i) records[i] = Pair::of(records[i].value, 0);
    while (in && !in->at_end() && count < records.size()) records[count++] = in->get<Pair>();
    records.resize(count);
    return count > 0;
  };
  for (u64 first = 0; !by_key;) {
    // The last range shares the memory with the second sort.
    const u64 fitting =
        std::max<u64>(budget_of(context).array_room() / 8 * 7 / sizeof(u32) / sides, 4);
    const bool last = info.vertices - first <= fitting / 4 * 3;
    const u64 size = std::min(info.vertices - first, fitting);
    const Buffer<u32> counts(context, sides * (size + 1), "lining up edges");
    std::optional<Spool> out;
    if (last) {
      by_key.emplace(context, available_memory(context) / 8 * 7, info.edges);
    } else {
      out.emplace(context, std::min(kMiB, available_memory(context) / 2));
    }
    Phase phase(context, "lining up edges", info.edges);
    const auto count = [&](Records& records) {
      count_range(records, first, size, counts.data(), &counts[(sides - 1) * (size + 1)]);
      phase.advance(records.size());
    };
    const auto pass_on = [&](Records& records) {
      if (last) return by_key->add(records);
      out->write(records.data(), records.size() * sizeof(Pair));
    };
    pipeline<Records>(context, read,
                      {{Step<Records>::in_order, count},
                       {last ? Step<Records>::parallel : Step<Records>::in_order, pass_on}});
    by_order.reset();
    in = std::move(out);
    if (in) in->rewind();
    first += size;
  }
  by_key->finish();

  EdgeArray<Positions> positions(context, edges.graph);
  Phase phase(context, "collecting positions", info.edges);
  u64 done = 0;
  const auto read_sorted = [&](Records& records) {
    records.resize(kMaxBlockItems);
    records.resize(by_key->read(records));
    return !records.empty();
  };
  const auto collect = [&](Records& records) {
    Vec<Positions> part(records.size());
    std::ranges::transform(records, part.begin(), [](const Pair& record) {
      return Positions{source_of(record.value), target_of(record.value)};
    });
    positions.data().array->write(std::exchange(done, done + part.size()), part.size(),
                                  part.data());
    phase.advance(part.size());
  };
  pipeline<Records>(context, read_sorted, {{Step<Records>::in_order, collect}});
  return positions;
}

}  // namespace slim
