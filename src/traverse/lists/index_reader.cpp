// The public face of an index.
#include "base/fail.hpp"
#include "traverse/lists/index_building.hpp"

namespace slim {
namespace {

Vertex in_graph(const IndexFile& file, Vertex vertex) {
  const u64 vertices = file.store().info().vertices;
  if (vertex >= vertices) fail_usage("there is no vertex {} in a graph of {}", vertex, vertices);
  return vertex;
}

IndexList list_with_item(const IndexFile& file, Vertex vertex, u32 k, Arcs arcs) {
  const IndexList list = file.list(in_graph(file, vertex), arcs);
  if (k >= list.size)
    fail_usage("vertex {} has {} neighbours, so none has the place {}", vertex, list.size, k);
  return list;
}

}  // namespace

IndexReader::IndexReader(Context& context, const Store& graph, u64 memory)
    : file_(open_or_build_index(context, graph,
                                {memory != 0 ? memory : available_memory(context) / 2})) {}

std::optional<Vertex> IndexReader::find(std::string_view id) const { return file_->find(id); }

std::string IndexReader::id(Vertex vertex) const { return file_->id(in_graph(*file_, vertex)); }

u32 IndexReader::degree(Vertex vertex, Arcs arcs) const {
  return file_->list(in_graph(*file_, vertex), arcs).size;
}

Vertex IndexReader::neighbour(Vertex vertex, u32 k, Arcs arcs) const {
  Vertex found = 0;
  file_->decode(list_with_item(*file_, vertex, k, arcs), k, {&found, 1});
  return found;
}

double IndexReader::weight(Vertex vertex, u32 k, Arcs arcs) const {
  double found = 1;
  file_->values(list_with_item(*file_, vertex, k, arcs), k, ArcValue::exported, {&found, 1});
  return found;
}

std::vector<Vertex> IndexReader::neighbours(Vertex vertex, Arcs arcs) const {
  const IndexList list = file_->list(in_graph(*file_, vertex), arcs);
  std::vector<Vertex> found(list.size);
  file_->decode(list, 0, found);
  return found;
}

std::vector<double> IndexReader::weights(Vertex vertex, Arcs arcs) const {
  const IndexList list = file_->list(in_graph(*file_, vertex), arcs);
  std::vector<double> found(list.size);
  file_->values(list, 0, ArcValue::exported, found);
  return found;
}

}  // namespace slim
