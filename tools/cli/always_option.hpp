// --always, for the commands that run schemes.
#pragma once

#include "cli/session.hpp"
#include "kernels/vertex/always.hpp"

namespace slim::cli {

struct AlwaysOption {
  void declare(Options& options);
  /// Refuses schemes that cannot spare vertices, if there is a file.
  void check(const Session& session, const std::vector<std::string>& specs) const;
  /// The inputs, and the file if there is one.
  [[nodiscard]] std::vector<std::string> with_file(std::vector<std::string> inputs) const;
  /// Reads the file. The schemes spare its vertices for as long as the result lives.
  [[nodiscard]] std::unique_ptr<SparedVertices> apply(Context& context, const Store& graph) const;

  std::string file;
};

}  // namespace slim::cli
