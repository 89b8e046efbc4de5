// What a forked child must know. It has a copy of all of its parent's objects, in whatever state
// they were, and none of the threads that were using them.
#pragma once

#include <pthread.h>

#include <memory>
#include <mutex>

namespace slim {

/// A member that tells whether its object was made before the fork that began this process.
class Origin {
 public:
  Origin();
  [[nodiscard]] bool is_inherited() const;

 private:
  unsigned generation_;
};

/// Like `std::make_shared`, but a forked child never destroys its copy of the object.
template <typename T, typename... Arguments>
std::shared_ptr<T> make_process_owned(Arguments&&... arguments) {
  return {new T(std::forward<Arguments>(arguments)...), [origin = Origin()](const T* object) {
            if (!origin.is_inherited()) delete object;
          }};
}

/// Makes each fork wait for a global mutex, so that no child finds it locked. Call it once, from a
/// global's initializer. The mutex's holders must not wait for another such mutex, or for the GIL.
template <std::mutex& mutex>
bool hold_during_forks() noexcept {
  const auto unlock = [] { mutex.unlock(); };
  return ::pthread_atfork([] { mutex.lock(); }, unlock, unlock) == 0;
}

/// Whether this process has forked a child.
bool has_forked();

/// Call it before the first use of TBB.
void note_thread_pool();
/// True in a child that was forked after that. TBB's threads are gone, its locks may be held, and
/// it cannot be started afresh, so such a process must not call it.
bool lost_thread_pool();

}  // namespace slim
