// What the stages between two graphs promise together.
#pragma once

#include "slim/check.hpp"

namespace slim {

struct Promise {
  Guarantee guarantee;
  std::string why_void{};  ///< Why it does not apply to these two graphs, or empty.
};

struct Promises {
  /// One for each kind of guarantee that any of the stages gives.
  std::vector<Promise> list;
  /// The history says that the compressed graph was made from another graph than the original.
  bool other_input = false;
  std::size_t first_stage =
      0;  ///< In the compressed graph's history: the first after the original.

  [[nodiscard]] std::optional<double> bound(Guarantee::Kind kind) const;
  /// Whether a stage has put edges in the place of paths, whatever later ones did.
  [[nodiscard]] bool has_shortcuts() const;
};

/// Stages that made the original itself are left out.
Promises promises_between(const StoreInfo& original, const StoreInfo& compressed);

}  // namespace slim
