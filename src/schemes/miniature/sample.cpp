#include "schemes/miniature/sample.hpp"

#include "base/shuffle.hpp"
#include "external/array_cursors.hpp"

namespace slim::miniature {
namespace {

constexpr std::string_view kSamplePurpose = "keeping the sample";

u64 bitmap_bytes(u64 vertices) { return ceil_div(vertices, 64) * sizeof(u64); }
u64 table_slots(u64 most) { return 4 * most + 1; }

}  // namespace

u64 Members::bytes_for(u64 vertices, u64 most) {
  return std::min(bitmap_bytes(vertices), table_slots(most) * sizeof(u32));
}

Members::Members(Context& context, u64 vertices, u64 most) {
  if (bytes_for(vertices, most) == bitmap_bytes(vertices)) {
    bits_ = Bitmap(context, vertices, kSamplePurpose);
  } else {
    table_ = Buffer<u32>(context, table_slots(most), kSamplePurpose);
  }
}

void Members::insert(Vertex vertex) {
  if (table_.empty()) return bits_.set(vertex);
  table_[slot_of(vertex)] = vertex + 1;
}

Sample::Sample(Context& context, const UndirectedLists& lists, const Limits& limits)
    : lists_(lists),
      limits_(limits),
      members_(context, lists.info().vertices, limits.vertices),
      order_(context, limits.vertices) {}

bool Sample::is_full() const {
  constexpr u64 kMostRefusals = 32;
  return size() == limits_.vertices || refusals_ == kMostRefusals ||
         (size() > 0 && limits_.edges && edges_ >= *limits_.edges);
}

u64 Sample::edges_gained(Vertex vertex) const {
  u64 gained = 0;
  if (!limits_.edges) return gained;
  lists_.for_each(vertex, [&](Vertex other, u32 arcs) {
    if (contains(other)) gained += arcs;
    return true;
  });
  return gained;
}

bool Sample::take(Vertex vertex) {
  if (is_full() || contains(vertex)) return false;
  const u64 gained = edges_gained(vertex);
  if (limits_.edges && edges_ + gained > *limits_.edges) {
    ++refusals_;
    return false;
  }
  add(vertex, gained);
  return true;
}

void Sample::add(Vertex vertex, u64 edges) {
  members_.insert(vertex);
  edges_ += edges;
  tail_.push_back(vertex);
  if (tail_.size() < kCursorItems) return;
  order_.write(written_, tail_);
  written_ += tail_.size();
  tail_.clear();
}

LinkedVertices::LinkedVertices(Context& context, const UndirectedLists& lists, u64 key)
    : context_(context),
      lists_(lists),
      key_(key),
      by_arcs_(lists.arcs() < lists.info().vertices),
      count_(static_cast<u32>(by_arcs_ ? lists.arcs() : lists.info().vertices)) {}

Vertex LinkedVertices::next() {
  while (done_ < count_) {
    check_cancelled(context_);
    const u32 drawn = shuffled(done_++, count_, key_);
    if (!by_arcs_) {
      if (lists_.arcs_at(drawn) > 0) return drawn;
    } else if (const auto [vertex, place] = lists_.locate(drawn); place == 0) {
      return vertex;
    }
  }
  return kNoVertex;
}

std::vector<Vertex> small_component(const UndirectedLists& lists, Vertex vertex, Vertex least) {
  constexpr size_t kMostVertices = 256;
  std::vector<Vertex> found{vertex};
  bool small = true;
  for (size_t i = 0; small && i < found.size(); ++i) {
    lists.for_each(found[i], [&](Vertex other, u32) {
      if (std::ranges::find(found, other) == found.end()) found.push_back(other);
      return small = other >= least && found.size() <= kMostVertices;
    });
  }
  if (!small) found.clear();
  return found;
}

}  // namespace slim::miniature
