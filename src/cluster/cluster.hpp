// Several processes ("ranks") working on one job.
//
// Every rank runs the same code on the same stores and holds the same per-vertex state. Work is
// shared by scanning only this rank's part (`scan_share` or `my_shards`) and then
// combining the results with the calls below. These are collective: all ranks must make the same
// calls in the same order, one thread at a time, whatever their budgets and threads. In a single
// process they return at once. If a rank has failed, they throw its error on all the others.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "base/types.hpp"
#include "slim/context.hpp"

namespace slim {

unsigned rank_of(const Context& context);
unsigned rank_count(const Context& context);
/// Rank 0 writes the outputs. A single process is its own leader.
inline bool is_leader(const Context& context) { return rank_of(context) == 0; }

/// True under MPI, also with one rank.
bool in_cluster(const Context& context);
/// Under MPI, throws the usage error that names `what` as something that is not distributed.
void refuse_in_cluster(const Context& context, std::string_view what);
[[noreturn]] void fail_not_distributed(std::string_view what);

/// In-place all-reduces, element by element. Sums wrap round, so signed fixed-point numbers work.
void sum_across(Context& context, std::span<u32> values);
void sum_across(Context& context, std::span<u64> values);
void min_across(Context& context, std::span<u32> values);
void max_across(Context& context, std::span<u64> values);
void or_across(Context& context, std::span<u64> values);
[[nodiscard]] u64 sum_across(Context& context, u64 value);
[[nodiscard]] u64 min_across(Context& context, u64 value);
[[nodiscard]] u64 max_across(Context& context, u64 value);

/// Sends `outgoing[r]` to rank r, and returns what each rank sent to this one.
std::vector<std::string> exchange_across(Context& context,
                                         const std::vector<std::string_view>& outgoing);
/// What each rank passed, in the order of the ranks.
std::vector<std::string> gather_across(Context& context, std::string_view mine);
inline void wait_for_all(Context& context) { gather_across(context, {}); }

/// Runs `work` on the leader as if it were a single process, while the others wait. Collective.
void on_leader(Context& context, const std::function<void()>& work);

/// Adds to the edges that this rank reports having worked on. From any thread; not collective.
void count_work(Context& context, u64 edges);

}  // namespace slim
