// Stores that have fewer vertices than their origin. A vertex that stays keeps its id. One that was
// removed leaves no trace; one that was merged is listed with the vertex that it is now part of.
#pragma once

#include "store/tables/ids.hpp"
#include "store/tables/values.hpp"

namespace slim {

/// Reads the vertices that a store's stages have merged into others, in the order of their ids.
class MergedCursor {
 public:
  explicit MergedCursor(const Store& store);

  /// Moves to the next merged vertex, at first to the first. False after the last.
  bool next();
  [[nodiscard]] IdCursor& id() { return ids_; }
  /// The store's vertex that it is part of.
  [[nodiscard]] Vertex into() const { return into_; }

 private:
  Store store_;
  IdCursor ids_;
  ValueCursor hosts_;
  Vertex into_ = 0;
};

/// For each vertex of `original`, the vertex of `derived` that has its id or that it was merged
/// into, or `kNoVertex`. The ids of both are names, or of both numbers.
VertexArray<Vertex> map_vertices(Context& context, const Store& original, const Store& derived,
                                 bool follow_merges = true);

/// What one stage does to the vertices.
class VertexMapping {
 public:
  /// `fates[v]` is v if it stays, `kNoVertex` if it is removed, and else the vertex, one that
  /// stays, into which it is merged.
  VertexMapping(Context& context, VertexArray<Vertex> fates);

  /// For each vertex its new number, or that of the one that it is merged into, or `kNoVertex`.
  [[nodiscard]] const VertexArray<Vertex>& numbers() const { return numbers_; }
  [[nodiscard]] bool merges() const { return merges_; }

  /// Writes the ids of the vertices that stay, and the list of merged ones, earlier stages' too.
  void write_ids(const Store& input, StoreWriter& output) const;
  /// Copies a table of values for the vertices that stay. After `write_ids`.
  void copy_values(const Store& input, const std::string& table, StoreWriter& output) const;

 private:
  Context& context_;
  VertexArray<Vertex> fates_;
  VertexArray<Vertex> numbers_;
  bool merges_ = false;
};

}  // namespace slim
