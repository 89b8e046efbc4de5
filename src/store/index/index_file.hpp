// Reading an index: each vertex's list, the values of its arcs, and the ids.
#pragma once

#include <optional>

#include "slim/index.hpp"
#include "store/index/index_pages.hpp"

namespace slim {

/// One vertex's neighbours on one side, ascending; a self-loop is among them.
struct IndexList {
  const IndexSide* side = nullptr;
  u64 first_arc = 0;
  u64 first_bit = 0;
  u32 size = 0;
};

enum class ArcValue {
  weight,    ///< The input's, or 1.
  strength,  ///< The weight if weights are strengths, else 1, times the factors.
  exported,  ///< The length if weights are lengths, and else the strength.
};

/// For any number of threads. Whatever the file holds, a call gives vertices of the graph or fails.
class IndexFile {
 public:
  IndexFile(Context& context, const Store& store, File file, const IndexAccess& access);
  /// The store's own index; null if it has none.
  static std::unique_ptr<IndexFile> of(Context& context, const Store& store,
                                       const IndexAccess& access);

  [[nodiscard]] const Store& store() const { return store_; }
  [[nodiscard]] const IndexPages& pages() const { return pages_; }

  /// How many arcs come before the vertex's list; it may be one past the last vertex.
  [[nodiscard]] u64 start(u64 vertex, Arcs arcs) const {
    return pages_.item(side(arcs).starts, vertex);
  }
  [[nodiscard]] IndexList list(Vertex vertex, Arcs arcs) const {
    const u64 first = start(vertex, arcs);
    const u64 size = start(vertex + u64{1}, arcs) - first;
    if (size > vertices_) pages_.fail_damaged("a list is longer than the graph allows");
    return {&side(arcs), first, 8 * pages_.item(side(arcs).offsets, vertex),
            static_cast<u32>(size)};
  }
  /// Starts to fetch what `list` will read.
  void prefetch(Vertex vertex, Arcs arcs) const { pages_.prefetch(side(arcs).starts, vertex); }

  /// The list's items from the one at `first` on. They must exist, here and below.
  void decode(const IndexList& list, u32 first, std::span<Vertex> out) const;
  void values(const IndexList& list, u32 first, ArcValue kind, std::span<double> out) const;
  /// Whether a value of this kind can be other than 1.
  [[nodiscard]] bool has_values(ArcValue kind) const;

  /// The item at `place` in one of several lists.
  struct Pick {
    u32 list;
    u32 place;
  };
  /// Finds single items without decoding their lists, and overlaps their cache misses.
  void select(std::span<const IndexList> lists, std::span<const Pick> picks, Vertex* out) const;

  /// The id, in a graph whose ids are numbers.
  [[nodiscard]] u64 number(Vertex vertex) const {
    return header_.ids.bits == 0 ? first_id_ + vertex : pages_.item(header_.ids, vertex);
  }
  void prefetch_number(Vertex vertex) const { pages_.prefetch(header_.ids, vertex); }
  /// The id as text, in any graph.
  [[nodiscard]] std::string id(Vertex vertex) const;
  [[nodiscard]] std::optional<Vertex> find(std::string_view id) const;
  [[nodiscard]] std::optional<Vertex> find(u64 number) const;

 private:
  [[nodiscard]] const IndexSide& side(Arcs arcs) const {
    return header_.sides[arcs == Arcs::in ? 1 : 0];
  }
  [[nodiscard]] u64 skip_to(const IndexList& list, const EliasFano& code, u32 place) const;
  [[nodiscard]] u64 find_one(u64 bit, u64 rank, u64 end) const;
  [[nodiscard]] Vertex checked(u64 vertex) const;
  void read_reals(const RealColumn& column, u64 first, std::span<double> out) const;

  Store store_;
  IndexPages pages_;
  const IndexHeader& header_;
  u64 vertices_;
  u64 first_id_;
  bool rounded_factors_;
};

}  // namespace slim
