#include "traverse/forest/components.hpp"

#include <algorithm>

#include "cluster/cluster.hpp"
#include "external/gather.hpp"
#include "external/mailboxes.hpp"
#include "system/progress.hpp"
#include "traverse/pass/uses.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

class Contraction {
 public:
  Contraction(Context& context, u64 vertices, u64 edges)
      : context_(context), vertices_(vertices), sparse_(edges < vertices / 4), touched_(vertices) {
    const u64 room = budget_of(context).array_room();
    const bool fits = vertices * sizeof(u32) <= room;
    ranges_ = fits ? 1 : ceil_div(vertices, std::max<u64>(room / 8 * 7 / sizeof(u32), 2));
    width_ = static_cast<u32>(std::max<u64>(ceil_div(vertices, ranges_), 1));
    ranges_ = std::max<u64>(ceil_div(vertices, width_), 1);
    box_bytes_ = room / 16;
    sets_.emplace(context, width_, "finding components");
    result_.emplace(context, vertices);
    if (!sparse_) touched_.add(0, vertices);
  }

  ComponentGaps run(const std::function<void(const KeySink&)>& give) {
    if (ranges_ > 1) {
      forwarded_.emplace(context_, ranges_, box_bytes_);
      requests_.emplace(context_, ranges_, box_bytes_);
    }
    const KeySink join = [this](std::span<const u64> keys) { join_edges(keys); };
    for (u64 range = ranges_; range-- > 0;) {
      enter(range);
      if (range + 1 == ranges_) {
        give(join);
      } else {
        forwarded_->open(range, join);
      }
      finish_range();
    }
    forwarded_.reset();
    if (ranges_ > 1) propagate_labels();
    return *result_;
  }

 private:
  void enter(u64 range) {
    first_ = static_cast<u32>(range * width_);
    end_ = std::min(first_ + u64{width_}, vertices_);
    sets_->move_to(first_);
  }

  /// Visits the parts of the range that edges have touched, in parallel.
  void for_each_part(const std::function<void(u64, u64, std::span<u32>)>& visit) {
    parallel_ranges(context_, end_ - first_, 1 << 18, [&](u64 from, u64 to) {
      touched_.for_each_run(first_ + from, first_ + to, [&](u64 begin, u64 end) {
        visit(begin, end, sets_->gaps().subspan(begin - first_, end - begin));
      });
    });
  }

  void join_edges(std::span<const u64> keys) {
    constexpr size_t kAhead = 32;
    DisjointSets& sets = *sets_;
    std::optional<Mailboxes::Sender> out;
    if (forwarded_) out = forwarded_->sender();
    // Edges mostly come by source, and most of them lead into the set that it is in already.
    u32 source = kNoVertex;
    u32 root = 0;
    u64 last_sent = 0;
    for (size_t i = 0; i < keys.size(); ++i) {
      if (i + kAhead < keys.size()) sets.prefetch(source_of(keys[i + kAhead]));
      if (std::exchange(source, source_of(keys[i])) != source) root = sets.find(source);
      i = sets.skip_joined(keys, i, root);
      u32 other = target_of(keys[i]);
      if (sets.parent(other) == root) continue;
      const auto outcome = sets.unite(root, other);
      if (outcome == DisjointSets::Union::outside) {
        const u64 key = pair_key(root, other);
        if (std::exchange(last_sent, key) != key) out->post(target_of(key) / width_, key);
      } else if (outcome == DisjointSets::Union::joined) {
        const u64 child = std::max(root, other);
        if (sparse_) touched_.add(child, child + 1);
        root = std::min(root, other);
      }
    }
  }

  /// Stores the range's sets. A vertex whose root is in a lower range requests that root's label.
  void finish_range() {
    for_each_part([&](u64 begin, u64 end, std::span<u32>) { sets_->flatten(begin, end); });
    for_each_part([&](u64 begin, u64 end, std::span<u32> gaps) {
      result_->write(begin, gaps);
      if (ranges_ == 1) return;
      Mailboxes::Sender out = requests_->sender();
      for (auto vertex = static_cast<Vertex>(begin); vertex < end; ++vertex) {
        const Vertex root = vertex - std::exchange(gaps[vertex - begin], 0);
        if (root < first_) out.post(root / width_, edge_key(root, vertex));
      }
    });
  }

  void propagate_labels() {
    constexpr size_t kAhead = 32;
    Mailboxes replies(context_, ranges_, box_bytes_);
    const std::span<u32> gaps = sets_->gaps();
    for (u64 range = 0; range < ranges_; ++range) {
      enter(range);
      for_each_part([&](u64 begin, u64, std::span<u32> part) { result_->read(begin, part); });
      replies.open(range, [&](std::span<const u64> keys) {
        for (const u64 key : keys) gaps[target_of(key) - first_] = target_of(key) - source_of(key);
      });
      requests_->open(range, [&](std::span<const u64> keys) {
        Mailboxes::Sender out = replies.sender();
        for (size_t i = 0; i < keys.size(); ++i) {
          if (i + kAhead < keys.size()) sets_->prefetch(source_of(keys[i + kAhead]));
          const Vertex asked = source_of(keys[i]);
          const Vertex label = sets_->parent(asked);
          if (label != asked)
            out.post(target_of(keys[i]) / width_, edge_key(label, target_of(keys[i])));
        }
      });
      for_each_part([&](u64 begin, u64, std::span<u32> part) {
        if (range > 0) result_->write(begin, part);
        std::ranges::fill(part, 0);
      });
    }
  }

