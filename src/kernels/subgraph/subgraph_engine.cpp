// Runs subgraph kernels. Each round maps the vertices, streams each subgraph's adjacency lists
// through the kernel, and applies its verdicts. The lists are built again only after a round that
// removed edges.

#include "base/fail.hpp"
#include "base/text.hpp"
#include "kernels/edge/stage_writer.hpp"
#include "kernels/needs.hpp"
#include "kernels/subgraph/edge_verdicts.hpp"
#include "kernels/subgraph/mappings.hpp"
#include "kernels/subgraph/summary_writer.hpp"
#include "system/progress.hpp"
#include "traverse/scan.hpp"
#include "traverse/search/decomposition.hpp"

namespace slim {
namespace {

constexpr std::string_view kRunningSubgraphs = "running a subgraph kernel";

/// What the workers of one round share.
struct RoundState {
  const Store& input;
  const Adjacency& lists;
  const Grouping& grouping;
  EdgeVerdicts& verdicts;
  Supervertices* merged;  ///< Null unless the plan makes a summary.
  Random random;
  u32 number;
};

class KernelWorker final : public detail::SubgraphWorker {
 public:
  KernelWorker(const RoundState& state, Bitmap& marks)
      : state_(state),
        marks_(marks),
        pins_(state.verdicts.pins()),
        removals_(state.verdicts.removals()) {
    graph = &state.input.info();
    random = state.random;
    round = state.number;
    subgraphs = state.grouping.subgraphs.data();
    if (state.merged == nullptr) return;
    supervertices = state.merged->names().data();
    supervertex_sizes = state.merged->sizes().data();
  }

  void run(const std::function<void(Subgraph&)>& kernel, std::span<const Vertex> members) {
    Subgraph subgraph(*this, members);
    kernel(subgraph);
    if (marked_.size() == kMostListed) std::ranges::fill(marks_.words(), 0);
    for (const Vertex vertex : marked_) marks_.clear(vertex);
    marked_.clear();
  }

  void flush() {
    pins_.flush();
    removals_.flush();
  }

  void stream(std::span<const Vertex> members,
              const std::function<void(const detail::MemberEdges&)>& visit) override {
    if (std::exchange(streaming_, true)) {
      fail_usage("a subgraph kernel called for_each_edge from inside for_each_edge");
    }
    // What a kernel looks up for each neighbour is prefetched one piece ahead.
    constexpr size_t kPiece = 32;
    const Vertex* column = supervertices != nullptr ? supervertices : subgraphs;
    state_.lists.reader().visit(members, [&](const Neighbours& list) {
      const size_t size = list.targets.size();
      for (size_t at = 0, fetched = 0; at < size; at += kPiece) {
        for (; fetched < std::min(size, at + 2 * kPiece); ++fetched) {
          __builtin_prefetch(column + list.targets[fetched]);
        }
        visit({list.vertex, list.targets.subspan(at, std::min(kPiece, size - at)),
               list.values != nullptr ? list.values + at : nullptr});
      }
    });
    streaming_ = false;
  }

  [[nodiscard]] u32 degree(Vertex vertex) const override { return state_.lists.degree(vertex); }

  [[nodiscard]] bool leads_to_centre(Vertex from, Vertex to, double weight) const override {
    const Grouping& grouping = state_.grouping;
    if (grouping.depths.empty()) {
      fail_usage("the kernel asks for leads_to_centre, which only the LowDiameter mapping knows");
    }
    if (grouping.longest && weight > *grouping.longest) return false;
    const u32 step = grouping.longest ? distance_along(weight, *grouping.longest) : kHop;
    return grouping.depths[to] + step == grouping.depths[from];
  }

  void remove_edges(std::span<const Vertex> members) override {
    for (const Vertex member : members) state_.verdicts.remove_edges_of(member);
  }
  void remove(Vertex a, Vertex b) override { add_arcs(removals_, a, b); }
  void pin(Vertex a, Vertex b) override { add_arcs(pins_, a, b); }

  bool mark(Vertex vertex) override {
    if (marks_.test(checked(vertex))) return false;
    marks_.set(vertex);
    if (marked_.size() < kMostListed) marked_.push_back(vertex);
    return true;
  }

