#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace slim {

/// What a compressed graph is for. No one scheme serves all of these best.
enum class Task { ranking, communities, learning, distances, cuts, testing, drawing };

std::string_view to_string(Task task);

/// "ranking", "communities", ..., in the order of `Task`.
std::vector<std::string> task_names();

/// A wrong name is a usage error that gives the valid ones.
Task task_named(std::string_view name);

/// The algorithms by which `check` and `sweep` judge a graph for the task, the most telling first.
/// For `learning` they add `labels` if they are given labels.
std::vector<std::string> algorithms_for(Task task);

}  // namespace slim
