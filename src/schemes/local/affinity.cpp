// A sample that favours edges inside communities. An edge's affinity is its strength times the cube
// of (shared neighbours + 1) / sqrt(deg u * deg v), and its chance grows with its shares of its two
// ends' sums of affinities. So every vertex keeps some edges, mostly to vertices like itself.
//
// `local-similarity` takes each vertex's most similar neighbours and no others, and those are the
// same few for a whole clique. Drawing them keeps a community in one piece.
//
// Factors of 1 / chance would give the edges between communities their weight back. Instead an edge
// counts about (deg u * deg v)^(1/4) times. A vertex that had many neighbours then still gives the
// few that it has left more weight than itself.
//
// A triangle count, which keeps the vertices in memory, and five passes.
#include <cmath>
#include <numbers>

#include "kernels/triangle/triangle_counts.hpp"
#include "schemes/scheme_table.hpp"
#include "schemes/strength_scale.hpp"
#include "traverse/both_ends.hpp"
#include "traverse/scratch_estimate.hpp"
#include "traverse/undirected_degrees.hpp"

namespace slim {
namespace affinity {
namespace {

struct End {
  double scale;  ///< The degree to the power -3/2.
  double sum;    ///< Of the affinities of its edges.
};

/// The fourth root of the degree, to the nearest half octave. It is never 0, since an edge that
/// `--always` has set aside could not undo that.
float damped(u32 degree) {
  const auto halves = static_cast<unsigned>(std::bit_width(degree)) / 2;
  return static_cast<float>(1U << halves / 2) *
         (halves % 2 == 1 ? std::numbers::sqrt2_v<float> : 1);
}

Store sample(Context& context, const Store& input, const Arguments& arguments) {
  const EdgePasses edges(context, input);
  const EdgeArray<u32> triangles = edges.triangles();
  const double total = total_strength(edges);
  const auto affinity = [unit = total > 1e-300 ? 1 / total : 1](const Edge& edge, u32 shared,
                                                                const End& a, const End& b) {
    const double common = shared + 1.;
    return std::abs(edge.strength()) * unit * (common * common * common) * (a.scale * b.scale);
  };
  const VertexArray<u32> degrees = undirected_degrees(context, input);
  const VertexArray<End> ends = map_array(context, degrees, [](double degree) {
    return End{degree > 0 ? 1 / (degree * std::sqrt(degree)) : 0, 0};
  });
  update_both_ends(
      edges, {.name = "adding up affinities", .strengths = true}, ends,
      [affinity](const Edge& edge, End& a, End& b, u32 shared) {
        const double own = affinity(edge, shared, a, b);
        a.sum += own;
        b.sum += own;
      },
      [](End& end, const End& more) { end.sum += more.sum; }, triangles.reading());

  // Priority sampling: dividing each weight by a uniform random number and keeping the highest
  // results gives a sample about in proportion to the weights.
  const auto score = [affinity](const Edge& edge, u32 shared, const End& a, const End& b) {
    const double own = affinity(edge, shared, a, b);
    return own > 0 ? (own / a.sum + own / b.sum) / (1 - edge.random()) : 0;
  };
  Stage stage = stage_of(arguments);
  stage.degrees = false;
  const Quota quota{edges_to_keep(input.info(), arguments), arguments.flag("connected")};
  if (arguments.flag("weights") && quota.edges < input.info().edges) {
    const VertexArray<float> scales(context, degrees.size());
    for_each_vertex(
        context, [](Vertex, u32 degree, float& scale) { scale = damped(degree); },
        degrees.reading(), scales.updating());
    stage.factors = {{.kind = Factor::Kind::product, .source_values = scales}};
    stage.factor_digits = 2;
  }
  return edges.keep_best(stage, quota, score, triangles.reading(), ends.at_source(),
                         ends.at_target());
}

}  // namespace
}  // namespace affinity

SchemeEntry affinity_scheme() {
  return {"affinity",
          "a sample in which shared neighbours raise an edge's chance",
          "components, exact size",
          {keep_parameter(), Parameter::flag("weights", true, "no: leave out the factors"),
           connected_parameter(true)},
          [](const Arguments& arguments) { arguments.require_one_of({"keep"}); },
          affinity::sample,
          nullptr,
          [](const StoreInfo& graph, const Arguments&, unsigned) {
            return Needs{kSizeOf<u32, float, affinity::End, affinity::End, ForestVertex>,
                         kSizeOf<u32, SortedValue>, edge_triangle_bytes(graph)};
          }};
}

}  // namespace slim
