#include <nlohmann/json.hpp>

#include "cli/describe.hpp"
#include "cli/index_option.hpp"
#include "store/index/index_format.hpp"

namespace slim::cli {
namespace {

Action declare_index(Options& options) {
  const auto path = std::make_shared<std::string>();
  options.positional("STORE", "The store; its index goes beside it, as STORE.index", *path);
  return [path](Session& session) {
    Json json = info_json(Store::open(*path).info());
    Context& context = session.start({*path}, {index_path(fs::path(*path))});
    std::string text;
    IndexOption{true}.write(context, *path, text, json);
    return session.summary(text, json);
  };
}

}  // namespace

Command index_command() {
  return {"index", "Index a store, for neighbours, subgraphs, searches and GNN batches",
          "slim-stream index graph.slim --memory 512M", declare_index};
}

}  // namespace slim::cli
