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

#include "system/fork.hpp"
#include "system/runtime.hpp"
#include "system/timings.hpp"

// Null unless the program runs under ThreadSanitizer.
extern "C" [[gnu::weak]] void __tsan_acquire(const void* token);
extern "C" [[gnu::weak]] void __tsan_release(const void* token);

namespace slim {
namespace {

// TBB hands work from thread to thread inside its own library, where ThreadSanitizer cannot see it.
// So this file is built without the sanitizer, and tells it the order that TBB guarantees: a call's
// tasks follow its start and precede its end, and two tasks are ordered if they have the same
// worker number, the same slot of a pipeline, or the same serial step. Any address can be a token.

void mark_end(const void* order) {
  if (__tsan_release != nullptr) __tsan_release(order);
}

void mark_start(const void* order) {
  if (__tsan_acquire != nullptr) __tsan_acquire(order);
}

/// A happens-before edge for the sanitizer: acquires `after` on entry, releases `before` on exit.
class Ordered {
 public:
  Ordered(const void* after, const void* before) : before_(before) { mark_start(after); }
  explicit Ordered(const void* order) : Ordered(order, order) {}
  ~Ordered() { mark_end(before_); }

 private:
  const void* before_;
};

/// The scope of a call that spreads work over threads.
struct Fork {
  Fork() { mark_end(&start); }
  ~Fork() { mark_start(&end); }

  char start = 0;
  char end = 0;
};

/// The scope of one task of such a call.
class ForkedTask {
 public:
  ForkedTask(const Fork& fork, const void* worker, bool parallel)
      : in_call_(&fork.start, &fork.end),
        on_worker_(worker),
        working_(parallel ? Work::parallel : Work::serial) {}

 private:
  Ordered in_call_;
  Ordered on_worker_;
  Working working_;
};

}  // namespace

class Workers {
 public:
  explicit Workers(unsigned count) : orders_(count) {
    if (lost_thread_pool()) return;
    note_thread_pool();
    arena_.emplace(static_cast<int>(count));
    if (static_cast<int>(count) > tbb::info::default_concurrency()) {
      more_than_cores_.emplace(tbb::global_control::max_allowed_parallelism, count);
    }
  }

  /// Isolated, so that a thread which waits for nested work takes no outer task meanwhile: that
  /// task would share the thread's per-worker state.
  template <typename Job>
  void run(const Job& job) {
    const Working waiting(Work::waiting);
    if (lost_thread_pool() || !arena_) return job();
    arena_->execute([&] { tbb::this_task_arena::isolate(job); });
  }

  [[nodiscard]] const void* order_of_this_worker() const { return orders_.data() + this_worker(); }

 private:
  std::optional<tbb::global_control> more_than_cores_;
  std::optional<tbb::task_arena> arena_;
  std::vector<char> orders_;  ///< For each worker number.
};

std::shared_ptr<Workers> make_workers(unsigned count) { return make_process_owned<Workers>(count); }

unsigned this_worker() {
  if (lost_thread_pool()) return 0;
  return static_cast<unsigned>(std::max(0, tbb::this_task_arena::current_thread_index()));
}

void parallel_for(Context& context, size_t count, const std::function<void(size_t)>& task) {
  std::atomic<size_t> next{0};
  Workers& workers = context.runtime().workers();
  const Fork fork;
  const auto take_tasks = [&](size_t /*thread*/) {
    const ForkedTask scope(fork, workers.order_of_this_worker(), count > 1);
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
  const size_t threads = std::min<size_t>(count, worker_count(context));
  workers.run([&] {
    if (threads <= 1 || lost_thread_pool()) return take_tasks(0);
    tbb::parallel_for(size_t{0}, threads, take_tasks, tbb::simple_partitioner());
  });
}

void parallel_ranges(Context& context, u64 count, u64 grain,
                     const std::function<void(u64, u64)>& task) {
  parallel_for(context, ceil_div(count, grain),
               [&](size_t piece) { task(piece * grain, std::min(count, (piece + 1) * grain)); });
}

void run_slots(Context& context, const std::function<bool(size_t)>& produce,
               const std::vector<Step<const size_t>>& steps) {
  if (lost_thread_pool()) {
    for (context.runtime().throw_if_cancelled(); produce(0);
         context.runtime().throw_if_cancelled()) {
      for (const auto& step : steps) step.run(0);
    }
    return;
  }
  std::vector<size_t> free_slots(pipeline_slots(context));
  std::iota(free_slots.begin(), free_slots.end(), size_t{0});
  std::mutex mutex;
  const std::vector<char> slot_orders(free_slots.size());
  Workers& workers = context.runtime().workers();
  const Fork fork;

  const auto start = [&](tbb::flow_control& flow) {
    const ForkedTask scope(fork, workers.order_of_this_worker(), false);
    const Ordered serial(&produce);
    context.runtime().throw_if_cancelled();
    std::unique_lock lock(mutex);
    const size_t slot = free_slots.back();
    free_slots.pop_back();
    lock.unlock();
    const Ordered in_slot(&slot_orders[slot]);
    if (!produce(slot)) flow.stop();
    return slot;
  };
  auto chain = tbb::make_filter<void, size_t>(tbb::filter_mode::serial_in_order, start);
  for (const auto& step : steps) {
    const bool parallel = step.order == Step<const size_t>::parallel;
    const auto mode = parallel ? tbb::filter_mode::parallel : tbb::filter_mode::serial_in_order;
    chain = chain & tbb::make_filter<size_t, size_t>(mode, [&, parallel](size_t slot) {
              const ForkedTask scope(fork, workers.order_of_this_worker(), parallel);
              const Ordered in_slot(&slot_orders[slot]);
              std::optional<Ordered> serial;
              if (!parallel) serial.emplace(&step);
              step.run(slot);
              return slot;
            });
  }
  const auto release = tbb::make_filter<size_t, void>(tbb::filter_mode::parallel, [&](size_t slot) {
    const ForkedTask scope(fork, workers.order_of_this_worker(), false);
    const std::lock_guard lock(mutex);
    free_slots.push_back(slot);
  });
  workers.run([&] { tbb::parallel_pipeline(pipeline_slots(context), chain & release); });
}

}  // namespace slim
