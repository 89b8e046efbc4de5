#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "cli/describe.hpp"
#include "store/index/index_file.hpp"

namespace slim::cli {
namespace {

Action declare_verify(Options& options) {
  const auto path = std::make_shared<std::string>();
  options.positional("STORE", "The store to verify", *path);
  return [path](Session& session) {
    Context& context = session.start({*path});
    const Store store = Store::open(*path);
    store.verify(context);
    const auto index = IndexFile::of(context, store, {});
    if (index) index->pages().verify(context);
    Json json = info_json(store.info());
    json["sound"] = true;
    return session.summary(
        fmt::format("{} is sound{}: {}\n", *path, index ? ", and so is its index" : "",
                    describe_graph(store.info())),
        json);
  };
}

}  // namespace

Command verify_command() {
  return {"verify", "Read every byte of a store and test it against its checksums",
          "slim-stream verify small.slim", declare_verify};
}

}  // namespace slim::cli
