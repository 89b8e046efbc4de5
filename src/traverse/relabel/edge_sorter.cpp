#include "traverse/relabel/edge_sorter.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"

namespace slim {
namespace {

using AnySorter = std::variant<Sorter<u64>, Sorter<Pair>, Sorter<Triple>>;

AnySorter sorter_for(int values, Context& context, u64 memory, u64 expected) {
  if (values == 0) return AnySorter(std::in_place_index<0>, context, memory, expected);
  if (values == 1) return AnySorter(std::in_place_index<1>, context, memory, expected);
  return AnySorter(std::in_place_index<2>, context, memory, expected);
}

/// `first` is the column of `out` that the records' first values go to.
template <typename Record>
void unzip(const Vec<Record>& records, Vec<double>& first, EdgeBlock& out) {
  out.keys.resize(records.size());
  first.resize(records.size());
  if constexpr (std::is_same_v<Record, Triple>) out.factors.resize(records.size());
  for (size_t i = 0; i < records.size(); ++i) {
    out.keys[i] = records[i].key;
    first[i] = from_ordered_bits(records[i].value);
    if constexpr (std::is_same_v<Record, Triple>)
      out.factors[i] = from_ordered_bits(records[i].second);
  }
}

double add_weights(double so_far, double next) {
  if (std::isinf(so_far + next))
    fail("the weights of a repeated edge add up to infinity; use --duplicates max");
  return so_far + next;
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

MergeRule::MergeRule(Duplicates rule) : weights(add_weights) {
  if (rule == Duplicates::min) weights = [](double least, double) { return least; };
  if (rule == Duplicates::max) weights = [](double, double greatest) { return greatest; };
}

EdgeSorter::EdgeSorter(Context& context, u64 memory, bool directed, bool weights, bool factors,
                       u64 expected)
    : directed_(directed),
      weights_(weights),
      factors_(factors),
      sorter_(sorter_for(int{weights} + int{factors}, context, memory, expected)) {}

template <typename Key, typename Weight, typename Factor>
void EdgeSorter::add_records(size_t count, Key key, Weight weight, Factor factor) {
  const auto add_to = [&, directed = directed_]<typename Record>(Sorter<Record>& sorter) {
    std::array<Record, 2048> records;
    for (size_t first = 0; first < count; first += records.size()) {
      const size_t size = std::min(records.size(), count - first);
      for (size_t i = 0, edge = first; i < size; ++i, ++edge) {
        const u64 turned = directed ? key(edge) : std::min(key(edge), reversed(key(edge)));
        if constexpr (std::is_same_v<Record, u64>) {
          records[i] = turned;
        } else if constexpr (std::is_same_v<Record, Pair>) {
          records[i] = Pair::of(turned, ordered_bits(weights_ ? weight(edge) : factor(edge)));
        } else {
          records[i] = {ordered_bits(factor(edge)), ordered_bits(weight(edge)), turned};
        }
      }
      sorter.add(std::span(records).first(size));
    }
  };
  std::visit(add_to, sorter_);
}

void EdgeSorter::add(std::span<const u64> ends, std::span<const double> weights) {
  add_records(
      ends.size() / 2, [ends](size_t i) { return ends[2 * i] << 32 | ends[2 * i + 1]; },
      [weights](size_t i) { return weights[i]; }, [](size_t) { return 1.0; });
}

void EdgeSorter::add(const EdgeBlock& block) {
  add_records(
      block.size(), [keys = block.keys.data()](size_t i) { return keys[i]; },
      [&](size_t i) { return block.weight(i); }, [&](size_t i) { return block.factor(i); });
}

void EdgeSorter::finish(const KeyGroups* groups) {
  std::visit([groups](auto& sorter) { sorter.finish(groups); }, sorter_);
}

u64 EdgeSorter::size() const {
  return std::visit([](const auto& sorter) { return sorter.size(); }, sorter_);
}

template <typename Read>
void EdgeSorter::read_records(EdgeBlock& out, Read read) {
  out.clear();
  const auto read_from = [&]<typename Record>(Sorter<Record>& sorter) {
    if constexpr (std::is_same_v<Record, u64>) {
      read(sorter, out.keys);
    } else {
      Vec<Record> records;
      read(sorter, records);
      unzip(records, weights_ ? out.weights : out.factors, out);
    }
  };
  std::visit(read_from, sorter_);
}

bool EdgeSorter::read(EdgeBlock& out) {
  read_records(out, [](auto& sorter, auto& records) {
    records.resize(kMaxBlockItems);
    records.resize(sorter.read(records));
  });
  return out.size() > 0;
}

bool EdgeSorter::read_merged(EdgeBlock& out, MergeRule rule) {
  if (!read(out) && !held_key_) return false;
  if (!weights_ && !factors_ && !rule.counts) drop_repeats(out.keys);
  merge_duplicates(out, rule);
  return true;
}

bool EdgeSorter::read_unordered(EdgeBlock& out) {
  read_records(out, [&](auto& sorter, auto& records) {
    sorter.read_unmerged(records, kMaxBlockItems / (weights_ ? 2 : 1));
  });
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
  unzip(records, block.weights, block);
}

void EdgeSorter::merge_duplicates(EdgeBlock& block, MergeRule rule) {
  const bool weights = weights_ || rule.counts;
  if (!weights && !factors_) {
    if (block.size() == 0) return held_key_.reset();
    // `drop_repeats` has left none but a repeat of the last block's last key.
    const u64 first = block.keys.front();
    if (std::exchange(held_key_, block.keys.back()) == first) block.keys.erase(block.keys.begin());
    return;
  }
  // An edge is written when the next distinct one is met, or the empty block at the end.
  const size_t size = block.size();
  size_t kept = 0;
  const auto resize = [&](size_t edges) {
    block.keys.resize(edges);
    if (weights) block.weights.resize(edges, 1.0);
    if (factors_) block.factors.resize(edges);
  };
  const auto write_held = [&] {
    if (!held_key_) return;
    if (weights) block.weights[kept] = held_weight_;
    if (factors_) block.factors[kept] = held_factor_;
    block.keys[kept++] = *std::exchange(held_key_, std::nullopt);
  };
  resize(std::max<size_t>(size, 1));
  if (size == 0) write_held();
  for (size_t i = 0; i < size; ++i) {
    const u64 key = block.keys[i];
    double weight = block.weight(i);
    double factor = block.factor(i);
    if (held_key_ == key) {
      weight = rule.weights(held_weight_, weight);
      factor = std::max(held_factor_, factor);
    } else {
      write_held();
    }
    held_key_ = key;
    held_weight_ = weight;
    held_factor_ = factor;
  }
  resize(kept);
}

void take_loops(EdgeBlock& block, EdgeBlock& loops) {
  const auto is_loop = [](u64 key) { return source_of(key) == target_of(key); };
  loops.clear();
  if (std::ranges::none_of(block.keys, is_loop)) return;
  Vec<u8> taken(block.size());
  for (size_t i = 0; i < block.size(); ++i) {
    taken[i] = u8{is_loop(block.keys[i])};
    if (taken[i] == 0) continue;
    loops.keys.push_back(block.keys[i]);
    if (!block.weights.empty()) loops.weights.push_back(block.weights[i]);
  }
  block.remove(taken.data());
}

}  // namespace slim
