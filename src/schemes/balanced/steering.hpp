// Sampling edges so that every vertex keeps the strength, or the flow, that it had.
//
// An edge stays with a chance q, and then counts 1 / q times. The edges are decided one after
// another, and each vertex keeps its `error`, by how much it is off if the edges still to come turn
// out as expected, and the `variance` that those can still add. An edge's chance is shifted so as
// to lower error^2 / variance at both its ends: gently while many edges are left to correct an
// error, and hard for a vertex's last.
#pragma once

#include <memory>

#include "schemes/balanced/shares.hpp"

namespace slim::balanced {

class Steering {
 public:
  /// With `factors`, an edge's chance grows with its shares of its two ends. Without, the chances
  /// keep the unweighted sample in proportion.
  static std::unique_ptr<Steering> of(const EdgePasses& edges, const Flows& flows, u64 size,
                                      bool factors);
  virtual ~Steering() = default;

  /// Each forces a spanning forest in place of all that was chosen, and returns its size: the one
  /// of least length, or the one that has most of the last draw.
  virtual u64 force_shortest_forest() = 0;
  virtual u64 force_drawn_forest() = 0;
  /// Draws about `size` edges, the forced ones among them, and returns how many it drew.
  virtual u64 draw(double size) = 0;
  /// Forces edges until the components are the graph's, and returns how many.
  virtual u64 reconnect() = 0;
  /// Reaches exactly the size, by adding or dropping the edges whose ends are furthest off, and
  /// returns a `Choice` for each edge.
  virtual EdgeArray<u8> settle() = 0;

  /// The last draw's 1 / q, and what scales its chances, both allowing for the edges that `settle`
  /// adds. The rule lacks its gains, which follow from the `Flows`.
  [[nodiscard]] virtual Factor factor() const = 0;
  [[nodiscard]] virtual double threshold() const = 0;
  /// The mean square of the last draw's errors, relative to each vertex's total.
  [[nodiscard]] virtual double mean_square_error() const = 0;
};

}  // namespace slim::balanced
