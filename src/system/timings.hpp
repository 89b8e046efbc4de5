// Where a job's time goes, for those who tune it. If the environment variable SLIM_TIMINGS names a
// file, each phase adds a line to it, and so does the whole job; see docs/benchmarks.md.
#pragma once

#include <string>

namespace slim {

/// Whether more threads would speed up what a thread is doing.
enum class Work {
  waiting,  ///< Or looking for a task; it is not counted.
  serial,
  parallel,
};

/// Counts the calling thread's CPU time as `work` for as long as it lives. What a parallel task
/// does stays parallel, since other tasks run beside it.
class Working {
 public:
  explicit Working(Work work);
  Working(const Working&) = delete;
  Working& operator=(const Working&) = delete;
  ~Working();

 private:
  Work before_ = Work::waiting;
};

/// Writes a line for the time that it has lived: the name, when it began and how long it took in
/// seconds, and the serial and the parallel CPU seconds of the whole process meanwhile.
class Timing {
 public:
  explicit Timing(std::string name);
  Timing(const Timing&) = delete;
  Timing& operator=(const Timing&) = delete;
  ~Timing();

 private:
  struct Clocks {
    double wall = 0;
    double serial = 0;
    double parallel = 0;
  };
  static Clocks now();

  std::string name_;
  Clocks start_;
};

}  // namespace slim
