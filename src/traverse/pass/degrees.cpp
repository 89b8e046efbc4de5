// Counting a graph's degrees, and drawing a sample of its edges in the same pass.
#include "cluster/messages.hpp"
#include "external/sorter.hpp"
#include "store/tables/edge_writer.hpp"
#include "traverse/pass/traversal.hpp"

namespace slim {
namespace {

constexpr u64 kSampleEdges = 1 << 19;

/// A plan that counts the degrees, or does nothing if they are null.
PassPlan counting_plan(const Traversal::Degrees* degrees) {
  if (degrees == nullptr) return {{"sampling edges"}, {}, [](const EdgeColumns&) { return false; }};
  static constexpr auto kCount = [](const Edge&, Sum<u32> at_source, Sum<u32> at_target) {
    at_source += 1;
    at_target += 1;
  };
  const auto out = degrees->out.sum_at_source();
  const auto in = degrees->in.sum_at_target();
  return {{"counting degrees"},
          {out.use, in.use},
          detail::reading_loop<void, std::remove_const_t<decltype(out)>,
                               std::remove_const_t<decltype(in)>>(kCount)};
}

Traversal::Degrees zero_degrees(Context& context, const StoreInfo& info) {
  const VertexArray<u32> out(context, info.vertices);
  return {out, info.directed ? VertexArray<u32>(context, info.vertices) : out};
}

}  // namespace

const Traversal::Degrees& Traversal::degrees() {
  if (degrees_) return *degrees_;
  const Degrees counts = zero_degrees(context, graph.info());
  run(counting_plan(&counts));
  return degrees_.emplace(counts);
}

const Store& Traversal::sample() {
  const StoreInfo& info = graph.info();
  if (info.edges < 8 * kSampleEdges || info.weights != WeightKind::none || info.reweighted)
    return graph;
  if (sample_) return *sample_;

  // An edge is drawn by a hash of its key, so that the order of the pass does not matter.
  const u64 limit = ~u64{0} / info.edges * kSampleEdges;
  Sorter<u64> drawn(context, std::min(available_memory(context) / 4, 6 * kMiB), info.edges);
  std::optional<Degrees> counts;
  if (!degrees_) counts = zero_degrees(context, info);
  PassPlan plan = counting_plan(counts ? &*counts : nullptr);
  extend(plan, {}, [&](EdgeColumns& columns, const Bound*) {
    Vec<u64> keys(columns.size);
    u64* next = keys.data();
    const u64 most = limit;  // A local, which the stores cannot change.
    for (const u64 key : std::span(columns.keys, columns.size)) {
      const u64 hash = key * 0x9e3779b97f4a7c15ULL;
      *next = key;
      next += static_cast<size_t>((hash ^ hash >> 32) * 0xbf58476d1ce4e5b9ULL < most);
    }
    keys.resize(static_cast<size_t>(next - keys.data()));
    drawn.add(keys);
  });
  run(std::move(plan));
  if (counts) degrees_ = counts;
  drawn.finish();

  StoreWriter store(context, StoreShape::like(info));
  EdgeWriter writer(store);
  EdgeBlock block;
  SortedCursor<u64> mine(drawn);
  // Ranks merge their keys as strings, which sort like the numbers if the high byte comes first.
  u64 bytes = 0;
  const auto next = [&]() -> std::optional<std::string_view> {
    if (mine.done()) return std::nullopt;
    bytes = __builtin_bswap64(mine.take());
    return bytes_of(std::span(&bytes, 1));
  };
  merge_across(context, next, [&](std::string_view key, bool) {
    block.keys.push_back(__builtin_bswap64(load<u64>(key.data())));
    if (block.size() < kMaxBlockItems) return;
    writer.append(block);
    block.clear();
  });
  writer.append(block);
  writer.finish();
  return sample_.emplace(store.finish());
}

}  // namespace slim
