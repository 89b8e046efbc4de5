#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "check/metrics/comparison.hpp"
#include "check/sweep/sweep.hpp"
#include "cli/always_option.hpp"
#include "cli/check_output.hpp"
#include "cli/check_text.hpp"
#include "cli/compress_report.hpp"
#include "cli/describe.hpp"
#include "cli/graph_options.hpp"
#include "cli/index_option.hpp"
#include "cli/sweep_text.hpp"
#include "cluster/cluster.hpp"
#include "jobs/size/compress_to_size.hpp"
#include "jobs/size/output_meter.hpp"
#include "kernels/edge/size_errors.hpp"
#include "schemes/scheme_table.hpp"
#include "slim/task_schemes.hpp"
#include "store/publish/journal.hpp"
#include "system/runtime.hpp"

namespace slim::cli {
namespace {

struct CompressArguments {
  std::vector<std::string> inputs;
  std::string output;
  std::vector<std::string> specs;
  std::optional<Task> task;
  std::string size;  ///< As a parameter of a scheme: "keep=0.3" or "edges=1000".
  std::string vertices;
  std::optional<SizeLimit> limit;
  AlwaysOption always;
  CheckOptions check;
  std::function<std::vector<std::string>()> algorithm_options;  ///< Those that were given.
  IndexOption index;
  ImportOptions import;
  ExportOptions out;
};

/// `fallback` is the scheme to use if none was given.
std::vector<std::string> specs_of(const CompressArguments& arguments, const std::string& fallback) {
  std::vector<std::string> specs = arguments.specs;
  if (specs.empty()) {
    if (arguments.size.empty() && arguments.vertices.empty() && !arguments.limit &&
        arguments.check.requirements.empty()) {
      if (arguments.task)
        fail_usage("--for needs a size, as in --keep 30% or --keep-vertices 1%, or a --require");
      fail_usage(
          "say how to compress, as in --keep 30%, --size 2G, --scheme spectral:keep=0.5 or "
          "--require 'ppr.distance<0.2'");
    }
    specs.push_back(fallback);
  }
  if (!arguments.size.empty()) specs.back() = with_parameter(specs.back(), arguments.size);
  if (arguments.vertices.empty()) return specs;
  refuse_unless_by_vertices(specs.back());
  specs.back() = with_parameter(specs.back(), "vertices=" + arguments.vertices);
  return specs;
}

/// The sweep that finds the smallest graph within the requirements, if there are any.
std::optional<SweepOptions> search_of(const Session& session, const CompressArguments& arguments,
                                      const std::vector<std::string>& specs) {
  if (arguments.check.requirements.empty()) {
    const std::vector<std::string> given = arguments.algorithm_options();
    if (!given.empty()) fail_usage("{} is for the algorithms of --require; add a bound", given[0]);
    return std::nullopt;
  }
  if (session.mpi()) fail_not_distributed("--require");
  SweepOptions search{.schemes = specs, .check = arguments.check, .all_sizes = false};
  if (search.schemes.size() > 1) fail_usage("--require takes one --scheme; sweep compares several");
  for (const Requirement& bound : search.check.requirements)
    search.check.algorithms.push_back(bound.algorithm());
  validate_sweep(search);
  return search;
}

Store apply_chain(Context& context, Store graph, const std::vector<Scheme>& schemes) {
  prepare_chain(context, graph.info(), schemes);
  for (const Scheme& scheme : schemes) {
    graph = resumable(context, scheme.spec(), [&] { return scheme.apply(context, graph); });
  }
  return graph;
}

/// What the arguments ask for, checked without the graph.
struct Request {
  Request(const Session& session, const CompressArguments& arguments, const std::string& fallback)
      : specs(specs_of(arguments, fallback)), search(search_of(session, arguments, specs)) {
    arguments.always.check(session, specs);
    if (search) return;
    schemes = arguments.limit ? formats::chain_with_open_size(specs)
                              : std::vector<Scheme>(specs.begin(), specs.end());
    if (session.mpi()) std::ranges::for_each(schemes, refuse_unless_distributed);
  }

