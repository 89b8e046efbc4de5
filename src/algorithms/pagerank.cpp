// PageRank by power iteration from the uniform vector. A walk follows an edge in proportion to its
// absolute strength, and a vertex without one hands its rank to all.
//
// One pass a round, and 16 bytes a vertex. Rank is added up in fixed point, so the result is the
// same for any threads and MPI ranks, and vertices that are alike tie exactly. A pass goes over the
// stripes of rank_stripes.hpp where those pay, and else over the store's blocks. Each worker then
// has its own copy of the cells if memory allows; if not, they add atomically.
#include "algorithms/algorithm_table.hpp"
#include "algorithms/rank_stripes.hpp"
#include "algorithms/vertex_values.hpp"
#include "base/fail.hpp"
#include "cluster/cluster.hpp"
#include "traverse/degrees.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

constexpr std::string_view kPageRank = "PageRank";
constexpr double kWholeRank = 0x1p62;

template <bool kShared, bool kDirected, bool kWeighted>
void spread_rank(const EdgeBlock& block, RankCell* cells) {
  const auto add = [](RankCell& cell, u64 amount) {
    if constexpr (kShared) {
      std::atomic_ref(cell.receives).fetch_add(amount, std::memory_order_relaxed);
    } else {
      cell.receives += amount;
    }
  };
  const std::span keys(block.keys);
  const double* const weights = block.weights.data();
  size_t i = 0;
  for (const size_t end : block.row_ends) {
    RankCell& source = cells[source_of(keys[i])];
    const double sends = source.sends;
    u64 returned = 0;
    for (; i < end; ++i) {
      prefetch_target(cells, keys, i);
      RankCell& target = cells[target_of(keys[i])];
      const double weight = kWeighted ? weights[i] : 1;
      if constexpr (!kDirected) returned += to_fixed(target.sends * weight);
      add(target, to_fixed(sends * weight));
    }
    if constexpr (!kDirected) add(source, returned);
  }
}

template <bool kShared>
auto rank_kernel(bool directed, bool weighted) {
  if (directed)
    return weighted ? spread_rank<kShared, true, true> : spread_rank<kShared, true, false>;
  return weighted ? spread_rank<kShared, false, true> : spread_rank<kShared, false, false>;
}

VertexValues strengths_out(Workspace& work, const Strengths& strengths) {
  if (strengths.all_one()) {
    const auto degrees = degrees_of(work.context, work.graph);
    return {work.context, work.vertices, [&](Vertex vertex) { return degrees->out[vertex]; }};
  }
  const Buffer<double> sums(work.context, work.vertices, kPageRank);
  const bool directed = work.graph.info().directed;
  const auto add = [&](Vertex source, Vertex target, double strength) {
    sums[source] += strength;
    if (!directed) sums[target] += strength;
  };
  strengths.in_order("adding up strengths", add, directed ? nullptr : sums.data());
  for (const double sum : sums) {
    if (sum != 0 && !(sum > 1e-280 && sum < 1e280)) {
      throw NotApplicable(fmt::format(
          "a vertex's strengths add up to {}, too extreme for PageRank; scale the weights", sum));
    }
  }
  return {work.context, work.vertices, [&](Vertex vertex) { return sums[vertex]; }};
}

class PowerIteration {
 public:
  explicit PowerIteration(Workspace& work)
      : work_(work),
        context_(work.context),
        strengths_(context_, work.graph),
        out_(strengths_out(work, strengths_)) {
    constexpr unsigned kMostCopies = 4;  // Beyond that, the copies crowd each other out of cache.
    constexpr unsigned kRoundsToRepay = 4;
    if (work.plan.options.iterations.value_or(kRoundsToRepay) >= kRoundsToRepay &&
        RankStripes::worthwhile(context_, work.graph)) {
      stripes_.emplace(context_, work.graph, strengths_);
    }
    const unsigned workers = worker_count(context_);
    const bool own = !stripes_ && workers <= kMostCopies &&
                     workers * work.vertices * sizeof(RankCell) <= available_memory(context_);
    for (unsigned i = 0; i < (own ? workers : 1); ++i) {
      copies_.emplace_back(context_, work.vertices, kPageRank);
    }
    update(share_of(kWholeRank, work.vertices), 0);
  }

  /// Runs one round and returns how much rank it moved.
  double round(unsigned number) {
    const std::string phase = fmt::format("PageRank round {}", number);
    stripes_ ? stripes_->spread(phase, copies_[0].span()) : spread_over_blocks(phase);
    if (rank_count(context_) > 1) add_up_ranks();
    const double damping = work_.plan.options.damping;
    const double to_all = (1 - damping) * kWholeRank + damping * static_cast<double>(stranded_);
    return update(share_of(to_all, work_.vertices), damping);
  }

