#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "slim/arrays.hpp"
#include "slim/random.hpp"
#include "slim/store.hpp"

namespace slim {

/// Reweights every edge (u, v) that stays by a rule over per-vertex values. The store then holds
/// those values, rounded to `float`, and not a number for each edge as `reweight` makes it do.
struct Factor {
  enum class Kind {
    constant,        ///< scale
    product,         ///< scale * source(u) * target(v)
    inverse_chance,  ///< 1 / min(1, scale * |strength| / min(source(u), target(v)))
    /// 1 / min(1, scale * |strength| * (1 / source(u) + gain(u) / target(v))), and 1 where
    /// source(u) or target(v) is 0.
    inverse_parts,
  };
  Kind kind = Kind::constant;
  double scale = 1;
  std::function<float(Vertex)> source{};
  std::function<float(Vertex)> target{};  ///< For directed graphs; unset means `source`.
  /// In place of the two functions, for values that need not fit in memory.
  std::optional<VertexArray<float>> source_values{};
  std::optional<VertexArray<float>> target_values{};
  std::optional<VertexArray<float>> gain_values{};  ///< Unset means 1.
};

/// What a kernel needs, and what the store's history will say about its run.
struct Stage {
  std::string name;
  std::map<std::string, std::string> parameters{};
  std::vector<Guarantee> guarantees{};
  std::map<std::string, double> facts{};
  std::vector<Factor> factors{};

  /// Whether the kernel asks for degrees, and for strengths. An edge kernel that turns both off
  /// takes one pass and no memory per vertex.
  bool degrees = true;
  bool strengths = true;
  /// Whether the kernel asks how many triangles an edge lies in.
  bool triangles = false;

  /// Unless 0, the product of `factors` is rounded to so many decimal digits, 15 at most, so that
  /// it prints in few. All that reads the store sees the rounded factors.
  int factor_digits = 0;
};

/// The random numbers of the stage that comes next in the store's history.
inline Random stage_random(const Context& context, const Store& input) {
  return {context.settings().seed, input.info().history.size()};
}

/// The store that a stage has just `made`, with more facts in that stage's record: those that only
/// the result can tell, such as its error. No edge is copied. Under MPI all ranks call it.
Store with_facts(Context& context, const Store& made, const std::map<std::string, double>& facts);

namespace detail {
/// Throws the usage error for a kernel that asks for what its `Stage` has turned off.
[[noreturn]] void fail_not_requested(const char* member);
}  // namespace detail

}  // namespace slim
