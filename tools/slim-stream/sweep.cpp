#include "check/sweep/sweep.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "check/metrics/comparison.hpp"
#include "check/report/report.hpp"
#include "cli/always_option.hpp"
#include "cli/check_output.hpp"
#include "cli/describe.hpp"
#include "cli/graph_options.hpp"
#include "cli/sweep_text.hpp"
#include "slim/task_schemes.hpp"
#include "system/machine.hpp"

namespace slim::cli {
namespace {

struct SweepArguments {
  std::vector<std::string> inputs;
  std::vector<std::string> schemes;
  std::string output;
  std::string report;
  bool csv = false;
  bool all_metrics = false;
  SweepOptions sweep;
  AlwaysOption always;
  ImportOptions import;
  ExportOptions out;
  std::function<std::vector<std::string>()> file_options;
};

std::vector<double> parse_keeps(std::string_view option, const std::string& list) {
  std::vector<double> keeps;
  for (const std::string& text : split(list, ',')) {
    const double keep = parse_share(text).value_or(-1);
    if (!(keep >= 0 && keep <= 1)) {
      fail_usage("{} cannot have {}; it takes shares from 0 to 1, as in 0.2,0.5 or 20%,50%", option,
                 quote(text));
    }
    keeps.push_back(keep);
  }
  return keeps;
}

/// `text` between `mark`s, with each `mark` inside written as `inside`.
std::string enclosed(const std::string& text, char mark, std::string_view inside) {
  std::string out(1, mark);
  for (const char c : text) out += c == mark ? inside : std::string_view(&c, 1);
  return out + mark;
}

std::vector<std::string> compress_words(const SweepArguments& arguments, const SweepPoint& point,
                                        u64 seed) {
  std::vector<std::string> words{"slim-stream", "compress"};
  for (const std::string& input : arguments.inputs) {
    words.push_back(input.size() > 1 && input[0] == '-' ? "./" + input : input);
  }
  words.insert(words.end(), {"-o", arguments.output.empty() ? "small.slim" : arguments.output,
                             "--scheme", point.spec, "--seed", std::to_string(seed)});
  std::ranges::copy(arguments.file_options(), std::back_inserter(words));
  if (!arguments.always.file.empty())
    words.insert(words.end(), {"--always", arguments.always.file});
  if (!arguments.output.empty()) words.emplace_back("--force");
  for (std::string& word : words) word = shell_word(word);
  return words;
}

std::string sweep_csv(const SweepResult& result) {
  const auto metrics = result.metrics();
  std::string text = "scheme,keep,searched,edges,bytes,seconds,speed_up,passed,";
  for (const SweepMetric& metric : metrics) text += metric.name + ",";
  text += "round_speed_up,refused\n";
  for (const SweepPoint& point : result.points) {
    const StoreInfo& graph = point.check.compressed;
    text += fmt::format("{},{},{},", enclosed(point.scheme, '"', "\"\""),
                        point.keep ? fmt::format("{}", *point.keep) : "", point.searched);
    text += point.refused.empty() ? fmt::format("{},{},{:.4g},{:.4g},{},", graph.edges, graph.bytes,
                                                point.seconds, point.speed_up(), point.passed())
                                  : ",,,,false,";
    for (const SweepMetric& metric : metrics) {
      const auto value = point.check.value(metric.name);
      text += value ? fmt::format("{},", *value) : ",";
    }
    const auto round = point.check.round_speed_up();
    text += round ? fmt::format("{:.4g},", *round) : ",";
    // A reason may begin with a file's name, which a spreadsheet must not take for a formula.
    text +=
        point.refused.empty() ? "\n" : enclosed("refused: " + point.refused, '"', "\"\"") + "\n";
  }
  return text;
}

Json point_json(const SweepPoint& point) {
  Json json{{"scheme", point.scheme},
            {"keep", point.keep ? Json(*point.keep) : Json()},
            {"spec", point.spec},
            {"searched", point.searched},
            {"passed", point.passed()}};
  if (!point.refused.empty()) {
    json["refused"] = point.refused;
    return json;
  }
  json["edges"] = point.check.compressed.edges;
  json["bytes"] = point.check.compressed.bytes;
  json["seconds"] = point.seconds;
  json["speed_up"] = point.speed_up();
  const Json check = check_json(point.check);
  for (const char* key : {"round_speed_up", "results", "skipped", "guarantees", "requirements"})
    json[key] = check[key];
  return json;
}

Json sweep_json(const SweepResult& result, const std::string& command) {
  Json json{{"passed", !result.chosen || result.graph},
            {"original", info_json(result.original)},
            {"points", Json::array()},
            {"best", Json::object()}};
  for (const SweepPoint& point : result.points) json["points"].push_back(point_json(point));
  for (const SweepMetric& metric : result.metrics()) {
    for (const double keep : result.keeps) {
      json["best"][metric.name].push_back({{"keep", keep}, {"schemes", result.best(metric, keep)}});
    }
  }
  if (result.chosen) {
    json[result.graph ? "smallest" : "nearest_miss"] = point_json(result.points[*result.chosen]);
  }
  if (result.graph) json["command"] = command;
  return json;
}

int run_sweep(Session& session, SweepArguments& arguments) {
  if (arguments.sweep.by_vertices)
    arguments.sweep.schemes = {"miniature", "coarsen", "coarsen:singles=0.5"};
  if (!arguments.schemes.empty()) arguments.sweep.schemes = arguments.schemes;
  arguments.always.check(session, arguments.sweep.schemes);
  validate_sweep(arguments.sweep);
  if (!arguments.output.empty() && arguments.sweep.check.requirements.empty()) {
    fail_usage("-o needs a requirement to choose a graph by, as in --require 'pagerank.kl<0.05'");
  }
  if (!arguments.output.empty() && arguments.output == arguments.report) {
    fail_usage("-o and --report need different names");
  }
  if (arguments.csv && session.json()) fail_usage("--csv and --json exclude each other");
  if (!arguments.output.empty()) check_output(arguments.output, arguments.out);
  const Stopwatch watch;
  Context& context = session.start(arguments.always.with_file(arguments.inputs),
                                   {arguments.output, arguments.report});
  const Store graph =
      load_graph(context, {arguments.inputs.begin(), arguments.inputs.end()}, arguments.import);
  if (const auto task = arguments.sweep.check.task; task && arguments.schemes.empty()) {
    auto& schemes = arguments.sweep.schemes;
    schemes.insert(schemes.begin(), choose_vertex_scheme(graph, *task).spec);
    if (!arguments.sweep.by_vertices)
      schemes.insert(schemes.begin(), choose_scheme(context, graph, *task).spec);
  }
  const auto spared = arguments.always.apply(context, graph);
  const SweepResult result = sweep(context, graph, arguments.sweep);

  const SweepPoint& advised =
      result.chosen ? result.points[*result.chosen] : *featured_point(result).first;
  const std::vector<std::string> words =
      compress_words(arguments, advised, context.settings().seed);
  const std::string command = result.graph ? join(words, " ") : "";
  if (!arguments.report.empty()) {
    write_report(context, arguments.report,
                 sweep_report(result, join(arguments.inputs, ", "), command), session.force());
  }
  Json json = sweep_json(result, command);
  json["seconds"] = watch.seconds();
  json["peak_memory_bytes"] = peak_memory();
  const std::string advice = sweep_advice(result, words, arguments.all_metrics);
  if (arguments.csv && result.chosen) notice(context, advice.substr(0, advice.size() - 1));
  session.result(arguments.csv ? sweep_csv(result)
                               : advice + "\n" + sweep_table(result, arguments.all_metrics),
                 json);
  // Last, so that a failure here does not cost the results.
  if (result.graph && !arguments.output.empty()) {
    arguments.out.overwrite = session.force();
    arguments.out.require_factors = depend_on_factors(arguments.sweep.check.requirements);
    export_graph(context, *result.graph, arguments.output, arguments.out);
  }
  return result.chosen && !result.graph ? kExitUnmet : kExitDone;
}

Action declare_sweep(Options& options) {
  const auto arguments = std::make_shared<SweepArguments>();
  const SweepOptions& defaults = arguments->sweep;
  std::vector<std::string> keeps;
  std::ranges::transform(defaults.keeps, std::back_inserter(keeps), format_share);
  options.positionals("GRAPH", "A store, a graph file, or - for standard input", arguments->inputs);
  options.repeated("--scheme", "SPEC",
                   "A scheme to try (default: " + join(defaults.schemes, ", ") + ")",
                   arguments->schemes);
  options.option("--keep", "F,F", "The sizes to try (default: " + join(keeps, ",") + ")",
                 [arguments](const std::string& list) {
                   arguments->sweep.keeps = parse_keeps("--keep", list);
                 });
  options.option("--keep-vertices", "F,F",
                 "Shares of the vertices to try instead, by schemes that remove or merge them",
                 [arguments](const std::string& list) {
                   arguments->sweep.keeps = parse_keeps("--keep-vertices", list);
                   arguments->sweep.by_vertices = true;
                 });
  options.exclusive("--keep", "--keep-vertices");
  arguments->always.declare(options);
  options.option("-o,--output", "OUT", "Write the smallest graph that meets each --require",
                 arguments->output);
  options.option("--report", "FILE.html", "Write a page with the curves", arguments->report);
  options.flag("--csv", "Print the table as CSV, with every metric", arguments->csv);
  options.flag("--all-metrics", "Print every metric, not only the most telling",
               arguments->all_metrics);
  declare_check_options(options, arguments->sweep.check);
  arguments->file_options = options.recorded([&] {
    declare_import_options(options, arguments->import);
    declare_export_options(options, arguments->out);
  });
  options.footer(describe_algorithms());
  return [arguments](Session& session) { return run_sweep(session, *arguments); };
}

}  // namespace

Command sweep_command() {
  return {"sweep", "Compare schemes and sizes, or find the smallest graph that is good enough",
          "slim-stream sweep graph.txt.gz --require 'pagerank.kl<0.05' -o small.slim --report "
          "sweep.html",
          declare_sweep};
}

}  // namespace slim::cli
