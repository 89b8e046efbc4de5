#include "schemes/miniature/border.hpp"

#include <algorithm>

#include "base/portable_math.hpp"

namespace slim::miniature {
namespace {

u64 border_capacity(u64 vertices, u64 most) {
  return std::min(vertices, std::clamp<u64>(16 * most, 1 << 16, 1 << 19));
}

}  // namespace

u64 Border::bytes_for(u64 vertices, u64 most) {
  return border_capacity(vertices, most) * (sizeof(Entry) + 2 * sizeof(Slot));
}

Border::Border(Context& context, u64 vertices, u64 most)
    : heap_(context, border_capacity(vertices, most), "growing the sample"),
      slots_(context, 2 * heap_.size(), "growing the sample") {}

u32 Border::slot_of(u32 key) const {
  size_t slot = (Random::mix(key) >> 32) * slots_.size() >> 32;
  while (slots_[slot].key != 0 && slots_[slot].key != key)
    slot = slot + 1 == slots_.size() ? 0 : slot + 1;
  return static_cast<u32>(slot);
}

void Border::put(u32 place, const Entry& entry) {
  heap_[place] = entry;
  slots_[entry.slot].place = place;
}

void Border::sift_up(u32 place, Entry entry) {
  for (; place > 0 && precedes(entry, heap_[(place - 1) / 2]); place = (place - 1) / 2)
    put(place, heap_[(place - 1) / 2]);
  put(place, entry);
}

void Border::link(Vertex vertex, const std::function<float(Vertex)>& bias) {
  u32 slot = slot_of(vertex + 1);
  if (slots_[slot].key == 0) {
    if (used_slots_ == heap_.size()) {
      forget_worse_half();
      slot = slot_of(vertex + 1);
    }
    ++used_slots_;
    slots_[slot].key = vertex + 1;
    const float own = bias(vertex);
    sift_up(size_++, {own, own, 1, slot});
  } else if (const u32 place = slots_[slot].place; place != kPopped) {
    Entry entry = heap_[place];
    entry.score = entry.bias + static_cast<float>(portable_log(++entry.links));
    sift_up(place, entry);
  }
}

Vertex Border::pop() {
  if (size_ == 0) return kNoVertex;
  const u32 best = heap_[0].slot;
  const Entry last = heap_[--size_];
  u32 place = 0;
  for (u32 child = 1; child < size_; child = 2 * place + 1) {
    if (child + 1 < size_ && precedes(heap_[child + 1], heap_[child])) ++child;
    if (!precedes(heap_[child], last)) break;
    put(place, heap_[child]);
    place = child;
  }
  put(place, last);
  slots_[best].place = kPopped;
  return slots_[best].key - 1;
}

void Border::forget_worse_half() {
  const std::span<Entry> entries = heap_.span().first(size_);
  size_ = std::min(size_, static_cast<u32>(heap_.size() / 2));
  std::nth_element(entries.begin(), entries.begin() + size_, entries.end(),
                   [&](const Entry& a, const Entry& b) { return precedes(a, b); });
  // While the table is empty, each entry has its key in place of its slot.
  for (Entry& entry : entries.first(size_)) entry.slot = slots_[entry.slot].key;
  std::ranges::fill(slots_, Slot{});
  for (u32 place = 0; place < size_; ++place) {
    Entry entry = heap_[place];
    const u32 key = std::exchange(entry.slot, slot_of(entry.slot));
    slots_[entry.slot].key = key;
    sift_up(place, entry);
  }
  used_slots_ = size_;
}

}  // namespace slim::miniature
