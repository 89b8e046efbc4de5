#include "traverse/forest/scores.hpp"

#include "external/sorter.hpp"

namespace slim {

Scores::Scores(Traversal& of_edges, PassPlan plan) : edges(of_edges), plan_(std::move(plan)) {
  edges.resolve_degrees(plan_);
}

PassPlan Scores::plan(const std::string& name, Visit visit, const std::vector<Use>& further) const {
  PassPlan plan = plan_;
  plan.pass.name = name;
  plan.uses.insert(plan.uses.end(), further.begin(), further.end());
  plan.loop = [this, visit = std::move(visit)](const EdgeColumns& batch) {
    Vec<double> scores(batch.size);
    EdgeColumns columns = batch;
    columns.results = scores.data();
    plan_.loop(columns);
    Vec<u64> priorities(batch.size);
    for (size_t i = 0; i < batch.size; ++i) priorities[i] = priority_of(scores[i]);
    visit(batch, batch.arrays + plan_.uses.size(), priorities);
    return false;
  };
  return plan;
}

void Scores::scan(const std::string& name, Visit visit, const std::vector<Use>& further,
                  u64 stride) const {
  edges.run(plan(name, std::move(visit), further), {.on_each_rank = true, .stride = stride});
}

void Scores::scan_between(const std::string& name, Visit visit,
                          const VertexArray<u32>& gaps) const {
  PassPlan between = plan(name, std::move(visit), {gaps.at_source().use, gaps.at_target().use});
  between.loop = [this, loop = std::move(between.loop)](const EdgeColumns& batch) {
    const std::array ends{batch.arrays[plan_.uses.size()], batch.arrays[plan_.uses.size() + 1]};
    size_t crossing = 0;
    for (size_t i = 0; i < batch.size; ++i)
      crossing += static_cast<size_t>(crosses(batch.keys[i], ends.data()));
    return crossing > 0 && loop(batch);
  };
  edges.run(std::move(between), {.on_each_rank = true});
}

void Scores::sorted(const std::function<void(Vertex, Vertex, double)>& visit) const {
  Sorter<Pair> sorter(edges.context, spare_memory(), edges.edges.size());
  scan(plan_.pass.name,
       [&](const EdgeColumns& batch, const Bound*, std::span<const u64> priorities) {
         Vec<Pair> records(batch.size);
         for (size_t i = 0; i < batch.size; ++i)
           records[i] = Pair::of(priorities[i], batch.keys[i]);
         sorter.add(records);
       });
  sorter.finish();
  for (SortedCursor cursor(sorter); !cursor.done();) {
    const Pair edge = cursor.take();
    visit(source_of(edge.value), target_of(edge.value), score_of(edge.key));
  }
}

}  // namespace slim
