#include "traverse/search/strong_components.hpp"

#include "system/progress.hpp"

namespace slim {

StrongComponents::StrongComponents(Context& context, const Adjacency& lists) {
  constexpr std::string_view kPurpose = "finding strong components";
  constexpr u32 kFinished = ~u32{0};
  struct Call {
    Vertex vertex;
    u32 index;     ///< In the order of discovery, from 1.
    u32 next_arc;  ///< Within its list.
  };
  const u64 vertices = lists.vertices();
  of_vertex = Buffer<u32>(context, vertices, kPurpose);
  members = Buffer<Vertex>(context, vertices, kPurpose);
  const Buffer<u32> lowlinks(context, vertices, kPurpose);
  const Buffer<Call> calls(context, vertices, kPurpose);
  Adjacency::Reader reader(lists);
  Phase phase(context, std::string(kPurpose), vertices, "vertices");

  // Finished vertices fill `members` from the front, and the stack of open ones from the back.
  u64 finished = 0;
  u64 open = vertices;
  u64 depth = 0;
  u32 discovered = 0;
  const auto enter = [&](Vertex vertex) {
    calls[depth++] = {vertex, lowlinks[vertex] = ++discovered, 0};
    members[--open] = vertex;
    if (discovered % 4096 == 0) phase.advance(4096);
  };
  const auto leave = [&](const Call& call) {
    --depth;
    if (lowlinks[call.vertex] != call.index) return;
    for (Vertex member = kNoVertex; member != call.vertex;) {
      member = members[finished++] = members[open++];
      of_vertex[member] = count;
      lowlinks[member] = kFinished;
    }
    ++count;
  };
  for (Vertex start = 0; start < vertices; ++start) {
    if (lowlinks[start] == 0) enter(start);
    while (depth > 0) {
      Call& call = calls[depth - 1];
      const std::span<const Vertex> targets = reader.targets_from(call.vertex, call.next_arc);
      if (targets.empty()) leave(call);
      for (const Vertex target : targets) {
        if (lowlinks[target] == 0) {  // The search comes back to this arc afterwards.
          enter(target);
          break;
        }
        lowlinks[call.vertex] = std::min(lowlinks[call.vertex], lowlinks[target]);
        ++call.next_arc;
      }
    }
  }
}

}  // namespace slim
