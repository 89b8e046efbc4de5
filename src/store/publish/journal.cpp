#include "store/publish/journal.hpp"

#include <fmt/core.h>

#include "base/checksum.hpp"
#include "base/text.hpp"
#include "cluster/messages.hpp"
#include "system/output.hpp"
#include "system/progress.hpp"
#include "system/runtime.hpp"
#include "system/temporaries.hpp"

namespace slim {

class Journal {
 public:
  Journal(fs::path place, std::shared_ptr<Output> claim, bool lasting)
      : folder(std::move(place)), stays(claim && lasting), claim_(std::move(claim)) {
    if (claim_ && !stays) note_temporary(folder);
  }
  ~Journal() {
    if (!claim_) return;
    if (stays || !claim_->is_held()) {
      forget_temporary(folder);
    } else {
      remove_temporary(folder);
    }
  }

  fs::path folder;
  bool stays;  ///< The folder is kept when this process ends, even by an error.
  u64 steps = 0;
  fs::path shards;  ///< Of the running step; empty between steps.
  u64 tables = 0;   ///< How many tables the running step has begun.

 private:
  /// The output's lock guards the journal too. The leader alone has it.
  std::shared_ptr<Output> claim_;
};

namespace {

std::string hash_of(std::string_view text) {
  return format_hex(checksum(text.data(), text.size()));
}

void write_note(const fs::path& path, std::string_view text) {
  const std::string sealed = hash_of(text).append(text);
  File::create(path).write(sealed.data(), sealed.size());
}

/// Nothing if the note is absent or not whole.
std::optional<std::string> read_note(const fs::path& path) {
  if (std::error_code error; !fs::is_regular_file(path, error)) return std::nullopt;
  std::string text(4 * kKiB, '\0');
  text.resize(File::open(path).read(text.data(), text.size()));
  const size_t seal = std::min(text.size(), hash_of("").size());
  if (text.substr(0, seal) != hash_of(text.substr(seal))) return std::nullopt;
  return text.substr(seal);
}

/// Why an earlier journal is of no use; empty if it is.
std::string_view obstacle(const fs::path& folder, const JobIdentity& identity) {
  const auto options = read_note(folder / "options");
  const auto inputs = read_note(folder / "inputs");
  if (!options || !inputs) return "there is nothing to resume";
  if (identity.inputs.empty()) return "a pipe cannot be recognised as the same input";
  if (inputs != hash_of(identity.inputs)) return "the input changed since the interrupted run";
  if (options != hash_of(identity.options)) return "the options changed since the interrupted run";
  return {};
}

/// Runs `check`, which reads kept work. Damaged work is reported, and then done again.
bool is_sound(Context& context, const std::function<void()>& check) {
  try {
    check();
    return true;
  } catch (const Error& error) {
    if (error.kind() != Error::Kind::input) throw;
    notice(context, "some work of the interrupted run cannot be reused, and is done again");
    return false;
  }
}

bool holds_work(const fs::path& folder) {
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    if (entry->path().extension() == ".done") return true;
  }
  return false;
}

bool link_files(const fs::path& from, const fs::path& to) {
  return std::all_of(fs::directory_iterator(from), {}, [&](const fs::directory_entry& file) {
    return try_link(file.path(), to / file.path().filename());
  });
}

}  // namespace

void open_journal(Context& context, const fs::path& output, const JobIdentity& identity) {
  Runtime& runtime = context.runtime();
  const std::string name = ".slim-job-" + hash_of(resolved(output).native());
  runtime.work_folder();  // Making it tests the scratch folder, and clears what kills left there.
  // The journal must be on the same file system as the results that it links to. If the ranks do
  // not share a scratch folder, those are beside the output.
  std::vector<fs::path> places{context.settings().scratch, resolved(output).parent_path()};
  std::error_code error;
  if (runtime.resuming && fs::exists(places[1] / name, error)) std::swap(places[0], places[1]);
  const fs::path folder = place_results(context, places) / name;
  runtime.journal = std::make_shared<Journal>(
      folder, is_leader(context) ? runtime.claims.at(resolved(output)) : nullptr,
      runtime.resuming && !identity.inputs.empty());
  on_leader(context, [&] {
    for (const fs::path& place : places) {
      if (!fs::exists(place / name, error) || fs::equivalent(place / name, folder, error)) continue;
      remove_tree(place / name);
      clear_abandoned(place);
    }
    if (runtime.resuming) {
      const std::string_view cause = obstacle(folder, identity);
      if (cause.empty()) return;
      notice(context, fmt::format("{}; starting afresh", cause));
    }
    remove_tree(folder);
    make_folder(folder);
    write_note(folder / "options", hash_of(identity.options));
    write_note(folder / "inputs", hash_of(identity.inputs));
  });
}

