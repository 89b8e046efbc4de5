#include "schemes/coarsen/propagation.hpp"

#include <algorithm>
#include <cmath>

#include "slim/groups.hpp"
#include "traverse/both_ends.hpp"

namespace slim::coarsen {
namespace {

// The two rules by which vertices choose a group. `moves` says whether a vertex takes part in this
// round. `joining` scores a neighbouring group when the first edge to it is met; each further edge
// adds its strength. `staying` scores the vertex's present group.

struct ByModularity {
  float resolution;

  [[nodiscard]] static bool moves(const Member&, double draw) { return draw < 0.5; }
  [[nodiscard]] float joining(const Member& vertex, const Member& other, float strength) const {
    return strength - resolution * vertex.size * other.group_size;
  }
  [[nodiscard]] double staying(const Member& vertex, double own) const {
    return own - resolution * vertex.size * (vertex.group_size - vertex.size);
  }
};

struct TowardsLarger {
  float large;  ///< Groups of this size keep their members, and are all equally attractive.

  [[nodiscard]] bool moves(const Member& vertex, double) const { return vertex.group_size < large; }
  [[nodiscard]] float joining(const Member& vertex, const Member& other, float strength) const {
    if (other.group_size <= vertex.group_size) return -HUGE_VALF;
    // A small random term breaks ties, which the group that is met first would otherwise win.
    const auto chance = static_cast<float>(Random::mix(edge_key(vertex.group, other.group)) >> 56);
    return strength * (1 + std::min(other.group_size / large, 1.F) * (0.5F + chance / 1024));
  }
  [[nodiscard]] static double staying(const Member&, double own) { return own; }
};

/// In a directed graph a vertex collects votes as a source and as a target. This merges the two.
void join_votes(Votes& votes, const Votes& more) {
  votes.own += more.own;
  for (size_t i = 0; i < votes.slots.size(); ++i) {
    Votes::Slot& slot = votes.slots[i];
    const Votes::Slot& other = more.slots[i];
    if (other.group_plus_one == slot.group_plus_one) {
      slot.gain += other.gain;
    } else if (slot.group_plus_one == 0 || (other.group_plus_one != 0 && other.gain > slot.gain)) {
      slot = other;
    }
  }
}

}  // namespace

BothEnds<double> strengths_of_vertices(const EdgePasses& edges) {
  if (has_strengths(edges.graph().info())) return strength_sums(edges);
  return degrees_of(edges).map(edges.context(), [](double degree) { return degree; });
}

double measure_shares(const EdgePasses& edges, const BothEnds<double>& sums,
                      const VertexArray<float>& shares) {
  Context& context = edges.context();
  const double total = for_each_nonzero_vertex(
      context, [](Vertex, double out, double in) { return out + in; }, sums.out.reading(),
      sums.in.reading());
  if (!(total > 1e-300 && total < 1e300)) return 0;
  for_each_nonzero_vertex(
      context,
      [total](Vertex, double out, double in, float& share) {
        share = static_cast<float>((out + in) / total);
      },
      sums.out.reading(), sums.in.reading(), shares.updating());
  return (edges.graph().info().directed ? 1 : 2) / total;
}

Propagation::Propagation(const EdgePasses& edges, VertexArray<float> sizes, double unit,
                         Random random)
    : edges_(edges),
      context_(edges.context()),
      sizes_(std::move(sizes)),
      unit_(unit),
      random_(random),
      groups_(context_, sizes_.size()) {
  for_each_vertex(
      context_, [](Vertex vertex, Vertex& group) { group = vertex; }, groups_.updating());
}

void Propagation::improve(const Limits& limits) {
  run_round(ByModularity{limits.resolution}, limits.size);
}

void Propagation::merge_small_groups(const Limits& limits) {
  run_round(TowardsLarger{limits.size / 8}, limits.size);
}

template <typename Rule>
void Propagation::run_round(const Rule& rule, float most) {
  const Random random = random_.fork(round_++);
  const VertexArray<Member> members(context_, sizes_.size());
  for_each_vertex(
      context_,
      [&](Vertex vertex, Vertex group, float size, float group_size, Member& member) {
        member = {group, size, group_size, 0};
        member.moves = rule.moves(member, random.unit(vertex)) ? 1 : 0;
      },
      groups_.reading(), sizes_.reading(),
      gather(context_, groups_, shares_of_groups(context_, groups_, sizes_, sizes_.size()))
          .reading(),
      members.updating());

  const auto vote = [rule, most, salt = random.bits(kNoVertex) | 1](
                        Votes& votes, const Member& vertex, const Member& other, float strength) {
    if (vertex.moves == 0) return;
    if (other.group == vertex.group) {
      votes.own += strength;
      return;
    }
    if (vertex.size + other.group_size > most) return;
    Votes::Slot& slot = votes.slots[(other.group * salt >> 32) * votes.slots.size() >> 32];
    if (slot.group_plus_one == other.group + 1) {
      slot.gain += strength;
      return;
    }
    // Another group has this slot. It loses some of its score for each group that it keeps out, so
    // that a better group whose edges come later can still replace it.
    const float gain = rule.joining(vertex, other, strength);
    if (slot.group_plus_one == 0 || gain > slot.gain) {
      slot = {other.group + 1, gain};
    } else {
      slot.gain -= std::max(gain, 0.F) / 8;
    }
  };
  const VertexArray<Votes> votes(context_, sizes_.size());
  update_both_ends(
      edges_, {.name = "grouping vertices", .strengths = true}, votes,
      [vote, unit = unit_](const Edge& edge, Votes& at_a, Votes& at_b, const Member& a,
                           const Member& b) {
        // An edge of strength 0 still joins its ends when nothing else is left to merge.
        const auto strength = static_cast<float>(std::abs(edge.strength()) * unit + 1e-30);
        vote(at_a, a, b, strength);
        vote(at_b, b, a, strength);
      },
      join_votes, members.at_source(), members.at_target());

  for_each_vertex(
      context_,
      [&](Vertex, const Member& member, const Votes& cast, Vertex& group) {
        double best = rule.staying(member, cast.own);
        for (const Votes::Slot& slot : cast.slots) {
          if (slot.group_plus_one == 0 || slot.gain <= best) continue;
          best = slot.gain;
          group = slot.group_plus_one - 1;
        }
      },
      members.reading(), votes.reading(), groups_.updating());
}

}  // namespace slim::coarsen
