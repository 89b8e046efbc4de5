#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "check/metrics/comparison.hpp"
#include "check/sweep/sweep.hpp"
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
  std::optional<SizeLimit> limit;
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
    if (arguments.size.empty() && !arguments.limit && arguments.check.requirements.empty()) {
      if (arguments.task) fail_usage("--for needs a size, as in --keep 30%, or a --require");
      fail_usage(
          "say how to compress, as in --keep 30%, --size 2G, --scheme spectral:keep=0.5 or "
          "--require 'ppr.distance<0.2'");
    }
    specs.push_back(fallback);
  }
  if (!arguments.size.empty()) {
    specs.back() += (specs.back().find(':') == std::string::npos ? ':' : ',') + arguments.size;
  }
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
    if (search) return;
    schemes = arguments.limit ? formats::chain_with_open_size(specs)
                              : std::vector<Scheme>(specs.begin(), specs.end());
    if (session.mpi()) std::ranges::for_each(schemes, refuse_unless_distributed);
  }

  std::vector<std::string> specs;
  std::optional<SweepOptions> search;
  std::vector<Scheme> schemes;
};

int run_compress(Session& session, CompressArguments& arguments) {
  Request request(session, arguments, arguments.task ? scheme_for(*arguments.task) : "balanced");
  const auto& [specs, search, schemes] = request;
  check_output(arguments.output, arguments.out);
  arguments.out.overwrite = session.force();
  Context& context =
      session.start(arguments.inputs, arguments.index.outputs(arguments.output, arguments.out));
  Store graph =
      load_graph(context, {arguments.inputs.begin(), arguments.inputs.end()}, arguments.import);
  const StoreParts before(graph);
  u64 bytes = 0;
  std::string text;
  Json json{{"before", info_json(before.info)}};
  if (arguments.task) {
    const SchemeChoice choice = choose_scheme(
        context, graph, *arguments.task,
        arguments.size.empty() ? std::nullopt : edges_asked_of(Scheme(specs[0]), graph.info()));
    request = Request(session, arguments, choice.spec);
    context.runtime().task = to_string(*arguments.task);
    text = wrapped(fmt::format("for {}: --scheme {}", to_string(*arguments.task), specs[0])) +
           wrapped("because " + choice.reason);
    json["task"] = to_string(*arguments.task);
    json["scheme"] = specs[0];
    json["reason"] = choice.reason;
  }
  if (search) {
    const SweepResult found = sweep(context, graph, *search);
    const SweepPoint& point = found.points[found.chosen.value()];
    text += search_outcome(found);
    json["passed"] = found.graph.has_value();
    json["scheme"] = point.spec;
    json["requirements"] = check_json(point.check)["requirements"];
    if (!found.graph) {
      session.result(text, json);
      return kExitUnmet;
    }
    graph = *found.graph;
    arguments.out.require_factors = depend_on_factors(search->check.requirements);
  } else if (arguments.limit) {
    const SizedGraph sized =
        compress_to_size(context, graph, *arguments.limit, specs, arguments.output, arguments.out);
    report_size(sized, text, json);
    graph = sized.graph;
    bytes = sized.bytes;
  } else {
    graph = apply_chain(context, std::move(graph), schemes);
  }
  if (!arguments.limit)
    bytes = formats::export_and_count(context, graph, arguments.output, arguments.out);
  report_compressed(
      context,
      {arguments.inputs, before, StoreParts(graph), arguments.output, arguments.out, bytes}, text,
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
