// Local similarity: each vertex ranks its edges by the Jaccard similarity of the two ends'
// neighbourhoods, highest first, so communities stay and the edges between them go. It counts the
// triangles on every edge, and then works as local_order.hpp says, in 4 bytes a vertex more.
#include "kernels/triangle/triangle_counts.hpp"
#include "schemes/local/local_order.hpp"
#include "traverse/undirected_degrees.hpp"

namespace slim {
namespace {

Store run_local_similarity(Context& context, const Store& input, const Arguments& arguments) {
  const StoreInfo& info = input.info();
  const u64 ranking = local_rank_bytes(info, arguments) + info.vertices * sizeof(u32);
  // The counts may stay in an eighth of the memory.
  require_memory(context, std::max(EdgeTriangles::bytes_needed(info), ranking + ranking / 7),
                 arguments.name());
  const EdgeTriangles triangles(context, input);
  const auto neighbours = undirected_degrees(context, input);
  const Random random = stage_random(context, input).fork(1);
  const auto order = [&](const EdgeBlock& block, std::span<const u32>, std::span<u64> out) {
    Vec<u32> space;
    const u32* const shared = triangles.of(block, space);
    for (size_t i = 0; i < block.size(); ++i) {
      const Vertex source = source_of(block.keys[i]);
      const Vertex target = target_of(block.keys[i]);
      const u64 all = u64{neighbours->out[source]} + neighbours->out[target] - shared[i];
      const auto similarity = static_cast<float>(shared[i] / static_cast<double>(all));
      // Many edges lie in no triangle; their order is random, lest low ids be favoured.
      out[i] = edge_key(~std::bit_cast<u32>(similarity),
                        static_cast<u32>(random.bits(pair_key(source, target))));
    }
  };
  return keep_best_ranked(context, input, arguments, order);
}

}  // namespace

SchemeEntry local_similarity_scheme() {
  return {"local-similarity",
          "each vertex keeps the edges to the neighbours with whom it shares most neighbours",
          "exact size; no vertex is isolated while the size allows",
          local_parameters(),
          [](const Arguments& arguments) { arguments.require_one_of({"keep"}); },
          run_local_similarity};
}

}  // namespace slim