  std::vector<std::string> specs;
  std::optional<SweepOptions> search;
  std::vector<Scheme> schemes;
};

/// What compressing has made, and what there is to say of it so far.
struct Outcome {                 // NOLINT(bugprone-exception-escape): destroying JSON may allocate.
  std::optional<Store> graph{};  ///< Unset if no graph meets the requirements.
  std::optional<u64> bytes{};    ///< Set if the output has been written.
  std::string text{};
  Json json{};
};

Outcome carry_out(Context& context, const Store& graph, const Request& request,
                  CompressArguments& arguments) {
  Outcome outcome;
  if (request.search) {
    const SweepResult found = sweep(context, graph, *request.search);
    const SweepPoint& point = found.points[found.chosen.value()];
    outcome = {found.graph,
               {},
               search_outcome(found),
               {{"passed", found.graph.has_value()},
                {"scheme", point.spec},
                {"requirements", check_json(point.check)["requirements"]}}};
    arguments.out.require_factors = depend_on_factors(request.search->check.requirements);
  } else if (arguments.limit) {
    const SizedGraph sized = compress_to_size(context, graph, *arguments.limit, request.specs,
                                              arguments.output, arguments.out);
    outcome = {sized.graph, sized.bytes};
    report_size(sized, outcome.text, outcome.json);
  } else {
    outcome.graph = apply_chain(context, graph, request.schemes);
  }
  return outcome;
}

/// Chooses the scheme. If that cannot get so small, one that lets vertices go takes over.
Outcome carry_out_for(Task task, const Session& session, Context& context, const Store& graph,
                      const Request& given, CompressArguments& arguments) {
  SchemeChoice fewer = choose_vertex_scheme(graph, task);
  const auto carry_out_choice = [&](SchemeChoice choice) {
    Request request(session, arguments, choice.spec);
    // Shortcuts meet any bound on distances with any number of vertices, so a search has no end.
    const bool tries_both = request.search && request.specs[0] == choice.spec &&
                            choice.spec != fewer.spec && task != Task::distances;
    if (tries_both) request.search->schemes.push_back(fewer.spec);
    context.runtime().task = to_string(task);
    Outcome outcome = carry_out(context, graph, request, arguments);
    if (tries_both && outcome.graph && outcome.graph->info().vertices < graph.info().vertices) {
      choice = fewer;
      request.specs[0] = fewer.spec;
    }
    outcome.text.insert(
        0, wrapped(fmt::format("for {}: --scheme {}", to_string(task), request.specs[0])) +
               wrapped("because " + choice.reason));
    Json json{{"task", to_string(task)}, {"scheme", request.specs[0]}, {"reason", choice.reason}};
    if (!outcome.json.is_null()) json.update(outcome.json);
    outcome.json = json;
    return outcome;
  };
  if (!arguments.vertices.empty()) return carry_out_choice(fewer);
  const SchemeChoice choice = choose_scheme(
      context, graph, task,
      arguments.size.empty() ? std::nullopt : edges_asked_of(Scheme(given.specs[0]), graph.info()));
  const auto claims = context.runtime().claims;  // A search for a size that fails gives them up.
  try {
    return carry_out_choice(choice);
  } catch (const TooFewEdges&) {
    if (choice.spec == fewer.spec) throw;
  }
  context.runtime().claims = claims;
  fewer.reason = "so few edges cannot connect all the vertices; " + fewer.reason;
  return carry_out_choice(fewer);
}

int run_compress(Session& session, CompressArguments& arguments) {
  if (!arguments.vertices.empty() && arguments.specs.empty() && !arguments.task)
    arguments.task = Task::testing;
  const std::string usual = arguments.task ? scheme_for(*arguments.task) : "balanced";
  // Until the graph is there to choose by, a stand-in shows whether the options go together.
  const Request request(session, arguments, arguments.vertices.empty() ? usual : "coarsen");
  check_output(arguments.output, arguments.out);
  arguments.out.overwrite = session.force();
  Context& context = session.start(arguments.always.with_file(arguments.inputs),
                                   arguments.index.outputs(arguments.output, arguments.out));
  const Store graph =
      load_graph(context, {arguments.inputs.begin(), arguments.inputs.end()}, arguments.import);
  const StoreParts before(graph);
  const auto spared = arguments.always.apply(context, graph);
  Outcome outcome =
      arguments.task ? carry_out_for(*arguments.task, session, context, graph, request, arguments)
                     : carry_out(context, graph, request, arguments);
  std::string& text = outcome.text;
  Json json{{"before", info_json(before.info)}};
  if (!outcome.json.is_null()) json.update(outcome.json);
  if (!outcome.graph) {
    session.result(text, json);
    return kExitUnmet;
  }
  const Store small = *outcome.graph;
  const u64 bytes =
      outcome.bytes ? *outcome.bytes
                    : formats::export_and_count(context, small, arguments.output, arguments.out);
  report_compressed(
      context,
      {arguments.inputs, before, StoreParts(small), arguments.output, arguments.out, bytes}, text,
      json);
  arguments.index.write(context, arguments.output, text, json);
  return session.summary(text, json);
}

Action declare_compress(Options& options) {
  const auto arguments = std::make_shared<CompressArguments>();
  options.positionals("GRAPH", "A store, a graph file, or - for standard input", arguments->inputs);
  options.required("-o,--output", "OUT", "A store if it ends in .slim, else a graph file, or -",
                   arguments->output);
  options.repeated("--scheme", "SPEC", "name:key=value,...; several run in order (see 'schemes')",
                   arguments->specs);
  options.option("--for", "TASK", "Pick the best scheme for one of: " + join(task_names(), ", "),
                 [arguments](const std::string& name) { arguments->task = task_named(name); });
  options.exclusive("--for", "--scheme");
  options.option(
      "--keep", "F", "The share of edges to keep, as 30% or 0.3 (default scheme: balanced)",
      [arguments](const std::string& share) {
        if (!parse_share(share))
          fail_usage("--keep cannot be {}; it takes a share from 0 to 1, such as 0.3 or 30%",
                     quote(share));
        arguments->size = "keep=" + share;
      });
  options.option("--keep-edges", "N", "As --keep, but a number of edges",
                 [arguments](const std::string& count) { arguments->size = "edges=" + count; });
  options.option("--size", "SIZE",
                 "Keep as many edges as fit in 2G, say, or in 40% of the whole graph's bytes",
                 [arguments](const std::string& size) { arguments->limit.emplace(size); });
  options.option("--keep-vertices", "N",
                 "The most vertices to keep, as 20000 or 1% (default: --for testing)",
                 arguments->vertices);
  arguments->always.declare(options);
  options.exclusive("--keep", "--keep-edges");
  options.repeated(
      "--require", "BOUND",
      "A bound such as 'pagerank.kl<0.01'; without a size, finds the smallest graph within it",
      [arguments](const std::string& text) { arguments->check.requirements.emplace_back(text); });
  for (const char* other : {"--keep", "--keep-edges", "--require"})
    options.exclusive("--size", other);
  arguments->index.declare(options);
  options.group("Options for --require");
  arguments->algorithm_options = options.recorded(
      [&] { declare_algorithm_options(options, arguments->check.algorithm_options); });
  declare_import_options(options, arguments->import);
  declare_export_options(options, arguments->out);
  return [arguments](Session& session) { return run_compress(session, *arguments); };
}

}  // namespace

Command compress_command() {
  return {"compress", "Make a graph smaller",
          "slim-stream compress graph.txt.gz -o small.slim --keep 30% --memory 512M",
          declare_compress};
}

}  // namespace slim::cli
