#include "cli/index_option.hpp"

#include <nlohmann/json.hpp>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "cluster/cluster.hpp"
#include "formats/writing.hpp"
#include "slim/index.hpp"
#include "store/index/index_format.hpp"
#include "system/output.hpp"

namespace slim::cli {

void IndexOption::declare(Options& options) {
  options.flag("--index", "Also write the store's index, as 'slim-stream index' does", wanted);
}

std::vector<std::string> IndexOption::outputs(const std::string& output,
                                              const ExportOptions& out) const {
  if (!wanted) return {output};
  if (!formats::names_a_store(output, out) || output == "-" || is_stream(output))
    fail_usage("--index is for a store, and {} is none; end the name in .slim", output);
  return {output, index_path(fs::path(output))};
}

void IndexOption::write(Context& context, const std::string& output, std::string& text,
                        Json& json) const {
  if (!wanted) return;
  on_leader(context, [&] {
    const Store store = Store::open(output);
    write_index(context, store);
    const StoreInfo& info = store.info();
    const fs::path path = index_path(store);
    const u64 bytes = fs::file_size(path);
    const u64 arcs = 2 * info.edges + info.self_loops;
    text += fmt::format("{}: {}", path.string(), format_bytes(bytes));
    if (arcs > 0)
      text += fmt::format(", {:.2f} bytes for each end of an edge",
                          static_cast<double>(bytes) / static_cast<double>(arcs));
    text += '\n';
    json["index"] = {{"path", path.string()}, {"bytes", bytes}};
  });
}

}  // namespace slim::cli
