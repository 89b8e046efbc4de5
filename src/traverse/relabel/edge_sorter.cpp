#include "traverse/relabel/edge_sorter.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"

namespace slim {
namespace {

void unzip(std::span<const Pair> records, EdgeBlock& out) {
  out.keys.resize(records.size());
  out.weights.resize(records.size());
  for (size_t i = 0; i < records.size(); ++i) {
    out.keys[i] = records[i].key;
    out.weights[i] = from_ordered_bits(records[i].value);
  }
}

/// As `std::unique`, but without a branch, since repeats can be common and come at random.
void drop_repeats(Vec<u64>& sorted) {
  if (sorted.empty()) return;
  u64* const keys = sorted.data();
  size_t kept = 1;
  u64 last = keys[0];
  for (size_t i = 1, size = sorted.size(); i < size; ++i) {
    const u64 key = keys[i];
    keys[kept] = key;
    kept += static_cast<size_t>(key != std::exchange(last, key));
  }
  sorted.resize(kept);
}

}  // namespace

EdgeSorter::EdgeSorter(Context& context, u64 memory, bool directed, bool weighted)
    : directed_(directed) {
  if (weighted) {
    weighted_.emplace(context, memory);
  } else {
    keys_.emplace(context, memory);
  }
}

void EdgeSorter::add(std::span<const u64> ends, std::span<const double> weights) {
  const auto key = [&, directed = directed_](size_t edge) {
    const u64 forward = ends[2 * edge] << 32 | ends[2 * edge + 1];
    return directed ? forward : std::min(forward, reversed(forward));
  };
  constexpr size_t kPiece = 2048;
  for (size_t first = 0; first < ends.size() / 2; first += kPiece) {
    const size_t count = std::min(kPiece, ends.size() / 2 - first);
    if (keys_) {
      std::array<u64, kPiece> keys;
      for (size_t i = 0; i < count; ++i) keys[i] = key(first + i);
      keys_->add(std::span(keys).first(count));
    } else {
      std::array<Pair, kPiece> records;
      for (size_t i = 0; i < count; ++i) {
        records[i] = Pair::of(key(first + i), ordered_bits(weights[first + i]));
      }
      weighted_->add(std::span(records).first(count));
    }
  }
}

void EdgeSorter::finish(const KeyGroups* groups) {
  keys_ ? keys_->finish(groups) : weighted_->finish(groups);
}

bool EdgeSorter::read(EdgeBlock& out) {
  out.clear();
  if (keys_) {
    out.keys.resize(kMaxBlockItems);
    out.keys.resize(keys_->read(out.keys));
  } else {
    records_.resize(kMaxBlockItems);
    records_.resize(weighted_->read(records_));
    unzip(records_, out);
  }
  return out.size() > 0;
}

bool EdgeSorter::read_merged(EdgeBlock& out, Duplicates rule) {
  if (!read(out) && !held_key_) return false;
  if (keys_) drop_repeats(out.keys);
  merge_duplicates(out, rule);
  return true;
}

bool EdgeSorter::read_unordered(EdgeBlock& out) {
  out.clear();
  if (keys_) {
    keys_->read_unmerged(out.keys, kMaxBlockItems);
  } else {
    weighted_->read_unmerged(records_, kMaxBlockItems / 2);
    unzip(records_, out);
  }
  return out.size() > 0 || !std::exchange(ended_, true);
}

void EdgeSorter::put_in_order(EdgeBlock& block) {
  if (block.weights.empty()) {
    merge_in_memory<u64>(block.keys);
    return drop_repeats(block.keys);
  }
  Vec<Pair> records(block.size());
  for (size_t i = 0; i < block.size(); ++i)
    records[i] = Pair::of(block.keys[i], ordered_bits(block.weights[i]));
  merge_in_memory<Pair>(records);
  unzip(records, block);
}

void EdgeSorter::merge_duplicates(EdgeBlock& block, Duplicates rule) {
  if (weighted_) return merge_weights(block, rule);
  if (block.size() == 0) return held_key_.reset();
  // `drop_repeats` has left none but a repeat of the last block's last key.
  const u64 first = block.keys.front();
  if (std::exchange(held_key_, block.keys.back()) == first) block.keys.erase(block.keys.begin());
}

void EdgeSorter::merge_weights(EdgeBlock& block, Duplicates rule) {
  if (block.size() == 0) {
    if (!held_key_) return;
    block.keys.push_back(*held_key_);
    block.weights.push_back(held_weight_);
    return held_key_.reset();
  }
  // Each edge is written when the next distinct one is met. Duplicates arrive in ascending order
  // of weight, so their sum does not depend on the input's order.
  size_t next = held_key_ ? 0 : 1;
  u64 held = held_key_.value_or(block.keys[0]);
  if (!held_key_) held_weight_ = block.weights[0];
  size_t kept = 0;
  u64* const keys = block.keys.data();
  for (; next < block.size(); ++next) {
    const double weight = block.weights[next];
    if (keys[next] != held) {
      keys[kept] = std::exchange(held, keys[next]);
      block.weights[kept++] = std::exchange(held_weight_, weight);
    } else if (rule != Duplicates::min) {
      held_weight_ = rule == Duplicates::sum ? held_weight_ + weight : weight;
      if (std::isinf(held_weight_)) {
        fail("the weights of a repeated edge add up to infinity; use --duplicates max");
      }
    }
  }
  held_key_ = held;
  block.keys.resize(kept);
  block.weights.resize(kept);
}

}  // namespace slim
