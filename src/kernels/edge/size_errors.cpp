#include "kernels/edge/size_errors.hpp"

#include <cmath>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace slim {
namespace {

/// The least share, to four digits, that keeps at least `edges` of `all`.
double least_share(u64 edges, u64 all) {
  const double share = static_cast<double>(edges) / static_cast<double>(all);
  double unit = 1e4;
  while (share * unit < 1000) unit *= 10;
  return std::ceil(share * unit) / unit;
}

}  // namespace

void fail_below_forest(u64 wanted, u64 forest, u64 all) {
  throw TooFewEdges(
      fmt::format(
          "{} edges cannot keep this graph's components, which takes {} of its {}; use keep={} or "
          "more, or give up the components, as in --scheme balanced:connected=no. Or let vertices "
          "go too: {}",
          format_count(wanted), format_count(forest), format_count(all), least_share(forest, all),
          kWaysBelowForest),
      forest);
}

void fail_below_routes(u64 wanted, u64 least, u64 all) {
  throw TooFewEdges(
      fmt::format(
          "{} arcs are too few for routes to keep every route of this directed graph; it needs {} "
          "of the {}; use keep={} or more, or give up some routes with --scheme local-degree, or "
          "keep "
          "fewer vertices with --scheme shortcuts",
          format_count(wanted), format_count(least), format_count(all), least_share(least, all)),
      least);
}

void fail_below_spared(u64 wanted, u64 aside, u64 least, u64 all) {
  throw TooFewEdges(
      fmt::format("{} edges are too few: the vertices that are always to stay have {}{}; use "
                  "keep={} or more, or list fewer",
                  format_count(wanted), format_count(aside),
                  least > aside ? fmt::format(", and the scheme's guarantee takes {} more",
                                              format_count(least - aside))
                                : "",
                  least_share(least, all)),
      least);
}

}  // namespace slim
