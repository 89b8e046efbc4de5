#include "cli/describe.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/spec.hpp"
#include "base/text.hpp"
#include "schemes/miniature/facts.hpp"

namespace slim::cli {

std::optional<SummarySizes> summary_sizes(const StoreInfo& info) {
  if (info.history.empty()) return std::nullopt;
  const auto& facts = info.history.back().facts;
  for (const char* name :
       {"supervertices", "superedges", "additions", "removals", "relative_size"}) {
    if (!facts.contains(name)) return std::nullopt;
  }
  const auto count = [&](const char* name) {
    return static_cast<u64>(std::clamp(facts.at(name), 0.0, 0x1p62));
  };
  return SummarySizes{count("supervertices"), count("superedges"), count("additions"),
                      count("removals"), facts.at("relative_size")};
}

std::string describe_summary(const SummarySizes& sizes) {
  return fmt::format(
      "{} supervertices, {} superedges, {} additions, {} removals; relative size {:.3f}",
      format_count(sizes.supervertices), format_count(sizes.superedges),
      format_count(sizes.additions), format_count(sizes.removals), sizes.relative_size);
}

Json info_json(const StoreInfo& info) {
  Json history = Json::array();
  for (const StageRecord& stage : info.history) {
    Json guarantees = Json::array();
    for (const Guarantee& guarantee : stage.guarantees) {
      guarantees.push_back({{"kind", to_string(guarantee.kind)}, {"bound", guarantee.bound}});
    }
    history.push_back({{"scheme", stage.scheme},
                       {"parameters", stage.parameters},
                       {"seed", stage.seed},
                       {"vertices_before", stage.vertices_before},
                       {"edges_before", stage.edges_before},
                       {"guarantees", guarantees},
                       {"facts", stage.facts},
                       {"task", stage.task.empty() ? Json() : Json(stage.task)}});
    if (is_miniature(stage) && stage.facts.contains(kCandidatesFact))
      history.back()["caveat"] = fmt::format("The result is {}.", kMiniatureCaveat);
  }
  Json json{{"vertices", info.vertices},
            {"edges", info.edges},
            {"self_loops", info.self_loops},
            {"directed", info.directed},
            {"weighted", info.weights != WeightKind::none},
            {"weights", to_string(info.weights)},
            {"reweighted", info.reweighted},
            {"ids", info.named ? "names" : "numbers"},
            {"bytes", info.bytes},
            {"digest", info.digest},
            {"history", history}};
  if (const auto summary = summary_sizes(info)) {
    json["summary"] = {{"supervertices", summary->supervertices},
                       {"superedges", summary->superedges},
                       {"additions", summary->additions},
                       {"removals", summary->removals},
                       {"relative_size", summary->relative_size}};
  }
  return json;
}

std::string describe_graph(const StoreInfo& info) {
  return fmt::format(
      "{} vertices, {} edges ({}directed{}){}", format_count(info.vertices),
      format_count(info.edges), info.directed ? "" : "un",
      info.weights == WeightKind::none ? "" : ", weighted",
      info.self_loops == 0 ? "" : ", " + format_count(info.self_loops) + " self-loops");
}

std::string describe_guarantees(const StageRecord& stage) {
  std::vector<std::string> parts;
  parts.reserve(stage.guarantees.size());
  for (const auto& [kind, bound] : stage.guarantees) {
    parts.push_back(bound == 0 ? std::string(to_string(kind))
                               : fmt::format("{} {}", to_string(kind), bound));
  }
  return parts.empty() ? "none" : join(parts, "; ");
}

std::string describe_parameters(const std::vector<Parameter>& parameters) {
  std::string text;
  for (const Parameter& parameter : parameters) {
    text += fmt::format("    {:<12} {} ({}{})\n", parameter.name, parameter.help, parameter.range(),
                        parameter.fallback.empty() ? "" : "; default " + parameter.fallback);
  }
  return text;
}

}  // namespace slim::cli
