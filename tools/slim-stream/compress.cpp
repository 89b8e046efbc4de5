#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "cli/describe.hpp"
#include "cli/graph_options.hpp"
#include "schemes/scheme_table.hpp"
#include "store/publish/journal.hpp"

namespace slim::cli {
namespace {

struct CompressArguments {
  std::vector<std::string> inputs;
  std::string output;
  std::vector<std::string> specs;
  std::string size;  ///< As a parameter of a scheme: "keep=0.3" or "edges=1000".
  ImportOptions import;
  ExportOptions out;
};

std::vector<Scheme> parse_schemes(const CompressArguments& arguments) {
  std::vector<std::string> specs = arguments.specs;
  if (specs.empty()) {
    if (arguments.size.empty()) {
      fail_usage("say how to compress, as in --keep 30% or --scheme spectral:keep=0.5");
    }
    specs.emplace_back("balanced");
  }
  if (!arguments.size.empty()) {
    specs.back() += (specs.back().find(':') == std::string::npos ? ':' : ',') + arguments.size;
  }
  return {specs.begin(), specs.end()};
}

std::vector<std::string> change(const std::string& label, u64 before, u64 after,
                                std::string (*format)(u64)) {
  const double share = before == 0 ? 1 : static_cast<double>(after) / static_cast<double>(before);
  return {label, format(before), format(after), fmt::format("{:.1f}%", 100 * share)};
}

int run_compress(Session& session, CompressArguments& arguments) {
  const std::vector<Scheme> schemes = parse_schemes(arguments);
  check_output(arguments.output, arguments.out);
  if (session.mpi()) std::ranges::for_each(schemes, refuse_unless_distributed);
  Context& context = session.start(arguments.inputs, {arguments.output});
  Store graph =
      load_graph(context, {arguments.inputs.begin(), arguments.inputs.end()}, arguments.import);
  const StoreInfo before = graph.info();
  prepare_chain(context, before, schemes);
  for (const Scheme& scheme : schemes) {
    graph = resumable(context, scheme.spec(), [&] { return scheme.apply(context, graph); });
  }
  arguments.out.overwrite = session.force();
  export_graph(context, graph, arguments.output, arguments.out);

  const StoreInfo& after = graph.info();
  if (after.bytes > before.bytes && after.reweighted && !before.reweighted) {
    notice(context,
           "on a graph this sparse the factors take more bytes than the lost edges did; "
           "--scheme balanced:weights=no stores none");
  }
  std::string text =
      format_table({{"", "before", "after", "kept"},
                    change("vertices", before.vertices, after.vertices, format_count),
                    change("edges", before.edges, after.edges, format_count),
                    change("bytes as a store", before.bytes, after.bytes, format_bytes)},
                   1);
  if (std::error_code error; fs::is_regular_file(arguments.output, error)) {
    text += fmt::format("{} is a graph file of {}; a name that ends in .slim gives the store\n",
                        arguments.output, format_bytes(fs::file_size(arguments.output)));
  }
  return session.summary(text, {{"before", info_json(before)}, {"after", info_json(after)}});
}

Action declare_compress(Options& options) {
  const auto arguments = std::make_shared<CompressArguments>();
  options.positionals("GRAPH", "A store, a graph file, or - for standard input", arguments->inputs);
  options.required("-o,--output", "OUT", "A store if it ends in .slim, else a graph file, or -",
                   arguments->output);
  options.repeated("--scheme", "SPEC", "name:key=value,...; several run in order (see 'schemes')",
                   arguments->specs);
  options.option(
      "--keep", "F", "The share of edges that the last scheme keeps; alone it means balanced",
      [arguments](const std::string& share) {
        if (!parse_share(share))
          fail_usage("--keep cannot be {}; it takes a share from 0 to 1, such as 0.3 or 30%",
                     quote(share));
        arguments->size = "keep=" + share;
      });
  options.option("--keep-edges", "N", "As --keep, but a number of edges",
                 [arguments](const std::string& count) { arguments->size = "edges=" + count; });
  options.exclusive("--keep", "--keep-edges");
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
