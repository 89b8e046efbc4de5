#pragma once

#include <algorithm>

#include "slim/arrays.hpp"
#include "slim/store.hpp"
#include "system/memory.hpp"
#include "system/parallel.hpp"
#include "system/scratch.hpp"
#include "traverse/lists/arcs.hpp"

namespace slim {

/// Part of one vertex's neighbours, in ascending order. A list of more than
/// `Adjacency::kWindowArcs` comes in several parts, one after the other on one thread.
struct Neighbours {
  Vertex vertex;
  std::span<const Vertex> targets;
  const double* values;  ///< One for each target; null if there are none, which means 1.
  u64 first_arc;         ///< The number of the first of these arcs among all.
  bool first;            ///< Whether this is the list's first part, and its last.
  bool last;

  [[nodiscard]] double value(size_t index) const { return values != nullptr ? values[index] : 1; }
};

/// Every vertex's neighbours, without self-loops, for work that goes vertex by vertex. It holds 4
/// bytes a vertex. The lists are unpacked, in memory if there is room and else in scratch space,
/// unless they are better read from the store's index. Without an index, building it takes one
/// external sort, except for a directed graph's out-lists.
class Adjacency {
 public:
  /// With `both`, the two arcs of a pair have the lesser weight or the sum of the strengths.
  using Direction = slim::Direction;
  enum class Values { none, weights, strengths };

  /// How often each list will be read. For a few times the store's index is not unpacked.
  enum class Reads { few, many };

  static constexpr u64 kWindowArcs = 1 << 16;

  /// The least memory that building one takes.
  static u64 bytes_needed(const StoreInfo& info);

  /// The lists stay in memory only if that leaves `spare` bytes of the budget available. Build it
  /// before other large arrays, so that the sort has their memory.
  Adjacency(Context& context, const Store& store, Direction direction, Values values, u64 spare,
            Reads reads = Reads::many);
  Adjacency(const Adjacency&) = delete;
  Adjacency& operator=(const Adjacency&) = delete;

  [[nodiscard]] u64 vertices() const { return starts_.size() - 1; }
  [[nodiscard]] u64 arcs() const { return start(vertices()); }
  /// Whether each arc's reverse is there too.
  [[nodiscard]] bool is_symmetric() const { return symmetric_; }
  [[nodiscard]] u32 degree(Vertex vertex) const { return starts_[vertex + 1] - starts_[vertex]; }
  /// The number of the vertex's first arc.
  [[nodiscard]] u64 start(u64 vertex) const {
    const auto wraps = std::upper_bound(wraps_.begin(), wraps_.end(), vertex) - wraps_.begin();
    return static_cast<u64>(wraps) << 32 | starts_[vertex];
  }

  /// Reads lists for one thread. Each call passes `Neighbours` to `visit`, an empty one for a
  /// vertex without any; `visit` must not use the same reader.
  class Reader {
   public:
    Reader() = default;
    explicit Reader(const Adjacency& adjacency) : adjacency_(&adjacency) {}

    template <typename Visit>
    void visit(Vertex vertex, Visit&& visit) {
      visit_each(
          1, [vertex](u64) { return vertex; }, visit);
    }
    /// Lists that lie close together in scratch space are fetched by one read if the vertices
    /// ascend.
    template <typename Visit>
    void visit(std::span<const Vertex> vertices, Visit&& visit) {
      visit_each(
          vertices.size(), [vertices](u64 i) { return vertices[i]; }, visit);
    }
    template <typename Visit>
    void visit_range(u64 begin, u64 end, Visit&& visit) {
      visit_each(
          end - begin, [begin](u64 i) { return static_cast<Vertex>(begin + i); }, visit);
    }
    /// Some of the vertex's neighbours, from the one of this index on; none only at the end. They
    /// last until the next call.
    std::span<const Vertex> targets_from(Vertex vertex, u32 index);

   private:
    template <typename VertexAt, typename Visit>
    void visit_each(u64 count, VertexAt vertex_at, Visit& visit);
    /// Brings these arcs to hand. The first is the vertex's, and from an index all are.
    void load(Vertex vertex, u64 begin, u64 end);
    void decode(Vertex vertex, u32 first, u32 count);

