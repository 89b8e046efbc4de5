#include "traverse/pass/uses.hpp"

#include <algorithm>
#include <set>

#include "base/fail.hpp"
#include "cluster/cluster.hpp"

namespace slim {
namespace {

/// Each summed array once, in the order of the uses, which is the same on all ranks.
std::vector<Use> summed_arrays(const std::vector<Use>& uses) {
  std::vector<Use> sums;
  for (const Use& use : uses) {
    if (use.to == Use::To::add && std::ranges::count(sums, use.array, &Use::array) == 0) {
      sums.push_back(use);
    }
  }
  return sums;
}

}  // namespace

bool is_ordered(const std::vector<Use>& uses) {
  return std::ranges::any_of(
      uses, [](auto& use) { return is_by_vertex(use) && use.to == Use::To::update; });
}

void check_uses(const std::vector<Use>& uses, const StoreInfo& graph) {
  for (const Use& use : uses) {
    const u64 size = is_by_vertex(use) ? graph.vertices : graph.edges;
    if (use.at != Use::At::totals && use.array->size() != size) {
      fail_usage("a pass was given an array of {} values for a graph of {} {}", use.array->size(),
                 size, is_by_vertex(use) ? "vertices" : "edges");
    }
    for (const Use& other : uses) {
      if (&other == &use || other.array != use.array || use.to == Use::To::read) continue;
      if (other.to != use.to || other.at == use.at) {
        fail_usage("a pass that changes an array may use it once at each end, in the same way");
      }
      if (graph.directed && is_ordered(uses)) {
        fail_usage("in a directed graph, an ordered pass needs different arrays at the two ends");
      }
    }
  }
}

u64 cost_to_load(const std::vector<Use>& uses) {
  constexpr u64 kNever = u64{1} << 56;
  std::set<const Array*> seen;
  u64 bytes = 0;
  for (const Use& use : uses) {
    if (is_by_vertex(use) && seen.insert(use.array).second) {
      bytes += std::min(use.array->cost_to_load(), kNever);
    }
  }
  return bytes;
}

std::vector<Array::Pin> load_vertex_arrays(const std::vector<Use>& uses) {
  std::vector<Array::Pin> pins(uses.size());
  // Those in memory come first, so that loading the others does not push them out.
  for (const bool in_memory : {true, false}) {
    for (size_t i = 0; i < uses.size(); ++i) {
      if (!is_by_vertex(uses[i]) || pins[i].data() != nullptr) continue;
      if (in_memory && uses[i].array->pin().data() == nullptr) continue;
      pins[i] = uses[i].array->load(uses[i].to != Use::To::read);
    }
  }
  return pins;
}

void add_sums(void* to, const void* from, size_t bytes, size_t word) {
  const std::span raw(static_cast<u8*>(to), bytes);
  const auto add = [from]<typename Word>(std::span<Word> sums) {
    std::transform(sums.begin(), sums.end(), static_cast<const Word*>(from), sums.begin(),
                   std::plus());
  };
  if (word == sizeof(u32)) return add(words_of<u32>(raw));
  add(words_of<u64>(raw));
}

Bound WorkerTotals::bound(size_t use) {
  constexpr size_t kPadding = 8;  // Keeps the counts off the cache lines of other workers'.
  std::vector<u64>& counts = copies_.local()[use];
  counts.resize(uses_[use].array->size() + 2 * kPadding);
  return bound_at(counts.data() + kPadding, 0, 0);
}

void WorkerTotals::finish() {
  copies_.for_each([&](std::map<size_t, std::vector<u64>>& copies) {
    for (const auto& [use, counts] : std::exchange(copies, {})) {
      Array& totals = *uses_[use].array;
      std::vector<u64> sums(totals.size());
      totals.read(0, sums.size(), sums.data());
      const size_t padding = (counts.size() - sums.size()) / 2;
      add_sums(sums.data(), &counts[padding], sums.size() * sizeof(u64), sizeof(u64));
      totals.write(0, sums.size(), sums.data());
    }
  });
}

void start_shared_sums(Context& context, const std::vector<Use>& uses) {
  if (is_leader(context)) return;
  for (const Use& use : summed_arrays(uses)) use.array->clear();
}

void finish_shared_sums(Context& context, const std::vector<Use>& uses) {
  for (const Use& use : summed_arrays(uses)) {
    combine_across(context, *use.array, [&](std::span<u8> sums) {
      if (use.word == sizeof(u32)) return sum_across(context, words_of<u32>(sums));
      sum_across(context, words_of<u64>(sums));
    });
  }
}

void combine_across(Context& context, Array& array,
                    const std::function<void(std::span<u8>)>& combine) {
  if (rank_count(context) == 1) return;
  PageSet pages = array.written();
  or_across(context, pages.words());
  const u64 most = std::max<u64>(kMiB / array.width(), 1);
  Vec<u8> piece;
  pages.for_each_run(0, array.size(), [&](u64 begin, u64 end) {
    for (u64 count = 0; begin < end; begin += count) {
      count = std::min(most, end - begin);
      piece.assign(count * array.width() + sizeof(u64), 0);
      array.read(begin, count, piece.data());
      combine(std::span(piece).first(count * array.width()));
      array.write(begin, count, piece.data());
    }
  });
}

}  // namespace slim
