#include "check/remaining_distances.hpp"

#include "base/text.hpp"
#include "check/metrics/comparison.hpp"
#include "external/array_cursors.hpp"
#include "slim/ids.hpp"

namespace slim {
namespace {

std::vector<Vertex> remaining_sources(Context& context, const Plan& plan,
                                      const AlignedGraph& aligned) {
  constexpr u64 kUsual = 8;
  constexpr u64 kMost = 64;
  if (plan.given_sources.empty()) {
    return sample_remaining(
        context, aligned,
        plan.options.samples > 0 ? std::min(plan.options.samples, kMost) : kUsual);
  }
  std::vector<Vertex> sources;
  for (const Vertex given : plan.given_sources) {
    sources.push_back(aligned.fates ? aligned.fates->get(given) : given);
    if (sources.back() == kNoVertex) {
      throw NotApplicable(
          fmt::format("the source {} was removed, and reaches no vertex that remains",
                      quote(ids_of(plan.reference, {given})[0])));
    }
  }
  return sources;
}

/// The algorithm's result as if only the remaining vertices could be reached.
AlgorithmResult run_to_remaining(Context& context, const AlgorithmEntry& entry, Plan& plan,
                                 const Store& graph, const AlignedGraph& aligned) {
  Workspace work(context, graph, plan);
  AlgorithmResult result = run_entry(entry, work);
  work.drop_lists();
  u64 reached = 0;
  double furthest = 0;
  for (AlgorithmResult::Column& column : result.columns) {
    const VertexArray<double> distances(context, work.vertices);
    ArrayEditor<double> distance_of(distances);
    const auto fate_of = aligned.fate_reader();
    double greatest = 0;
    for_each_value(column.values, [&](Vertex vertex, double distance) {
      const bool counts = fate_of(vertex) == vertex && distance != kUnreachable;
      distance_of[vertex] = counts ? distance : kUnreachable;
      reached += u64{counts};
      if (counts) greatest = std::max(greatest, distance);
    });
    distance_of.flush();
    column.values = values_of(distances);
    furthest += greatest;
  }
  for (AlgorithmResult::Figure& figure : result.figures) {
    if (figure.name == "reached") figure.value = share_of(reached, result.columns.size());
    if (figure.name == "furthest") figure.value = share_of(furthest, result.columns.size());
  }
  return result;
}

}  // namespace

u64 count_remaining(Context& context, const AlignedGraph& aligned) {
  if (!aligned.fates) return aligned.graph.info().vertices;
  return for_each_vertex(
      context, [](Vertex vertex, Vertex fate) { return u64{fate == vertex}; },
      aligned.fates->reading());
}

std::vector<Vertex> sample_remaining(Context& context, const AlignedGraph& aligned, u64 wanted) {
  const Random random(context.settings().seed, ~u64{1});
  u64 left = count_remaining(context, aligned);
  wanted = std::min(wanted, left);
  std::vector<Vertex> sample;
  const auto fate_of = aligned.fate_reader();
  for (Vertex vertex = 0; sample.size() < wanted; ++vertex) {
    if (fate_of(vertex) == vertex && random.bits(vertex) % left-- < wanted - sample.size())
      sample.push_back(vertex);
  }
  return sample;
}

Comparison compare_remaining(Context& context, const AlgorithmEntry& entry, Plan plan,
                             const AlignedGraph& aligned) {
  if (!entry.has(AlgorithmEntry::kUsesWeights))
    throw NotApplicable("a shortcut stands for a path of several hops; sssp compares distances");
  const bool sampled = plan.given_sources.empty();
  plan.given_sources = remaining_sources(context, plan, aligned);
  const AlgorithmResult before = run_to_remaining(context, entry, plan, plan.reference, aligned);
  AlgorithmResult after = run_to_remaining(context, entry, plan, aligned.graph, aligned);
  if (sampled) {
    after.exactness = Exactness::estimate;
    after.method = fmt::format("from {} sampled sources, among the vertices that remain",
                               after.sources.size());
  }
  return compare(entry, {context, plan.reference, aligned.graph, before, after, std::nullopt});
}

}  // namespace slim
