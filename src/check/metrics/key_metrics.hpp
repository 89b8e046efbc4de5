// Which of a check's many metrics to show first.
#pragma once

#include "slim/check.hpp"

namespace slim {

/// The most telling metrics of a comparison that was not skipped, in that order.
std::vector<const Metric*> key_metrics(const Comparison& comparison);

/// Whether one of the check's requirements names the metric.
bool is_required(const CheckResult& check, const Comparison& comparison, const Metric& metric);

/// Whether this is `degrees` on a compressed graph with strengths or factors. Its edge counts fall
/// with the size even if the weights make up for that in full, so they are no measure of loss.
bool ignores_weights(const CheckResult& check, const Comparison& comparison);

inline constexpr std::string_view kDegreesNote =
    "degrees counts edges, which fall with the size by design; strengths counts their weights too.";

inline const char* value_without_loss(const Metric& metric) {
  return metric.goal == Metric::Goal::lower ? "0" : "1";
}

}  // namespace slim
