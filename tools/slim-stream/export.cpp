#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "cli/describe.hpp"
#include "cli/graph_options.hpp"
#include "formats/store_parts.hpp"
#include "formats/writing.hpp"
#include "store/tables/store_data.hpp"

namespace slim::cli {
namespace {

struct ExportArguments {
  std::string input;
  std::string output;
  ExportOptions out;
  bool summary = false;
  bool mapping = false;
};

/// The parts of a store are always text, so the options for graph files do not apply.
void check_parts_output(const ExportArguments& arguments) {
  const ExportOptions& out = arguments.out;
  const char* flag = arguments.summary ? "--summary" : "--mapping";
  if (!out.format.empty() || out.renumber || out.both_directions || out.weight_scale ||
      out.weights != ExportWeights::automatic || !out.attributes.empty()) {
    fail_usage("{} writes lines of ids, not a graph file; leave out the options for those", flag);
  }
  if (formats::names_a_store(arguments.output, {})) {
    fail_usage("{} writes text, not a store; name the output .tsv or .csv", flag);
  }
}

int run_export(Session& session, ExportArguments& arguments) {
  if (arguments.summary || arguments.mapping) {
    check_parts_output(arguments);
  } else {
    check_output(arguments.output, arguments.out);
  }
  Context& context = session.start({arguments.input}, {arguments.output});
  const Store graph = Store::open(arguments.input);
  arguments.out.overwrite = session.force();
  std::string written = describe_graph(graph.info());
  if (arguments.summary) {
    const auto sizes = summary_sizes(graph.info());
    if (!sizes || !manifest_of(graph).summary) {
      fail("{} is not a summary; make one with 'compress --scheme summary' as the last stage",
           arguments.input);
    }
    formats::export_summary(context, graph, arguments.output, arguments.out);
    written = describe_summary(*sizes);
  } else if (arguments.mapping) {
    formats::export_mapping(context, graph, arguments.output, arguments.out);
    const u64 vertices = graph.info().vertices;
    written = fmt::format("{} ids mapped to {} vertices",
                          format_count(vertices + manifest_of(graph).merged.count),
                          format_count(vertices));
  } else {
    export_graph(context, graph, arguments.output, arguments.out);
  }
  return session.summary(fmt::format("{}: {}\n", arguments.output, written),
                         info_json(graph.info()));
}

Action declare_export(Options& options) {
  const auto arguments = std::make_shared<ExportArguments>();
  options.positional("STORE", "The store to read", arguments->input);
  options.required("-o,--output", "FILE", "The file to write, or - for standard output",
                   arguments->output);
  options.flag("--summary", "Write a summary's supervertices, superedges and corrections",
               arguments->summary);
  options.flag("--mapping",
               "Write each id with the vertex that coarsen or collapse has made it part of",
               arguments->mapping);
  options.exclusive("--summary", "--mapping");
  declare_export_options(options, arguments->out);
  return [arguments](Session& session) { return run_export(session, *arguments); };
}

}  // namespace

Command export_command() {
  return {"export", "Write a store as a graph file, in the input's own ids",
          "slim-stream export small.slim -o small.tsv.gz", declare_export};
}

}  // namespace slim::cli
