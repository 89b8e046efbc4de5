// Runs vertex kernels. A round passes vertices to the kernel in parallel, in batches with their
// lists. Removals take effect between rounds, so no kernel sees what another did in the same one.
#include <mutex>
#include <numeric>

#include "cluster/cluster.hpp"
#include "external/sorter.hpp"
#include "kernels/needs.hpp"
#include "kernels/triangle/edge_results.hpp"
#include "slim/relabel.hpp"
#include "slim/vertex_kernel.hpp"
#include "system/progress.hpp"
#include "traverse/lists/adjacency.hpp"
#include "traverse/pass/uses.hpp"
#include "traverse/undirected_degrees.hpp"

namespace slim {
namespace {

using detail::Verdict;
using VertexLoop = std::function<void(const detail::VertexColumns&)>;

constexpr std::string_view kPurpose = "running a vertex kernel";
constexpr u64 kBatchVertices = 4096;

/// Some vertices' lists, without the neighbours that have been removed.
struct ListBatch {
  Vec<Vertex> vertices;
  Vec<u64> starts{0};
  Vec<Vertex> neighbours;
  Vec<double> weights;
  Vec<u32> triangles;
};

/// Degrees, factors, verdicts and two bits; and two lists of vertices for later rounds.
u64 state_bytes(u64 vertices, const VertexOptions& options) {
  return vertices * (options.repeat ? 18 : 10);
}

/// What a kernel has said of each vertex.
struct Verdicts {
  Verdicts(Context& context, u64 vertices)
      : verdicts(context, vertices), factors(context, vertices) {}

  VertexArray<Verdict> verdicts;
  VertexArray<float> factors;
};

/// A single round of a kernel that sees no neighbours, which runs in any budget.
Verdicts judge_by_degrees(Context& context, const Store& input, const VertexLoop& loop) {
  const VertexArray<u32> degrees = undirected_degrees(context, input);
  Verdicts result(context, degrees.size());
  const auto judge = [&](size_t, Vertex first, size_t count, void* const* values) {
    Vec<Vertex> vertices(count);
    std::iota(vertices.begin(), vertices.end(), first);
    const auto by_vertex = [&]<typename T>(size_t i, T) {
      return bound_at(values[i], first, sizeof(T)).item<T>(0);
    };
    loop({&input.info(), stage_random(context, input), by_vertex(0, u32{}), by_vertex(1, Verdict{}),
          by_vertex(2, float{}), vertices});
  };
  detail::run_vertex_pieces(
      context,
      {degrees.reading().use, result.verdicts.updating().use, result.factors.updating().use}, false,
      judge, [] {});
  return result;
}

Store write_verdicts(Context& context, const Store& input, Stage stage, const Verdicts& said) {
  const VertexArray<Vertex> fates(context, input.info().vertices);
  const u64 reweighted = for_each_vertex(
      context,
      [](Vertex vertex, Verdict verdict, float& factor, Vertex& fate) {
        fate = verdict == Verdict::removed ? kNoVertex : vertex;
        if (fate == kNoVertex) factor = 1;
        return u64{factor != 1};
      },
      said.verdicts.reading(), said.factors.updating(), fates.updating());
  if (reweighted > 0)
    stage.factors.push_back({.kind = Factor::Kind::product, .source_values = said.factors});
  return contract(context, input, fates, stage).graph;
}

/// The rounds of a kernel that needs the adjacency lists.
class VertexRun {
 public:
  VertexRun(Context& context, const Store& input, const Stage& stage, const VertexOptions& options,
            const VertexLoop& loop)
      : context_(context),
        input_(input),
        stage_(stage),
        options_(options),
        loop_(loop),
        count_(input.info().vertices),
        batches_(context) {
    const auto values = options.neighbours ? Adjacency::Values::weights : Adjacency::Values::none;
    require_memory(context, vertex_kernel_bytes(input.info(), options), kPurpose);
    if (stage.triangles && options.neighbours) {
      const OrientedGraph graph(context, input, {.edge_bytes = sizeof(u32)});
      triangles_ = in_adjacency_order(graph, tally_triangles(graph));
    }
    // Room for the longest list that there can be.
    const u64 spare =
        state_bytes(count_, options) + (options.neighbours ? count_ * bytes_per_neighbour() : 0);
    adjacency_.emplace(context, input, Adjacency::Direction::both, values, spare);
    degrees_ = Buffer<u32>(context, count_, kPurpose);
    for (Vertex vertex = 0; vertex < count_; ++vertex)
      degrees_[vertex] = adjacency_->degree(vertex);
  }

