#include "cli/always_option.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "cluster/cluster.hpp"
#include "formats/vertices/vertex_file.hpp"
#include "schemes/scheme_table.hpp"

namespace slim::cli {

void AlwaysOption::declare(Options& options) {
  options.option("--always", "FILE",
                 "Ids, one to a line, of vertices that keep all their edges, or that stay unmerged",
                 file);
}

void AlwaysOption::check(const Session& session, const std::vector<std::string>& specs) const {
  if (file.empty()) return;
  if (session.mpi()) fail_not_distributed("--always");
  for (const std::string& spec : specs) refuse_unless_sparing(spec);
}

std::vector<std::string> AlwaysOption::with_file(std::vector<std::string> inputs) const {
  if (!file.empty()) inputs.push_back(file);
  return inputs;
}

std::unique_ptr<SparedVertices> AlwaysOption::apply(Context& context, const Store& graph) const {
  if (file.empty()) return nullptr;
  const formats::ListedVertices listed = formats::read_vertex_file(context, graph, file);
  if (listed.unknown > 0) {
    notice(context, fmt::format("{}; ids that the graph lacks are left out: {}",
                                listed.first_unknown, format_count(listed.unknown)));
  }
  return std::make_unique<SparedVertices>(context, graph, listed.members);
}

}  // namespace slim::cli
