// Building a store's index: one sort of the reversed edges, and a pass more if it has weights.
#include "traverse/lists/index_building.hpp"

#include "cluster/cluster.hpp"
#include "store/index/index_writer.hpp"
#include "store/tables/store_data.hpp"
#include "system/output.hpp"
#include "system/runtime.hpp"
#include "traverse/lists/arcs.hpp"
#include "traverse/pass/block_results.hpp"
#include "traverse/scratch_estimate.hpp"

namespace slim {
namespace {

/// Collects the different values of a column, from many threads, for as long as they are few.
class DistinctValues {
 public:
  explicit DistinctValues(bool present) : present_(present) {}

  void add(const Vec<double>& values) {
    if (!present_ || too_many_) return;
    Vec<u16> codes(values.size());
    try {
      book_.encode(values, codes.data());
    } catch (const CodeBook::Full&) {
      too_many_ = true;
    }
  }

  RealCoding coding() {
    if (!present_ || too_many_) return {present_};
    std::vector<u64> values(book_.values().begin(), book_.values().end());
    std::ranges::sort(values);
    return {true, values};
  }

 private:
  bool present_;
  std::atomic<bool> too_many_ = false;
  CodeBook book_;
};

std::pair<RealCoding, RealCoding> choose_codings(Context& context, const Store& store,
                                                 const std::function<void(EdgeBlock&)>& prepare) {
  const StoreInfo& info = store.info();
  if (info.weights == WeightKind::none && !info.reweighted) return {};
  DistinctValues weights(info.weights != WeightKind::none);
  DistinctValues factors(info.reweighted);
  factors.add({1.0});  // That of a self-loop.
  scan_edges(context, edges_of(context, store), "collecting weights", [&](EdgeBlock& block) {
    prepare(block);
    weights.add(block.weights);
    factors.add(block.factors);
  });
  EdgeCursor loops({store, kLoopTable});
  for (EdgeBlock block; loops.next(block);) weights.add(block.weights);
  return {weights.coding(), factors.coding()};
}

}  // namespace

void build_index(Context& context, const Store& store, const File& file) {
  const StoreInfo& info = store.info();
  const auto whole = factors_of(context, store);
  const auto prepare = [&](EdgeBlock& block) {
    if (whole) whole->get(block, block.factors);
  };
  const auto [weights, factors] = choose_codings(context, store, prepare);
  IndexWriter writer(context, store, file, info.edges * (info.directed ? 1 : 2) + info.self_loops);
  for (const Direction direction : {Direction::out, Direction::in}) {
    if (direction == Direction::in && !info.directed) break;
    // The writer's buffers, and the blocks on their way to it.
    std::optional<Reservation> for_writing(std::in_place, context,
                                           std::min(4 * kMiB, available_memory(context) / 4),
                                           "writing the index");
    ArcSorter arcs(context, store, {direction, true, weights.present, factors.present}, prepare);
    for_writing.reset();
    writer.write_side([&](const ArcVisitor& visit) { arcs.read(visit); }, weights, factors);
  }
  writer.write_ids();
  writer.finish();
}

std::unique_ptr<IndexFile> open_or_build_index(Context& context, const Store& store,
                                               const IndexAccess& access) {
  if (auto own = IndexFile::of(context, store, access)) return own;
  const fs::path folder = context.runtime().work_folder()->path();
  File file = File::create_unnamed(folder, name_for_file_in(folder));
  build_index(context, store, file);
  return std::make_unique<IndexFile>(context, store, std::move(file), access);
}

void write_index(Context& context, const Store& graph, bool overwrite) {
  on_leader(context, [&] {
    const fs::path path = index_path(graph);
    const bool valued = graph.info().weights != WeightKind::none || graph.info().reweighted;
    announce_scratch(context,
                     scratch_for(context, graph.info(),
                                 {0, valued ? kSizeOf<SortedValue> : kSizeOf<SortedEdge>}));
    const auto output = open_output(context, path, overwrite);
    File file = output->create_file();
    build_index(context, graph, file);
    file.close();
    output->commit();
  });
}

}  // namespace slim
