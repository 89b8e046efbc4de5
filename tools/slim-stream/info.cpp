#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/spec.hpp"
#include "base/text.hpp"
#include "check/stage_loss.hpp"
#include "cli/describe.hpp"
#include "cli/graph_options.hpp"
#include "import/sides.hpp"

namespace slim::cli {
namespace {

struct InfoArguments {
  std::vector<std::string> inputs;
  ImportOptions import;
};

std::string describe(const StoreInfo& info, std::optional<u64> sources) {
  std::string size = format_bytes(info.bytes);
  if (info.edges > 0) {
    size += fmt::format(", {:.2f} bits an edge",
                        8 * static_cast<double>(info.bytes) / static_cast<double>(info.edges));
  }
  std::vector<std::vector<std::string>> rows{
      {"vertices", format_count(info.vertices)},
      {"edges", format_count(info.edges)},
      {"self-loops", format_count(info.self_loops)},
      {"direction", info.directed ? "directed" : "undirected"},
      {"weights", fmt::format("{}{}", to_string(info.weights),
                              info.reweighted ? "; reweighted by a scheme" : "")},
      {"ids", info.named ? "names" : "numbers"},
      {"store size", size},
      {"digest", info.digest}};
  if (sources) {
    rows.push_back({"bipartite", fmt::format("{} sources, {} targets", format_count(*sources),
                                             format_count(info.vertices - *sources))});
  }
  if (const auto sizes = summary_sizes(info)) rows.push_back({"summary", describe_summary(*sizes)});
  for (size_t i = 0; i < info.history.size(); ++i) {
    const StageRecord& stage = info.history[i];
    rows.push_back(
        {fmt::format("stage {}", i + 1),
         fmt::format("{} with seed {}, on {} edges", format_spec(stage.scheme, stage.parameters),
                     stage.seed, format_count(stage.edges_before))});
    rows.push_back({"", "guarantees: " + describe_guarantees(stage)});
    if (!stage.task.empty()) rows.push_back({"", "chosen for: " + quote(stage.task)});
    if (const std::string loss = describe_loss(stage); !loss.empty())
      rows.push_back({"", "loss: " + loss});
  }
  if (const std::string cause = why_poor(info.history); !cause.empty())
    rows.push_back({"poor", cause});
  return format_table(rows);
}

Action declare_info(Options& options) {
  const auto arguments = std::make_shared<InfoArguments>();
  options.positionals("GRAPH", "A store, a graph file, or - for standard input", arguments->inputs);
  declare_import_options(options, arguments->import);
  return [arguments](Session& session) {
    const auto& inputs = arguments->inputs;
    const Store graph =
        load_graph(session.start(inputs), {inputs.begin(), inputs.end()}, arguments->import);
    const std::optional<u64> sources = count_sources(graph);
    Json json = info_json(graph.info());
    if (sources)
      json["bipartite"] = {{"sources", *sources}, {"targets", graph.info().vertices - *sources}};
    session.result(describe(graph.info(), sources), json);
    return kExitDone;
  };
}

}  // namespace

Command info_command() {
  return {"info", "Show a graph's size, kind and history", "slim-stream info small.slim --json",
          declare_info};
}

}  // namespace slim::cli