  void merge(Vertex a, Vertex b) override {
    if (state_.merged == nullptr) {
      fail_usage("the kernel merges vertices, but its plan has no SubgraphPlan::summary_error");
    }
    state_.merged->merge(checked(a), checked(b));
  }

 private:
  /// Up to this many marks are cleared one by one; with more, the whole bitmap is.
  static constexpr size_t kMostListed = 1 << 16;

  [[nodiscard]] Vertex checked(Vertex vertex) const {
    if (vertex >= graph->vertices) {
      fail_usage("the kernel names vertex {}, but the graph has {}", vertex, graph->vertices);
    }
    return vertex;
  }

  void add_arcs(SorterFeed<u64>& feed, Vertex a, Vertex b) const {
    feed.add(pair_key(a, b));
    if (graph->directed) feed.add(reversed(pair_key(a, b)));
  }

  const RoundState& state_;
  Bitmap& marks_;
  Vec<Vertex> marked_;
  SorterFeed<u64> pins_;
  SorterFeed<u64> removals_;
  bool streaming_ = false;
};

/// The memory that a round takes beside the adjacency lists.
u64 bytes_beside_lists(u64 vertices, const Mapping& mapping, bool starts_merging,
                       unsigned workers) {
  const u64 kernels = Mapper::grouping_bytes(vertices) + EdgeVerdicts::bytes_needed(vertices) +
                      workers * (vertices / 8 + 8);
  const u64 round = std::max(Mapper::peak_bytes(vertices, mapping), kernels);
  if (!starts_merging) return round;
  return std::max(round, summary_writer_bytes(vertices)) +
         Supervertices::kBytesPerVertex * vertices;
}

class SubgraphEngine {
 public:
  SubgraphEngine(Context& context, const Store& input, const SubgraphPlan& plan,
                 const std::function<void(Subgraph&)>& kernel)
      : context_(context),
        input_(input),
        plan_(plan),
        kernel_(kernel),
        vertices_(input.info().vertices),
        graph_(input),
        mapper_(context, input, !plan.member_by_member) {}

  SubgraphRound run_round(const Mapping& mapping, const std::string& name, u32 number) {
    edges_of(context_, graph_);  // A summary is expanded while the memory is free.
    mapper_.prepare(mapping);
    if (!lists_) build_lists(mapping);
    const Random random = stage_random(context_, input_).fork(number);
    Grouping grouping = mapper_.map(
        mapping, *lists_, merged_ ? merged_->names() : std::span<const Vertex>(), random.fork(0));
    SubgraphRound round{number, grouping.count, grouping.radius};

    std::vector<Bitmap> marks;
    while (marks.size() < worker_count(context_)) {
      marks.emplace_back(context_, vertices_, kRunningSubgraphs);
    }
    EdgeVerdicts verdicts(context_, graph_);
    const RoundState state{
        input_, *lists_, grouping, verdicts, merged_ ? &*merged_ : nullptr, random.fork(1), number};
    run_kernels(state, marks, number == 0 ? name : fmt::format("{}, round {}", name, number + 1));
    grouping = {};

    if (merged_) round.merges = merged_->commit();
    if (const auto left = verdicts.apply(); left && left->info().edges < graph_.info().edges) {
      round.edges_removed = graph_.info().edges - left->info().edges;
      graph_ = *left;
      lists_.reset();
    }
    return round;
  }

  Store finish(Stage stage) {
    lists_.reset();
    StoreWriter output(context_, input_);
    const double error = plan_.summary_error.value_or(0);
    if (merged_) {
      write_summary(output, graph_, *merged_, error, stage);
      const double size =
          stage.facts["superedges"] + stage.facts["additions"] + stage.facts["removals"];
      const u64 before = input_.info().edges;
      stage.facts["relative_size"] = before == 0 ? 1 : size / static_cast<double>(before);
      if (graph_.info().edges == before) {
        stage.guarantees.push_back({Guarantee::Kind::neighbourhood_error, error});
      }
    } else {
      output.copy_table(edges_of(context_, graph_).store(), kEdgeTable);
    }
    record_stage(output, input_, stage);
    return output.finish();
  }

