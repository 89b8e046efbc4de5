// Where a tiled pass has its vertex arrays: resident in memory, or streamed from scratch space.
#pragma once

#include "traverse/pass/tiles.hpp"
#include "traverse/pass/uses.hpp"

namespace slim {

class TileArrays {
 public:
  /// Runs the kernel on the edges `begin` to `end - 1` of a slice.
  using Run = std::function<void(size_t begin, size_t end)>;

  /// Resident if the budget allows. Several workers may add to a vertex at once, so `uses` say
  /// `add` only where that can happen.
  static std::unique_ptr<TileArrays> of(Context& context, const Tiles& tiles,
                                        const std::vector<Use>& uses, const std::string& purpose);
  virtual ~TileArrays() = default;

  /// How many stripes a pass takes at a time.
  [[nodiscard]] u64 group_stripes() const { return group_stripes_; }
  /// The most panels that a wavefront should cut a group into.
  [[nodiscard]] u64 most_panels() const { return most_panels_; }
  /// Whether slices with a source in common must not run at once.
  [[nodiscard]] bool adds_to_sources() const { return bytes_at(Use::At::source, true) > 0; }

  /// Calls `work`, in which `visit` may be called for the targets `begin` to `end - 1`.
  void with_group(u64 begin, u64 end, const std::function<void()>& work) {
    begin_ = begin;
    end_ = end;
    load_group();
    work();
    store_group();
  }
  /// Calls `run` for all the slice's edges, after setting the `bounds` of the vertex arrays.
  virtual void visit(const Slice& slice, std::span<Bound> bounds, const Run& run) = 0;

 protected:
  TileArrays(Context& context, const Tiles& tiles, const std::vector<Use>& uses)
      : context_(context), tiles_(tiles), uses_(uses) {}

  virtual void load_group() {}
  virtual void store_group() = 0;

  [[nodiscard]] u64 bytes_at(Use::At end, bool only_sums = false) const;
  /// Calls `visit(use, first vertex, count)` in parallel, for each use at the target and the parts
  /// of the group that edges touch.
  void for_each_part(const std::function<void(size_t, u64, u64)>& visit) const;

  Context& context_;
  const Tiles& tiles_;
  const std::vector<Use>& uses_;
  u64 group_stripes_ = 1;
  u64 most_panels_ = 1;
  u64 begin_ = 0;  ///< The group's vertices.
  u64 end_ = 0;
};

/// So many values cost more to copy than a new read does.
inline constexpr u64 kWorthSkipping = 512;

}  // namespace slim
