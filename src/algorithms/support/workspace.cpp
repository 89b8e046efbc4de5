#include "algorithms/support/workspace.hpp"

#include <cmath>

#include "algorithms/support/vertex_values.hpp"
#include "base/checksum.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "external/gather.hpp"
#include "slim/ids.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

/// `wanted` of the `left` vertices that have a degree, each as likely as any other.
std::vector<Vertex> sample_vertices(const VertexArray<u32>& degrees, u64 left, u64 wanted,
                                    Random random) {
  std::vector<Vertex> sample;
  wanted = std::min(wanted, left);
  sample.reserve(wanted);
  ArrayReader<u32> degree_of(degrees);
  for (Vertex vertex = 0; sample.size() < wanted; ++vertex) {
    if (degree_of[vertex] > 0 && random.bits(vertex) % left-- < wanted - sample.size())
      sample.push_back(vertex);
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

void Plan::read_labels(Context& context) {
  if (!options.labels) return;
  labels = options.labels(context, reference);
  if (labels->size() != reference.info().vertices)
    fail_usage("there are {} labels for {} vertices", labels->size(), reference.info().vertices);
}

Workspace::Workspace(Context& job, Store store, Plan& shared,
                     std::optional<VertexArray<Vertex>> representatives, Store given)
    : context(job),
      graph(std::move(store)),
      as_given(std::move(given)),
      plan(shared),
      vertices(graph.info().vertices),
      edges(context, graph),
      stand_ins_(std::move(representatives)) {}

const BothEnds<double>& Workspace::strengths() {
  if (!strengths_) strengths_ = strength_sums(edges);
  return *strengths_;
}

u64 Workspace::collapsed_count() const {
  if (!stand_ins_) return 0;
  return for_each_vertex(
      context, [](Vertex vertex, Vertex representative) { return u64{representative != vertex}; },
      stand_ins_->reading());
}

VertexValues Workspace::at_stand_ins(const VertexValues& values) const {
  if (!stand_ins_) return values;
  return values_of(gather(context, *stand_ins_,
                          array_of(context, values, [](Vertex, double value) { return value; })));
}

VertexArray<u64> Workspace::group_sums(const VertexValues& amounts) const {
  VertexArray<u64> sums(context, vertices);
  Scatter<u64> scatter(context, sums, available_memory(context), vertices);
  const auto add_all = [&](auto add) {
    for_each_value(stand_ins_ ? values_of(*stand_ins_) : amounts, amounts,
                   [&](Vertex vertex, double representative, double amount) {
                     add(stand_ins_ ? static_cast<Vertex>(representative) : vertex,
                         static_cast<u64>(amount));
                   });
  };
  scatter.adding(add_all, true);
  scatter.finish();
  return sums;
}

Random Workspace::random(std::string_view purpose) const {
  return {context.settings().seed, checksum(purpose.data(), purpose.size())};
}

const std::vector<Vertex>& Workspace::sources(u64 fallback, u64 most) {
  if (!plan.given_sources.empty()) return plan.given_sources;
  const u64 wanted = std::min(plan.options.samples > 0 ? plan.options.samples : fallback, most);
  if (plan.sampled_sources.contains(wanted)) return plan.sampled_sources[wanted];

  const VertexArray<u32> degrees = out_degrees_of(context, plan.reference);
  plan.possible_sources = for_each_nonzero_vertex(
      context, [](Vertex, u32 degree) { return u64{degree > 0}; }, degrees.reading());
  return plan.sampled_sources[wanted] =
             sample_vertices(degrees, plan.possible_sources, wanted, random("sources"));
}

void Workspace::require_room(u64 vertex_bytes, std::string_view purpose) {
  require_memory(context, vertex_bytes * vertices + Sorter<Pair>::kLeastBytes, purpose);
}

const Adjacency& Workspace::lists_beside(u64 vertex_bytes, Adjacency::Direction direction,
                                         Adjacency::Values values, std::string_view purpose,
                                         Adjacency::Reads reads) {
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
  require_memory(context, Adjacency::bytes_needed(info) + needed, purpose);
  // Room for the next algorithm too, so that it need not build them again, and for the results.
  constexpr u64 kUsualVertexBytes = 32;
  const u64 spare = std::max(needed, kUsualVertexBytes * vertices) + available_memory(context) / 4;
  const Stopwatch watch;
  lists_ = std::make_unique<Adjacency>(context, graph, direction, values, spare, reads);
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

const std::vector<Vertex>& few_sources(Workspace& work, Findings& findings) {
  constexpr u64 kMost = 64;
  if (work.plan.given_sources.size() > kMost)
    fail_usage("bfs, sssp and ppr take at most {} sources", kMost);
  findings.result.sources = work.sources(work.plan.comparing ? 8 : 1, kMost);
  if (work.plan.comparing && work.plan.given_sources.empty()) {
    findings.describe(Exactness::estimate,
                      fmt::format("from {} sampled sources", findings.result.sources.size()));
  }
  return findings.result.sources;
}

void Findings::add_column(std::string name, const VertexValues& values) {
  if (workspace_.plan.options.columns)
    result.columns.push_back({std::move(name), workspace_.at_stand_ins(values)});
}

void Findings::add_column(std::string name, const std::function<double(Vertex)>& value) {
  if (workspace_.plan.options.columns)
    add_column(std::move(name), {workspace_.context, workspace_.vertices, value});
}

void Findings::add_vertex_column(std::string name, const VertexValues& values) {
  if (!workspace_.plan.options.columns) return;
  add_column(std::move(name), values);
  result.columns.back().of_vertices = true;
}

void Findings::add_vertex_column(std::string name, std::span<const Vertex> values) {
  if (!workspace_.plan.options.columns) return;
  add_vertex_column(std::move(name), {workspace_.context, workspace_.vertices, [&](Vertex vertex) {
                                        return values[vertex] == kNoVertex
                                                   ? std::nan("")
                                                   : static_cast<double>(values[vertex]);
                                      }});
}

}  // namespace slim
