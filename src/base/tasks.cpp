#include "slim/tasks.hpp"

#include "base/spec.hpp"

namespace slim {
namespace {

struct TaskEntry {
  std::string_view name;
  Task task;
  std::vector<std::string> algorithms;
};

/// In the order of `Task`.
const std::vector<TaskEntry>& task_table() {
  static const std::vector<TaskEntry> table{
      {"ranking", Task::ranking, {"pagerank", "ppr"}},
      {"communities", Task::communities, {"communities"}},
      {"learning", Task::learning, {"propagation"}},
      {"distances", Task::distances, {"sssp"}},
      {"cuts", Task::cuts, {"laplacian", "cut", "communities"}},
      {"testing", Task::testing, {"likeness"}},
      {"drawing", Task::drawing, {"communities"}},
  };
  return table;
}

const TaskEntry& entry_of(Task task) { return task_table().at(static_cast<size_t>(task)); }

}  // namespace

std::string_view to_string(Task task) { return entry_of(task).name; }

std::vector<std::string> task_names() { return entry_names(task_table()); }

Task task_named(std::string_view name) { return find_entry(task_table(), name, "task").task; }

std::vector<std::string> algorithms_for(Task task) { return entry_of(task).algorithms; }

}  // namespace slim
