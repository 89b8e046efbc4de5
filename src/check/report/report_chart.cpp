// Line charts as inline SVG.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "check/report/report_html.hpp"

namespace slim::html {
namespace {

constexpr double kLeft = 66;
constexpr double kRight = 342;
constexpr double kTop = 10;
constexpr double kBottom = 205;

// Okabe and Ito's colours, without the yellow.
constexpr std::array kColours{"#0072b2", "#d55e00", "#009e73", "#000000",
                              "#cc79a7", "#e69f00", "#56b4e9"};
constexpr std::array kMarkers{"m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
                              "m-3-3h6v6h-6z",
                              "m0-4.5l4 7.5h-8z",
                              "m0-4.5l4 4.5l-4 4.5l-4-4.5z",
                              "m0 4.5l4-7.5h-8z",
                              "m-1.2-4h2.4v2.8h2.8v2.4h-2.8v2.8h-2.4v-2.8h-2.8v-2.4h2.8z"};

bool can_show(const Axis& axis, double value) {
  return std::isfinite(value) && (!axis.logarithmic || value > 0);
}

/// Maps values to a stretch of the picture whose ends are round numbers.
class Scale {
 public:
  Scale(const Axis& axis, const std::vector<double>& values, double from, double to)
      : axis_(axis), from_(from), to_(to) {
    double least = linear(std::ranges::min(values));
    double most = linear(std::ranges::max(values));
    if (axis.logarithmic) {
      step_ = std::max(1.0, std::ceil((std::ceil(most) - std::floor(least)) / 6));
    } else {
      if (least < most / 2 || most - least < 1e-3 * most) least = std::min(least, 0.0);
      if (most <= least) most = least + 1;
      const double rough = (most - least) / 5;
      const double power = std::pow(10, std::floor(std::log10(rough)));
      step_ = power * (rough > 5 * power ? 10 : rough > 2 * power ? 5 : rough > power ? 2 : 1);
    }
    first_ = std::floor(least / step_);
    steps_ = std::max(1, static_cast<int>(std::ceil(most / step_ - 1e-9) - first_));
  }

  double operator()(double value) const {
    return from_ + (to_ - from_) * (linear(value) / step_ - first_) / steps_;
  }

  /// Each tick's place and text.
  [[nodiscard]] std::vector<std::pair<double, std::string>> ticks() const {
    std::vector<std::pair<double, std::string>> list;
    for (int i = 0; i <= steps_; ++i) {
      const double at = (first_ + i) * step_;
      const double value = axis_.logarithmic ? std::pow(10, at) : at;
      list.emplace_back((*this)(value), fmt::format("{:.5g}{}", value, axis_.unit));
    }
    return list;
  }

 private:
  [[nodiscard]] double linear(double value) const {
    return axis_.logarithmic ? std::log10(value) : value;
  }

  Axis axis_;
  double from_;
  double to_;
  double step_;
  double first_;
  int steps_;
};

std::string text_at(double x, double y, std::string_view anchor, std::string_view text) {
  return element("text", text,
                 fmt::format(R"(x="{:.1f}" y="{:.1f}" text-anchor="{}")", x, y, anchor));
}

std::string axis_title(const Axis& axis) {
  return axis.label + (axis.logarithmic ? " (log scale)" : "");
}

std::string draw_axes(const Axis& x, const Axis& y, const Scale& across, const Scale& up) {
  std::string grid;
  std::string labels;
  for (const auto& [at, text] : across.ticks()) {
    grid += fmt::format("M{:.1f} {}V{}", at, kTop, kBottom);
    labels += text_at(at, kBottom + 16, "middle", text);
  }
  for (const auto& [at, text] : up.ticks()) {
    grid += fmt::format("M{} {:.1f}H{}", kLeft, at, kRight);
    labels += text_at(kLeft - 6, at + 4, "end", text);
  }
  return fmt::format(R"svg(<path d="{}" stroke="#ddd"/><path d="M{} {}V{}H{}" stroke="#555" )svg"
                     R"svg(fill="none"/>{}{}<g transform="rotate(-90)">{}</g>)svg",
                     grid, kLeft, kTop, kBottom, kRight, labels,
                     text_at((kLeft + kRight) / 2, kBottom + 35, "middle", axis_title(x)),
                     text_at(-(kTop + kBottom) / 2, 12, "middle", axis_title(y)));
}

std::string draw_marker(size_t style, double x, double y, std::string_view tip) {
  return fmt::format(R"(<path d="M{:.1f} {:.1f}{}" fill="{}">{}</path>)", x, y,
                     kMarkers[style % kMarkers.size()], kColours[style % kColours.size()],
                     element("title", tip));
}

std::string draw_series(size_t style, const Series& series, const Scale& across, const Scale& up) {
  std::string line;
  std::string markers;
  for (const auto& [x, y] : series.points) {
    line += fmt::format("{:.1f},{:.1f} ", across(x), up(y));
    markers += draw_marker(style, across(x), up(y),
                           fmt::format("{}: {:.4g} at {:.4g}", series.name, y, x));
  }
  return fmt::format(R"(<polyline points="{}" fill="none" stroke="{}" stroke-width="1.6"/>{})",
                     line, kColours[style % kColours.size()], markers);
}

}  // namespace

std::string chart(std::string_view title, std::string_view note, const Axis& x, const Axis& y,
                  const std::vector<Series>& series) {
  std::vector<Series> shown = series;
  std::vector<double> xs;
  std::vector<double> ys;
  for (Series& one : shown) {
    std::erase_if(one.points,
                  [&](auto p) { return !can_show(x, p.first) || !can_show(y, p.second); });
    for (const auto& point : one.points) {
      xs.push_back(point.first);
      ys.push_back(point.second);
    }
  }
  if (xs.empty()) return {};
  const Scale across(x, xs, kLeft, kRight);
  const Scale up(y, ys, kBottom, kTop);
  std::string lines;
  std::string legend;
  for (size_t i = 0; i < shown.size(); ++i) {
    if (shown[i].points.empty()) continue;
    lines.insert(0, draw_series(i, shown[i], across, up) + "\n");  // The first lies on top.
    legend += fmt::format(R"(<li><svg width="14" height="10" aria-hidden="true">{}</svg>{}</li>)",
                          draw_marker(i, 5, 5, shown[i].name), escape(shown[i].name));
  }
  return fmt::format(
      R"(<figure><figcaption>{0}{1}</figcaption><svg viewBox="0 0 364 248" role="img" )"
      R"(aria-label="{0}">{2}{3}</svg><ul class="legend">{4}</ul></figure>)",
      escape(title), element("small", note), draw_axes(x, y, across, up), lines, legend);
}

}  // namespace slim::html