    const Adjacency* adjacency_ = nullptr;
    u64 begin_ = 0;  ///< The arcs at hand.
    u64 end_ = 0;
    const Vertex* targets_ = nullptr;
    const double* values_ = nullptr;
    Vec<Vertex> target_space_;
    Vec<double> value_space_;
  };

  /// The calling worker's reader.
  [[nodiscard]] Reader& reader() const { return readers_.local(); }

  /// Visits the lists of `vertices`, best ascending, in parallel.
  template <typename Visit>
  void visit(std::span<const Vertex> vertices, Visit&& visit) const {
    const u64 grain = std::clamp<u64>(vertices.size() / (16 * worker_count(context_)), 64, 4096);
    parallel_ranges(context_, vertices.size(), grain, [&](u64 begin, u64 end) {
      reader().visit(vertices.subspan(begin, end - begin), visit);
    });
  }
  template <typename Visit>
  void visit_all(Visit&& visit) const {
    parallel_ranges(context_, vertices(), 4096,
                    [&](u64 begin, u64 end) { reader().visit_range(begin, end, visit); });
  }

 private:
  [[nodiscard]] u64 bytes_for(u64 arcs) const {
    return arcs * (sizeof(Vertex) + (has_values_ ? sizeof(double) : 0));
  }
  [[nodiscard]] bool has_room(u64 arcs, u64 spare) const;
  void build(const Store& store, Direction direction, Values values, u64 spare);
  void adopt_index(const Store& store);
  void unpack_index(bool in_memory);
  /// Makes room for the unpacked lists, which `put` then fills from any thread.
  void allocate(u64 arcs, bool in_memory);
  void put(u64 first_arc, std::span<const Vertex> targets, const double* values);
  /// The arcs before the lists of all vertices up to this one that have no start yet.
  void start_lists_up_to(u64 vertex, u64 arc);

  Context& context_;
  Buffer<u32> starts_;      ///< Modulo 2^32.
  std::vector<u64> wraps_;  ///< The vertices at which the starts pass a multiple of 2^32.
  u64 started_ = 0;
  bool symmetric_;
  bool has_values_ = false;
  Buffer<Vertex> targets_;
  Buffer<double> values_;
  std::unique_ptr<ScratchFile> file_;  ///< Null unless the lists are in scratch space.
  u64 values_offset_ = 0;              ///< In that file, after the targets.
  std::unique_ptr<IndexFile> index_;   ///< Null if the lists are unpacked.
  Arcs side_ = Arcs::out;
  ArcValue index_value_ = ArcValue::weight;
  mutable PerWorker<Reader> readers_;
};

template <typename VertexAt, typename Visit>
void Adjacency::Reader::visit_each(u64 count, VertexAt vertex_at, Visit& visit) {
  constexpr u64 kWorthSkipping = 1024;  // Arcs that cost more to copy than a new read does.
  const Adjacency& lists = *adjacency_;
  for (u64 i = 0; i < count; ++i) {
    const Vertex vertex = vertex_at(i);
    const u64 start = lists.start(vertex);
    const u64 stop = start + lists.degree(vertex);
    if (start == stop) visit(Neighbours{vertex, {}, nullptr, start, true, true});
    for (u64 arc = start; arc < stop; arc += kWindowArcs) {
      const u64 part_end = std::min(stop, arc + kWindowArcs);
      if (arc < begin_ || part_end > end_) {
        u64 end = part_end;
        for (u64 next = i + 1; next < count && lists.file_ && !lists.index_; ++next) {
          const u64 next_start = lists.start(vertex_at(next));
          const u64 next_stop = next_start + lists.degree(vertex_at(next));
          if (next_start - end > kWorthSkipping || next_stop - arc > kWindowArcs) break;
          end = next_stop;
        }
        load(vertex, arc, end);
      }
      visit(Neighbours{vertex,
                       {targets_ + (arc - begin_), part_end - arc},
                       values_ != nullptr ? values_ + (arc - begin_) : nullptr,
                       arc,
                       arc == start,
                       part_end == stop});
    }
  }
}

/// Each vertex's number of arcs out: from the store's index if it has one, and else by a pass.
VertexArray<u32> out_degrees_of(Context& context, const Store& store);

}  // namespace slim
