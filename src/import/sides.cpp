#include "import/sides.hpp"

#include <fmt/format.h>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "store/tables/ids.hpp"

namespace slim {
namespace {

u64 add_marked(EdgeBatch& batch, std::string_view mark, std::string_view id) {
  if (mark.size() + id.size() > kMaxNameBytes) {
    fail("the name {} has {} bytes, and the limit in a bipartite graph is {}", quote(id), id.size(),
         kMaxNameBytes - mark.size());
  }
  const u64 handle = batch.add_name(mark) + id.size();
  batch.text.append(id);
  return handle;
}

u64 add_marked(EdgeBatch& batch, std::string_view mark, u64 id) {
  const fmt::format_int digits(id);
  return add_marked(batch, mark, {digits.data(), digits.size()});
}

}  // namespace

void mark_sides(const EdgeBatch& batch, EdgeBatch& marked) {
  if (!batch.named && !batch.vertices.empty())
    fail("a vertex without an edge has no side; read the graph without --bipartite");
  marked.clear();
  marked.named = true;
  marked.weights = batch.weights;
  for (size_t i = 0; i < batch.ends.size(); ++i) {
    const std::string_view mark = i % 2 == 0 ? kSourceMark : kTargetMark;
    marked.ends.push_back(batch.named ? add_marked(marked, mark, batch.name(batch.ends[i]))
                                      : add_marked(marked, mark, batch.ends[i]));
  }
  for (const u64 vertex : batch.vertices)
    marked.vertices.push_back(marked.add_name(batch.name(vertex)));
}

void declare_side(GraphSink& sink, std::string_view mark, u64 first, u64 count) {
  constexpr u64 kAtOnce = 1 << 14;
  for (u64 done = 0; done < count; done += kAtOnce) {
    EdgeBatch batch{.named = true};
    for (u64 i = done; i < std::min(count, done + kAtOnce); ++i)
      batch.vertices.push_back(add_marked(batch, mark, first + i));
    sink.add(batch);
  }
}

std::optional<u64> count_sources(const Store& graph) {
  if (!graph.info().named || graph.info().vertices == 0) return std::nullopt;
  u64 sources = 0;
  for (IdCursor ids(graph); ids.next();) {
    const std::string_view name = ids.text();
    const bool source = name.starts_with(kSourceMark);
    if (name.size() == kSourceMark.size() || (!source && !name.starts_with(kTargetMark)))
      return std::nullopt;
    sources += source ? 1 : 0;
  }
  return sources;
}

}  // namespace slim
