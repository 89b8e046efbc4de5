#include "cli/session.hpp"

#include <nlohmann/json.hpp>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "cli/inputs.hpp"
#include "cli/process.hpp"
#include "cluster/messages.hpp"
#include "cluster/mpi.hpp"
#include "cluster/rank_group.hpp"
#include "store/publish/journal.hpp"
#include "system/machine.hpp"
#include "system/output.hpp"
#include "system/runtime.hpp"

namespace slim::cli {

void declare_common_options(Options& options, CommonOptions& common) {
  Settings& settings = common.settings;
  options.group(kCommonGroup);
  options.option("--memory", "SIZE",
                 "Bound on peak memory, such as 512M (default: half of what is allowed)",
                 [&](const std::string& text) {
                   settings.memory = parse_size(text).value_or(0);
                   if (settings.memory < kMinimumBudget) {
                     fail_usage("--memory cannot be {}; it takes a size of 64M or more, such as 4G",
                                quote(text));
                   }
                 });
  options.count("--threads", "Threads to use (default: one for each core)", 1, 4096,
                [&](u64 count) { settings.threads = static_cast<unsigned>(count); });
  options.count("--seed", "Seed of all random choices (default: 1)", 0, ~u64{0},
                [&](u64 seed) { settings.seed = seed; });
  options.option("--scratch", "DIR", "Folder for temporary files (default: beside the output)",
                 [&](const std::string& folder) { settings.scratch = folder; });
  options.flag("--json", "Print the result as JSON", common.json);
  options.flag("-q,--quiet", "Print no progress, notices or summary", common.quiet);
  options.flag("-f,--force", "Replace an output that exists", common.force);
  options.flag("--resume", "Reuse what a stopped run had finished, and keep the work if stopped",
               common.resume);
  options.flag("--mpi", "Share the work among the ranks of mpirun or srun", common.mpi);
  options.count("--mpi-timeout",
                "Seconds until a silent rank counts as lost (default: 120; 0: never)", 0, 1'000'000,
                [&](u64 seconds) { common.mpi_timeout = static_cast<unsigned>(seconds); });
}

Session::Session(const CommonOptions& common, std::string arguments)
    : common_(common), arguments_(std::move(arguments)), console_(common.quiet) {}

Session::~Session() { cancel_on_signal(nullptr); }

int Session::run(const Action& action) {
  std::optional<Error> failure;
  int code = kExitDone;
  try {
    code = action(*this);
  } catch (const Error& error) {
    failure = error;
  } catch (const std::bad_alloc&) {
    failure.emplace(Error::Kind::memory, "the system has less memory than --memory; lower that");
  } catch (const std::exception& error) {
    failure.emplace(Error::Kind::input, error.what());
  }
  if (context_) {
    failure = leave_ranks(*context_, failure);
    close_journal(*context_, !failure);
  }
  if (failure) throw Error(*failure);
  return code;
}

Context& Session::start(const std::vector<std::string>& inputs,
                        const std::vector<std::string>& outputs) {
  Settings settings = common_.settings;
  std::vector<fs::path> files;
  for (const std::string& output : outputs) {
    data_on_stdout_ |= output == "-";
    if (output.empty() || output == "-") continue;
    for (const std::string& input : inputs) refuse_overlap(input, output);
    files.emplace_back(output);
  }
  if (settings.scratch.empty() && !files.empty() && !is_stream(files[0])) {
    settings.scratch = resolved(files[0]).parent_path();
  }
  settings.on_notice = [this](const std::string& text) {
    if (common_.mpi) notices_.push_back(text);
    if (is_leader(*context_)) console_.notice(text);
  };
  settings.on_progress = [this](const Progress& progress) {
    if (is_leader(*context_)) console_.show(progress);
  };
  context_ = std::make_unique<Context>(settings);
  Context& context = *context_;
  cancel_on_signal(&context);
  if (common_.mpi) join_mpi(context, common_.mpi_timeout);
  if (context.settings().memory < settings.memory) {
    notice(context, fmt::format("ulimit leaves room for a budget of only {}",
                                format_bytes(context.settings().memory)));
  }
  context.runtime().resuming = common_.resume;
  on_leader(context, [&] {
    for (const fs::path& file : files) claim_output(context, file, common_.force);
    warn_of_little_scratch(context, inputs);
  });
  if (!files.empty() && !is_stream(files[0])) {
    open_journal(context, files[0],
                 {fmt::format("{}\n{}", arguments_, settings.seed), identify_inputs(inputs)});
  }
  return context;
}

void Session::result(const std::string& text, const Json& json) {
  if (!context_ || !in_cluster(*context_)) return print(text, json);
  const auto totals = gather_items(*context_, std::vector{context_->runtime().ranks->totals()});
  const auto peaks = gather_items(*context_, std::vector{peak_memory()});
  const auto budgets = gather_items(*context_, std::vector{context_->settings().memory});
  const auto threads = gather_items(*context_, std::vector{context_->settings().threads});
  const auto notices = gather_across(*context_, join(notices_, std::string(1, '\0')));
  if (!is_leader(*context_)) return;

  Json with_ranks = json;
  std::vector<std::vector<std::string>> rows{{"rank", "edges", "sent", "received", "peak memory"}};
  for (size_t rank = 0; rank < totals.size(); ++rank) {
    for (const std::string& note : split(notices[rank], '\0')) {
      if (note.empty() || std::ranges::count(notices_, note) > 0) continue;
      console_.notice(fmt::format("rank {}: {}", rank, note));
    }
    const RankTotals& did = totals[rank];
    rows.push_back({std::to_string(rank), format_count(did.edges), format_bytes(did.bytes_sent),
                    format_bytes(did.bytes_received), format_bytes(peaks[rank])});
    with_ranks["ranks"].push_back({{"edges", did.edges},
                                   {"bytes_sent", did.bytes_sent},
                                   {"bytes_received", did.bytes_received},
                                   {"peak_memory_bytes", peaks[rank]},
                                   {"memory_budget_bytes", budgets[rank]},
                                   {"threads", threads[rank]}});
  }
  print(text + format_table(rows, 0), with_ranks);
}

void Session::print(const std::string& text, const Json& json) const {
  const std::string out =
      common_.json ? json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n" : text;
  if (data_on_stdout_) {
    tell(out);
  } else {
    File::standard_output().write(out.data(), out.size());
  }
}

int Session::summary(const std::string& text, Json json) {
  if (common_.quiet && !common_.json) return kExitDone;
  json["seconds"] = watch_.seconds();
  json["peak_memory_bytes"] = peak_memory();
  if (context_) {
    json["memory_budget_bytes"] = context_->settings().memory;
    json["threads"] = context_->settings().threads;
  }
  result(fmt::format("{}took {:.2f} s, peak memory {}\n", text, watch_.seconds(),
                     format_bytes(peak_memory())),
         json);
  return kExitDone;
}

std::string format_table(const std::vector<std::vector<std::string>>& rows, size_t first_right) {
  std::vector<size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line;
    for (size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - row[i].size(), ' ');
      line.append(i < first_right ? row[i] + padding : padding + row[i]).append("  ");
    }
    text.append(line, 0, line.find_last_not_of(' ') + 1).append("\n");
  }
  return text;
}

}  // namespace slim::cli
