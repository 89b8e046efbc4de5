#include "check/metrics/arrivals.hpp"

#include <cmath>

#include "check/metrics/task_metrics.hpp"

namespace slim {
namespace {

struct Sender {
  double amount;
  double out_strength;
};

VertexValues flows_in(Context& context, const Store& graph, const AlgorithmResult& strengths,
                      const AlgorithmResult& original_strengths) {
  const u64 vertices = graph.info().vertices;
  const double mean = original_strengths.figure();
  const VertexArray<Sender> senders(context, vertices);
  parallel_ranges(context, vertices, kValuesPerRead, [&](u64 begin, u64 end) {
    Vec<Sender> piece(end - begin);
    for_each_value(original_strengths.column("in-strength"), begin, end,
                   [&](Vertex v, double in) { piece[v - begin].amount = 1 + share_of(in, mean); });
    for_each_value(strengths.column("strength"), begin, end,
                   [&](Vertex v, double out) { piece[v - begin].out_strength = out; });
    senders.write(begin, piece);
  });
  const VertexArray<double> flows(context, vertices);
  EdgePasses(context, graph)
      .for_each(
          {.name = "adding up flows", .strengths = true},
          [](const Edge& edge, const Sender& sender, double& flow) {
            flow += sender.amount * share_of(std::abs(edge.strength()), sender.out_strength);
          },
          senders.at_source(), flows.update_at_target());
  return values_of(flows);
}

}  // namespace

void compare_arrivals(const ResultPair& pair, std::vector<Metric>& metrics) {
  if (!pair.original.info().directed) return metrics.clear();
  metrics[0].value =
      relative_errors(pair.before.column("in-strength"), pair.after.column("in-strength")).mean;
  if (pair.merged_vertices) return metrics.pop_back();
  const VertexValues before = flows_in(pair.context, pair.original, pair.before, pair.before);
  const VertexValues after = flows_in(pair.context, pair.compressed, pair.after, pair.before);
  metrics[1].value = relative_errors(before, after).mean;
}

}  // namespace slim
