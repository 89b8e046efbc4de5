#include "cluster/cluster.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "cluster/messages.hpp"
#include "cluster/rank_group.hpp"
#include "system/runtime.hpp"

namespace slim {
namespace {

/// An all-reduce, in pieces that fit the message buffers. Each rank collects one slice of a piece
/// from all ranks, combines the values, and sends the result to all.
template <typename T, typename Combine>
void reduce_across(Context& context, std::span<T> values, Combine combine) {
  const unsigned ranks = rank_count(context);
  if (ranks == 1) return;
  const u64 slice_size = std::max<u64>(RankGroup::kBufferBytes / 4 / ranks / sizeof(T), 1);
  for (u64 first = 0; first < values.size(); first += slice_size * ranks) {
    const u64 each = std::min(slice_size, ceil_div(values.size() - first, ranks));
    const auto slice = [&](unsigned rank) {
      const u64 begin = std::min<u64>(first + rank * each, values.size());
      return values.subspan(begin, std::min<u64>(each, values.size() - begin));
    };
    std::vector<std::string_view> slices(ranks);
    for (unsigned rank = 0; rank < ranks; ++rank) {
      slices[rank] = bytes_of(slice(rank));
    }
    const unsigned me = rank_of(context);
    const auto parts = exchange_across(context, slices);
    for (unsigned rank = 0; rank < ranks; ++rank) {
      const std::span<T> mine = slice(me);
      const char* const theirs = parts[rank].data();
      for (size_t i = 0; rank != me && i < mine.size(); ++i) {
        mine[i] = combine(mine[i], load<T>(theirs + i * sizeof(T)));
      }
    }
    const auto results = gather_across(context, slices[me]);
    for (unsigned rank = 0; rank < ranks; ++rank) {
      results[rank].copy(reinterpret_cast<char*>(slice(rank).data()), slice(rank).size_bytes());
    }
  }
}

}  // namespace

bool in_cluster(const Context& context) { return context.runtime().ranks != nullptr; }

unsigned rank_of(const Context& context) {
  return in_cluster(context) ? context.runtime().ranks->rank() : 0;
}

unsigned rank_count(const Context& context) {
  return in_cluster(context) ? context.runtime().ranks->size() : 1;
}

void fail_not_distributed(std::string_view what) {
  fail_usage("{} is not distributed over MPI ranks; run it in one process, without --mpi", what);
}

void refuse_in_cluster(const Context& context, std::string_view what) {
  if (in_cluster(context)) fail_not_distributed(what);
}

void sum_across(Context& context, std::span<u32> values) {
  reduce_across(context, values, std::plus());
}

void sum_across(Context& context, std::span<u64> values) {
  reduce_across(context, values, std::plus());
}

void min_across(Context& context, std::span<u32> values) {
  reduce_across(context, values, [](u32 a, u32 b) { return std::min(a, b); });
}

void max_across(Context& context, std::span<u64> values) {
  reduce_across(context, values, [](u64 a, u64 b) { return std::max(a, b); });
}

void or_across(Context& context, std::span<u64> values) {
  reduce_across(context, values, std::bit_or());
}

u64 sum_across(Context& context, u64 value) {
  sum_across(context, std::span(&value, 1));
  return value;
}

u64 max_across(Context& context, u64 value) {
  max_across(context, std::span(&value, 1));
  return value;
}

u64 min_across(Context& context, u64 value) { return ~max_across(context, ~value); }

std::vector<std::string> exchange_across(Context& context,
                                         const std::vector<std::string_view>& outgoing) {
  if (!in_cluster(context)) return {std::string(outgoing[0])};
  return context.runtime().ranks->exchange(outgoing);
}

std::vector<std::string> gather_across(Context& context, std::string_view mine) {
  return exchange_across(context, std::vector(rank_count(context), mine));
}

void on_leader(Context& context, const std::function<void()>& work) {
  wait_for_all(context);
  if (is_leader(context)) {
    auto& ranks = context.runtime().ranks;
    const auto hidden = std::exchange(ranks, nullptr);
    try {
      work();
    } catch (...) {
      ranks = hidden;
      throw;
    }
    ranks = hidden;
  }
  wait_for_all(context);
}

void count_work(Context& context, u64 edges) {
  if (in_cluster(context)) context.runtime().ranks->edges += edges;
}

}  // namespace slim
