#include "traverse/forest/spanning_forest.hpp"

#include <algorithm>

#include "external/gather.hpp"
#include "external/sorted_keys.hpp"
#include "system/progress.hpp"
#include "traverse/forest/components.hpp"
#include "traverse/forest/disjoint_sets.hpp"

namespace slim {
namespace {

constexpr std::string_view kPurpose = "finding a spanning forest";

u64 spool_bytes(Context& context) { return std::min(kMiB, available_memory(context) / 32); }

}  // namespace

class Forest::Finder {
 public:
  Finder(Forest& forest, const Scores& scores)
      : forest_(forest),
        scores_(scores),
        context_(forest.context_),
        edges_(scores.edges.edges.size()) {}

  void run(const std::optional<ComponentGaps>& start) {
    constexpr u64 kBestPerVertex = 2;
    const u64 vertices = forest_.vertices_;
    fits_ = vertices * sizeof(u32) <= budget_of(context_).array_room() / 2;
    if (start) return join_between(*start);
    const bool dense = 2 * kBestPerVertex * vertices < edges_;
    const u64 threshold = dense ? estimate_threshold(kBestPerVertex * vertices) : ~u64{0};
    if (fits_) sets_.emplace(context_, vertices, kPurpose);
    start_sort(scores_.spare_memory());
    scores_.scan(std::string(kPurpose), collector([threshold](u64, u64 priority, const Bound*) {
                   return priority <= threshold;
                 }));
    contract();
    if (!dense) return;

    if (!fits_) {
      return join_between(
          find_components(context_, vertices, forest_.size_, [&](const KeySink& sink) {
            Vec<u64> keys;
            forest_.for_each([&](u64 key, u64) {
              keys.push_back(key);
              if (keys.size() == kMaxBlockItems) sink(std::exchange(keys, {}));
            });
            sink(keys);
          }));
    }
    sets_->flatten(0, vertices);
    const ComponentGaps trees(context_, vertices);
    trees.write(0, sets_->gaps());
    sets_.reset();
    join_between(trees);
  }

 private:
  /// An edge on its way through the ranges.
  struct Candidate {
    /// For an edge that is known to be in the forest.
    static constexpr u64 kTaken = 0;

    u64 priority;
    u64 key;
    u64 ends;  ///< The vertices that its ends have been contracted into.
  };

  /// About the priority below which `wanted` edges lie, judged from evenly spread blocks. It
  /// decides how the work is split, not the result.
  u64 estimate_threshold(u64 wanted) {
    constexpr u64 kBlocks = 128;
    constexpr size_t kMostSamples = 1 << 17;
    const u64 stride = ceil_div(edges_, kBlocks * kMaxBlockItems);
    const u64 one_in = std::bit_ceil(ceil_div(edges_ / stride, kMostSamples / 4));
    std::vector<u64> sample;
    std::mutex mutex;
    const auto take = [&](const EdgeColumns& batch, const Bound*, std::span<const u64> priorities) {
      const std::lock_guard lock(mutex);
      for (u64 i = -batch.first & (one_in - 1); i < batch.size && sample.size() < kMostSamples;
           i += one_in) {
        sample.push_back(priorities[i]);
      }
    };
    scores_.scan("sampling scores", take, {}, stride);
    if (sample.empty()) return ~u64{0};
    std::ranges::sort(sample);
    return sample[wanted * sample.size() / edges_];
  }

  void start_sort(u64 memory) {
    sorter_.emplace(context_, fits_ ? memory : std::min(memory, available_memory(context_) / 4 * 3),
                    edges_ + forest_.vertices_);
  }

  /// Sorts the edges that are `wanted(key, priority, bounds of further uses)`.
  template <typename Wanted>
  Scores::Visit collector(Wanted wanted) {
    return [this, wanted](const EdgeColumns& batch, const Bound* bounds,
                          std::span<const u64> priorities) {
      Vec<Pair> records(batch.size);
      size_t count = 0;
      for (size_t i = 0; i < batch.size; ++i) {
        records[count] = Pair::of(priorities[i], batch.keys[i]);
        count += static_cast<size_t>(wanted(batch.keys[i], priorities[i], bounds));
      }
      sorter_->add(std::span(records).first(count));
    };
  }

  /// Adds the edges that join the components to the forest.
  void join_between(const ComponentGaps& trees) {
    start_sort(std::min(scores_.spare_memory(), available_memory(context_) / 4));
    scores_.scan_between(std::string(kPurpose), collector([](u64 key, u64, const Bound* gaps) {
                           return Scores::crosses(key, gaps);
                         }),
                         trees);
    if (sorter_->size() == 0) return;
    if (!fits_) return contract(between_labels(trees));
    trees.read(0, sets_.emplace(context_, trees.size(), kPurpose).gaps());
    contract();
  }

