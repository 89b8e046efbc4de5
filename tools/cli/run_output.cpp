#include "cli/run_output.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "algorithms/support/top_vertices.hpp"
#include "base/text.hpp"
#include "cli/check_output.hpp"
#include "cli/check_text.hpp"
#include "jobs/results/column_output.hpp"
#include "store/tables/store_data.hpp"

namespace slim::cli {
namespace {

/// The whole id, with its control bytes escaped.
std::string printable_id(std::string_view id) {
  std::string text;
  for (const char c : id) {
    const auto byte = static_cast<unsigned char>(c);
    text += byte < 0x20 || byte == 0x7f ? fmt::format("\\x{:02x}", byte) : std::string(1, c);
  }
  return text;
}

std::string report_sample(const AlgorithmResult& result, Json& json) {
  json["lossy"] = !result.caveat.empty();
  if (result.caveat.empty()) return {};
  json["caveat"] = result.caveat;
  std::string text = wrapped(result.caveat);
  if (const auto& estimate = result.estimate) {
    json["estimate"] = {{"figure", estimate->figure},
                        {"value", number_json(estimate->value)},
                        {"low", number_json(estimate->low)},
                        {"high", number_json(estimate->high)}};
    text +=
        wrapped(fmt::format("Estimate of the original's {}: {} (95% interval: {} to {}).",
                            join(split(estimate->figure, '_'), " "), format_number(estimate->value),
                            format_number(estimate->low), format_number(estimate->high)));
  } else if (!result.no_estimate.empty()) {
    json["no_estimate"] = result.no_estimate;
    text += wrapped(fmt::format("No estimate for the original: {}.", result.no_estimate));
  }
  return text;
}

}  // namespace

std::string report_figures(const Store& graph, const AlgorithmResult& result, Json& json) {
  json["algorithm"] = result.algorithm;
  std::vector<std::vector<std::string>> rows;
  for (const auto& figure : result.figures) {
    json[figure.name] = number_json(figure.value);
    rows.push_back({figure.label, format_number(figure.value)});
  }
  if (!result.sources.empty()) {
    const std::vector<std::string> ids = ids_of(graph, result.sources);
    json["sources"] = ids;
    for (const std::string& id : ids)
      rows.push_back({"source", graph.info().named ? quote(id) : id});
  }
  if (!result.method.empty())
    rows.push_back({std::string(to_string(result.exactness)), result.method});
  json["exactness"] = to_string(result.exactness);
  json["method"] = result.method;
  return format_table(rows) + report_sample(result, json);
}

u64 top_list_bytes(const Store& graph, u64 count) {
  // A row is held as cells, as text and as JSON, and the last two are copied when they grow. A row
  // can have two ids, and escaping makes some bytes longer.
  constexpr u64 kRowBytes = 1024;
  constexpr u64 kCopiesOfAnId = 16;
  const Manifest& manifest = manifest_of(graph);
  const u64 longest = std::max(manifest.ids.longest_name, manifest.merged.ids.longest_name);
  return std::min(count, manifest.vertices + manifest.merged.count) *
         (kRowBytes + kCopiesOfAnId * longest);
}

std::string report_top(const Store& vertices, const AlgorithmResult& result,
                       const std::vector<std::string>& sources, u64 count, Json& json) {
  std::string text;
  Json entries = Json::array();
  for (size_t index = 0; index < result.columns.size(); ++index) {
    const AlgorithmResult::Column& column = result.columns[index];
    const std::vector<RankedVertex> top = highest_values(column.values, count);
    std::vector<Vertex> named;  // Each vertex, and then each value if values are vertices.
    named.reserve(2 * top.size());
    for (const RankedVertex& ranked : top) named.push_back(ranked.vertex);
    for (size_t i = 0; column.of_vertices && i < top.size(); ++i)
      named.push_back(static_cast<Vertex>(top[i].value));
    const std::vector<std::string> ids = ids_of(vertices, named);

    std::vector<std::vector<std::string>> rows{{"id", column.name}};
    Json which = Json::object();
    if (index < sources.size()) {
      which["source"] = sources[index];
      rows[0][1] += " from " + printable_id(sources[index]);
    } else if (result.columns.size() > 1) {
      which["feature"] = index;
      rows[0][1] += fmt::format(" {}", index);
    }
    for (size_t i = 0; i < top.size(); ++i) {
      const std::string& value_id = ids[column.of_vertices ? top.size() + i : i];
      rows.push_back({printable_id(ids[i]),
                      column.of_vertices ? printable_id(value_id) : format_number(top[i].value)});
      entries.push_back(
          {{"id", ids[i]},
           {"value", column.of_vertices ? Json(value_id) : number_json(top[i].value)}});
      entries.back().update(which);
    }
    text += "\n" + format_table(rows);
  }
  json["top"] = std::move(entries);
  return text;
}

}  // namespace slim::cli
