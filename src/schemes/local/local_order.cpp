#include "schemes/local/local_order.hpp"

#include <algorithm>

#include "base/portable_math.hpp"

namespace slim {
namespace {

class Logarithms {
 public:
  Logarithms() {
    for (u32 i = 1; i < table_.size(); ++i) table_[i] = static_cast<float>(portable_log(i));
  }

  float operator()(u32 count) const {
    return count < table_.size() ? table_[count] : static_cast<float>(portable_log(count));
  }

 private:
  std::vector<float> table_ = std::vector<float>(1 << 16);
};

/// Also counts the edges that are some vertex's best.
EdgeArray<float> costs_of(const EdgePasses& edges, const VertexArray<u32>& degrees,
                          const EdgeArray<Positions>& positions, const Totals& firsts) {
  EdgeArray<float> costs(edges.context(), edges.graph());
  edges.for_each(
      {"scoring edges"},
      [log = Logarithms()](const Edge&, const Positions& at, u32 source_degree, u32 target_degree,
                           float& cost, u64* count) {
        cost = std::min(log(at.at_source) / log(std::max(source_degree, 2U)),
                        log(at.at_target) / log(std::max(target_degree, 2U)));
        *count += u64{cost == 0};
      },
      positions.reading(), degrees.at_source(), degrees.at_target(), costs.updating(),
      firsts.adding());
  return costs;
}

}  // namespace

VertexArray<u32> total_degrees(const EdgePasses& edges) {
  if (!edges.graph().info().directed) return edges.out_degrees();
  VertexArray<u32> totals(edges.context(), edges.graph().info().vertices);
  for_each_nonzero_vertex(
      edges.context(),
      [](Vertex, u32 out, u32 in, u32& total) {
        total = static_cast<u32>(std::min<u64>(u64{out} + in, kNoVertex));
      },
      edges.out_degrees().reading(), edges.in_degrees().reading(), totals.updating());
  return totals;
}

Store keep_by_position(const EdgePasses& edges, const Arguments& arguments,
                       const VertexArray<u32>& degrees, EdgeArray<Positions> positions) {
  const Totals firsts(edges.context(), 1);
  const EdgeArray<float> costs = costs_of(edges, degrees, EdgeArray(std::move(positions)), firsts);
  Quota quota{edges_to_keep(edges.graph().info(), arguments), arguments.flag("connected")};
  quota.on_cut = [](double score, Stage& stage) {
    stage.facts = {{"threshold", std::max(0.0, -score)}};
  };
  Stage stage = stage_of(arguments);
  stage.degrees = stage.strengths = false;
  if (quota.edges >= firsts.values()[0])
    stage.guarantees = {{Guarantee::Kind::no_isolated_vertices}};
  return edges.keep_best(
      stage, quota, [](const Edge&, float cost) { return -cost; }, costs.reading());
}

}  // namespace slim
