#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "cli/describe.hpp"
#include "schemes/scheme_table.hpp"
#include "slim/task_schemes.hpp"

namespace slim::cli {
namespace {

int run(Session& session) {
  std::string text;
  Json schemes = Json::array();
  for (const SchemeEntry& entry : scheme_table()) {
    text += fmt::format("{}{}: {}\n    guarantees: {}\n{}", text.empty() ? "" : "\n", entry.name,
                        entry.summary, entry.guarantee, describe_parameters(entry.parameters));
    Json parameters = Json::array();
    for (const Parameter& parameter : entry.parameters) {
      parameters.push_back(
          {{"name", parameter.name},
           {"help", parameter.help},
           {"range", parameter.range()},
           {"default", parameter.fallback.empty() ? Json() : Json(parameter.fallback)}});
    }
    schemes.push_back({{"name", entry.name},
                       {"summary", entry.summary},
                       {"guarantee", entry.guarantee},
                       {"parameters", parameters}});
  }
  text += "\ncompress --for TASK looks at the graph. For a social graph it picks:\n";
  Json tasks = Json::array();
  for (const std::string& name : task_names()) {
    const std::string spec = scheme_for(task_named(name));
    text += fmt::format("    {:<13}{}\n", name, spec);
    tasks.push_back({{"name", name}, {"scheme", spec}});
  }
  session.result(text, {{"schemes", schemes}, {"tasks", tasks}});
  return kExitDone;
}

}  // namespace

Command schemes_command() {
  return {"schemes", "List the compression schemes and their parameters", "slim-stream schemes",
          [](Options&) -> Action { return run; }};
}

}  // namespace slim::cli
