#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "slim/error.hpp"

namespace slim {

/// How far one phase of a job has come.
struct Progress {
  std::string_view phase;
  std::string_view unit;  ///< "edges", "bytes", ...
  std::uint64_t done = 0;
  std::uint64_t total = 0;  ///< 0 when unknown.
  double seconds = 0;       ///< Since the phase began.
  bool finished = false;
};

struct Settings {
  /// Bound on the peak resident set in bytes, 64 MiB or more. 0 means half of what the machine,
  /// its cgroup, Slurm or `ulimit -v` allows. MPI ranks on one machine share that, and its cores.
  std::uint64_t memory = 0;
  /// 0 means one per usable core. Each thread takes memory, so fewer run in a small budget.
  unsigned threads = 0;
  std::uint64_t seed = 1;
  /// Folder for temporary files. Empty means the working directory, or, if that is read-only,
  /// `$TMPDIR` or /var/tmp.
  std::filesystem::path scratch{};
  /// Both are called from any thread, but never from two at once.
  std::function<void(const std::string&)> on_notice{};
  std::function<void(const Progress&)> on_progress{};
};

class Runtime;

/// The budget, threads, seed and scratch space of a job. It runs one operation at a time.
class Context {
 public:
  explicit Context(Settings settings = {});
  ~Context();
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;

  /// The settings in force, with the defaults filled in.
  [[nodiscard]] const Settings& settings() const;

  /// Makes the running operation, and every later one, throw `Error::Kind::interrupted`.
  /// Safe to call from another thread or a signal handler.
  void cancel() noexcept;

  /// For the library's own use.
  [[nodiscard]] Runtime& runtime() const { return *runtime_; }

 private:
  std::unique_ptr<Runtime> runtime_;
};

}  // namespace slim
