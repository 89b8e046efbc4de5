#include "check/report/report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/spec.hpp"
#include "base/text.hpp"
#include "check/metrics/key_metrics.hpp"
#include "check/report/findings.hpp"
#include "check/report/report_html.hpp"
#include "system/output.hpp"

namespace slim {
namespace {

using html::element;
using Rows = std::vector<std::vector<std::string>>;

/// The class that gives the box its colour.
const char* verdict_class(const CheckResult& result) {
  if (!result.passed() || result.grade == Grade::poor) return " failed";
  return result.grade == Grade::good ? "" : " middling";
}

std::string verdict_box(const CheckResult& result, const std::string& headline,
                        const std::vector<std::string>& sentences) {
  std::string out = fmt::format(R"(<div class="verdict{}">{})", verdict_class(result),
                                element("strong", headline));
  for (const std::string& sentence : sentences) out += element("p", sentence);
  return out + "</div>\n";
}

std::string footnote(const std::string& text) { return element("p", text, R"(class="note")"); }

std::string metric_section(const CheckResult& result) {
  Rows rows{{"", "value", "if no loss", "original", "compressed", "name"}, {"size"}};
  const auto add_size = [&](const char* label, u64 StoreInfo::*count, std::string (*format)(u64)) {
    const u64 before = result.original.*count;
    const u64 after = result.compressed.*count;
    rows.push_back(
        {label, format_number(kept_share(before, after)), "", format(before), format(after)});
  };
  add_size("vertices", &StoreInfo::vertices, format_count);
  add_size("edges", &StoreInfo::edges, format_count);
  add_size("bytes as a store", &StoreInfo::bytes, format_bytes);
  std::string notes = footnote("Where two figures are shown, the value is their ratio.");
  for (const Comparison& comparison : result.comparisons) {
    if (!comparison.skipped.empty()) {
      notes += footnote(comparison.algorithm + " was skipped: " + comparison.skipped);
      continue;
    }
    rows.push_back({comparison.algorithm});
    const bool counts_only = ignores_weights(result, comparison);
    if (counts_only) notes += footnote(std::string(kDegreesNote));
    for (const Metric& metric : comparison.metrics) {
      rows.push_back({metric.label, (metric.estimate ? "~" : "") + format_number(metric.value),
                      counts_only ? "" : value_without_loss(metric),
                      metric.original ? format_number(*metric.original) : "",
                      metric.compressed ? format_number(*metric.compressed) : "", metric.name});
    }
    rows.push_back({"time", "", "", fmt::format("{:.3f} s", comparison.seconds_original),
                    fmt::format("{:.3f} s", comparison.seconds_compressed)});
    if (const auto& rounds = comparison.rounds) {
      rows.push_back(
          {"rounds", "", "", format_number(rounds->original), format_number(rounds->compressed)});
      rows.push_back({"time of a round", "", "", fmt::format("{:.3g} s", rounds->seconds_original),
                      fmt::format("{:.3g} s", rounds->seconds_compressed)});
    }
    if (comparison.exactness == Exactness::exact) continue;
    notes += footnote(fmt::format("~ {} is not exact ({}): {}", comparison.algorithm,
                                  to_string(comparison.exactness), comparison.method));
  }
  return element("h2", "Metrics") + html::table(rows, "lrrrrl") + notes;
}

std::string promise_sections(const CheckResult& result) {
  Rows guarantees{{"guarantee", "bound", "verdict", "found"}};
  for (const GuaranteeResult& tested : result.guarantees) {
    const auto& [kind, bound] = tested.guarantee;
    guarantees.push_back({std::string(to_string(kind)), bound != 0 ? format_number(bound) : "",
                          std::string(to_string(tested.verdict)), tested.detail});
  }
  std::string out = element("h2", "Guarantees") +
                    (result.guarantees.empty() ? element("p", "The compressed graph records none.")
                                               : html::table(guarantees, "lrl"));
  if (result.requirements.empty()) return out;
  Rows requirements{{"requirement", "verdict", "found"}};
  for (const RequirementResult& bound : result.requirements) {
    requirements.push_back({bound.text, bound.met ? "met" : "not met", found_for(bound)});
  }
  return out + element("h2", "Requirements") + html::table(requirements, "l");
}

std::string degree_section(const CheckResult& result) {
  const auto& bins = result.degree_bins;
  if (bins.size() < 2) return {};
  std::vector<html::Series> series{{"original"}, {"compressed"}};
  for (const DegreeBin& bin : bins) {
    const auto least = static_cast<double>(bin.least);
    const auto most = static_cast<double>(bin.most);
    const double middle = std::sqrt(least * most);
    series[0].points.emplace_back(middle, static_cast<double>(bin.original) / (most - least + 1));
    series[1].points.emplace_back(middle, static_cast<double>(bin.compressed) / (most - least + 1));
  }
  return element("h2", "Degree distribution") +
         html::chart("Vertices by their number of edges",
                     fmt::format("In bins that double. Degree 0 is not drawn: {} before, {} after.",
                                 format_count(bins[0].original), format_count(bins[0].compressed)),
                     {"degree", true}, {"vertices per degree", true}, series);
}

std::string distribution_chart(const Distribution& distribution, double distance) {
  std::vector<html::Series> series{{"original"}, {"compressed"}};
  for (const Distribution::Point& point : distribution.points) {
    series[0].points.emplace_back(point.value, 100 * point.original);
    series[1].points.emplace_back(point.value, 100 * point.compressed);
  }
  const auto draw = [&](std::string_view title, const html::Axis& axis) {
    return html::chart(title, fmt::format("The widest gap is {:.1f}%.", 100 * distance), axis,
                       {"vertices with at most that", false, "%"}, series);
  };
  if (distribution.name == "clustering") return draw("Clustering", {"clustering coefficient"});
  const bool wide = !distribution.points.empty() && distribution.points.back().value > 20;
  return distribution.name == "cores" ? draw("Cores", {"core number", wide})
                                      : draw("Degrees", {"degree", wide});
}

std::string likeness_section(const CheckResult& result) {
  std::string charts;
  for (const Comparison& comparison : result.comparisons) {
    for (const Distribution& distribution : comparison.distributions) {
      charts += distribution_chart(
          distribution, result.value(comparison.algorithm + "." + distribution.name).value_or(0));
    }
  }
  if (charts.empty()) return {};
  return element("h2", "Likeness") + R"(<div class="charts">)" + charts + "</div>\n" +
         footnote("Each graph is taken on its own vertices, less those without an edge.");
}

std::string check_sections(const CheckResult& result) {
  return metric_section(result) + promise_sections(result) + likeness_section(result) +
         degree_section(result);
}

/// A line for each scheme, of `value(point)` against the edges kept.
std::string size_chart(const SweepResult& result, const std::string& title, const std::string& note,
                       const std::string& label,
                       const std::function<std::optional<double>(const SweepPoint&)>& value) {
  std::vector<html::Series> series;
  double least = HUGE_VAL;
  double most = 0;
  for (const std::string& scheme : result.schemes) {
    auto& points = series.emplace_back(html::Series{scheme}).points;
    for (const SweepPoint& point : result.points) {
      if (point.scheme != scheme || !point.refused.empty() || point.searched) continue;
      const auto y = value(point);
      if (!y || !std::isfinite(*y)) continue;
      points.emplace_back(100 * point.share(), *y);
      // A zero at 100% would stretch the axis, and flatten the other points.
      if (point.share() == 1 && *y < 1e-9) continue;
      least = std::min(least, *y);
      most = std::max(most, *y);
    }
    std::ranges::sort(points);
  }
  return html::chart(title, note, {"edges kept", false, "%"},
                     {label, least > 0 && most > 20 * least}, series);
}

std::string curve_section(const SweepResult& result) {
  std::string out = element("h2", "Accuracy and speed-up against size") + R"(<div class="charts">)";
  for (const SweepMetric& metric : result.metrics()) {
    if (!metric.headline && metric.name != "pagerank.top_overlap") continue;
    const char* goal = metric.goal == Metric::Goal::lower    ? "Lower is better."
                       : metric.goal == Metric::Goal::higher ? "Higher is better."
                                                             : "Nearer to 1 is better.";
    const std::string algorithm = metric.name.substr(0, metric.name.find('.'));
    out +=
        size_chart(result, algorithm + (metric.label == algorithm ? "" : " \u2013 " + metric.label),
                   goal, metric.name, [&](auto& point) { return point.check.value(metric.name); });
  }
  out += size_chart(result, "Speed-up of the algorithms", "Higher is better; from one run each.",
                    "time before / time after", &SweepPoint::speed_up);
  if (std::ranges::any_of(result.points,
                          [](auto& point) { return point.check.round_speed_up().has_value(); })) {
    out += size_chart(result, "Speed-up of a PageRank round", "Whatever the number of rounds.",
                      "time before / time after",
                      [](auto& point) { return point.check.round_speed_up(); });
  }
  out += size_chart(result, "Size on disk", "Ids and factors included.",
                    "bytes after / bytes before", [](const SweepPoint& point) {
                      return kept_share(point.check.original.bytes, point.check.compressed.bytes);
                    });
  return out + "</div>\n";
}

std::string point_sections(const SweepResult& result) {
  const auto metrics = result.metrics();
  Rows best{{"metric", "best scheme (edges kept)"}};
  Rows rows{{"scheme", "edges kept"}};
  for (const SweepMetric& metric : metrics) {
    best.push_back({metric.name, result.describe_best(metric)});
    if (metric.headline) rows[0].push_back(metric.name);
  }
  rows[0].emplace_back("speed-up");
  rows[0].emplace_back("grade");
  if (result.chosen) rows[0].emplace_back("requirements");
  std::string notes;
  for (const SweepPoint& point : result.points) {
    if (point.searched) continue;
    if (!point.refused.empty()) {
      notes += footnote(point.spec + " was refused: " + point.refused);
      continue;
    }
    auto& row = rows.emplace_back();
    row = {point.scheme, fmt::format("{:.1f}%", 100 * point.share())};
    for (const SweepMetric& metric : metrics) {
      const auto value = point.check.value(metric.name);
      if (metric.headline) row.push_back(value ? format_number(*value) : "");
    }
    row.push_back(fmt::format("{:.2f}", point.speed_up()));
    row.emplace_back(point.check.grade ? to_string(*point.check.grade) : "");
    if (result.chosen) row.emplace_back(point.passed() ? "met" : "not met");
  }
  return element("h2", "Best scheme for each metric") + html::table(best, "l") +
         element("h2", "Every scheme and size") + html::table(rows, "lr") + notes;
}

}  // namespace

std::string check_report(const CheckResult& result, std::string_view original_name,
                         std::string_view compressed_name) {
  std::vector<std::string> stages;
  for (const StageRecord& stage : result.compressed.history) {
    stages.push_back(
        fmt::format("{} (seed {})", format_spec(stage.scheme, stage.parameters), stage.seed));
  }
  return html::page(
      fmt::format("{} compared with {}", compressed_name, original_name),
      verdict_box(result, plain_verdict(result), plain_findings(result)) +
          (stages.empty() ? "" : footnote("Made by " + join(stages, ", then ") + ".")) +
          check_sections(result));
}

std::string sweep_report(const SweepResult& result, std::string_view graph_name,
                         std::string_view command) {
  auto [point, headline] = featured_point(result);
  if (result.chosen) {
    point = &result.points[*result.chosen];
    headline =
        result.graph
            ? fmt::format(
                  "The smallest graph found that meets the requirements has "
                  "{:.1f}% of the edges: {}.",
                  100 * point->share(), point->spec)
            : fmt::format("No graph meets the requirements. The nearest miss is {}.", point->spec);
  }
  std::vector<std::string> findings = plain_findings(point->check);
  findings.insert(findings.begin(), plain_verdict(point->check));
  return html::page(fmt::format("Schemes and sizes for {}", graph_name),
                    verdict_box(point->check, headline, findings) +
                        (command.empty() ? "" : element("pre", command)) + curve_section(result) +
                        point_sections(result) + "<hr>" +
                        element("h2", "In detail: " + point->spec) + check_sections(point->check));
}

void write_report(Context& context, const std::filesystem::path& path, const std::string& page,
                  bool overwrite) {
  if (path == "-") return File::standard_output().write(page.data(), page.size());
  const auto output = open_output(context, path, overwrite);
  File file = output->create_file();
  file.write(page.data(), page.size());
  file.close();
  output->commit();
}

}  // namespace slim
