#include "system/parallel.hpp"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <mutex>
#include <numeric>
#include <optional>

#include "system/runtime.hpp"

namespace slim {

class Workers {
 public:
  explicit Workers(unsigned count) : arena_(static_cast<int>(count)) {
    if (static_cast<int>(count) > tbb::info::default_concurrency()) {
      more_than_cores_.emplace(tbb::global_control::max_allowed_parallelism, count);
    }
  }

  /// Isolated, so that a thread which waits for nested work takes no outer task meanwhile: that
  /// task would share the thread's per-worker state.
  template <typename Work>
  void run(const Work& work) {
    arena_.execute([&] { tbb::this_task_arena::isolate(work); });
  }

 private:
  std::optional<tbb::global_control> more_than_cores_;
  tbb::task_arena arena_;
};

std::shared_ptr<Workers> make_workers(unsigned count) { return std::make_shared<Workers>(count); }

unsigned this_worker() {
  return static_cast<unsigned>(std::max(0, tbb::this_task_arena::current_thread_index()));
}

void parallel_for(Context& context, size_t count, const std::function<void(size_t)>& task) {
  std::atomic<size_t> next{0};
  const auto take_tasks = [&](size_t /*lane*/) {
    try {
      for (size_t index = next++; index < count; index = next++) {
        context.runtime().throw_if_cancelled();
        task(index);
      }
    } catch (...) {
      next = count;
      throw;
    }
  };
  const size_t lanes = std::min<size_t>(count, worker_count(context));
  context.runtime().workers().run([&] {
    if (lanes <= 1) return take_tasks(0);
    tbb::parallel_for(size_t{0}, lanes, take_tasks, tbb::simple_partitioner());
  });
}

void parallel_ranges(Context& context, u64 count, u64 grain,
                     const std::function<void(u64, u64)>& task) {
  parallel_for(context, ceil_div(count, grain),
               [&](size_t piece) { task(piece * grain, std::min(count, (piece + 1) * grain)); });
}

void run_slots(Context& context, const std::function<bool(size_t)>& produce,
               const std::vector<Step<const size_t>>& steps) {
  std::vector<size_t> free_slots(pipeline_slots(context));
  std::iota(free_slots.begin(), free_slots.end(), size_t{0});
  std::mutex mutex;

  auto chain = tbb::make_filter<void, size_t>(tbb::filter_mode::serial_in_order,
                                              [&](tbb::flow_control& flow) {
                                                context.runtime().throw_if_cancelled();
                                                std::unique_lock lock(mutex);
                                                const size_t slot = free_slots.back();
                                                free_slots.pop_back();
                                                lock.unlock();
                                                if (!produce(slot)) flow.stop();
                                                return slot;
                                              });
  for (const auto& step : steps) {
    const auto mode = step.order == Step<const size_t>::parallel
                          ? tbb::filter_mode::parallel
                          : tbb::filter_mode::serial_in_order;
    chain = chain & tbb::make_filter<size_t, size_t>(mode, [&step](size_t slot) {
              step.run(slot);
              return slot;
            });
  }
  const auto release = tbb::make_filter<size_t, void>(tbb::filter_mode::parallel, [&](size_t slot) {
    const std::lock_guard lock(mutex);
    free_slots.push_back(slot);
  });
  context.runtime().workers().run(
      [&] { tbb::parallel_pipeline(pipeline_slots(context), chain & release); });
}

}  // namespace slim
