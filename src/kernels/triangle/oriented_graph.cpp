#include "kernels/triangle/oriented_graph.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "external/array_cursors.hpp"
#include "kernels/triangle/listing.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"
#include "system/runtime.hpp"
#include "traverse/pass/block_results.hpp"
#include "traverse/relabel/edge_sorter.hpp"
#include "traverse/scan.hpp"
#include "traverse/undirected_degrees.hpp"

namespace slim {
namespace {

constexpr std::string_view kPurpose = "finding triangles";

bool has_weights(const StoreInfo& info, OrientedGraph::Weights weights) {
  if (weights == OrientedGraph::Weights::inverse_chances) return true;
  return weights == OrientedGraph::Weights::arcs
             ? info.directed
             : weights == OrientedGraph::Weights::least && info.weights != WeightKind::none;
}

u64 column_bytes_per_edge(const StoreInfo& info, const OrientedGraph::Needs& needs) {
  return sizeof(u32) + (has_weights(info, needs.weights) ? sizeof(double) : 0) + needs.edge_bytes;
}

/// A map from degrees to numbers: an array for small degrees, and a tree for the large ones, of
/// which a graph has few.
class ByDegree {
 public:
  u32& operator[](u32 degree) { return degree < small_.size() ? small_[degree] : large_[degree]; }

  template <typename Visit>
  void for_each(Visit visit) {
    for (u32 degree = 0; degree < small_.size(); ++degree) visit(degree, small_[degree]);
    for (auto& [degree, value] : large_) visit(degree, value);
  }

 private:
  std::vector<u32> small_ = std::vector<u32>(1 << 14);
  std::map<u32, u32> large_;
};

/// Takes the rows' lengths in order, stores them and cuts the rows into pieces.
class PieceCutter {
 public:
  PieceCutter(Array& lengths, u64 most) : column_(lengths), most_(most) {}

  void count_edge(u32 row) {
    while (row_ < row) end_row();
    ++length_;
  }

  std::vector<OrientedGraph::Piece> finish() {
    while (row_ < column_.size()) end_row();
    if (!lengths_.empty()) cut();
    return std::move(pieces_);
  }

 private:
  void end_row() {
    if (lengths_.size() == most_ || (edges_ > 0 && edges_ + length_ > most_)) cut();
    lengths_.push_back(length_);
    edges_ += std::exchange(length_, 0);
    ++row_;
  }

  void cut() {
    column_.write(pieces_.back().first_row, lengths_.size(), lengths_.data());
    pieces_.push_back({row_, pieces_.back().first_edge + std::exchange(edges_, 0)});
    lengths_.clear();
  }

