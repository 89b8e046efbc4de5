#include "cli/options.hpp"

#include <CLI/CLI.hpp>
#include <sstream>

#include "base/fail.hpp"
#include "base/spec.hpp"
#include "base/text.hpp"
#include "cli/process.hpp"
#include "cli/session.hpp"
#include "cluster/cluster.hpp"
#include "slim/store.hpp"
#include "system/file.hpp"

namespace slim::cli {

void Options::positional(const std::string& name, const std::string& help, std::string& out) {
  app_.add_option(name, out, help)->required()->type_name("");
}

void Options::positionals(const std::string& name, const std::string& help,
                          std::vector<std::string>& out) {
  app_.add_option(name, out, help)->required()->type_name("");
}

void Options::flag(const std::string& names, const std::string& help,
                   const std::function<void()>& set) {
  app_.add_flag_callback(names, set, help)->group(group_);
}

void Options::flag(const std::string& names, const std::string& help, bool& out) {
  flag(names, help, [&out] { out = true; });
}

void Options::option(const std::string& names, const std::string& value, const std::string& help,
                     const Take& take) {
  app_.add_option_function<std::string>(names, take, help)->type_name(value)->group(group_);
}

void Options::option(const std::string& names, const std::string& value, const std::string& help,
                     std::string& out) {
  option(names, value, help, [&out](const std::string& text) { out = text; });
}

void Options::required(const std::string& names, const std::string& value, const std::string& help,
                       std::string& out) {
  app_.add_option(names, out, help)->type_name(value)->group(group_)->required();
}

void Options::repeated(const std::string& names, const std::string& value, const std::string& help,
                       std::vector<std::string>& out) {
  app_.add_option(names, out, help)->type_name(value)->group(group_)->allow_extra_args(false);
}

void Options::repeated(const std::string& names, const std::string& value, const std::string& help,
                       const Take& take) {
  const auto take_all = [take](const std::vector<std::string>& texts) {
    for (const std::string& text : texts) take(text);
  };
  app_.add_option_function<std::vector<std::string>>(names, take_all, help)
      ->type_name(value)
      ->group(group_)
      ->allow_extra_args(false);
}

void Options::count(const std::string& names, const std::string& help, u64 least, u64 most,
                    const std::function<void(u64)>& take) {
  option(names, "N", help, [=](const std::string& text) {
    const auto value = parse_count(text);
    if (!value || *value < least || *value > most) {
      fail_usage("{} cannot be {}; it takes a whole number from {} to {}", names, quote(text),
                 least, most);
    }
    take(*value);
  });
}

void Options::choice_index(const std::string& names, const std::string& help,
                           const std::vector<std::string>& words,
                           const std::function<void(size_t)>& take) {
  option(names, join(words, "|"), help, [=](const std::string& text) {
    const auto found = std::find(words.begin(), words.end(), text);
    if (found == words.end()) {
      fail_usage("{} cannot be {}; it takes {}", names, quote(text), join(words, ", "));
    }
    take(static_cast<size_t>(found - words.begin()));
  });
}

void Options::exclusive(const std::string& a, const std::string& b) {
  app_.get_option(a)->excludes(app_.get_option(b));
}

std::function<std::vector<std::string>()> Options::recorded(const std::function<void()>& declare) {
  const auto before = static_cast<i64>(app_.get_options().size());
  declare();
  auto declared = app_.get_options();
  declared.erase(declared.begin(), declared.begin() + before);
  return [declared] {
    std::vector<std::string> words;
    for (const CLI::Option* option : declared) {
      for (const std::string& value : option->results()) {
        words.push_back(option->get_name());
        if (option->get_expected_min() > 0) words.push_back(value);
      }
    }
    return words;
  };
}

void Options::footer(const std::string& text) { app_.footer(text + "\n" + app_.get_footer()); }

namespace {

/// The arguments that a command's result depends on, in a fixed order.
std::string own_arguments(const CLI::App& parser) {
  std::string text = parser.get_name();
  for (const CLI::Option* option : parser.get_options()) {
    if (option->get_group() == kCommonGroup) continue;
    for (const std::string& value : option->results()) {
      text += fmt::format("\n{}={}", option->get_name(), value);
    }
  }
  return text;
}

}  // namespace

int run_program(const std::string& name, const std::string& summary,
                const std::vector<Command>& commands, int argc, char** argv) {
  const bool mpi = std::find(argv, argv + argc, std::string_view("--mpi")) != argv + argc;
  return guarded(name, mpi, [&] {
    CLI::App app(summary, name);
    app.get_formatter()->column_width(32);
    app.set_version_flag("--version",
                         fmt::format("{} {} (store format {})", name, SLIM_VERSION, kStoreVersion));
    const bool has_subcommands = !commands.front().name.empty();
    CommonOptions common;
    std::vector<std::pair<CLI::App*, Action>> actions;
    for (const Command& command : commands) {
      CLI::App* parser = has_subcommands ? app.add_subcommand(command.name, command.summary) : &app;
      parser->footer("Example:\n  " + command.example);
      Options options(*parser);
      actions.emplace_back(parser, command.declare(options));
      declare_common_options(options, common);
    }
    if (has_subcommands) {
      app.require_subcommand(1);
      app.footer(
          fmt::format("Run '{} COMMAND --help' for a command's options and an example.", name));
      if (argc > 1 && argv[1][0] != '-') find_entry(commands, argv[1], "command");
    }
    if (argc < 2) {
      tell(app.help());
      return kExitUsage;
    }
    try {
      app.parse(argc, argv);
    } catch (const CLI::Success& request) {
      std::ostringstream text;
      const int code = app.exit(request, text);
      File::standard_output().write(text.view().data(), text.view().size());
      return code;
    } catch (const CLI::ParseError& error) {
      const auto chosen = app.get_subcommands();
      fail_usage("{}; see '{}{} --help'", error.what(), name,
                 chosen.empty() ? "" : " " + chosen.front()->get_name());
    }
    const auto chosen = std::find_if(actions.begin(), actions.end(),
                                     [](const auto& action) { return action.first->parsed(); });
    const Command& command = commands[static_cast<size_t>(chosen - actions.begin())];
    if (common.mpi && !command.distributed) {
      fail_not_distributed(has_subcommands ? "the command " + command.name : name);
    }
    Session session(common, fmt::format("{}\n{}", SLIM_VERSION, own_arguments(*chosen->first)));
    return session.run(chosen->second);
  });
}

}  // namespace slim::cli