void close_journal(Context& context, bool succeeded) {
  Journal* const journal = context.runtime().journal.get();
  if (journal == nullptr || !journal->stays) return;
  journal->stays = !succeeded && holds_work(journal->folder);
  if (!journal->stays) return;
  notice(context,
         fmt::format("the finished work stays in {} for --resume", journal->folder.string()));
}

Store resumable(Context& context, const std::string& step, const std::function<Store()>& make,
                std::span<std::byte> extra) {
  Journal* const journal = context.runtime().journal.get();
  if (journal == nullptr) return make();
  const fs::path kept = journal->folder / fmt::format("step-{}", journal->steps++);
  const fs::path note = kept.native() + ".done";

  std::optional<std::string> done;
  on_leader(context, [&] {
    done = read_note(note);
    if (done && !is_sound(context, [&] { Store::open(kept).verify(context); })) done.reset();
  });
  if (max_across(context, done ? 1 : 0) != 0) {
    notice(context, fmt::format("resuming: {} was finished", step));
    gather_across(context, done.value_or(""))[0].copy(reinterpret_cast<char*>(extra.data()),
                                                      extra.size());
    auto folder = std::make_shared<TemporaryFolder>(context, Sharing::ranks);
    if (folder->is_mine()) link_files(kept, folder->path());
    return open_temporary(context, std::move(folder));
  }

  journal->shards = kept.native() + ".shards";
  journal->tables = 0;
  Store store = make();
  const fs::path shards = std::exchange(journal->shards, {});
  if (!is_leader(context)) return store;
  remove_tree(note);
  remove_tree(kept);
  make_folder(kept);
  if (link_files(store.data().folder, kept)) {
    write_note(note, bytes_of(extra));
  }
  remove_tree(shards);
  return store;
}

std::shared_ptr<FinishedShards> FinishedShards::of(StoreWriter& store) {
  Journal* const journal = store.context().runtime().journal.get();
  if (journal == nullptr || journal->shards.empty()) return nullptr;
  make_folder(journal->shards);
  // The manifest so far names the stage, its parameters and its input.
  const std::string name =
      fmt::format("{}-{}", journal->tables++, hash_of(format_manifest(store.manifest())));
  return std::make_shared<FinishedShards>(store, journal->shards / name);
}

FinishedShards::FinishedShards(StoreWriter& store, fs::path folder)
    : store_(store), folder_(std::move(folder)) {
  make_folder(folder_);
}

void FinishedShards::keep(const Entry& entry) const {
  const std::string name = shard_file_name(kEdgeTable, entry.shard.number);
  remove_tree(folder_ / name);
  if (!try_link(store_.folder().path() / name, folder_ / name)) return;
  const std::string text(bytes_of(std::span(&entry.shard, 1)));
  write_note(folder_ / (name + ".done"), text + (entry.has_factors ? 'y' : 'n'));
}

void FinishedShards::reuse(std::vector<Shard>& to_do, Table& table, const std::string& step) const {
  Context& context = store_.context();
  const Store kept(std::make_shared<StoreData>());
  kept.data().folder = folder_;
  const size_t all = to_do.size();
  const size_t reused = std::erase_if(to_do, [&](const Shard& input) {
    const std::string name = shard_file_name(kEdgeTable, input.number);
    const auto note = read_note(folder_ / (name + ".done"));
    if (!note) return false;
    const auto shard = load<Shard>(note->data());
    if (!is_sound(context, [&] {
          copy_shard(context, kept, kEdgeTable, shard, store_.folder().create(name));
        })) {
      return false;
    }
    table.shards.push_back(shard);
    table.has_factors |= note->back() == 'y';
    return true;
  });
  if (reused > 0) {
    notice(context,
           fmt::format("resuming: {} of {} shards of {} were finished", reused, all, step));
  }
}

}  // namespace slim
