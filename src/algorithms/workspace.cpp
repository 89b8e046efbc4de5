#include "algorithms/workspace.hpp"

#include <cmath>

#include "algorithms/vertex_values.hpp"
#include "base/checksum.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "store/tables/ids.hpp"
#include "system/progress.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

Bitmap vertices_with_edges_out(Context& context, const Store& graph) {
  Bitmap found(context, graph.info().vertices, "choosing sources");
  scan_edges(context, edges_of(context, graph), "choosing sources", [&](EdgeBlock& block) {
    for (const u32 end : block.row_ends) found.set_shared(source_of(block.keys[end - 1]));
    if (graph.info().directed) return;
    for (const u64 key : block.keys) found.set_shared(target_of(key));
  });
  return found;
}

u64 bits_set(const Bitmap& bitmap) {
  u64 count = 0;
  for (const u64 word : bitmap.words()) count += static_cast<u64>(std::popcount(word));
  return count;
}

/// `wanted` of the vertices in `among`, or all if there are fewer, each as likely as any other.
std::vector<Vertex> sample_vertices(const Bitmap& among, u64 vertices, u64 wanted, Random random) {
  std::vector<Vertex> sample;
  u64 left = bits_set(among);
  wanted = std::min(wanted, left);
  sample.reserve(wanted);
  for (Vertex vertex = 0; vertex < vertices && sample.size() < wanted; ++vertex) {
    if (among.test(vertex) && random.bits(vertex) % left-- < wanted - sample.size()) {
      sample.push_back(vertex);
    }
  }
  return sample;
}

}  // namespace

Plan::Plan(const Store& graph, AlgorithmOptions chosen, bool for_check)
    : options(std::move(chosen)), comparing(for_check), reference(graph) {
  if (!(options.damping >= 0 && options.damping < 1)) {
    fail_usage("the damping cannot be {}; it is at least 0 and less than 1", options.damping);
  }
  for (const std::string& id : options.sources) {
    const auto vertex = find_vertex(graph, id);
    if (!vertex) fail("the source {} is not a vertex of the graph; give one of its ids", quote(id));
    given_sources.push_back(*vertex);
  }
}

Workspace::Workspace(Context& job, Store store, Plan& shared, std::span<const Vertex> stand_ins)
    : context(job),
      graph(std::move(store)),
      plan(shared),
      vertices(graph.info().vertices),
      stand_ins_(stand_ins) {
  edges_of(context, graph);  // Expands a summary while the whole budget is free.
}

u64 Workspace::collapsed_count() const {
  u64 count = 0;
  for (Vertex vertex = 0; vertex < stand_ins_.size(); ++vertex)
    count += is_collapsed(vertex) ? 1 : 0;
  return count;
}

Random Workspace::random(std::string_view purpose) const {
  return {context.settings().seed, checksum(purpose.data(), purpose.size())};
}

const std::vector<Vertex>& Workspace::sources(u64 fallback, u64 most) {
  if (!plan.given_sources.empty()) return plan.given_sources;
  const u64 wanted = std::min(plan.options.samples > 0 ? plan.options.samples : fallback, most);
  if (plan.sampled_sources.contains(wanted)) return plan.sampled_sources[wanted];

  const Bitmap possible = vertices_with_edges_out(context, plan.reference);
  plan.possible_sources = bits_set(possible);
  return plan.sampled_sources[wanted] =
             sample_vertices(possible, vertices, wanted, random("sources"));
}

const Adjacency& Workspace::lists(Adjacency::Direction direction, Adjacency::Values values,
                                  u64 vertex_bytes, std::string_view purpose) {
  using Values = Adjacency::Values;
  const StoreInfo& info = graph.info();
  if (!info.directed) direction = Adjacency::Direction::both;
  if (values == Values::weights && info.weights == WeightKind::none) values = Values::none;
  if (values == Values::strengths && !info.directed && !info.reweighted &&
      info.weights != WeightKind::strengths) {
    values = Values::none;
  }
  const u64 needed = vertex_bytes * vertices;
  if (lists_ && kind_ == std::pair(direction, values) && needed <= available_memory(context)) {
    return *lists_;
  }
  drop_lists();
  require_memory(context, Adjacency::bytes_needed(graph, values) + needed, purpose);
  // Room for the next algorithm too, so that it need not build them again, and for the results.
  constexpr u64 kUsualVertexBytes = 32;
  const u64 spare = std::max(needed, kUsualVertexBytes * vertices) + available_memory(context) / 4;
  const Stopwatch watch;
  lists_ = std::make_unique<Adjacency>(context, graph, direction, values, spare);
  kind_ = {direction, values};
  seconds_offset_ -= watch.seconds();
  return *lists_;
}

template <typename Count>
Buffer<Count> Workspace::shared_counts(const std::string& name,
                                       const std::function<Buffer<Count>()>& compute) {
  if (!plan.comparing) return compute();
  if (const auto found = shared_.find(name); found != shared_.end()) {
    Buffer<Count> counts(context, vertices, name);
    for_each_value(found->second.first, [&](Vertex vertex, double count) {
      counts[vertex] = static_cast<Count>(count);
    });
    seconds_offset_ += found->second.second;
    return counts;
  }
  const double start = seconds();
  Buffer<Count> counts = compute();
  const VertexValues kept(context, vertices,
                          [&](Vertex vertex) { return static_cast<double>(counts[vertex]); });
  shared_.emplace(name, std::pair(kept, seconds() - start));
  return counts;
}
template Buffer<u32> Workspace::shared_counts(const std::string&,
                                              const std::function<Buffer<u32>()>&);
template Buffer<u64> Workspace::shared_counts(const std::string&,
                                              const std::function<Buffer<u64>()>&);

void Findings::add_column(std::string name, const std::function<double(Vertex)>& value) {
  if (!workspace_.plan.options.columns) return;
  const auto of_stand_in = [&](Vertex vertex) { return value(workspace_.stand_in(vertex)); };
  result.columns.push_back({std::move(name),
                            {workspace_.context, workspace_.vertices,
                             workspace_.has_collapsed() ? of_stand_in : value}});
}

void Findings::add_vertex_column(std::string name, std::span<const Vertex> values) {
  if (!workspace_.plan.options.columns) return;
  add_column(std::move(name), [&](Vertex vertex) {
    return values[vertex] == kNoVertex ? std::nan("") : static_cast<double>(values[vertex]);
  });
  result.columns.back().of_vertices = true;
}

}  // namespace slim
