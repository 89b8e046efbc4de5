#include "store/codec/edge_codec.hpp"

#include <algorithm>

#include "base/simd.hpp"
#include "slim/random.hpp"
#include "store/codec/series.hpp"

namespace slim {
namespace {

enum Flags : u8 { kWeights = 1, kFactors = 2, kChainedFirsts = 4 };

/// A block's keys as rows: a source and its run of targets.
struct Rows {
  Vec<u32> source_gaps;
  Vec<u32> lengths;
  Vec<u32> firsts;
  Vec<u32> target_gaps;
};

/// Splits keys into rows, and says whether each row's first target is coded against the one before
/// (which suits web graphs) or against the row's source.
bool split_rows(std::span<const u64> keys, Rows& rows) {
  // One pass without a branch notes each gap and where each row starts.
  Vec<u32>& starts = rows.lengths;
  starts.resize(keys.size() + 1);
  rows.target_gaps.resize(keys.size());
  u32* const start = starts.data();
  u32* const gap = rows.target_gaps.data();
  size_t count = 1;
  start[0] = 0;
  for (size_t i = 1; i < keys.size(); ++i) {
    gap[i - count] = static_cast<u32>(keys[i] - keys[i - 1] - 1);
    start[count] = static_cast<u32>(i);
    count += static_cast<size_t>(source_of(keys[i] ^ keys[i - 1]) != 0);
  }
  start[count] = static_cast<u32>(keys.size());
  rows.target_gaps.resize(keys.size() - count);

  const auto bits = [](u32 difference) { return std::bit_width(zigzag(difference)); };
  u64 bits_chained = 0;
  u64 bits_from_source = 0;
  for (size_t row = 1; row < count; ++row) {
    const u64 key = keys[start[row]];
    bits_chained += static_cast<u64>(bits(target_of(key) - target_of(keys[start[row - 1]])));
    bits_from_source += static_cast<u64>(bits(target_of(key) - source_of(key)));
  }
  const bool chained = bits_chained < bits_from_source;

  rows.source_gaps.resize(count);
  rows.firsts.resize(count);
  u64 before = edge_key(source_of(keys[0]) - 1, source_of(keys[0]));
  for (size_t row = 0; row < count; ++row) {
    const u64 key = keys[start[row]];
    rows.source_gaps[row] = source_of(key) - source_of(before) - 1;
    rows.firsts[row] = zigzag(target_of(key) - (chained ? target_of(before) : source_of(key)));
    start[row] = start[row + 1] - start[row] - 1;
    before = key;
  }
  rows.lengths.resize(count);
  return chained;
}

void check_rule(const EdgeBlock& edges, EdgeShape::Rule rule) {
  u32 begin = 0;
  for (const u32 end : edges.row_ends) {
    const u64 first = edges.keys[begin];
    const u64 loop = edge_key(source_of(first), source_of(first));
    if ((rule == EdgeShape::upward && first <= loop) ||
        (rule == EdgeShape::loops && (first != loop || end != begin + 1))) {
      throw BadBlock("an edge does not belong in this table");
    }
    begin = end;
  }
  if (rule != EdgeShape::arcs) return;
  u32 loops = 0;
  for (const u64 key : edges.keys) loops |= static_cast<u32>(source_of(key) == target_of(key));
  if (loops != 0) throw BadBlock("a self-loop is among the edges");
}

}  // namespace

void encode_edges(const EdgeBlock& edges, size_t begin, size_t end, EncodedBlock& out) {
  const auto part = [&](const auto& all) {
    return all.empty() ? std::span(all) : std::span(all).subspan(begin, end - begin);
  };
  const auto weights = part(edges.weights);
  auto factors = part(edges.factors);
  if (std::all_of(factors.begin(), factors.end(), [](double f) { return f == 1; })) factors = {};

  thread_local Rows rows;
  const bool chained = split_rows(part(edges.keys), rows);
  out.bytes.clear();
  SeriesWriter writer(out.bytes);
  writer.byte(static_cast<u8>((weights.empty() ? 0 : kWeights) | (factors.empty() ? 0 : kFactors) |
                              (chained ? kChainedFirsts : 0)));
  writer.length(rows.lengths.size());
  writer.numbers(rows.source_gaps);
  writer.numbers(rows.lengths);
  writer.numbers(rows.firsts);
  writer.numbers(rows.target_gaps);
  if (!weights.empty()) writer.reals(weights);
  if (!factors.empty()) writer.reals(factors);
  out.has_factors = !factors.empty();
  out.seal(edges.keys[begin], edges.keys[end - 1], end - begin, edge_digest(edges, begin, end));
}

void decode_edges(std::span<const u8> bytes, const BlockEntry& entry, const EdgeShape& shape,
                  EdgeBlock& out) {
  SeriesReader reader(bytes);
  const u8 flags = reader.byte();
  if (flags > (kWeights | kFactors | kChainedFirsts) ||
      ((flags & kWeights) != 0) != shape.weighted) {
    throw BadBlock("its flags are wrong");
  }
  const size_t count = reader.length(entry.count);
  thread_local Rows rows;
  reader.numbers(count, rows.source_gaps);
  reader.numbers(count, rows.lengths);
  reader.numbers(count, rows.firsts);
  reader.numbers(entry.count - count, rows.target_gaps);

  out.clear();
  out.row_ends.resize(count);
  u64 total = 0;
  for (size_t row = 0; row < count; ++row) {
    total += u64{rows.lengths[row]} + 1;
    out.row_ends[row] = static_cast<u32>(total);
  }
  if (total != entry.count) throw BadBlock("its rows do not add up to its edges");

  out.keys.resize(entry.count);
  u64* const keys = out.keys.data();
  const u32* gap = rows.target_gaps.data();
  u64 source = u64{source_of(entry.first)} - 1;
  u32 first = source_of(entry.first);
  bool in_range = true;
  for (size_t row = 0, i = 0; row < count; ++row) {
    source += u64{rows.source_gaps[row]} + 1;
    first = ((flags & kChainedFirsts) != 0 ? first : static_cast<u32>(source)) +
            unzigzag(rows.firsts[row]);
    u64 key = source << 32 | first;
    keys[i++] = key;
    // Each key is the one before + gap + 1. `sum` leaves out the + 1s, and adding `i` puts them
    // back. Each iteration then depends on the last through one addition, not two.
    u64 sum = key - (i - 1);
#pragma GCC unroll 4
    for (const size_t end = out.row_ends[row]; i < end; ++i) keys[i] = (sum += *gap++) + i;
    key = sum + (i - 1);
    in_range &= source < shape.vertices && key - (source << 32) < shape.vertices;
  }
  if (!in_range) throw BadBlock("a vertex is out of range");
  if (out.keys.front() != entry.first || out.keys.back() != entry.last) {
    throw BadBlock("its edges are not those of its index entry");
  }
  check_rule(out, shape.rule);

  if ((flags & kWeights) != 0) reader.reals(entry.count, out.weights);
  if ((flags & kFactors) != 0) reader.reals(entry.count, out.factors);
  reader.finish();
}

u64 edge_digest(const EdgeBlock& edges, size_t begin, size_t end) {
  if (edges.weights.empty() && edges.factors.empty()) {
    return sum_of_mixes(edges.keys.data() + begin, end - begin);
  }
  u64 sum = 0;
  for (size_t i = begin; i < end; ++i) {
    u64 hash = Random::mix(edges.keys[i]);
    if (!edges.weights.empty()) hash = Random::mix(hash ^ std::bit_cast<u64>(edges.weights[i]));
    if (edges.factor(i) != 1) hash = Random::mix(hash + std::bit_cast<u64>(edges.factors[i]));
    sum += hash;
  }
  return sum;
}

}  // namespace slim
