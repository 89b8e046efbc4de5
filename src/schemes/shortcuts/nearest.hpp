// The remaining vertex that is nearest to each removed one.
#pragma once

#include "external/records.hpp"
#include "slim/arrays.hpp"
#include "system/scratch.hpp"

namespace slim::shortcuts {

/// The arcs that led out of each vertex when it was removed. A shortest path from it to any vertex
/// that remains starts with one of them, and their targets go in later rounds or never.
class Exits {
 public:
  /// The bytes that one round added.
  struct Extent {
    u64 begin;
    u64 end;
  };

  explicit Exits(Context& context) : context_(context), file_(context) {}

  /// The exit of `removed` to `target`, both by the input's numbers.
  static Pair exit(Vertex removed, Vertex target, u64 length_bits) {
    return Pair::of(edge_key(target, removed), length_bits);
  }
  /// May be called from all the workers at once.
  void add(std::span<const Pair> exits) {
    if (!exits.empty()) file_.append(exits.data(), exits.size_bytes());
  }
  [[nodiscard]] u64 end() { return file_.allocate(0); }

  /// In `fates` a vertex that remains has its own number, and the others `kNoVertex`. Gives each of
  /// those that reaches a remaining vertex the nearest.
  void find_nearest(std::span<const Extent> rounds, const VertexArray<Vertex>& fates) const;

 private:
  void follow(const Extent& round, const VertexArray<Vertex>& fates,
              const VertexArray<double>& distances) const;

  Context& context_;
  ScratchFile file_;
};

}  // namespace slim::shortcuts
