#pragma once

#include "base/types.hpp"
#include "slim/error.hpp"

namespace slim {

/// A refusal of a size that is too small for a scheme's guarantee.
class TooFewEdges : public Error {
 public:
  TooFewEdges(const std::string& message, u64 least) : Error(Kind::input, message), least_(least) {}

  /// The fewest edges that would do.
  [[nodiscard]] u64 least() const { return least_; }

 private:
  u64 least_;
};

inline constexpr std::string_view kWaysBelowForest =
    "--for testing keeps a part that looks like the whole (miniature); --for ranking, communities, "
    "cuts, learning or drawing merges vertices (--scheme coarsen); --for distances keeps exact "
    "distances among fewer vertices (shortcuts)";

/// For `wanted` of a graph's `all` edges, when its spanning forest has more.
[[noreturn]] void fail_below_forest(u64 wanted, u64 forest, u64 all);
/// The same when it takes `least` arcs to keep a directed graph's routes.
[[noreturn]] void fail_below_routes(u64 wanted, u64 least, u64 all);
/// The same when the spared vertices have `aside` edges, and the scheme then needs `least` in all.
[[noreturn]] void fail_below_spared(u64 wanted, u64 aside, u64 least, u64 all);

}  // namespace slim
