#pragma once

#include "traverse/pass/traversal.hpp"

namespace slim {

/// A score for each edge of a graph, from a loop that only reads, as priorities that sort the
/// highest score first and NaN last.
class Scores {
 public:
  /// The loop's results are `double`s. Collective if the plan needs degrees.
  Scores(Traversal& edges, PassPlan plan);

  static u64 priority_of(double score) {
    return score == score ? ordered_bits(0.0 - score) : ~u64{0};
  }
  static double score_of(u64 priority) { return 0.0 - from_ordered_bits(priority); }

  /// Gets a batch of edges, the `Bound`s of the further uses, and the edges' priorities.
  using Visit = std::function<void(const EdgeColumns&, const Bound*, std::span<const u64>)>;

  /// The plan that gives `visit` all the edges, from many threads.
  [[nodiscard]] PassPlan plan(const std::string& name, Visit visit,
                              const std::vector<Use>& further = {}) const;
  /// Runs that plan on the batches that have an edge between two of the components.
  void scan_between(const std::string& name, Visit visit, const VertexArray<u32>& gaps) const;
  /// Runs that plan; under MPI each rank for itself.
  void scan(const std::string& name, Visit visit, const std::vector<Use>& further = {},
            u64 stride = 1) const;
  /// For `scan_between`: whether the edge's ends are in different components.
  static bool crosses(u64 key, const Bound* gaps) {
    return source_of(key) - *gaps[0].item<u32>(source_of(key)) !=
           target_of(key) - *gaps[1].item<u32>(target_of(key));
  }
  /// Calls `visit(source, target, score)` for one edge at a time, the highest score first.
  void sorted(const std::function<void(Vertex, Vertex, double)>& visit) const;
  /// What a sorter may take during a scan.
  [[nodiscard]] u64 spare_memory() const { return edges.spare_memory(plan_); }

  Traversal& edges;

 private:
  PassPlan plan_;
};

/// `Scores::sorted` for a `score(const Edge&)`.
template <typename Score>
void for_each_by_score(const EdgePasses& edges, const Pass& pass, const Score& score,
                       const std::function<void(Vertex, Vertex, double)>& visit) {
  Scores(edges.data(), {pass, {}, detail::reading_loop<double>(score)}).sorted(visit);
}

}  // namespace slim
