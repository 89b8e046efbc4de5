// Helpers shared by the adjacency-list formats.
#pragma once

#include "formats/reading.hpp"
#include "formats/writing.hpp"
#include "slim/random.hpp"

namespace slim::formats {

/// A probabilistic test, by a sum of hashes, that every arc has a reverse of the same weight.
class Symmetry {
 public:
  void add(u64 source, u64 target, double weight = 1) {
    const u64 salt = std::bit_cast<u64>(weight);
    sum_ += Random::mix(Random::mix(source ^ salt) + target) -
            Random::mix(Random::mix(target ^ salt) + source);
  }
  [[nodiscard]] bool holds() const { return sum_ == 0; }

  /// For a format that does not say whether its graph is directed.
  void suggest_direction(Reading& reading, const Input& input) const;

 private:
  u64 sum_ = 0;
};

/// Gives the source vertex of each CSR entry, from the offsets, which come earlier in the file.
class ListOwners {
 public:
  ListOwners(Reading& reading, u64 entries) : offsets_(reading.make_spool()), entries_(entries) {}

  /// False unless the offsets start at 0, never fall, and stay within the entries.
  bool add_offset(u64 offset);
  /// After all the offsets, once for each entry.
  u64 next();

 private:
  Spool offsets_;
  u64 entries_;
  u64 lists_ = 0;
  u64 last_offset_ = 0;
  u64 entry_ = 0;
  u64 owner_ = 0;
  u64 list_end_ = 0;
};

/// A later section of an output file, spooled until the sections before it have been written.
class DeferredBytes {
 public:
  explicit DeferredBytes(Context& context) : context_(context), spool_(context, 256 * kKiB) {}

  void write(std::string_view bytes) {
    spool_.write(bytes.data(), bytes.size());
    size_ += bytes.size();
  }
  void copy_to(const std::function<void(std::string_view)>& write);
  void copy_to(OutputStream& out) {
    copy_to([&](std::string_view bytes) { out.write(bytes); });
  }

 private:
  Context& context_;
  Spool spool_;
  u64 size_ = 0;
};

/// Streams the edges, and calls `offset` with each vertex's CSR offset in turn.
void stream_lists(Writing& writing, const std::function<void(u64)>& offset,
                  const ExportAction& render, const ExportAction& write, bool transposed = false);

template <typename T>
void append_bytes(std::string& bytes, T value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

}  // namespace slim::formats