  /// Takes the edges out of the sorter, in order, with each end contracted into its component.
  Spool between_labels(const ComponentGaps& trees) {
    constexpr u64 kMostAtOnce = 1 << 30;  // Their ends are numbered like vertices.
    sorter_->finish();
    Spool out(context_, spool_bytes(context_));
    u64 left = sorter_->size();
    for (SortedCursor<Pair> cursor(*sorter_); left > 0;) {
      const u64 count = std::min(left, kMostAtOnce);
      left -= count;
      const VertexArray<u64> priorities(context_, count);
      const VertexArray<Vertex> ends(context_, 2 * count);
      ArrayEditor<u64> new_priorities(priorities);
      ArrayEditor<Vertex> new_ends(ends);
      for (u64 i = 0; i < count; ++i) {
        const Pair edge = cursor.take();
        new_priorities[i] = edge.key;
        new_ends[2 * i] = source_of(edge.value);
        new_ends[2 * i + 1] = target_of(edge.value);
      }
      new_priorities.flush();
      new_ends.flush();
      ArrayReader<u32> gap_at(gather(context_, ends, trees));
      ArrayReader<u64> priority_at(priorities);
      ArrayReader<Vertex> end_at(ends);
      for (u64 i = 0; i < count; ++i) {
        const Vertex source = end_at[2 * i];
        const Vertex source_label = source - gap_at[2 * i];
        const Vertex target = end_at[2 * i + 1];
        out.put(Candidate{priority_at[i], edge_key(source, target),
                          edge_key(source_label, target - gap_at[2 * i + 1])});
      }
    }
    sorter_.reset();
    out.rewind();
    return out;
  }

  /// Joins the edges of `in` or, without that, the sorter's.
  void contract(std::optional<Spool> in = {}) {
    if (sorter_) sorter_->finish();
    forest_.edges_.resume();
    Vec<Pair> records(kMaxBlockItems / 4);
    Vec<Candidate> batch;
    const auto read = [&] {
      batch.clear();
      for (size_t i = 0, count = sorter_ ? sorter_->read(records) : 0; i < count; ++i) {
        batch.push_back({records[i].key, records[i].value, records[i].value});
      }
      while (in && !in->at_end() && batch.size() < records.size())
        batch.push_back(in->get<Candidate>());
      return !batch.empty();
    };
    Phase phase(context_, "joining trees", sets_ ? sorter_->size() : 0);
    for (u64 top = forest_.vertices_;;) {
      std::optional<Spool> out;
      std::optional<DisjointSets> range;
      u64 first = 0;
      if (!sets_) {
        out.emplace(context_, spool_bytes(context_));
        first =
            top - std::min(top, std::max<u64>(budget_of(context_).array_room() / sizeof(u32), 2));
        range.emplace(context_, top - first, kPurpose).move_to(first);
      }
      top = 0;
      for (; read(); phase.advance(batch.size())) {
        join_batch(sets_ ? *sets_ : *range, batch, [&](const Candidate& edge) {
          if (first > 0) {
            top = std::max<u64>({top, source_of(edge.ends), target_of(edge.ends)});
            return out->put(edge);
          }
          forest_.edges_.put(Pair::of(edge.priority, edge.key));
          ++forest_.size_;
        });
      }
      sorter_.reset();
      if (first == 0) return;
      ++top;
      in = std::move(out);
      in->rewind();
    }
  }

  /// Passes on the edges that are in the forest or still may be.
  template <typename Keep>
  static void join_batch(DisjointSets& sets, std::span<Candidate> batch, Keep keep) {
    constexpr size_t kAhead = 16;
    for (size_t i = 0; i < batch.size(); ++i) {
      const u64 coming = batch[std::min(i + kAhead, batch.size() - 1)].ends;
      sets.prefetch(source_of(coming));
      sets.prefetch(target_of(coming));
      Candidate& edge = batch[i];
      if (edge.ends != Candidate::kTaken) {
        u32 a = source_of(edge.ends);
        u32 b = target_of(edge.ends);
        const auto outcome = sets.unite(a, b);
        if (outcome == DisjointSets::Union::same) continue;
        edge.ends = outcome == DisjointSets::Union::joined ? Candidate::kTaken : edge_key(a, b);
      }
      keep(edge);
    }
  }

  Forest& forest_;
  const Scores& scores_;
  Context& context_;
  u64 edges_;
  bool fits_ = false;  ///< Union-find has room for all the vertices.
  std::optional<DisjointSets> sets_;
  std::optional<Sorter<Pair>> sorter_;
};

Forest::Forest(const Scores& scores, const std::optional<ComponentGaps>& start)
    : context_(scores.edges.context),
      vertices_(scores.edges.graph.info().vertices),
      edges_(context_, std::min(std::min(vertices_, scores.edges.edges.size()) * sizeof(Pair),
                                available_memory(context_) / 16)) {
  Finder(*this, scores).run(start);
}

std::unique_ptr<SortedKeys> Forest::sorted_keys() {
  Sorter<u64> sorter(context_, available_memory(context_) / 2, size_);
  SorterFeed<u64> feed(sorter);
  for_each([&](u64 key, u64) { feed.add(key); });
  feed.flush();
  return std::make_unique<SortedKeys>(context_, sorter);
}

}  // namespace slim
