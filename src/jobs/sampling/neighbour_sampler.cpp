// A hop goes in stages: the lists, the places in them, the neighbours there, and their numbers.
// Each stage runs over many vertices, so that its cache misses overlap.
#include "jobs/sampling/neighbour_sampler.hpp"

#include <numeric>

#include "base/fail.hpp"
#include "jobs/sampling/local_numbers.hpp"
#include "slim/random.hpp"

namespace slim {
namespace {

class NeighbourSampler {
 public:
  NeighbourSampler(const IndexFile& index, const NeighbourSampling& sampling)
      : index_(index),
        sampling_(sampling),
        weights_(index, sampling.weights),
        random_(sampling.seed, 0) {}

  NeighbourSample run(std::span<const Vertex> seeds) {
    add_seeds(seeds);
    size_t done = 0;
    for (const std::int64_t fanout : sampling_.fanouts) {
      const size_t known = sample_.vertices.size();
      const size_t edges = sample_.owners.size();
      draw_hop(std::exchange(done, known), fanout);
      number_neighbours(edges);
      sample_.hop_vertices.push_back(sample_.vertices.size() - known);
      sample_.hop_edges.push_back(sample_.owners.size() - edges);
    }
    if (sampling_.induced) induce();
    return std::move(sample_);
  }

 private:
  static constexpr size_t kPicksAtOnce = 1024;
  static constexpr u32 kFew = 32;  ///< Up to here a linear search or single picks are faster.

  void make_room(u64 vertices) {
    if (vertices >= kNoVertex) fail("a sample cannot have {} vertices or more", kNoVertex);
    numbers_.reserve(vertices);
    sample_.vertices.reserve(vertices);
  }

  void add_seeds(std::span<const Vertex> seeds) {
    make_room(seeds.size());
    sample_.vertices.assign(seeds.begin(), seeds.end());
    sample_.trees.resize(sampling_.disjoint ? seeds.size() : 0);
    std::iota(sample_.trees.begin(), sample_.trees.end(), u32{0});
    for (u32 i = 0; i < seeds.size(); ++i) {
      LocalNumbers::Slot& slot = numbers_.find(seeds[i], numbers_.tree_of(i));
      if (slot.vertex == kNoVertex) slot = {seeds[i], i};
    }
    sample_.hop_vertices.push_back(seeds.size());
  }

  /// Adds the edges of the vertices from `first` on. Their neighbours are left as vertices.
  void draw_hop(size_t first, std::int64_t fanout) {
    lists_ = lists_of(index_, std::span(sample_.vertices).subspan(first), sampling_.arcs);
    const bool replace = sampling_.replace && fanout >= 0;
    const auto count_for = [&](const IndexList& list) -> u64 {
      if (fanout < 0 || list.size == 0) return list.size;
      return replace ? static_cast<u64>(fanout)
                     : std::min<u64>(list.size, static_cast<u64>(fanout));
    };
    u64 edges = filled_;
    for (const IndexList& list : lists_) edges += count_for(list);
    sample_.owners.resize(edges);
    sample_.neighbours.resize(edges);
    if (weights_.exist()) sample_.weights.resize(edges);

    for (u32 i = 0; i < lists_.size(); ++i) {
      const u32 size = lists_[i].size;
      const u64 count = count_for(lists_[i]);
      std::fill_n(sample_.owners.data() + filled_ + picks_.size(), count,
                  static_cast<u32>(first + i));
      if (replace) {
        for (u64 k = 0; k < count; ++k) picks_.push_back({i, draw_below(size)});
      } else if (count < size) {
        pick_distinct(i, static_cast<u32>(count));
      } else if (size <= kFew) {
        for (u32 place = 0; place < size; ++place) picks_.push_back({i, place});
      } else {
        take_whole(lists_[i]);
      }
      if (picks_.size() >= kPicksAtOnce) take_picks();
    }
    take_picks();
  }

  u32 draw_below(u32 size) { return place_below(size, random_.bits(draws_++)); }

