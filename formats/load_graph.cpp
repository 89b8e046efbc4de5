#include "base/fail.hpp"
#include "cluster/cluster.hpp"
#include "formats/read_graph.hpp"
#include "store/publish/journal.hpp"
#include "system/output.hpp"

namespace slim {
namespace {

Store open_as_it_is(const fs::path& folder, const ImportOptions& options) {
  Store store = Store::open(folder);
  const StoreInfo& info = store.info();
  const auto refuse_if = [&](bool would_change, std::string_view option) {
    if (!would_change) return;
    fail("{} is a store, which {} cannot change; give that option when importing the graph's file",
         folder.string(), option);
  };
  const bool weighted = info.weights != WeightKind::none;
  refuse_if(options.directed == !info.directed, info.directed ? "--undirected" : "--directed");
  refuse_if(weighted && options.ignore_weights, "--ignore-weights");
  refuse_if(weighted && options.weights_are.value_or(info.weights) != info.weights,
            "--weights-are");
  refuse_if(options.drop_loops && info.self_loops > 0, "--drop-loops");
  return store;
}

}  // namespace

Store load_graph(Context& context, const std::vector<fs::path>& inputs,
                 const ImportOptions& options, ImportReport* report) {
  if (inputs.size() == 1 && is_store(inputs[0])) return open_as_it_is(inputs[0], options);
  ImportReport counts;
  const auto read = [&](GraphSink& sink) {
    formats::read_graph(context, inputs, options, sink, counts,
                        {rank_of(context), rank_count(context)});
  };
  const auto build = [&] {
    Store built = build_store(context, options, counts, read);
    counts.bad_lines_skipped = sum_across(context, counts.bad_lines_skipped);
    return built;
  };
  Store store =
      resumable(context, "the import", build, std::as_writable_bytes(std::span(&counts, 1)));
  if (report != nullptr) *report = counts;
  return store;
}

}  // namespace slim