  Array& column_;
  u64 most_;
  std::vector<OrientedGraph::Piece> pieces_{{0, 0}};
  Vec<u32> lengths_;
  u64 edges_ = 0;
  u32 row_ = 0;
  u32 length_ = 0;
};

}  // namespace

u64 OrientedGraph::bytes_needed(const StoreInfo& info, const Needs& needs) {
  const auto longest_row = static_cast<u64>(std::sqrt(2 * static_cast<double>(info.edges))) + 1;
  const u64 worker =
      least_listing_bytes(info.vertices, std::min<u64>(info.vertices, kMaxBlockItems),
                          std::min(info.edges, std::max<u64>(longest_row, kMaxBlockItems)),
                          column_bytes_per_edge(info, needs));
  const u64 held = (needs.vertices ? sizeof(Vertex) : 0) + needs.vertex_bytes;
  return info.vertices * std::max(held, 2 * sizeof(u32)) +
         std::max(worker, 2 * Sorter<u64>::kLeastBytes);
}

OrientedGraph::OrientedGraph(Context& context, const Store& store, const Needs& needs)
    : context_(context), store_(store) {
  const StoreInfo& info = store.info();
  const u64 least = bytes_needed(info, needs);
  require_memory(context, least, kPurpose);
  // The rows stay in memory only if that leaves 4 bytes an edge for the listing's own buffers.
  const bool fits =
      least + info.vertices * sizeof(u32) +
          (info.edges + 2 * Array::kPadding) * (column_bytes_per_edge(info, needs) + 4) <=
      available_memory(context);
  place_ = fits ? Array::Place::memory : Array::Place::scratch;

  const Buffer<u32> positions = order_vertices();
  u64 ends = 0;
  for (const auto [degree, size] : classes_) ends += u64{degree} * size;
  lengths_ = Array(context, info.vertices, sizeof(u32), place_);
  targets_ = Array(context, ends / 2, sizeof(u32), place_);
  if (has_weights(info, needs.weights)) weights_ = new_column(sizeof(double));
  write_rows(positions, needs);
  if (!needs.vertices) return;
  vertices_ = Buffer<Vertex>(context, info.vertices, kPurpose);
  for (Vertex vertex = 0; vertex < positions.size(); ++vertex)
    vertices_[positions[vertex]] = vertex;
}

Buffer<u32> OrientedGraph::order_vertices() {
  ArrayReader<u32> degrees(undirected_degrees(context_, store_));
  Buffer<u32> positions(context_, store_.info().vertices, kPurpose);
  ByDegree next_position;
  for (u64 vertex = 0; vertex < positions.size(); ++vertex)
    ++next_position[positions[vertex] = degrees[vertex]];
  u32 below = 0;
  next_position.for_each([&](u32 degree, u32& count) {
    if (count > 0) classes_.push_back({degree, count});
    below += std::exchange(count, below);
  });
  for (u32& degree : positions) degree = next_position[degree]++;
  return positions;
}

void OrientedGraph::write_rows(const Buffer<u32>& positions, const Needs& needs) {
  const Weights weights = needs.weights;
  const bool by_chance = weights == Weights::inverse_chances;
  const auto factors = by_chance && needs.chances.factors ? factors_of(context_, store_) : nullptr;
  EdgeSorter sorter(context_, available_memory(context_), false, weights_.exists());
  scan_edges(context_, edges_of(context_, store_), "orienting edges", [&](EdgeBlock& block) {
    if (factors) factors->get(block, block.weights);
    if (by_chance && !factors) block.weights.assign(block.size(), 1.0);
    if (weights == Weights::arcs) block.weights.clear();
    for (size_t i = 0; by_chance && i < block.size(); ++i) block.weights[i] *= needs.chances.scale;
    for (u64& key : block.keys)
      key = edge_key(positions[source_of(key)], positions[target_of(key)]);
    sorter.add(block);
  });
  sorter.finish();

  Phase phase(context_, "sorting oriented edges", edges());
  PieceCutter cutter(lengths_, context_.runtime().layout.block_items);
  Vec<u32> targets;
  u64 written = 0;
  const auto write = [&](EdgeBlock& block) {
    targets.resize(block.size());
    std::transform(block.keys.begin(), block.keys.end(), targets.begin(), target_of);
    for (const u64 key : block.keys) cutter.count_edge(source_of(key));
    targets_.write(written, block.size(), targets.data());
    if (weights_.exists()) weights_.write(written, block.size(), block.weights.data());
    written += block.size();
    phase.advance(block.size());
  };
  MergeRule rule = weights == Weights::arcs ? Duplicates::sum : Duplicates::min;
  if (by_chance) rule.weights = [](double a, double b) { return a + b - a * b; };
  const auto read = [&](EdgeBlock& block) { return sorter.read_merged(block, rule); };
  pipeline<EdgeBlock>(context_, read, {{Step<EdgeBlock>::in_order, write}});
  pieces_ = cutter.finish();
}

Buffer<u32> OrientedGraph::degrees() const {
  Buffer<u32> degrees(context_, rows(), kPurpose);
  const Vertex* vertex = vertices_.data();
  for (const auto [degree, size] : classes_) {
    for (u32 i = 0; i < size; ++i) degrees[*vertex++] = degree;
  }
  return degrees;
}

void OrientedGraph::scan(const std::string& phase,
                         const std::function<void(EdgeBlock&)>& visit) const {
  struct Space {
    Vec<u32> lengths;
    Vec<u32> targets;
    EdgeBlock block;
  };
  Phase progress(context_, phase, edges());
  PerWorker<Space> spaces(context_);
  parallel_for(context_, pieces_.size() - 1, [&](size_t piece) {
    Space& space = spaces.local();
    const auto [first_row, first_edge] = pieces_[piece];
    const u32 rows = pieces_[piece + 1].first_row - first_row;
    const u64 count = pieces_[piece + 1].first_edge - first_edge;
    const u32* lengths = lengths_.fetch(first_row, rows, space.lengths);
    const u32* target = targets_.fetch(first_edge, count, space.targets);
    space.block.first = first_edge;
    space.block.keys.resize(count);
    u64* key = space.block.keys.data();
    for (u32 row = 0; row < rows; ++row) {
      for (u32 i = 0; i < lengths[row]; ++i) {
        *key++ = edge_key(vertices_[first_row + row], vertices_[*target++]);
      }
    }
    visit(space.block);
    progress.advance(count);
  });
}

}  // namespace slim
