#include "traverse/edge_sorter.hpp"

#include <cmath>

#include "base/fail.hpp"

namespace slim {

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
    for (const Pair& record : records_) {
      out.keys.push_back(record.key);
      out.weights.push_back(from_ordered_bits(record.value));
    }
  }
  return out.size() > 0;
}

bool EdgeSorter::read_merged(EdgeBlock& out, Duplicates rule) {
  if (!read(out)) {
    if (!held_key_) return false;
    out.keys.push_back(*held_key_);
    if (weighted_) out.weights.push_back(held_weight_);
    held_key_.reset();
    return true;
  }
  // Each edge is written when the next distinct one is met. Duplicates arrive in ascending order
  // of weight, so their sum does not depend on the input's order.
  size_t next = held_key_ ? 0 : 1;
  u64 held = held_key_.value_or(out.keys[0]);
  if (!held_key_) held_weight_ = out.weight(0);
  size_t kept = 0;
  u64* const keys = out.keys.data();
  if (keys_) {
    for (const size_t size = out.size(); next < size; ++next) {
      const u64 key = keys[next];
      keys[kept] = held;
      kept += static_cast<size_t>(key != held);
      held = key;
    }
  }
  for (; next < out.size(); ++next) {
    const double weight = out.weights[next];
    if (keys[next] != held) {
      keys[kept] = std::exchange(held, keys[next]);
      out.weights[kept++] = std::exchange(held_weight_, weight);
    } else if (rule != Duplicates::min) {
      held_weight_ = rule == Duplicates::sum ? held_weight_ + weight : weight;
      if (std::isinf(held_weight_)) {
        fail("the weights of a repeated edge add up to infinity; use --duplicates max");
      }
    }
  }
  held_key_ = held;
  out.keys.resize(kept);
  if (weighted_) out.weights.resize(kept);
  return true;
}

}  // namespace slim
