#include "check/sweep/sweep.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "check/metrics/comparison.hpp"
#include "schemes/scheme_table.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

std::string with_size(const std::string& scheme, double share, bool by_vertices) {
  if (!by_vertices) return with_parameter(scheme, fmt::format("keep={}", share));
  return with_parameter(scheme, share == 1 ? "vertices=100%" : fmt::format("vertices={}", share));
}

/// Whether the spec takes a size. One that is wrong both with and without is a usage error.
bool size_is_open(const std::string& scheme, bool by_vertices) {
  try {
    if (scheme.find("vertices=") != scheme.npos) return Scheme(scheme).spec().empty();
    return !Scheme(with_size(scheme, 0.5, by_vertices)).spec().empty();
  } catch (const Error&) {
    return Scheme(scheme).spec().empty();
  }
}

double three_digits(double value) { return parse_real(fmt::format("{:.3g}", value)).value_or(0); }

template <typename T>
std::vector<T> without_repeats(const std::vector<T>& items) {
  std::vector<T> result;
  for (const T& item : items) {
    if (std::ranges::find(result, item) == result.end()) result.push_back(item);
  }
  return result;
}

class Sweeper {
 public:
  Sweeper(Context& context, const Store& original, const SweepOptions& options)
      : context_(context),
        original_(original),
        requirements_(options.check.requirements),
        all_sizes_(options.all_sizes),
        checker_(context, original, options.check),
        result_{original.info(), without_repeats(options.schemes), without_repeats(options.keeps)} {
    std::ranges::sort(result_.keeps);
    result_.by_vertices = options.by_vertices;
  }

  SweepResult run() {
    for (const double keep : result_.keeps) {
      if (result_.graph && !all_sizes_) break;
      for (const std::string& scheme : result_.schemes) {
        if (is_open(scheme)) measure(scheme, keep, false);
      }
    }
    for (const std::string& scheme : result_.schemes) {
      if (!is_open(scheme)) measure(scheme, std::nullopt, false);
    }
    // The default sizes are only where to start. The whole graph may be all that is good enough.
    if (!requirements_.empty() && !result_.graph && result_.keeps == SweepOptions().keeps) {
      const auto open = std::ranges::find_if(
          result_.schemes, [&](const std::string& scheme) { return is_open(scheme); });
      // A miss with every edge kept is dropped: it would be the nearest, and say nothing.
      if (open != result_.schemes.end() && !measure(*open, 1, true)) result_.points.pop_back();
    }
    const auto& points = result_.points;
    if (std::ranges::none_of(points, &std::string::empty, &SweepPoint::refused)) {
      fail("no scheme gave a graph; {}: {}", points.back().spec, points.back().refused);
    }
    if (requirements_.empty()) return std::move(result_);
    if (result_.chosen) {
      const std::string leader = points[*result_.chosen].scheme;
      bisect(leader);
      for (const std::string& scheme : result_.schemes) {
        if (scheme != leader) bisect(scheme);
      }
    } else {
      const auto nearest = std::ranges::min_element(points, {}, [&](auto& p) { return miss(p); });
      result_.chosen = static_cast<size_t>(nearest - points.begin());
    }
    return std::move(result_);
  }

 private:
  [[nodiscard]] bool is_open(const std::string& scheme) const {
    return size_is_open(scheme, result_.by_vertices);
  }

  [[nodiscard]] u64 size_of(const StoreInfo& graph) const {
    return result_.by_vertices ? graph.vertices : graph.edges;
  }

  /// Adds a point, and returns whether it passed.
  bool measure(const std::string& scheme, std::optional<double> keep, bool searched) {
    SweepPoint point{scheme, keep, keep ? with_size(scheme, *keep, result_.by_vertices) : scheme,
                     searched};
    std::optional<Store> graph;
    try {
      const Stopwatch watch;
      graph = Scheme(point.spec).apply(context_, original_);
      point.seconds = watch.seconds();
    } catch (const Error& error) {
      if (error.kind() == Error::Kind::interrupted) throw;
      point.refused = error.what();
    }
    if (graph) point.check = checker_.check(*graph);
    if (!requirements_.empty() && graph && point.passed() &&
        (!result_.graph || size_of(graph->info()) < size_of(result_.graph->info()))) {
      result_.chosen = result_.points.size();
      result_.graph = graph;
    }
    return result_.points.emplace_back(std::move(point)).passed();
  }

  void bisect(const std::string& scheme) {
    constexpr int kMostSteps = 12;
    constexpr double kTolerance = 0.01;
    if (!is_open(scheme) || !result_.chosen) return;
    // A scheme that fails just below the best size so far is out after one try.
    const double to_beat = result_.share_of(result_.points[*result_.chosen]);
    const bool leads = result_.points[*result_.chosen].scheme == scheme;
    double high = leads ? result_.points[*result_.chosen].keep.value_or(1)
                        : three_digits(to_beat * (1 - kTolerance));
    double low = 0;
    for (const SweepPoint& point : result_.points) {
      if (point.scheme == scheme && point.keep < high) low = std::max(low, point.keep.value_or(0));
    }
    if (!leads && (high == 0 || !measure(scheme, high, true))) return;
    const double one_edge = 1 / std::max(1.0, static_cast<double>(size_of(original_.info())));
    for (int step = 0; step < kMostSteps; ++step) {
      const double middle = three_digits((low + high) / 2);
      if (high - low <= std::max(kTolerance * high, one_edge) || middle <= low || middle >= high)
        break;
      if (measure(scheme, middle, true)) {
        high = middle;
      } else {
        low = middle;
      }
    }
  }

  /// How many requirements the point fails, and by how much relative to their bounds.
  [[nodiscard]] std::pair<size_t, double> miss(const SweepPoint& point) const {
    if (!point.refused.empty()) return {requirements_.size() + 1, 0};
    std::pair<size_t, double> total{0, 0};
    for (size_t i = 0; i < requirements_.size(); ++i) {
      const RequirementResult& found = point.check.requirements[i];
      if (found.met) continue;
      const double bound = requirements_[i].bound();
      ++total.first;
      total.second +=
          std::abs(found.value.value_or(HUGE_VAL) - bound) / (bound != 0 ? std::abs(bound) : 1);
    }
    return total;
  }

  Context& context_;
  Store original_;
  std::vector<Requirement> requirements_;
  bool all_sizes_;
  Checker checker_;
  SweepResult result_;
};

}  // namespace

void validate_sweep(const SweepOptions& options) {
  if (options.schemes.empty() || options.keeps.empty()) {
    fail_usage("a sweep needs at least one scheme and one size");
  }
  for (const std::string& scheme : options.schemes) {
    if (options.by_vertices) refuse_unless_by_vertices(scheme);
    size_is_open(scheme, options.by_vertices);
  }
  selected_algorithms(options.check);
}

SweepResult sweep(Context& context, const Store& original, const SweepOptions& options) {
  validate_sweep(options);
  return Sweeper(context, original, options).run();
}

}  // namespace slim
