// The inside of `EdgePasses`: chooses how a pass runs, and keeps what passes over one graph share.
#pragma once

#include <optional>

#include "traverse/pass/rules.hpp"
#include "traverse/pass/tiled_column.hpp"
#include "traverse/pass/tiles.hpp"

namespace slim {

struct PassOptions {
  /// Every rank visits every edge, and none waits for another. Otherwise they share the edges,
  /// unless the pass is ordered or writes an edge array.
  bool on_each_rank = false;
  /// Tiles are used only if the arrays do not fit.
  bool blocks_if_possible = false;
  bool tiles = false;  ///< Tiles are used in any case.
  u64 stride = 1;      ///< Visits only every so many blocks.
  /// A pass over the blocks, with results in tile order, cuts the tiles on its way.
  bool cut_tiles = false;
};

class Traversal : public std::enable_shared_from_this<Traversal> {
 public:
  /// The one that exists for this store and context, or a new one.
  static std::shared_ptr<Traversal> of(Context& context, const Store& store);
  Traversal(Context& job, const Store& store);

  Context& context;
  const Store graph;
  const EdgeTable edges;
  bool many_passes = false;

  void run(PassPlan plan, const PassOptions& options = {});
  /// Runs the loop on one block after the other. The plan's vertex arrays must fit in memory; the
  /// values of the store's rules are held there too if they take at most `rule_room` bytes.
  void run_in_order(PassPlan plan, u64 rule_room = ~u64{0});
  /// Runs a pass whose loop has `results` of `width` bytes, and returns them. Not collective.
  detail::EdgeItems run_for_results(PassPlan plan, size_t width, PassOptions options = {},
                                    bool tiled = false);

  /// Adds the degree arrays to the plan's uses, if it asks for degrees. Collective, since it may
  /// count them.
  void resolve_degrees(PassPlan& plan);
  /// The store's rules if the plan needs them, else null.
  const Rules* rules_for(const PassPlan& plan);
  const Rules& rules();

  /// The memory that a sorter may take while the plan runs.
  u64 spare_memory(const PassPlan& plan);

  /// Made on the first call, and not yet cut.
  Tiles& tiles();

  /// Runs a pass whose loop has a `double` for each edge as its `results`. See tiled_column.cpp.
  TiledColumn make_column(const PassPlan& plan, bool cut_tiles = false);
  /// By the store's own rules; they are kept.
  TiledColumn& tiled_strengths();
  /// False if that is known without a pass.
  [[nodiscard]] bool may_have_negative_strengths() const;

  /// See degrees.cpp.
  struct Degrees {
    VertexArray<u32> out;
    VertexArray<u32> in;
  };
  const Degrees& degrees();
  const Store& sample();

 private:
  [[nodiscard]] bool should_use_tiles(const PassPlan& plan) const;
  void run_blocks(PassPlan plan, const PassOptions& options, bool shared);
  void run_tiles(PassPlan plan, const PassOptions& options, bool shared);
  void put_in_tile_order(const Use& items);
  TiledColumn& tiled_copy(std::optional<TiledColumn>& kept, const double* EdgeColumns::*column);

  std::optional<Tiles> tiles_;
  std::optional<Rules> rules_;
  std::optional<TiledColumn> weights_;
  std::optional<TiledColumn> own_factors_;
  std::optional<TiledColumn> strengths_;
  bool negative_weights_ = false;  ///< Known once there are `strengths_`.
  std::optional<Degrees> degrees_;
  std::optional<Store> sample_;
};

/// Adds uses to a plan. Before the loop sees a batch, `attach` gets it and where their values are.
void extend(PassPlan& plan, const std::vector<Use>& uses,
            std::function<void(EdgeColumns&, const Bound*)> attach);

}  // namespace slim