 private:
  void build_lists(const Mapping& mapping) {
    const bool start_merging = plan_.summary_error && !merged_;
    const u64 spare = bytes_beside_lists(vertices_, mapping, start_merging, worker_count(context_));
    require_memory(context_, (vertices_ + 1) * sizeof(u32) + spare, kRunningSubgraphs);
    // Leaves the sorters 16 MiB above their minimum, at which they would write many small runs.
    lists_.emplace(context_, graph_, Adjacency::Direction::both, Adjacency::Values::weights,
                   spare + 16 * kMiB);
    if (start_merging) merged_.emplace(context_, vertices_);
  }

  void run_kernels(const RoundState& state, std::vector<Bitmap>& marks, const std::string& name) {
    Phase phase(context_, name, vertices_, "vertices");
    const u64 grain = std::clamp<u64>(vertices_ / (16 * worker_count(context_)), 16, 4096);
    parallel_ranges(context_, vertices_, grain, [&](u64 begin, u64 end) {
      KernelWorker worker(state, marks[this_worker()]);
      if (plan_.member_by_member) {
        run_members(worker, begin, end);
      } else {
        run_subgraphs(state, worker, begin, end);
      }
      worker.flush();
      phase.advance(end - begin);
    });
  }

  void run_members(KernelWorker& worker, u64 begin, u64 end) {
    for (auto vertex = static_cast<Vertex>(begin); vertex < end; ++vertex)
      worker.run(kernel_, {&vertex, 1});
  }

  /// Runs the subgraphs whose first members are at the places `begin` to `end - 1`.
  void run_subgraphs(const RoundState& state, KernelWorker& worker, u64 begin, u64 end) {
    const Grouping& grouping = state.grouping;
    const auto continues = [&](u64 place) {
      return place > 0 && place < vertices_ &&
             grouping.subgraphs[grouping.members[place]] ==
                 grouping.subgraphs[grouping.members[place - 1]];
    };
    while (begin < end && continues(begin)) ++begin;
    for (u64 stop = begin; begin < end; begin = stop) {
      for (++stop; continues(stop);) ++stop;
      worker.run(kernel_, grouping.members.span().subspan(begin, stop - begin));
    }
  }

  Context& context_;
  const Store& input_;
  const SubgraphPlan& plan_;
  const std::function<void(Subgraph&)>& kernel_;
  u64 vertices_;
  Store graph_;  ///< The edges that are left.
  Mapper mapper_;
  std::optional<Adjacency> lists_;
  std::optional<Supervertices> merged_;
};

void check_plan(const Store& input, const Stage& stage, const SubgraphPlan& plan) {
  if (!stage.factors.empty()) {
    fail_usage(
        "stage {} has factors, which a subgraph kernel cannot give; use an edge kernel after",
        quote(stage.name));
  }
  if (!plan.summary_error) return;
  const bool is_share = *plan.summary_error >= 0 && *plan.summary_error <= 1;
  if (!is_share) fail_usage("summary_error is {}; it must be from 0 to 1", *plan.summary_error);
  require_summarisable(input.info());
}

}  // namespace

u64 subgraph_kernel_bytes(const StoreInfo& graph, const SubgraphPlan& plan, unsigned workers) {
  const u64 vertices = graph.vertices;
  const u64 labels = std::holds_alternative<MappingFile>(plan.mapping) ? vertices * sizeof(u64) : 0;
  return workers * plan.thread_memory + labels +
         std::max(Adjacency::bytes_needed(graph),
                  (vertices + 1) * sizeof(u32) + bytes_beside_lists(vertices, plan.mapping,
                                                                    plan.summary_error.has_value(),
                                                                    workers));
}

Store detail::run_subgraph_rounds(Context& context, const Store& input, const Stage& stage,
                                  const SubgraphPlan& plan,
                                  const std::function<void(Subgraph&)>& kernel) {
  check_plan(input, stage, plan);
  budget_of(context).require(
      [&](unsigned workers) { return subgraph_kernel_bytes(input.info(), plan, workers); },
      kRunningSubgraphs);
  const Reservation for_kernels(context, worker_count(context) * plan.thread_memory,
                                kRunningSubgraphs);
  SubgraphEngine engine(context, input, plan, kernel);
  Mapping mapping = plan.mapping;
  Stage recorded = stage;
  for (u32 number = 0;; ++number) {
    const SubgraphRound round = engine.run_round(mapping, stage.name, number);
    if (!plan.converged || plan.converged(round, mapping, recorded)) break;
  }
  check_plan(input, recorded, plan);
  return engine.finish(std::move(recorded));
}

}  // namespace slim
