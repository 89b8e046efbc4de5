#include "cli/graph_options.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "cli/describe.hpp"
#include "formats/stream/encoding.hpp"
#include "formats/text/fields.hpp"
#include "formats/writing.hpp"

namespace slim::cli {
namespace {

void take_delimiter(const std::string& text, ImportOptions& import) {
  if (text == "tab" || text == "\\t" || text == "space") {
    import.delimiter = text == "space" ? ' ' : '\t';
    return;
  }
  const auto is_alphanumeric = [](char c) { return std::isalnum(static_cast<u8>(c)) != 0; };
  if (std::ranges::all_of(text, is_alphanumeric) ||
      text.find_first_of(text.size() == 1 ? "\"\r\n.+-" : "\"\r\n") != std::string::npos) {
    fail_usage("--delimiter cannot be {}; it takes tab, space, or signs such as ';' or '::'",
               quote(text));
  }
  if (text.size() == 1) {
    import.delimiter = text[0];
  } else {
    import.separator = text;
  }
}

void declare_edge_list_options(Options& options, ImportOptions& import) {
  options.group("Reading edge lists");
  options.option("--source-column", "COL", "The sources' column: its number, from 1, or its name",
                 import.source_column);
  options.option("--target-column", "COL", "The targets' column", import.target_column);
  options.option("--weight-column", "COL", "The weights' column", import.weight_column);
  options.exclusive("--weight-column", "--ignore-weights");
  options.flag("--header", "The first row names the columns", [&] { import.header = true; });
  options.flag("--no-header", "The first row is an edge", [&] { import.header = false; });
  options.exclusive("--header", "--no-header");
  options.choice<bool>("--ids", "What the ids are (default: by the first rows)",
                       {{"numbers", false}, {"names", true}}, import.named);
  options.option("--delimiter", "SIGNS", "What separates the columns: tab, space, or signs",
                 [&](const std::string& text) { take_delimiter(text, import); });
  options.choice<char>("--decimal-mark", "In weights; the other mark then groups thousands",
                       {{"point", '.'}, {"comma", ','}}, import.decimal_mark);
  options.flag("--keep-apostrophes", "In CSV, do not undo the guard in names such as '=1+1",
               [&] { import.undo_formula_guard = false; });
}

}  // namespace

void declare_import_options(Options& options, ImportOptions& import) {
  options.group("Reading files");
  options.option(
      "--from", "FORMAT",
      "The input's format (default: by content, then name): " + formats::format_names(false),
      [&](const std::string& name) { import.format = formats::format_named(name, false).name; });
  options.flag("--directed", "Read the edges as arcs", [&] { import.directed = true; });
  options.flag("--undirected", "Ignore the edges' direction", [&] { import.directed = false; });
  options.exclusive("--directed", "--undirected");
  options.choice<WeightKind>(
      "--weights-are", "What the weights mean (default: by format)",
      {{"lengths", WeightKind::lengths}, {"strengths", WeightKind::strengths}}, import.weights_are);
  options.choice<Duplicates>(
      "--duplicates",
      "The weight of a repeated edge (default: least length, greatest strength); "
      "without weights, sum counts the repeats",
      {{"min", Duplicates::min}, {"max", Duplicates::max}, {"sum", Duplicates::sum}},
      import.duplicates);
  options.flag("--bipartite",
               "The sources and the targets have separate ids, as users and films do",
               import.bipartite);
  options.flag("--drop-loops", "Drop self-loops", import.drop_loops);
  options.flag("--ignore-weights", "Read the edges without their weights", import.ignore_weights);
  options.flag("--skip-bad-lines", "Count and report bad lines instead of stopping",
               import.skip_bad_lines);
  options.option("--member", "NAME", "The file to read inside a tar or zip archive", import.member);
  options.option("--encoding", "NAME", "The text's encoding, such as cp1251 (default: detected)",
                 [&](const std::string& name) {
                   formats::check_encoding(name);
                   import.encoding = name;
                 });
  declare_edge_list_options(options, import);
}

void declare_export_options(Options& options, ExportOptions& out) {
  options.group("Writing files");
  options.option("--to", "FORMAT",
                 "The output's format (default: by name): slim, " + formats::format_names(true),
                 [&](const std::string& name) {
                   out.format = name == "slim" ? name : formats::format_named(name, true).name;
                 });
  options.choice<ExportWeights>(
      "--weights",
      "The weights to write (default: strengths are scaled by the factors, lengths not)",
      {{"input", ExportWeights::input},
       {"scaled", ExportWeights::scaled},
       {"none", ExportWeights::none}},
      out.weights);
  options.option("--weight-scale", "F", "Multiply the weights by F and round them to whole numbers",
                 [&](const std::string& text) {
                   out.weight_scale = parse_real(text).value_or(0);
                   if (out.weight_scale <= 0)
                     fail_usage("--weight-scale cannot be {}; it takes a number above 0",
                                quote(text));
                 });
  options.flag("--renumber", "Write consecutive numbers for the ids, and the map beside the output",
               out.renumber);
  options.flag("--both-directions", "Write each undirected edge twice", out.both_directions);
  options.flag("--no-formula-guard", "In CSV, put no apostrophe before names such as =1+1",
               [&] { out.formula_guard = false; });
  options.repeated("--attributes", "NAMES",
                   "In GraphML, GEXF or GML, give each vertex these algorithms' results, as in "
                   "pagerank,communities",
                   [&](const std::string& names) {
                     if (names.empty()) fail_usage("--attributes needs the name of an algorithm");
                     for (const std::string& name : split(names, ','))
                       out.attributes.emplace_back(formats::trim(name));
                   });
}

void check_output(const std::string& output, const ExportOptions& out) {
  formats::check_export(output, out);
}

Json import_json(const StoreInfo& info, const ImportReport& report) {
  Json json = info_json(info);
  json["edges_read"] = report.edges_read;
  json["duplicates_merged"] = report.duplicates_merged;
  json["loops_dropped"] = report.loops_dropped;
  json["bad_lines_skipped"] = report.bad_lines_skipped;
  return json;
}

}  // namespace slim::cli
