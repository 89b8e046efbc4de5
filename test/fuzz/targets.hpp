// What the fuzzers and the mutation test feed their bytes to. A target may refuse its input with an
// `Error`; any other exception, a crash or a batch that breaks the sink's contract is a finding.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "slim/store.hpp"
#include "system/scratch.hpp"

namespace slim::fuzz {

/// Several files as one input. Each begins after a line "@@NAME"; what comes first is "graph".
using Files = std::map<std::string, std::string>;
std::string pack(const Files& files);

/// The graph whose index the target of that name takes its input for.
Store indexed_graph(Context& context, const fs::path& folder);

class Target {
 public:
  /// `name` is that of a format, or one of the others in README.md.
  explicit Target(std::string name);

  /// Whether the input was accepted.
  bool run(std::string_view input);

 private:
  void write_files(const Files& files) const;
  void read_graph_file(u64 variant);
  void read_table(const Files& files, u64 variant);
  void read_labels(const Store& graph);
  void read_id_map(bool prefer_names);
  void read_store();
  void read_index(std::string_view input);
  void filter_rows(std::string_view input);
  /// The one with names if the input has one of them, and else the one with numbers.
  [[nodiscard]] const Store& graph_for(std::string_view input) const;

  std::string name_;
  Context context_;
  WorkFolder work_;
  fs::path folder_;
  std::vector<Store> graphs_;  ///< For the targets that read a file about a graph.
  std::optional<Store> indexed_;
  std::vector<Store> samples_;  ///< Of each, with factors, which `filter` adds to the rows.
};

}  // namespace slim::fuzz
