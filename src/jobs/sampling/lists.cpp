#include "jobs/sampling/lists.hpp"

#include "base/fail.hpp"
#include "store/tables/factor_rounding.hpp"
#include "store/tables/store_data.hpp"

namespace slim {

std::vector<IndexList> lists_of(const IndexFile& index, std::span<const Vertex> vertices,
                                Arcs arcs) {
  std::vector<IndexList> lists;
  lists.reserve(vertices.size());
  for (size_t i = 0; i < vertices.size(); ++i) {
    if (i + kLookAhead < vertices.size()) index.prefetch(vertices[i + kLookAhead], arcs);
    lists.push_back(vertices[i] == kNoVertex ? IndexList{} : index.list(vertices[i], arcs));
  }
  return lists;
}

ArcWeights::ArcWeights(const IndexFile& index, ExportWeights choice)
    : index_(index), kind_(choice == ExportWeights::input ? ArcValue::weight : ArcValue::exported) {
  const StoreInfo& info = index.store().info();
  scales_lengths_ =
      choice == ExportWeights::scaled && info.weights == WeightKind::lengths && info.reweighted;
  exist_ = choice != ExportWeights::none &&
           (info.weights != WeightKind::none || (info.reweighted && kind_ != ArcValue::weight));
}

void ArcWeights::prefetch(const IndexList& list, u32 place) const {
  index_.pages().prefetch(list.side->weights.items, list.first_arc + place);
  index_.pages().prefetch(list.side->factors.items, list.first_arc + place);
}

void ArcWeights::read(const IndexList& list, u32 first, std::span<double> out) const {
  index_.values(list, first, kind_, out);
  if (!scales_lengths_) return;
  const bool rounded = has_rounded_factors(manifest_of(index_.store()).factors);
  for (double& length : out) {
    double factor = 1;
    index_.values(list, first++, ArcValue::strength, {&factor, 1});
    length = scaled_weight(length, factor, rounded);
  }
}

WholeLists whole_lists(const IndexFile& index, std::span<const Vertex> vertices, Arcs arcs,
                       ExportWeights weights) {
  const ArcWeights values(index, weights);
  const std::vector<IndexList> lists = lists_of(index, vertices, arcs);
  WholeLists all;
  all.offsets.push_back(0);
  for (const IndexList& list : lists) all.offsets.push_back(all.offsets.back() + list.size);
  all.neighbours.resize(all.offsets.back());
  if (values.exist()) all.weights.resize(all.offsets.back());
  for (size_t i = 0; i < lists.size(); ++i) {
    if (i + kLookAhead < lists.size()) index.pages().prefetch(lists[i + kLookAhead].first_bit);
    const IndexList& list = lists[i];
    if (list.size == 0) continue;
    index.decode(list, 0, {&all.neighbours[all.offsets[i]], list.size});
    if (values.exist()) values.read(list, 0, {&all.weights[all.offsets[i]], list.size});
  }
  return all;
}

std::vector<Vertex> arcs_numbered(const IndexFile& index, std::span<const u64> numbers) {
  const u64 vertices = index.store().info().vertices;
  std::vector<Vertex> ends(2 * numbers.size());
  for (size_t i = 0; i < numbers.size(); ++i) {
    if (numbers[i] >= index.start(vertices, Arcs::out))
      fail_usage("the graph has no arc number {}", numbers[i]);
    u64 source = 0;  // The last vertex whose list starts at or before the arc.
    for (u64 step = std::bit_floor(vertices); step > 0; step /= 2) {
      if (source + step < vertices && index.start(source + step, Arcs::out) <= numbers[i])
        source += step;
    }
    ends[i] = static_cast<Vertex>(source);
    const IndexList list = index.list(ends[i], Arcs::out);
    const u64 place = numbers[i] - list.first_arc;
    if (place >= list.size) index.pages().fail_damaged("its lists are out of order");
    index.decode(list, static_cast<u32>(place), {&ends[numbers.size() + i], 1});
  }
  return ends;
}

}  // namespace slim
