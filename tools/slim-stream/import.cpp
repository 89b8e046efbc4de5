#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "cli/describe.hpp"
#include "cli/graph_options.hpp"
#include "cli/index_option.hpp"

namespace slim::cli {
namespace {

struct ImportArguments {
  std::vector<std::string> inputs;
  std::string output;
  IndexOption index;
  ImportOptions import;
};

int run_import(Session& session, const ImportArguments& arguments) {
  Context& context = session.start(arguments.inputs, arguments.index.outputs(arguments.output));
  ImportReport report;
  const Store graph = load_graph(context, {arguments.inputs.begin(), arguments.inputs.end()},
                                 arguments.import, &report);
  graph.save(context, arguments.output, session.force());
  std::string text = fmt::format("{}: {}, {}\n", arguments.output, describe_graph(graph.info()),
                                 format_bytes(graph.info().bytes));
  Json json = import_json(graph.info(), report);
  arguments.index.write(context, arguments.output, text, json);
  return session.summary(text, json);
}

Action declare_import(Options& options) {
  const auto arguments = std::make_shared<ImportArguments>();
  options.positionals("FILE", "The files of one graph, or - for standard input", arguments->inputs);
  options.required("-o,--output", "STORE", "The store to make", arguments->output);
  arguments->index.declare(options);
  declare_import_options(options, arguments->import);
  return [arguments](Session& session) { return run_import(session, *arguments); };
}

}  // namespace

Command import_command() {
  return {"import", "Read graph files into a store",
          "slim-stream import graph.txt.gz -o graph.slim --memory 512M", declare_import};
}

}  // namespace slim::cli
