// Local degree: each vertex ranks its edges by its neighbours' degrees, highest first, so the
// backbone of hubs stays and distances with it. See local_order.hpp for the method and its cost.
#include "schemes/local/local_order.hpp"

namespace slim {
namespace {

/// By the greater degree, then the lesser: for either end, that is by the other's.
void order_by_degrees(const EdgeBlock& block, std::span<const u32> degrees, std::span<u64> out) {
  for (size_t i = 0; i < block.size(); ++i) {
    out[i] = pair_key(~degrees[source_of(block.keys[i])], ~degrees[target_of(block.keys[i])]);
  }
}

Store run_local_degree(Context& context, const Store& input, const Arguments& arguments) {
  return keep_best_ranked(context, input, arguments, order_by_degrees);
}

}  // namespace

SchemeEntry local_degree_scheme() {
  return {"local-degree",
          "each vertex keeps the edges to its neighbours of highest degree",
          "exact size; no vertex is isolated while the size allows",
          local_parameters(),
          [](const Arguments& arguments) { arguments.require_one_of({"keep"}); },
          run_local_degree};
}

}  // namespace slim