  Verdicts run() {
    factors_ = Buffer<float>(context_, count_, kPurpose);
    std::fill(factors_.begin(), factors_.end(), 1.0F);
    verdicts_ = Buffer<Verdict>(context_, count_, kPurpose);
    gone_ = Bitmap(context_, count_, kPurpose);
    reserve_longest_list();
    judge_all();
    if (options_.repeat) repeat();
    for_longest_ = {};
    adjacency_.reset();
    triangles_ = {};
    degrees_ = {};
    Verdicts result(context_, count_);
    result.verdicts.write(0, verdicts_.span());
    result.factors.write(0, factors_.span());
    return result;
  }

 private:
  [[nodiscard]] u64 bytes_per_neighbour() const {
    return sizeof(Vertex) + (input_.info().weights != WeightKind::none ? sizeof(double) : 0) +
           (stage_.triangles ? sizeof(u32) : 0);
  }
  [[nodiscard]] bool is_hub(Vertex vertex) const {
    return adjacency_->degree(vertex) > Adjacency::kWindowArcs;
  }

  void reserve_longest_list() {
    if (!options_.neighbours || count_ == 0) return;
    const u32 longest = *std::max_element(degrees_.begin(), degrees_.end());
    if (longest <= Adjacency::kWindowArcs) return;
    for_longest_ = Reservation(context_, longest * bytes_per_neighbour(),
                               "showing a vertex kernel the longest list of neighbours");
  }

  [[nodiscard]] detail::VertexColumns columns_for(std::span<const Vertex> vertices) const {
    return {&input_.info(),  stage_random(context_, input_),
            degrees_.data(), verdicts_.data(),
            factors_.data(), vertices};
  }

  void gather(const Neighbours& part, ListBatch& batch) const {
    Vec<u32> space;
    const u32* triangles = triangles_.exists()
                               ? triangles_.fetch(part.first_arc, part.targets.size(), space)
                               : nullptr;
    for (size_t i = 0; i < part.targets.size(); ++i) {
      if (gone_.test(part.targets[i])) continue;
      batch.neighbours.push_back(part.targets[i]);
      if (part.values != nullptr) batch.weights.push_back(part.values[i]);
      if (triangles != nullptr) batch.triangles.push_back(triangles[i]);
    }
    if (!part.last) return;
    batch.vertices.push_back(part.vertex);
    batch.starts.push_back(batch.neighbours.size());
  }

  void flush(ListBatch& batch) const {
    detail::VertexColumns columns = columns_for(batch.vertices);
    columns.starts = batch.starts.data();
    columns.neighbours = batch.neighbours.data();
    if (!batch.weights.empty()) columns.weights = batch.weights.data();
    if (!batch.triangles.empty()) columns.triangles = batch.triangles.data();
    loop_(columns);
    batch.vertices.clear();
    batch.starts.resize(1);
    batch.neighbours.clear();
    batch.weights.clear();
    batch.triangles.clear();
  }

  /// For a vertex whose list is too long for a worker's own buffer. All such vertices share one
  /// reservation of memory, so they run one at a time.
  void judge_hub(Vertex hub) {
    const std::lock_guard lock(hub_mutex_);
    ListBatch batch;
    batch.neighbours.reserve(degrees_[hub]);
    if (input_.info().weights != WeightKind::none) batch.weights.reserve(degrees_[hub]);
    if (triangles_.exists()) batch.triangles.reserve(degrees_[hub]);
    adjacency_->reader().visit(hub, [&](const Neighbours& part) { gather(part, batch); });
    flush(batch);
  }

