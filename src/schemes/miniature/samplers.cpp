#include "schemes/miniature/samplers.hpp"

#include "base/portable_math.hpp"
#include "base/shuffle.hpp"
#include "base/spec.hpp"
#include "schemes/miniature/border.hpp"

namespace slim::miniature {
namespace {

/// About standard normal: the sum of four uniform numbers.
double bell(u64 bits) {
  u64 sum = 0;
  for (; bits != 0; bits >>= 16) sum += bits & 0xffff;
  return (static_cast<double>(sum) * 0x1p-16 - 2) * std::numbers::sqrt3;
}

class Sampler {
 public:
  Sampler(Context& context, const UndirectedLists& lists, double exponent, Random random,
          Sample& sample)
      : context_(context),
        lists_(lists),
        exponent_(exponent),
        steps_(random.fork(0)),
        orders_(random.fork(1)),
        noise_(random.fork(2)),
        sample_(sample),
        spared_(sample.size()),
        phase_(context, "drawing a sample", 0, "vertices"),
        seeds_(context, lists, draw()),
        shuffle_key_(draw()) {
    // No spared vertex is left without an edge while there is room.
    for (u64 i = 0; i < spared_ && going(); ++i) burn(sample_.at(i), 1);
  }

  /// Forest fire (Leskovec and Faloutsos): each vertex ignites a geometric number of neighbours.
  void fire() {
    constexpr double kForward = 0.7;
    for (u64 burnt = 0; going();) {
      if (burnt == sample_.size()) {
        take(fresh_start());
        continue;
      }
      u32 count = 0;
      while (steps_.unit(drawn_++) < kForward) ++count;
      burn(sample_.at(burnt++), count);
    }
  }

  void walk() { run_walks(false); }
  /// A walk that is equally often at every vertex.
  void metropolis() { run_walks(true); }

  /// Takes next the vertex with the most edges into the sample, over a power of its degree and
  /// times a log-normal number of its own.
  void grow() {
    constexpr double kSpread = 0.5;  // The standard deviation of that number's logarithm.
    Border border(context_, lists_.info().vertices, sample_.limits().vertices);
    const std::function<float(Vertex)> bias = [&](Vertex vertex) {
      return static_cast<float>(kSpread * bell(noise_.bits(vertex)) -
                                exponent_ * portable_log(std::max(lists_.arcs_at(vertex), 1U)));
    };
    LinkedVertices others(context_, lists_, draw());
    for (u64 done = 0; going();) {
      if (done == sample_.size()) {
        const Vertex best = border.pop();
        take(best != kNoVertex ? best : fresh_start());
        continue;
      }
      lists_.for_each(sample_.at(done++), [&](Vertex other, u32) {
        if (!sample_.contains(other)) border.link(other, bias);
        return true;
      });
      if (spared_ == 0) take_component_of(others.next());
    }
  }

  void edges() {
    constexpr u64 kMostMisses = 100;
    const u64 arcs = lists_.arcs();
    for (u64 misses = 0; arcs > 0 && misses < kMostMisses && going(); ++misses) {
      const auto [vertex, place] = lists_.locate(draw() % arcs);
      for (const Vertex end : {vertex, lists_.end_of(vertex, place)}) {
        if (take(end)) misses = 0;
      }
    }
    while (going()) take(seed());
  }

  void uniform() {
    while (going()) take(any_vertex());
  }

 private:
  u64 draw() { return steps_.bits(drawn_++); }
  [[nodiscard]] bool going() const { return !exhausted_ && !sample_.is_full(); }

  bool take(Vertex vertex) {
    constexpr u64 kReportEvery = 256;
    exhausted_ |= vertex == kNoVertex;
    if (exhausted_ || !sample_.take(vertex)) return false;
    if (sample_.size() % kReportEvery == 0) phase_.advance(kReportEvery);
    return true;
  }

  /// The vertex's neighbours in a random order of its own.
  [[nodiscard]] Vertex neighbour(Vertex vertex, u32 place, u32 arcs) const {
    return lists_.end_of(vertex, shuffled(place, arcs, orders_.bits(vertex)));
  }

  void burn(Vertex vertex, u32 count) {
    const u32 arcs = lists_.arcs_at(vertex);
    for (u32 place = 0; place < arcs && count > 0 && going(); ++place)
      count -= u32{take(neighbour(vertex, place, arcs))};
  }

  /// Each of the next three gives a vertex outside the sample, or `kNoVertex` if none is left.
  Vertex any_vertex() {
    for (const auto count = static_cast<u32>(lists_.info().vertices); shuffled_ < count;) {
      const Vertex vertex = shuffled(shuffled_++, count, shuffle_key_);
      if (!sample_.contains(vertex)) return vertex;
    }
    return kNoVertex;
  }

