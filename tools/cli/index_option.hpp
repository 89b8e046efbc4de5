// --index, for the commands that write a store.
#pragma once

#include "cli/session.hpp"
#include "slim/io.hpp"

namespace slim::cli {

class IndexOption {
 public:
  void declare(Options& options);
  /// The outputs to claim: `output` and, if it was asked for, its index. Refuses one that is no
  /// store.
  [[nodiscard]] std::vector<std::string> outputs(const std::string& output,
                                                 const ExportOptions& out = {
                                                     .format = "slim"}) const;
  /// Writes the index of the store at `output`, if it was asked for, and adds it to the summary.
  void write(Context& context, const std::string& output, std::string& text, Json& json) const;

  bool wanted = false;
};

}  // namespace slim::cli
