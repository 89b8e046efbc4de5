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

/// What one stage does to the vertices.
class VertexMapping {
 public:
  /// `fates[v]` is v if it stays, `kNoVertex` if it is removed, and else the vertex, one that
  /// stays, into which it is merged.
  VertexMapping(Context& context, Store input, VertexArray<Vertex> fates);

  /// For each vertex its new number, or that of the one that it is merged into, or `kNoVertex`.
  [[nodiscard]] const VertexArray<Vertex>& numbers() const { return numbers_; }
  [[nodiscard]] bool merges() const { return merges_; }

  /// Writes the ids of the vertices that stay, and the list of merged ones, earlier stages' too.
  void write_ids(StoreWriter& output) const;
  /// Copies the factor rules, with the values of the vertices that stay. After `write_ids`.
  void copy_rules(StoreWriter& output) const;

 private:
  Context& context_;
  Store input_;
  VertexArray<Vertex> fates_;
  VertexArray<Vertex> numbers_;
  bool merges_ = false;
};

}  // namespace slim
