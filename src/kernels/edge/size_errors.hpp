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

/// For `wanted` of a graph's `all` edges, when its spanning forest has more.
[[noreturn]] void fail_below_forest(u64 wanted, u64 forest, u64 all);
/// The same when it takes `least` arcs to keep a directed graph's routes.
[[noreturn]] void fail_below_routes(u64 wanted, u64 least, u64 all);

}  // namespace slim
