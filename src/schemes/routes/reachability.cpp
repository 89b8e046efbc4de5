#include "schemes/routes/reachability.hpp"

#include <queue>

#include "kernels/edge/marks.hpp"
#include "system/progress.hpp"

namespace slim::routes {
namespace {

constexpr std::string_view kKeepingRoutes = "keeping the routes";

/// A bit for each landmark that a component reaches, and for each that reaches it; not for itself.
struct Landmarks {
  u64 below;
  u64 above;
};

/// Calls `visit(source, target)` for the arcs of the members that leave their component.
template <typename Visit>
void for_each_arc_out(const StrongComponents& components, Adjacency::Reader& reader,
                      std::span<const Vertex> members, Visit visit) {
  reader.visit(members, [&](const Neighbours& list) {
    for (const Vertex target : list.targets) {
      if (components.of_vertex[target] != components.of_vertex[list.vertex])
        visit(list.vertex, target);
    }
  });
}

/// The components, at most 64 and in ascending order, with the most pairs of an arc in and one out.
std::vector<u32> choose_landmarks(Context& context, const StrongComponents& components,
                                  Adjacency::Reader& reader) {
  const Buffer<std::array<float, 2>> arcs(context, components.count, kKeepingRoutes);
  components.for_each([&](u32 number, std::span<const Vertex> members) {
    for_each_arc_out(components, reader, members, [&](Vertex, Vertex target) {
      ++arcs[number][0];
      ++arcs[components.of_vertex[target]][1];
    });
  });
  std::priority_queue<std::pair<float, u32>> best;  // The worst of them is on top.
  for (u32 number = 0; number < components.count; ++number) {
    best.emplace(-arcs[number][0] * arcs[number][1], number);
    if (best.size() > 64) best.pop();
  }
  std::vector<u32> chosen;
  for (; !best.empty(); best.pop()) chosen.push_back(best.top().second);
  std::ranges::sort(chosen);
  return chosen;
}

Buffer<Landmarks> place_landmarks(Context& context, const StrongComponents& components,
                                  Adjacency::Reader& reader) {
  const std::vector<u32> chosen = choose_landmarks(context, components, reader);
  const auto own_bit = [&](u32 number) {
    const auto found = std::ranges::lower_bound(chosen, number);
    return found != chosen.end() && *found == number ? u64{1} << (found - chosen.begin()) : 0;
  };
  Buffer<Landmarks> marks(context, components.count, kKeepingRoutes);
  const auto propagate = [&](auto next, auto end, auto pass_on) {
    for (; next != end; ++next) {
      const Vertex member = *next;
      for_each_arc_out(components, reader, {&member, 1}, [&](Vertex source, Vertex target) {
        pass_on(components.of_vertex[source], components.of_vertex[target]);
      });
    }
    check_cancelled(context);
  };
  const std::span<const Vertex> members = components.members.span();
  propagate(members.begin(), members.end(),
            [&](u32 from, u32 to) { marks[from].below |= marks[to].below | own_bit(to); });
  propagate(members.rbegin(), members.rend(),
            [&](u32 from, u32 to) { marks[to].above |= marks[from].above | own_bit(from); });
  return marks;
}

}  // namespace

Reachability::Reachability(const EdgePasses& edges, const Adjacency& arcs_out)
    : edges_(edges),
      context_(edges.context()),
      keys_(context_, 64 * kKiB),
      components_(std::in_place, context_, arcs_out) {
  // Each component's first member is its hub.
  components_->for_each([&](u32, std::span<const Vertex> members) {
    const auto hub = std::ranges::max_element(
        members, {}, [&](Vertex member) { return arcs_out.degree(member); });
    Vertex* const first =
        &components_->members[static_cast<size_t>(members.data() - components_->members.data())];
    std::swap(*first, first[hub - members.begin()]);
  });
  add_trees(arcs_out, false);
  add_arcs_between(arcs_out);
}

void Reachability::add_trees(const Adjacency& lists, bool reverse) {
  const Buffer<Vertex> queue(context_, lists.vertices(), kKeepingRoutes);
  Bitmap seen(context_, lists.vertices(), kKeepingRoutes);
  Adjacency::Reader reader(lists);
  components_->for_each([&](u32 number, std::span<const Vertex> members) {
    seen.set(queue[0] = members[0]);
    for (size_t next = 0, size = 1; size < members.size(); ++next) {
      check_cancelled(context_);
      reader.visit(queue[next], [&](const Neighbours& list) {
        for (const Vertex other : list.targets) {
          if (seen.test(other) || components_->of_vertex[other] != number) continue;
          seen.set(queue[size++] = other);
          keys_.put(reverse ? edge_key(other, list.vertex) : edge_key(list.vertex, other));
        }
      });
    }
  });
}

void Reachability::add_arcs_between(const Adjacency& lists) {
  constexpr u32 kLongestListSearched = 128;
  const StrongComponents& components = *components_;
  Adjacency::Reader reader(lists);
  Adjacency::Reader second_reader(lists);
  const Buffer<Landmarks> landmarks = place_landmarks(context_, components, reader);
  // For each component: one more than the number of the last that was seen to have a way to it.
  const Buffer<u32> reached_by(context_, components.count, kKeepingRoutes);
  components.for_each([&](u32 number, std::span<const Vertex> members) {
    check_cancelled(context_);
    for_each_arc_out(components, reader, members, [&](Vertex, Vertex middle) {
      if (lists.degree(middle) > kLongestListSearched) return;
      for_each_arc_out(components, second_reader, {&middle, 1}, [&](Vertex, Vertex target) {
        reached_by[components.of_vertex[target]] = number + 1;
      });
    });
    for_each_arc_out(components, reader, members, [&](Vertex source, Vertex target) {
      const u32 other = components.of_vertex[target];
      if ((landmarks[number].below & landmarks[other].above) == 0 &&
          std::exchange(reached_by[other], number + 1) != number + 1)
        keys_.put(edge_key(source, target));
    });
  });
}

u64 Reachability::mark(const EdgeArray<u8>& marks) && {
  components_.reset();
  Sorter<u64> sorter(context_, available_memory(context_) / 2, 2 * edges_.graph().info().edges);
  SorterFeed<u64> feed(sorter);
  for (keys_.rewind(); !keys_.at_end();) feed.add(keys_.get<u64>());
  feed.flush();
  const SortedKeys keys(context_, sorter);
  mark_keys(edges_.data(), keys, marks.data(), 1);
  return keys.size();
}

}  // namespace slim::routes
