#include "system/fork.hpp"

#include <atomic>

namespace slim {
namespace {

std::atomic<unsigned> fork_generation{0};  // Not the process id, which a descendant may get again.
std::atomic<bool> forked_a_child{false};
std::atomic<bool> pool_started{false};
std::atomic<bool> pool_lost{false};

void enter_child() {
  ++fork_generation;
  forked_a_child = false;
  pool_lost = pool_started.load();
}

[[maybe_unused]] const int kWatchesForks = ::pthread_atfork(
    nullptr, [] { forked_a_child = true; }, enter_child);

}  // namespace

Origin::Origin() : generation_(fork_generation) {}
bool Origin::is_inherited() const { return generation_ != fork_generation; }

bool has_forked() { return forked_a_child; }

void note_thread_pool() { pool_started = true; }
bool lost_thread_pool() { return pool_lost; }

}  // namespace slim
