#include "check/promises.hpp"

#include <algorithm>
#include <set>

#include "base/fail.hpp"

namespace slim {
namespace {

using Kind = Guarantee::Kind;

/// The stage's bound of this kind, stated or implied.
std::optional<double> stage_bound(const StageRecord& stage, Kind kind, bool weighted) {
  const auto is_stretch = [](Kind k) { return k == Kind::stretch || k == Kind::hop_stretch; };
  std::optional<double> implied;
  for (const auto& [given, bound] : stage.guarantees) {
    if (given == kind) return bound;
    if (is_stretch(kind) && is_stretch(given) && !weighted) implied = bound;
    if (kind == Kind::components && (is_stretch(given) || given == Kind::mst_weight)) implied = 0;
    if (kind == Kind::no_isolated_vertices && given == Kind::degree_share && bound > 0) implied = 0;
    // A stage that is lossless keeps whatever held before it.
    if (given == Kind::neighbourhood_error && bound == 0) {
      if (kind == Kind::edge_count) return static_cast<double>(stage.edges_before);
      if (kind == Kind::least_degree) return static_cast<double>(stage.vertices_before);
      implied = is_stretch(kind) || kind == Kind::degree_share || kind == Kind::unbiased_counts;
    }
  }
  return implied;
}

Promise compose(const std::vector<StageRecord>& history, size_t first, Kind kind, bool weighted) {
  // A count of edges is about the output alone; the others are relative to a stage's input.
  if (kind == Kind::edge_count) first = history.size() - 1;
  Promise promise{{kind}};
  double& total = promise.guarantee.bound;
  for (size_t i = first; i < history.size(); ++i) {
    const auto bound = stage_bound(history[i], kind, weighted);
    if (!bound) {
      return {{kind}, fmt::format("stage {} ({}) does not promise it", i + 1, history[i].scheme)};
    }
    if (i == first) {
      total = *bound;
    } else if (kind == Kind::least_degree) {
      total = std::min(total, *bound);
    } else {
      total = kind == Kind::neighbourhood_error ? total + *bound + total * *bound : total * *bound;
    }
  }
  return promise;
}

}  // namespace

std::optional<double> Promises::bound(Guarantee::Kind kind) const {
  for (const Promise& promise : list) {
    if (promise.guarantee.kind == kind && promise.why_void.empty()) return promise.guarantee.bound;
  }
  return std::nullopt;
}

bool Promises::has_shortcuts() const {
  return std::ranges::any_of(
      list, [](const Promise& promise) { return promise.guarantee.kind == Kind::distances; });
}

Promises promises_between(const StoreInfo& original, const StoreInfo& compressed) {
  const auto& history = compressed.history;
  const auto starts_at_original = [&](size_t stage) {
    return (stage < history.size() ? history[stage].digest_before : compressed.digest) ==
           original.digest;
  };
  Promises promises;
  size_t first = std::min(original.history.size(), history.size());
  if (!starts_at_original(first)) {
    size_t found = 0;
    while (found <= history.size() && !starts_at_original(found)) ++found;
    promises.other_input = found > history.size() && !history.empty();
    if (found <= history.size()) first = found;
  }
  // Two results of different stages promise nothing about each other.
  const bool unrelated = promises.other_input && !original.history.empty();
  if (unrelated) first = 0;
  promises.first_stage = first;

  std::set<Kind> kinds;
  for (size_t i = first; i < history.size(); ++i) {
    for (const Guarantee& guarantee : history[i].guarantees) kinds.insert(guarantee.kind);
  }
  for (const Kind kind : kinds) {
    Promise& promise = promises.list.emplace_back(
        compose(history, first, kind, original.weights != WeightKind::none));
    if (unrelated) promise.why_void = "the compressed graph was not made from this original";
  }
  return promises;
}

}  // namespace slim
