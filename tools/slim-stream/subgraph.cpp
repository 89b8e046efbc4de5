#include "jobs/subgraph/subgraph.hpp"

#include <nlohmann/json.hpp>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "cli/describe.hpp"
#include "cli/graph_options.hpp"
#include "cli/index_option.hpp"
#include "formats/vertices/vertex_file.hpp"
#include "jobs/subgraph/neighbour_rows.hpp"

namespace slim::cli {
namespace {

struct SubgraphArguments {
  std::vector<std::string> inputs;
  std::string output;
  std::string vertex_file;
  std::vector<std::string> around;
  std::optional<u64> hops;
  Reach reach;
  IndexOption index;
  ImportOptions import;
  ExportOptions out;
};

VertexSet listed_in(Context& context, const Store& graph, const std::string& file) {
  const formats::ListedVertices listed = formats::read_vertex_file(context, graph, file);
  if (listed.unknown > 1)
    fail("{}; {} ids in all are unknown", listed.first_unknown, format_count(listed.unknown));
  if (listed.unknown > 0) fail("{}", listed.first_unknown);
  return listed.members;
}

int run_subgraph(Session& session, SubgraphArguments& arguments) {
  if (arguments.vertex_file.empty() && arguments.around.empty())
    fail_usage("say which vertices, with --vertices FILE or --around ID");
  Reach& reach = arguments.reach;
  reach.hops = arguments.hops.value_or(arguments.around.empty() ? 0 : 1);
  if (reach.hops == 0 && (reach.fanout || reach.direction != Direction::out))
    fail_usage("--fanout, --in and --both say how to go on from the vertices; add --hops");
  check_output(arguments.output, arguments.out);
  arguments.out.overwrite = session.force();
  std::vector<std::string> inputs = arguments.inputs;
  if (!arguments.vertex_file.empty()) inputs.push_back(arguments.vertex_file);
  Context& context =
      session.start(inputs, arguments.index.outputs(arguments.output, arguments.out));
  const Store graph =
      load_graph(context, {arguments.inputs.begin(), arguments.inputs.end()}, arguments.import);

  const VertexSet start =
      arguments.around.empty()
          ? listed_in(context, graph, arguments.vertex_file)
          : vertex_set(context, graph, vertices_named(context, graph, arguments.around));
  std::map<std::string, std::string> parameters;
  if (reach.hops > 0) parameters["hops"] = std::to_string(reach.hops);
  if (reach.fanout) parameters["fanout"] = std::to_string(*reach.fanout);
  const Store part =
      induced_subgraph(context, graph, neighbourhood(context, graph, start, reach), parameters);
  if (part.info().vertices == 0)
    warn(context, arguments.vertex_file + " lists no vertex, so the subgraph is empty");
  export_graph(context, part, arguments.output, arguments.out);
  std::string text = fmt::format("{}: {}\n", arguments.output, describe_graph(part.info()));
  Json json = info_json(part.info());
  arguments.index.write(context, arguments.output, text, json);
  return session.summary(text, json);
}

Action declare_subgraph(Options& options) {
  const auto arguments = std::make_shared<SubgraphArguments>();
  Reach& reach = arguments->reach;
  options.positionals("GRAPH", "A store, a graph file, or - for standard input", arguments->inputs);
  options.required("-o,--output", "OUT", "A store if it ends in .slim, else a graph file, or -",
                   arguments->output);
  options.option("--vertices", "FILE", "The ids to keep, one to a line", arguments->vertex_file);
  options.repeated("--around", "ID", "Keep this vertex and those near it; may be repeated",
                   arguments->around);
  options.exclusive("--vertices", "--around");
  options.count("--hops", "How far to go (default: 1 with --around, else 0)", 0, kMaxVertices,
                [arguments](u64 hops) { arguments->hops = hops; });
  options.count("--fanout", "Go on to at most so many neighbours of each vertex, drawn at random",
                1, 1'000'000, [&reach](u64 fanout) { reach.fanout = fanout; });
  options.flag("--in", "Go against the arcs of a directed graph",
               [&reach] { reach.direction = Direction::in; });
  options.flag("--both", "Go along the arcs and against them",
               [&reach] { reach.direction = Direction::both; });
  options.exclusive("--in", "--both");
  arguments->index.declare(options);
  declare_import_options(options, arguments->import);
  declare_export_options(options, arguments->out);
  return [arguments](Session& session) { return run_subgraph(session, *arguments); };
}

}  // namespace

Command subgraph_command() {
  return {"subgraph", "Write some vertices and all the edges between them",
          "slim-stream subgraph graph.slim -o part.tsv --around 17 --hops 2 --fanout 20",
          declare_subgraph};
}

}  // namespace slim::cli
