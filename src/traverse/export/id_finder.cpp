#include "traverse/export/id_finder.hpp"

#include "store/tables/ids.hpp"
#include "store/tables/store_data.hpp"

namespace slim {

VertexRecords id_records(const Store& store) {
  const bool named = store.info().named;
  const auto open = [store, named]() -> VertexRecords::Reader {
    return [named, ids = std::make_shared<IdCursor>(store), number = u64{0}]() mutable {
      ids->next();
      if (named) return ids->text();
      number = ids->number();
      return std::string_view(reinterpret_cast<const char*>(&number), sizeof number);
    };
  };
  const u64 count = store.info().vertices;
  return {count, named ? manifest_of(store).ids.name_bytes : count * sizeof(u64),
          named ? 0 : sizeof(u64), open};
}

// The join takes edges, so each vertex goes to it as the target of an edge from vertex 0.
IdFinder::IdFinder(Context& context, const Store& graph,
                   const std::function<void(const Ask&)>& series)
    : graph_(graph) {
  if (manifest_of(graph).ids.kind == IdInfo::Kind::range) return;
  join_.emplace(context, id_records(graph), [&](const auto& visit) {
    series([&](std::span<const Vertex> vertices) {
      block_.keys.assign(vertices.begin(), vertices.end());
      visit(block_);
    });
  });
}

void IdFinder::find(std::span<const Vertex> vertices) {
  block_.keys.assign(vertices.begin(), vertices.end());
  at_ = 0;
  if (!join_) return;
  join_->take(block_, found_);
  join_->finish(block_, found_);
}

std::string_view IdFinder::next() {
  const size_t index = at_++;
  if (graph_.info().named) return found_.records[2 * index + 1];
  return text_ = std::to_string(join_ ? load<u64>(found_.records[2 * index + 1].data())
                                      : manifest_of(graph_).ids.first + block_.keys[index]);
}

}  // namespace slim
