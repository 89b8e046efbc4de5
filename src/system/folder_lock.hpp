// Telling whether the job that made a folder still runs.
#pragma once

#include "system/file.hpp"

namespace slim {

/// The file "lock" in a folder. Its holder keeps it locked, and signs it with who it is.
///
/// Getting the lock does not prove that the last holder has ended: many cluster file systems keep
/// each machine's locks to that machine, and some have none. The signature settles it where it can.
class FolderLock {
 public:
  enum class Holder {
    ended,
    running,
    unknown,  ///< It signed on another machine, whose locks do not show here.
    unnamed,  ///< Nobody has signed, and somebody on another machine may be about to.
  };

  FolderLock() = default;
  /// Locks the file if it can, creating it if need be, and judges the last holder.
  explicit FolderLock(const fs::path& folder);

  [[nodiscard]] Holder last_holder() const { return last_holder_; }
  /// Such as "process 812 on node7".
  [[nodiscard]] const std::string& last_holder_name() const { return last_holder_name_; }

  /// Makes this process the holder. Not if the last one is `running`.
  void sign();

 private:
  File file_;
  Holder last_holder_ = Holder::running;
  std::string last_holder_name_;
  std::string signature_;
  bool locks_are_shared_ = false;
};

}  // namespace slim
