// Any vertex's neighbours, without unpacking the store.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "slim/store.hpp"

namespace slim {

/// Writes the file STORE.index beside the store, in any budget and whole or not at all. The index
/// of a temporary store vanishes with it.
void write_index(Context& context, const Store& graph, bool overwrite = false);
/// Whether that file is there. It is only checked when it is read.
bool has_index(const Store& graph);

/// A vertex's arcs out or in. In an undirected graph both are all its edges.
enum class Arcs { out, in };

class IndexFile;

/// Reads a graph's lists. Many threads may call one reader at once, and copies share its memory. A
/// list is ascending, and has the vertex itself if that has a self-loop. A stale or damaged index
/// gives an `Error`, never a wrong list.
class IndexReader {
 public:
  /// Opens the store's index, or builds a temporary one. It holds up to `memory` bytes of the
  /// context's budget as a cache; 0 means half of what is free. The context may go on to other
  /// work.
  IndexReader(Context& context, const Store& graph, std::uint64_t memory = 0);

  [[nodiscard]] std::optional<Vertex> find(std::string_view id) const;
  [[nodiscard]] std::string id(Vertex vertex) const;

  [[nodiscard]] std::uint32_t degree(Vertex vertex, Arcs arcs = Arcs::out) const;
  /// The k-th neighbour, from 0. The rest of the list is not decoded.
  [[nodiscard]] Vertex neighbour(Vertex vertex, std::uint32_t k, Arcs arcs = Arcs::out) const;
  [[nodiscard]] std::vector<Vertex> neighbours(Vertex vertex, Arcs arcs = Arcs::out) const;
  /// The weights that an export gives those edges, or 1.
  [[nodiscard]] double weight(Vertex vertex, std::uint32_t k, Arcs arcs = Arcs::out) const;
  [[nodiscard]] std::vector<double> weights(Vertex vertex, Arcs arcs = Arcs::out) const;

 private:
  std::shared_ptr<const IndexFile> file_;
};

}  // namespace slim
