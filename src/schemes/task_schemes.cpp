// The winners of the table in docs/choosing-a-scheme.md. bench/accuracy.py says if one has fallen
// behind.
#include "slim/task_schemes.hpp"

namespace slim {

std::string scheme_for(Task task) {
  switch (task) {
    case Task::communities:
      return "coarsen:exact=yes";
    case Task::learning:
      return "affinity";
    case Task::distances:
      return "local-degree:connected=yes";
    case Task::ranking:
    case Task::cuts:
      break;
  }
  return "balanced";
}

}  // namespace slim