  /// Vertices without an edge come last.
  Vertex seed() {
    for (Vertex vertex = 0; (vertex = seeds_.next()) != kNoVertex;) {
      if (!sample_.contains(vertex)) return vertex;
    }
    return any_vertex();
  }

  /// Where a sampler goes on when it is stuck: next to the earliest member that has a neighbour
  /// left, so that the sample stays connected, or else in a new component.
  Vertex fresh_start() {
    for (; closed_ < sample_.size(); ++closed_, tried_ = 0) {
      const Vertex member = sample_.at(closed_);
      for (const u32 arcs = lists_.arcs_at(member); tried_ < arcs;) {
        const Vertex other = neighbour(member, tried_++, arcs);
        if (!sample_.contains(other)) return other;
      }
      check_cancelled(context_);
    }
    return seed();
  }

  /// Walks until it has taken a new vertex, and returns that; `kNoVertex` if it gives up.
  Vertex walk_from(Vertex at, bool evenly) {
    // A walk cannot leave a small component, and should not stay in it for long.
    const u64 patience = std::min<u64>(32 * (sample_.size() - closed_), 1000);
    u32 arcs = lists_.arcs_at(at);
    for (u64 step = 0; step < patience && arcs > 0 && going(); ++step) {
      const Vertex next = lists_.end_of(at, static_cast<u32>(draw() % arcs));
      const u32 next_arcs = lists_.arcs_at(next);
      if (evenly && next_arcs > arcs && draw() % next_arcs >= arcs) continue;
      if (take(next)) return next;
      if (!sample_.contains(next)) continue;
      at = next;
      arcs = next_arcs;
    }
    return kNoVertex;
  }

  /// One walker, or several that start at spared vertices and take turns.
  void run_walks(bool evenly) {
    constexpr u64 kMostWalkers = 1024;
    std::vector<Vertex> walkers(std::clamp<u64>(spared_, 1, kMostWalkers), kNoVertex);
    for (size_t i = 0; spared_ > 0 && i < walkers.size(); ++i)
      walkers[i] = sample_.at(i * spared_ / walkers.size());
    for (size_t turn = 0; going(); ++turn) {
      Vertex& at = walkers[turn % walkers.size()];
      if (at != kNoVertex) at = walk_from(at, evenly);
      if (at != kNoVertex || !going()) continue;
      if (const Vertex start = fresh_start(); take(start)) at = start;
    }
  }

  /// Takes a small component whole if this is its least vertex. Called with one random vertex for
  /// each of the sample's, that gives small components the share that they have in the graph.
  void take_component_of(Vertex vertex) {
    if (vertex == kNoVertex) return;
    const std::vector<Vertex> component = small_component(lists_, vertex, vertex);
    if (4 * component.size() > sample_.limits().vertices - sample_.size()) return;
    for (const Vertex member : component) take(member);
  }

  Context& context_;
  const UndirectedLists& lists_;
  double exponent_;
  Random steps_;
  Random orders_;
  Random noise_;
  u64 drawn_ = 0;
  Sample& sample_;
  u64 spared_;
  Phase phase_;
  LinkedVertices seeds_;
  u64 shuffle_key_;
  u32 shuffled_ = 0;
  u64 closed_ = 0;  ///< So many of the first members have no neighbour left to try,
  u32 tried_ = 0;   ///< and the next has had so many tried.
  bool exhausted_ = false;
};

struct MethodEntry {
  std::string_view name;
  void (Sampler::*run)();
};

const std::vector<MethodEntry>& method_table() {
  static const std::vector<MethodEntry> table{
      {"grow", &Sampler::grow},   {"metropolis", &Sampler::metropolis},
      {"walk", &Sampler::walk},   {"fire", &Sampler::fire},
      {"edges", &Sampler::edges}, {"uniform", &Sampler::uniform}};
  return table;
}

}  // namespace

std::vector<std::string> method_names() { return entry_names(method_table()); }

void fill_sample(Context& context, const UndirectedLists& lists, const Method& method,
                 Random random, Sample& sample) {
  // Each candidate starts somewhere else, since the start matters much to a small sample.
  const MethodEntry& entry = find_entry(method_table(), method.name, "method");
  const Random own = random.fork(static_cast<u64>(&entry - method_table().data()))
                         .fork(std::bit_cast<u64>(method.exponent));
  Sampler sampler(context, lists, method.exponent, own, sample);
  (sampler.*entry.run)();
}

}  // namespace slim::miniature
