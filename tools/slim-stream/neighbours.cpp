#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "cli/session.hpp"
#include "jobs/results/column_output.hpp"
#include "jobs/subgraph/neighbour_rows.hpp"
#include "system/file.hpp"
#include "traverse/export/export_stream.hpp"

namespace slim::cli {
namespace {

struct NeighboursArguments {
  std::string store;
  std::vector<std::string> ids;
  bool in = false;
};

int run_neighbours(Session& session, const NeighboursArguments& arguments) {
  Context& context = session.start({arguments.store});
  const Store graph = Store::open(arguments.store);
  const std::vector<Vertex> vertices = vertices_named(context, graph, arguments.ids);
  const bool weighted = exports_weights(graph.info(), ExportWeights::automatic);
  const char separator = graph.info().named ? '\t' : ' ';
  const File out = File::standard_output();
  // A hub's rows may not fit in memory, so even JSON is written as it comes.
  std::string text = session.json() ? "{\"neighbours\": [" : "";
  const char* before_row = "\n";
  const auto add_row = [&](std::string_view id, std::string_view neighbour, double weight) {
    if (session.json()) {
      Json row{{"id", id}, {"neighbour", neighbour}};
      if (weighted) row["weight"] = weight;
      text += std::exchange(before_row, ",\n") +
              row.dump(-1, ' ', false, Json::error_handler_t::replace);
    } else {
      append_id(id, text);
      append_id(neighbour, text += separator);
      if (weighted) fmt::format_to(std::back_inserter(text), "{}{}", separator, weight);
      text += '\n';
    }
    if (text.size() < 64 * kKiB) return;
    out.write(text.data(), text.size());
    text.clear();
  };
  visit_neighbour_rows(context, graph, vertices, arguments.in ? Arcs::in : Arcs::out, add_row);
  if (session.json()) text += "\n]}\n";
  out.write(text.data(), text.size());
  return kExitDone;
}

Action declare_neighbours(Options& options) {
  const auto arguments = std::make_shared<NeighboursArguments>();
  options.positional("STORE", "The store; without an index it is scanned", arguments->store);
  options.positionals("ID", "The vertices whose neighbours to print", arguments->ids);
  options.flag("--in", "In a directed graph, the arcs in and not those out", arguments->in);
  return [arguments](Session& session) { return run_neighbours(session, *arguments); };
}

}  // namespace

Command neighbours_command() {
  return {"neighbours", "Print 'id neighbour [weight]' for each edge of some vertices",
          "slim-stream neighbours graph.slim 17 25", declare_neighbours};
}

}  // namespace slim::cli
