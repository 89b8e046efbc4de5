// Threads and pipelines: oneTBB behind a few calls. Tasks are blocks, never single edges, so the
// indirect calls cost nothing, and TBB's headers are compiled once.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "base/types.hpp"
#include "slim/context.hpp"

namespace slim {

class Workers;
std::shared_ptr<Workers> make_workers(unsigned count);

inline unsigned worker_count(const Context& context) { return context.settings().threads; }
/// The calling thread's number, below `worker_count`. Tasks use it to find per-worker state.
unsigned this_worker();

/// Runs `task(0)` to `task(count - 1)` in parallel, starting them in that order.
void parallel_for(Context& context, size_t count, const std::function<void(size_t)>& task);

/// Runs `task(begin, end)` over [0, count) in pieces of `grain`, the same at any thread count.
void parallel_ranges(Context& context, u64 count, u64 grain,
                     const std::function<void(u64, u64)>& task);

template <typename Item>
struct Step {
  enum Order { parallel, in_order };
  Order order;
  std::function<void(Item&)> run;
};

/// The most items that a pipeline has in flight.
inline size_t pipeline_slots(const Context& context) { return 2 * worker_count(context); }

/// `pipeline` over slot numbers below `pipeline_slots`.
void run_slots(Context& context, const std::function<bool(size_t)>& produce,
               const std::vector<Step<const size_t>>& steps);

/// A TBB pipeline. `produce` fills an item, or returns false at the end; the item then passes
/// through `steps`. Items are reused, with their buffers. The first exception ends the run.
template <typename Item>
void pipeline(Context& context, const std::function<bool(Item&)>& produce,
              const std::vector<Step<Item>>& steps) {
  using SlotStep = Step<const size_t>;
  std::vector<Item> items(pipeline_slots(context));
  std::vector<SlotStep> by_slot;
  by_slot.reserve(steps.size());
  for (const auto& step : steps) {
    by_slot.push_back({step.order == Step<Item>::parallel ? SlotStep::parallel : SlotStep::in_order,
                       [&items, &step](size_t slot) { step.run(items[slot]); }});
  }
  run_slots(
      context, [&](size_t slot) { return produce(items[slot]); }, by_slot);
}

/// One `T` for each worker, on cache lines of its own.
template <typename T>
class PerWorker {
 public:
  explicit PerWorker(const Context& context) : slots_(worker_count(context)) {}

  T& local() { return slots_[this_worker()].value; }
  template <typename Visit>
  void for_each(Visit visit) {
    for (auto& slot : slots_) visit(slot.value);
  }

 private:
  struct alignas(64) Slot {
    T value{};
  };
  std::vector<Slot> slots_;
};

}  // namespace slim