  void judge(std::span<const Vertex> vertices) {
    if (!options_.neighbours) return loop_(columns_for(vertices));
    Vec<Vertex> others;
    for (const Vertex vertex : vertices) {
      if (is_hub(vertex)) {
        judge_hub(vertex);
      } else {
        others.push_back(vertex);
      }
    }
    ListBatch& batch = batches_.local();
    adjacency_->reader().visit(others, [&](const Neighbours& list) {
      if (batch.neighbours.size() + list.targets.size() > Adjacency::kWindowArcs) flush(batch);
      gather(list, batch);
    });
    flush(batch);
  }

  void judge_all() {
    Phase phase(context_, stage_.name, count_, "vertices");
    parallel_ranges(context_, count_, kBatchVertices, [&](u64 begin, u64 end) {
      Vec<Vertex> vertices(end - begin);
      std::iota(vertices.begin(), vertices.end(), static_cast<Vertex>(begin));
      judge(vertices);
      phase.advance(end - begin);
    });
  }

  /// Each round reads only the lists of the vertices just removed and of their neighbours.
  void repeat() {
    Phase phase(context_, stage_.name + ", later rounds", 0, "vertices");
    Buffer<Vertex> judged(context_, count_, kPurpose);
    Buffer<Vertex> next(context_, count_, kPurpose);
    Bitmap queued(context_, count_, kPurpose);
    std::iota(judged.begin(), judged.end(), 0U);
    for (size_t size = count_; size > 0; std::swap(judged, next)) {
      const std::span<const Vertex> removed(
          judged.data(), std::remove_if(judged.data(), judged.data() + size, [&](Vertex vertex) {
            queued.clear(vertex);
            return verdicts_[vertex] != Verdict::removed;
          }));
      for (const Vertex vertex : removed) gone_.set(vertex);
      std::atomic<size_t> found{0};
      adjacency_->visit(removed, [&](const Neighbours& part) {
        for (const Vertex other : part.targets) {
          if (gone_.test(other)) continue;
          std::atomic_ref(degrees_[other]).fetch_sub(1, std::memory_order_relaxed);
          if (verdicts_[other] == Verdict::open && queued.set_shared(other)) next[found++] = other;
        }
      });
      size = found;
      sort_in_memory(next.span().first(size));
      parallel_ranges(context_, size, kBatchVertices,
                      [&](u64 begin, u64 end) { judge(next.span().subspan(begin, end - begin)); });
      phase.advance(size);
    }
  }

  Context& context_;
  const Store& input_;
  const Stage& stage_;
  VertexOptions options_;
  const VertexLoop& loop_;
  u64 count_;
  Array triangles_;
  std::optional<Adjacency> adjacency_;
  Buffer<u32> degrees_;
  Buffer<float> factors_;
  Buffer<Verdict> verdicts_;
  Bitmap gone_;  ///< Removed in an earlier round.
  PerWorker<ListBatch> batches_;
  Reservation for_longest_;
  std::mutex hub_mutex_;
};

}  // namespace

u64 vertex_kernel_bytes(const StoreInfo& info, const VertexOptions& options) {
  if (!options.neighbours && !options.repeat) return 0;
  return state_bytes(info.vertices, options) + Adjacency::bytes_needed(info);
}

Store detail::run_vertex_loop(Context& context, const Store& input, const Stage& stage,
                              const VertexOptions& options, const VertexLoop& loop) {
  refuse_in_cluster(context, "a vertex kernel");
  const Verdicts said = options.neighbours || options.repeat
                            ? VertexRun(context, input, stage, options, loop).run()
                            : judge_by_degrees(context, input, loop);
  return write_verdicts(context, input, stage, said);
}

}  // namespace slim