  Context& context_;
  u64 vertices_;
  bool sparse_;
  PageSet touched_;  ///< Holds every vertex that is not a root.
  u64 ranges_;
  u32 width_;
  u64 box_bytes_;
  u32 first_ = 0;  ///< The range at hand.
  u64 end_ = 0;
  std::optional<DisjointSets> sets_;
  std::optional<ComponentGaps> result_;
  std::optional<Mailboxes> forwarded_;  ///< Edges, by the range of their higher end.
  std::optional<Mailboxes> requests_;   ///< (root, vertex), by the range of the root.
};

/// Passes an edge from each vertex to the least in its component.
void emit_stars(Context& context, const ComponentGaps& gaps, const KeySink& sink) {
  PerWorker<Vec<u64>> keys(context);
  for_each_nonzero_vertex(
      context,
      [&](Vertex vertex, u32 gap) {
        if (gap == 0) return;
        Vec<u64>& mine = keys.local();
        mine.push_back(edge_key(vertex - gap, vertex));
        if (mine.size() == kMaxBlockItems) sink(std::exchange(mine, {}));
      },
      gaps.reading());
  keys.for_each(sink);
}

}  // namespace

ComponentGaps find_components(Context& context, u64 vertices, u64 most,
                              const std::function<void(const KeySink&)>& give) {
  return Contraction(context, vertices, most).run(give);
}

std::vector<ContractedRange> contract_ranges(Context& context, u64 vertices, u64 width,
                                             Spool& pending, u64 spool_bytes, bool acyclic,
                                             std::string_view purpose) {
  const auto file = std::make_shared<ScratchFile>(context);
  std::vector<ContractedRange> ranges;
  for (u64 end = vertices; end > 0; check_cancelled(context)) {
    const u64 first = end - std::min(end, width);
    ranges.push_back({first, end, {context, file, spool_bytes}});
    const bool all_join = acyclic && first == 0;
    DisjointSets sets(context, all_join ? 0 : end - first, purpose);
    sets.move_to(first);
    Spool in = std::exchange(pending, Spool(context, spool_bytes));
    end = 0;
    for (in.rewind(); !in.at_end();) {
      const auto key = in.get<u64>();
      u32 a = source_of(key);
      u32 b = target_of(key);
      const auto role = all_join ? DisjointSets::Union::joined : sets.unite(a, b);
      ranges.back().edges.put(ContractedRange::Edge{source_of(key), target_of(key), role});
      if (role != DisjointSets::Union::outside) continue;
      pending.put(edge_key(a, b));
      end = std::max<u64>(end, u64{std::max(a, b)} + 1);
    }
  }
  return ranges;
}

ComponentSizes measure_components(Context& context, const ComponentGaps& gaps) {
  // Each run of vertices first counts in a small table, which catches the large components.
  struct Slot {
    Vertex label;
    u32 count;
  };
  const auto count_run = [&](Vertex first, std::span<const u32> run, auto add) {
    std::array<Slot, 256> slots{};
    for (size_t i = 0; i < run.size(); ++i) {
      if (run[i] == 0) continue;
      const auto label = static_cast<Vertex>(first + i - run[i]);
      Slot& slot = slots[label % slots.size()];
      if (slot.label != label && slot.count > 0) add(slot.label, std::exchange(slot.count, 0));
      slot = {label, slot.count + 1};
    }
    for (const Slot& slot : slots) {
      if (slot.count > 0) add(slot.label, slot.count);
    }
  };
  const u64 joined = for_each_nonzero_vertex(
      context, [](Vertex, u32 gap) { return u64{gap != 0}; }, gaps.reading());
  const VertexArray<u32> others(context, gaps.size());
  Scatter<u32> scatter(context, others, available_memory(context), joined);
  detail::run_vertex_pieces(
      context, {gaps.reading().use}, true,
      [&](size_t, Vertex first, size_t count, void* const* values) {
        scatter.adding([&](auto add) {
          count_run(first, {static_cast<const u32*>(values[0]), count}, add);
        });
      },
      [] {});
  scatter.finish();
  struct Most {
    u32 count;
    void operator+=(Most other) { count = std::max(count, other.count); }
  };
  const Most most = for_each_nonzero_vertex(
      context, [](Vertex, u32 count) { return Most{count}; }, others.reading());
  return {gaps.size() - joined, gaps.size() == 0 ? 0 : u64{most.count} + 1};
}

ComponentGaps find_components(Context& context, const Store& graph) {
  const EdgeTable edges = edges_of(context, graph);
  const u64 vertices = graph.info().vertices;
  ComponentGaps mine = find_components(context, vertices, edges.size(), [&](const KeySink& sink) {
    scan_share(context, edges, "finding components", [&](EdgeBlock& block) { sink(block.keys); });
  });
  // Each rank joins every vertex to the least label that any rank has for it, until all agree.
  while (rank_count(context) > 1) {
    const ComponentGaps widest(context, vertices);
    for_each_nonzero_vertex(
        context, [](Vertex, u32 gap, u32& copy) { copy = gap; }, mine.reading(), widest.updating());
    u64 changed = 0;
    combine_across(context, *widest.data(), [&](std::span<u8> bytes) {
      const std::span gaps(reinterpret_cast<u32*>(bytes.data()), bytes.size() / sizeof(u32));
      std::vector<u32> least(gaps.size());
      std::ranges::transform(gaps, least.begin(), std::bit_not());
      min_across(context, least);
      for (size_t i = 0; i < gaps.size(); ++i)
        changed |= std::exchange(gaps[i], ~least[i]) ^ ~least[i];
    });
    if (max_across(context, changed) == 0) break;
    mine = find_components(context, vertices, 2 * edges.size(), [&](const KeySink& sink) {
      emit_stars(context, mine, sink);
      emit_stars(context, widest, sink);
    });
  }
  return mine;
}

}  // namespace slim
