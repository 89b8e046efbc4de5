#include "system/temporaries.hpp"

#include <map>

#include "system/fork.hpp"

namespace slim {
namespace {

std::mutex temporaries_mutex;
[[maybe_unused]] const bool kTemporariesHeld = hold_during_forks<temporaries_mutex>();

/// Under the mutex. Never destroyed, since a signal may come while the process is exiting.
std::map<fs::path, Origin>& temporaries() {
  static auto* const all = new std::map<fs::path, Origin>;
  return *all;
}

bool is_parents_temporary(const fs::path& folder) {
  const auto found = temporaries().find(folder);
  return found != temporaries().end() && found->second.is_inherited();
}

}  // namespace

std::unique_lock<std::mutex> hold_temporaries() { return std::unique_lock(temporaries_mutex); }

void note_temporary(const fs::path& folder) {
  const auto held = hold_temporaries();
  temporaries()[folder] = {};
}

bool owns_temporary(const fs::path& folder) noexcept {
  const auto held = hold_temporaries();
  return !is_parents_temporary(folder);
}

void forget_temporary(const fs::path& folder) noexcept {
  const auto held = hold_temporaries();
  temporaries().erase(folder);
}

void remove_temporary(const fs::path& folder) noexcept {
  const auto held = hold_temporaries();
  if (is_parents_temporary(folder)) return;
  remove_tree(folder);
  temporaries().erase(folder);
}

std::unique_lock<std::mutex> remove_temporaries() noexcept {
  auto held = hold_temporaries();
  for (const auto& [folder, origin] : temporaries()) {
    if (!origin.is_inherited()) remove_tree(folder);
  }
  return held;
}

void abandon_temporaries() { remove_temporaries().release(); }

}  // namespace slim
