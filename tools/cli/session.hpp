// What all commands share: the common options, the context, and how results and errors come out.
#pragma once

#include <memory>
#include <nlohmann/json_fwd.hpp>

#include "cli/console.hpp"
#include "cli/options.hpp"
#include "system/progress.hpp"

namespace slim::cli {

inline constexpr int kExitDone = 0;
inline constexpr int kExitFailed = 1;
inline constexpr int kExitUsage = 2;
inline constexpr int kExitUnmet = 3;

using Json = nlohmann::ordered_json;

struct CommonOptions {
  Settings settings;
  bool json = false;
  bool quiet = false;
  bool force = false;
  bool resume = false;
  bool mpi = false;
  unsigned mpi_timeout = 120;
};

/// The heading of the common options in the help.
inline const std::string kCommonGroup = "Common options";

void declare_common_options(Options& options, CommonOptions& common);

class Session {
 public:
  /// `arguments` are the command's own, by which --resume recognises the job.
  Session(const CommonOptions& common, std::string arguments);
  ~Session();

  /// Runs the command. Under --mpi, all ranks end with the same error if one fails.
  int run(const Action& action);

  [[nodiscard]] bool json() const { return common_.json; }
  [[nodiscard]] bool mpi() const { return common_.mpi; }
  [[nodiscard]] bool force() const { return common_.force; }

  /// Makes the context, once the arguments are known to be good. Outputs are claimed at once and
  /// may not overlap the inputs; empty ones are passed over. Scratch space defaults to beside the
  /// first.
  Context& start(const std::vector<std::string>& inputs,
                 const std::vector<std::string>& outputs = {});

  /// Prints the command's result: `json` under --json, else `text`. It goes to standard error when
  /// standard output carries a graph or other data. Under --mpi every rank calls this; the leader
  /// prints, and adds what each rank did.
  void result(const std::string& text, const Json& json);
  /// As `result`, for a command whose product is a file: --quiet drops the text, and both forms end
  /// with the time taken and the peak memory. Returns `kExitDone`.
  int summary(const std::string& text, Json json);

 private:
  void print(const std::string& text, const Json& json) const;

  CommonOptions common_;
  std::string arguments_;
  Console console_;
  std::vector<std::string> notices_;  ///< Kept under --mpi, for the leader to print.
  Stopwatch watch_;
  std::unique_ptr<Context> context_;
  bool data_on_stdout_ = false;
};

/// Rows as aligned columns. Those from `first_right` on are aligned to the right.
std::string format_table(const std::vector<std::vector<std::string>>& rows,
                         size_t first_right = ~size_t{0});

}  // namespace slim::cli
