#include "formats/stream/archive.hpp"

#include <archive.h>
#include <archive_entry.h>

#include <algorithm>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace slim::formats {
namespace {

constexpr size_t kMostMembers = 10000;

bool is_zip(std::string_view head) {
  return head.starts_with("PK\x03\x04") || head.starts_with("PK\x05\x06");
}

/// SuiteSparse ships NAME/NAME.mtx among other matrices, and KONECT out.NAME among other tables.
bool is_main_member(const fs::path& member) {
  if (member.filename().string().starts_with("out.")) return true;
  return member.extension() == ".mtx" && member.stem() == member.parent_path().filename();
}

bool is_description(const fs::path& member) {
  const std::string name = lower_case(member.filename().string());
  const std::string extension = extension_of(member);
  return name.starts_with("readme") || name.starts_with("licen") || name.starts_with("citation") ||
         extension == ".md" || extension == ".html" || extension == ".pdf";
}

[[noreturn]] void fail_choice(const std::string& archive, std::string_view problem,
                              const std::vector<std::string>& members) {
  constexpr size_t kShown = 30;
  std::string list;
  for (size_t i = 0; i < std::min(members.size(), kShown); ++i) {
    list += "\n  " + (members[i].size() > 60 ? quote(members[i].substr(members[i].size() - 60))
                                             : quote(members[i]));
  }
  if (members.size() > kShown) list += fmt::format("\n  and {} more", members.size() - kShown);
  fail("{} {}; choose one with --member:{}", archive, problem, list);
}

class Archive {
 public:
  explicit Archive(Input input) : input_(std::move(input)) {
    archive_read_support_format_tar(handle_.get());
    archive_read_support_format_zip(handle_.get());
    // A zip file's index is at its end, which takes seeking.
    const bool seek = input_.plain_size() && is_zip(input_.peek(4));
    check(seek ? archive_read_open_filename(handle_.get(), input_.origin().path.c_str(), 64 * kKiB)
               : archive_read_open(handle_.get(), this, nullptr, supply, nullptr));
  }

  [[nodiscard]] std::string name() const { return input_.name(); }

  /// Moves to the next regular file.
  std::optional<std::string> next() {
    for (archive_entry* entry = nullptr;;) {
      const int status = archive_read_next_header(handle_.get(), &entry);
      if (status == ARCHIVE_EOF) break;
      encrypted_ = entry != nullptr && archive_entry_is_encrypted(entry) != 0;
      if (status != ARCHIVE_WARN) check(status);  // A warning is about the name's encoding.
      ++entries_;
      if (archive_entry_filetype(entry) != AE_IFREG) continue;
      const char* name = archive_entry_pathname(entry);
      if (name == nullptr) name = archive_entry_pathname_utf8(entry);
      member_ = name != nullptr ? name : fmt::format("member-{}", entries_);
      if (member_.starts_with("./")) member_.erase(0, 2);
      return member_;
    }
    // A tar file ends in blocks of zeros, which libarchive does not insist on.
    const la_int64_t end = archive_filter_bytes(handle_.get(), 0);
    if ((archive_format(handle_.get()) & ARCHIVE_FORMAT_BASE_MASK) == ARCHIVE_FORMAT_TAR &&
        end == archive_read_header_position(handle_.get())) {
      fail("{}: the archive is cut short (truncated) at offset {}, after {}; fetch it again",
           name(), end, quote(member_));
    }
    if (!input_.plain_size()) input_.drain();
    return std::nullopt;
  }

  size_t read(char* to, size_t size) {
    const la_ssize_t got = archive_read_data(handle_.get(), to, size);
    if (got < 0) check(ARCHIVE_FATAL);
    return static_cast<size_t>(got);
  }

 private:
  static la_ssize_t supply(archive* /*handle*/, void* self, const void** block) {
    auto& archive = *static_cast<Archive*>(self);
    try {
      const std::string_view bytes = archive.input_.peek(1);
      archive.input_.consume(bytes.size());
      *block = bytes.data();
      return static_cast<la_ssize_t>(bytes.size());
    } catch (...) {
      archive.failure_ = std::current_exception();
      return -1;
    }
  }

  void check(int status) const {
    if (failure_) std::rethrow_exception(failure_);
    if (status == ARCHIVE_OK) return;
    if (encrypted_)
      fail("{}: {} is encrypted; unpack the archive with its password first", name(),
           quote(member_));
    const char* cause = archive_error_string(handle_.get());
    if (cause != nullptr && std::string_view(cause).starts_with("Unsupported ZIP compression"))
      fail("{}: {} is packed by a method that is not read; unpack it first ({})", name(),
           quote(member_), cause);
    fail("{}: the archive is cut short or damaged near offset {}{} ({}); fetch it again", name(),
         archive_filter_bytes(handle_.get(), 0), member_.empty() ? "" : ", in " + quote(member_),
         cause != nullptr ? cause : "unreadable");
  }

