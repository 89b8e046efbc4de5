#include "import/graph_kind.hpp"

#include "base/fail.hpp"
#include "cluster/messages.hpp"

namespace slim {

bool GraphKind::directed() const {
  return options_.directed.value_or(first_.directed.value_or(false));
}

WeightKind GraphKind::weights() const {
  return weighted() ? options_.weights_are.value_or(first_.weights) : WeightKind::none;
}

Duplicates GraphKind::duplicates() const {
  const Duplicates usual = weights() == WeightKind::lengths ? Duplicates::min : Duplicates::max;
  return options_.duplicates.value_or(first_.duplicates.value_or(usual));
}

void GraphKind::add(Context& context, const GraphHeader& header) {
  agree(context, &header);
  // A file that does not say, such as a later part of a split file, follows the first.
  if (!options_.directed && header.directed.value_or(directed()) != directed()) {
    fail("{} is {}directed, but {} is not; choose with --directed or --undirected", header.origin,
         directed() ? "un" : "", first_.origin);
  }
  if ((header.weights != WeightKind::none) != weighted()) {
    fail("only one of {} and {} has weights; use --ignore-weights", first_.origin, header.origin);
  }
  if (!options_.weights_are && header.weights != weights()) {
    fail("the weights of {} are {}, but those of {} are {}; choose with --weights-are",
         header.origin, to_string(header.weights), first_.origin, to_string(weights()));
  }
}

void GraphKind::agree(Context& context, const GraphHeader* mine) {
  if (std::exchange(agreed_, true)) return;
  struct Fields {
    std::optional<bool> directed;
    WeightKind weights{};
    std::optional<Duplicates> duplicates;
  };
  std::string text;
  if (mine != nullptr) {
    const Fields fields{mine->directed, mine->weights, mine->duplicates};
    text.append(bytes_of(std::span(&fields, 1))).append(mine->origin);
  }
  for (const std::string& theirs : gather_across(context, text)) {
    if (theirs.empty()) continue;
    const Fields fields = items_of<Fields>(theirs.substr(0, sizeof(Fields)))[0];
    first_ = {theirs.substr(sizeof(Fields)), fields.directed, fields.weights, fields.duplicates};
    return;
  }
}

}  // namespace slim
