// Triangle Reduction: with probability p, a triangle loses one or two of its edges.
//
// An edge that goes while the other two remain leaves a path in its place, which keeps the
// components. If those two are pinned, the path stays two hops long. The heaviest edge of a cycle
// is in no minimum spanning forest, provided that ties are broken alike in all triangles; and an
// edge longer than a path between its ends is on no shortest path.
//
// Two sorts, one triangle listing and 8 bytes a vertex. `fewest-triangles` takes one more listing,
// and `keep` one for each value of p that it tries.
#include <cmath>
#include <tuple>

#include "base/fail.hpp"
#include "kernels/needs.hpp"
#include "kernels/triangle/triangle_engine.hpp"
#include "schemes/scheme_table.hpp"
#include "schemes/triangle/chance_search.hpp"
#include "system/progress.hpp"
#include "traverse/scratch_estimate.hpp"

namespace slim {
namespace {

using Visit = TriangleOptions::Visit;
enum class Pick { random, heaviest, fewest_triangles, detour };

template <Pick kPick>
struct Reduction {
  double chance;
  bool remove_two;
  bool pin_rest;

  void operator()(Triangle& triangle) const {
    if (triangle.random() >= chance) return;
    // The edge that is treated unlike the other two: it goes, or with `remove_two` it stays.
    int odd = 0;
    if constexpr (kPick == Pick::random) {
      odd = static_cast<int>(3 * triangle.random(1));
    } else {
      for (const int other : {1, 2}) {
        if (goes_before(triangle.edge(other), triangle.edge(odd)) != remove_two) odd = other;
      }
    }
    if constexpr (kPick == Pick::detour) {
      const double a = triangle.edge((odd + 1) % 3).weight();
      const double b = triangle.edge((odd + 2) % 3).weight();
      if (a < 0 || b < 0 || triangle.edge(odd).weight() <= a + b) return;
    }
    if (!remove_two && !pin_rest) return triangle.edge(odd).remove();
    for (const int corner : {0, 1, 2}) {
      if ((corner == odd) != remove_two) {
        triangle.edge(corner).remove();
      } else if (pin_rest) {
        triangle.edge(corner).pin();
      }
    }
  }

