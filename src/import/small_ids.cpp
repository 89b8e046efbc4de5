#include "import/small_ids.hpp"

#include <algorithm>

#include "base/simd.hpp"
#include "cluster/messages.hpp"
#include "store/tables/ids.hpp"

namespace slim {
namespace {

Renumber subtract(u64 first) {
  return [both = first << 32 | first](std::span<u64> keys) {
    for (u64& key : keys) key -= both;
  };
}

}  // namespace

void SmallIds::declare(u64 first, u64 count) {
  if (count == 0) return;
  if (count > kMaxVertices || first + (count - 1) < first) fail_too_many_vertices();
  declared_.push_back({first, first + (count - 1)});
}

void SmallIds::reserve(u64 bytes) {
  bits_ = Bitmap(context_, std::min(bytes * 8, u64{1} << 32), "noting the ids");
}

bool SmallIds::is_declared(const EdgeBatch& batch) const {
  if (declared_.empty()) return false;
  const auto inside = [range = declared_.back()](u64 id) {
    return id - range.first <= range.last - range.first;
  };
  return std::all_of(batch.ends.begin(), batch.ends.end(), inside) &&
         std::all_of(batch.vertices.begin(), batch.vertices.end(), inside);
}

bool SmallIds::note(const EdgeBatch& batch) {
  // The union of all bits bounds the ids, and is quicker to find than their maximum.
  u64 bound = 0;
  for (const u64 id : batch.ends) bound |= id;
  for (const u64 id : batch.vertices) bound |= id;
  if (batch.named || bound >> 32 != 0) return false;
  if (is_declared(batch)) return true;
  if (bound >= capacity()) {
    bound = 0;
    for (const u64 id : batch.ends) bound = std::max(bound, id);
    for (const u64 id : batch.vertices) bound = std::max(bound, id);
    if (bound >= capacity()) return false;
  }
  for (const u64 id : batch.ends) bits_.set_shared(id);
  for (const u64 id : batch.vertices) bits_.set_shared(id);
  const std::lock_guard lock(mutex_);
  used_words_ = std::max(used_words_, bound / 64 + 1);
  return true;
}

bool SmallIds::can_number() {
  declared_ = gather_items(context_, declared_);
  std::sort(declared_.begin(), declared_.end());
  declared_.erase(std::unique(declared_.begin(), declared_.end()), declared_.end());
  u64 words = max_across(context_, used_words_);
  used_words_ = std::min<u64>(words, bits_.words().size());
  if (is_one_range()) return declared_[0].last >> 32 == 0;
  for (const Range& range : declared_) words = std::max(words, range.last / 64 + 1);
  return words <= min_across(context_, bits_.words().size());
}

template <typename Visit>
void SmallIds::for_each_noted(Visit visit) const {
  for (u64 word = 0; word < used_words_; ++word) {
    for (u64 bits = bits_.words()[word]; bits != 0; bits &= bits - 1) {
      visit(word * 64 + static_cast<u64>(std::countr_zero(bits)));
    }
  }
}

Renumber SmallIds::write(StoreWriter& store) {
  const Manifest& manifest = store.manifest();
  if (is_one_range()) {
    store.set_ids(kIdTable, declared_[0].last - declared_[0].first + 1,
                  {.first = declared_[0].first});
    return subtract(manifest.ids.first);
  }
  or_across(context_, bits_.words().first(used_words_));
  for (const Range& range : declared_) {
    for (u64 id = range.first; id <= range.last; ++id) bits_.set(id);
    used_words_ = std::max(used_words_, range.last / 64 + 1);
  }
  IdWriter ids(store, false);
  for_each_noted([&](u64 id) { ids.add(id); });
  ids.finish();
  if (manifest.ids.kind == IdInfo::Kind::range) return subtract(manifest.ids.first);
  ids_before_ = Buffer<u32>(context_, used_words_, "noting the ids");
  for (u64 word = 1; word < used_words_; ++word) {
    ids_before_[word] =
        ids_before_[word - 1] + static_cast<u32>(std::popcount(bits_.words()[word - 1]));
  }
  return [this](std::span<u64> keys) {
    number_keys(keys.data(), keys.size(), bits_.words().data(), ids_before_.data());
  };
}

u64 SmallIds::free_if_unused() {
  return used_words_ > 0 ? 0 : std::exchange(bits_, {}).words().size_bytes();
}

void SmallIds::hand_over(const std::function<void(const EdgeBatch&)>& take) {
  EdgeBatch batch;
  const auto add = [&](u64 id) {
    batch.vertices.push_back(id);
    if (batch.vertices.size() < kMaxBlockItems) return;
    take(batch);
    batch.clear();
  };
  for_each_noted(add);
  for (const Range& range : declared_) {
    for (u64 offset = 0; offset <= range.last - range.first; ++offset) add(range.first + offset);
  }
  take(batch);
  bits_ = {};
}

}  // namespace slim