  /// Ends the iteration. The vertices of a collapsed group share its rank equally.
  const Buffer<RankCell>& finish() {
    stripes_.reset();
    copies_.resize(1);
    const Buffer<RankCell>& cells = copies_[0];
    for_each_value(out_, [&](Vertex vertex, double out) {
      cells[vertex] = {cells[vertex].sends * (out > 0 ? out : 1) / kWholeRank, 1};
    });
    for (Vertex vertex = 0; vertex < work_.vertices; ++vertex) {
      if (!work_.is_collapsed(vertex)) continue;
      cells[work_.stand_in(vertex)].sends += std::exchange(cells[vertex].sends, 0);
      ++cells[work_.stand_in(vertex)].receives;
    }
    for (RankCell& cell : cells) cell.sends /= static_cast<double>(cell.receives);
    return cells;
  }

 private:
  void spread_over_blocks(const std::string& phase) {
    const bool shared = copies_.size() < worker_count(context_);
    const auto spread =
        (shared ? rank_kernel<true> : rank_kernel<false>)(work_.graph.info().directed,
                                                          !strengths_.all_one());
    scan_share(context_, strengths_.edges(), phase, [&](EdgeBlock& block) {
      strengths_.put_as_weights(block);
      spread(block, copies_[shared ? 0 : this_worker()].data());
    });
  }

  u64 take_received(u64 vertex) {
    u64 sum = 0;
    for (const auto& copy : copies_) sum += std::exchange(copy[vertex].receives, 0);
    return sum;
  }

  void add_up_ranks() {
    constexpr u64 kPiece = 1 << 17;
    Vec<u64> sums;
    for (u64 first = 0; first < work_.vertices; first += kPiece) {
      sums.resize(std::min(kPiece, work_.vertices - first));
      for (size_t i = 0; i < sums.size(); ++i) sums[i] = take_received(first + i);
      sum_across(context_, std::span<u64>(sums));
      for (size_t i = 0; i < sums.size(); ++i) copies_[0][first + i].receives = sums[i];
    }
  }

  /// Gives each vertex the rank `base + damping * received`, and returns the total change.
  double update(double base, double damping) {
    std::atomic<u64> change = 0;
    std::atomic<u64> stranded = 0;
    parallel_ranges(context_, work_.vertices, kValuesPerRead, [&](u64 begin, u64 end) {
      u64 moved = 0;
      u64 stuck = 0;
      for_each_value(out_, begin, end, [&](Vertex vertex, double out) {
        const double divisor = out > 0 ? out : 1;
        const double rank = base + damping * static_cast<double>(take_received(vertex));
        moved += to_fixed(std::abs(rank - copies_[0][vertex].sends * divisor));
        stuck += out > 0 ? 0 : to_fixed(rank);
        for (const auto& copy : copies_) copy[vertex].sends = rank / divisor;
      });
      change += moved;
      stranded += stuck;
    });
    stranded_ = stranded;
    return static_cast<double>(change) / kWholeRank;
  }

  Workspace& work_;
  Context& context_;
  Strengths strengths_;
  VertexValues out_;
  std::optional<RankStripes> stripes_;
  std::vector<Buffer<RankCell>> copies_;
  u64 stranded_ = 0;  ///< The rank at vertices without an edge out.
};

void run_pagerank(Workspace& work, Findings& findings) {
  constexpr unsigned kMostRounds = 1000;
  // A divergence between two graphs needs fewer digits than a vertex's own rank does.
  const double tolerance = work.plan.comparing ? 1e-6 : 1e-9;
  const auto iterations = work.plan.options.iterations;
  const u64 bytes = work.vertices * sizeof(RankCell) + Factors::bytes_needed(work.graph);
  require_memory(work.context, bytes + bytes / 64, kPageRank);

  PowerIteration iteration(work);
  unsigned rounds = 0;
  double change = 1;
  while (iterations ? rounds < *iterations : change > tolerance && rounds < kMostRounds) {
    change = iteration.round(++rounds);
  }
  const Buffer<RankCell>& ranks = iteration.finish();
  double greatest = 0;
  for (const RankCell& cell : ranks) greatest = std::max(greatest, cell.sends);
  findings.set_figures(greatest, rounds, change);
  if (change > tolerance) {
    findings.describe(Exactness::estimate, fmt::format("stopped after {} rounds", rounds));
  }
  findings.add_column("rank", [&](Vertex vertex) { return ranks[vertex].sends; });
}

}  // namespace

AlgorithmEntry pagerank_algorithm() {
  using enum AlgorithmEntry::Trait;
  return {"pagerank",
          "PageRank, with strengths and factors",
          kDefault | kDistributed | kDistribution | kOrder | kUsesFactors,
          {{"greatest", "greatest rank", false},
           {"rounds", "rounds", false},
           {"change", "change in the last round", false}},
          {"rank"},
          run_pagerank};
}

}  // namespace slim