  /// Floyd's method, which takes `count` draws whatever the list's size.
  void pick_distinct(u32 list, u32 count) {
    const u32 size = lists_[list].size;
    const size_t first = picks_.size();
    picks_.resize(first + count);
    IndexFile::Pick* const picks = picks_.data() + first;
    const bool marks = count > kFew;
    if (marks && taken_.size() < size) taken_.resize(size);
    for (u32 k = 0, last = size - count; k < count; ++k, ++last) {
      const u32 place = draw_below(last + 1);
      bool seen = marks && taken_[place];
      for (u32 j = 0; !marks && j < k; ++j) seen |= picks[j].place == place;
      picks[k] = {list, seen ? last : place};
      if (marks) taken_[picks[k].place] = true;
    }
    for (u32 k = 0; marks && k < count; ++k) taken_[picks[k].place] = false;
  }

  void take_picks() {
    index_.select(lists_, picks_, sample_.neighbours.data() + filled_);
    for (size_t i = 0; weights_.exist() && i < picks_.size(); ++i) {
      const IndexFile::Pick& ahead = picks_[std::min(i + kLookAhead, picks_.size() - 1)];
      weights_.prefetch(lists_[ahead.list], ahead.place);
      weights_.read(lists_[picks_[i].list], picks_[i].place, {&sample_.weights[filled_ + i], 1});
    }
    filled_ += picks_.size();
    picks_.clear();
  }

  void take_whole(const IndexList& list) {
    take_picks();
    index_.decode(list, 0, {&sample_.neighbours[filled_], list.size});
    if (weights_.exist()) weights_.read(list, 0, {&sample_.weights[filled_], list.size});
    filled_ += list.size;
  }

  /// Turns the neighbours of the edges from `first` on into places, and adds those that are new.
  void number_neighbours(size_t first) {
    const u64 drawn = filled_ - first;
    make_room(sample_.vertices.size() +
              (sampling_.disjoint ? drawn : std::min(drawn, index_.store().info().vertices)));
    for (size_t edge = first; edge < filled_; ++edge) {
      if (const size_t ahead = edge + kLookAhead; ahead < filled_)
        numbers_.prefetch(sample_.neighbours[ahead], numbers_.tree_of(sample_.owners[ahead]));
      const Vertex vertex = sample_.neighbours[edge];
      const u32 tree = numbers_.tree_of(sample_.owners[edge]);
      LocalNumbers::Slot& slot = numbers_.find(vertex, tree);
      if (slot.vertex == kNoVertex) {
        slot = {vertex, static_cast<u32>(sample_.vertices.size())};
        sample_.vertices.push_back(vertex);
        if (sampling_.disjoint) sample_.trees.push_back(tree);
      }
      sample_.neighbours[edge] = slot.number;
    }
  }

  void induce() {
    sample_.owners.clear();
    sample_.neighbours.clear();
    sample_.weights.clear();
    lists_ = lists_of(index_, sample_.vertices, sampling_.arcs);
    std::vector<Vertex> items;
    for (u32 owner = 0; owner < lists_.size(); ++owner) {
      const u32 tree = numbers_.tree_of(owner);
      items.resize(lists_[owner].size);
      index_.decode(lists_[owner], 0, items);
      for (u32 place = 0; place < items.size(); ++place) {
        if (place + kLookAhead < items.size()) numbers_.prefetch(items[place + kLookAhead], tree);
        const LocalNumbers::Slot& slot = numbers_.find(items[place], tree);
        if (slot.vertex == kNoVertex) continue;
        sample_.owners.push_back(owner);
        sample_.neighbours.push_back(slot.number);
        if (weights_.exist())
          weights_.read(lists_[owner], place, {&sample_.weights.emplace_back(), 1});
      }
    }
  }

  const IndexFile& index_;
  const NeighbourSampling& sampling_;
  ArcWeights weights_;
  Random random_;
  u64 draws_ = 0;
  NeighbourSample sample_;
  size_t filled_ = 0;  ///< The edges that have their neighbour; those of `picks_` come next.
  LocalNumbers numbers_{sample_.trees};
  std::vector<IndexList> lists_;
  std::vector<IndexFile::Pick> picks_;
  std::vector<bool> taken_;  ///< By place; all false between lists.
};

}  // namespace

NeighbourSample sample_neighbours(const IndexFile& index, std::span<const Vertex> seeds,
                                  const NeighbourSampling& sampling) {
  return NeighbourSampler(index, sampling).run(seeds);
}

}  // namespace slim
