#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "cli/describe.hpp"
#include "cli/graph_options.hpp"
#include "formats/edge_list/edge_list.hpp"

namespace slim::cli {
namespace {

struct GenerateArguments {
  std::string spec;
  std::string output;
  ExportOptions out;
};

/// Whether the output takes the generator's own lines, with no store in between.
bool wants_raw_lines(const GenerateArguments& arguments) {
  const ExportOptions& out = arguments.out;
  if (out.renumber || out.both_directions || out.weights == ExportWeights::scaled) return false;
  if (!out.format.empty()) return out.format == "el";
  return arguments.output == "-" || formats::extension_of(arguments.output) == ".el";
}

int run_generate(Session& session, GenerateArguments& arguments) {
  make_generator(arguments.spec, 0);
  check_output(arguments.output, arguments.out);
  Context& context = session.start({}, {arguments.output});
  if (wants_raw_lines(arguments)) {
    const Generator generator = make_generator(arguments.spec, context.settings().seed);
    formats::write_drawn_edges(context, generator, arguments.output, session.force());
    return session.summary(
        fmt::format("{}: {} lines\n", arguments.output, format_count(generator.edges)),
        {{"lines", generator.edges}});
  }
  const Store graph = generate_graph(context, arguments.spec);
  arguments.out.overwrite = session.force();
  export_graph(context, graph, arguments.output, arguments.out);
  return session.summary(fmt::format("{}: {}\n", arguments.output, describe_graph(graph.info())),
                         info_json(graph.info()));
}

Action declare_generate(Options& options) {
  const auto arguments = std::make_shared<GenerateArguments>();
  options.positional("SPEC", "name:key=value,...", arguments->spec);
  options.required("-o,--output", "OUT", "A store if it ends in .slim, else a graph file, or -",
                   arguments->output);
  declare_export_options(options, arguments->out);
  std::string help = "Generators:\n";
  for (const GeneratorEntry& entry : generator_table()) {
    help += fmt::format("  {}: {}\n{}", entry.name, entry.summary,
                        describe_parameters(entry.parameters));
  }
  options.footer(help +
                 "An .el file or - gets the edges as they are drawn, with any repeats and "
                 "self-loops.\n");
  return [arguments](Session& session) { return run_generate(session, *arguments); };
}

}  // namespace

Command generate_command() {
  return {"generate", "Make a synthetic graph",
          "slim-stream generate rmat:scale=22,edge-factor=16 -o rmat.el", declare_generate};
}

}  // namespace slim::cli
