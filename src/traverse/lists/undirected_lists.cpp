#include "traverse/lists/undirected_lists.hpp"

#include "store/tables/edge_table.hpp"
#include "traverse/lists/index_building.hpp"

namespace slim {

UndirectedLists::UndirectedLists(Context& context, const Store& graph, u64 memory)
    : directed_(graph.info().directed) {
  const u64 vertices = graph.info().vertices;
  const u64 known = vertices * sizeof(u16) <= memory / 2 ? vertices : 0;
  index_ = open_or_build_index(context, graph,
                               {.memory = memory - known * sizeof(u16), .one_thread = true});
  known_arcs_ = Buffer<u16>(context, known, "caching the degrees");
}

u64 UndirectedLists::first_arc(u64 vertex) const {
  return index_->start(vertex, Arcs::out) + (directed_ ? index_->start(vertex, Arcs::in) : 0);
}

u32 UndirectedLists::count_arcs(Vertex vertex) const {
  const u64 arcs = first_arc(vertex + u64{1}) - first_arc(vertex);
  if (!known_arcs_.empty() && std::in_range<u16>(arcs))
    known_arcs_[vertex] = static_cast<u16>(arcs);
  return static_cast<u32>(std::min(arcs, kMaxVertices));
}

Vertex UndirectedLists::item(const IndexList& list, u32 place) const {
  if (place >= list.size) index_->pages().fail_damaged("a list has the wrong length");
  Vertex found = 0;
  index_->decode(list, place, {&found, 1});
  return found;
}

Vertex UndirectedLists::end_of(Vertex vertex, u32 arc) const {
  const IndexList out = index_->list(vertex, Arcs::out);
  return arc < out.size ? item(out, arc) : item(index_->list(vertex, Arcs::in), arc - out.size);
}

std::pair<Vertex, u32> UndirectedLists::locate(u64 arc) const {
  u64 low = 0;
  for (u64 high = info().vertices; high - low > 1;) {
    const u64 middle = (low + high) / 2;
    (first_arc(middle) <= arc ? low : high) = middle;
  }
  return {static_cast<Vertex>(low), static_cast<u32>(arc - first_arc(low))};
}

bool UndirectedLists::has_arc(Vertex source, Vertex target) const {
  const IndexList out = index_->list(source, Arcs::out);
  const IndexList in = index_->list(target, directed_ ? Arcs::in : Arcs::out);
  const IndexList& shorter = out.size <= in.size ? out : in;
  const Vertex wanted = out.size <= in.size ? target : source;
  for (u32 low = 0, high = shorter.size; low < high;) {
    const u32 middle = low + (high - low) / 2;
    const Vertex found = item(shorter, middle);
    if (found == wanted) return true;
    if (found < wanted) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return false;
}

bool UndirectedLists::are_joined(Vertex a, Vertex b) const {
  return has_arc(a, b) || (directed_ && has_arc(b, a));
}

void UndirectedLists::Cursor::refill() {
  at_ = 0;
  size_ = std::min({list_.size - decoded_, decoded_ + 32, static_cast<u32>(piece_.size())});
  piece_[0] = kNoVertex;
  index_.decode(list_, decoded_, std::span(piece_).first(size_));
  decoded_ += size_;
}

void for_each_looped_vertex(const Store& graph, const std::function<void(Vertex)>& visit) {
  EdgeCursor loops({graph, kLoopTable});
  for (EdgeBlock block; loops.next(block);) {
    for (const u64 key : block.keys) visit(source_of(key));
  }
}

}  // namespace slim
