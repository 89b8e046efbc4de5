#include "jobs/subgraph/neighbour_rows.hpp"

#include <map>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "external/spool.hpp"
#include "formats/vertices/vertex_file.hpp"
#include "jobs/subgraph/subgraph.hpp"
#include "store/tables/ids.hpp"
#include "store/tables/store_data.hpp"
#include "system/progress.hpp"
#include "traverse/export/id_finder.hpp"

namespace slim {
namespace {

void rows_from_index(Context& context, const IndexFile& index, Vertex vertex, Arcs arcs,
                     const RowVisitor& visit) {
  const std::string id = index.id(vertex);
  const IndexList list = index.list(vertex, arcs);
  Vec<Vertex> targets;
  Vec<double> weights;
  for (u32 done = 0; done < list.size; done += static_cast<u32>(targets.size())) {
    check_cancelled(context);
    targets.resize(std::min(list.size - done, kMaxBlockItems));
    weights.resize(targets.size());
    index.decode(list, done, targets);
    index.values(list, done, ArcValue::exported, weights);
    for (size_t i = 0; i < targets.size(); ++i) visit(id, index.id(targets[i]), weights[i]);
  }
}

void rows_by_scanning(Context& context, const Store& graph, const std::vector<Vertex>& vertices,
                      Arcs arcs, const RowVisitor& visit) {
  struct Row {
    u64 key;
    double weight;
  };
  Spool rows(context, 64 * kKiB);
  visit_arcs_at(context, graph, vertex_set(context, graph, vertices), arcs,
                [&](const EdgeBlock& block) {
                  for (size_t i = 0; i < block.size(); ++i)
                    rows.put(Row{block.keys[i], block.weights[i]});
                });
  const auto for_each_part = [&](const auto& take) {
    for (rows.rewind(); !rows.at_end();) {
      std::vector<Row> part;
      std::vector<Vertex> targets;
      while (!rows.at_end() && part.size() < 256)
        targets.push_back(target_of(part.emplace_back(rows.get<Row>()).key));
      take(part, targets);
    }
  };
  const std::vector<std::string> ids = ids_of(graph, vertices);
  IdFinder finder(context, graph, [&](const IdFinder::Ask& ask) {
    for_each_part([&](const auto&, const auto& targets) { ask(targets); });
  });
  size_t at = 0;
  for_each_part([&](const std::vector<Row>& part, const std::vector<Vertex>& targets) {
    finder.find(targets);
    for (const Row& row : part) {
      while (vertices[at] != source_of(row.key)) ++at;
      visit(ids[at], finder.next(), row.weight);
    }
  });
}

}  // namespace

std::vector<Vertex> vertices_named(Context& context, const Store& graph,
                                   const std::vector<std::string>& ids) {
  const auto spelt = [&](const std::string& id) {
    const auto number = graph.info().named ? std::nullopt : parse_count(id);
    return number ? std::to_string(*number) : id;
  };
  std::map<std::string, Vertex, std::less<>> found;
  for (const std::string& id : ids) found[spelt(id)] = kNoVertex;
  if (const auto index = IndexFile::of(context, graph, {})) {
    for (auto& [id, vertex] : found) vertex = index->find(id).value_or(kNoVertex);
  } else if (const IdInfo& table = manifest_of(graph).ids; table.kind == IdInfo::Kind::range) {
    for (auto& [id, vertex] : found) {
      const auto number = parse_count(id);
      if (number && *number - table.first < graph.info().vertices)
        vertex = static_cast<Vertex>(*number - table.first);
    }
  } else {
    IdCursor cursor(graph);
    size_t missing = found.size();
    for (Vertex vertex = 0; missing > 0 && cursor.next(); ++vertex) {
      if (vertex % 65536 == 0) check_cancelled(context);
      if (const auto entry = found.find(cursor.text()); entry != found.end()) {
        entry->second = vertex;
        --missing;
      }
    }
  }
  std::vector<Vertex> vertices;
  for (const std::string& id : ids) {
    if (vertices.emplace_back(found[spelt(id)]) == kNoVertex)
      fail("{}", formats::unknown_vertex(graph, id));
  }
  return vertices;
}

void visit_neighbour_rows(Context& context, const Store& graph, std::vector<Vertex> vertices,
                          Arcs arcs, const RowVisitor& visit) {
  std::sort(vertices.begin(), vertices.end());
  vertices.erase(std::unique(vertices.begin(), vertices.end()), vertices.end());
  const auto index =
      IndexFile::of(context, graph, {std::min(available_memory(context) / 2, 16 * kMiB)});
  if (!index) return rows_by_scanning(context, graph, vertices, arcs, visit);
  for (const Vertex vertex : vertices) rows_from_index(context, *index, vertex, arcs, visit);
}

}  // namespace slim