  Input input_;
  std::unique_ptr<archive, decltype(&archive_read_free)> handle_{archive_read_new(),
                                                                 archive_read_free};
  std::exception_ptr failure_;
  std::string member_;
  u64 entries_ = 0;
  bool encrypted_ = false;
};

class Member final : public Source {
 public:
  Member(std::unique_ptr<Archive> archive, std::string member, bool chosen)
      : archive_(std::move(archive)), member_(std::move(member)), chosen_(chosen) {}

  size_t read(char* to, size_t size) override {
    size_t done = 0;
    while (done < size && archive_) {
      const size_t got = archive_->read(to + done, size - done);
      done += got;
      if (got == 0) check_rest();
    }
    return done;
  }

 private:
  void check_rest() {
    while (const auto other = archive_->next()) {
      if (chosen_ && is_main_member(member_) && is_main_member(*other) &&
          !is_auxiliary_file(*other)) {
        fail_choice(archive_->name(), "holds several graphs", {member_, *other});
      }
    }
    archive_.reset();
  }

  std::unique_ptr<Archive> archive_;
  std::string member_;
  bool chosen_;
};

}  // namespace

bool is_archive(std::string_view head) {
  return is_zip(head) || (head.size() > 262 && head.substr(257, 5) == "ustar" &&
                          head.substr(0, 257).find('\0') != std::string_view::npos);
}

bool is_sparse_matrix(Input input) {
  if (!is_zip(input.peek(4)) || input.peek(64).substr(0, 64).find(".npy") == std::string_view::npos)
    return false;
  return open_member(std::move(input), "format.npy", false) != nullptr;
}

bool is_auxiliary_file(const fs::path& name) {
  return std::any_of(name.begin(), name.end(), [](const fs::path& part) {
    return part.string().starts_with('.') || part.string().starts_with('_');
  });
}

std::vector<std::string> choose_members(Input input, const std::string& wanted,
                                        bool (*has_graph_name)(const fs::path&)) {
  Archive archive(std::move(input));
  std::vector<std::string> all;
  while (const auto member = archive.next()) {
    // Listing a compressed tar file means decompressing it, so stop as soon as the choice is clear.
    if (wanted.empty() ? is_main_member(*member) && !is_auxiliary_file(*member) : *member == wanted)
      return {*member};
    if (*member == "[Content_Types].xml" || *member == "META-INF/manifest.xml") {
      fail("{} is a spreadsheet or other office document; save it as CSV", archive.name());
    }
    if (wanted.empty() && member->ends_with("-00000.blocks"))
      fail(
          "{} holds a store, which is read only from a folder or a plain tar file on disk; unpack "
          "it",
          archive.name());
    if (all.size() == kMostMembers || member->size() > 512) {
      fail("{} has too many members, or names too long, to choose from; unpack it", archive.name());
    }
    if (!is_auxiliary_file(*member)) all.push_back(*member);
  }
  if (all.empty()) fail("{} is an archive without files", archive.name());
  const auto those = [&](auto test) {
    std::vector<std::string> found;
    std::copy_if(all.begin(), all.end(), std::back_inserter(found), test);
    return found;
  };
  if (!wanted.empty()) {
    auto found = those([&](const fs::path& member) { return member.filename() == wanted; });
    if (found.size() != 1) fail_choice(archive.name(), "has no member " + quote(wanted), all);
    return found;
  }
  auto found = those([&](const fs::path& member) { return !is_description(member); });
  const bool parts = std::all_of(found.begin(), found.end(), [&](const fs::path& member) {
    return member.filename().string().starts_with("part-") &&
           member.parent_path() == fs::path(found[0]).parent_path();
  });
  if (!found.empty() && (parts || found.size() == 1)) return found;
  found = those([&](const fs::path& m) { return !is_description(m) && has_graph_name(m); });
  if (found.size() != 1) fail_choice(archive.name(), "has no one file that is the graph", all);
  return found;
}

std::unique_ptr<Source> open_member(Input input, const std::string& member, bool chosen) {
  auto archive = std::make_unique<Archive>(std::move(input));
  while (const auto name = archive->next()) {
    if (*name == member) return std::make_unique<Member>(std::move(archive), member, chosen);
  }
  return nullptr;
}

}  // namespace slim::formats