  /// One order for all edges, the same in every triangle.
  static bool goes_before(const TriangleEdge& a, const TriangleEdge& b) {
    if constexpr (kPick == Pick::fewest_triangles) {
      if (a.triangles() != b.triangles()) return a.triangles() < b.triangles();
    } else {
      if (a.weight() != b.weight()) return a.weight() > b.weight();
    }
    return std::tuple(a.random(), a.source(), a.target()) <
           std::tuple(b.random(), b.source(), b.target());
  }
};

/// Hops, distances and degrees are promised of undirected graphs alone: the path that stands in for
/// an arc may run against it.
std::vector<Guarantee> guarantees_of(Visit visit, Pick pick, bool remove_two, bool directed) {
  using Kind = Guarantee::Kind;
  std::vector<Guarantee> guarantees;
  if (remove_two) return guarantees;
  const bool by_weight = pick == Pick::heaviest || pick == Pick::detour;
  if (visit != Visit::all || by_weight) guarantees.push_back({Kind::components});
  if (by_weight) guarantees.push_back({Kind::mst_weight});
  if (directed) return guarantees;
  if (pick == Pick::detour) guarantees.push_back({Kind::stretch, 1});
  if (visit == Visit::untouched) {
    guarantees.insert(guarantees.end(), {{Kind::hop_stretch, 2}, {Kind::degree_share, 0.5}});
  }
  return guarantees;
}

/// Finds the p that keeps the share `keep`, and leaves its result in the run.
double solve_for_keep(const Arguments& arguments, u64 edges,
                      const std::function<u64(double)>& removed_at) {
  const auto all = static_cast<double>(edges);
  const double wanted = (1 - arguments.real("keep")) * all;
  const auto most = static_cast<double>(removed_at(1));
  if (wanted > most + 0.5) {
    fail(
        "{} cannot be met: reducing every triangle that this mode allows keeps {:.4f} of the "
        "edges; use that share or more, or add another scheme",
        arguments.spec(), std::ceil((1 - most / all) * 1e4) / 1e4);
  }
  return search_chance(wanted, most, std::max(0.5, all / 2000), removed_at);
}

TriangleOptions options_of(const Arguments& arguments) {
  const std::string& mode = arguments.text("mode");
  const std::string& pick = arguments.text("pick");
  const Visit visit = mode == "all"      ? Visit::all
                      : mode == "intact" ? Visit::intact
                                         : Visit::untouched;
  return {.visit = visit,
          .weights = pick == "heaviest" || pick == "detour",
          .pins = visit == Visit::untouched};
}

Stage kernel_stage(const Arguments& arguments) {
  Stage stage = stage_of(arguments);
  stage.degrees = false;
  stage.triangles = arguments.text("pick") == "fewest-triangles";
  return stage;
}

template <Pick kPick>
Store reduce_triangles(Context& context, const Store& input, const Arguments& arguments) {
  const TriangleOptions options = options_of(arguments);
  const Visit visit = options.visit;
  const bool remove_two = arguments.count("remove") == 2;
  Stage stage = kernel_stage(arguments);
  stage.guarantees = guarantees_of(visit, kPick, remove_two, input.info().directed);
  TriangleRun run(context, input, stage, options);
  const auto apply = [&](double chance) {
    const Reduction<kPick> kernel{chance, remove_two, visit == Visit::untouched};
    run.apply(detail::triangle_loop(kernel));
  };
  if (arguments.has("keep")) {
    stage.facts["p"] = solve_for_keep(arguments, input.info().edges, [&](double chance) {
      apply(chance);
      return run.removed();
    });
  } else {
    apply(arguments.real("p"));
  }
  return run.finish(stage);
}

Store reduce(Context& context, const Store& input, const Arguments& arguments) {
  const std::string& pick = arguments.text("pick");
  if (pick == "random") return reduce_triangles<Pick::random>(context, input, arguments);
  if (pick == "heaviest") return reduce_triangles<Pick::heaviest>(context, input, arguments);
  if (pick == "fewest-triangles")
    return reduce_triangles<Pick::fewest_triangles>(context, input, arguments);
  if (input.info().weights == WeightKind::none) {
    notice(context, "pick=detour removes nothing from a graph without weights");
  }
  return reduce_triangles<Pick::detour>(context, input, arguments);
}

void validate(const Arguments& arguments) {
  arguments.require_one_of({"p", "keep"});
  if (arguments.text("pick") == "detour" && arguments.count("remove") == 2) {
    fail_usage(
        "triangle: pick=detour needs remove=1, since only one edge of a triangle can be "
        "longer than the other two");
  }
}

}  // namespace

SchemeEntry triangle_scheme() {
  return {
      "triangle",
      "each triangle loses an edge with probability p",
      "by default components, hop stretch 2 and half of each degree; heaviest: MST weight",
      {Parameter::share("p", "the probability that a triangle is reduced"),
       Parameter::share("keep", "instead of p: the share of edges that stay"),
       Parameter::choice("mode", {"edge-once", "intact", "all"},
                         "reduce only triangles that share no edge, or are still whole, or any"),
       Parameter::choice("pick", {"random", "heaviest", "fewest-triangles", "detour"},
                         "which edge goes; a detour is longer than the other two together"),
       Parameter::count("remove", 1, 2, "how many edges a reduced triangle loses", "1")},
      validate,
      reduce,
      [](const Arguments& arguments) { return arguments.text("mode") == "all"; },
      [](const StoreInfo& graph, const Arguments& arguments, unsigned) {
        return Needs{0, kSizeOf<Vertex, u8, SortedEdge>,
                     triangle_kernel_bytes(graph, kernel_stage(arguments), options_of(arguments))};
      }};
}

}  // namespace slim
