// What the fuzzers and the mutation test feed their bytes to. A target may refuse its input with an
// `Error`; any other exception, a crash or a batch that breaks the sink's contract is a finding.
#pragma once

#include <map>
#include <string>

#include "system/scratch.hpp"

namespace slim::fuzz {

/// Several files as one input. Each begins after a line "@@NAME"; what comes first is "graph".
using Files = std::map<std::string, std::string>;
std::string pack(const Files& files);

class Target {
 public:
  /// `name` is that of a format, "any" for a file of unknown format, or "store".
  explicit Target(std::string name);

  /// Whether the input was accepted.
  bool run(std::string_view input);

 private:
  void write_files(const Files& files) const;
  void read_graph_file(u64 variant);
  void read_store();

  std::string name_;
  Context context_;
  WorkFolder work_;
  fs::path folder_;
};

}  // namespace slim::fuzz
