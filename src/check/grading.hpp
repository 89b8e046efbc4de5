// Grading a check: which metrics count, which one decides, and what to try.
#pragma once

#include "check/changes.hpp"

namespace slim {

/// The task of the last stage that has one, unless this version does not know it.
std::optional<Task> task_in_history(const StoreInfo& graph);

/// Sets `grade`, `graded_by`, `grade_reason` and `advice` from the rest of the result.
void set_grade(CheckResult& result, const Changes& changes);

}  // namespace slim
